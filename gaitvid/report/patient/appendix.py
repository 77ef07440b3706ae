"""The patient report's look-up pages: every measure, what is missing, quality, settings and versions."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.results import Analysis
from gaitvid.analysis.settings import Settings
from gaitvid.report.feature_rows import FeatureRow, feature_rows, value_text
from gaitvid.report.patient.summary import counted
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.provenance import (
    hand_corrections,
    input_kind,
    limited_features,
    quality_figures,
    setting_rows,
    tracking_facts,
)
from gaitvid.report.versions import versions

_LABELS_LISTED = 4
_SECTION_APPLIES_TO = {
    "video": {"video"},
    "pose": {"video"},
    "repair": {"video", "landmarks"},
    "chaos": {"video", "landmarks", "angles"},
}


def all_measures(analysis: Analysis) -> list[pdf.Flowable]:
    """Whatever has a value, but for the descriptors that have their own table."""
    families: dict[str, list[list[str]]] = defaultdict(list)
    for row in feature_rows(
        name for name in analysis.values if not (analysis.chaos and CATALOGUE[name].thesis)
    ):
        if any(analysis.values[name].value is not None for name in row.names):
            families[row.family].append(_cells(analysis, row))
    story = pdf.heading("All measures", room_mm=50) if families else []
    if any(item.interval or item.tier in ("exploratory", "limited") for item in analysis.values.values()):
        story.append(
            pdf.text(
                "Brackets hold 95 % intervals. A star marks an exploratory value, from little data, and a "
                "dagger one that is limited by tracking. The intervals of the centre of mass and of arm with "
                "leg do not allow for tracking error.",
                "small",
            )
        )
    for family, rows in families.items():
        # Three columns of intervals would leave the labels no room.
        wide = any("(" in cell for row in rows for cell in row[2:])
        parts = (
            [[row for row in rows if bool(row[2]) == single] for single in (False, True)] if wide else [rows]
        )
        for part in filter(None, parts):
            story += [pdf.CondPageBreak(70), pdf.Spacer(0, 5), _family_table(family, part)]
    return story


def not_available(analysis: Analysis) -> list[pdf.Flowable]:
    rows = _by_reason(analysis.unavailable)
    return [*pdf.heading("Not available"), pdf.table(["Measures", "Why"], rows, [2, 3])] if rows else []


def quality(analysis: Analysis) -> list[pdf.Flowable]:
    figures = [("Verdict", analysis.quality.verdict), *quality_figures(analysis.quality)]
    story = [*pdf.heading("Quality of the recording"), pdf.facts(figures, 3)]
    if facts := tracking_facts(analysis):
        story += [*pdf.heading("Tracking", "subheading", room_mm=15), pdf.facts(facts, 1)]
    lists = {
        "Remarks": analysis.warnings,
        "Perspective and scale": list(analysis.quality.corrections),
    }
    for title, lines in lists.items():
        if lines:
            story += [*pdf.heading(title, "subheading", room_mm=15), *pdf.bullets(lines, "cell")]
    return [*story, *_corrections(analysis)]


def limited(analysis: Analysis) -> list[pdf.Flowable]:
    rows = _by_reason(limited_features(analysis))
    note = "The error of tracking may account for much of these values. A dagger marks them."
    endings = {reason.rpartition(". ")[2] for _, reason in rows}
    if len(rows) > 1 and len(endings) == 1:  # The advice is said once.
        advice = endings.pop()
        note, rows = f"{note} {advice}", [[names, reason.removesuffix(advice)] for names, reason in rows]
    table = pdf.table(["Measures", "Why"], rows, [2, 3])
    return [*pdf.heading("Limited by tracking"), pdf.text(note, "cell"), table] if rows else []


def _corrections(analysis: Analysis) -> list[pdf.Flowable]:
    """A point that was placed in many frames is one row."""
    times: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, correction in hand_corrections(analysis):
        times[name, correction.text].append(correction.when)
    rows = [[name, text, ", ".join(when)] for (name, text), when in times.items()]
    table = pdf.table(["Recording", "Correction", "Time"], rows, [2, 3, 3])
    return [*pdf.heading("Corrections by hand", "subheading", room_mm=15), table] if rows else []


def _by_reason(reasons: Mapping[str, str]) -> list[list[str]]:
    names: dict[str, list[str]] = defaultdict(list)
    for name, reason in reasons.items():
        names[reason].append(name)
    return [[_listed(own), reason] for reason, own in names.items()]


def provenance(analysis: Analysis) -> list[pdf.Flowable]:
    cells = _setting_cells(analysis)
    half = (len(cells) + 1) // 2
    rows = [
        [*first, "", *second] for first, second in zip(cells[:half], [*cells[half:], ["", ""]], strict=False)
    ]
    software = ", ".join(f"{name} {version}" for name, version in versions().items() if version)
    inputs = [
        f"{recording.path.name if recording.path else recording.name}: SHA-256 {recording.sha256}"
        for recording in analysis.recordings
    ]
    parts = [
        pdf.text("Settings and versions", "heading"),
        pdf.table([], rows, [5, 2.2, 0.3, 5, 2.2], right=(1, 4)),
        pdf.text("\n".join([software, *inputs]), "small"),
    ]
    return [pdf.KeepTogether(parts)]


def _setting_cells(analysis: Analysis) -> list[list[pdf.Cell]]:
    """The sections that bear on this kind of input, each under its title."""
    kinds = {input_kind(recording) for recording in analysis.recordings}
    cells: list[list[pdf.Cell]] = []
    for section, rows in groupby(setting_rows(analysis.settings), lambda row: row.name.partition(".")[0]):
        if kinds & _SECTION_APPLIES_TO.get(section, kinds):
            cells.append([pdf.text(Settings.model_fields[section].title or section, "strong"), ""])
            cells += [[row.title, row.shown + ("" if row.is_default else " (changed)")] for row in rows]
    return cells


def _family_table(family: str, rows: list[list[str]]) -> pdf.Flowable:
    header = [family, "Unit", "Value", "Left", "Right"]
    columns = [at for at in range(len(header)) if at < 2 or any(row[at] for row in rows)]
    cells = [[row[at] for at in columns] for row in rows]
    return pdf.fitted_table([header[at] for at in columns], cells, right=range(2, len(columns)))


def _cells(analysis: Analysis, row: FeatureRow) -> list[str]:
    texts = [value_text(analysis.values[name], row.unit) for name in row.names]
    return [row.label, row.unit, *([*texts, "", ""] if len(texts) == 1 else ["", *texts])]


def _listed(names: list[str]) -> str:
    rows = feature_rows(names)
    if len(rows) <= _LABELS_LISTED:
        return "; ".join(dict.fromkeys(row.label for row in rows))
    families = dict.fromkeys(row.family for row in rows)
    return f"{counted(len(names), 'measure')} among: {', '.join(families)}"
