"""The report on one recording or visit."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gaitvid.analysis.results import Analysis
from gaitvid.analysis.saved import Notes
from gaitvid.core.files import spare_inputs
from gaitvid.report.patient import appendix
from gaitvid.report.patient import cohort as patient_cohort
from gaitvid.report.patient import dynamics as patient_dynamics
from gaitvid.report.patient import summary as patient_summary
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.targets import inputs_of

if TYPE_CHECKING:
    from gaitvid.cohort.staging.prediction import Prediction
    from gaitvid.cohort.statistics.follow_up import FollowUp


def write_patient_report(
    analysis: Analysis,
    path: Path | str,
    details: Sequence[tuple[str, str]] = (),
    prediction: "Prediction | None" = None,
    follow_up: "FollowUp | None" = None,
    notes: Notes | None = None,
) -> None:
    """Write the PDF: a page to read in a minute, then dynamics, follow-up and look-up pages.

    `details` are labelled facts on who and when, such as `("Participant", "P001")`. `prediction` holds
    the one estimate for this recording.
    """
    target = spare_inputs(path, inputs_of(analysis))
    summary = [
        *patient_summary.header(analysis, details),
        *patient_summary.verdict(analysis),
        *(patient_cohort.stage_summary(prediction) if prediction else []),
        *patient_summary.key_parameters(analysis),
        *(cycles := patient_summary.cycles(analysis)),
    ]
    story = [
        *([pdf.one_page(summary), pdf.PageBreak()] if cycles else summary),
        *patient_dynamics.time_series(analysis),
        *patient_dynamics.dynamics(analysis),
        *patient_dynamics.record_curves(analysis),
        *(patient_cohort.stage_details(prediction) if prediction else []),
        *(patient_cohort.visits(follow_up) if follow_up else []),
        *appendix.quality(analysis),
        *appendix.all_measures(analysis),
        *appendix.not_available(analysis),
        *appendix.provenance(analysis),
    ]
    name = details[0][1] if details and details[0][1] not in analysis.name else ""
    pdf.write_pdf(target, story, f"{name} {analysis.name}".strip(), analysis.simulated)
