"""Left and right as mean and difference, and the few measures that stand for the domains of gait.

The domains follow Lord et al. (2013); see docs/methods/staging.md.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gaitvid.cohort.tables.data import Cohort
from gaitvid.cohort.tables.names import DIFFERENCE, MEAN, catalogue_name, sides_behind
from gaitvid.formats.tables.reader import column_key

# Of the names for one measure, the first that a table has is used.
Measure = tuple[str, ...]

SPEED: Measure = (
    "speed_leg_lengths_per_s",
    "speed_m_per_s",
    "mean_speed_leg_lengths_per_s",
    "mean_speed_m_per_s",
)
STRIDE_LENGTH: Measure = ("stride_length_leg_lengths", "stride_length_m", "stride_length", "step_length_m")
DOMAINS: dict[str, tuple[Measure, ...]] = {
    "pace": (STRIDE_LENGTH, SPEED),
    "rhythm": (("cadence_steps_per_min", "stride_time_s"), ("double_support_percent",)),
    "variability": (("stride_time_cv_percent",), ("swing_time_cv_percent",), ("step_length_cv_percent",)),
    "asymmetry": (
        ("step_time_asymmetry_percent",),
        ("swing_time_asymmetry_percent",),
        ("step_length_asymmetry_percent",),
        ("knee_rom_asymmetry_percent", f"{DIFFERENCE}knee_rom_deg"),
        ("arm_swing_asymmetry_percent", f"{DIFFERENCE}arm_swing_deg"),
    ),
    "posture": (("trunk_lean_deg",), ("arm_swing_deg",), ("hip_rom_deg",), ("knee_rom_deg",)),
    "dynamics": (
        ("knee_delay_lle",),
        ("knee_delay_cordim",),
        ("knee_delay_apen",),
        ("stride_time_dfa_alpha",),
    ),
}

_DYNAMIC = re.compile(
    r"(^|_)(lle|lyapunov|cordim|apen|sampen|stability|chain|entropy|recurrence|dfa\d?|moment\d)(_|$)"
)
_UNIT = re.compile(r"_(s|m|deg|percent|bw|ratio|bw_per_s)$")


def is_dynamic(name: str) -> bool:
    """Whether it is a chaos or complexity measure."""
    return _DYNAMIC.search(column_key(name)) is not None


def column_of(measure: Measure, columns: Sequence[str]) -> str | None:
    """The column that holds a measure: as it is, as the mean of the sides, or of the only side."""
    known = {column_key(column): column for column in columns}
    names = (f"{start}{name}" for name in measure for start in ("", MEAN, "left_", "right_"))
    return next((known[name] for name in names if name in known), None)


def domain_columns(columns: Sequence[str]) -> list[str]:
    found = (column_of(measure, columns) for measures in DOMAINS.values() for measure in measures)
    return [column for column in found if column]


def combined_sides(cohort: Cohort, features: Sequence[str]) -> tuple[Cohort, tuple[str, ...]]:
    """The features with each pair of sides replaced, and the cohort with the new columns."""
    stored = [name for name in features if name in cohort.table.columns]
    filled = np.isfinite(cohort.numbers(stored)).any(axis=0)
    keys, present = set(map(column_key, stored)), {column_key(name) for name in np.array(stored)[filled]}
    combined = []
    for feature in features:
        side, _, base = column_key(feature).partition("_")
        if side not in ("left", "right") or not {f"left_{base}", f"right_{base}"} <= keys:
            combined.append(feature)
        elif side == "left":
            combined += [MEAN + base] * (base not in present)
            combined += [DIFFERENCE + base] * (not _has_asymmetry(base, keys))
    names = tuple(dict.fromkeys(combined))
    return with_side_columns(cohort, names), names


def _has_asymmetry(base: str, keys: set[str]) -> bool:
    """gaitvid's own asymmetry stands also where it is withheld, as for a walk in one direction."""
    start = f"{_UNIT.sub('', base)}_asymmetry"
    return any(key.startswith(start) and catalogue_name(key) for key in keys)


def with_side_columns(cohort: Cohort, names: Iterable[str]) -> Cohort:
    """Add those of `names` that are a mean or a difference. One side alone gives a mean only."""
    numeric = {column_key(column): column for column in cohort.table.select_dtypes("number").columns}
    added = {}
    for name in names:
        sides = [numeric[side] for side in sides_behind(name) if side in numeric]
        if name in cohort.table.columns or not sides:
            continue
        values = cohort.numbers(sides)
        if name.startswith(MEAN):
            count = np.isfinite(values).sum(axis=1)
            added[name] = np.where(count, np.nansum(values, axis=1) / np.maximum(count, 1), np.nan)
        elif len(sides) == 2:
            added[name] = np.abs(values[:, 0] - values[:, 1])
    columns = pd.DataFrame(added, index=cohort.table.index)
    return replace(cohort, table=pd.concat([cohort.table, columns], axis=1)) if added else cohort
