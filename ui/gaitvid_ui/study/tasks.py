"""What workers do for a study. The library's heavy parts are imported only in the worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitvid.analysis.results import Analysis, Recording
from gaitvid.core.errors import InputError
from gaitvid.core.types import Progress
from gaitvid.study.storage.rows import Clip
from gaitvid.study.study import Study
from gaitvid_ui.recording.tasks import Inputs
from gaitvid_ui.work.worker import Reporter

if TYPE_CHECKING:
    from gaitvid.study.export import ShareReport
    from gaitvid.study.intake.files import AddReport, RelinkReport
    from gaitvid.study.intake.sheet import SheetReport
    from gaitvid.study.processing.batch import BatchReport, BatchState


@dataclass(frozen=True, eq=False)
class PooledVisit:
    """`recording_ids` has the id of each of the analysis' recordings."""

    analysis: Analysis
    recording_ids: tuple[int, ...]


def pool_visit(folder: Path, visit_id: int, progress: Progress) -> PooledVisit:
    from gaitvid.study.processing.tasks import analyze_visit

    study = Study.open(folder)
    analysis, (state,) = analyze_visit(study, visit_id), study.states(visit_id)
    # One video may be in a visit twice, trimmed differently; the clips pool in the order listed.
    remaining = (clip for clip in state.clips if clip.included and clip.loaded)
    ids = [
        next(clip.id for clip in remaining if _is_stored_as(study, clip, recording))
        for recording in analysis.recordings
    ]
    return PooledVisit(analysis, tuple(ids))


def _is_stored_as(study: Study, clip: Clip, recording: Recording) -> bool:
    if (clip.name, clip.sha256) != (recording.name, recording.sha256):
        return False
    return bool(study.load_recording(clip.id).source.time_s[0] == recording.source.time_s[0])


def load_clip(folder: Path, recording_id: int, progress: Progress) -> Inputs:
    """A recording that is still waiting is tracked now, ahead of the queue."""
    study = Study.open(folder)
    if not study.recording(recording_id).loaded:
        _track(study, recording_id, progress)
    recording = study.load_recording(recording_id)
    height_m = study.visit(study.recording(recording_id).visit_id).height_m
    video = recording.path if recording.is_video else None
    return Inputs(recording, study.settings_for(recording_id), study.edits(recording_id), height_m, video)


def _track(study: Study, recording_id: int, progress: Progress) -> None:
    from gaitvid.study.processing.jobs import Failure
    from gaitvid.study.processing.tasks import load_task
    from gaitvid.study.processing.workers import core_count

    task = load_task(study, recording_id, core_count())
    if isinstance(task.job, Failure):
        raise InputError(task.job.message)
    task.save(study, task.job.run(progress))


def process(folder: Path, options: dict[str, Any], progress: Reporter) -> "BatchReport":
    from gaitvid.study.processing.batch import run_batch

    def watch(state: "BatchState") -> None:
        progress(f"{state.finished} of {state.total} steps done", state.share, state)

    return run_batch(Study.open(folder), watch=watch, **options)


def add(folder: Path, paths: Sequence[Path], progress: Progress) -> "AddReport":
    from gaitvid.study.intake.files import add_files

    return add_files(Study.open(folder), paths, progress)


def read_sheet(folder: Path, path: Path, options: dict[str, Any], progress: Progress) -> "SheetReport | str":
    """The report, or why the sheet cannot be read with these options."""
    from gaitvid.study.intake.sheet import import_sheet

    try:
        return import_sheet(Study.open(folder), path, **options)
    except InputError as error:
        return str(error)


def find_moved(folder: Path, place: Path, progress: Progress) -> "RelinkReport":
    from gaitvid.study.intake.files import relink

    return relink(Study.open(folder), [place], progress)


def export_tables(folder: Path, target: Path, progress: Progress) -> None:
    from gaitvid.study.export import export_study

    export_study(Study.open(folder), target)


def share(folder: Path, target: Path, progress: Progress) -> "ShareReport":
    from gaitvid.study.export import share_study

    return share_study(Study.open(folder), target, progress)
