"""A staging model: what it holds, and its JSON file."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from gaitvid.cohort.staging.classifiers import Classifier
from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation
from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input, to_json, write_text
from gaitvid.core.remedies import Remedy
from gaitvid.core.settings import describe_invalid

MODEL_KIND = "gaitvid staging model"
MODEL_FORMAT = 2
MAX_MODEL_BYTES = 100_000_000

REFERENCE = "reference"
REFERENCE_FILE = "reference-staging.json"
# The folder's name in an installed wheel, and in a checkout.
_FOLDERS = ("gaitvid_models", "models")

SIMULATED_MODEL = "The model learnt from simulated walks, so it says nothing about a real person."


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

    A model of format 1 lacks the rest. `context` has measures that are shown and watched but carry no weight.
    `typical` has each group's median of the scaled features. A group is ruled out below the probability
    `rule_out_below`, and a score outside `stage_limits` is declined. `circumstances` has the trackers, sites
    and medication states of the training data. `about` goes with every estimate of the reference model.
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
    context: tuple[ModelFeature, ...] = ()
    typical: tuple[tuple[float, ...], ...] = ()
    rule_out_below: float | None = None
    stage_limits: tuple[float | None, float | None] = (None, None)
    circumstances: dict[str, tuple[str, ...]] = field(default_factory=dict)
    about: str = ""

    @property
    def watched(self) -> tuple[ModelFeature, ...]:
        return (*self.features, *self.context)

    @property
    def reported(self) -> Evaluation:
        """The evaluation for a report that stands alone."""
        return replace(self.evaluation, cautions=(*filter(None, [self.about]), *self.evaluation.cautions))

    @property
    def notice(self) -> str:
        """What must be said wherever the model or its estimate appears."""
        return " ".join(filter(None, (SIMULATED_MODEL * self.evaluation.simulated, self.about, RESEARCH_AID)))


def save_model(model: StagingModel, path: Path | str) -> None:
    """Write a model as readable JSON, without anyone's code or the folder of the training table.

    Parameters
    ----------
    model : StagingModel
        From `train` or `load_model`. Its quantiles of a group of up to 21 are those people's own values.
    path : path
        The file to write, whole or not at all.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from gaitvid import cohort
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder) / "model.json"
    ...     cohort.save_model(cohort.load_model("reference"), path)
    ...     cohort.load_model(path).label
    'walking grade'
    """
    source = Path(model.evaluation.source).name
    evaluation = replace(model.evaluation, source=source, held_out=(), notes=(), warnings=(), excluded=())
    content = asdict(replace(model, evaluation=evaluation))
    write_text(
        Path(path), to_json({"kind": MODEL_KIND, "format": MODEL_FORMAT, "use": model.notice, **content})
    )


def load_model(path: Path | str) -> StagingModel:
    """Read a staging model. The file holds numbers only; nothing in it is run.

    Parameters
    ----------
    path : path or "reference"
        A file of `save_model`, from this release or an earlier one; or the model that comes with gaitvid.

    Returns
    -------
    StagingModel
        For `predict`. Raises `InputError` for a file that is damaged, newer, or no model.

    Examples
    --------
    >>> from gaitvid import cohort
    >>> cohort.load_model("reference").groups[:3]
    ('healthy', 'mild', 'moderate')
    """
    content = _read_json(model_file(path))
    remedy = f"Train it again with {Remedy.TRAIN}."
    if content.get("format") not in range(1, MODEL_FORMAT + 1):
        raise InputError(f"{path} is a model in a newer format ({content.get('format')}). Update gaitvid.")
    try:
        model = TypeAdapter(StagingModel).validate_python(content)
    except ValidationError as error:
        raise InputError(f"The model {path} is damaged ({describe_invalid(error)}). {remedy}") from error
    if not _is_consistent(model):
        raise InputError(f"The model {path} is damaged: its numbers do not fit together. {remedy}")
    return model


def model_file(path: Path | str) -> Path:
    """The word "reference" stands for the model that comes with gaitvid, unless a file has that name."""
    if str(path) != REFERENCE or Path(path).is_file():
        return Path(path)
    files = [Path(__file__).resolve().parents[3] / folder / REFERENCE_FILE for folder in _FOLDERS]
    return next((file for file in files if file.is_file()), files[0])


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
        and all(model.evaluation.groups.get(name, 0) > 0 for name in model.groups)
        and all(f.scale > 0 and f.highest > f.lowest and len(f.quantiles) == count for f in model.watched)
        and [len(row) for row in model.typical] in ([], [len(model.features)] * count)
        and all(min(spectrum, default=0) > 0 for spectrum in model.references.values())
    )
