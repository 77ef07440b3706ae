"""What workers do for the cohort views. A source is a study's folder or a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitvid import InputError, cohort
from gaitvid.frontend import Progress

if TYPE_CHECKING:
    from gaitvid.cohort import (
        Cohort,
        Comparison,
        Evaluation,
        FollowUp,
        Overview,
        Prediction,
        StagingModel,
        Statistics,
    )


@dataclass(frozen=True)
class Source:
    """`visit_ids` has an entry for each row of a study."""

    overview: "Overview"
    visit_ids: tuple[int, ...]


@dataclass(frozen=True)
class Question:
    """What to compare or learn. `selection` holds the arguments of the library's `Selection`."""

    column: str
    selection: dict[str, Any]
    person: str | None
    paired: bool | None
    adjust: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Patient:
    """A part that cannot be had is replaced by the reason."""

    follow_up: "FollowUp | str"
    prediction: "Prediction | str | None"


def _read(source: Path) -> tuple["Cohort", tuple[int, ...]]:
    from gaitvid.study import cohort_with_visits

    return cohort_with_visits(source)


def survey(source: Path, progress: Progress) -> Source:
    table, visit_ids = _read(source)
    return Source(cohort.survey(table), visit_ids)


def compare(source: Path, question: Question, progress: Progress) -> "Comparison":
    table, selection = _read(source)[0], cohort.Selection(**question.selection)
    return cohort.compare(
        table,
        question.column,
        person=question.person,
        paired=question.paired,
        adjust=question.adjust,
        selection=selection,
        progress=progress,
    )


def statistics(source: Path, job: str, question: Question, progress: Progress) -> "Statistics":
    table, selection = _read(source)[0], cohort.Selection(**question.selection)
    options: dict[str, Any] = {"person": question.person, "selection": selection, "progress": progress}
    if job == "correlate":
        return cohort.correlate(table, question.column, adjust=question.adjust, **options)
    if job == "progression":
        return cohort.progression(table, by=question.column or None, adjust=question.adjust or (), **options)
    return cohort.reliability(table, **options)


def train(source: Path, question: Question, options: dict[str, Any], progress: Progress) -> "StagingModel":
    table, selection = _read(source)[0], cohort.Selection(**question.selection)
    return cohort.train(
        table, question.column, person=question.person, selection=selection, progress=progress, **options
    )


def load_model(path: Path, progress: Progress) -> "StagingModel":
    return cohort.load_model(path)


def remembered_model(folder: Path, progress: Progress) -> "StagingModel | None":
    from gaitvid.study import kept_model

    return kept_model(folder)


def save_model(model: "StagingModel", target: Path, progress: Progress) -> None:
    cohort.save_model(model, target)


def patient(
    source: Path, code: str, rows: list[int], model: "StagingModel | None", progress: Progress
) -> Patient:
    table, _ = _read(source)
    followed: FollowUp | str
    try:
        followed = cohort.follow_up(table, code)
    except InputError as error:
        followed = str(error)
    try:
        return Patient(followed, cohort.predict(model, table, rows=rows) if model else None)
    except InputError as error:
        return Patient(followed, str(error))


def write_report(
    comparison: "Comparison | None", evaluation: "Evaluation | None", target: Path, progress: Progress
) -> None:
    from gaitvid.frontend.reports import write_cohort_report

    write_cohort_report(target, comparison, evaluation)


def write_comparison(comparison: "Comparison", source: Path, target: Path, progress: Progress) -> None:
    from gaitvid.frontend.reports import write_comparison

    write_comparison(comparison, target, inputs=[source])


def write_statistics_report(result: "Statistics", target: Path, progress: Progress) -> None:
    from gaitvid.frontend.reports import write_cohort_report

    write_cohort_report(target, statistics=[result])


def write_statistics(result: "Statistics", source: Path, target: Path, progress: Progress) -> None:
    from gaitvid.frontend.reports import write_statistics

    write_statistics(result, target, inputs=[source])


def write_visit_report(
    folder: Path, visit_id: int, model: "StagingModel | None", target: Path, progress: Progress
) -> None:
    from gaitvid import write_visit_report
    from gaitvid.study import Study

    write_visit_report(Study.open(folder), visit_id, target, model)
