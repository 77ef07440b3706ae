"""The report of one visit of the open study."""

from PySide6.QtWidgets import QWidget

from gaitvid.study import Visit
from gaitvid_ui.cohort import tasks
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs


def save_visit_report(parent: QWidget, workspace: Workspace, visit: Visit) -> None:
    study, shelf = workspace.session.study, workspace.shelf
    if study is None:
        return
    if visit.participant is None:
        dialogs.warn(parent, "This recording has no participant yet. Type one, or open it and use Export.")
    elif visit.status == "failed":
        dialogs.warn(parent, visit.message)
    elif visit.status != "done":
        dialogs.warn(
            parent, "This visit’s result is missing or out of date. Press Process in the Study view first."
        )
    elif path := dialogs.choose_target(parent, "Save the visit’s report", visit.title, {".pdf": "PDF"}):
        shelf.with_model(
            lambda: workspace.chores.export(
                path, tasks.write_visit_report, study.folder, visit.id, shelf.model
            )
        )
