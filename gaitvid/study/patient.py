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
from gaitvid.study.study import Study


@dataclass(frozen=True, eq=False)
class PatientResult:
    """The arguments of `report.patient_report.write_patient_report`. Nothing in them names another person."""

    analysis: Analysis
    details: tuple[tuple[str, str], ...]
    prediction: Prediction | None
    follow_up: FollowUp | None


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
    return PatientResult(
        analyze_visit(study, visit_id),
        tables.visit_details(visit),
        predict(model, _one_row(cohort, ids.index(visit_id))) if model else None,
        follow_up(noted, visit.participant) if len(usable) > 1 else None,
    )


def _one_row(cohort: Cohort, row: int) -> Cohort:
    spectra = {name: rows[[row]] for name, rows in cohort.spectra.items()}
    return replace(cohort, table=cohort.table.iloc[[row]].reset_index(drop=True), spectra=spectra)
