"""`gaitvid export`: one recording for other programs, or as a video to show."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitvid.cli import options
from gaitvid.cli.console import output, progress_bar, tell
from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.files import spare_inputs

if TYPE_CHECKING:
    from gaitvid.analysis.results import Analysis
    from gaitvid.analysis.saved import Notes


class Shown(StrEnum):
    BLURRED = "blurred"
    SKELETON = "skeleton"
    UNBLURRED = "unblurred"


def export(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A video, or another tool's file.")],
    out: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE", help="A file to write: .xlsx, .trc, .mot, .mp4 or .pdf. May be repeated."
        ),
    ],
    picture: Annotated[
        Shown,
        typer.Option(
            help="What an .mp4 shows: the body with all faces blurred, the skeleton alone, or everything."
        ),
    ] = Shown.BLURRED,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")] = False,
    height: options.Height = None,
    settings_file: options.SettingsFile = None,
    person: options.Person = None,
    edits_file: options.EditsFile = None,
    start: options.Start = None,
    end: options.End = None,
    rotate: options.Rotate = None,
    capture_fps: options.CaptureFps = None,
    network: options.Network = None,
    rate: options.Rate = None,
    markers: options.Markers = None,
    side: options.SideOfPoints = None,
    picture_size: options.PictureSize = None,
    labelled_events: options.LabelledEvents = False,
    age: options.Age = None,
    comment: options.Comment = None,
) -> None:
    """Write a recording as an Excel workbook, TRC, MOT, PDF report, or video with its skeleton."""
    _check_targets(out, source, overwrite)
    settings = options.chosen_settings(
        settings_file,
        pose={"network": network and str(network)},
        imports={
            "rate_hz": rate,
            "markers": options.marker_map(markers),
            "side": side,
            "picture_size": picture_size,
            "labelled_events": labelled_events or None,
        },
    )
    job = options.analysis_job(
        height,
        settings,
        edits_file,
        person,
        start_s=start,
        end_s=end,
        rotate_deg=rotate,
        capture_fps=capture_fps,
    )
    with progress_bar(source.name) as progress:
        analysis = job(source, progress)
    for warning in analysis.warnings:
        tell(warning)
    notes = options.chosen_notes(analysis, age, comment)
    written = [_write(analysis, target, picture, notes) for target in out]
    if not all(written):
        raise typer.Exit(1)


def _check_targets(targets: list[Path], source: Path, overwrite: bool) -> None:
    """Fail now rather than after minutes of tracking."""
    from gaitvid.report.exports import export_suffix

    for target in targets:
        export_suffix(target)
        spare_inputs(target, [source])
        # An .mp4, .trc or .mot that is there already may be another recording.
        if target.exists() and not overwrite:
            raise GaitvidError(f"{target} exists. Choose another name, or add --overwrite.")


def _write(analysis: "Analysis", target: Path, picture: Shown, notes: "Notes") -> bool:
    from gaitvid.report import exports

    try:
        with progress_bar(target.name) as progress:
            exports.export(analysis, target, picture=picture.value, notes=notes, progress=progress)
    except InputError as error:
        tell(f"{target} was not written. {error}")
        return False
    output().print(f"Wrote {target}", soft_wrap=True)
    return True
