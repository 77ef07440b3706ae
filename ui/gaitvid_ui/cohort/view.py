"""The cohort view: comparison, statistics, staging and single patients, on the open study or on a table."""

from functools import partial

from gaitvid_ui.cohort import tasks
from gaitvid_ui.cohort.compare_tab import CompareTab
from gaitvid_ui.cohort.job_page import JobPage
from gaitvid_ui.cohort.patient_tab import PatientTab
from gaitvid_ui.cohort.staging_tab import StagingTab
from gaitvid_ui.cohort.statistics_tab import StatisticsTab
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import ElidedLabel, button, column, panel, row, simulated_badge, tabs
from gaitvid_ui.widgets.saving import mark_simulated


class CohortView(JobPage):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__("cohort", workspace.lanes.chores)
        self._workspace, self._opener, self._shelf = workspace, opener, workspace.shelf
        self.surveyed: tasks.Source | None = None
        self.compare, self.staging, self.patient = (
            CompareTab(workspace),
            StagingTab(workspace),
            PatientTab(workspace),
        )
        self.statistics = StatisticsTab(workspace)
        self.tabs = tabs(
            {
                "Compare groups": self.compare,
                "More statistics": self.statistics,
                "Staging": self.staging,
                "Patient": self.patient,
            }
        )
        self._name, self._simulated = ElidedLabel(role="muted"), simulated_badge()
        self._other = button("Another table…", self._choose_table)
        self._other.setProperty("role", "small")
        self.tabs.setCornerWidget(panel(row(self._name, self._simulated, self._other)))
        self.set_content(column(self.tabs, margin=12))
        for tab in (self.compare, self.statistics, self.staging):
            self._shelf.replaced.connect(tab.grouping.reset)
        self._shelf.changed.connect(self._discard)
        workspace.queue.changed.connect(self._follow_queue)

    def _discard(self) -> None:
        self.abandon()
        self._take(None)

    def _take(self, surveyed: tasks.Source | None) -> None:
        self.surveyed = surveyed
        for tab in (self.compare, self.statistics, self.staging, self.patient):
            tab.use(surveyed)
        self.invalidate()

    def _follow_queue(self) -> None:
        if self.surveyed is None and not self.working:
            self.invalidate()

    def refresh(self) -> None:
        from gaitvid.cohort import counted

        source, opener = self._shelf.source, self._opener
        if source is None:
            remedies = {
                "Open a study": opener.choose_study,
                "Open a table": self._choose_table,
                "Try a simulated study": opener.demo_study,
            }
            text = "Groups are compared in a study, or in a table with a row for each person or recording."
            self.show_notice("No study is open", text, remedies)
        elif self.surveyed:
            rows = counted(len(self.surveyed.overview.people), "visit" if self.surveyed.visit_ids else "row")
            self._name.setText(f"{source.name}: {rows}")
            self._simulated.setVisible(self.surveyed.overview.simulated)
            self._other.setVisible(self._shelf.table is not None)
            mark_simulated(self, self.surveyed.overview.simulated)
            self.show_content()
        elif not self.working and (self._shelf.table or self._study_is_ready()):
            others = {"Another table…": self._choose_table} if self._shelf.table else {}
            self.compute("Reading the results", tasks.survey, source, then=self._take, remedies=others)

    def _study_is_ready(self) -> bool:
        """If not, say what it lacks."""
        from gaitvid.cohort import counted

        workspace, listing = self._workspace, self._workspace.session.listing
        to_study = {"Go to Study": partial(workspace.show_page, "Study")}
        assigned = [visit.status for visit in listing.visits.values() if visit.participant] if listing else []
        if workspace.queue.busy:
            self.show_notice(
                "The study is being processed",
                "The comparison follows when that is done.",
                to_study,
                workspace.queue.step,
            )
        elif stale := assigned.count("stale"):
            text = (
                f"The settings, corrections or recordings of {counted(stale, 'visit')} have "
                "changed since the analysis."
            )
            self.show_notice(
                "Some results are out of date", text, {"Process now": workspace.queue.start, **to_study}
            )
        elif "done" not in assigned:
            text = "Add recordings, give each its participant, and process them."
            self.show_notice("There are no results yet", workspace.session.problem or text, to_study)
        else:
            return True
        return False

    def _choose_table(self) -> None:
        if path := dialogs.choose_file(
            self, "Open a table of features", "Tables (*.csv *.tsv *.txt *.xlsx *.xls);;All files (*)"
        ):
            dialogs.protect_inputs([path])
            self._shelf.use_table(path)
