"""Tables of signals over time, recognised by what they hold.

They are foot forces, stride intervals, the centre of pressure, or angles with the columns of angles.csv.
"""

import re

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.records import AngleRecord, ForceRecord, PressureRecord, StrideRecord
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import SIDES, Bools, Floats, Ints, Side
from gaitvid.formats.clock import check_times, evenly_sampled, required_rate, unrounded
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.reader import Table, column_key
from gaitvid.formats.tables.units import DEGREES, METRES, NEWTONS, SECONDS, split_unit

_TIME_NAMES = (
    "time",
    "t",
    "elapsed_time",
    "elapsed",
    "timestamp",
    "seconds",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "tijd",
    "tid",
    "czas",
)
_FRAME_NAMES = (
    "frame",
    "frame_number",
    "frame_num",
    "frame_no",
    "frame_id",
    "frame_idx",
    "frame_index",
    "sample",
)
_OTHER_CLOCK = re.compile(r"time(?:stamp)?(?![a-z])", re.IGNORECASE)
_LARGEST_VALUE = 1e18
_NINES = re.compile(r"-?9{2,}(\.9*0*)?")
_LONGEST_STEP_S = 0.25
_FORCE_COLUMNS = 19
_SENSOR_POSITIONS = (0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1)
_STRIDE_COLUMNS = {
    "left_stride_time_s": 1,
    "right_stride_time_s": 2,
    "left_swing_time_s": 3,
    "right_swing_time_s": 4,
    "left_stance_time_s": 7,
    "right_stance_time_s": 8,
    "double_support_time_s": 11,
}
_USUAL_STRIDE_S = (0.5, 3.5)
_INTERVAL_NAME = re.compile(r"stride|interval|cycle|^(isi|si|x|0|values?)(_s)?$")
_STRIDE_NAME = re.compile(
    r"(?:(left|right)_)?(stride|swing|stance|double_support)(?:_?(?:time|interval|duration))?s?"
)

_SIDE_WORDS = {"left": "left", "l": "left", "lt": "left", "right": "right", "r": "right", "rt": "right"}
_ANGLE = re.compile(
    r"(hip|knee|ankle|thigh|shank|foot|trunk|shoulder|elbow)(?:_(?:angle|flexion|dorsiflexion|pitch))*"
)
_LARGEST_IN_RADIANS = 3.2


def named_columns(table: Table) -> dict[str, str]:
    """The columns by their names without case and unit: `Time (s)` is under `time`."""
    return {column_key(split_unit(name)[0]): name for name in reversed(table.columns)}


def measured(table: Table, column: str, largest: float = _LARGEST_VALUE) -> Floats:
    """A column's numbers, with NaN for codes such as -999. A value beyond `largest` is refused."""
    values = table.numbers(column)
    if len(rows := np.flatnonzero(np.abs(values) > largest)):
        raise InputError(
            f"In {table.path}, {values[rows[0]]:g} ({table.place(rows[0])}, column {column}) cannot be a "
            "measurement. Leave the cell empty where the value is unknown."
        )
    return np.where(missing_codes(values), np.nan, values)


def missing_codes(values: Floats) -> Bools:
    """Where a column has a run of nines, such as -999, that lies far outside all its other values."""
    distinct = np.unique(values[np.isfinite(values)])
    ends = {*distinct[:3], *distinct[-3:]}
    nines = [value for value in ends if _NINES.fullmatch(f"{value:f}")]
    others = distinct[~np.isin(distinct, nines)]
    if len(others) < 2:
        return np.zeros(len(values), dtype=bool)
    # Gaps between real values near the edge of a range are far smaller than this.
    margin = np.ptp(others) / 2
    return np.isin(values, [code for code in nines if not others[0] - margin < code < others[-1] + margin])


def scaled(
    table: Table, column: str, sizes: dict[str, float], usual: str | None, largest: float = _LARGEST_VALUE
) -> Floats:
    """A column in the base unit of `sizes`. `usual` is the unit of a column that names none."""
    unit = table.unit(column) or usual
    if unit not in sizes:
        raise InputError(
            f"In {table.path}, the column {column} has no unit that fits it. End its name with one of "
            f"{', '.join(f'({name})' for name in sizes)}."
        )
    return measured(table, column, largest) * sizes[unit]


