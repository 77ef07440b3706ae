"""Whether a recording is enough like the training data for a model to speak about it."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np

from gaitvid.cohort.confounders import SUSPECTS
from gaitvid.cohort.data import Cohort, listing
from gaitvid.cohort.model import ModelFeature, StagingModel
from gaitvid.cohort.names import first_named
from gaitvid.cohort.sample import Sample
from gaitvid.cohort.scaling import standardise
from gaitvid.cohort.spectral import entropy_names
from gaitvid.core.types import Floats

DISTANCE_MARGIN = 1.3
MISSING_WEIGHT = 0.3
FAR_OUT_WEIGHT = 0.15
CONDITION_MARGIN = 1.25
_CONDITIONS = [suspect for suspect in SUSPECTS if suspect.name != "walking speed"]


def standardised(features: Sequence[ModelFeature], values: Floats) -> Floats:
    return standardise(values, np.array([f.centre for f in features]), np.array([f.scale for f in features]))


def _distances(features: Sequence[ModelFeature], values: Floats) -> Floats:
    """The root mean square of the known standardised features."""
    known = np.maximum(np.isfinite(values).sum(axis=1), 1)
    return np.sqrt((standardised(features, values) ** 2).sum(axis=1) / known)


def _missing_weight(features: Sequence[ModelFeature], values: Floats) -> Floats:
    return np.isnan(values) @ np.array([feature.importance for feature in features])


def distance_limit(features: Sequence[ModelFeature], rows: Floats) -> float:
    return DISTANCE_MARGIN * float(np.percentile(_distances(features, rows), 99))


def missing_limit(features: Sequence[ModelFeature], rows: Floats) -> float:
    """As much as the training rows often lack, between 30 and 50 % of the model's weight."""
    return float(np.clip(np.percentile(_missing_weight(features, rows), 90), MISSING_WEIGHT, 0.5))


def row_digests(features: Sequence[ModelFeature], references: Iterable[str], rows: Floats) -> list[str]:
    """To five digits, so that a table saved again by a spreadsheet is still recognised."""
    derived = set(entropy_names(references))
    fractions, exponents = np.frexp(rows[:, [feature.name not in derived for feature in features]])
    rounded = np.nan_to_num(np.ldexp(np.round(fractions, 5), exponents), nan=0.0) + 0.0
    return [hashlib.sha256(row.astype("<f8").tobytes()).hexdigest()[:12] for row in rounded]


def judge_row(model: StagingModel, values: Floats) -> tuple[str | None, list[str]]:
    """The reason to decline a row, if there is one, and lesser doubts."""
    pairs = sorted(zip(model.features, values, strict=True), key=lambda pair: -pair[0].importance)
    missing = [feature.name for feature, value in pairs if np.isnan(value)]
    lacking = float(_missing_weight(model.features, values[None])[0])
    absent = f"Features with {lacking:.0%} of the model's weight are missing ({listing(missing, 3)})."
    if lacking > model.missing_limit:
        return f"{absent} Record a longer walk, or analyse it as the training data was.", []
    far = [
        (f, value)
        for f, value in pairs
        if abs(value - (f.lowest + f.highest) / 2) > 1.5 * (f.highest - f.lowest)
    ]
    texts = [f"{f.name} is {value:.4g} against {f.lowest:.4g} to {f.highest:.4g}" for f, value in far]
    outside = f"Far outside the training data: {listing(texts, 3)}."
    unlike = _distances(model.features, values[None])[0] > model.distance_limit
    if unlike or sum(feature.importance for feature, _ in far) > FAR_OUT_WEIGHT:
        detail = f" {outside}" if far else ""
        return f"The walk is unlike any that the model learnt from.{detail} Check the units and tracking.", []
    return None, [text for text, applies in ((absent, lacking >= 0.05), (outside, far)) if applies]


def condition_values(cohort: Cohort) -> dict[str, Floats]:
    """Each row's frame rate, noise, stride count and age, as far as the table has them."""
    numeric = list(cohort.table.select_dtypes("number").columns)
    columns = {suspect.name: first_named(numeric, *suspect.columns) for suspect in _CONDITIONS}
    return {name: cohort.numbers([column])[:, 0] for name, column in columns.items() if column}


def condition_ranges(sample: Sample) -> dict[str, tuple[float, float]]:
    used = {name: values[sample.rows] for name, values in condition_values(sample.cohort).items()}
    return {
        name: (float(np.nanmin(values)), float(np.nanmax(values)))
        for name, values in used.items()
        if np.isfinite(values).any()
    }


def condition_doubts(model: StagingModel, conditions: dict[str, float]) -> list[str]:
    return [
        f"The {name} is {conditions[name]:.3g}, and was {low:.3g} to {high:.3g} in the training data."
        for name, (low, high) in model.conditions.items()
        if name in conditions
        and (conditions[name] * CONDITION_MARGIN < low or conditions[name] > high * CONDITION_MARGIN)
    ]
