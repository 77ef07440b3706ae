"""The recording's signals over time, with a cursor that follows the video."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent

from gaitvid.frontend import (
    JOINTS,
    SIDE_COLOURS,
    SIDES,
    Floats,
    ForceRecord,
    PressureRecord,
    Source,
    StrideRecord,
    Walk,
)
from gaitvid_ui.recording.document import Document
from gaitvid_ui.recording.playhead import nearest_index
from gaitvid_ui.widgets.basics import Choice, column, label, row
from gaitvid_ui.widgets.legend import SIDE_KEY, Legend
from gaitvid_ui.widgets.page import LazyView
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme
from gaitvid_ui.widgets.values import MISSING

JOINT_TITLES = {
    "hip": "Hip flexion",
    "knee": "Knee flexion",
    "ankle": "Ankle dorsiflexion",
    "shoulder": "Shoulder flexion",
    "elbow": "Elbow flexion",
    "trunk": "Trunk lean",
}
_GROUPS = {JOINTS: "Legs", ("shoulder", "elbow", "trunk"): "Arms and trunk"}
_WINDOWS_S = {3.0: "3 s", 6.0: "6 s", 15.0: "15 s", 60.0: "1 min", np.inf: "All"}
_READABLE_GAP_S = 0.05


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    time_s: Floats
    values: Floats

    @property
    def colour(self) -> str:
        return next(
            (SIDE_COLOURS[side] for side in SIDES if self.name.startswith(side)), theme.colours.accent
        )


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    unit: str
    lines: list[Line]


def _angle_line(walk: Walk, name: str) -> Line | None:
    """All passes in one line, broken between them."""
    passes = [pass_ for pass_ in walk.passes if name in pass_.angles]
    if not passes:
        return None
    time_s = np.concatenate([np.append(pass_.time_s, pass_.time_s[-1] + 1e-6) for pass_ in passes])
    return Line(name, time_s, np.concatenate([np.append(pass_.angles[name], np.nan) for pass_ in passes]))


def charts_of(source: Source, walk: Walk | None, joints: tuple[str, ...]) -> list[Chart]:
    time_s = source.time_s
    if isinstance(source, ForceRecord):
        return [
            Chart(
                "Vertical force", "N", [Line(side, time_s, force) for side, force in source.force_n.items()]
            )
        ]
    if isinstance(source, PressureRecord):
        return [
            Chart(f"Centre of pressure, {axis}", "cm", [Line(axis, time_s, values)])
            for axis, values in zip("xy", source.position_cm.T, strict=True)
        ]
    if isinstance(source, StrideRecord):
        lines = [Line(name, time_s, values) for name, values in source.columns.items()]
        kinds = {
            kind: [line for line in lines if kind in line.name] for kind in ("stride", "swing", "stance")
        }
        return [Chart(f"{kind.capitalize()} time", "s", found) for kind, found in kinds.items() if found]
    charts = []
    for joint in joints:
        names = (joint, *(f"{side}_{joint}" for side in SIDES))
        lines = [line for name in names if walk and (line := _angle_line(walk, name))]
        charts.append(Chart(JOINT_TITLES[joint], "°", lines))
    return charts


class Curves(LazyView):
    """The window of time stands still while the cursor crosses it, and then turns like a page."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.charts: list[Chart] = []
        self._cursors: list[pg.InfiniteLine] = []
        self._start_s = self._length_s = 0.0
        self.group = Choice("Angles shown", self.refresh, _GROUPS)
        self.window_s = Choice("Time shown", self.refresh, _WINDOWS_S)
        self.window_s.choose(6.0)
        self.plots = [Plot() for _ in JOINTS]
        self._titles = [label(role="heading") for _ in JOINTS]
        self.readouts = [label(role="muted") for _ in JOINTS]
        self._legend = Legend(SIDE_KEY)
        layout = column(row(self._legend, None, self.group, self.window_s), spacing=2)
        for plot, title, readout in zip(self.plots, self._titles, self.readouts, strict=True):
            readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            readout.setFixedSize(self.fontMetrics().size(0, "left −0000.0 cm   right −0000.0 cm"))
            layout.addLayout(row(title, None, readout))
            layout.addWidget(plot, 1)
            plot.on_click(lambda time_s, _: document.playhead.seek(time_s))
        self.setLayout(layout)
        # A turn of the event loop for itself: with the rest of a new result, drawing would stall the window.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.invalidate)
        document.changed.connect(self._soon.start)
        document.opened.connect(self._choose_window)
        document.playhead.moved.connect(self._follow)
        self._choose_window()

    def _choose_window(self) -> None:
        self.charts = []
        if inputs := self._document.inputs:
            slow = isinstance(inputs.recording.source, StrideRecord | PressureRecord)
            self.window_s.choose(np.inf if slow else 6.0)

    def refresh(self) -> None:
        document = self._document
        if document.inputs is None:
            return
        self.charts = charts_of(document.inputs.recording.source, document.walk, self.group.value)
        self._legend.setVisible(
            any(line.name.startswith(SIDES) for chart in self.charts for line in chart.lines)
        )
        self.group.setVisible(self.charts[0].unit == "°" if self.charts else False)
        for place, widgets in enumerate(zip(self.plots, self._titles, self.readouts, strict=True)):
            for widget in widgets:
                widget.setVisible(place < len(self.charts))
        self._turn_page(keep=True)

    def showEvent(self, event: QShowEvent) -> None:
        self._soon.start()

    def _turn_page(self, keep: bool = False) -> None:
        playhead = self._document.playhead
        first_s, last_s = playhead.times_s[0], playhead.times_s[-1]
        self._length_s = max(min(self.window_s.value, last_s - first_s), 0.1)
        if not (keep and self._holds(playhead.time_s)):
            self._start_s = playhead.time_s - self._length_s * (0.1 if playhead.playing else 0.3)
        self._start_s = max(min(self._start_s, last_s - self._length_s), first_s)
        self._cursors = [self._draw(place, chart) for place, chart in enumerate(self.charts)]
        self._show_cursor(playhead.time_s)

    def _holds(self, time_s: float) -> bool:
        return self._start_s - 1e-6 <= time_s <= self._start_s + self._length_s + 1e-6

    def _draw(self, place: int, chart: Chart) -> pg.InfiniteLine:
        plot, start_s, end_s = self.plots[place], self._start_s, self._start_s + self._length_s
        self._titles[place].setText(f"{chart.title} ({chart.unit})")
        known = np.concatenate([[], *(line.values[np.isfinite(line.values)] for line in chart.lines)])
        if not len(known):
            plot.explain("", "Not measured in this recording.")
            return pg.InfiniteLine()
        plot.reset("", "Time (s)" if place == len(self.charts) - 1 else "")
        plot.name_for_saving(chart.title, "Time (s)", f"{chart.title} ({chart.unit})")
        plot.getAxis("left").setWidth(40)
        for line in chart.lines:
            first, last = np.searchsorted(line.time_s, (start_s, end_s))
            shown = slice(max(first - 1, 0), last + 1)
            plot.line(
                line.time_s[shown],
                line.values[shown],
                line.colour,
                line.name,
                2 if last - first < 1000 else 1,
            )
        plot.setRange(xRange=(start_s, end_s), padding=0)
        plot.setRange(yRange=(known.min(), known.max()), padding=0.06)
        return plot.rule(start_s, theme.colours.text)

    def _follow(self, time_s: float) -> None:
        if self.isVisible():
            self._show_cursor(time_s) if self._holds(time_s) else self._turn_page()

    def _show_cursor(self, time_s: float) -> None:
        for chart, cursor, readout in zip(self.charts, self._cursors, self.readouts, strict=False):
            cursor.setValue(time_s)
            readout.setText("   ".join(_reading(line, time_s, chart.unit) for line in chart.lines))


def _reading(line: Line, time_s: float, unit: str) -> str:
    index = nearest_index(line.time_s, time_s)
    value = line.values[index] if abs(line.time_s[index] - time_s) <= _READABLE_GAP_S else np.nan
    digits = {"°": 0, "N": 0}.get(unit, 2)
    text = f"{round(value, digits) + 0:.{digits}f}{'' if unit == '°' else ' '}{unit}".replace("-", "−")
    side = next((f"{side} " for side in SIDES if line.name.startswith(side)), "")
    return side + (text if np.isfinite(value) else MISSING)