def time_column(table: Table) -> str | None:
    names = named_columns(table)
    return next((names[name] for name in _TIME_NAMES if name in names), None)


def table_times(table: Table, settings: ImportSettings, rows_count: bool = True) -> Floats:
    """The time of each row: the table's own, or else from the frame rate in the settings.

    `rows_count` says that rows without a frame number are one frame each.
    """
    column = time_column(table)
    if column is None:
        frames = table.get(*_FRAME_NAMES)
        if not (frames or rows_count):
            raise InputError(f"{table.path} has no column time_s or frame. Add one.")
        if not frames and (clock := next(filter(_OTHER_CLOCK.match, table.columns), None)):
            raise InputError(
                f"In {table.path}, the column {clock} may be its clock, but its unit is unclear. Name it "
                "time_s or time_ms, or remove it if each row is the next frame."
            )
        counts = measured(table, frames) if frames else np.arange(len(table), dtype=float)
        return counts / required_rate(table.path, settings, "rows without a time_s column")
    time_s = scaled(table, column, SECONDS, "s")
    steps_s = np.diff(time_s if rows_count else np.unique(time_s))
    if len(steps_s) > 1 and (step_s := np.median(steps_s)) > _LONGEST_STEP_S:
        raise InputError(
            f"In {table.path}, the rows are {step_s:g} s apart, too far to show movement. If the column "
            f"{column} is in milliseconds, name it time_ms; if it counts frames, name it frame."
        )
    return time_s


def _checked(table: Table, time_s: Floats) -> Floats:
    check_times(table.path, time_s, list(table.lines))
    return time_s


def _by_position(table: Table) -> Floats:
    return np.column_stack([measured(table, name) for name in table.columns])


def _mostly(holds: np.ndarray) -> bool:
    return bool(len(holds)) and float(np.mean(holds)) > 0.8


def read_forces(table: Table, settings: ImportSettings) -> ForceRecord | None:
    """PhysioNet's 19 columns (time, eight sensors a foot, two totals), or named left and right forces."""
    names = named_columns(table)
    spellings = (
        "{}_force",
        "force_{}",
        "{}_total_force",
        "total_force_{}",
        "total_{}",
        "{}_total",
        "{}_vgrf",
    )
    named = [
        next((names[s.format(side)] for s in spellings if s.format(side) in names), None) for side in SIDES
    ]
    if all(named):
        totals = np.column_stack([scaled(table, str(name), NEWTONS, "n") for name in named])
        time_s, totals = evenly_sampled(table.path, _checked(table, table_times(table, settings)), totals)
        return ForceRecord(time_s, _by_side(totals), table.warnings)
    if len(table.columns) != _FORCE_COLUMNS or not _sensors_add_up(table):
        return None
    values = _by_position(table)
    time_s, values = evenly_sampled(table.path, _checked(table, values[:, 0]), values)
    sensors = _by_side(values[:, 1:17].reshape(-1, 2, 8))
    return ForceRecord(time_s, _by_side(values[:, 17:]), table.warnings, sensors, np.array(_SENSOR_POSITIONS))


def _by_side(values: Floats) -> dict[Side, Floats]:
    return {side: values[:, at].copy() for at, side in enumerate(SIDES)}


def _sensors_add_up(table: Table) -> bool:
    if table.has_header and not all(map(table.is_numeric, table.columns)):
        return False
    values = _by_position(table)
    sums = values[:, 1:17].reshape(-1, 2, 8).sum(axis=2)
    return _mostly(np.isclose(sums, values[:, 17:], rtol=0.02, atol=5).all(axis=1))


