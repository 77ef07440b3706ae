"""What the `gaitvid study` commands print."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import typer
from rich.cells import cell_len

from gaitvid.cli.console import output, tell
from gaitvid.core.files import to_json
from gaitvid.study.intake.files import AddReport, missing_files
from gaitvid.study.intake.matching import Match
from gaitvid.study.intake.sheet_writer import SheetReport
from gaitvid.study.processing.retracking import tracked_by_another
from gaitvid.study.storage.tables import counted, label_text
from gaitvid.study.study import Study

_SHOWN = 12
_STATUSES = ("done", "stale", "waiting", "failed", "excluded", "empty")
LIST_COLUMNS = {
    "recordings": ("id", "name", "participant", "visit", "status", "quality", "message"),
    "visits": ("participant", "name", "date", "group", "stage", "medication", "status", "quality", "message"),
    "participants": ("code", "age", "sex", "height_m", "birth_date"),
}


def say(*lines: str) -> None:
    if lines:
        output().print("\n".join(lines), soft_wrap=True)


def print_json(content: Any) -> None:
    typer.echo(to_json(content).encode(), nl=False)


def show_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Plain aligned text: rich's tables take seconds for thousands of rows."""
    cells = [list(header), *([label_text(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) + 2 for column in zip(*cells, strict=True)]
    lines = ("".join(c + " " * (w - cell_len(c)) for c, w in zip(row, widths, strict=True)) for row in cells)
    typer.echo("\n".join(line.rstrip() for line in lines))


def show_some(lines: Sequence[str], everything: bool = False) -> None:
    shown = len(lines) if everything else _SHOWN
    say(
        *(f"  {line}" for line in lines[:shown]),
        *[f"  ... and {len(lines) - shown} more."] * (len(lines) > shown),
    )


def show_matches(matches: Sequence[Match], everything: bool) -> None:
    placed = [match for match in matches if match.participant]
    if placed:
        people, visits = {m.participant for m in placed}, {(m.participant, m.visit) for m in placed}
        whose = f"{counted(len(visits), 'visit')} of {counted(len(people), 'participant')}"
        pooled = " The recordings of one visit are analysed together." * (len(placed) > len(visits))
        say(f"Assigned {len(placed)} to {whose}.{pooled}")
        show_some([f"{m.name}: {m.participant}, visit {m.visit}" for m in placed], everything)
    if loose := [match for match in matches if not match.participant]:
        say(f"{len(loose)} without a participant; import the sheet, or use `gaitvid study assign`.")
        show_some([f"{match.name}: {match.reason}" for match in loose], everything)


def show_added(report: AddReport, dry_run: bool) -> None:
    say(f"{'Would add' if dry_run else 'Added'} {counted(len(report.added), 'recording')}.")
    show_matches(report.added, dry_run)
    for title, lines in (
        ("In the study already", report.known),
        ("Not recordings, and skipped", report.skipped),
        ("Consent withdrawn, and skipped", report.withdrawn),
    ):
        if lines:
            say(f"{title}: {len(lines)}.")
            show_some(lines, dry_run)
    for message in (*(f"Warning: {copy}" for copy in report.copies), *report.failed):
        tell(message)


def show_imported(report: SheetReport, dry_run: bool) -> None:
    people = f"{counted(report.participants, 'participant')} ({report.new_participants} new)"
    say(f"{'Would import' if dry_run else 'Imported'} {people} with {counted(report.visits, 'visit')}.")
    say("Columns: " + ", ".join(f"{field} from {column}" for field, column in report.columns.items()) + ".")
    if report.labels:
        say(f"Kept as your own columns: {', '.join(report.labels)}.")
    if report.changes:
        say(f"{counted(len(report.changes), 'stored value')} replaced:")
        show_some(report.changes, dry_run)
    if report.matches:
        say(f"{counted(len(report.matches), 'recording')} had no participant.")
        show_matches(report.matches, dry_run)
    for warning in report.warnings:
        tell(f"Warning: {warning}")


def summary(study: Study) -> dict[str, Any]:
    states = study.states()
    visits = [state.visit for state in states if state.visit.participant is not None]
    return {
        "study": str(study.folder),
        "simulated": study.simulated,
        "participants": len(study.participants()),
        "visits": _counts(visit.status for visit in visits),
        "recordings": _counts(clip.status for state in states for clip in state.clips),
        "quality": dict(Counter(visit.quality for visit in visits if visit.quality)),
        "missing_files": len(missing_files(study)),
        "tracked_by_another": len(tracked_by_another(study)),
        "notes": study.left_out(),
    }


def show_summary(found: dict[str, Any]) -> None:
    say(found["study"] + " (simulated data: no real person)" * found["simulated"])
    say(f"Participants: {found['participants']}")
    for name in ("visits", "recordings", "quality"):
        parts = ", ".join(f"{number} {kind}" for kind, number in found[name].items() if number)
        say(f"{name.capitalize()}: {parts or 'none'}")
    if found["missing_files"]:
        say(f"Files not found: {found['missing_files']}. Their landmarks serve; see `gaitvid study relink`.")
    if older := found["tracked_by_another"]:
        say(
            f"Tracked by another tracker than today's: {counted(older, 'video')}. "
            "`gaitvid study run --retrack` tracks them again, and keeps your corrections."
        )
    if found["notes"]:
        say("In a comparison:")
        show_some(found["notes"], everything=True)


def _counts(statuses: Iterable[str]) -> dict[str, int]:
    return dict.fromkeys(_STATUSES, 0) | Counter(statuses)
