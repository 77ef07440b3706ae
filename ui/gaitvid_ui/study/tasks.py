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
    from gaitvid.study import AddReport, BatchReport, BatchState, RelinkReport, ShareReport, SheetReport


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


def read_sheet(folder: Path, path: Path, options: dict[str, Any], progress: Reporter) -> "SheetReport | str":
    """The report, or why the sheet cannot be read with these options."""
    try:
        return studies.import_sheet(Study.open(folder), path, **options)
    except InputError as error:
        return str(error)


def find_moved(folder: Path, place: Path, progress: Reporter) -> "RelinkReport":
    return studies.relink(Study.open(folder), [place], progress)


def export_tables(folder: Path, target: Path, progress: Reporter) -> None:
    studies.export_study(Study.open(folder), target)


def share(folder: Path, target: Path, progress: Reporter) -> "ShareReport":
    return studies.share_study(Study.open(folder), target, progress)
