"""Which features differ between groups of people."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import Settings
from gaitvid.cohort.statistics.design import (
    SUSPECTS,
    Confounder,
    judge_confounder,
    matched_settings,
    matching_note,
    settle_design,
)
from gaitvid.cohort.statistics.rank_tests import RankTest, independent_test, paired_test
from gaitvid.cohort.tables.data import CohortLike, counted, listing
from gaitvid.cohort.tables.names import Role, catalogue_name, feature_title, first_named
from gaitvid.cohort.tables.sample import (
    AUTOMATIC,
    Sample,
    Selection,
    compared_values,
    select_sample,
    unit_medians,
)
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints, Progress, no_progress

_BACKGROUND: tuple[Role, ...] = ("clinical", "demographic", "recording", "other", "label")
_FEW_PEOPLE, _FEW_PAIRS = 5, 9


@dataclass(frozen=True, eq=False)
class GroupValues:
    """One value a person. `members` index the comparison's `people` and `rows`."""

    name: str
    values: Floats
    members: Ints

    @property
    def quartiles(self) -> tuple[float, float, float] | None:
        if not len(self.values):
            return None
        lower, median, upper = np.percentile(self.values, [25, 50, 75]).tolist()
        return lower, median, upper


@dataclass(frozen=True, eq=False)
class FeatureComparison:
    """`p_adjusted` and `trend_p_adjusted` control the false-discovery rate over features."""

    name: str
    role: Role
    groups: tuple[GroupValues, ...]
    result: RankTest
    p_adjusted: float
    trend_p_adjusted: float | None = None

    @property
    def title(self) -> str:
        return feature_title(self.name)

    @property
    def thesis(self) -> bool:
        name = catalogue_name(self.name)
        return name is not None and CATALOGUE[name].thesis


