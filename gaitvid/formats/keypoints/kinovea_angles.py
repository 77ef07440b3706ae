"""Angles drawn in Kinovea. Their zero and sign depend on how they were drawn, so both come from the walk.

Its export of positions, speeds and the like has the very headings of its export of angles, and no unit. Only
the curves can tell them apart.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.records import AngleRecord
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats
from gaitvid.formats.body_points import find_angle, find_site
from gaitvid.formats.clock import check_times, unrounded
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import measured, table_times, time_column
from gaitvid.formats.tables.cells import listed
from gaitvid.formats.tables.reader import Table

_DEFAULT_NAME = re.compile(r"[^\W\d]+ \d+")
# The lowest and highest angle of any walk, and the least range, in degrees.
_PLAUSIBLE = {"hip": (-50, 75, 5), "knee": (-25, 110, 10), "ankle": (-60, 45, 4)}
# Its heading of time in all of its languages.
_TIME_HEADING = re.compile(r"(?i)\((ms|мс|毫秒|천분의일초|میلی ثانیه)\)$|^الزمن بالملي ثانية$")
_STEADY_TREND = 0.7  # the share of a curve's variance that a straight line explains
_KNEE_TREND = 0.3  # real knees in 57 clinic clips reach 0.23
_LEAST_WITH_THE_HIP = 0.25
_LEAST_KNEE_SKEW = 0.5
_LEAST_SWING_DEG = 20
_NEAR_STRAIGHT_DEG = 30
_LIKE_CURVES = 0.75


def read_angle_plot(table: Table, settings: ImportSettings) -> AngleRecord | None:
    """The export of Kinovea's angular kinematics: `Time (ms)`, then a column under each angle's bare name."""
    in_ms = next((name for name in table.columns if _TIME_HEADING.search(normalize("NFKC", name))), None)
    time = in_ms or time_column(table)
    others = [name for name in table.columns if name != time]
    is_mapped = any(settings.markers.get(name, "").endswith("_angle") for name in others)
    is_kinovea = in_ms and not any(map(table.unit, others))
    has_angles = any(find_angle(name, settings.markers) or _DEFAULT_NAME.fullmatch(name) for name in others)
    if not has_angles or not (is_mapped or is_kinovea) or table.get("pass"):
        return None
    time_s = measured(table, in_ms) / 1000 if in_ms else table_times(table, settings)
    check_times(table.path, time_s, list(table.lines))
    drawn = {
        name: measured(table, name)
        for name in others
        if table.is_numeric(name) or find_angle(name, settings.markers)
    }
    record = from_drawn_angles(table.path, unrounded(time_s), drawn, settings)
    labels = _joint_labels(table.path, drawn, settings)
    unsure = {name: drawn[label] for name, label in labels.items() if not _is_called_angle(label, settings)}
    for name in unsure:
        if doubt := _doubt(name, unsure[name], record):
            raise InputError(
                f'In {table.path}, "{labels[name]}" may not be a joint angle: {doubt}. '
                "Kinovea exports positions and speeds under the same headings. Export the angles from its "
                f"angular kinematics. If you did, confirm it with {Remedy.MARKER}: "
                f'"{labels[name]}={name}_angle".'
            )
    return replace(record, warnings=table.warnings + record.warnings)


def _is_called_angle(label: str, settings: ImportSettings) -> bool:
    """A trajectory is named after its point alone."""
    site = find_site(label, settings.markers)
    return site is None or site.name.endswith("_given")


def _doubt(name: str, drawn: Floats, record: AngleRecord) -> str | None:
    """Why a curve is not that of its joint in walking."""
    known = np.isfinite(drawn)
    time_s, drawn, angle = record.time_s[known], drawn[known], record.angles[name][known]
    if drawn[0] == 0:
        return "it starts at exactly 0, as a displacement does"
    if drawn.max() > 360 or drawn.min() < -180:
        return "it goes beyond the angles that Kinovea gives, -180 to 360"
    side, joint = name.split("_")
    if _correlation(time_s, angle) ** 2 > (_KNEE_TREND if joint == "knee" else _STEADY_TREND):
        return "it rises or falls throughout, as a position does"
    if joint == "knee":
        return _knee_doubt(drawn, angle, record.angles.get(f"{side}_hip", record.time_s * np.nan)[known])
    return None if f"{side}_knee" in record.angles else "without a knee, nothing tells it from a height"


def _knee_doubt(drawn: Floats, knee: Floats, hip: Floats) -> str | None:
    """A knee's height has a peak in swing too, and in pixels it may well lie about 180."""
    about_zero = abs(np.median(drawn)) < 90
    if abs(_correlation(hip, knee)) > (_LIKE_CURVES if about_zero else 0.92):
        return "it rises and falls with the hip"
    skew = np.mean((knee - knee.mean()) ** 3) / knee.std() ** 3
    if skew < _LEAST_KNEE_SKEW or np.ptp(knee) < _LEAST_SWING_DEG:
        return "it lacks the brief, high peak of a knee in swing"
    if np.isfinite(hip).any() and _correlation(np.gradient(hip), knee) < _LEAST_WITH_THE_HIP:
        return "it does not bend while the hip swings forward"
    return "it never comes near straight" if knee.min() > _NEAR_STRAIGHT_DEG else None


def _correlation(first: Floats, second: Floats) -> float:
    known = np.isfinite(first + second)
    return float(np.corrcoef(first[known], second[known])[0, 1]) if known.sum() > 2 else 0.0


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
                f'In {path}, the angle "{label}" does not say which leg it is. Give it with {Remedy.SIDE}.'
            )
        if (other := labels.setdefault(f"{side}_{site.name}", label)) != label:
            raise InputError(
                f'In {path}, "{other}" and "{label}" are the same joint. '
                f'Leave one out with {Remedy.MARKER}: "{label}=ignore".'
            )
    if not labels and any(find_angle(label, settings.markers) for label in drawn):
        raise InputError(f"The joint angles in {path} are empty. Track them in Kinovea, then export again.")
    if not labels:
        raise InputError(
            f"{path} has no angle known as a hip, knee or ankle; it has: {listed(list(drawn))}. Say which is "
            f"which with {Remedy.MARKER}: NAME=left_knee_angle and so on."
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