def read_pressure(table: Table, settings: ImportSettings) -> PressureRecord | None:
    """Two columns named as the centre of pressure's x and y (or AP and ML), with their unit."""
    names = {key.replace("_", ""): name for key, name in named_columns(table).items()}
    for pair in (("copx", "copy"), ("copap", "copml"), ("xcop", "ycop")):
        if all(key in names for key in pair):
            position_m = np.column_stack([scaled(table, names[key], METRES, None) for key in pair])
            time_s = unrounded(_checked(table, table_times(table, settings)))
            time_s, position_cm = evenly_sampled(table.path, time_s, position_m * 100)
            return PressureRecord(time_s, position_cm, table.warnings)
    return None


def read_strides(table: Table, settings: ImportSettings) -> StrideRecord | None:
    """Named stride intervals, PhysioNet's layouts of 13 and 2 columns, or one plain column."""
    time_s, columns = _named_strides(table) or _positional_strides(table) or (None, {})
    strides = next((values for name, values in columns.items() if name.endswith("stride_time_s")), None)
    if strides is None or not np.isfinite(strides).any():
        return None
    usual = float(np.nanmedian(strides))
    if not _USUAL_STRIDE_S[0] <= usual <= _USUAL_STRIDE_S[1]:
        raise InputError(
            f"{table.path} has a usual value of {usual:g}, which is no stride time in seconds. If it is in "
            f"milliseconds, head the column stride_time_ms; for any other signal, use {Remedy.SERIES}."
        )
    if time_s is None:
        # A stride of unknown length still took time, and only the order of the strides rests on this clock.
        time_s = np.cumsum(np.where(strides > 0, strides, usual))
    columns = {name: np.where(values >= 0, values, np.nan) for name, values in columns.items()}
    return StrideRecord(_checked(table, time_s), columns, table.warnings)


_Strides = tuple[Floats | None, dict[str, Floats]]


def _named_strides(table: Table) -> _Strides | None:
    columns = {}
    for key, name in named_columns(table).items():
        parts = _STRIDE_NAME.fullmatch(key)
        counts_strides = key == "stride" and not table.unit(name) and len(table.columns) > 1
        if parts and table.unit(name) not in ("%", "percent") and not counts_strides:
            side, phase = parts.groups()
            if phase in ("stride", "double_support") or side:
                columns["_".join(filter(None, (side, phase, "time_s")))] = scaled(table, name, SECONDS, "s")
    if not any(name.endswith("stride_time_s") for name in columns):
        return None
    if table.get("recording", "participant", "side"):
        raise InputError(
            f"{table.path} is a table of results, not a recording. Use {Remedy.COMPARE} on a table of "
            f"features, or {Remedy.SERIES} on one of its columns."
        )
    time = time_column(table)
    return scaled(table, time, SECONDS, "s") if time else None, dict(sorted(columns.items()))


def _positional_strides(table: Table) -> _Strides | None:
    width = len(table.columns)
    if width not in (1, 2, 13) or len(table) < 2:
        return None
    if table.has_header and not all(map(table.is_numeric, table.columns)):
        return None
    values = _by_position(table)
    if table.has_header and width < 13 and not _INTERVAL_NAME.search(column_key(table.columns[-1])):
        return None
    if width == 1:
        return (None, {"stride_time_s": values[:, 0]}) if _is_interval_series(values[:, 0]) else None
    # What marks a stride series is that its clock advances by each row's stride.
    step_s, stride_s = np.diff(values[:, 0]), values[:, 1]
    if width == 2 and (step_s == 1).all() and _is_interval_series(stride_s):
        return None, {"stride_time_s": stride_s}
    ends, starts = (np.abs(step_s - part) < 0.15 * part for part in (stride_s[1:], stride_s[:-1]))
    if not (_mostly(ends | starts) or (width == 13 and np.mean(ends) > 0.5)):
        return None
    places = _STRIDE_COLUMNS if width == 13 else {"stride_time_s": 1}
    return values[:, 0], {name: values[:, at] for name, at in places.items()}


def _is_interval_series(values: Floats) -> bool:
    """Whether a lone column varies as stride times do: a little, and not smoothly like a signal."""
    values = values[np.isfinite(values)]
    if len(values) < 2 or not _mostly(np.abs(values - np.median(values)) < 0.4 * np.median(values)):
        return False
    return len(values) < 30 or bool(np.std(np.diff(values)) >= 0.2 * np.std(values))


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
