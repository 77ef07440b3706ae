"""Which walks a model can speak about, and the doubts that go with an estimate."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import special

from gaitvid.cohort.staging.classifiers import Ordinal
from gaitvid.cohort.staging.learning import with_gaps_filled
from gaitvid.cohort.staging.model import ModelFeature, StagingModel
from gaitvid.cohort.statistics.design import AGE, FRAME_RATE, NOISE, SITE, STRIDES, condition_values
from gaitvid.cohort.tables.data import TRACKER, Cohort, listing, plain
from gaitvid.cohort.tables.groups import open_ends
from gaitvid.cohort.tables.names import feature_label, feature_unit
from gaitvid.cohort.tables.sample import Sample
from gaitvid.cohort.tables.spectral import entropy_names
from gaitvid.core.quantities import rounded, with_unit
from gaitvid.core.types import Floats, Ints
from gaitvid.formats.tables.vocabulary import MEDICATION_NAMES

DISTANCE_MARGIN = 1.3
FAR_OUT_WEIGHT = 0.15
CONDITION_MARGIN = 1.25
AGE_MARGIN_YEARS = 5

_CONDITIONS = (FRAME_RATE, NOISE, STRIDES, AGE)
_CIRCUMSTANCES = {"tracker": (TRACKER,), "medication state": (MEDICATION_NAMES,), "site": SITE.columns}


def standardised(features: Sequence[ModelFeature], values: Floats) -> Floats:
    """As `learning.Scaling`, but a missing value stays NaN."""
    return np.arcsinh((values - [f.centre for f in features]) / [f.scale for f in features])


def model_input(model: StagingModel, values: Floats) -> Floats:
    return with_gaps_filled(model.classifier, standardised(model.features, values), np.array(model.typical))


def _distances(features: Sequence[ModelFeature], values: Floats) -> Floats:
    """The root mean square of the known standardised features."""
    known = np.maximum(np.isfinite(values).sum(axis=1), 1)
    return np.sqrt(np.nansum(standardised(features, values) ** 2, axis=1) / known)


def distance_limit(features: Sequence[ModelFeature], rows: Floats) -> float:
    return DISTANCE_MARGIN * float(np.percentile(_distances(features, rows), 99))


def stage_limits(sample: Sample, scores: Floats, groups: Ints) -> tuple[float | None, float | None]:
    """The scores below and above which a walk belongs to a stage that the model has not met.

    Such a walk is outside the end stage's 95 % prediction interval, and nearer to where the next would be.
    """
    members = [scores[groups == group] for group in range(len(sample.groups))]
    if not sample.ordered or min(map(len, members)) < 2:
        return None, None
    step = (members[-1].mean() - members[0].mean()) / (len(members) - 1)

    def limit(end: Floats, side: int) -> float:
        reach = special.stdtrit(len(end) - 1, 0.975) * end.std(ddof=1) * np.sqrt(1 + 1 / len(end))
        return float(end.mean() + side * max(reach, step / 2))

    below, above = open_ends(sample.label, sample.groups)
    return limit(members[0], -1) if below else None, limit(members[-1], 1) if above else None


def row_digests(features: Sequence[ModelFeature], references: Iterable[str], rows: Floats) -> list[str]:
    """To five digits, so that a table saved again by a spreadsheet is still recognised."""
    derived = set(entropy_names(references))
    fractions, exponents = np.frexp(rows[:, [feature.name not in derived for feature in features]])
    values = np.nan_to_num(np.ldexp(np.round(fractions, 5), exponents), nan=0.0) + 0.0
    return [hashlib.sha256(row.astype("<f8").tobytes()).hexdigest()[:12] for row in values]


def judge_row(model: StagingModel, values: Floats) -> tuple[str | None, list[str]]:
    """The reason to decline a row, if there is one, and lesser doubts. `values` are of `model.watched`."""
    pairs = sorted(zip(model.watched, values, strict=True), key=lambda pair: -pair[0].importance)
    missing = [feature for feature, value in pairs if np.isnan(value) and feature.importance]
    lacking = sum(feature.importance for feature in missing)
    names = listing((feature_label(feature.name) for feature in missing), 3)
    absent = f"Features with {100 * lacking:.0f} % of the model's weight are missing ({names})."
    if lacking > model.missing_limit:
        return (
            f"{absent} That is no sign of a mild case: the most impaired walks are the hardest to measure. "
            "If the walk was merely short, record a longer one, and analyse it as the training data was."
        ), []
    own = values[None, : len(model.features)]
    widths = {f.name: abs(value - (f.lowest + f.highest) / 2) / (f.highest - f.lowest) for f, value in pairs}
    far = [(feature, value) for feature, value in pairs if widths[feature.name] > 1]
    outside = f"Far outside the training data: {listing((_against_range(*pair) for pair in far), 3)}."
    unlike = _distances(model.features, own)[0] > model.distance_limit
    if unlike or sum(feature.importance for feature, _ in far if widths[feature.name] > 1.5) > FAR_OUT_WEIGHT:
        detail = f" {outside}" if far else ""
        return f"The walk is unlike any that the model learnt from.{detail} Check the units and tracking.", []
    if beyond := _beyond_the_stages(model, own):
        return beyond, []
    return None, [text for text, applies in ((absent, lacking >= 0.05), (outside, far)) if applies]


def _against_range(feature: ModelFeature, value: float) -> str:
    unit = feature_unit(feature.name)
    known = f"{rounded(feature.lowest, unit)} to {rounded(feature.highest, unit)}"
    return f"{feature_label(feature.name)} is {with_unit(value, unit)} against {known}"


def _beyond_the_stages(model: StagingModel, values: Floats) -> str | None:
    if not isinstance(model.classifier, Ordinal):
        return None
    score, (low, high) = float(model_input(model, values)[0] @ model.classifier.weights), model.stage_limits
    if low is not None and score < low:
        side, end = "below", f"{model.groups[0]}, the lowest"
    elif high is not None and score > high:
        side, end = "above", f"{model.groups[-1]}, the highest"
    else:
        return None
    return (
        f"The walk is beyond what the model knows: it lies {side} {model.label} {end} that the model "
        "learnt. Train it with people like this one."
    )


def condition_ranges(sample: Sample) -> dict[str, tuple[float, float]]:
    used = {
        name: values[sample.rows] for name, values in condition_values(sample.cohort, _CONDITIONS).items()
    }
    return {
        name: (float(np.nanmin(values)), float(np.nanmax(values)))
        for name, values in used.items()
        if np.isfinite(values).any()
    }


def circumstances(sample: Sample) -> dict[str, tuple[str, ...]]:
    found = {name: set(sample.texts_named(*patterns)) - {""} for name, patterns in _CIRCUMSTANCES.items()}
    return {name: tuple(sorted(texts)) for name, texts in found.items() if texts}


def condition_doubts(model: StagingModel, cohort: Cohort) -> list[list[str]]:
    """For each row, how it was recorded unlike the training data."""
    doubts: list[list[str]] = [[] for _ in range(len(cohort.table))]
    for name, values in condition_values(cohort, _CONDITIONS).items():
        low, high = model.conditions.get(name, (np.nan, np.nan))
        unlike = (values * CONDITION_MARGIN < low) | (values > high * CONDITION_MARGIN)
        if name == AGE.name:
            unlike = (values < low - AGE_MARGIN_YEARS) | (values > high + AGE_MARGIN_YEARS)
        for row in np.flatnonzero(unlike):
            doubts[row].append(
                f"The {name} is {values[row]:.3g}, and was {low:.3g} to {high:.3g} in the training data."
            )
    for name, known in model.circumstances.items():
        for row, text in enumerate(cohort.texts_named(*_CIRCUMSTANCES.get(name, ()))):
            if text and plain(text) not in map(plain, known):
                doubts[row].append(f"The {name} is {text}, and was {listing(known)} in the training data.")
    return doubts
