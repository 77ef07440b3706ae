"""Kinovea's tracked points as a Tracking, or its tracked angles as an AngleRecord."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import Floats
from gaitvid.formats.body_points import Marker, from_tracks, leg_of, locate, whole_legs
from gaitvid.formats.clock import check_times, required_rate, unrounded
from gaitvid.formats.keypoints.kinovea_angles import from_drawn_angles
from gaitvid.formats.keypoints.kinovea_layouts import Drawing
from gaitvid.formats.limits import check_table_size
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.units import SECONDS

_ANGLE_KEYS = {"o", "a", "b"}


def from_drawings(path: Path, drawings: list[Drawing], settings: ImportSettings) -> Tracking | AngleRecord:
    drawings = [drawing for drawing in drawings if len(drawing.time) and drawing.points]
    if not drawings:
        raise InputError(f"{path} has no trajectories. Track the points in Kinovea, then export again.")
    time, rows = _common_clock(path, drawings)
    seconds, warnings = _seconds_per_unit(path, time, drawings[0].time_unit, settings)
    check_times(path, time * seconds)
    time_s = unrounded(time * seconds)
    warnings += _check_origins(path, drawings)
    tracks, angles = [], {}
    for drawing, at in zip(drawings, rows, strict=True):
        points = {key: _on_rows(xy, at, len(time)) for key, xy in drawing.points.items()}
        if set(points) == _ANGLE_KEYS:
            angles[drawing.name] = _turn_deg(points["a"] - points["o"], points["b"] - points["o"])
        else:
            tracks += [Marker(drawing.name if len(points) == 1 else key, xy) for key, xy in points.items()]
    sites = locate(tracks, settings.markers)
    source: Tracking | AngleRecord
    if angles and not whole_legs(sites) and leg_of(sites, None) is None:
        source = from_drawn_angles(path, time_s, angles, settings)
    else:
        source = from_tracks(path, "Kinovea", time_s, tracks, drawings[0].length_unit, settings)
    return replace(source, warnings=warnings + source.warnings)


def _common_clock(path: Path, drawings: list[Drawing]) -> tuple[Floats, list[np.ndarray]]:
    """Every time that any drawing has, and each drawing's rows among them."""
    for drawing in drawings:
        steps = np.diff(drawing.time)
        # Kinovea repeats a time now and then; many repeats mean that the frames are faster than its clock.
        if (
            not np.isfinite(drawing.time).all()
            or (steps < 0).any()
            or (steps == 0).sum() > 1 + len(steps) / 50
        ):
            raise InputError(
                f'In {path}, the times of "{drawing.name}" are missing, repeated or out of order. Set '
                "Kinovea's time format to milliseconds and export again."
            )
    time = np.unique(np.concatenate([drawing.time for drawing in drawings]))
    check_table_size(path, len(time), 2 * sum(len(drawing.points) for drawing in drawings))
    return time, [np.searchsorted(time, drawing.time) for drawing in drawings]


def _seconds_per_unit(
    path: Path, time: Floats, unit: str, settings: ImportSettings
) -> tuple[float, tuple[str, ...]]:
    """Kinovea writes seconds, milliseconds or frames as the user prefers, and not always says which."""
    if unit in SECONDS:
        return SECONDS[unit], ()
    step = float(np.median(np.diff(time))) if len(time) > 1 else 0.0
    if unit.startswith("f") or (not unit and step == 1):
        return 1 / required_rate(path, settings, "Kinovea's frame numbers"), ()
    if not unit and step <= 0.2 and not (time[0] == 0 and time[-1] == 1):
        return 1.0, ()
    if not unit and 4 <= step <= 100:
        return 0.001, (
            f"{path.name} states no unit of time; its steps of {step:g} are read as milliseconds.",
        )
    raise InputError(
        f"{path} has no clear unit of time. Set Kinovea's time format to milliseconds and export again."
    )


def _check_origins(path: Path, drawings: list[Drawing]) -> tuple[str, ...]:
    """Old versions count each track's time from its own start, and without an origin its position too."""
    starts = [xy[0] for drawing in drawings for xy in drawing.points.values()]
    if len(starts) > 1 and not np.any(starts):
        raise InputError(
            f"Every track in {path} starts at (0, 0), so their places on the body are lost. Set the origin "
            "of the coordinate system in Kinovea and export again."
        )
    if drawings[0].own_clock and len({drawing.time[-1] for drawing in drawings}) > 1:
        return (
            f"The tracks in {path.name} differ in length and each has its own clock. The angles are right "
            "only if all were started on the same frame.",
        )
    return ()


def _on_rows(xy: Floats, rows: np.ndarray, count: int) -> Floats:
    """A time with two positions gets neither."""
    placed = np.full((count, 2), np.nan)
    placed[rows] = xy
    placed[np.bincount(rows, minlength=count) > 1] = np.nan
    return placed


def _turn_deg(first: Floats, second: Floats) -> Floats:
    return np.degrees(np.arctan2(second[:, 1], second[:, 0]) - np.arctan2(first[:, 1], first[:, 0]))
