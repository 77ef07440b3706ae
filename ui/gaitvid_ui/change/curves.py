"""One leg's mean cycles and phase portraits, the two visits on top of each other."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from gaitvid.frontend import JOINTS, SIDE_COLOURS, TRUNK_COLOUR, Side
from gaitvid.frontend.drawing import PERCENT, method_of, reference_cycle, shown_cycle, stride_curves
from gaitvid_ui.review.curves import JOINT_TITLES
from gaitvid_ui.widgets.basics import STRETCH, Choice, column, label, row
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme, translucent

if TYPE_CHECKING:
    from gaitvid.frontend.reports import Walked

_KINDS = {"cycles": "Mean cycles", "portraits": "Phase portraits"}
_MOST_LOOPS = 30


class Overlaid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._walks: tuple[Walked, ...] = ()
        self._side: Side = "left"
        self._cursors: list[pg.InfiniteLine] = []
        self._percent = 0
        self.kind = Choice("What is drawn", self._draw, _KINDS)
        self.plots = {joint: Plot() for joint in JOINTS}
        self._key = label(role="small", wrap=True)
        plots = row(*((plot, 1) for plot in self.plots.values()), spacing=0)
        self.setLayout(column(row(self.kind, (self._key, 100), STRETCH), (plots, 1), spacing=2))

    def show_walks(self, walks: "tuple[Walked, ...]", side: Side) -> None:
        self._walks, self._side = walks, side
        self._draw()

    def mark(self, percent: int) -> None:
        self._percent = percent
        for cursor in self._cursors:
            cursor.setValue(percent)

    def _draw(self) -> None:
        self._cursors, cycles = [], self.kind.value == "cycles"
        first, second = (walked.title for walked in self._walks)
        band = " Grey band: healthy adults." if cycles else " One loop a stride."
        self._key.setText(f"{'Dashed' if cycles else 'Grey'}: {first}. Coloured: {second}.{band}")
        for joint, plot in self.plots.items():
            if not any(shown_cycle(walked.analysis, self._side, joint) for walked in self._walks):
                plot.explain(JOINT_TITLES[joint], "This angle is not known in either.")
            elif cycles:
                self._draw_cycles(joint, plot)
            else:
                self._draw_portraits(joint, plot)

    def _draw_cycles(self, joint: str, plot: Plot) -> None:
        plot.reset(JOINT_TITLES[joint], "Gait cycle (%)", "Angle (°)")
        usual = reference_cycle(joint, method_of(self._walks[1].analysis))
        plot.band(PERCENT, usual.mean - usual.sd, usual.mean + usual.sd, translucent(TRUNK_COLOUR, 0.22))
        for walked, colour in zip(self._walks, (theme.colours.text, SIDE_COLOURS[self._side]), strict=True):
            if cycle := shown_cycle(walked.analysis, self._side, joint):
                plot.line(PERCENT, cycle.mean, colour, walked.title, dashed=walked is self._walks[0])
        self._cursors.append(plot.rule(self._percent, theme.colours.muted))
        plot.setXRange(0, 100, padding=0.04)

    def _draw_portraits(self, joint: str, plot: Plot) -> None:
        """In the angle's own units: the Dynamics view's, in SDs, would hide a change of size."""
        plot.reset(JOINT_TITLES[joint], "Angle (°)", "Velocity (°/s)")
        for walked, colour in zip(self._walks, (theme.colours.muted, SIDE_COLOURS[self._side]), strict=True):
            walk = walked.analysis.walk
            if walk and shown_cycle(walked.analysis, self._side, joint):
                angles = stride_curves(walk, self._side, f"{self._side}_{joint}")[:_MOST_LOOPS]
                stride_s = np.mean([stride.stride_time_s for stride in walk.used_strides(self._side)])
                rates = np.gradient(angles, stride_s / 100, axis=1)
                x, y = (
                    np.pad(part, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for part in (angles, rates)
                )
                plot.line(x, y, translucent(colour, 0.8), walked.title, 1.2)
