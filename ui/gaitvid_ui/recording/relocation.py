"""Finding the open recording's video after it has moved."""

from pathlib import Path

from gaitvid_ui.recording.origin import LoneFile
from gaitvid_ui.recording.tasks import confirm_content
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs


def find_video(workspace: Workspace) -> None:
    """A study looks for all its files at once. A lone file takes its corrections to the new place."""
    document = workspace.document
    origin, inputs = document.origin, document.inputs
    if not isinstance(origin, LoneFile) or inputs is None:
        workspace.intake.find_moved()
        return

    def adopt(path: Path) -> None:
        if document.origin is origin:
            with dialogs.explained(workspace.window):
                origin.move_to(path, document.edits)
                document.save_problem = None
                dialogs.protect_inputs([path])
                document.reload()

    if chosen := dialogs.choose_file(workspace.window, f"Where is {origin.title} now?"):
        workspace.chores.run(
            "Comparing the video", confirm_content, chosen, inputs.recording.sha256, then=adopt
        )
