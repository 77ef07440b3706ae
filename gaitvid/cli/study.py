"""`gaitvid study`: a lab's participants, visits and recordings in one folder."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gaitvid.cli import options, study_changes, study_outputs
from gaitvid.cli import study_options as shared
from gaitvid.cli.console import progress_bar, tell
from gaitvid.core.errors import InputError, UsageError

app = typer.Typer(
    no_args_is_help=True,
    help="Keep participants, visits and recordings in one folder: create, add, import, run, then compare.",
)


class Dates(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


class Sites(StrEnum):
    APART = "apart"
    TOGETHER = "together"


class NewDates(StrEnum):
    CORRECT = "correct"
    ADD = "add"


@app.command()
def create(
    folder: shared.Folder,
    settings: options.SettingsFile = None,
) -> None:
    """Start a study in a new folder."""
    from gaitvid.analysis.settings import load_settings
    from gaitvid.cli.study_text import say
    from gaitvid.study.study import Study

    Study.create(folder, load_settings(settings) if settings else None)
    say(f"Created the study {folder}. Next: `gaitvid study import` and `gaitvid study add`, in either order.")


@app.command()
def add(
    folder: shared.Folder,
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="Videos, other recordings, or folders.")
    ],
    participant: shared.ParticipantOption = None,
    visit: shared.VisitOption = None,
    pattern: shared.PatternOption = None,
    dry_run: shared.DryRun = False,
    start: options.Start = None,
    end: options.End = None,
    rotate: options.Rotate = None,
    capture_fps: options.CaptureFps = None,
) -> None:
    """Add recordings. They stay where they are, and go to the participant whose code is in their name."""
    from gaitvid.cli.study_text import show_added
    from gaitvid.study.intake.files import add_files

    video = shared.given(start_s=start, end_s=end, rotate_deg=rotate, capture_fps=capture_fps)
    whose = shared.given(participant=participant, visit=visit, pattern=pattern)
    with progress_bar("Adding") as progress:
        report = add_files(shared.open_study(folder), inputs, progress, video=video, dry_run=dry_run, **whose)
    show_added(report, dry_run)
    if report.failed:
        raise typer.Exit(1)
    if not (report.added or report.known or report.withdrawn):
        raise InputError(f"There is no recording in {', '.join(map(str, inputs))}. Check the folder.")


@app.command("import")
def import_(
    folder: shared.Folder,
    path: Annotated[
        Path, typer.Argument(metavar="SHEET", help="CSV or Excel; a row a person, visit or file.")
    ],
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="DETAIL=COLUMN",
            help="Which column is the participant, visit, date, age, birth_date, sex, height, group, "
            "stage, updrs, medication, site or file, where its header does not tell. Repeatable.",
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    dates: Annotated[
        Dates | None, typer.Option("--dates", help="Whether 01/02/2024 has the day first.")
    ] = None,
    sites: Annotated[
        Sites | None, typer.Option("--sites", help="Whether one code at two sites is two people or one.")
    ] = None,
    new_dates: Annotated[
        NewDates | None,
        typer.Option("--new-dates", help="Whether a date near a stored visit's corrects it or adds a visit."),
    ] = None,
    skip: Annotated[
        list[str] | None,
        typer.Option("--skip-column", metavar="NAME", help="Leave a column out. Repeatable."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option("--keep-column", metavar="NAME", help="Keep a column as your own. Repeatable."),
    ] = None,
    dry_run: shared.DryRun = False,
) -> None:
    """Add or update participants and visits from the participant sheet. Further columns are kept."""
    from gaitvid.cli.study_text import show_imported
    from gaitvid.study.intake.sheet import import_sheet

    study, chosen = shared.open_study(folder), shared.pairs(columns, "stage=HY")
    said = shared.given(dates=dates, sites=sites, new_dates=new_dates, skip=skip, keep=keep)
    report = import_sheet(study, path, columns=chosen, sheet=sheet, dry_run=dry_run, **said)
    show_imported(report, dry_run)


@app.command()
def run(
    folder: shared.Folder,
    inputs: Annotated[
        list[Path] | None, typer.Argument(metavar="[INPUT...]", help="Add these first.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option("--workers", min=1, metavar="N", help="Cores to use; by default all.")
    ] = None,
    skip_failed: Annotated[
        bool, typer.Option("--skip-failed", help="Do not try failed recordings again.")
    ] = False,
    redo: Annotated[bool, typer.Option("--redo", help="Analyse current results again too.")] = False,
    retrack: Annotated[
        bool, typer.Option("--retrack", help="Renew what another tracker or release read. Corrections stay.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    send_files: Annotated[
        bool, typer.Option("--send-files", help="Send the videos to a cluster that does not share your disk.")
    ] = False,
) -> None:
    """Track and analyse whatever is new or stale. Stop it at any time; it resumes where it was."""
    from gaitvid.cli.study_text import say, show_added, show_summary, summary
    from gaitvid.study import add_files, counted, run_batch, to_track_again

    if send_files and not scheduler:
        raise UsageError("--send-files is for a cluster. Give its address with --scheduler.")
    study, not_added = shared.open_study(folder), False
    if inputs:
        with progress_bar("Adding") as progress:
            added = add_files(study, inputs, progress)
        show_added(added, dry_run=False)
        not_added = bool(added.failed)
    if not study.recordings():
        raise InputError(f"The study {folder} has no recordings. Add some with `gaitvid study add`.")
    again, away = to_track_again(study, other_files=True) if retrack else ([], [])
    for clip in away:
        tell(f"Warning: {clip.name} keeps its landmarks, as its file is not at hand.")
    ids = [clip.id for clip in again]
    where = shared.given(workers=workers, scheduler=scheduler, send_files=send_files)
    with progress_bar("Processing") as progress:
        report = run_batch(study, progress, retry_failed=not skip_failed, redo=redo, retrack=ids, **where)
    say(f"Read {counted(report.loaded, 'recording')} and analysed {counted(report.analysed, 'visit')}.")
    show_summary(summary(study))
    for clip in report.failed:
        tell(clip.message if clip.name in clip.message else f"{clip.name}: {clip.message}")
    if report.failed or not_added:
        raise typer.Exit(1)


app.command()(study_outputs.status)
app.command("list")(study_outputs.list_rows)
app.command()(study_outputs.report)
app.command()(study_outputs.export)
app.command()(study_outputs.share)
app.command()(study_changes.assign)
app.command("set")(study_changes.set_details)
app.command()(study_changes.recording)
app.command()(study_changes.settings)
app.command()(study_changes.relink)
app.command()(study_changes.remove)
app.command()(study_changes.withdraw)
app.command()(study_changes.undo)
app.command()(study_changes.redo)
app.command()(study_outputs.check)
