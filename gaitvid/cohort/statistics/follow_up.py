"""One person's features over their visits, against the measurement error."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from gaitvid.analysis.change import DEFAULT_ERROR_BASIS, default_error
from gaitvid.analysis.gait_reference import KEY_FEATURES
from gaitvid.analysis.references import Method
from gaitvid.cohort.statistics.design import (
    FRAME_RATE,
    NOISE,
    STRIDES,
    changed_conditions,
    condition_values,
    walking_states,
)
from gaitvid.cohort.statistics.reliability import MIN_REPEATS, RETEST_DAYS
from gaitvid.cohort.tables.data import TRACKER, Cohort, CohortLike, as_cohort, counted, listing, plain
from gaitvid.cohort.tables.domains import is_dynamic
from gaitvid.cohort.tables.groups import label_key, poor_rows
from gaitvid.cohort.tables.names import feature_title
from gaitvid.cohort.tables.people import people_of
from gaitvid.cohort.tables.sample import Selection, choose_features
from gaitvid.cohort.tables.screening import column_roles
from gaitvid.cohort.tables.tracking import limited_values
from gaitvid.cohort.tables.visits import time_order, visit_dates
from gaitvid.core.errors import InputError
from gaitvid.core.types import Bools
from gaitvid.formats.tables.reader import column_key
from gaitvid.formats.tables.vocabulary import STAGE_NAMES, VISIT_NAMES

# Counting steps does not depend on where a tracker puts the joints.
_ROBUST_TO_TRACKER = re.compile(r"cadence_steps_per_min|(left_|right_)?stride_time_s")
_ROBUST_TO_CAMERA = re.compile(
    rf"{_ROBUST_TO_TRACKER.pattern}|speed_.*|(left_|right_)?stride_length_(m|leg_lengths)"
)


@dataclass(frozen=True)
class FeatureHistory:
    """One value a visit. `detectable_change` is the change that error alone exceeds one time in twenty.

    `beyond_error` says for each visit whether it differs by more than that from the first known value.
    It is None where the error is unknown, tracking limits a value, or the two were recorded differently.
    """

    name: str
    values: tuple[float | None, ...]
    detectable_change: float | None
    beyond_error: tuple[bool | None, ...]

    @property
    def title(self) -> str:
        return feature_title(self.name)


@dataclass(frozen=True)
class FollowUp:
    """`dates` are ISO dates or None. `error_basis` is a sentence on where the errors come from."""

    person: str
    visits: tuple[str, ...]
    dates: tuple[str | None, ...]
    courses: dict[str, FeatureHistory]
    error_basis: str
    warnings: tuple[str, ...]
    simulated: bool = False


def follow_up(
    table: CohortLike,
    code: str,
    *,
    person: str | None = None,
    features: Sequence[str] = (),
    retest: CohortLike | None = None,
) -> FollowUp:
    """Follow one person's features over their visits, against the measurement error.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording or visit. Visits are ordered by date, by a time in their name, or by number.
    code : str
        The person.
    person : str, optional
        The column that names the person; found by its name if not given.
    features : sequence of str
        Only these, with wildcards; by default all gait features.
    retest : DataFrame or path, optional
        People measured more than once without real change, for the measurement error. By default it comes
        from the repeated rows of `table`.

    Returns
    -------
    FollowUp
        `courses[name]` has a value for each of `visits`, in the feature's unit, and whether it differs from
        the first by more than the smallest detectable change: t x sqrt(2) x the error of measurement.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": "A", "visit": ["Year 1", "Week 6"], "speed_m_per_s": [0.9, 1.1]})
    >>> found = cohort.follow_up(table, "A")
    >>> found.visits, found.courses["speed_m_per_s"].values
    (('Week 6', 'Year 1'), (1.1, 0.9))
    """
    cohort = as_cohort(table)
    rows = _described_rows(cohort, person)
    own = rows[rows["person"] == plain(code)]
    if own.empty:
        raise InputError(
            f"{cohort.name} has no usable row of {code}. Choose among {listing(rows['code'].unique())}."
        )
    names = choose_features(cohort, column_roles(cohort, cohort.columns), Selection(features=features))
    names = tuple(dict.fromkeys([*(name for name in KEY_FEATURES if name in names), *names]))
    values = pd.DataFrame(cohort.numbers(names), columns=list(names))
    by_visit = values.loc[own.index].groupby(own["occasion"], sort=False).median()
    visits = own.drop_duplicates("occasion")
    if retest is None:
        limits, basis = _own_errors(values, rows, plain(code))
        if not limits and (defaults := _default_errors(cohort, own, names)):
            limits, basis = defaults, DEFAULT_ERROR_BASIS
    else:
        limits, basis = _retest_errors(as_cohort(retest), person, names)
    changes = changed_conditions(cohort, own.index.to_numpy(), np.zeros(len(own), dtype=np.int64))
    limited = limited_values(cohort, names)[own.index]
    unjudged = pd.DataFrame(limited | _incomparable(names, changes, len(own)), own.index, list(names))
    unjudged = unjudged.groupby(own["occasion"], sort=False).any()
    histories = {
        name: _history(name, by_visit[name], limits.get(name), unjudged[name].tolist())
        for name in names
        if by_visit[name].count()
    }
    doubts = [_change_warning(cohort, name, own, differs) for name, differs in changes.items()]
    if count := int(limited.any(axis=0).sum()):
        doubts.append(
            f"{counted(count, 'feature is', 'features are')} limited by tracking at a visit, and not judged "
            "there."
        )
    return FollowUp(
        own["code"].iloc[0],
        tuple(visits["title"]),
        tuple(None if pd.isna(day) else day.date().isoformat() for day in visits["date"]),
        histories,
        basis,
        (*doubts, *cohort.warnings, *_doubts(cohort, own, person)),
        cohort.simulated,
    )


def _described_rows(cohort: Cohort, person: str | None) -> pd.DataFrame:
    """Each usable row's person, visit, date, stage and state, earliest first, indexed by position."""
    texts = cohort.texts_named
    dates = visit_dates(cohort)
    codes = people_of(cohort, person).codes
    rows = pd.DataFrame({"code": codes, "visit": texts(VISIT_NAMES), "state": walking_states(cohort)})
    rows["date"] = pd.NaT if dates is None else dates
    rows["person"] = rows["code"].map(plain)
    rows["stage"] = [str(label_key(text)) for text in texts(STAGE_NAMES)]
    # A repeat with another camera or tracker is no measure of the error with one.
    order, _ = time_order(cohort)
    changes = changed_conditions(cohort, order, rows["person"].factorize()[0][order])
    rows["setup"] = False
    for condition in changes.keys() - {NOISE.name, STRIDES.name}:
        rows.loc[order[changes[condition]], "setup"] = True
    days = ["" if pd.isna(day) else day.date().isoformat() for day in rows["date"]]
    when = [" ".join(filter(None, dict.fromkeys(parts))) for parts in zip(rows["visit"], days, strict=True)]
    rows["title"] = [
        text if text and plain(text) == state else f"{text or f'row {row + 1}'} {state}".strip()
        for row, (text, state) in enumerate(zip(when, rows["state"], strict=True))
    ]
    rows["occasion"] = rows.groupby(["person", "title"]).ngroup()
    return rows.iloc[order[~poor_rows(cohort)[order]]].query("code != ''")


