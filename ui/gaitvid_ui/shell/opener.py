"""Opening files, studies and the demos, however the user asks for them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gaitvid.study import Study, is_study
from gaitvid_ui.recording.origin import LoneFile
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.start.demo import build_demo, copy_demo
from gaitvid_ui.widgets import dialogs

_SIMULATING = "Simulating a study"


class Opener(QObject):
    recent_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._window = workspace, workspace.window

    def open_path(self, path: Path, height_m: float | None = None) -> None:
        if is_study(path):
            self._open_study(partial(Study.open, path))
        elif _is_collection(path):
            self._offer_study([path])
        else:
            self._open_file(path, height_m)

    def take(self, paths: Sequence[Path]) -> None:
        """What is dropped on the window joins the open study, if there is one."""
        if len(paths) == 1 and (is_study(paths[0]) or not self._workspace.session.study):
            self.open_path(paths[0])
        elif self._workspace.session.study:
            self._workspace.intake.add(paths)
            self._workspace.show_page("Study")
        elif paths:
            self._offer_study(paths)

    def choose_file(self) -> None:
        if path := dialogs.choose_file(self._window, "Open a video or another tool’s file"):
            self.open_path(path.parent if path.name.endswith("_keypoints.json") else path)

    def choose_study(self) -> None:
        if folder := dialogs.choose_folder(self._window, "Choose the study’s folder"):
            if is_study(folder):
                self.open_path(folder)
            else:
                dialogs.warn(
                    self._window, f"{folder} is not a study. Choose the folder that holds study.sqlite."
                )

    def open_recent(self, path: Path) -> None:
        if path.exists() and (is_study(path) or not _is_collection(path)):
            self.open_path(path)
            return

        def forget() -> None:
            self._workspace.preferences.forget(path)
            self.recent_changed.emit()

        text = f"There is no study or recording at {path} now. If it is on another disk, connect that first."
        dialogs.confirm(self._window, text, "Remove from the list", forget, "Keep")

    def clear_recent(self) -> None:
        for path in self._workspace.preferences.recent:
            self._workspace.preferences.forget(path)
        self.recent_changed.emit()

    def new_study(self, paths: Sequence[Path] = ()) -> None:
        if folder := dialogs.choose_target(
            self._window, "Name the new study, and choose where to keep it", "New study", {}
        ):
            self._open_study(partial(Study.create, folder), paths)

    def close_study(self) -> None:
        self._leave_study(lambda: self._workspace.show_page("Start"))

    def demo(self) -> None:
        self._workspace.chores.run(
            "Preparing the demo",
            copy_demo,
            then=lambda found: self._open_file(found[0], found[1], remember=False),
        )

    def demo_study(self) -> None:
        if _SIMULATING not in self._workspace.chores.titles:
            self._workspace.chores.run(_SIMULATING, build_demo, then=self.open_path)

    def _offer_study(self, paths: Sequence[Path]) -> None:
        text = "Several recordings are kept together in a study. Make a new study for these?"
        dialogs.confirm(self._window, text, "New study…", partial(self.new_study, paths))

    def _open_file(self, path: Path, height_m: float | None, remember: bool = True) -> None:
        """A lone file closes the study, so that the Settings view is always about what is on show."""
        dialogs.protect_inputs([path])
        if remember:
            self._workspace.preferences.remember(path)
            self.recent_changed.emit()
        origin = LoneFile(path.absolute(), self._workspace.preferences.file_settings, height_m)
        self._leave_study(partial(self._workspace.open_recording, origin))

    def _open_study(self, get: Callable[[], Study], paths: Sequence[Path] = ()) -> None:
        workspace = self._workspace

        def enter(study: Study) -> None:
            workspace.preferences.remember(study.folder)
            workspace.session.open(study)
            workspace.show_page("Study")
            if paths:
                workspace.intake.add(paths)

        with dialogs.explained(self._window):
            study = get()
            if workspace.session.study and workspace.session.study.folder == study.folder:
                workspace.show_page("Study")
            else:
                self._leave_study(partial(enter, study))

    def _leave_study(self, then: Callable[[], object]) -> None:
        workspace = self._workspace

        def leave() -> None:
            workspace.queue.forget()
            workspace.document.open(None)
            workspace.session.open(None)
            then()

        if workspace.queue.tracking:
            text = (
                f"The study “{workspace.session.name}” is still being processed. If "
                "you leave it now, what is "
                "finished stays saved, and the rest waits until you press Process again."
            )
            dialogs.confirm(self._window, text, "Stop and leave", partial(workspace.unless_unsaved, leave))
        else:
            workspace.unless_unsaved(leave)


def _is_collection(path: Path) -> bool:
    """A folder of recordings; a folder of OpenPose frames is one recording."""
    return path.is_dir() and next(path.glob("*_keypoints.json"), None) is None
