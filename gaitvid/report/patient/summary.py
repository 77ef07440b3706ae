"""The patient report's first page: who, what stands out, how far to trust it, and how they walk."""

from collections.abc import Mapping, Sequence
from datetime import date

from gaitvid.analysis.change import Change
from gaitvid.analysis.references import PROFILE, method_of, reference_note
from gaitvid.analysis.results import Analysis, Verdict
from gaitvid.analysis.saved import Notes
from gaitvid.analysis.summary import (
    SCORE_MEANING,
    KeyRow,
    KeyValue,
    far_leg,
    far_leg_line,
    key_rows,
    score_rows,
)
from gaitvid.core.palette import SIDE_COLOURS
from gaitvid.core.quantities import rounded
from gaitvid.core.records import PressureRecord
from gaitvid.core.types import SIDES
from gaitvid.report.feature_rows import LIMITED
from gaitvid.report.overlay.stills import Footage, stride_stills, typical_strides
from gaitvid.report.patient.charts import SIDE_KEYS, cycle_charts
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.chart import legend
from gaitvid.report.pdf.pictures import Mark, RangeBar, photograph
from gaitvid.report.provenance import hand_corrections, input_kind

_VERDICTS: dict[Verdict, tuple[str, pdf.Tone]] = {
    "good": ("Recording quality: good", "good"),
    "usable": ("Recording quality: usable, with care", "caution"),
    "poor": ("Recording quality: poor", "bad"),
}
_REMARKS_SHOWN = 2
COMMENT_SHOWN = 600
_KEY_FRAMES = (0, 12, 25, 38, 50, 62, 75, 88, 100)
_KEY_FRAME_PX = 320


def header(analysis: Analysis, details: Sequence[tuple[str, str]], notes: Notes) -> list[pdf.Flowable]:
    """`details` say who and when; what they leave out is not known to an analysis."""
    own = [("Recording", analysis.name), ("Input", _input_text(analysis))]
    if notes.age is not None:
        own.append(("Age", f"{notes.age:.0f}"))
    if analysis.height_m:
        own.append(("Height", f"{analysis.height_m:.2f} m"))
    if walk := analysis.walk:
        left, right = (len(walk.used_strides(side)) for side in SIDES)
        own.append(("Strides", f"{left} left, {right} right; {counted(len(walk.passes), 'pass', 'passes')}"))
    if corrections := hand_corrections(analysis):
        own.append(("Corrections by hand", f"{len(corrections)}, listed further on"))
    given = {label.casefold() for label, _ in details}
    pairs = [
        *details,
        *(pair for pair in own if pair[0].casefold() not in given),
        ("Report made", date.today().isoformat()),
    ]
    standing = isinstance(analysis.recordings[0].source, PressureRecord)
    shown = [(pdf.shortened(label, 40), pdf.shortened(value, 130)) for label, value in pairs if value]
    return [pdf.text("Balance report" if standing else "Gait report", "title"), pdf.facts(shown, 3)]


def impression(sentences: Sequence[str], notes: Notes) -> list[pdf.Flowable]:
    story: list[pdf.Flowable] = []
    if sentences:
        story.append(pdf.notice("What stands out", sentences, style="lead"))
    if comment := notes.comment.strip():
        lines = " ".join(comment.split())
        shown = (
            lines if len(lines) <= COMMENT_SHOWN else f"{lines[:COMMENT_SHOWN]}… (in full on the next page)"
        )
        story.append(pdf.notice("Clinician's comment", [shown], "plain", "body"))
    return story


def whole_comment(notes: Notes) -> list[pdf.Flowable]:
    if len(" ".join(notes.comment.split())) <= COMMENT_SHOWN:
        return []
    return [*pdf.heading("Clinician's comment"), pdf.text(notes.comment)]


def verdict(analysis: Analysis) -> list[pdf.Flowable]:
    title, tone = _VERDICTS[analysis.quality.verdict]
    remarks = [text for text in analysis.warnings if text not in analysis.usable_line]
    lines = [pdf.shortened(text, 400) for text in (analysis.usable_line, *remarks[:_REMARKS_SHOWN]) if text]
    if len(remarks) > _REMARKS_SHOWN:
        lines[-1] += (
            f' {counted(len(remarks) - _REMARKS_SHOWN, "more remark")} under "Quality of the recording".'
        )
    return [pdf.notice(title, lines, tone)]


