"""A study or a table as the cohort that comparisons, staging and follow-up read."""

from pathlib import Path

from gaitvid.cohort.tables.data import Cohort, as_cohort
from gaitvid.cohort.tables.people import join_labels
from gaitvid.study.storage.tables import comparable
from gaitvid.study.study import Study, is_study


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
