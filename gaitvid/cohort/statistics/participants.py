"""Who is in each group: the first table of a paper."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from gaitvid.cohort.statistics.design import SEX, SITE, categories
from gaitvid.cohort.tables.data import TRACKER
from gaitvid.cohort.tables.sample import Sample, unit_medians
from gaitvid.formats.tables.vocabulary import GROUP_NAMES, MEDICATION_NAMES, all_named

Quartiles = tuple[float, float, float]
_MOST_CATEGORIES = 12


@dataclass(frozen=True)
class Characteristic:
    """For each group, the people with a value, and their quartiles or else their count in each category."""

    name: str
    known: tuple[int, ...]
    quartiles: tuple[Quartiles | None, ...] = ()
    counts: dict[str, tuple[int, ...]] | None = None


def characteristics(sample: Sample) -> tuple[Characteristic, ...]:
    first, unit = sample.units()
    members = [sample.group[first] == group for group in range(len(sample.groups))]
    columns = [column for column in sample.cohort.columns if column != sample.label]
    kinds = all_named(columns, *SEX.columns, GROUP_NAMES, *SITE.columns, MEDICATION_NAMES, TRACKER)
    numbers = [c for role in ("demographic", "clinical") for c in sample.roles if sample.roles[c] == role]
    found = []
    for column in (column for column in numbers if column not in kinds):
        values = unit_medians(sample.numbers([column]), unit)[:, 0]
        groups = [values[among & np.isfinite(values)] for among in members]
        quartiles = tuple(tuple(np.percentile(v, [25, 50, 75]).tolist()) if len(v) else None for v in groups)
        found.append(Characteristic(column, tuple(map(len, groups)), quartiles))
    for column in kinds:
        texts = np.array(categories(sample, column))[first]
        counts = [Counter(filter(None, texts[among].tolist())) for among in members]
        if len(levels := sorted(set().union(*counts))) <= _MOST_CATEGORIES:
            by_level = {level: tuple(count[level] for count in counts) for level in levels}
            found.append(Characteristic(column, tuple(count.total() for count in counts), counts=by_level))
    return tuple(item for item in found if any(item.known))
