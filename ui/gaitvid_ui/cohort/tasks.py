"""What workers do for the cohort views. A source is a study's folder or a table."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.errors import InputError
from gaitvid.core.types import Progress
from gaitvid.study.study import Study, is_study

if TYPE_CHECKING:
    from gaitvid.cohort.staging.evaluation import Evaluation
    from gaitvid.cohort.staging.model import StagingModel
    from gaitvid.cohort.staging.prediction import Prediction
    from gaitvid.cohort.statistics.comparison import Comparison
    from gaitvid.cohort.statistics.follow_up import FollowUp
    from gaitvid.cohort.tables.data import Cohort

_MOST_GROUPS = 12
SEEN_IN_TRAINING = (
    "This person has a label of their own. If the model learnt from them, the estimate is closer to that "
    "label than it would be for a new person."
)


@dataclass(frozen=True)
class Overview:
    """`groupings` has each column that can form groups, with its values. `people` and `visit_ids` have an
    entry for each row; the ids are a study's."""

    groupings: dict[str, tuple[str, ...]]
    gapped: frozenset[str]
    people: tuple[str, ...]
    visit_ids: tuple[int, ...]
    simulated: bool


@dataclass(frozen=True)
class Question:
    """What to compare or learn. `selection` holds the arguments of the library's `Selection`."""

    column: str
    selection: dict[str, Any]
    person: str | None
    paired: bool | None


@dataclass(frozen=True)
class Patient:
    """`labelled` says that the person has the label which the model learnt, and so may have taught it."""

    follow_up: "FollowUp | str"
    prediction: "Prediction | str | None"
    labelled: bool


def _read(source: Path) -> tuple["Cohort", tuple[int, ...]]:
    from gaitvid.cohort.tables.data import as_cohort
    from gaitvid.study.storage.tables import comparable

    if not is_study(source):
        return as_cohort(source), ()
    study = Study.open(source)
    with study.database.reading():
        return as_cohort(study), tuple(visit.id for visit in comparable(study.visits(), skip_stale=False))


def _codes(cohort: "Cohort") -> tuple[str, ...]:
    import numpy as np

    from gaitvid.cohort.tables.people import find_people

    return tuple(find_people(cohort, None, None, np.zeros(len(cohort.table), dtype=np.int64)).codes)


def survey(source: Path, progress: Progress) -> Overview:
    from gaitvid.cohort.tables.names import PERSON_NAMES, first_named

    cohort, visit_ids = _read(source)
    person = first_named(cohort.columns, *PERSON_NAMES)
    columns = {
        name: cohort.texts(name) for name in cohort.columns if name not in CATALOGUE and name != person
    }
    values = {name: tuple(sorted(set(cells) - {""})) for name, cells in columns.items()}
    gapped = frozenset(name for name, cells in columns.items() if "" in cells)
    groupings = {
        name: found for name, found in values.items() if 2 <= len(found) + (name in gapped) <= _MOST_GROUPS
    }
    return Overview(groupings, gapped, _codes(cohort), visit_ids, cohort.simulated)


def compare(source: Path, question: Question, progress: Progress) -> "Comparison":
    from gaitvid import cohort

    table, selection = _read(source)[0], cohort.Selection(**question.selection)
    return cohort.compare(
        table,
        question.column,
        person=question.person,
        paired=question.paired,
        selection=selection,
        progress=progress,
    )


def train(source: Path, question: Question, options: dict[str, Any], progress: Progress) -> "StagingModel":
    from gaitvid import cohort

    table, selection = _read(source)[0], cohort.Selection(**question.selection)
    return cohort.train(
        table, question.column, person=question.person, selection=selection, progress=progress, **options
    )


def load_model(path: Path, progress: Progress) -> "StagingModel":
    from gaitvid import cohort

    return cohort.load_model(path)


def save_model(model: "StagingModel", target: Path, progress: Progress) -> None:
    from gaitvid import cohort

    cohort.save_model(model, target)


def patient(source: Path, code: str, model: "StagingModel | None", progress: Progress) -> Patient:
    """A part that cannot be had is replaced by the reason."""
    from gaitvid.cohort import follow_up, predict

    cohort, _ = _read(source)
    rows = [row for row, person in enumerate(_codes(cohort)) if person == code]
    followed: FollowUp | str
    try:
        followed = follow_up(cohort, code)
    except InputError as error:
        followed = str(error)
    if model is None:
        return Patient(followed, None, labelled=False)
    labelled = model.label in cohort.columns and any(cohort.texts(model.label)[row] for row in rows)
    own = replace(
        cohort,
        table=cohort.table.iloc[rows].reset_index(drop=True),
        spectra={name: spectra[rows] for name, spectra in cohort.spectra.items()},
    )
    try:
        return Patient(followed, predict(model, own), labelled)
    except InputError as error:
        return Patient(followed, str(error), labelled)


def write_report(
    comparison: "Comparison | None", evaluation: "Evaluation | None", target: Path, progress: Progress
) -> None:
    from gaitvid.report.cohort.report import write_cohort_report

    write_cohort_report(target, comparison, evaluation)


def write_comparison(comparison: "Comparison", source: Path, target: Path, progress: Progress) -> None:
    from gaitvid.report.cohort.files import write_comparison

    write_comparison(comparison, target, inputs=[source])


def write_visit_report(
    folder: Path, visit_id: int, model: "StagingModel | None", target: Path, progress: Progress
) -> None:
    from gaitvid.report.patient.report import write_patient_report
    from gaitvid.study.patient import patient_result

    study = Study.open(folder)
    found = patient_result(study, visit_id, model)
    prediction = found.prediction
    table = study.feature_table(skip_stale=True)
    own = table[table["participant"] == study.visit(visit_id).participant]
    if prediction and prediction.label in own and own[prediction.label].notna().any():
        prediction = replace(prediction, warnings=(SEEN_IN_TRAINING, *prediction.warnings))
    write_patient_report(found.analysis, target, found.details, prediction, found.follow_up)
