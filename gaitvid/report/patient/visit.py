"""The report on one visit of a study."""

from pathlib import Path

from gaitvid.analysis.change import Occasion
from gaitvid.cohort.staging.model import StagingModel, load_model
from gaitvid.core.files import spare_inputs
from gaitvid.report.occasions import occasion_title, visit_notes
from gaitvid.report.patient.report import write_patient_report
from gaitvid.report.side_by_side import visit_footage
from gaitvid.study.patient import patient_result
from gaitvid.study.study import Study


def write_visit_report(
    study: Study,
    visit_id: int,
    path: Path | str,
    model: StagingModel | None = None,
    comment: str | None = None,
) -> None:
    """Write the PDF report on a visit, with the change since the last one and the follow-up.

    Parameters
    ----------
    study : gaitvid.study.Study
        An open study in which this participant's visits are processed.
    visit_id : int
        The `id` of one of `study.visits()`.
    path : path
        The PDF to write. It may not be one of the study's inputs.
    model : gaitvid.cohort.StagingModel, optional
        Adds this model's estimate; by default that of the model which the study keeps, if any.
    comment : str, optional
        The clinician's comment; by default the one that the visit has.

    Raises
    ------
    GaitvidError
        If the visit has no participant or no current result, or the file cannot be written.
    """
    target = spare_inputs(path, study.input_paths())
    if model is None and study.model_path and study.model_path.is_file():
        model = load_model(study.model_path)
    found = patient_result(study, visit_id, model)
    notes, then = visit_notes(found.visit), found.previous_result
    earlier = (
        Occasion(occasion_title(found.previous), then.values, then.tracker)
        if found.previous and then
        else None
    )
    write_patient_report(
        found.analysis,
        target,
        found.details,
        found.prediction,
        found.follow_up,
        notes if comment is None else notes.changed(comment=comment),
        earlier,
        visit_footage(study, visit_id, found.analysis),
    )