def key_values(
    analysis: Analysis, age: float | None, changes: Mapping[str, Change], change_note: str
) -> list[pdf.Flowable]:
    rows = [*key_rows(analysis, age), *score_rows(analysis, age)]
    if not rows:
        return []
    sides = [f"{side.capitalize()}{', far' * (side == far_leg(analysis))}" for side in SIDES]
    header = ["", "Unit", "Both", *sides, "", "Healthy range", *["Change"] * bool(changes)]
    cells = [[*_cells(row), *[_change_text(row, changes)] * bool(changes)] for row in rows]
    shares = [106, 46, 42, 46, 50, 56, 68, 96] if changes else [116, 48, 44, 50, 54, 120, 80]
    items = [value.item for row in rows for value in row.values]
    notes = [
        "▼ below and ▲ above the healthy range, which is the green band.",
        f"{LIMITED} Limited by tracking, and not judged." * any(item.tier == "limited" for item in items),
        'A dash is explained under "Not available".' * any(item.value is None for item in items),
        far_leg_line(analysis),
        "Two ranges are the left and the right leg's." * any("|" in row.range_text for row in rows),
        SCORE_MEANING * any(row.stem == PROFILE for row in rows),
        reference_note(method_of(analysis), age),
        change_note,
    ]
    return [
        *pdf.heading("Key values"),
        pdf.table(header, cells, shares, right=range(2, 5)),
        pdf.text(" ".join(filter(None, notes)), "small"),
    ]


def key_frames(analysis: Analysis, footage: Sequence[Footage | None]) -> list[pdf.Flowable]:
    strides = typical_strides(analysis.walk) if analysis.walk else []
    if not strides:
        return []
    stride, width = strides[0], pdf.WIDTH / len(_KEY_FRAMES) - 2
    stills = stride_stills(analysis, stride, _KEY_FRAMES, footage, _KEY_FRAME_PX)
    cells = [
        [photograph(still, width), pdf.text(f"{percent} %", "small")]
        for still, percent in zip(stills, _KEY_FRAMES, strict=True)
    ]
    title = f"A typical stride, from one {stride.side} heel strike to the next"
    return [*pdf.heading(title, "subheading"), pdf.grid(cells, len(cells), gap=0, gutter=0)]


def cycles(analysis: Analysis) -> list[pdf.Flowable]:
    charts = cycle_charts(analysis)
    if not charts:
        return []
    note = "Mean ± SD over the strides, from heel strike to heel strike; left is dashed."
    keys = legend([*SIDE_KEYS, ("Healthy adults", "#C4C4C4")], note)
    return [
        *pdf.heading("Joint angles over the gait cycle", "subheading", 50),
        pdf.grid(charts, 3, gap=0),
        keys,
    ]


def counted(count: int, noun: str, several: str | None = None) -> str:
    return f"{count} {noun if count == 1 else several or noun + 's'}"


def _input_text(analysis: Analysis) -> str:
    kinds = " and ".join(dict.fromkeys(map(input_kind, analysis.recordings)))
    parts = [f"simulated {kinds}" if analysis.simulated else kinds]
    if len(analysis.recordings) > 1:
        parts.append(f"{len(analysis.recordings)} clips pooled")
    if analysis.walk and any(pass_.treadmill for pass_ in analysis.walk.passes):
        parts.append("on a treadmill")
    return ", ".join(parts)


def _cells(row: KeyRow) -> list[pdf.Cell]:
    texts = {value.side: _value_cell(value, row.unit) for value in row.values}
    marks = [
        Mark(
            value.item.value,
            (value.reference.low, value.reference.high) if value.reference else None,
            SIDE_COLOURS[value.side] if value.side else pdf.INK,
            hollow=value.standing is None,
        )
        for value in row.values
    ]
    bar = RangeBar(marks, row.axis) if row.has_range else ""
    return [
        row.label,
        row.unit,
        *(texts.get(side, "") for side in (None, *SIDES)),
        bar,
        row.range_text or pdf.text("none known", "faint"),
    ]


def _value_cell(value: KeyValue, unit: str) -> pdf.Cell:
    limited = LIMITED * (value.item.tier == "limited" and value.item.value is not None)
    text = f"{value.mark}{rounded(value.item.value, unit)}{limited}"
    return pdf.text(text, "alert", right=True) if value.mark else text


def _change_text(row: KeyRow, changes: Mapping[str, Change]) -> pdf.Cell:
    found = [changes.get(value.name) for value in row.values]
    known = [change for change in found if change]
    if not known:
        return ""
    clear = [change for change in known if change.beyond_error]
    unjudged = all(change.beyond_error is None for change in known)
    verdicts = [change.verdict for change in clear] or ["not judged" if unjudged else "within error"]
    if len(clear) == 1 < len(known):
        verdicts = [f"({clear[0].name.partition('_')[0]} {verdicts[0]})"]
    numbers = " | ".join(change.text if change else pdf.UNKNOWN for change in found)
    text = f"{numbers} {', '.join(dict.fromkeys(verdicts))}"
    return text if clear else pdf.text(text, "faint")
