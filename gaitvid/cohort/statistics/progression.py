"""How a cohort's features change over its visits, by a linear mixed model."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.cohort.statistics.adjustment import find_covariates, independent_columns
from gaitvid.cohort.statistics.common import FeatureStatistics, described, false_discovery, stored_features
from gaitvid.cohort.statistics.design import AGE, changed_conditions, walking_conditions
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.data import CohortLike, counted
from gaitvid.cohort.tables.domains import combined_sides, domain_columns
from gaitvid.cohort.tables.groups import as_texts
from gaitvid.cohort.tables.sample import AUTOMATIC, Sample, Selection, select_sample, unit_medians
from gaitvid.cohort.tables.visits import DAYS_A_YEAR, visit_times
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints, Progress, no_progress
from gaitvid.formats.tables.vocabulary import MEDICATION_NAMES, first_named

_FEWEST_PEOPLE = 5
_FEWEST_IN_GROUP = 2
# A fit takes a tenth of a second or more.
_MOST_UNASKED = 40


@dataclass(frozen=True)
class Slope:
    """`rate` is the mean change a unit of time, in the feature's unit; of groups, the mean of `rates`.

    `groups_p` tests whether the groups change at different rates. The adjusted p-values control the
    false-discovery rate over features. `random_slopes` says that each person had a rate of their own.
    """

    people: int
    visits: int
    rate: Estimate
    p: float
    p_adjusted: float
    random_slopes: bool
    rates: dict[str, Estimate]
    groups_p: float | None = None
    groups_p_adjusted: float | None = None


@dataclass(frozen=True, kw_only=True)
class Progression(FeatureStatistics):
    """`features` by rising p. Rates are a `time_unit`: "year", or "visit" where only their order is known."""

    by: str | None
    time_unit: str
    adjusted_for: tuple[str, ...]
    features: dict[str, Slope]


@dataclass(frozen=True, eq=False)
class _Visits:
    """One entry a visit. `time` counts from the person's first."""

    person: Ints
    time: Floats
    group: Ints
    covariates: Floats


def progression(
    table: CohortLike,
    *,
    by: str | None = None,
    person: str | None = None,
    adjust: Sequence[str] = (),
    selection: Selection = AUTOMATIC,
    progress: Progress = no_progress,
) -> Progression:
    """Estimate how fast each feature changes over the visits, by a linear mixed model.

    Each person has their own level and, where most have three visits or more, their own rate. Visits may
    be missing or unevenly spaced. A medication state that varies is always allowed for.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording or visit, with a date, a visit named by its time ("Month 6") or a visit number.
    by : str, optional
        A column of groups, each of which gets a rate. A person stays in the group of their first visit.
    person : str, optional
        The column that names the person; found by its name if not given.
    adjust : sequence of str
        Columns to allow for, or "age" (at the first visit), "sex", "height", "site" and "speed".
    selection : Selection
        Which rows and features to use. Of over 40 features, only the gait domains' are taken unasked.
    progress : callable, optional
        Called with the step's name and the share done.

    Returns
    -------
    Progression
        `features[name].rate` is in the feature's unit a `time_unit`, with a 95 % interval.

    References
    ----------
    Laird and Ware (1982), Biometrics 38, 963-974, as statsmodels' MixedLM fits it by REML.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": list("ABCDE") * 2, "visit": ["Year 0"] * 5 + ["Year 2"] * 5})
    >>> table["speed_m_per_s"] = [1.3, 1.1, 1.2, 0.9, 0.8, 1.22, 0.98, 1.1, 0.85, 0.65]
    >>> found = cohort.progression(table)
    >>> round(found.features["speed_m_per_s"].rate.value, 3), found.time_unit
    (-0.05, 'year')
    """
    sample, names = _features(select_sample(table, by, person, selection), asked=bool(selection.features))
    time, time_unit = _time(sample)
    medication = first_named(sample.cohort.columns, MEDICATION_NAMES)
    states = pd.Series(sample.texts_named(MEDICATION_NAMES)).str.casefold()
    treated = [medication] if medication and states[states != ""].nunique() > 1 else []
    columns = find_covariates(sample, [*as_texts(adjust), *treated]).columns
    rows = pd.DataFrame({"person": sample.person, "time": time, "state": states, "group": sample.group})
    if sample.label != medication:
        rows["group"] = rows.groupby("person")["group"].transform("first")
    visit = rows.groupby(["person", "time", "state"]).ngroup().to_numpy()
    first = rows.iloc[np.unique(visit, return_index=True)[1]]
    covariates = unit_medians(_covariates(sample, columns, medication), visit)
    visits = _Visits(
        first["person"].to_numpy(), first["time"].to_numpy(), first["group"].to_numpy(), covariates
    )
    results: dict[str, Slope | str] = {}
    for done, (name, values) in enumerate(
        zip(names, unit_medians(sample.numbers(names), visit).T, strict=True)
    ):
        progress("fitting mixed models", done / len(names))
        results[name] = "It is adjusted for." if name in columns else _slope(values, visits, sample.groups)
    return Progression(
        **described(sample, results, [*_doubts(sample), *_mixed_conditions(sample, columns)]),
        by=sample.label or None,
        time_unit=time_unit,
        adjusted_for=columns,
        features=_corrected(results),
    )


