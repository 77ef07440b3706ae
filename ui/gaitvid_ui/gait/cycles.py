"""Each joint's angle over the gait cycle, against the band of healthy adults."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from gaitvid.frontend import JOINTS, SIDE_COLOURS, SIDES, TRUNK_COLOUR, Analysis, Floats, Side, Stride, Walk
from gaitvid.frontend.drawing import PERCENT, method_of, reference_cycle, shown_cycle, stride_curve
from gaitvid_ui.review.curves import JOINT_TITLES
from gaitvid_ui.widgets.basics import STRETCH, column, label, row
from gaitvid_ui.widgets.legend import SIDE_KEY, Legend
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme, translucent

_REACH_SHARE = 0.04


class CyclePlots(QWidget):
    stride_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._analysis: Analysis | None = None
        self._selected: Stride | None = None
        self._drawn: dict[str, list[tuple[Stride, Floats]]] = {}
        self.plots = {joint: Plot() for joint in JOINTS}
        for joint, plot in self.plots.items():
            plot.on_click(lambda percent, angle, joint=joint: self._clicked(joint, percent, angle))  # type: ignore[misc]
        self.single = QCheckBox("Show single strides")
        self.single.toggled.connect(self._draw)
        self._about = label(role="muted")
        legend = Legend({**SIDE_KEY, "Healthy adults": TRUNK_COLOUR})
        top = row(legend, self._about, STRETCH, self.single)
        self.setLayout(column(top, (row(*((plot, 1) for plot in self.plots.values())), 1), spacing=4))

    def show_analysis(self, analysis: Analysis, selected: Stride | None = None) -> None:
        self._analysis, self._selected = analysis, selected
        self._draw()

    def _draw(self) -> None:
        if (analysis := self._analysis) is None or (walk := analysis.walk) is None:
            return
        counts = " and ".join(f"{len(walk.used_strides(side))} {side}" for side in SIDES)
        single = self.single.isChecked()
        self._about.setText(
            "Click a stride to see it in the video." if single else f"Mean ± 1 SD of {counts} strides."
        )
        for joint, plot in self.plots.items():
            self._draw_joint(analysis, walk, joint, plot)

    def _draw_joint(self, analysis: Analysis, walk: Walk, joint: str, plot: Plot) -> None:
        self._drawn[joint] = []
        if not any(shown_cycle(analysis, side, joint) for side in SIDES):
            plot.explain(JOINT_TITLES[joint], "This angle is not known; the table says why.")
            return
        plot.reset(JOINT_TITLES[joint], "Gait cycle from heel strike (%)", "Angle (°)")
        usual = reference_cycle(joint, method_of(analysis))
        plot.band(
            usual.percent,
            usual.mean - usual.sd,
            usual.mean + usual.sd,
            translucent(TRUNK_COLOUR, 0.28),
            "normative",
        )
        for side in SIDES:
            self._draw_side(analysis, walk, side, joint, plot)
        if (
            self._selected
            and (curve := stride_curve(walk, self._selected, f"{self._selected.side}_{joint}")) is not None
        ):
            plot.line(PERCENT, curve, theme.colours.text, "selected stride", dashed=True)
        plot.setXRange(0, 100, padding=0.03)

    def _draw_side(self, analysis: Analysis, walk: Walk, side: Side, joint: str, plot: Plot) -> None:
        if (cycle := shown_cycle(analysis, side, joint)) is None:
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
