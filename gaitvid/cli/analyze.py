"""`gaitvid analyze`: recordings in; tables and reports out."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitvid.cli import options
from gaitvid.cli.console import output, progress_bar, tell
from gaitvid.cli.summary import print_summary
from gaitvid.core.error_log import NUMERIC_ERRORS, log_unexpected
from gaitvid.core.errors import GaitvidError, UsageError
from gaitvid.core.files import input_name, spare_inputs

if TYPE_CHECKING:
    from gaitvid.analysis.results import Analysis

FEATURES_FILE = "features.csv"
_MOST_FULL_SUMMARIES = 3
_SURROGATES = 39  # the fewest that can reach p = 0.05

Writer = Callable[["Analysis", Path], None]


def analyze(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Videos, a folder of them, or other tools' files."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    height: options.Height = None,
    settings_file: options.SettingsFile = None,
    person: options.Person = None,
    edits_file: options.EditsFile = None,
    surrogates: Annotated[
        bool,
        typer.Option("--surrogates", help="Test each chaos descriptor against surrogate signals (slow)."),
    ] = False,
    report: Annotated[bool, typer.Option(help="Write report.pdf.")] = True,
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
    """Measure each recording, and write its angles, events, strides, features and report."""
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
        chaos={"surrogates": _SURROGATES if surrogates else None},
    )
    paths = _expanded(inputs)
    if edits_file and len(paths) > 1:
        raise UsageError(
            "--edits corrects one recording. Give one input, or keep each file's corrections beside it."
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
    if not analyze_all(paths, out, job, partial(_write, report=report, age=age, comment=comment)):
        raise typer.Exit(1)


def _write(
    analysis: "Analysis",
    folder: Path,
    report: bool = True,
    age: float | None = None,
    comment: str | None = None,
) -> None:
    from gaitvid.report.outputs import write_data_files, write_outputs

    if report:
        write_outputs(analysis, folder, options.chosen_notes(analysis, age, comment))
    else:
        write_data_files(analysis, folder)


def analyze_all(paths: list[Path], out: Path, job: options.Job, write: Writer = _write) -> bool:
    """Do every input that can be done, and say whether that was all of them."""
    from gaitvid.report.outputs import write_feature_table
    from gaitvid.report.tables import feature_row

    _prepare_folder(out)
    table = spare_inputs(out / FEATURES_FILE, paths)
    features = {}
    try:
        for path, name in zip(paths, distinct_names(paths), strict=True):
            if analysis := _analyze_one(path, out / name, job, write, paths):
                features[name] = feature_row(analysis)
                _show(analysis, brief=len(paths) > _MOST_FULL_SUMMARIES)
    finally:
        if features:
            write_feature_table(features, table)
            output().print(f"Results of {len(features)} of {len(paths)} inputs are in {out}", soft_wrap=True)
    return len(features) == len(paths)


def _analyze_one(
    path: Path, folder: Path, job: options.Job, write: Writer, inputs: list[Path]
) -> "Analysis | None":
    try:
        for table in ("angles.csv", "events.csv", "strides.csv"):
            spare_inputs(folder / table, inputs)
        with progress_bar(path.name) as progress:
            analysis = replace(job(path, progress), name=folder.name)
            progress("Writing", 1.0)
            write(analysis, folder)
    except UsageError:
        raise
    except GaitvidError as error:
        tell(str(error))
        return None
    except NUMERIC_ERRORS as error:
        tell(f"{path}: {log_unexpected(error)}")
        return None
    return analysis


def _show(analysis: "Analysis", brief: bool) -> None:
    if brief:
        output().print(f"{analysis.name}: quality {analysis.quality.verdict}", *analysis.warnings, sep="\n  ")
    else:
        print_summary(analysis)


def _prepare_folder(out: Path) -> None:
    """Fail now rather than after minutes of tracking."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GaitvidError(
            f"Cannot make the folder {out}: {error.strerror}. Choose another with --out."
        ) from error


def _expanded(inputs: list[Path]) -> list[Path]:
    """A folder with videos stands for them. Any other folder is one recording, as OpenPose writes it."""
    from gaitvid.formats.keypoints.openpose import is_openpose_folder
    from gaitvid.video.probe import VIDEO_SUFFIXES

    paths = []
    for path in inputs:
        children = sorted(path.glob("[!.]*")) if path.is_dir() else []
        videos = [child for child in children if child.suffix.lower() in VIDEO_SUFFIXES]
        paths += videos if videos and not is_openpose_folder(path) else [path]
    return list(dict.fromkeys(paths))


def distinct_names(paths: list[Path]) -> list[str]:
    """Each input's stem. A repeated one gets a number, in any letter case, since Windows ignores that."""
    stems = [input_name(path).rstrip(". ") or "recording" for path in paths]
    reserved, taken = {stem.casefold() for stem in stems}, {FEATURES_FILE}
    names = []
    for path, stem in zip(paths, stems, strict=True):
        name, number = stem, 1
        while name.casefold() in taken or (number > 1 and name.casefold() in reserved):
            number += 1
            name = f"{stem}_{number}"
        if number > 1:
            tell(f"{path} has the name of an earlier input, so its results are called {name}.")
        taken.add(name.casefold())
        names.append(name)
    return names