def _features(sample: Sample, asked: bool) -> tuple[Sample, list[str]]:
    names = stored_features(sample)
    if asked or len(names) <= _MOST_UNASKED:
        return sample, names
    cohort, combined = combined_sides(sample.cohort, names)
    if not (domains := domain_columns([name for name in combined if cohort.table[name].notna().any()])):
        return sample, names
    note = f"Only the measures of the gait domains were modelled. Name others with {Remedy.FEATURES}."
    return replace(sample, cohort=cohort, notes=(*sample.notes, note)), domains


def _time(sample: Sample) -> tuple[Floats, str]:
    clocks = visit_times(replace(sample.cohort, table=sample.cohort.table.iloc[sample.rows]))
    if not clocks:
        raise InputError(
            f"Not every row of {sample.cohort.name} says when it was recorded. Give each a date, or a visit "
            'such as "2" or "Month 6".'
        )
    clock, times = next(iter(clocks.items()))
    if clock == "visit number":
        times, unit = (
            (times if times.max() < 1e9 and times.min() >= 0 else stats.rankdata(times, "dense")),
            "visit",
        )
    else:
        times, unit = times / DAYS_A_YEAR, "year"
    return times - pd.Series(times).groupby(sample.person).transform("min").to_numpy(), unit


def _covariates(sample: Sample, columns: Sequence[str], medication: str | None) -> Floats:
    blocks = [np.empty((len(sample.rows), 0))]
    for column in columns:
        block = find_covariates(sample, [column]).values
        if first_named([column], *AGE.columns):
            # Age at each visit rises with time itself, and would take the change for its own.
            block = pd.DataFrame(block).groupby(sample.person).transform("first").to_numpy()
        elif column == medication:
            # Controls have no medication state, which is one more state and no gap.
            block = np.column_stack([np.nan_to_num(block), np.isnan(block[:, :1])])
        blocks.append(block)
    return np.column_stack(blocks)


def _doubts(sample: Sample) -> list[str]:
    changes = changed_conditions(sample.cohort, sample.rows, sample.person)
    return [
        f"The {name} changed between the visits of "
        f"{counted(len(set(sample.person[rows])), 'person', 'people')}, which can pass for a change in gait."
        for name, rows in changes.items()
    ]


def _mixed_conditions(sample: Sample, adjusted_for: Sequence[str]) -> list[str]:
    conditions = walking_conditions(sample.cohort).iloc[sample.rows]
    return [
        f"People's rows differ in {column}, which can pass for a change in gait. Allow for it with "
        f"{Remedy.ADJUST}, or keep to one with {Remedy.WHERE}."
        for column, texts in conditions.items()
        if column not in (*adjusted_for, sample.label)
        and texts.mask(texts == "").groupby(sample.person).nunique().max() > 1
    ]