def _own_errors(values: pd.DataFrame, rows: pd.DataFrame, followed: str) -> tuple[dict[str, float], str]:
    """The best kind of repeat that the table has enough of. The followed person's own change is no error."""
    others = rows[rows["person"] != followed].drop_duplicates("occasion")
    visits = values.loc[rows.index].groupby(rows["occasion"]).median().loc[others["occasion"]]
    same_state = others.groupby(["person", "stage", "state", "setup"], sort=False)
    soon = (same_state["date"].diff() <= pd.Timedelta(days=RETEST_DAYS)).to_numpy()
    steps = visits.groupby(same_state.ngroup().to_numpy()).diff()
    if soon.sum() >= MIN_REPEATS:
        basis = f"{soon.sum()} repeat visits of others within {RETEST_DAYS} days, stage and medication equal."
        return _limits((steps[soon] ** 2).sum() / 2, steps[soon].count()), f"The error comes from {basis}"
    if (repeats := len(rows) - rows["occasion"].nunique()) >= MIN_REPEATS:
        return _within(values.loc[rows.index], rows["occasion"]), (
            f"The error comes from {repeats} repeated recordings within visits. It leaves out the variation "
            "from day to day, so some changes beyond it are no lasting change."
        )
    if (repeats := int(steps.notna().any(axis=1).sum())) >= MIN_REPEATS:
        return _limits((steps**2).sum() / 2, steps.count()), (
            f"The error comes from {repeats} later visits of other people at an unchanged stage and "
            "medication. It includes their real change, so small changes go unnoticed."
        )
    return {}, (
        f"The measurement error is unknown: it takes {MIN_REPEATS} repeated measurements. Film some people "
        "twice within a few days, as separate visits."
    )


