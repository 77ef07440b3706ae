"""The `gaitvid study` commands that show, check or write out a study."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from gaitvid.cli import study_options as shared
from gaitvid.cli.console import progress_bar, tell
from gaitvid.core.errors import InputError, UsageError


class Rows(StrEnum):
    RECORDINGS = "recordings"
    VISITS = "visits"
    PARTICIPANTS = "participants"


class State(StrEnum):
    DONE = "done"
    STALE = "stale"
    WAITING = "waiting"
    FAILED = "failed"
    EXCLUDED = "excluded"
    EMPTY = "empty"


def status(folder: shared.Folder, as_json: shared.AsJson = False) -> None:
    """Count what is done, stale, waiting and failed."""
    from gaitvid.cli.study_text import print_json, show_summary, summary

    (print_json if as_json else show_summary)(summary(shared.open_study(folder)))


def list_rows(
    folder: shared.Folder,
    what: Annotated[Rows, typer.Argument(help="What to list.")] = Rows.RECORDINGS,
    state: Annotated[State | None, typer.Option("--status", help="Only those in this state.")] = None,
    as_json: shared.AsJson = False,
) -> None:
    """List the recordings, visits or participants."""
    from gaitvid.cli.study_text import LIST_COLUMNS, print_json, show_table

    if state and what is Rows.PARTICIPANTS:
        raise UsageError("Participants have no status. List visits or recordings with --status.")
    rows: list[Any] = getattr(shared.open_study(folder), what.value)()
    rows = [row for row in rows if state is None or row.status == state.value]
    if as_json:
        print_json({what.value: [vars(row) for row in rows]})
    else:
        columns = LIST_COLUMNS[what.value]
        show_table(columns, ([getattr(row, name) for name in columns] for row in rows))


def report(
    folder: shared.Folder,
    code: shared.Code,
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE.pdf", help="The file, or a folder for it.")
    ] = Path(),
    visit: Annotated[
        str | None, typer.Option("--visit", metavar="NAME", help="By default the latest.")
    ] = None,
    model: Annotated[
        Path | None,
        typer.Option("--model", metavar="MODEL.json", help="The staging model; by default the study's own."),
    ] = None,
    comment: Annotated[
        str | None, typer.Option("--comment", metavar="TEXT", help="Your comment; it is kept with the visit.")
    ] = None,
) -> None:
    """Write the report on a participant's visit, with follow-up and, given a model, a stage estimate."""
    from gaitvid import write_visit_report
    from gaitvid.cli.study_text import say
    from gaitvid.cohort import load_model
    from gaitvid.core.files import spare_inputs

    study = shared.open_study(folder)
    recorded = [state for state in shared.find_visits(study, code, visit) if state.status != "empty"]
    if not recorded:
        raise InputError(f"{code} has no recording there. Add one with `gaitvid study add`.")
    chosen = recorded[-1]
    if out.suffix.lower() != ".pdf":
        out /= re.sub(r"[^\w-]+", "_", f"report-{chosen.participant}-{chosen.name}") + ".pdf"
    if comment is not None:
        with study.undoable():
            study.update_visit(chosen.id, comment=comment)
    target = spare_inputs(out, [model] if model else [])
    write_visit_report(study, chosen.id, target, load_model(model) if model else None, comment)
    say(f"The report on {chosen.title} is {target}.")


def export(
    folder: shared.Folder,
    out: Annotated[
        Path,
        typer.Option(
            "--out", metavar="DIR", help="A folder for all tables, FILE.xlsx, or FILE.csv for the features."
        ),
    ],
    skip_stale: Annotated[
        bool, typer.Option("--skip-stale", help="Leave stale results out, and go on.")
    ] = False,
) -> None:
    """Write tidy tables. For an anonymised export without file names or dates, see `study share`."""
    from gaitvid.cli.study_text import say
    from gaitvid.study.export import export_study

    study = shared.open_study(folder)
    say(*(f"Wrote {path}." for path in export_study(study, out, skip_stale)))
    for note in study.left_out():
        tell(f"In a comparison: {note}")


def share(
    folder: shared.Folder,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="A new folder.")],
    keep_codes: Annotated[bool, typer.Option("--keep-codes", help="Keep the participants' codes.")] = False,
    keep_columns: Annotated[
        list[str] | None,
        typer.Option(
            "--keep-column", metavar="NAME", help="Copy a column of yours, or group, as written. Repeatable."
        ),
    ] = None,
    key: Annotated[
        Path | None,
        typer.Option("--key", metavar="FILE.csv", help="Write who has which new code, for yourself."),
    ] = None,
) -> None:
    """Export a copy of the study, and its tables, without images, file names, dates or free text."""
    from gaitvid.cli.study_text import say
    from gaitvid.study import counted, share_study

    study, kept = shared.open_study(folder), keep_columns or ()
    with progress_bar("Sharing") as progress:
        report = share_study(study, out, progress, keep_codes=keep_codes, keep_columns=kept, key=key)
    say(f"Wrote {counted(report.visits, 'visit')} of {counted(len(report.codes), 'participant')} to {out}.")
    if report.dropped_columns:
        say(f"Left out your columns {', '.join(report.dropped_columns)}; --keep-column keeps one.")
    say(
        *report.left_out,
        "The copy is coded, not anonymous: gait, age and height can still single a person out.",
    )


def check(
    folder: shared.Folder,
    clean: Annotated[
        bool, typer.Option("--clean", help="Delete landmark files that no recording uses.")
    ] = False,
) -> None:
    """Verify the database and every stored landmark file, and look for orphan files."""
    from gaitvid.cli.study_text import say
    from gaitvid.study import check_study, counted, delete_orphans

    study = shared.open_study(folder)
    if clean:
        say(f"Deleted {counted(delete_orphans(study), 'orphan file')}.")
    with progress_bar("Checking") as progress:
        problems = check_study(study, progress)
    for problem in problems:
        tell(problem)
    if problems:
        raise typer.Exit(1)
    say("The study is whole.")
