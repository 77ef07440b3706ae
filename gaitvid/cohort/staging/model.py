"""A staging model: its JSON file, the recordings that it can speak about, and its training."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError
from threadpoolctl import threadpool_limits

from gaitvid.cohort.staging.classifiers import Classifier
from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation, evaluate_training_set
from gaitvid.cohort.staging.learning import Method, standardise
from gaitvid.cohort.staging.training_set import Fit, TrainingSet, fit_units, gather_training_set
from gaitvid.cohort.statistics.design import SUSPECTS
from gaitvid.cohort.tables.data import Cohort, CohortLike, listing
from gaitvid.cohort.tables.names import first_named
from gaitvid.cohort.tables.sample import AUTOMATIC, Sample, Selection, unit_medians
from gaitvid.cohort.tables.spectral import entropy_names
from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input, to_json, write_text
from gaitvid.core.remedies import Remedy
from gaitvid.core.settings import describe_invalid
from gaitvid.core.types import Floats, Progress, no_progress
from gaitvid.core.version import __version__

MODEL_KIND = "gaitvid staging model"
MODEL_FORMAT = 1
_STUDYS_MODEL = "staging-model.json"
MAX_MODEL_BYTES = 100_000_000

DISTANCE_MARGIN = 1.3
MISSING_WEIGHT = 0.3
FAR_OUT_WEIGHT = 0.15
CONDITION_MARGIN = 1.25
_CONDITIONS = [suspect for suspect in SUSPECTS if suspect.name != "walking speed"]

_MAX_QUANTILES = 21


@dataclass(frozen=True)
class ModelFeature:
    """`quantiles` has, for each group, up to 21 evenly spaced quantiles of its people's values."""

    name: str
    centre: float
    scale: float
    lowest: float
    highest: float
    importance: float
    quantiles: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class StagingModel:
    """`calibration` has, for each group, the probabilities that its people got for it while unseen.

    A row is declined beyond `distance_limit` or `missing_limit`. `conditions` has the range of the
    training recordings' frame rate and the like, and `references` the spectra behind the entropies.
    `training_rows` are digests by which a recording that the model has seen is recognised.
    """

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(allow_inf_nan=False)

    version: str
    label: str
    groups: tuple[str, ...]
    ordered: bool
    evaluation: Evaluation
    tuning: dict[str, float]
    features: tuple[ModelFeature, ...]
    classifier: Classifier
    calibration: tuple[tuple[float, ...], ...]
    distance_limit: float
    missing_limit: float
    conditions: dict[str, tuple[float, float]] = field(default_factory=dict)
    references: dict[str, tuple[float, ...]] = field(default_factory=dict)
    settings: dict[str, Any] | None = None
    training_rows: tuple[str, ...] = ()


def save_model(model: StagingModel, path: Path | str) -> None:
    """Write readable JSON, without anyone's code or the folder of the training table."""
    source = Path(model.evaluation.source).name
    evaluation = replace(model.evaluation, source=source, held_out=(), notes=(), warnings=())
    content = asdict(replace(model, evaluation=evaluation))
    write_text(
        Path(path), to_json({"kind": MODEL_KIND, "format": MODEL_FORMAT, "use": RESEARCH_AID, **content})
    )


def load_model(path: Path | str) -> StagingModel:
    """Read a file of `save_model`. It holds numbers only; nothing in it is run."""
    content = _read_json(Path(path))
    remedy = f"Train it again with {Remedy.TRAIN}."
    if content.get("format") != MODEL_FORMAT:
        raise InputError(f"{path} is a model in a newer format ({content.get('format')}). Update gaitvid.")
    try:
        model = TypeAdapter(StagingModel).validate_python(content)
    except ValidationError as error:
        raise InputError(f"The model {path} is damaged ({describe_invalid(error)}). {remedy}") from error
    if not _is_consistent(model):
        raise InputError(f"The model {path} is damaged: its numbers do not fit together. {remedy}")
    return model


def remember_model(model: StagingModel, study_folder: Path) -> None:
    """Make it the model that the study's reports and the window use."""
    save_model(model, study_folder / _STUDYS_MODEL)


