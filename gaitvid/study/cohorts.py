"""A study or a table as the cohort that comparisons, staging and follow-up read; and its model."""

from pathlib import Path

from gaitvid.cohort.staging.model import REFERENCE_FILE, StagingModel, load_model, save_model
from gaitvid.cohort.tables.data import Cohort, as_cohort
from gaitvid.cohort.tables.people import join_labels
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.study.storage.tables import comparable
from gaitvid.study.study import MODEL_FILE, Study, is_study


def open_cohort(source: Path, labels: Path | None = None, person: str | None = None) -> Cohort:
    """`source` is a study, an output folder or a table; `labels` is a participant sheet to join."""
    cohort, _ = cohort_with_visits(source)
    return join_labels(cohort, labels, person) if labels else cohort


def cohort_with_visits(source: Path) -> tuple[Cohort, tuple[int, ...]]:
    """The cohort and, for a study, the id of each row's visit."""
    if not is_study(source):
        return as_cohort(source), ()
    study = Study.open(source)
    with study.database.reading():
        return as_cohort(study), tuple(visit.id for visit in comparable(study.visits(), skip_stale=False))


def keep_model(folder: Path, model: StagingModel, loaded_from: Path | None = None) -> None:
    """Make it the study's own model. One without a file is saved in the study's folder, and moves with it."""
    study = Study.open(folder)
    path = loaded_from or study.folder / (REFERENCE_FILE if model.about else MODEL_FILE)
    if loaded_from is None:
        save_model(model, path)
    study.remember_model(path)


def kept_model(folder: Path) -> StagingModel | None:
    path = Study.open(folder).model_path
    return load_model(path) if path else None


def open_model(source: Path) -> StagingModel:
    """`source` is a model's file, the word "reference", or a study that remembers a model."""
    model = kept_model(source) if is_study(source) else load_model(source)
    if model is None:
        raise InputError(f"The study {source} has no model yet. Make one with {Remedy.TRAIN}.")
    return model
