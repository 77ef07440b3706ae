"""Slips in a table that read as valid numbers."""

from collections.abc import Sequence

import numpy as np

from gaitvid.cohort.data import listing
from gaitvid.core.types import Floats

_MISSING_CODES = (-9999.0, -999.0, -99.0, 999.0, 9999.0)
_TELLING_VALUES = 5
_FEWEST_FOR_CLUSTERS = 12
_UNIT_GAP = 30


def find_faults(columns: Sequence[str], values: Floats, codes: Sequence[str]) -> list[str]:
    """Warnings about `values`, whose rows belong to the people `codes`."""
    return [*(_coded_gaps(columns, values) or _mixed_units(columns, values)), *_twins(codes, values)]


def _coded_gaps(columns: Sequence[str], values: Floats) -> list[str]:
    """Columns in which a number such as 999 seems to stand for a missing value."""
    coded = np.isin(values, _MISSING_CODES)
    largest_other = np.nanmax(np.abs(np.where(coded, 0, values)), axis=0, initial=0)
    suspect = coded & (np.abs(values) > 3 * largest_other)
    if not suspect.any():
        return []
    names = [column for column, found in zip(columns, suspect.any(axis=0), strict=True) if found]
    return [
        f"The value {values[suspect][0]:g} in {listing(names)} was taken as a measurement. If it stands for "
        "a missing value, empty those cells."
    ]


def _mixed_units(columns: Sequence[str], values: Floats) -> list[str]:
    """Columns with two tight clusters of values far apart, as metres and centimetres give."""
    found = []
    for column, cells in zip(columns, values.T, strict=True):
        known = cells[np.isfinite(cells)]
        if len(known) < _FEWEST_FOR_CLUSTERS or known.min() <= 0 or known.max() < _UNIT_GAP * known.min():
            continue
        known.sort()
        last = int(np.argmax(known[1:] / known[:-1]))
        tight = known[last] < 4 * known[0] and known[-1] < 4 * known[last + 1]
        if tight and known[last + 1] > _UNIT_GAP * known[last]:
            found.append(f"{column} (near {known[last]:.3g} and near {known[last + 1]:.3g})")
    return [f"Values seem to be in two units in {listing(found, 3)}. Convert them to one."] if found else []


def _twins(codes: Sequence[str], values: Floats) -> list[str]:
    """Different people with the very same measurements: one recording filed twice."""
    fractional = (np.nan_to_num(values) % 1 != 0).sum(axis=1)
    owners: dict[bytes, dict[str, None]] = {}
    for row in np.flatnonzero(fractional >= _TELLING_VALUES):
        owners.setdefault(values[row].tobytes(), {})[codes[row]] = None
    alike = [" = ".join(list(people)[:3]) for people in owners.values() if len(people) > 1]
    if not alike:
        return []
    return [
        f"Different people have identical measurements ({listing(alike, 3)}). Check whether one recording "
        "was filed twice."
    ]
