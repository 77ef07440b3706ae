"""Angles drawn on a video. Their zero and sign depend on how they were drawn, so both come from the walk."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import Floats
from gaitvid.formats.clock import check_times, unrounded
from gaitvid.formats.grid import listed
from gaitvid.formats.marker_names import find_angle
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import measured, table_times, time_column
from gaitvid.formats.table import Table

_DEFAULT_NAME = re.compile(r"[^\W\d]+ \d+")
# The lowest and highest angle of any walk, and the least range, in degrees.
_PLAUSIBLE = {"hip": (-50, 75, 5), "knee": (-25, 110, 10), "ankle": (-60, 45, 4)}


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
