"""The review view: video, tools, curves and timeline together."""

from functools import partial

from PySide6.QtWidgets import QWidget

from gaitvid.frontend import Doubt, Span, span_text
from gaitvid_ui.dynamics.phase_space import PortraitPanel
from gaitvid_ui.recording.page import RecordingPage
from gaitvid_ui.review.canvas import Canvas
from gaitvid_ui.review.corrections import Corrections
from gaitvid_ui.review.curves import Curves
from gaitvid_ui.review.panels import CorrectionList, QualityPanel
from gaitvid_ui.review.timeline import Timeline
from gaitvid_ui.review.transport import Transport
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import ElidedLabel, action, card, column, panel, row, split, tabs, tool
from gaitvid_ui.widgets.page import Deferred


class ReviewView(RecordingPage):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__(workspace, opener, "review")
        document = self.document
        self.canvas = Canvas(document, workspace.feed)
        self.timeline = Timeline(document)
        self.transport = Transport(document.playhead)
        self.corrections = Corrections(document, self.canvas, self.timeline, workspace.history_actions)
        self.curves, self.portrait = (
            Deferred(lambda: Curves(document)),
            Deferred(lambda: PortraitPanel(self.results)),
        )
        self.quality, self.edit_list = QualityPanel(document), CorrectionList(document)
        self.tabs = tabs(
            {
                "Curves": self.curves,
                "Portrait": self.portrait,
                "Quality": self.quality,
                "Corrections": self.edit_list,
            }
        )
        self._video = panel(column(self.corrections, (self.canvas, 1), spacing=6))
        self._visited: Doubt | None = None
        self.status = ElidedLabel(role="muted")
        top = split((self._video, 3), (card(self.tabs, margin=8), 2))
        self.set_body(column((top, 1), card(self._controls(), self.timeline, margin=8, spacing=2)))
        document.playhead.selection_changed.connect(self._describe_selection)
        self.canvas.following_changed.connect(self.follow.setChecked)

    def _controls(self) -> QWidget:
        owner, canvas = self.transport, self.canvas
        tip = "Zoom in on the person, or show the whole picture. The wheel zooms freely"
        self.follow = action(owner, "Zoom", lambda: canvas.follow(not canvas.following), "Z", "zoom", tip)
        self.follow.setCheckable(True)
        self.follow.setChecked(canvas.following)
        tip = "Show the angles at the joints"
        self.angles = action(
            owner, "Angles", lambda: canvas.show_angles(not canvas.shows_angles), "A", tip=tip
        )
        self.angles.setCheckable(True)
        self.angles.setChecked(True)
        for key, factor in (("+", 1.5), ("=", 1.5), ("-", 1 / 1.5)):
            action(owner, "Zoom by a step", partial(canvas.zoom_by, factor), key)
        start = action(
            owner, "From here", partial(self._mark, True), "I", tip="Start the range at this frame"
        )
        end = action(owner, "To here", partial(self._mark, False), "O", tip="End the range at this frame")
        self.next_problem = action(owner, "Next problem", partial(self._jump, 1), "N", "problem")
        action(owner, "Previous problem", partial(self._jump, -1), "Shift+N")
        self._range_tools = panel(
            row(tool(start), tool(end), tool(self.follow), tool(self.angles), spacing=4)
        )
        return panel(
            row(self.transport, (self.status, 1), self._range_tools, tool(self.next_problem), spacing=4)
        )

    def show_recording(self) -> None:
        has_points = self.document.tracking is not None
        self._video.setVisible(has_points)
        self._range_tools.setVisible(has_points)
        self.tabs.setTabVisible(1, self.results.has_angles)
        self.tabs.setTabVisible(3, has_points)
        remarks = len(self.document.analysis.warnings) if self.document.analysis else 0
        self.tabs.setTabText(2, f"Quality ({remarks})" if remarks else "Quality")
        self.next_problem.setEnabled(bool(self._doubts()))
        self._describe_selection()

    def _doubts(self) -> list[Doubt]:
        analysis = self.document.analysis
        return sorted(analysis.quality.doubts, key=lambda doubt: doubt.start_s) if analysis else []

    def _mark(self, start: bool) -> None:
        playhead = self.document.playhead
        now_s, span = playhead.time_s, playhead.span
        playhead.select(now_s, max(span.end_s, now_s) if start else min(span.start_s, now_s))

    def _jump(self, direction: int) -> None:
        """Select the next doubtful stretch, ready for a correction; after the last comes the first."""
        playhead, doubts = self.document.playhead, self._doubts()[::direction]
        if self._visited in doubts and playhead.snapped(self._visited.start_s) == playhead.time_s:
            ahead = doubts[doubts.index(self._visited) + 1 :]
        else:
            ahead = [
                doubt
                for doubt in doubts
                if (playhead.snapped(doubt.start_s) - playhead.time_s) * direction >= 0
            ]
        if doubts:
            self._visited = doubt = (ahead or doubts)[0]
            playhead.show(Span(start_s=doubt.start_s, end_s=doubt.end_s))
            self.status.setText(f"Problem {self._doubts().index(doubt) + 1} of {len(doubts)}: {doubt.reason}")

    def _describe_selection(self) -> None:
        selection = self.document.playhead.selection
        hint = "Drag below the ruler to select. The wheel zooms." if self.document.tracking else ""
        self.status.setText(f"Selected: {span_text(selection)}" if selection else hint)
