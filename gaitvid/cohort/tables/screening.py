"""Which columns are gait features that a model may learn from, and slips that read as valid numbers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort.tables.data import Cohort, listing
from gaitvid.cohort.tables.names import Role, catalogue_name, feature_spec, is_identifier, role_from_name
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints
from gaitvid.formats.tables.vocabulary import GROUP_NAMES, MEDICATION_NAMES, STAGE_NAMES, all_named

ROLE_REASONS: dict[Role, str] = {
    "identifier": "identifies a row",
    "clinical": "clinical information",
    "demographic": "demographic information",
    "recording": "describes the recording",
    "other": "not measured by gaitvid",
    "label": "restates the label",
    "text": "not numbers",
}

# With this many of gaitvid's own features, a table is its output, and the rest was added from a sheet.
_OWN_TABLE_FEATURES = 12
_MOST_RECODED_VALUES = 8

_MISSING_CODES = (-9999.0, -999.0, -99.0, 999.0, 9999.0)
_TELLING_VALUES = 5
_FEWEST_FOR_CLUSTERS = 12
_UNIT_GAP = 30


def column_roles(cohort: Cohort, columns: list[str]) -> dict[str, Role]:
    """Each column's role, from the catalogue, its name, and where it came from."""
    roles = {column: _role(cohort, column) for column in columns}
    foreign = [column for column, role in roles.items() if role == "gait" and not catalogue_name(column)]
    own = sum(1 for column in columns if catalogue_name(column))
    if own >= _OWN_TABLE_FEATURES and own > len(foreign):
        roles.update(dict.fromkeys(foreign, "other"))
    return roles


def _role(cohort: Cohort, column: str) -> Role:
    if is_identifier(column):
        return "identifier"
    if not pd.api.types.is_numeric_dtype(cohort.table[column]):
        return "text"
    name = catalogue_name(column)
    if name and column not in cohort.background:
        return "gait" if CATALOGUE[name].describes_gait else "recording"
    return role_from_name(column) or ("other" if column in cohort.background else "gait")


def foreign_columns(roles: dict[str, Role], features: Sequence[str], cohort: Cohort) -> list[str]:
    """A clinical score under an unknown name would pass for gait, so every unknown column is named."""
    used = [name for name in features if roles[name] == "gait" and not feature_spec(name)]
    labels = all_named(list(roles), STAGE_NAMES, GROUP_NAMES, MEDICATION_NAMES, ".*updrs.*")
    known = {*features, *cohort.background, *labels}
    unused = [name for name, role in roles.items() if role in ("other", "clinical") and name not in known]
    warnings = []
    if used:
        warnings.append(
            f"Taken as gait features, though gaitvid did not measure them: {listing(used, 30)}. Leave out "
            f"any that is a clinical score, with {Remedy.EXCLUDE}."
        )
    if unused:
        warnings.append(
            f"Not taken as gait features, since gaitvid did not measure them: {listing(unused, 30)}."
        )
    return warnings


def role_from_values(column: str, values: Floats, groups: Ints) -> Role:
    """Catch a running number or a recoded label under a name that gives nothing away."""
    known = np.isfinite(values)
    if catalogue_name(column) or not known.any():
        return "gait"
    in_order = (np.diff(values[known]) >= 0).all()
    if not in_order and len(set(values[known][:100])) > _MOST_RECODED_VALUES:
        return "gait"
    distinct, codes = np.unique(values[known], return_inverse=True)
    if len(distinct) >= 15 and in_order and distinct[0] in (0, 1) and (np.diff(distinct) == 1).all():
        return "identifier"
    combinations = len(np.unique(codes * (groups.max() + 1) + groups[known]))
    # Either each value has one group, as stages within a diagnosis, or each group has one value.
    nested = combinations in (len(distinct), len(np.unique(groups[known])))
    few = 2 <= len(distinct) <= _MOST_RECODED_VALUES and known.sum() >= 4 * combinations
    return "label" if few and nested and len(np.unique(groups[known])) > 1 else "gait"


def data_entry_warnings(columns: Sequence[str], values: Floats, codes: Sequence[str]) -> list[str]:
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
