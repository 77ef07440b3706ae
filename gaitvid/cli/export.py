"""`gaitvid export`: one recording for other programs, or as a video to show."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from gaitvid.cli import options
from gaitvid.cli.console import output, progress_bar, tell
from gaitvid.core.errors import GaitvidError, InputError, UsageError

if TYPE_CHECKING:
    from gaitvid.analysis.results import Analysis
    from gaitvid.report.overlay.video import Mode

_SUFFIXES = (".xlsx", ".trc", ".mot", ".mp4", ".pdf")


class Picture(StrEnum):
    BLURRED = "blurred"
    SKELETON = "skeleton"
    UNBLURRED = "unblurred"


def export(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A video, or another tool's file.")],
    out: Annotated[
        list[Path],
        typer.Option(metavar="FILE", help=f"A file to write: {', '.join(_SUFFIXES)}. May be repeated."),
    ],
    picture: Annotated[
        Picture,
        typer.Option(
            help="What an .mp4 shows: the body with all faces blurred, the skeleton alone, or everything."
        ),
    ] = Picture.BLURRED,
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
) -> None:
    """Write a recording as an Excel workbook, TRC, MOT, PDF report, or video with its skeleton."""
    from gaitvid.analysis import pipeline

    _check_targets(out, source, overwrite)
    settings = options.chosen_settings(
        settings_file,
        video={"start_s": start, "end_s": end, "rotate_deg": rotate, "capture_fps": capture_fps},
        pose={"network": network and str(network)},
        imports={"rate_hz": rate, "markers": options.marker_map(markers), "side": side},
    )
    edits = options.chosen_edits(source, edits_file, person)
    with progress_bar(source.name) as progress:
        analysis = pipeline.analyze(source, height, settings, edits, progress)
    for warning in analysis.warnings:
        tell(warning)
    written = [_write(analysis, target, picture) for target in out]
    if not all(written):
        raise typer.Exit(1)


def _check_targets(targets: list[Path], source: Path, overwrite: bool) -> None:
    """Fail now rather than after minutes of tracking."""
    from gaitvid.report.targets import spare_inputs

    for target in targets:
        if target.suffix.lower() not in _SUFFIXES:
            raise UsageError(
                f"Cannot tell what to write as {target}. End its name in {', '.join(_SUFFIXES)}."
            )
        spare_inputs(target, [source])
        # An .mp4, .trc or .mot that is there already may be another recording.
        if target.exists() and not overwrite:
            raise GaitvidError(f"{target} exists. Choose another name, or add --overwrite.")


def _write(analysis: "Analysis", target: Path, picture: Picture) -> bool:
    from gaitvid.report import exports
    from gaitvid.report.patient.report import write_patient_report

    writers = {".xlsx": exports.export_workbook, ".trc": exports.export_trc, ".mot": exports.export_mot}
    try:
        if target.suffix.lower() == ".mp4":
            _write_video(analysis, target, picture)
        elif target.suffix.lower() == ".pdf":
            write_patient_report(analysis, target)
        else:
            writers[target.suffix.lower()](analysis, target)
    except InputError as error:
        tell(f"{target} was not written. {error}")
        return False
    output().print(f"Wrote {target}", soft_wrap=True)
    return True


def _write_video(analysis: "Analysis", target: Path, picture: Picture) -> None:
    from gaitvid.report.overlay.video import write_overlay

    mode = picture.value if analysis.recordings[0].is_video else Picture.SKELETON.value
    with progress_bar(target.name) as progress:
        write_overlay(analysis, target, cast("Mode", mode), progress)
