"""Which features differ between groups of people."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import Settings
from gaitvid.cohort.statistics.adjustment import AdjustedTest, adjusted_test, find_covariates
from gaitvid.cohort.statistics.common import false_discovery
from gaitvid.cohort.statistics.design import (
    SUSPECTS,
    Confounder,
    judge_category,
    judge_confounder,
    matched_settings,
    matching_note,
    settle_design,
)
from gaitvid.cohort.statistics.participants import Characteristic, characteristics
from gaitvid.cohort.statistics.rank_tests import (
    Estimate,
    RankTest,
    independent_test,
    median_change,
    paired_test,
)
from gaitvid.cohort.tables.data import CohortLike, counted, listing
from gaitvid.cohort.tables.names import Role, catalogue_name, feature_label, feature_title
from gaitvid.cohort.tables.sample import (
    AUTOMATIC,
    Exclusion,
    Sample,
    Selection,
    compared_values,
    select_sample,
    unit_medians,
)
from gaitvid.cohort.tables.tracking import limited_warning
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints, Progress, no_progress
from gaitvid.formats.tables.vocabulary import first_named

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
    """`p_adjusted` and `trend_p_adjusted` control the false-discovery rate over features.

    `adjusted` allows for the comparison's covariates. `change` is from the first of two conditions to the
    second. `limited` is the share of the recordings in which tracking limits the feature.
    """

    name: str
    role: Role
    groups: tuple[GroupValues, ...]
    result: RankTest
    p_adjusted: float
    trend_p_adjusted: float | None = None
    adjusted: AdjustedTest | None = None
    change: Estimate | None = None
    limited: float = 0.0

    @property
    def title(self) -> str:
        return feature_title(self.name)

    @property
    def thesis(self) -> bool:
        name = catalogue_name(self.name)
        return name is not None and CATALOGUE[name].thesis


@dataclass(frozen=True, eq=False)
class Comparison:
    """`features` has the chaos descriptors first, then the others, each by rising p.

    `background` has what describes the people and recordings, corrected as a family of its own.
    `people` and `rows` give the code and the table's row positions behind each plotted point.
    `matched_settings` are chaos settings that would measure everyone alike.
    `characteristics` says who is in each group, and `excluded` which rows were left out.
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
    adjusted_for: tuple[str, ...] = ()
    characteristics: tuple[Characteristic, ...] = ()
    excluded: tuple[Exclusion, ...] = ()


