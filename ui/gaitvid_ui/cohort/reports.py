"""The report of one visit of the open study."""

from PySide6.QtWidgets import QWidget

from gaitvid.study.rows import Visit
from gaitvid_ui.cohort import tasks
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.study.origin import visit_details
from gaitvid_ui.widgets import dialogs


def save_visit_report(parent: QWidget, workspace: Workspace, visit: Visit) -> None:
    study, listing, shelf = workspace.session.study, workspace.session.listing, workspace.shelf
    if study is None or listing is None:
        return
    if visit.status == "failed":
        dialogs.warn(parent, visit.message)
    elif visit.status != "done" or listing.count("stale"):
        dialogs.warn(
            parent, "Some results are missing or out of date. Press Process in the Study view first."
        )
    elif path := dialogs.choose_target(parent, "Save the visit’s report", visit.title, {".pdf": "PDF"}):
        shelf.with_model(
            lambda: workspace.chores.export(
                path, tasks.write_visit_report, study.folder, visit.id, visit_details(visit), shelf.model
            )
        )
