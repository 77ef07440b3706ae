"""Each joint's angle over the gait cycle, against the normative band."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from gaitvid.frontend import JOINTS, SIDE_COLOURS, SIDES, TRUNK_COLOUR, Floats, Side, Stride, Walk
from gaitvid.frontend.drawing import CREDIT, PERCENT, mean_cycle, normative_band, stride_curve
from gaitvid_ui.review.curves import JOINT_TITLES
from gaitvid_ui.widgets.basics import STRETCH, column, label, row, tooltip
from gaitvid_ui.widgets.legend import SIDE_KEY, Legend
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme, translucent

_REACH_SHARE = 0.04


class CyclePlots(QWidget):
    stride_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._walk: Walk | None = None
        self._selected: Stride | None = None
        self._drawn: dict[str, list[tuple[Stride, Floats]]] = {}
        self.plots = {joint: Plot() for joint in JOINTS}
        for joint, plot in self.plots.items():
            plot.on_click(lambda percent, angle, joint=joint: self._clicked(joint, percent, angle))  # type: ignore[misc]
        self.single = QCheckBox("Show single strides")
        self.single.toggled.connect(self._draw)
        self._about = label(role="muted")
        legend = Legend({**SIDE_KEY, "Healthy young adults": TRUNK_COLOUR})
        legend.setToolTip(tooltip(CREDIT))
        credit = label(CREDIT, "small", wrap=True)
        top = row(legend, self._about, STRETCH, self.single)
        self.setLayout(column(top, (row(*((plot, 1) for plot in self.plots.values())), 1), credit, spacing=4))

    def show_walk(self, walk: Walk, selected: Stride | None = None) -> None:
        self._walk, self._selected = walk, selected
        self._draw()

    def _draw(self) -> None:
        if (walk := self._walk) is None:
            return
        counts = " and ".join(f"{len(walk.used_strides(side))} {side}" for side in SIDES)
        single = self.single.isChecked()
        self._about.setText(
            "Click a stride to see it in the video." if single else f"Mean ± 1 SD of {counts} strides."
        )
        for joint, plot in self.plots.items():
            self._draw_joint(walk, joint, plot)

    def _draw_joint(self, walk: Walk, joint: str, plot: Plot) -> None:
        self._drawn[joint] = []
        if not any(mean_cycle(walk, side, joint) for side in SIDES):
            plot.explain(JOINT_TITLES[joint], "No whole stride in which this angle is known.")
            return
        plot.reset(JOINT_TITLES[joint], "Gait cycle from heel strike (%)", "Angle (°)")
        usual = normative_band(joint)
        plot.band(
            usual.percent,
            usual.mean - usual.sd,
            usual.mean + usual.sd,
            translucent(TRUNK_COLOUR, 0.28),
            "normative",
        )
        for side in SIDES:
            self._draw_side(walk, side, joint, plot)
        if (
            self._selected
            and (curve := stride_curve(walk, self._selected, f"{self._selected.side}_{joint}")) is not None
        ):
            plot.line(PERCENT, curve, theme.colours.text, "selected stride", dashed=True)
        plot.setXRange(0, 100, padding=0.03)

    def _draw_side(self, walk: Walk, side: Side, joint: str, plot: Plot) -> None:
        if (cycle := mean_cycle(walk, side, joint)) is None:
            return
        colour = SIDE_COLOURS[side]
        if self.single.isChecked():
            curves = [
                (stride, stride_curve(walk, stride, f"{side}_{joint}")) for stride in walk.used_strides(side)
            ]
            known = [(stride, curve) for stride, curve in curves if curve is not None]
            self._drawn[joint] += known
            joined = np.concatenate([np.append(curve, np.nan) for _, curve in known])
            plot.line(
                np.tile(np.append(PERCENT, np.nan), len(known)),
                joined,
                translucent(colour, 0.5),
                f"{side} strides",
                1,
            )
        elif cycle.count > 1:
            plot.band(
                cycle.percent,
                cycle.mean - cycle.sd,
                cycle.mean + cycle.sd,
                translucent(colour, 0.25),
                f"{side} SD",
            )
        plot.line(cycle.percent, cycle.mean, colour, f"{side} mean", 2.5)

    def _clicked(self, joint: str, percent: float, angle: float) -> None:
        low, high = self.plots[joint].viewRange()[1]
        gaps = {
            stride: abs(np.interp(percent, PERCENT, curve) - angle)
            for stride, curve in self._drawn.get(joint, ())
        }
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        if nearest and gaps[nearest] <= _REACH_SHARE * (high - low):
            self.stride_clicked.emit(nearest)
