"""Tables of angles over time, with the columns of angles.csv."""

import re

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import SIDES, Floats, Ints
from gaitvid.formats.clock import check_times, unrounded
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import named_columns, scaled, table_times
from gaitvid.formats.table import Table
from gaitvid.formats.units import DEGREES

_SIDE_WORDS = {"left": "left", "l": "left", "lt": "left", "right": "right", "r": "right", "rt": "right"}
_ANGLE = re.compile(
    r"(hip|knee|ankle|thigh|shank|foot|trunk|shoulder|elbow)(?:_(?:angle|flexion|dorsiflexion|pitch))*"
)
_LARGEST_IN_RADIANS = 3.2


def read_angles(table: Table, settings: ImportSettings) -> AngleRecord | None:
    """Any of the angle columns, in degrees; None if the table has none."""
    angles = {}
    for name, column in _angle_columns(table, settings).items():
        values = scaled(table, column, DEGREES, "deg", largest=360)
        if np.isfinite(values).any():
            angles[name] = values
    if not angles:
        return None
    for side in SIDES:
        if f"{side}_thigh" in angles:
            angles.setdefault(f"{side}_hip", angles.pop(f"{side}_thigh"))
    time_s, passes = table_times(table, settings), _pass_numbers(table)
    warnings = table.warnings
    if passes is not None and (np.diff(time_s)[np.diff(passes) != 0] <= 0).any():
        time_s = _one_after_another(time_s, passes)
        warnings += (f"In {table.path.name}, time starts anew with a pass; the passes are laid end to end.",)
    check_times(table.path, time_s, list(table.lines))
    _check_convention(table, angles)
    return AngleRecord(unrounded(time_s), angles, passes, warnings)


def _angle_columns(table: Table, settings: ImportSettings) -> dict[str, str]:
    found: dict[str, str] = {}
    unsided = []
    for key, column in reversed(named_columns(table).items()):
        words = key.split("_")
        sides = [_SIDE_WORDS[word] for word in words if word in _SIDE_WORDS]
        parts = _ANGLE.fullmatch("_".join(word for word in words if word not in _SIDE_WORDS))
        if not parts or len(sides) > 1:
            continue
        side = sides[0] if sides else None if parts[1] == "trunk" else settings.side
        name = f"{side}_{parts[1]}" if side else parts[1]
        if name in found:
            raise InputError(f"In {table.path}, {found[name]} and {column} are the same angle. Remove one.")
        if side or name == "trunk":
            found[name] = column
        else:
            unsided.append(column)
    if unsided and not set(found) - {"trunk"}:
        raise InputError(
            f"In {table.path}, the column {unsided[0]} does not say which leg it is. Name it like "
            "left_knee_deg, or give side under [imports] in the settings."
        )
    return found


def _pass_numbers(table: Table) -> Ints | None:
    """The passes' own numbers where they are whole numbers; otherwise 1, 2, ... An empty cell gives 0."""
    column = table.get("pass", "pass_number")
    if column is None or not any(labels := table.texts(column)):
        return None
    if table.is_numeric(column):
        numbers = table.numbers(column)
        known = numbers[np.isfinite(numbers)]
        if (known == known.round()).all() and (known > 0).all() and (known < 1e9).all():
            return np.nan_to_num(numbers).astype(np.int64)
    order = {label: number for number, label in enumerate(dict.fromkeys(["", *labels]))}
    return np.array([order[label] for label in labels], dtype=np.int64)


def _one_after_another(time_s: Floats, passes: Ints) -> Floats:
    """Shift each pass that starts too early to one second after the pass before it."""
    steps = np.diff(time_s)
    shifts = np.where((np.diff(passes) != 0) & (steps <= 0), 1 - steps, 0)
    return time_s + np.concatenate(([0], np.cumsum(shifts)))


def _check_convention(table: Table, angles: dict[str, Floats]) -> None:
    """Refuse angles that cannot be degrees of flexion, rather than scale or flip them on a guess."""
    if max(np.nanmax(np.abs(values)) for values in angles.values()) < _LARGEST_IN_RADIANS:
        raise InputError(
            f"No angle in {table.path} exceeds {_LARGEST_IN_RADIANS} degrees. If they are radians, end the "
            "columns' names with _rad."
        )
    for name, values in angles.items():
        middle = float(np.nanmedian(values))
        is_flipped = name.endswith("knee") and np.nanpercentile(values, 95) < -np.nanpercentile(values, 5) / 2
        if name.endswith(("hip", "knee", "ankle")) and (abs(middle) > 75 or is_flipped):
            raise InputError(
                f"In {table.path}, the {name.replace('_', ' ')} angle lies around {middle:.0f} degrees. Give "
                "angles that are 0 in upright standing and positive in flexion (dorsiflexion at the ankle)."
            )