def remembered_model(study_folder: Path) -> StagingModel | None:
    path = study_folder / _STUDYS_MODEL
    return load_model(path) if path.is_file() else None


def _read_json(path: Path) -> dict[str, Any]:
    require_input(path)
    refusal = InputError(f"{path} is not a staging model. Give the JSON file that {Remedy.TRAIN} wrote.")
    if path.is_dir() or path.stat().st_size > MAX_MODEL_BYTES:
        raise refusal
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check that you may open it.") from error
    except (ValueError, RecursionError) as error:
        raise refusal from error
    if not isinstance(content, dict) or content.get("kind") != MODEL_KIND:
        raise refusal
    return content


def _is_consistent(model: StagingModel) -> bool:
    count = len(model.groups)
    try:
        probabilities = model.classifier.probabilities(np.zeros((1, len(model.features))))
    except (ValueError, IndexError):
        return False
    return (
        count >= 2
        and probabilities.shape == (1, count)
        and abs(probabilities.sum() - 1) < 1e-6
        and len(model.calibration) == count
        and all(feature.scale > 0 and len(feature.quantiles) == count for feature in model.features)
        and all(min(spectrum, default=0) > 0 for spectrum in model.references.values())
    )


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


def train(
    table: CohortLike,
    label: str,
    *,
    person: str | None = None,
    method: Method = "ordinal",
    selection: Selection = AUTOMATIC,
    shuffles: int = 0,
    ablate: bool = False,
    progress: Progress = no_progress,
) -> StagingModel:
    """Evaluate as `evaluate` does, then fit on everyone. The model carries that evaluation."""
    training_set = gather_training_set(table, label, person, method, selection)
    evaluation, unseen = evaluate_training_set(training_set, (), shuffles, ablate, progress)
    progress("fitting on everyone", 1.0)
    with threadpool_limits(limits=1):
        fit = fit_units(training_set, np.arange(len(training_set.groups)), np.random.default_rng(0))
    sample, groups = training_set.sample, training_set.groups[unseen.units]
    features, rows = _features(training_set, fit), fit.rows[:, fit.scaling.kept]
    settings, stored = sample.cohort.settings, sum(f.name in sample.cohort.table.columns for f in features)
    return StagingModel(
        version=__version__,
        label=sample.label,
        groups=sample.groups,
        ordered=sample.ordered,
        evaluation=evaluation,
        tuning=fit.tuning,
        features=features,
        classifier=fit.classifier,
        calibration=tuple(
            tuple(np.sort(unseen.single[groups == group, group]).tolist())
            for group in range(len(sample.groups))
        ),
        distance_limit=distance_limit(features, rows),
        missing_limit=missing_limit(features, rows),
        conditions=condition_ranges(sample),
        references={
            signal: tuple(training_set.values.spectra[signal][row].tolist())
            for signal, row in fit.references.items()
        },
        settings=settings.model_dump(mode="json") if settings else None,
        # With fewer features, a new person may match by chance.
        training_rows=tuple(sorted(row_digests(features, fit.references, rows))) if stored >= 3 else (),
    )


def _features(training_set: TrainingSet, fit: Fit) -> tuple[ModelFeature, ...]:
    medians = unit_medians(fit.rows, training_set.unit)
    groups = range(len(training_set.sample.groups))
    return tuple(
        ModelFeature(
            name=training_set.sample.features[column],
            centre=float(centre),
            scale=float(scale),
            lowest=float(np.nanmin(fit.rows[:, column])),
            highest=float(np.nanmax(fit.rows[:, column])),
            importance=float(fit.importance[column]),
            quantiles=tuple(_quantiles(medians[training_set.groups == group, column]) for group in groups),
        )
        for column, centre, scale in zip(fit.scaling.kept, fit.scaling.centre, fit.scaling.scale, strict=True)
    )


def _quantiles(values: Floats) -> tuple[float, ...]:
    known = values[np.isfinite(values)]
    if not len(known):
        return ()
    return tuple(np.quantile(known, np.linspace(0, 1, min(len(known), _MAX_QUANTILES))).tolist())
