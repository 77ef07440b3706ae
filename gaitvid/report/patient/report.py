"""The report on one recording or visit."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gaitvid.analysis.change import Occasion, changes_since
from gaitvid.analysis.results import Analysis
from gaitvid.analysis.saved import Notes, saved_notes
from gaitvid.analysis.summary import stands_out
from gaitvid.analysis.withholding import without
from gaitvid.core.files import spare_inputs
from gaitvid.report.overlay.stills import Footage, own_footage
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
    earlier: Occasion | None = None,
    footage: Sequence[Footage | None] | None = None,
) -> None:
    """Write the PDF: a page to read in half a minute, then dynamics, follow-up and look-up pages.

    `details` are labelled facts on who and when, such as `("Participant", "P001")`. `prediction` holds
    the one estimate for this recording. `earlier` is the visit to measure change from. `footage` has each
    recording's video, for the key frames.
    """
    target, notes = spare_inputs(path, inputs_of(analysis)), notes or saved_notes(analysis)
    if analysis.walk:  # A printed curve would be read as a result.
        analysis = replace(analysis, walk=without(analysis.walk, analysis.quality.withholds))
    changes, change_note = changes_since(earlier, analysis, *lab_errors(follow_up)) if earlier else ({}, "")
    since = earlier.title if earlier else ""
    summary = [
        *patient_summary.header(analysis, details, notes),
        *patient_summary.impression(stands_out(analysis, notes.age, changes, since), notes),
        *patient_summary.verdict(analysis),
        *(patient_cohort.stage_summary(prediction) if prediction else []),
        *patient_summary.key_values(
            analysis, notes.age, changes, since and f"Change: since {since}. {change_note}"
        ),
        *patient_summary.key_frames(analysis, footage or own_footage(analysis)),
        *(cycles := patient_summary.cycles(analysis)),
    ]
    story = [
        *([pdf.one_page(summary), pdf.PageBreak()] if cycles else summary),
        *patient_summary.whole_comment(notes),
        *patient_dynamics.time_series(analysis),
        *patient_dynamics.activities(analysis),
        *patient_dynamics.dynamics(analysis),
        *patient_dynamics.record_curves(analysis),
        *(patient_cohort.stage_details(prediction) if prediction else []),
        *(patient_cohort.visits(follow_up) if follow_up else []),
        *appendix.quality(analysis),
        *appendix.limited(analysis),
        *appendix.all_measures(analysis),
        *appendix.not_available(analysis),
        *appendix.provenance(analysis),
    ]
    name = details[0][1] if details and details[0][1] not in analysis.name else ""
    pdf.write_pdf(target, story, f"{name} {analysis.name}".strip(), analysis.simulated)


def lab_errors(follow_up: "FollowUp | None") -> tuple[dict[str, float | None], str]:
    """The errors that the follow-up judges by, so that every page and view agrees with it."""
    if follow_up is None:
        return {}, ""
    return {name: found.detectable_change for name, found in follow_up.courses.items()}, follow_up.error_basis
