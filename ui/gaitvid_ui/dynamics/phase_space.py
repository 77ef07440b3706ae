"""One signal's phase portrait and descriptors, small beside the video or whole with its curves."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QGridLayout

from gaitvid.frontend import SIGNALS
from gaitvid_ui.dynamics.cards import ValueCards
from gaitvid_ui.dynamics.curve_plot import colour_of, draw_measure
from gaitvid_ui.dynamics.space_plot import SpacePlot
from gaitvid_ui.recording.frame_feed import FrameFeed
from gaitvid_ui.recording.playhead import nearest_index
from gaitvid_ui.recording.results import Results
from gaitvid_ui.review.picture import Picture
from gaitvid_ui.review.transport import Transport
from gaitvid_ui.widgets.basics import STRETCH, Choice, card, column, label, row, split
from gaitvid_ui.widgets.page import LazyView
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.theme import theme
from gaitvid_ui.widgets.values import caveats, feature_cell, interval_text, number_cell, spec_of

if TYPE_CHECKING:
    from gaitvid.frontend.drawing import SignalResult, Trace

COMPUTING = "Computing…"
_SPACES = {"differential": "Differential space", "delay": "Delay space"}
_DESCRIPTORS = {"lle": "Lyapunov exponent", "cordim": "Correlation dimension", "apen": "Approximate entropy"}
_TAIL_SAMPLES = 8


class _Portrait(LazyView):
    """The choices and the portrait, whose dot follows the playhead."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results, self._playhead = results, results.document.playhead
        self._traces: tuple[Trace, ...] = ()
        self.signal = Choice("Signal", self.refresh)
        self.space = Choice("Phase space", self.refresh, _SPACES)
        self.plot = SpacePlot()
        self.plot.setToolTip("Drag to turn. Double-click to turn back.")
        results.changed.connect(self.invalidate)
        self._playhead.moved.connect(self._follow)

    @property
    def _signal_result(self) -> "SignalResult | None":
        analysis = self._results.analysis
        return analysis.chaos.signals.get(self.signal.value) if analysis and analysis.chaos else None

    def _name(self, ending: str) -> str:
        return f"{self.signal.value}_{self.space.value}_{ending}"

    def refresh(self) -> None:
        from gaitvid.frontend.drawing import portrait

        analysis, walk = self._results.analysis, self._results.walk
        self.signal.offer(SIGNALS, "left_knee")
        delay = self._signal_result.delay.value if self._signal_result else None
        found = (
            analysis
            and walk
            and portrait(
                walk, self.signal.value, self.space.value, analysis.settings, int(delay) if delay else None
            )
        )
        here = (
            {pass_.number for pass_ in walk.passes if self._results.elsewhere(pass_) is None}
            if walk
            else set()
        )
        self._traces = tuple(trace for trace in (found.traces if found else ()) if trace.pass_number in here)
        if found and found.traces:
            paths = [trace.points for trace in found.traces]
            self.plot.show_paths("", paths, found.axis_labels, colour_of(self.signal.value))
            self.plot.title = f"{self.signal.currentText()} in the {self.space.currentText().lower()}"
            self._follow(self._playhead.time_s)
        else:
            self.plot.explain("", "This signal is not measured in this recording.")

    def _follow(self, time_s: float) -> None:
        if not self.isVisible():
            return
        trace = next((trace for trace in self._traces if trace.time_s[0] <= time_s <= trace.time_s[-1]), None)
        if trace is None:
            self.plot.mark(np.empty((0, 3)))
        else:
            index = nearest_index(trace.time_s, time_s)
            self.plot.mark(trace.points[max(index - _TAIL_SAMPLES, 0) : index + 1])


class PortraitPanel(_Portrait):
    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self.table = Table("Descriptors", sortable=False)
        self.table.setFixedHeight(4 * self.table.verticalHeader().defaultSectionSize() + 6)
        self.setLayout(column(row(self.signal, self.space, STRETCH), (self.plot, 1), self.table, spacing=4))

    def refresh(self) -> None:
        super().refresh()
        values, rows = self._results.analysis.values if self._results.analysis else {}, []
        for ending, title in _DESCRIPTORS.items():
            spec, item = spec_of(self._name(ending)), values.get(self._name(ending))
            interval = interval_text(item.interval) if item and item.tier != "limited" else ""
            note = (interval or caveats(spec.name, item)) if item else COMPUTING
            value = feature_cell(spec.name, item) if item else number_cell(None)
            name = Cell(f"{title} ({spec.unit})" if spec.unit else title, tip=spec.meaning)
            rows.append(Row(ending, [name, value, Cell(note, tone="muted")]))
        self.table.show_rows(["Descriptor", "Value", "95 % interval"], rows)


class PhaseSpaceTab(_Portrait):
    def __init__(self, results: Results, feed: FrameFeed) -> None:
        super().__init__(results)
        self.cards, self.picture = ValueCards(), Picture(results.document, feed, following=True)
        self.curves = [Plot() for _ in range(4)]
        self._key = label(
            "Shaded: the range that is fitted. Upright line: the value that is used.", "small", wrap=True
        )
        grid = QGridLayout()
        for place, plot in enumerate(self.curves):
            grid.addWidget(plot, *divmod(place, 2))
        left = card((self.picture, 1), Transport(self._playhead, compact=True), (self.cards, 2), margin=10)
        middle = card(
            row(self.signal, self.space, STRETCH),
            (self.plot, 1),
            label("Drag to turn. The dot follows the video.", "small"),
            margin=10,
        )
        right = card(
            (grid, 1),
            self._key,
            margin=10,
        )
        self.setLayout(column(split((left, 24), (middle, 35), (right, 41))))

    def refresh(self) -> None:
        super().refresh()
        self.picture.setVisible(self._results.document.tracking is not None)
        values = self._results.analysis.values if self._results.analysis else {}
        names = [self._name(ending) for ending in (*_DESCRIPTORS, "sampen", "lle_per_stride")]
        shown = {name: values[name] for name in names if name in values}
        reason = next((item.reason for item in shown.values() if item.reason), None) or (
            "Not measured." if self._results.complete else COMPUTING
        )
        self.cards.show_values(shown, reason)
        self._draw_curves(reason)

    def _draw_curves(self, reason: str) -> None:
        found, walk, colour = self._signal_result, self._results.walk, colour_of(self.signal.value)
        measures = found.spaces[self.space.value] if found else {}
        drawn = {
            "Divergence": measures.get("lle"),
            "Correlation sum": measures.get("cordim"),
            "Mutual information": found.delay if found else None,
            "False neighbours": found.dimension if found else None,
        }
        for plot, (title, measure) in zip(self.curves, drawn.items(), strict=True):
            draw_measure(plot, title, measure, colour, reason)
            plot.setVisible(found is not None or plot is self.curves[0])
        self._key.setVisible(found is not None)
        if found is None:
            self.curves[0].explain("", reason)
        if found and walk:
            for plot, measure in zip(self.curves[2:], (found.delay, found.dimension), strict=True):
                if measure.curve and measure.value is not None:
                    in_seconds = measure.curve.x_label.endswith("(s)")
                    plot.rule(
                        measure.value / walk.rate_hz if in_seconds else measure.value, theme.colours.text
                    )
