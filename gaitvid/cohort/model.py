"""A trained staging model and its JSON file."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from gaitvid.cohort.classifiers import Classifier
from gaitvid.cohort.evaluation import RESEARCH_AID, Evaluation
from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input, to_json, write_text
from gaitvid.core.settings import describe_invalid

MODEL_KIND = "gaitvid staging model"
MODEL_FORMAT = 1
MAX_MODEL_BYTES = 100_000_000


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
    remedy = "Train it again with `gaitvid stage train`."
    if content.get("format") != MODEL_FORMAT:
        raise InputError(f"{path} is a model in a newer format ({content.get('format')}). Update gaitvid.")
    try:
        model = TypeAdapter(StagingModel).validate_python(content)
    except ValidationError as error:
        raise InputError(f"The model {path} is damaged ({describe_invalid(error)}). {remedy}") from error
    if not _is_consistent(model):
        raise InputError(f"The model {path} is damaged: its numbers do not fit together. {remedy}")
    return model


def _read_json(path: Path) -> dict[str, Any]:
    require_input(path)
    refusal = InputError(
        f"{path} is not a staging model. Give the JSON file that `gaitvid stage train` wrote."
    )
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
        chances = model.classifier.probabilities(np.zeros((1, len(model.features))))
    except (ValueError, IndexError):
        return False
    return (
        count >= 2
        and chances.shape == (1, count)
        and abs(chances.sum() - 1) < 1e-6
        and len(model.calibration) == count
        and all(feature.scale > 0 and len(feature.quantiles) == count for feature in model.features)
        and all(min(spectrum, default=0) > 0 for spectrum in model.references.values())
    )
