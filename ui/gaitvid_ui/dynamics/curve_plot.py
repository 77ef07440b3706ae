"""The curve that a measure was read from."""

import numpy as np

from gaitvid.frontend import SIDE_COLOURS, SIDES
from gaitvid.frontend.drawing import Curve, Measure
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme

_MOST_DOTS = 40
_MOST_TICKS = 10


def colour_of(name: str) -> str:
    """A side's colour for what belongs to one side."""
    return next((SIDE_COLOURS[side] for side in SIDES if name.lower().startswith(side)), theme.colours.accent)


def draw_curve(plot: Plot, title: str, curve: Curve, colour: str) -> None:
    """The fit range is shaded."""
    plot.reset(title, curve.x_label, curve.y_label)
    if curve.fit_range:
        plot.shade(*curve.fit_range, theme.colours.muted)
    if (np.diff(curve.x) <= 0).any():  # Several values for one x, as of the factorial moments.
        plot.dots(curve.x, curve.y, colour, title, size=5)
        return
    plot.line(curve.x, curve.y, colour, title)
    if len(curve.x) <= _MOST_DOTS:
        plot.dots(curve.x, curve.y, colour, size=5)
    if len(curve.x) <= _MOST_TICKS and (curve.x == curve.x.round()).all():
        plot.getAxis("bottom").setTicks([[(x, f"{x:g}") for x in curve.x]])


def draw_measure(plot: Plot, title: str, measure: Measure | None, colour: str, reason: str) -> None:
    if measure is None or measure.curve is None:
        plot.explain(title, measure.reason or "Fixed in the settings." if measure else reason)
    else:
        draw_curve(plot, title, measure.curve, colour)