def compare(
    table: CohortLike,
    by: str,
    *,
    person: str | None = None,
    paired: bool | None = None,
    adjust: Sequence[str] | None = None,
    selection: Selection = AUTOMATIC,
    progress: Progress = no_progress,
) -> Comparison:
    """Test every feature for a difference between groups, with the person as the unit.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording or visit. A person's rows in one group count once, as their median.
    by : str
        The column of groups, stages or conditions.
    person : str, optional
        The column that names the person, or several joined by "+"; found by its name if not given.
    paired : bool, optional
        Whether the same people were measured in every group. By default the table decides.
    adjust : sequence of str, optional
        Columns to adjust for beside the plain test, or the words "age", "sex", "height", "site" and
        "speed". By default those of the first four that the table has; an empty list adjusts for nothing.
    selection : Selection
        Which rows, groups and features to use.
    progress : callable, optional
        Called with the step's name and the share done.

    Returns
    -------
    Comparison
        `features[name]` has `result` (the test, `p` and an effect size), `p_adjusted`, each group's
        values in the feature's unit, and `adjusted`. Read `warnings` before you rely on them.

    Notes
    -----
    Mann-Whitney or Kruskal-Wallis with Dunn's test; if paired, Wilcoxon or Friedman. The false-discovery
    rate is controlled as by Benjamini and Hochberg (1995).

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": list("ABCDEFGH"), "group": ["control"] * 4 + ["PD"] * 4})
    >>> table["speed_m_per_s"] = [1.3, 1.2, 1.4, 1.1, 0.9, 1.0, 0.7, 0.8]
    >>> speed = cohort.compare(table, "group").features["speed_m_per_s"]
    >>> speed.result.test, round(speed.result.p, 3), speed.result.effect.value
    ('Mann-Whitney', 0.029, -1.0)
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
            if paired and len(groups) == 2:
                tested[name] = replace(
                    tested[name], change=median_change(groups[1].values - groups[0].values)
                )
    if not tested:
        raise InputError(_nothing_to_compare(sample, unavailable))
    gait = [name for name in tested if name not in others]
    limited = sample.limited_shares(gait)
    covariates, adjusted, unadjusted = _with_covariates(
        sample, paired, adjust, [tested[name] for name in gait]
    )
    for name, share in zip(gait, limited.tolist(), strict=True):
        tested[name] = replace(tested[name], adjusted=adjusted.get(name), limited=share)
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
            *(confounder.warning for confounder in confounders if confounder.warning),
            *sample.warnings,
            *unadjusted,
            *limited_warning(gait, limited),
            *_thin_groups(sizes, list(features.values()), paired),
        ),
        settings=sample.cohort.settings,
        simulated=sample.cohort.simulated,
        adjusted_for=covariates,
        characteristics=characteristics(sample),
        excluded=sample.excluded,
    )


def _with_covariates(
    sample: Sample, paired: bool, adjust: Sequence[str] | None, items: list[FeatureComparison]
) -> tuple[tuple[str, ...], dict[str, AdjustedTest], list[str]]:
    """The columns adjusted for, each feature's adjusted test, and a warning where there is none."""
    if paired:
        return (), {}, ["Nothing was adjusted for: each person is their own control."] * bool(adjust)
    covariates = find_covariates(sample, adjust)
    held = unit_medians(covariates.values, sample.units()[1])
    tests, reasons = {}, []
    for item in items if covariates.columns else ():
        members = np.concatenate([group.members for group in item.groups])
        values = np.concatenate([group.values for group in item.groups])
        groups = np.repeat(np.arange(len(item.groups)), [len(group.values) for group in item.groups])
        if item.name not in covariates.columns:
            found = adjusted_test(values, groups, sample.groups, held[members])
            if isinstance(found, str):
                reasons.append(found)
            else:
                tests[item.name] = found
    if not tests:
        return (
            (),
            {},
            [f"Nothing was adjusted for {listing(covariates.columns)}: {why}." for why in reasons[:1]],
        )
    corrected = false_discovery({name: test.p for name, test in tests.items()})
    tests = {name: replace(test, p_adjusted=corrected[name]) for name, test in tests.items()}
    lacking = counted(int(np.isnan(held).any(axis=1).sum()), "person", "people")
    warning = f"The adjusted tests leave out {lacking} without all of {listing(covariates.columns)}."
    return covariates.columns, tests, [warning] * bool(np.isnan(held).any())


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
        column = first_named(list(sample.cohort.columns) if suspect.category else numeric, *suspect.columns)
        if column == sample.label:
            continue
        if column is None:
            found.append(Confounder(suspect.name))
        elif suspect.category:
            found.append(judge_category(suspect, column, sample))
        else:
            groups, result = _test(sample, first, unit_medians(sample.numbers([column]), unit)[:, 0], paired)
            found.append(judge_confounder(suspect, column, {g.name: g.values for g in groups}, result))
    return tuple(found)


def _adjusted(items: list[FeatureComparison]) -> dict[str, FeatureComparison]:
    """Benjamini and Hochberg's correction over one family of features, which is then put in order."""
    overall = false_discovery({item.name: item.result.p for item in items})
    trends = false_discovery({item.name: item.result.trend.p for item in items if item.result.trend})
    return {
        item.name: replace(item, p_adjusted=overall[item.name], trend_p_adjusted=trends.get(item.name))
        for item in sorted(items, key=lambda item: (not item.thesis, item.result.p))
    }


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
            f"another ({listing(map(feature_label, uneven), 3)}), so those who were measured may not stand "
            "for their group."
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