def _default_errors(cohort: Cohort, own: pd.DataFrame, names: Sequence[str]) -> dict[str, float]:
    """gaitvid's own errors hold only for video that gaitvid tracked."""
    trackers = {cohort.texts_named(TRACKER)[row] for row in own.index}
    if not all(tracker.startswith(("litert", "mediapipe")) for tracker in trackers):
        return {}
    fitted = all("body fit" in tracker and "no body fit" not in tracker for tracker in trackers)
    method: Method = "fit" if fitted else "network"
    return {name: error for name in names if (error := default_error(name, method))}


def _retest_errors(retest: Cohort, person: str | None, names: Sequence[str]) -> tuple[dict[str, float], str]:
    rows = _described_rows(retest, person)
    same_state = rows.groupby(["person", "stage", "state"]).ngroup()
    shared = [name for name in names if name in retest.table.select_dtypes("number").columns]
    limits = _within(pd.DataFrame(retest.numbers(shared), columns=shared).loc[rows.index], same_state)
    if not limits:
        raise InputError(
            f"{retest.name} gives no measurement error. It needs the same features, and at least "
            f"{MIN_REPEATS} repeated measurements of people with their codes, at one stage and medication "
            "state: on against off is real change."
        )
    return limits, f"The error comes from the repeated measurements in {retest.name}."


def _within(values: pd.DataFrame, sets: pd.Series) -> dict[str, float]:
    grouped = values.groupby(sets)
    return _limits(
        ((values - grouped.transform("mean")) ** 2).sum(), (grouped.count() - 1).clip(lower=0).sum()
    )


def _limits(squares: pd.Series, freedom: pd.Series) -> dict[str, float]:
    """t x sqrt(2) x the standard error of measurement: the minimal detectable change."""
    enough = (freedom >= MIN_REPEATS) & (squares > 0)
    count = freedom[enough].astype(float)
    return (special.stdtrit(count, 0.975) * np.sqrt(2 * squares[enough] / count)).to_dict()


def _incomparable(names: Sequence[str], changes: dict[str, Bools], count: int) -> Bools:
    """Rows by features: where a change in the recording could pass for a change in the person."""
    found = np.zeros((count, len(names)), dtype=bool)
    for condition, differs in changes.items():
        if condition == STRIDES.name:
            affected = [is_dynamic(name) for name in names]
        else:
            robust = _ROBUST_TO_CAMERA if condition in (FRAME_RATE.name, NOISE.name) else _ROBUST_TO_TRACKER
            affected = [not robust.fullmatch(column_key(name)) for name in names]
        found |= np.outer(differs, affected).astype(bool)
    return found


def _change_warning(cohort: Cohort, condition: str, own: pd.DataFrame, differs: Bools) -> str:
    numbers = condition_values(cohort, (FRAME_RATE, NOISE, STRIDES)).get(condition)
    first, later = own.index[0], own.index[differs][-1]
    figures = "" if numbers is None else f" ({numbers[first]:.3g}, then {numbers[later]:.3g})"
    return (
        f"The {condition} changed between visits{figures}, so the measures that depend on it are not judged "
        f"at {listing(own['title'][differs].unique())}. Record and track every visit alike."
    )


def _history(name: str, values: pd.Series, limit: float | None, unjudged: list[bool]) -> FeatureHistory:
    known = [None if np.isnan(value) else float(value) for value in values]
    first = int(np.isfinite(values.to_numpy()).argmax())
    beyond = [
        None
        if value is None or limit is None or doubtful or unjudged[first]
        else bool(abs(value - values.iloc[first]) > limit)
        for value, doubtful in zip(known, unjudged, strict=True)
    ]
    return FeatureHistory(name, tuple(known), limit, tuple(beyond))


def _doubts(cohort: Cohort, own: pd.DataFrame, person: str | None) -> list[str]:
    people = people_of(cohort, person)
    doubts = [people.note] if people.guessed else []
    if poor := int(poor_rows(cohort)[np.array(people.codes) == own["code"].iloc[0]].sum()):
        doubts.append(f"Left out {counted(poor, 'row')} of poor quality.")
    if own["occasion"].nunique() > 1 and time_order(cohort)[1] is None:
        doubts.append(
            "Not every row has a date, or a visit with a number or time, so the visits are in the order of "
            "the rows."
        )
    if own["state"].nunique() > 1:
        doubts.append(
            "The medication state or condition differs between these visits, which changes gait by itself."
        )
    return doubts
