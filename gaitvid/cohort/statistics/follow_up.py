"""One person's features over their visits, against the measurement error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from gaitvid.analysis.gait_reference import KEY_FEATURES
from gaitvid.cohort.tables.data import Cohort, CohortLike, as_cohort, counted, listing, plain
from gaitvid.cohort.tables.groups import label_key, poor_rows
from gaitvid.cohort.tables.names import MEDICATION_NAMES, STAGE_NAMES, VISIT_NAMES, feature_title, first_named
from gaitvid.cohort.tables.people import people_of, time_order, visit_dates
from gaitvid.cohort.tables.sample import Selection, choose_features
from gaitvid.cohort.tables.screening import column_roles
from gaitvid.core.errors import InputError

MIN_REPEATS = 5
RETEST_DAYS = 31


@dataclass(frozen=True)
class FeatureHistory:
    """One value a visit. `detectable_change` is the change that error alone exceeds one time in twenty.

    `beyond_error` says for each visit whether it differs by more than that from the first known value.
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


def follow_up(
    table: CohortLike,
    code: str,
    *,
    person: str | None = None,
    features: Sequence[str] = (),
    retest: CohortLike | None = None,
) -> FollowUp:
    """The features of the person `code`, visit by visit.

    The measurement error comes from `retest`, a table of people measured more than once without real
    change, or else from the repeated rows of `table` itself.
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
    else:
        limits, basis = _retest_errors(as_cohort(retest), person, names)
    histories = {
        name: _history(name, by_visit[name], limits.get(name)) for name in names if by_visit[name].count()
    }
    return FollowUp(
        own["code"].iloc[0],
        tuple(visits["title"]),
        tuple(None if pd.isna(day) else day.date().isoformat() for day in visits["date"]),
        histories,
        basis,
        (*cohort.warnings, *_doubts(cohort, own, person)),
    )


def _described_rows(cohort: Cohort, person: str | None) -> pd.DataFrame:
    """Each usable row's person, visit, date, stage and medication, earliest first, indexed by position."""
    count = len(cohort.table)

    def texts(pattern: str) -> list[str]:
        column = first_named(cohort.columns, pattern)
        return cohort.texts(column) if column else [""] * count

    dates = visit_dates(cohort)
    codes = people_of(cohort, person).codes
    rows = pd.DataFrame({"code": codes, "visit": texts(VISIT_NAMES), "medication": texts(MEDICATION_NAMES)})
    rows["date"] = pd.NaT if dates is None else dates
    rows["person"], rows["medication"] = rows["code"].map(plain), rows["medication"].map(plain)
    rows["stage"] = [str(label_key(text)) for text in texts(STAGE_NAMES)]
    days = ["" if pd.isna(day) else day.date().isoformat() for day in rows["date"]]
    when = [" ".join(filter(None, dict.fromkeys(parts))) for parts in zip(rows["visit"], days, strict=True)]
    rows["title"] = [
        f"{text or f'row {row + 1}'} {state}".strip()
        for row, (text, state) in enumerate(zip(when, rows["medication"], strict=True))
    ]
    rows["occasion"] = rows.groupby(["person", "title"]).ngroup()
    order, _ = time_order(cohort)
    return rows.iloc[order[~poor_rows(cohort)[order]]].query("code != ''")


def _own_errors(values: pd.DataFrame, rows: pd.DataFrame, followed: str) -> tuple[dict[str, float], str]:
    """The best kind of repeat that the table has enough of. The followed person's own change is no error."""
    others = rows[rows["person"] != followed].drop_duplicates("occasion")
    visits = values.loc[rows.index].groupby(rows["occasion"]).median().loc[others["occasion"]]
    same_state = others.groupby(["person", "stage", "medication"], sort=False)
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


def _retest_errors(retest: Cohort, person: str | None, names: Sequence[str]) -> tuple[dict[str, float], str]:
    rows = _described_rows(retest, person)
    shared = [name for name in names if name in retest.table.select_dtypes("number").columns]
    limits = _within(pd.DataFrame(retest.numbers(shared), columns=shared).loc[rows.index], rows["person"])
    if not limits:
        raise InputError(
            f"{retest.name} gives no measurement error. It needs the same features, and at least "
            f"{MIN_REPEATS} repeated measurements of people with their codes."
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


def _history(name: str, values: pd.Series, limit: float | None) -> FeatureHistory:
    known = [None if np.isnan(value) else float(value) for value in values]
    baseline = float(values.dropna().iloc[0])
    beyond = [None if value is None or limit is None else abs(value - baseline) > limit for value in known]
    return FeatureHistory(name, tuple(known), limit, tuple(beyond))


def _doubts(cohort: Cohort, own: pd.DataFrame, person: str | None) -> list[str]:
    people = people_of(cohort, person)
    doubts = [people.note] if people.guessed else []
    if poor := int(poor_rows(cohort)[np.array(people.codes) == own["code"].iloc[0]].sum()):
        doubts.append(f"Left out {counted(poor, 'row')} of poor quality.")
    if own["occasion"].nunique() > 1 and time_order(cohort)[1] is None:
        doubts.append("Not every row has a date or visit number, so the visits are in the order of the rows.")
    if own["medication"].nunique() > 1:
        doubts.append("The medication state differs between these visits, which changes gait by itself.")
    return doubts
