"""The patient report's first page: who, how good the recording is, and how they walk."""

from collections.abc import Sequence
from datetime import date

from gaitvid.analysis.gait_reference import KEY_FEATURES
from gaitvid.analysis.results import Analysis, Verdict
from gaitvid.core.quantities import rounded
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord
from gaitvid.kinematics import normative
from gaitvid.report import reference
from gaitvid.report.feature_rows import FeatureRow, feature_rows
from gaitvid.report.patient.charts import SIDE_KEYS, cycle_charts
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.chart import legend
from gaitvid.report.reference import Reference, reference_of
from gaitvid.report.result_json import input_kind

_VERDICTS: dict[Verdict, tuple[str, pdf.Tone]] = {
    "good": ("Recording quality: good", "good"),
    "usable": ("Recording quality: usable, with care", "caution"),
    "poor": ("Recording quality: poor. Do not rely on these numbers.", "bad"),
}
_REMARKS_SHOWN = 3
_SHOWN_BELOW = ("stride_count",)
_ALSO_KEY = (
    "stride_time_s",
    "stride_time_cv_percent",
    "left_double_support_percent",
    "right_double_support_percent",
)


def header(analysis: Analysis, details: Sequence[tuple[str, str]]) -> list[pdf.Flowable]:
    """`details` say who and when; what they leave out is not known to an analysis."""
    own = [("Recording", analysis.name), ("Input", _input_text(analysis))]
    if analysis.height_m:
        own.append(("Height", f"{analysis.height_m:.2f} m"))
    if walk := analysis.walk:
        left, right = (len(walk.used_strides(side)) for side in ("left", "right"))
        own.append(
            ("Strides used", f"{left} left, {right} right; {counted(len(walk.passes), 'pass', 'passes')}")
        )
    given = {label.casefold() for label, _ in details}
    pairs = [
        *details,
        *(pair for pair in own if pair[0].casefold() not in given),
        ("Report made", date.today().isoformat()),
    ]
    standing = isinstance(analysis.recordings[0].source, PressureRecord)
    return [
        pdf.text("Balance report" if standing else "Gait report", "title"),
        pdf.facts([(pdf.shortened(label, 40), pdf.shortened(value, 130)) for label, value in pairs if value]),
    ]


def verdict(analysis: Analysis) -> list[pdf.Flowable]:
    title, tone = _VERDICTS[analysis.quality.verdict]
    remarks = analysis.quality.gravest_first
    lines = [pdf.shortened(remark.message, 400) for remark in remarks[:_REMARKS_SHOWN]]
    if len(remarks) > _REMARKS_SHOWN:
        lines.append(
            f'{counted(len(remarks) - _REMARKS_SHOWN, "more remark")} under "Quality of the recording".'
        )
    return [pdf.notice(title, lines, tone)]


def key_parameters(analysis: Analysis) -> list[pdf.Flowable]:
    names = [
        name for name in (*KEY_FEATURES, *_ALSO_KEY) if name in analysis.values and name not in _SHOWN_BELOW
    ]
    order = {name: index for index, name in enumerate(analysis.values)}
    rows = [row for row in feature_rows(sorted(names, key=order.__getitem__)) if _worth_a_row(analysis, row)]
    if not rows:
        return []
    cells = [_key_row(analysis, row) for row in rows]
    notes = [reference.CREDIT]
    if any(row.key.endswith("_rom_deg") for row in rows):
        notes.append(reference.RANGE_CREDIT)
    if not _from_insoles(analysis):
        notes.append(reference.METHOD_NOTE)
    if any(pdf.UNKNOWN in row[2:5] for row in cells):
        notes.append('A dash is explained under "Not available".')
    return [
        *pdf.heading("Key parameters"),
        pdf.table(
            ["", "Unit", "Both", "Left", "Right", "Healthy adults"],
            cells,
            [3.2, 1.3, 1.2, 1.2, 1.2, 2],
            right=range(2, 6),
        ),
        pdf.text(f"▼ below and ▲ above the reference. {' '.join(notes)}", "small"),
    ]


def cycles(analysis: Analysis) -> list[pdf.Flowable]:
    charts = cycle_charts(analysis.walk) if analysis.walk else []
    if not charts:
        return []
    note = f"Mean ± SD over the strides, from heel strike to heel strike; left is dashed. {normative.CREDIT}"
    keys = legend([*SIDE_KEYS, ("Healthy young adults", "#C4C4C4")], note)
    return [*pdf.heading("Joint angles over the gait cycle", room_mm=64), pdf.grid(charts, 3), keys]


def counted(count: int, side: str, several: str | None = None) -> str:
    return f"{count} {side if count == 1 else several or side + 's'}"


def _input_text(analysis: Analysis) -> str:
    kinds = " and ".join(dict.fromkeys(map(input_kind, analysis.recordings)))
    parts = [f"simulated {kinds}" if analysis.simulated else kinds]
    if len(analysis.recordings) > 1:
        parts.append(f"{len(analysis.recordings)} clips pooled")
    if analysis.walk and any(pass_.treadmill for pass_ in analysis.walk.passes):
        parts.append("on a treadmill")
    return ", ".join(parts)


def _from_insoles(analysis: Analysis) -> bool:
    return isinstance(analysis.recordings[0].source, ForceRecord | StrideRecord)


def _worth_a_row(analysis: Analysis, row: FeatureRow) -> bool:
    """A video's missing value is news; a table's only says that it has no such column."""
    return analysis.recordings[0].is_video or any(
        analysis.values[name].value is not None for name in row.names
    )


def _key_row(analysis: Analysis, row: FeatureRow) -> list[str]:
    known = reference_of(row.key.removeprefix("left_").removeprefix("right_"))
    if known and known.insoles_only and not _from_insoles(analysis):
        known = None
    judged = known and analysis.quality.verdict != "poor" and (known.by_any_method or _from_insoles(analysis))
    texts = [_marked(analysis.values[name].value, row.unit, known if judged else None) for name in row.names]
    return [
        row.label,
        row.unit,
        *([*texts, "", ""] if len(texts) == 1 else ["", *texts]),
        _range_text(known, row.unit),
    ]


def _marked(value: float | None, unit: str, known: Reference | None) -> str:
    shown = rounded(value, unit)
    if value is None or known is None or shown in (rounded(known.low, unit), rounded(known.high, unit)):
        return shown
    return f"▼ {shown}" if value < known.low else f"▲ {shown}" if value > known.high else shown


def _range_text(known: Reference | None, unit: str) -> str:
    if known is None:
        return ""
    if known.low == known.high:
        return f"about {known.low:.0f}"
    return f"{rounded(known.low, unit)} to {rounded(known.high, unit)}"
