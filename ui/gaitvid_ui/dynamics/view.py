"""The dynamics view."""

from gaitvid.frontend import StrideRecord
from gaitvid_ui.dynamics.all_values import AllValuesTab
from gaitvid_ui.dynamics.further import ChainTab, RecurrenceTab, SeriesTab
from gaitvid_ui.dynamics.phase_space import PhaseSpaceTab
from gaitvid_ui.recording.page import RecordingPage
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import column, tabs
from gaitvid_ui.widgets.page import Deferred


class DynamicsView(RecordingPage):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__(workspace, opener, "dynamics", needs_result=True)
        results = self.results
        self.phase_space = Deferred(lambda: PhaseSpaceTab(results, workspace.feed))
        self.recurrence = Deferred(lambda: RecurrenceTab(results))
        self.chain = Deferred(lambda: ChainTab(results))
        self.series = Deferred(lambda: SeriesTab(results))
        self.all_values = Deferred(lambda: AllValuesTab(results))
        self.tabs = tabs(
            {
                "Phase space": self.phase_space,
                "Recurrence": self.recurrence,
                "Chain code": self.chain,
                "Spectra and stride series": self.series,
                "All values": self.all_values,
            }
        )
        self.set_body(column(self.tabs))

    def show_recording(self) -> None:
        """Only the tabs that this kind of recording can fill."""
        document = self.document
        self.tabs.setTabVisible(0, self.results.has_angles)
        self.tabs.setTabVisible(1, document.tracking is not None)
        self.tabs.setTabVisible(
            2, not (document.inputs and isinstance(document.inputs.recording.source, StrideRecord))
        )