def _slope(values: Floats, visits: _Visits, names: Sequence[str]) -> Slope | str:
    known = np.isfinite(values) & np.isfinite(visits.covariates).all(axis=1)
    rows = pd.DataFrame({"person": visits.person, "time": visits.time, "group": visits.group})[known]
    seen = rows.groupby(["group", "person"])["time"].nunique()
    followed = (seen > 1).groupby("group").sum()
    groups = followed.index[followed >= _FEWEST_IN_GROUP].to_numpy()
    known &= np.isin(visits.group, groups)
    people = len(seen[seen > 1].loc[groups].index.unique("person")) if len(groups) else 0
    if people < max(_FEWEST_PEOPLE, len(groups) + 1):
        return f"Fewer than {_FEWEST_PEOPLE} people have it at two visits."
    values, time, person = values[known], visits.time[known], visits.person[known]
    if pd.Series(values).groupby(person).nunique().max() < 2:
        return "Nobody's value changes."
    members = (visits.group[known][:, None] == groups).astype(float)
    scale = values.std() / time.std()
    time = time / time.std()
    levels = independent_columns(np.column_stack([members[:, 1:], visits.covariates[known]]))
    design = np.column_stack([members * time[:, None], levels])
    if np.linalg.matrix_rank(design) < design.shape[1]:
        return "Time cannot be told apart from what is adjusted for."
    for random_slopes in (True, False) if (seen > 2).sum() >= people / 2 else (False,):
        random = np.column_stack([np.ones(len(time)), time][: 1 + random_slopes])
        if fit := _fit((values - values.mean()) / values.std(), design, person, random, len(groups)):
            rates, covariance = fit[0] * scale, fit[1] * scale**2
            tested = _tested(rates, covariance, [names[group] for group in groups], people - len(groups))
            return replace(tested, people=people, visits=len(values), random_slopes=random_slopes)
    return "The mixed model did not converge."


def _fit(
    values: Floats, design: Floats, person: Ints, random: Floats, count: int
) -> tuple[Floats, Floats] | None:
    """The first `count` coefficients and their covariance; None where the fit fails."""
    from statsmodels.regression.mixed_linear_model import MixedLM

    with warnings.catch_warnings():
        # A variance of 0 lies on the boundary and draws warnings, but is a valid result.
        warnings.simplefilter("ignore")
        try:
            fit = MixedLM(values, design, person, random).fit(method=["bfgs", "powell"])
        except np.linalg.LinAlgError:
            return None
    if not fit.converged or not fit.scale > 1e-12:
        return None
    # statsmodels' own errors come from a Hessian that is singular on that boundary; these are lme4's.
    information = np.zeros((design.shape[1],) * 2)
    for rows in pd.Series(person).groupby(person).indices.values():
        spread = random[rows] @ fit.cov_re @ random[rows].T + fit.scale * np.eye(len(rows))
        information += design[rows].T @ np.linalg.solve(spread, design[rows])
    return fit.fe_params[:count], np.linalg.inv(information)[:count, :count]


def _tested(rates: Floats, covariance: Floats, names: list[str], freedom: int) -> Slope:
    """By t and F with the people's degrees of freedom; z would be too bold in a small cohort."""

    def estimate(weights: Floats) -> tuple[Estimate, float]:
        value, error = float(weights @ rates), float(np.sqrt(weights @ covariance @ weights))
        reach = float(stats.t.ppf(0.975, freedom)) * error
        p = float(2 * stats.t.sf(abs(value) / error, freedom))
        return Estimate("rate", value, (value - reach, value + reach)), p

    count = len(names)
    rate, p = estimate(np.full(count, 1 / count))
    slope = Slope(0, 0, rate, p, p, False, {})
    if count < 2:
        return slope
    contrasts = np.diff(np.eye(count), axis=0)
    gaps = contrasts @ rates
    statistic = gaps @ np.linalg.solve(contrasts @ covariance @ contrasts.T, gaps) / (count - 1)
    each = {name: estimate(weights)[0] for name, weights in zip(names, np.eye(count), strict=True)}
    return replace(slope, rates=each, groups_p=float(stats.f.sf(statistic, count - 1, freedom)))


def _corrected(results: dict[str, Slope | str]) -> dict[str, Slope]:
    found = {name: result for name, result in results.items() if isinstance(result, Slope)}
    adjusted = false_discovery({name: slope.p for name, slope in found.items()})
    between = false_discovery({name: s.groups_p for name, s in found.items() if s.groups_p is not None})
    return {
        name: replace(found[name], p_adjusted=adjusted[name], groups_p_adjusted=between.get(name))
        for name in sorted(found, key=lambda name: found[name].p)
    }
