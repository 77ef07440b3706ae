"""What a patient's report needs from a study: the visit's analysis, the follow-up and the stage estimate."""

from dataclasses import dataclass, replace

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.results import Analysis
from gaitvid.cohort.staging.model import StagingModel
from gaitvid.cohort.staging.prediction import Prediction, predict
from gaitvid.cohort.statistics.follow_up import FollowUp, follow_up
from gaitvid.cohort.tables.data import Cohort
from gaitvid.core.errors import InputError
from gaitvid.study.processing.tasks import analyze_visit
from gaitvid.study.storage import tables
from gaitvid.study.storage.rows import Result, Visit
from gaitvid.study.study import Study


@dataclass(frozen=True, eq=False)
class PatientResult:
    """Nothing in it names another person.

    `previous` is the visit to measure change from: the latest earlier one with a usable result, in the same
    medication state if there is one.
    """

    analysis: Analysis
    details: tuple[tuple[str, str], ...]
    prediction: Prediction | None
    follow_up: FollowUp | None
    visit: Visit
    previous: Visit | None
    previous_result: Result | None


def patient_result(study: Study, visit_id: int, model: StagingModel | None = None) -> PatientResult:
    """Raises StaleError if a result of this participant is stale; other people's are left out."""
    with study.database.reading():
        visit, states = study.visit(visit_id), study.states()
        if visit.participant is None:
            raise InputError(f"{visit.name} has no participant. Assign it to one first.")
        own = [state for state in states if state.visit.participant_id == visit.participant_id]
        tables.require_current([state.visit for state in own])
        if visit.status != "done":
            raise InputError(f"{visit.title} has no result. {visit.message or 'Process the study first.'}")
        ids = [visit.id for visit in tables.comparable([state.visit for state in states], skip_stale=True)]
        table = study.feature_table(skip_stale=True)
        background = frozenset(table.columns) - set(CATALOGUE)
        spectra = study.spectra() if model and model.references else {}
        cohort = Cohort(table, study.name, background, spectra, study.settings, study.simulated)
    usable = [state for state in own if state.visit.quality in ("good", "usable")]
    noted = replace(cohort, warnings=tuple(tables.left_out(own)))
    previous = _previous(visit, [state.visit for state in own])
    return PatientResult(
        analyze_visit(study, visit_id),
        tables.visit_details(visit),
        predict(model, cohort, rows=[ids.index(visit_id)]) if model else None,
        follow_up(noted, visit.participant) if len(usable) > 1 else None,
        visit,
        previous,
        study.result(previous.id) if previous else None,
    )


def _previous(visit: Visit, theirs: list[Visit]) -> Visit | None:
    """`theirs` is in order of date. A visit without one cannot be placed among those that have one."""
    earlier = [
        other
        for other in theirs[: theirs.index(visit)]
        if other.quality in ("good", "usable") and bool(other.date) == bool(visit.date)
    ]
    alike = [other for other in earlier if other.medication == visit.medication]
    return next(reversed(alike or earlier), None)
