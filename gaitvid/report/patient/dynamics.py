"""The patient report's pages on the course of the walk and its dynamics."""

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.catalogue.chaos import SIGNALS
from gaitvid.analysis.results import Analysis
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.kinematics.walk import Walk
from gaitvid.report.feature_rows import value_text
from gaitvid.report.patient import charts
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.chart import Chart, legend
from gaitvid.report.tables import stride_table

_SPACES = ("differential", "delay")
_DESCRIPTORS = {
    "lle": "Exponent (1/s)",
    "cordim": "Dimension",
    "apen": "Approx. entropy",
}
_MEANINGS = (
    "The Lyapunov exponent says how fast two nearly equal movements drift apart: higher is less stable. "
    "The correlation dimension is about 1 if all strides trace the same loop, and more if they scatter. "
    "Approximate entropy is higher the less regular the movement is, and tracking error raises it. Brackets "
    "hold 95 % intervals. A star marks an exploratory value, from under 25 strides, and a dagger one that "
    "is limited by tracking. These measures have no reference values: compare only recordings with the same "
    "settings and similar noise."
)


def time_series(analysis: Analysis) -> list[pdf.Flowable]:
    """Angles and stride times as they went, with the hesitations."""
    walk = analysis.walk
    drawn = [*(charts.angle_charts(walk) if walk else []), *_stride_times(analysis)]
    if not drawn:
        return []
    story = [*pdf.heading("The walk over time", room_mm=50), pdf.grid(drawn, 1)]
    if any(line.colour != pdf.ACCENT for line in drawn[0].lines):
        story.append(
            legend(
                charts.SIDE_KEYS, _time_series_note(analysis, walk) if walk else "All strides of the file."
            )
        )
    if walk and walk.hesitations:
        rows = [
            [
                hesitation.kind.capitalize(),
                str(hesitation.pass_number),
                pdf.fixed(hesitation.start_s, 1),
                pdf.fixed(hesitation.end_s - hesitation.start_s, 1),
            ]
            for hesitation in walk.hesitations
        ]
        story += pdf.heading("Hesitations (left out of the averages)", "subheading")
        story.append(
            pdf.table(
                ["Kind", "Pass", "Start (s)", "Duration (s)"], rows, right=(1, 2, 3), width=pdf.WIDTH / 2
            )
        )
    return story


def activities(analysis: Analysis) -> list[pdf.Flowable]:
    """Each turn, and what was done with a chair or on stairs."""
    pooled = len(analysis.recordings) > 1
    rows = [
        [
            activity.kind.capitalize() + f" in {analysis.recordings[activity.clip].name}" * pooled,
            pdf.fixed(activity.start_s, 1),
            pdf.fixed(activity.duration_s, 1),
            pdf.fixed(activity.steps, 0) if activity.kind == "turn" else "",
        ]
        for activity in (analysis.walk.activities if analysis.walk else ())
    ]
    if not rows:
        return []
    header = ["What", "Start (s)", "Duration (s)", "Steps"]
    table = pdf.table(header, rows, [2, 1, 1, 1], right=(1, 2, 3), width=pdf.WIDTH * 2 / 3)
    return [*pdf.heading("Turns, waiting and the chair", "subheading"), table]


def dynamics(analysis: Analysis) -> list[pdf.Flowable]:
    if analysis.walk is None or analysis.chaos is None:
        return []
    portraits = [
        chart for space in _SPACES for chart in charts.portrait_charts(analysis, analysis.walk, space)
    ]
    story = pdf.heading("Dynamics", room_mm=110 if portraits else 20)
    if portraits:
        note = "Phase portraits in two axes; of a long walk, its start. A regular walk traces a thin loop."
        story += [pdf.grid(portraits, 3), legend(charts.SIDE_KEYS, note)]
    rows = _descriptor_rows(analysis)
    if not rows:
        return [*story, pdf.text('This recording gives no chaos descriptor; "Not available" says why.')]
    corrected = any(item.uncorrected is not None for item in analysis.values.values())
    meanings = _MEANINGS + " Values and intervals allow for this recording's tracking error." * corrected
    header = ["Angle", "Space", *_DESCRIPTORS.values(), "Jitter (°)"]
    table = pdf.fitted_table(header, rows, right=(2, 3, 4, 5))
    story.append(
        pdf.KeepTogether([pdf.text("Chaos descriptors", "subheading"), table, pdf.text(meanings, "small")])
    )
    if fits := _fits(analysis):
        note = "Differential space. The slope of the thick part is the exponent or the dimension."
        story.append(pdf.KeepTogether([pdf.grid(fits, 3), legend(charts.SIDE_KEYS, note)]))
    return story


def record_curves(analysis: Analysis) -> list[pdf.Flowable]:
    """For inputs without angles, the paths and curves behind their measures."""
    if analysis.complexity is None or analysis.chaos is not None:
        return []
    drawn = [charts.chain_chart(name, chain) for name, chain in analysis.complexity.chains.items()]
    drawn += [charts.curve_chart(title, curve) for title, curve in analysis.complexity.curves.items()]
    note = pdf.text("Where a slope is read from a curve, it is that of the straight line.", "small")
    return [*pdf.heading("Dynamics", room_mm=50), pdf.grid(drawn, 3), note] if drawn else []


def _stride_times(analysis: Analysis) -> list[Chart]:
    strides = stride_table(analysis)
    if analysis.walk:
        strides = strides[strides["used"].astype(bool)]
    times_s = {
        str(side): np.asarray(own["stride_time_s"], dtype=float)
        for side, own in strides.groupby("side", dropna=False)
    }
    return [charts.stride_time_chart(times_s)] if len(strides) >= 4 else []


def _time_series_note(analysis: Analysis, walk: Walk) -> str:
    passes = charts.shown_passes(walk)
    if not passes:
        return "The strides that are used."
    clip = f" of {analysis.recordings[passes[0].clip].name}" if len(analysis.recordings) > 1 else ""
    return (
        f"Angles in up to the first {charts.SHOWN_S:.0f} s of walking{clip}. Turns and standing are "
        "blank, and hesitations grey. Stride times are of the strides that are used."
    )


def _descriptor_rows(analysis: Analysis) -> list[list[str]]:
    rows = []
    for signal in (f"{side}_{joint}" for joint in JOINTS for side in SIDES):
        for space in _SPACES:
            items = {
                name: analysis.values[name]
                for name in (f"{signal}_{space}_{descriptor}" for descriptor in _DESCRIPTORS)
            }
            if known := next((item for item in items.values() if item.value is not None), None):
                texts = [value_text(item, CATALOGUE[name].unit) for name, item in items.items()]
                rows.append([SIGNALS[signal], space, *texts, pdf.fixed(known.noise, 2)])
    return rows


def _fits(analysis: Analysis) -> list[Chart]:
    signals = analysis.chaos.signals if analysis.chaos else {}
    drawn = []
    for name, title in (("lle", "divergence"), ("cordim", "correlation sum")):
        for joint in JOINTS:
            found = {side: signals.get(f"{side}_{joint}") for side in SIDES}
            curves = {
                side: curve
                for side, signal in found.items()
                if signal and (curve := signal.spaces["differential"][name].curve)
            }
            if curves:
                drawn.append(charts.fit_chart(f"{joint.capitalize()} {title}", curves))
    return drawn
