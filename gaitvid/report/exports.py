"""An analysis as a file of the kind that its name asks for: a workbook, TRC, MOT, report or video."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from gaitvid.analysis.results import Analysis
from gaitvid.analysis.saved import Notes
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.files import spare_inputs
from gaitvid.core.landmarks import Point
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Progress, no_progress
from gaitvid.formats.mocap.opensim import write_mot, write_trc
from gaitvid.formats.tables.writer import write_workbook
from gaitvid.kinematics.walk import Pass, Walk
from gaitvid.report import tables
from gaitvid.report.provenance import (
    RESEARCH_AID,
    hand_corrections,
    input_kind,
    quality_figures,
    setting_rows,
    tracking_facts,
)
from gaitvid.report.targets import inputs_of
from gaitvid.report.versions import versions

SUFFIXES = (".xlsx", ".trc", ".mot", ".mp4", ".pdf")
_SOLES = [Point.LEFT_HEEL, Point.RIGHT_HEEL, Point.LEFT_TOE, Point.RIGHT_TOE]


def export(
    analysis: Analysis,
    path: Path | str,
    *,
    picture: Literal["blurred", "skeleton", "unblurred"] = "blurred",
    notes: Notes | None = None,
    details: Sequence[tuple[str, str]] = (),
    progress: Progress = no_progress,
) -> None:
    """Write one file, whole or not at all. The ending of its name says what kind.

    Parameters
    ----------
    analysis : Analysis
    path : path
        `.xlsx`: all tables. `.trc`: body points in metres, and `.mot`: angles in degrees, for OpenSim.
        `.pdf`: the report. `.mp4`: a video with the skeleton. An existing file is replaced; an input never.
    picture : {"blurred", "skeleton", "unblurred"}
        What a video shows: the walker with every face hidden, the skeleton alone, or everything. An input
        without pictures always gives the skeleton.
    notes : Notes, optional
        The age and a comment for the report; by default those that the window saved for the file.
    details : sequence of (label, text)
        Who and when, for the head of the report, such as `[("Participant", "P001")]`.
    progress : callable, optional
        Called with the name of the step and the share done while a video is written.

    Raises
    ------
    InputError
        If the analysis lacks what this kind of file holds.
    UsageError
        If the ending is none of these.

    Examples
    --------
    >>> import gaitvid, os, tempfile
    >>> analysis = gaitvid.analyze("sample_videos/simulated-short.simulated-angles.csv")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gaitvid.export(analysis, f"{folder}/walk.mot")
    ...     os.listdir(folder)
    ['walk.mot']
    """
    suffix = export_suffix(Path(path))
    if suffix == ".mp4":
        from gaitvid.report.overlay.video import write_overlay

        write_overlay(analysis, path, picture if analysis.recordings[0].is_video else "skeleton", progress)
    elif suffix == ".pdf":
        from gaitvid.report.patient.report import write_patient_report

        write_patient_report(analysis, path, details, notes=notes)
    else:
        {".xlsx": export_workbook, ".trc": export_trc, ".mot": export_mot}[suffix](analysis, path)


def export_suffix(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise UsageError(f"Cannot tell what to write as {path}. End its name in {', '.join(SUFFIXES)}.")
    return path.suffix.lower()


def export_workbook(analysis: Analysis, path: Path | str) -> None:
    """One sheet for each table that has rows, after a summary."""
    settings = [
        (row.name, row.title, row.shown, not row.is_default) for row in setting_rows(analysis.settings)
    ]
    sheets = {
        "Summary": pd.DataFrame(_summary(analysis), columns=["item", "content"]),
        "Features": tables.described_features(analysis),
        "Strides": tables.stride_table(analysis),
        "Events": tables.event_table(analysis),
        "Angles": tables.angle_table(analysis),
        "Mean cycles": tables.cycle_table(analysis.walk) if analysis.walk else pd.DataFrame(),
        "Settings": pd.DataFrame(settings, columns=["setting", "title", "value", "changed"]),
    }
    filled = {name: table for name, table in sheets.items() if len(table) and len(table.columns) > 1}
    write_workbook(filled, spare_inputs(path, inputs_of(analysis)))


def export_mot(analysis: Analysis, path: Path | str) -> None:
    """The smoothed joint angles on the input's clock; turns and gaps are NaN."""
    passes = [pass_ for pass_ in _single_walk(analysis).passes if pass_.angles]
    if not passes:
        raise InputError(f"{analysis.name} has no joint angles for a MOT file. Export a workbook instead.")
    angles = {
        name: np.concatenate([pass_.angles.get(name, np.full(len(pass_.time_s), np.nan)) for pass_ in passes])
        for name in {name for pass_ in passes for name in pass_.angles}
    }
    known = {name: values for name, values in angles.items() if np.isfinite(values).any()}
    write_mot(spare_inputs(path, inputs_of(analysis)), _times(passes), known)


