"""Two visits or recordings, ready to be shown beside each other."""

from dataclasses import dataclass

from gaitvid.analysis.change import Change, Occasion, changes_since, tracker_of
from gaitvid.analysis.results import Analysis
from gaitvid.analysis.summary import KeyRow, change_sentence, far_leg, judged_row, key_rows
from gaitvid.cohort.statistics.follow_up import FollowUp
from gaitvid.report.occasions import occasion_title
from gaitvid.report.overlay.stills import Footage
from gaitvid.report.patient.report import lab_errors
from gaitvid.study.patient import patient_result
from gaitvid.study.processing.tasks import analyze_visit, pooled_ids
from gaitvid.study.study import Study


@dataclass(frozen=True, eq=False)
class Walked:
    """One side of the comparison. `footage` has an entry for each of the analysis' recordings."""

    title: str
    analysis: Analysis
    footage: list[Footage | None]


@dataclass(frozen=True, eq=False)
class SideBySide:
    """`rows` are the second's key values, and `note` says how the changes are judged."""

    first: Walked
    second: Walked
    rows: list[KeyRow]
    changes: dict[str, Change]
    sentence: str
    note: str

    @property
    def cautions(self) -> list[str]:
        """What may pass for a change and is none."""
        walks = (self.first, self.second)
        lines = [
            f"{walked.title[:1].upper()}{walked.title[1:]}: {walked.analysis.usable_line}"
            for walked in walks
            if walked.analysis.quality.verdict == "poor"
        ]
        first, second = (far_leg(walked.analysis) for walked in walks)
        if first != second:
            lines.append(
                "The camera saw the legs differently in the two, and a far leg is measured less well. "
                "Film both directions at each visit."
            )
        return lines


def side_by_side(first: Walked, second: Walked, follow_up: FollowUp | None = None) -> SideBySide:
    before = first.analysis
    earlier = Occasion(first.title, before.values, tracker_of(before), before.quality.verdict == "poor")
    changes, note = changes_since(earlier, second.analysis, *lab_errors(follow_up))
    rows = key_rows(second.analysis)
    rows.insert(min(2, len(rows)), judged_row(second.analysis, "step_length_m", None))
    return SideBySide(first, second, rows, changes, change_sentence(rows, changes, first.title), note)


def visits_side_by_side(study: Study, first_id: int, second_id: int) -> SideBySide:
    """Raises a GaitvidError unless the participant's results are current."""
    found, before = patient_result(study, second_id), analyze_visit(study, first_id)
    first, second = (
        Walked(occasion_title(study.visit(visit_id)), analysis, visit_footage(study, visit_id, analysis))
        for visit_id, analysis in ((first_id, before), (second_id, found.analysis))
    )
    return side_by_side(first, second, found.follow_up)


def visit_footage(study: Study, visit_id: int, analysis: Analysis) -> list[Footage | None]:
    return [
        Footage(path, study.settings_for(clip).video)
        if recording.is_video and (path := study.locate(clip))
        else None
        for clip, recording in zip(pooled_ids(study, visit_id, analysis), analysis.recordings, strict=True)
    ]
