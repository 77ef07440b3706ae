"""How closely each feature follows a clinical score, such as the UPDRS."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.cohort.statistics.adjustment import find_covariates, independent_columns
from gaitvid.cohort.statistics.common import FeatureStatistics, described, false_discovery, stored_features
from gaitvid.cohort.statistics.rank_tests import Z_95, Estimate
from gaitvid.cohort.tables.data import CohortLike
from gaitvid.cohort.tables.groups import is_control, label_key
from gaitvid.cohort.tables.sample import (
    AUTOMATIC,
    Sample,
    Selection,
    mixed_medication,
    select_sample,
    unit_medians,
)
from gaitvid.core.errors import UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Progress, no_progress
from gaitvid.formats.tables.vocabulary import GROUP_NAMES, STAGE_NAMES

_FEWEST_PEOPLE = 5
# Up to this many people, every order can be tried; the usual p is too small for so few.
_EXACT_UP_TO = 7


@dataclass(frozen=True)
class Correlation:
    """Spearman's rho over `people`. `p_adjusted` controls the false-discovery rate over features."""

    people: int
    rho: Estimate
    p: float
    p_adjusted: float


@dataclass(frozen=True, kw_only=True)
class Correlations(FeatureStatistics):
    """`features` by rising p. `partial` has them again with the columns `adjusted_for` held constant."""

    score: str
    features: dict[str, Correlation]
    adjusted_for: tuple[str, ...]
    partial: dict[str, Correlation]


def correlate(
    table: CohortLike,
    score: str,
    *,
    person: str | None = None,
    adjust: Sequence[str] | None = None,
    selection: Selection = AUTOMATIC,
    progress: Progress = no_progress,
) -> Correlations:
    """Give the rank correlation of every feature with a score, over people.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording or visit. A person's rows with a score count once, as their median.
    score : str
        The column of the score, such as "updrs".
    person : str, optional
        The column that names the person; found by its name if not given.
    adjust : sequence of str, optional
        What the partial correlation holds constant, as in `compare`.
    selection : Selection
        Which rows and features to use.
    progress : callable, optional
        Called with the step's name and the share done.

    Returns
    -------
    Correlations
        `features[name]` and `partial[name]` have `rho` (-1 to 1, with a 95 % interval), `p` and `p_adjusted`.

    References
    ----------
    The interval is that of Bonett and Wright (2000), Psychometrika 65, 23-28.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": list("ABCDEF"), "updrs": [8, 15, 21, 30, 38, 52]})
    >>> table["speed_m_per_s"] = [1.3, 1.1, 1.2, 0.9, 0.8, 0.5]
    >>> round(cohort.correlate(table, "updrs").features["speed_m_per_s"].rho.value, 2)
    -0.94
    """
    sample = select_sample(table, None, person, selection)
    score = sample.cohort.find(score)
    scores = _scores(sample, score)
    sample, scores = sample.only(np.isfinite(scores), f"without a {score}"), scores[np.isfinite(scores)]
    _, unit = sample.units()
    names = [name for name in stored_features(sample) if name != score]
    covariates = find_covariates(replace(sample, label=score), adjust)
    values, held = unit_medians(sample.numbers(names), unit), unit_medians(covariates.values, unit)
    scores = unit_medians(scores[:, None], unit)[:, 0]
    plain, partial = {}, {}
    for done, (name, feature) in enumerate(zip(names, values.T, strict=True)):
        progress("correlating features", done / len(names))
        plain[name] = spearman(feature, scores, held[:, :0])
        if covariates.columns and name not in covariates.columns:
            partial[name] = spearman(feature, scores, held)
    warnings = [*mixed_medication(sample.cohort, score, sample.rows), *_with_controls(sample)]
    return Correlations(
        **described(sample, plain, warnings),
        score=score,
        features=_corrected(plain),
        adjusted_for=covariates.columns,
        partial=_corrected(partial),
    )


def _scores(sample: Sample, score: str) -> Floats:
    """Stages may be written as II or 2,5."""
    texts = sample.cohort.texts(score)
    if pd.api.types.is_numeric_dtype(sample.cohort.table[score]):
        values = sample.numbers([score])[:, 0]
    else:
        keys = [label_key(texts[row]) for row in sample.rows]
        if word := next((key for key in keys if isinstance(key, str)), None):
            raise UsageError(
                f"The column {score} holds '{word}', and a correlation needs numbers. Correct or empty it."
            )
        values = np.array(keys, dtype=float)
    if len(np.unique(values[np.isfinite(values)])) < 2:
        raise UsageError(
            f"The column {score} of {sample.cohort.name} does not vary. Fill it in, or choose another."
        )
    return values


def _with_controls(sample: Sample) -> list[str]:
    kinds = set(filter(None, sample.texts_named(GROUP_NAMES) + sample.texts_named(STAGE_NAMES)))
    controls = {kind for kind in kinds if is_control(kind) or kind == "0"}
    warning = (
        "Controls and patients are pooled, so a correlation may show no more than the gap between them. "
        f"Keep to the patients with {Remedy.WHERE}."
    )
    return [warning] if controls and controls != kinds else []


def spearman(feature: Floats, scores: Floats, covariates: Floats) -> Correlation | str:
    """The correlation of the ranks, after those of the covariates are regressed out of both."""
    known = np.isfinite(feature) & np.isfinite(covariates).all(axis=1)
    count = int(known.sum())
    if count < _FEWEST_PEOPLE + covariates.shape[1]:
        return "Too few people have both values."
    ranks = stats.rankdata(np.column_stack([feature, scores, covariates])[known], axis=0)
    design = independent_columns(ranks[:, 2:])
    left = ranks[:, :2] - design @ np.linalg.lstsq(design, ranks[:, :2], rcond=None)[0]
    if left.std(axis=0).min() < 1e-9:
        return "The feature or the score does not vary."
    rho, freedom = float(np.corrcoef(left.T)[0, 1]), count - design.shape[1] - 1
    if count <= _EXACT_UP_TO and not covariates.size:
        method = stats.PermutationMethod(n_resamples=math.factorial(count))
        p = float(stats.pearsonr(*ranks.T, method=method).pvalue)
    else:
        p = float(2 * stats.t.sf(abs(rho) * math.sqrt(freedom / max(1 - rho**2, 1e-15)), freedom))
    interval = None
    if abs(rho) < 1 - 1e-12:
        reach = Z_95 * math.sqrt((1 + rho**2 / 2) / (freedom - 1))
        interval = (math.tanh(math.atanh(rho) - reach), math.tanh(math.atanh(rho) + reach))
    return Correlation(count, Estimate("Spearman's rho", rho, interval), p, p)


def _corrected(results: dict[str, Correlation | str]) -> dict[str, Correlation]:
    found = {name: result for name, result in results.items() if isinstance(result, Correlation)}
    adjusted = false_discovery({name: result.p for name, result in found.items()})
    order = sorted(found, key=lambda name: (found[name].p, -abs(found[name].rho.value)))
    return {name: replace(found[name], p_adjusted=adjusted[name]) for name in order}