def export_trc(analysis: Analysis, path: Path | str) -> None:
    """The body points of the straight passes in metres, in the plane of the walk: X right, Y up, Z zero."""
    walk = _single_walk(analysis)
    passes = [pass_ for pass_ in walk.passes if pass_.points is not None]
    if not passes:
        raise InputError(
            f"{analysis.name} has no body points for a TRC file. Export MOT or a workbook instead."
        )
    if walk.leg_length_m is None:
        raise InputError(
            f"TRC is in metres, and the scale of {analysis.name} is not known. Give the person's height "
            f"with {Remedy.HEIGHT}."
        )
    points = np.concatenate([_in_room(pass_) for pass_ in passes]) * walk.leg_length_m
    markers = {
        _marker_name(point): points[:, point] for point in Point if np.isfinite(points[:, point]).any()
    }
    write_trc(spare_inputs(path, inputs_of(analysis)), _times(passes), markers)


def _single_walk(analysis: Analysis) -> Walk:
    if len(analysis.recordings) > 1:
        raise InputError(
            f"{analysis.name} pools clips that each have their own clock. Export them one by one."
        )
    if analysis.walk is None:
        raise InputError(f"{analysis.name} has neither body points nor angles. Export a workbook instead.")
    return analysis.walk


def _times(passes: list[Pass]) -> Floats:
    return np.concatenate([pass_.time_s for pass_ in passes])


def _in_room(pass_: Pass) -> Floats:
    """In leg lengths, with the floor where the lowest point of the body usually is."""
    assert pass_.points is not None
    x, y = pass_.points[..., 0] * pass_.facing, pass_.points[..., 1]
    lowest = np.fmin.reduce(y[:, _SOLES] if np.isfinite(y[:, _SOLES]).any() else y, axis=1)
    return np.stack([x, y - np.nanmedian(lowest), 0 * x], axis=-1)


def _marker_name(point: Point) -> str:
    """OpenPose's names, which Pose2Sim's and Sports2D's OpenSim models use."""
    side, _, part = point.name.rpartition("_")
    return side[:1] + ("BigToe" if part == "TOE" else part.capitalize())


def _summary(analysis: Analysis) -> list[tuple[str, object]]:
    rows: list[tuple[str, object]] = [("Recording", analysis.name), ("Note", RESEARCH_AID)]
    if analysis.simulated:
        rows.append(("Note", "Simulated data: no real person."))
    rows += [("Height (m)", analysis.height_m), ("Quality", analysis.quality.verdict)]
    rows += [("Which numbers can be used", analysis.usable_line), *tracking_facts(analysis)]
    rows += [("Warning", warning) for warning in analysis.warnings]
    rows += quality_figures(analysis.quality)
    rows += [("Perspective and scale", line) for line in analysis.quality.corrections]
    rows += [
        ("Correction by hand", f"{name}: {found.text} ({found.when})")
        for name, found in hand_corrections(analysis)
    ]
    rows += [
        (f"SHA-256 of {recording.name} ({input_kind(recording)})", recording.sha256)
        for recording in analysis.recordings
    ]
    return rows + [(f"Version of {name}", version) for name, version in versions().items()]
