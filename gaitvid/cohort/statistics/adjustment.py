"""Allowing for age, sex, height, speed and site: the covariates, and the adjusted test of one feature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.cohort.statistics.design import AGE, HEIGHT, SEX, SITE, SPEED, categories
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.groups import as_texts
from gaitvid.cohort.tables.sample import Sample
from gaitvid.core.errors import UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints
from gaitvid.formats.tables.vocabulary import first_named

_NAMED = {"age": AGE, "sex": SEX, "height": HEIGHT, "site": SITE, "speed": SPEED}
# Slowness is part of most gait disorders, so speed is adjusted for only on request.
_AUTOMATIC = ("age", "sex", "height", "site")
_MOSTLY_KNOWN = 0.8
_FEWEST_FREEDOM = 3


@dataclass(frozen=True, eq=False)
class Covariates:
    """`values` has a row for each row of the sample, and a column a number or category; NaN if unknown."""

    columns: tuple[str, ...]
    values: Floats


@dataclass(frozen=True)
class AdjustedTest:
    """The test of the groups in an analysis of covariance on ranks (Conover and Iman 1982).

    `differences` are each group's mean less the first group's, in the feature's unit, from the same model
    of the values themselves. `p_adjusted` controls the false-discovery rate over features.
    """

    people: int
    statistic: float
    p: float
    p_adjusted: float
    differences: dict[str, Estimate]


def find_covariates(sample: Sample, asked: Sequence[str] | None) -> Covariates:
    """`asked` holds columns, or the words age, sex, height, site and speed; None takes what is at hand."""
    blocks = {}
    for name in _AUTOMATIC if asked is None else as_texts(asked):
        column = _column(sample, name, required=asked is not None)
        if column and column != sample.label:
            block = _coded(sample, column)
            varies = block.size and np.isfinite(block).any() and np.nanmax(block) > np.nanmin(block)
            if asked is not None or (varies and np.isfinite(block[:, 0]).mean() >= _MOSTLY_KNOWN):
                blocks[column] = block
    return Covariates(tuple(blocks), np.column_stack([np.empty((len(sample.rows), 0)), *blocks.values()]))


def _column(sample: Sample, name: str, required: bool) -> str | None:
    suspect = _NAMED.get(name.casefold())
    column = first_named(sample.cohort.columns, *suspect.columns) if suspect else sample.cohort.find(name)
    if suspect is SPEED and (column is None or sample.cohort.table[column].isna().all()):
        column = first_named(sample.cohort.columns, "speed_leg_lengths_per_s")
    if column and sample.cohort.table[column].iloc[sample.rows].notna().any():
        numeric = pd.api.types.is_numeric_dtype(sample.cohort.table[column])
        if numeric or suspect not in (AGE, HEIGHT, SPEED):
            return column
    if required:
        raise UsageError(
            f"{sample.cohort.name} has no usable {name} to adjust for. Fill it in, or take it out of "
            f"{Remedy.ADJUST}."
        )
    return None


def _coded(sample: Sample, column: str) -> Floats:
    kind = next((known for known in _NAMED.values() if first_named([column], *known.columns)), None)
    if kind in (SEX, SITE) or not pd.api.types.is_numeric_dtype(sample.cohort.table[column]):
        texts = pd.Series(categories(sample, column))
        dummies = pd.get_dummies(texts[texts != ""], drop_first=True, dtype=float)
        return dummies.reindex(texts.index).to_numpy(dtype=float)
    values = sample.numbers([column])
    # Pooled sheets mix metres and centimetres.
    return np.where(values > 3, values / 100, values) if kind is HEIGHT else values


def independent_columns(matrix: Floats) -> Floats:
    """With an intercept first, and without the columns that those before them determine."""
    kept = np.ones((len(matrix), 1))
    for column in matrix.T:
        wider = np.column_stack([kept, (column - column.mean()) / (column.std() or 1)])
        kept = wider if np.linalg.matrix_rank(wider) == wider.shape[1] else kept
    return kept


def adjusted_test(
    values: Floats, groups: Ints, names: Sequence[str], covariates: Floats
) -> AdjustedTest | str:
    """One entry a person in each array. Gives the reason where there is no test."""
    from statsmodels.regression.linear_model import OLS

    known = np.isfinite(values) & np.isfinite(covariates).all(axis=1)
    values, groups, covariates = values[known], groups[known], covariates[known]
    present = np.unique(groups)
    if len(present) < 2 or np.ptp(values) == 0:
        return "too few people have all of those"
    members = (groups[:, None] == present[1:]).astype(float)
    plain = np.column_stack([members, independent_columns(covariates)])
    ranked = np.column_stack([members, independent_columns(stats.rankdata(covariates, axis=0))])
    if len(values) - plain.shape[1] < _FEWEST_FREEDOM:
        return "too few people have all of those"
    if any(np.linalg.matrix_rank(design) < design.shape[1] for design in (plain, ranked)):
        return "they cannot be told apart from the groups"
    on_ranks = OLS(stats.rankdata(values), ranked).fit()
    if on_ranks.ssr < 1e-9:
        return "they and the groups determine the feature"
    test = on_ranks.f_test(np.eye(members.shape[1], ranked.shape[1]))
    # Patients vary more than controls, which HC3 allows for; it is undefined for a category of one.
    alone = (np.linalg.qr(plain)[0] ** 2).sum(axis=1).max() > 1 - 1e-9
    fit = OLS(values, plain).fit(cov_type="nonrobust" if alone else "HC3", use_t=True)
    differences = {
        names[group]: Estimate(
            f"adjusted difference from {names[present[0]]}", float(value), tuple(limits.tolist())
        )
        for group, value, limits in zip(present[1:], fit.params, fit.conf_int(), strict=False)
    }
    return AdjustedTest(len(values), float(test.fvalue), float(test.pvalue), float(test.pvalue), differences)
