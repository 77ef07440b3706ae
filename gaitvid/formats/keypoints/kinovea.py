"""Kinovea's tracked points as a Tracking, or its tracked angles as an AngleRecord.

An angle's zero and sign depend on how it was drawn, so both come from the walk.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import Floats
from gaitvid.formats.body_points import Marker, find_angle, from_tracks, leg_of, locate, whole_legs
from gaitvid.formats.clock import check_times, required_rate, unrounded
from gaitvid.formats.keypoints.kinovea_layouts import Drawing
from gaitvid.formats.limits import check_table_size
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import measured, table_times, time_column
from gaitvid.formats.tables.cells import listed
from gaitvid.formats.tables.reader import Table
from gaitvid.formats.tables.units import SECONDS

_DEFAULT_NAME = re.compile(r"[^\W\d]+ \d+")
# The lowest and highest angle of any walk, and the least range, in degrees.
_PLAUSIBLE = {"hip": (-50, 75, 5), "knee": (-25, 110, 10), "ankle": (-60, 45, 4)}

_ANGLE_KEYS = {"o", "a", "b"}


def read_angle_plot(table: Table, settings: ImportSettings) -> AngleRecord | None:
    """The export of Kinovea's angular kinematics: `Time (ms)`, then a column under each angle's bare name."""
    time = time_column(table)
    others = [name for name in table.columns if name != time]
    is_mapped = any(settings.markers.get(name, "").endswith("_angle") for name in others)
    is_kinovea = (
        time == table.columns[0] and time.lower().endswith("(ms)") and not any(map(table.unit, others))
    )
    has_angles = any(find_angle(name, settings.markers) or _DEFAULT_NAME.fullmatch(name) for name in others)
    if not has_angles or not (is_mapped or is_kinovea) or table.get("pass"):
        return None
    time_s = table_times(table, settings)
    check_times(table.path, time_s, list(table.lines))
    drawn = {
        name: measured(table, name)
        for name in others
        if table.is_numeric(name) or find_angle(name, settings.markers)
    }
    record = from_drawn_angles(table.path, unrounded(time_s), drawn, settings)
    return replace(record, warnings=table.warnings + record.warnings)


def from_drawn_angles(
    path: Path, time_s: Floats, drawn: Mapping[str, Floats], settings: ImportSettings
) -> AngleRecord:
    """Convert angles in degrees, by label, to gaitvid's convention; a warning states each conversion."""
    labels = _joint_labels(path, drawn, settings)
    angles: dict[str, Floats] = {}
    warnings = []
    # A knee comes before its hip, whose sign it tells.
    for name, label in sorted(labels.items(), key=lambda pair: not pair[0].endswith("knee")):
        side, joint = name.split("_")
        zero, values = _about_zero(drawn[label], joint)
        sign = _flexion_sign(joint, zero, values, time_s, angles.get(f"{side}_knee"))
        angles[name] = sign * values
        _check_plausible(path, label, joint, angles[name])
        note = f'In {path.name}, "{label}" is read as the {side} {joint}, neutral at {zero:g} degrees and '
        note += f"{'growing' if sign > 0 else 'falling'} with {'dorsi' if joint == 'ankle' else ''}flexion."
        if joint == "hip" and zero == 180:
            note += " If it is drawn against the trunk, it includes the trunk's lean."
        warnings.append(note)
    return AngleRecord(time_s, angles, warnings=tuple(warnings))


def _joint_labels(path: Path, drawn: Mapping[str, Floats], settings: ImportSettings) -> dict[str, str]:
    labels: dict[str, str] = {}
    for label, values in drawn.items():
        site = find_angle(label, settings.markers)
        if site is None or np.isfinite(values).sum() < 3:
            continue
        side = site.side or settings.side
        if side is None:
            raise InputError(
                f'In {path}, the angle "{label}" does not say which leg it is. Give it with --side.'
            )
        if (other := labels.setdefault(f"{side}_{site.name}", label)) != label:
            raise InputError(
                f'In {path}, "{other}" and "{label}" are the same joint. Add --marker "{label}=ignore".'
            )
    if not labels:
        raise InputError(
            f"{path} has no angle known as a hip, knee or ankle; it has: {listed(list(drawn))}. Say which is "
            "which with --marker NAME=left_knee_angle and so on."
        )
    return labels


def _about_zero(values: Floats, joint: str) -> tuple[float, Floats]:
    """The drawn value of the neutral joint, and the signed difference from it."""
    middle = np.angle(np.nansum(np.exp(1j * np.radians(values))), deg=True)
    spacing = 90 if joint == "ankle" else 180
    zero = round(middle / spacing) * spacing
    return (abs(zero) if abs(zero) == 180 else zero), (values - zero + 180) % 360 - 180


def _flexion_sign(joint: str, zero: float, values: Floats, time_s: Floats, knee: Floats | None) -> int:
    if joint == "knee":
        return 1 if np.nanpercentile(values, [5, 95]).sum() > 0 else -1
    if joint == "ankle":
        # The angle between shank and foot closes in dorsiflexion. One that is already about zero is kept.
        return -1 if zero == 90 else 1
    speed = np.gradient(values, time_s)
    # The hip flexes while the knee is bent in swing, and it flexes faster than it extends.
    weight = speed**2 if knee is None else knee - np.nanmean(knee)
    return 1 if np.nansum(speed * weight) > 0 else -1


def _check_plausible(path: Path, label: str, joint: str, values: Floats) -> None:
    low, high = np.nanpercentile(values, [2, 98])
    lowest, highest, least_range = _PLAUSIBLE[joint]
    if low < lowest or high > highest or high - low < least_range:
        raise InputError(
            f'In {path}, "{label}" would be a {joint} angle from {low:.0f} to {high:.0f} degrees, which is '
            "not walking in one direction. Export angles in degrees, one pass a file, or the trajectories."
        )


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
