"""How well each feature repeats: ICC, standard error of measurement and smallest detectable change."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.cohort.statistics.common import FeatureStatistics, described, stored_features
from gaitvid.cohort.statistics.design import STRIDES, changed_conditions, walking_states
from gaitvid.cohort.statistics.rank_tests import Z_95, Estimate
from gaitvid.cohort.tables.data import CohortLike, counted
from gaitvid.cohort.tables.groups import label_key
from gaitvid.cohort.tables.sample import AUTOMATIC, Sample, Selection, select_sample
from gaitvid.cohort.tables.visits import visit_times
from gaitvid.core.errors import InputError
from gaitvid.core.types import Floats, Progress, no_progress
from gaitvid.formats.tables.vocabulary import STAGE_NAMES

MIN_REPEATS = 5
RETEST_DAYS = 31
_MOST_PEOPLE = 0.8


@dataclass(frozen=True)
class Agreement:
    """`icc` is ICC(2,1): absolute agreement of single measurements. The rest are in the feature's unit.

    `sem` includes any systematic shift; `bias` is that shift, the last measurement less the first.
    """

    people: int
    icc: Estimate
    sem: float
    detectable_change: float
    bias: float


@dataclass(frozen=True, kw_only=True)
class Reliability(FeatureStatistics):
    """`features` by falling ICC, from each person's first `repeats` measurements."""

    repeats: int
    features: dict[str, Agreement]


def reliability(
    table: CohortLike,
    *,
    person: str | None = None,
    selection: Selection = AUTOMATIC,
    progress: Progress = no_progress,
) -> Reliability:
    """Measure how well each feature repeats in people who were recorded more than once.

    Only a person's rows at one stage and medication state are repeats of each other. Their first ones
    count: as many as four in five people have.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a measurement; at least five people with two or more.
    person : str, optional
        The column that names the person; found by its name if not given.
    selection : Selection
        Which rows and features to use.
    progress : callable, optional
        Called with the step's name and the share done.

    Returns
    -------
    Reliability
        `features[name]` has `icc` with a 95 % interval, and in the feature's unit `sem` and
        `detectable_change`, which is 1.96 x sqrt(2) x `sem`.

    References
    ----------
    Shrout and Fleiss (1979), Psychological Bulletin 86, 420-428, for ICC(2,1) and its interval.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": list("ABCDE") * 2})
    >>> table["speed_m_per_s"] = [1.3, 1.1, 1.2, 0.9, 0.8, 1.25, 1.15, 1.2, 0.85, 0.85]
    >>> found = cohort.reliability(table).features["speed_m_per_s"]
    >>> round(found.icc.value, 2), round(found.detectable_change, 2)
    (0.98, 0.1)
    """
    sample, repeats = _repeated(select_sample(table, None, person, selection))
    order, names = np.argsort(sample.person, kind="stable"), stored_features(sample)
    results = {}
    for done, (name, values) in enumerate(zip(names, sample.numbers(names)[order].T, strict=True)):
        progress("measuring agreement", done / len(names))
        results[name] = agreement(values.reshape(-1, repeats))
    found = {name: result for name, result in results.items() if isinstance(result, Agreement)}
    return Reliability(
        **described(sample, results, [*_doubts(sample), *_changed_setup(sample)]),
        repeats=repeats,
        features=dict(sorted(found.items(), key=lambda item: -item[1].icc.value)),
    )


def _repeated(sample: Sample) -> tuple[Sample, int]:
    """Of each person, the earliest rows in the state in which they were measured most often."""
    stages = [str(label_key(text)) for text in sample.texts_named(STAGE_NAMES)]
    states = np.array(walking_states(sample.cohort))[sample.rows]
    sets = pd.Series(sample.person).groupby([sample.person, np.array(stages), states], sort=False)
    size, number = sets.transform("size"), sets.ngroup()
    chosen = number == number[size.groupby(sample.person).transform("idxmax")].to_numpy()
    sizes = size[chosen & (sets.cumcount() == 0) & (size > 1)]
    if len(sizes) < MIN_REPEATS:
        raise InputError(
            f"Reliability takes {MIN_REPEATS} people who were measured twice at one stage and medication "
            f"state, under one condition, and {sample.cohort.name} has {len(sizes)}. In a study, give each "
            "repeat its own visit."
        )
    repeats = int(np.quantile(sizes, 1 - _MOST_PEOPLE, method="lower"))
    keep = chosen & (size >= repeats) & (sets.cumcount() < repeats)
    return sample.only(
        keep.to_numpy(), f"not among {repeats} repeats at one stage and medication state"
    ), repeats


def _changed_setup(sample: Sample) -> list[str]:
    changes = changed_conditions(sample.cohort, sample.rows, sample.person)
    return [
        f"The {name} changed between the repeats of "
        f"{counted(len(set(sample.person[rows])), 'person', 'people')}, and its effect counts as error."
        for name, rows in changes.items()
        if name != STRIDES.name
    ]


def _doubts(sample: Sample) -> list[str]:
    clocks = visit_times(sample.cohort)
    days = clocks.get("date", clocks.get("visit name"))
    if days is None:
        return []
    spans = pd.Series(days[sample.rows]).groupby(sample.person).agg(np.ptp)
    if late := int((spans > RETEST_DAYS).sum()):
        who = counted(late, "person", "people")
        return [f"The repeats of {who} are over {RETEST_DAYS} days apart, so real change counts as error."]
    same_day = "All repeats are of one day, so the error leaves out the variation from day to day."
    return [] if spans.any() else [same_day]


def agreement(values: Floats) -> Agreement | str:
    """`values` has a row a person and a column a repeat. People with a gap are left out."""
    values = values[np.isfinite(values).all(axis=1)]
    people, repeats = values.shape
    if people < MIN_REPEATS:
        return f"Fewer than {MIN_REPEATS} people have it in every repeat."
    if np.ptp(values, axis=1).max() == 0:
        return "The repeats are identical."
    # The mean squares of a two-way analysis of variance.
    between, shift = repeats * values.mean(axis=1).var(ddof=1), people * values.mean(axis=0).var(ddof=1)
    residuals = values - values.mean(axis=1, keepdims=True) - values.mean(axis=0) + values.mean()
    error = (residuals**2).sum() / ((people - 1) * (repeats - 1))
    icc = float((between - error) / (between + (repeats - 1) * error + repeats * (shift - error) / people))
    sem = math.sqrt(error + max(shift - error, 0) / people)
    estimate = Estimate("ICC(2,1)", icc, _icc_interval(icc, between, shift, error, people, repeats))
    return Agreement(
        people, estimate, sem, Z_95 * math.sqrt(2) * sem, float(np.mean(values[:, -1] - values[:, 0]))
    )


def _icc_interval(
    icc: float, between: float, shift: float, error: float, people: int, repeats: int
) -> tuple[float, float] | None:
    """With Satterthwaite's degrees of freedom."""
    by_shift = repeats * icc * shift
    by_error = (people * (1 + (repeats - 1) * icc) - repeats * icc) * error
    spread = by_shift**2 / (repeats - 1) + by_error**2 / ((people - 1) * (repeats - 1))
    if not spread or not between:
        return None
    freedom = (by_shift + by_error) ** 2 / spread
    rest = repeats * shift + (repeats * people - repeats - people) * error
    ratios = (1 / stats.f.ppf(0.975, people - 1, freedom), stats.f.ppf(0.975, freedom, people - 1))
    low, high = (
        float(people * (ratio * between - error) / (rest + people * ratio * between)) for ratio in ratios
    )
    return (low, high) if math.isfinite(low + high) else None