@dataclass(frozen=True, eq=False)
class Comparison:
    """`features` has the thesis' descriptors first, then the others, each by rising p.

    `background` has what describes the people and recordings, corrected as a family of its own.
    `people` and `rows` give the code and the table's row positions behind each plotted point.
    `matched_settings` are chaos settings that would measure everyone alike.
    """

    source: str
    by: str
    groups: dict[str, int]
    ordered: bool
    paired: bool
    features: dict[str, FeatureComparison]
    background: dict[str, FeatureComparison]
    unavailable: dict[str, str]
    left_out: dict[str, str]
    confounders: tuple[Confounder, ...]
    people: tuple[str, ...]
    rows: tuple[tuple[int, ...], ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    matched_settings: dict[str, float]
    settings: Settings | None = None
    simulated: bool = False


def compare(
    table: CohortLike,
    by: str,
    *,
    person: str | None = None,
    paired: bool | None = None,
    selection: Selection = AUTOMATIC,
    progress: Progress = no_progress,
) -> Comparison:
    """Test every feature of `table` for a difference between the groups in the column `by`.

    The unit is the person, named by the column `person`, which is found by its name if not given.
    `paired` says that the same people were measured in every group; None decides from the table.
    """
    sample, paired = settle_design(select_sample(table, by, person, selection), paired)
    first, unit = sample.units()
    others = [c for c, role in sample.roles.items() if role in _BACKGROUND and c not in sample.features]
    columns = [*sample.features, *others]
    values, reference_notes = compared_values(sample, columns)
    tested: dict[str, FeatureComparison] = {}
    unavailable: dict[str, str] = {}
    for done, (name, medians) in enumerate(zip(columns, unit_medians(values, unit).T, strict=True)):
        progress("testing features", done / len(columns))
        groups, result = _test(sample, first, medians, paired)
        if isinstance(result, str):
            unavailable[name] = result
        else:
            tested[name] = FeatureComparison(name, sample.roles[name], groups, result, result.p)
    if not tested:
        raise InputError(_nothing_to_compare(sample, unavailable))
    features = _adjusted([item for name, item in tested.items() if name not in others])
    background = _adjusted([item for name, item in tested.items() if name in others])
    sizes = dict(
        zip(
            sample.groups,
            np.bincount(sample.group[first], minlength=len(sample.groups)).tolist(),
            strict=True,
        )
    )
    confounders, matched = check_confounders(sample, paired), matched_settings(sample)
    return Comparison(
        source=sample.cohort.name,
        by=sample.label,
        groups=sizes,
        ordered=sample.ordered,
        paired=paired,
        features=features,
        background={name: background[name] for name in others if name in background},
        unavailable=unavailable,
        left_out={name: reason for name, reason in sample.left_out.items() if name not in others},
        confounders=confounders,
        people=tuple(sample.people.codes[row] for row in sample.rows[first]),
        rows=tuple(tuple(sample.rows[at].tolist()) for at in pd.Series(unit).groupby(unit).indices.values()),
        notes=(*sample.notes, *reference_notes, *matching_note(matched)),
        matched_settings=matched,
        warnings=(
            *sample.warnings,
            *(confounder.warning for confounder in confounders if confounder.warning),
            *_thin_groups(sizes, list(features.values()), paired),
        ),
        settings=sample.cohort.settings,
        simulated=sample.cohort.simulated,
    )


def _test(
    sample: Sample, first: Ints, values: Floats, paired: bool
) -> tuple[tuple[GroupValues, ...], RankTest | str]:
    known = np.isfinite(values)
    if paired:
        person = sample.person[first]
        known = ~np.isin(person, person[~known])
    members = [np.flatnonzero(known & (sample.group[first] == code)) for code in range(len(sample.groups))]
    groups = tuple(GroupValues(name, values[at], at) for name, at in zip(sample.groups, members, strict=True))
    samples = {group.name: group.values for group in groups}
    return groups, paired_test(samples) if paired else independent_test(samples, sample.ordered)


def check_confounders(sample: Sample, paired: bool = False) -> tuple[Confounder, ...]:
    first, unit = sample.units()
    numeric = [column for column, role in sample.roles.items() if role not in ("text", "identifier")]
    found = []
    for suspect in SUSPECTS:
        if (column := first_named(numeric, *suspect.columns)) is None:
            found.append(Confounder(suspect.name))
            continue
        groups, result = _test(sample, first, unit_medians(sample.numbers([column]), unit)[:, 0], paired)
        found.append(judge_confounder(suspect, column, {g.name: g.values for g in groups}, result))
    return tuple(found)


def _adjusted(items: list[FeatureComparison]) -> dict[str, FeatureComparison]:
    """Benjamini and Hochberg's correction over one family of features, which is then put in order."""
    overall = _false_discovery({item.name: item.result.p for item in items})
    trends = _false_discovery({item.name: item.result.trend.p for item in items if item.result.trend})
    return {
        item.name: replace(item, p_adjusted=overall[item.name], trend_p_adjusted=trends.get(item.name))
        for item in sorted(items, key=lambda item: (not item.thesis, item.result.p))
    }


def _false_discovery(p: dict[str, float]) -> dict[str, float]:
    adjusted = np.atleast_1d(stats.false_discovery_control(list(p.values()))).tolist() if p else []
    return dict(zip(p, adjusted, strict=True))


def _thin_groups(sizes: dict[str, int], features: Sequence[FeatureComparison], paired: bool) -> list[str]:
    warnings = []
    if paired and (people := min(sizes.values())) < _FEW_PAIRS:
        warnings.append(
            f"With {people} people, no p between two conditions can be below {2.0 ** (1 - people):.2g}, so "
            "even a large change may not survive the correction. Name fewer features beforehand."
        )
    elif small := [f"{name} (n = {size})" for name, size in sizes.items() if size < _FEW_PEOPLE]:
        warnings.append(
            f"Very few people are in the {'group' if len(small) == 1 else 'groups'} {listing(small, 12)}. "
            "Read the permutation p-values, and take no finding of equality from a large p."
        )
    shares = {f.name: [len(g.values) / sizes[g.name] for g in f.groups if sizes[g.name]] for f in features}
    if uneven := [name for name, known in shares.items() if max(known) - min(known) >= 0.5]:
        warnings.append(
            f"For {counted(len(uneven), 'feature')} far more values are missing in one group than in "
            f"another ({listing(uneven, 3)}), so those who were measured may not stand for their group."
        )
    return warnings


def _nothing_to_compare(sample: Sample, unavailable: dict[str, str]) -> str:
    if unavailable:
        name, reason = next(iter(unavailable.items()))
        return f"No column of {sample.cohort.name} can be tested by {sample.label}. For {name}: {reason}"
    return (
        f"{sample.cohort.name} has no column of numbers to compare, only {listing(sample.cohort.columns)}. "
        f"Give the features.csv of {Remedy.ANALYZE}, or a study that has been run."
    )
