"""Correlation with a score, change over the visits, and reliability."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLineEdit

from gaitvid import cohort
from gaitvid_ui.cohort import tasks
from gaitvid_ui.cohort.grouping import Grouping
from gaitvid_ui.cohort.job_page import JobPage
from gaitvid_ui.cohort.text_table import show_text_table
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import STRETCH, Choice, action, card, column, label, menu_button, row
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.table import Table

if TYPE_CHECKING:
    from gaitvid.cohort import Statistics, TextTable

_JOBS = {
    "correlate": "Correlation with a score",
    "progression": "Change over the visits",
    "reliability": "Reliability of repeats",
}


class StatisticsTab(JobPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("cohort", workspace.lanes.chores)
        self._workspace = workspace
        self._source: tasks.Source | None = None
        self._tables: list[TextTable] = []
        self.result: Statistics | None = None
        self.job, self.grouping = Choice("Question", self._offer, _JOBS), Grouping("")
        self.export = menu_button("Export", "export", [
            action(self, "Report (PDF)…", self._save_report),
            action(self, "Folder of the table and the report…", self._save_folder),
        ])  # fmt: skip
        self.add_toolbar(row(self.job, self.grouping, STRETCH, self.export))
        self.answer, self._note = label(wrap=True), label(role="small", wrap=True)
        self.warnings, self.table = Banner(), Table("Statistics")
        self.table.stretch_first_column()
        self.listed = Choice("Rows listed", self._list)
        search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        content = card(self.answer, row(self.listed, (search, 1)), (self.table, 1), self._note, margin=10)
        self.set_content(column(self.warnings, (content, 1)))
        search.textChanged.connect(self.table.search)
        self.grouping.changed.connect(self._discard)

    def use(self, source: tasks.Source | None) -> None:
        self._source = source
        self._offer()

    def _offer(self) -> None:
        if self._source:
            overview = self._source.overview
            columns = {
                "correlate": {name: name for name in overview.scores},
                "progression": {
                    "": "everyone together",
                    **{name: f"by {name}" for name in overview.groupings},
                },
                "reliability": {},
            }
            self.grouping.offer(self._source, columns[self.job.value])
        self._discard()

    def _discard(self) -> None:
        self.abandon()
        self.result = None
        self.invalidate()

    def refresh(self) -> None:
        self.export.setEnabled(self.result is not None)
        job = self.job.value
        if self.result:
            self._show(self.result)
        elif job == "correlate" and self.grouping.column.value is None:
            self.show_notice(
                "There is no score yet", "Fill in a score, such as the UPDRS, in the Study view."
            )
        elif self._source and not self.working:
            arguments = (self._workspace.shelf.source, job, self.grouping.question)
            self.compute(_JOBS[job], tasks.statistics, *arguments, then=self._take)

    def _take(self, result: "Statistics") -> None:
        self.result = result
        self.invalidate()

    def _show(self, result: "Statistics") -> None:
        account = cohort.statistics_account(result)
        self.answer.setText(" ".join(account.answer))
        self.warnings.tell_first(account.warnings, [account.methods, *account.notes])
        self._tables = [*account.tables, *account.details]
        self.listed.offer({at: table.title for at, table in enumerate(self._tables)})
        self._list()
        self.show_content()

    def _list(self) -> None:
        if self._tables:
            show_text_table(self.table, self._tables[self.listed.value])
            self._note.setText(self._tables[self.listed.value].note)

    def _save_report(self) -> None:
        if path := dialogs.choose_target(self, "Save the report", "statistics", {".pdf": "PDF"}):
            self._workspace.chores.export(path, tasks.write_statistics_report, self.result)

    def _save_folder(self) -> None:
        if path := dialogs.choose_target(self, "Name a new folder", "statistics", {}):
            self._workspace.chores.export(
                path, tasks.write_statistics, self.result, self._workspace.shelf.source
            )
