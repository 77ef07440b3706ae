"""What each column of a table is: a gait feature, or something that no model may learn from."""

import numpy as np
import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort.data import Cohort
from gaitvid.cohort.names import Role, catalogue_name, is_identifier, role_from_name
from gaitvid.core.types import Floats, Ints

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
