"""The charts of the patient report."""

from typing import TYPE_CHECKING

import numpy as np

from gaitvid.analysis.chaos.portrait import portrait
from gaitvid.analysis.references import method_of, reference_cycle, shown_cycle
from gaitvid.analysis.results import Analysis
from gaitvid.core.palette import SIDE_COLOURS
from gaitvid.core.types import JOINTS, SIDES, Bools, Floats, Side
from gaitvid.dynamics.measure import Curve
from gaitvid.kinematics.walk import Pass, Walk
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.chart import Band, Chart, Line, joined

if TYPE_CHECKING:
    from gaitvid.analysis.complexity.result import ChainPath

SIDE_KEYS = [(side.capitalize(), SIDE_COLOURS[side]) for side in SIDES]
_POSITIVE = {"hip": "Flexion (°)", "knee": "Flexion (°)", "ankle": "Dorsiflexion (°)"}
SHOWN_S = 30.0
# More points than these only blacken a chart.
_MOST_POINTS = 6000


def cycle_charts(analysis: Analysis) -> list[Chart]:
    """Each joint's mean cycle against the reference band; none if no stride has angles."""
    charts = []
    for joint in JOINTS:
        cycles = {side: cycle for side in SIDES if (cycle := shown_cycle(analysis, side, joint))}
        if not cycles:
            continue
        normal = reference_cycle(joint, method_of(analysis))
        bands = [Band(normal.percent, normal.mean - normal.sd, normal.mean + normal.sd, opacity=0.28)]
        bands += [
            Band(cycle.percent, cycle.mean - cycle.sd, cycle.mean + cycle.sd, SIDE_COLOURS[side], 0.16)
            for side, cycle in cycles.items()
        ]
        lines = [
            Line(cycle.percent, cycle.mean, SIDE_COLOURS[side], 1.3, dashed=side == "left")
            for side, cycle in reversed(cycles.items())
        ]
        charts.append(
            Chart(joint.capitalize(), lines, "Gait cycle (%)", _POSITIVE[joint], 122, bands, (0, 100))
        )
    return charts


def shown_passes(walk: Walk) -> list[Pass]:
    """The passes on one clock: those of the clip with the most walking."""
    with_angles = [pass_ for pass_ in walk.passes if pass_.angles]
    clips = [
        [pass_ for pass_ in with_angles if pass_.clip == clip]
        for clip in sorted({pass_.clip for pass_ in with_angles})
    ]
    return max(clips, key=lambda passes: sum(len(pass_.time_s) for pass_ in passes), default=[])


def angle_charts(walk: Walk) -> list[Chart]:
    passes = shown_passes(walk)
    if not passes:
        return []
    start_s = passes[0].time_s[0]
    span = (start_s, min(passes[-1].time_s[-1], start_s + SHOWN_S))
    numbers = {pass_.number for pass_ in passes}
    halts = [
        (hesitation.start_s, hesitation.end_s)
        for hesitation in walk.hesitations
        if hesitation.pass_number in numbers
    ]
    charts = []
    for joint in JOINTS:
        lines = [
            Line(pass_.time_s[shown], pass_.angles[f"{side}_{joint}"][shown], SIDE_COLOURS[side], 0.7)
            for pass_ in passes
            for side in SIDES
            if f"{side}_{joint}" in pass_.angles and (shown := pass_.time_s <= span[1]).any()
        ]
        if any(np.isfinite(line.y).any() for line in lines):
            charts.append(
                Chart(joint.capitalize(), lines, "Time (s)", _POSITIVE[joint], 90, x_range=span, shaded=halts)
            )
    return charts


def stride_time_chart(times_s: dict[str, Floats]) -> Chart:
    """`times_s` holds the stride times of `left` and `right`, or of an unnamed leg."""
    colours = {label.lower(): colour for label, colour in SIDE_KEYS}
    lines = [
        Line(np.arange(1.0, len(times) + 1), times, colours.get(side, pdf.ACCENT), 0.5, dots=len(times) < 150)
        for side, times in times_s.items()
    ]
    count = max(len(times) for times in times_s.values())
    ticks = [(float(number), str(number)) for number in range(1, count + 1)] if count < 15 else None
    return Chart("Stride time", lines, "Stride", "Seconds", 90, x_ticks=ticks)


def portrait_charts(analysis: Analysis, walk: Walk, space: str) -> list[Chart]:
    """The first two axes of each joint's phase space, left and right together."""
    signals = analysis.chaos.signals if analysis.chaos else {}
    charts = []
    for joint in JOINTS:
        lines, labels = [], ("", "")
        for side in SIDES:
            found = signals.get(f"{side}_{joint}")
            delay = int(found.delay.value) if found and found.delay.value else None
            drawn = portrait(walk, f"{side}_{joint}", space, analysis.settings, delay)
            if drawn.traces:
                x, y = (
                    joined([trace.points[:, axis] for trace in drawn.traces])[:_MOST_POINTS]
                    for axis in (0, 1)
                )
                lines.append(
                    Line(x, y, SIDE_COLOURS[side], 0.4, opacity=0.5 if len(x) > _MOST_POINTS / 4 else 0.9)
                )
                # Each side has its own delay.
                labels = (
                    drawn.axis_labels[0],
                    "One delay later (°)" if space == "delay" else drawn.axis_labels[1],
                )
        if lines:
            charts.append(Chart(f"{joint.capitalize()}, {space} space", lines, *labels, 130))
    return charts


def chain_chart(name: str, chain: "ChainPath") -> Chart:
    every = 1 + sum(map(len, chain.paths)) // (2 * _MOST_POINTS)
    x, y = (joined([path[:, axis] for path in chain.paths], every) for axis in (0, 1))
    return Chart(
        f"{name.capitalize()} trajectory",
        [Line(x, y, width=0.3)],
        chain.axis_labels[0],
        chain.axis_labels[1],
        105,
    )


def fit_chart(title: str, curves: dict[Side, Curve]) -> Chart:
    """Curves that a slope was read from, thick where it was fitted."""
    lines = [line for side, curve in curves.items() for line in _fitted(curve, SIDE_COLOURS[side])]
    first = next(iter(curves.values()))
    return Chart(title, lines, first.x_label, first.y_label, 105)


def curve_chart(title: str, curve: Curve) -> Chart:
    if title.endswith("spectrum"):
        line = Line(curve.x, np.log10(np.where(curve.y > 0, curve.y, np.nan)))
        return Chart(title, [line], curve.x_label, f"{curve.y_label} (log10)", 105)
    lines = [Line(curve.x, curve.y)]
    if curve.fit_range is not None:
        lines = [Line(curve.x, curve.y, width=0, dots=True), *_straight_fit(curve)]
    return Chart(title, lines, curve.x_label, curve.y_label, 105)


def _straight_fit(curve: Curve) -> list[Line]:
    x, y = curve.x[_in_fit(curve)], curve.y[_in_fit(curve)]
    if len(np.unique(x)) < 2:
        return []
    ends = np.array([x.min(), x.max()])
    return [Line(ends, np.polyval(np.polyfit(x, y, 1), ends), pdf.MUTED)]


def _in_fit(curve: Curve) -> Bools:
    low, high = curve.fit_range or (np.nan, np.nan)
    return (curve.x >= low - 1e-9) & (curve.x <= high + 1e-9) & np.isfinite(curve.y)


def _fitted(curve: Curve, colour: str) -> list[Line]:
    fitted = _in_fit(curve)
    return [Line(curve.x, curve.y, colour, 0.5), Line(curve.x[fitted], curve.y[fitted], colour, 1.6)]
