"""What workers do for a study. The library's heavy parts are imported only in the worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitvid import Analysis, InputError
from gaitvid import study as studies
from gaitvid.study import Study
from gaitvid_ui.recording.tasks import Inputs
from gaitvid_ui.work.worker import Reporter

if TYPE_CHECKING:
    from gaitvid.study import (
        AddReport,
        BatchReport,
        BatchState,
        RelinkReport,
        ShareReport,
        SheetChoices,
        SheetPreview,
        SheetReport,
        Withdrawal,
    )


@dataclass(frozen=True, eq=False)
class PooledVisit:
    """`recording_ids` has the id of each of the analysis' recordings."""

    analysis: Analysis
    recording_ids: tuple[int, ...]


def pool_visit(folder: Path, visit_id: int, progress: Reporter) -> PooledVisit:
    study = Study.open(folder)
    analysis = studies.analyze_visit(study, visit_id)
    return PooledVisit(analysis, studies.pooled_ids(study, visit_id, analysis))


def load_clip(folder: Path, recording_id: int, progress: Reporter) -> Inputs:
    study = Study.open(folder)
    recording = studies.open_recording(study, recording_id, progress)
    height_m = study.visit(study.recording(recording_id).visit_id).height_m
    video = recording.path if recording.is_video else None
    edits = studies.without_height(study.edits(recording_id))
    return Inputs(recording, study.settings_for(recording_id), edits, height_m, video)


def process(folder: Path, options: dict[str, Any], progress: Reporter) -> "BatchReport":
    def watch(state: "BatchState") -> None:
        progress(f"{state.finished} of {state.total} steps done", state.share, state)

    return studies.run_batch(Study.open(folder), watch=watch, **options)


def add(folder: Path, paths: Sequence[Path], progress: Reporter) -> "AddReport":
    return studies.add_files(Study.open(folder), paths, progress)


def preview_sheet(
    folder: Path, path: Path, choices: "SheetChoices", progress: Reporter
) -> "SheetPreview | str":
    """The preview, or why the file cannot be read at all."""
    try:
        return studies.preview_sheet(Study.open(folder), path, choices)
    except InputError as error:
        return str(error)


def import_sheet(folder: Path, path: Path, choices: "SheetChoices", progress: Reporter) -> "SheetReport":
    return studies.import_sheet(Study.open(folder), path, **vars(choices))


def withdraw(folder: Path, code: str, dry_run: bool, progress: Reporter) -> "Withdrawal":
    return studies.withdraw(Study.open(folder), code, dry_run=dry_run)


def check(folder: Path, progress: Reporter) -> tuple[list[str], bool]:
    """The problems, and whether orphan files are among them."""
    study = Study.open(folder)
    return studies.check_study(study, progress), bool(studies.orphans(study))


def delete_orphans(folder: Path, progress: Reporter) -> int:
    return studies.delete_orphans(Study.open(folder))


def find_moved(folder: Path, place: Path, progress: Reporter) -> "RelinkReport":
    return studies.relink(Study.open(folder), [place], progress)


def export_tables(folder: Path, target: Path, progress: Reporter) -> None:
    studies.export_study(Study.open(folder), target)


def share(folder: Path, target: Path, progress: Reporter) -> "ShareReport":
    return studies.share_study(Study.open(folder), target, progress)
