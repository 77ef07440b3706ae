"""Between the study and its jobs: what a job is given, and how its outcome is saved."""

from dataclasses import dataclass, replace

from gaitvid.analysis.results import Analysis, Recording, Remark
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Progress, no_progress
from gaitvid.repair.edits import Edits
from gaitvid.study.processing.jobs import Analysed, Failure, LoadJob, Outcome, StoredClip, VisitJob, left_out
from gaitvid.study.processing.retracking import carried_over, depends_on_tracking
from gaitvid.study.processing.workers import core_count
from gaitvid.study.storage import recordings, results, sources
from gaitvid.study.storage.database import fetch, update
from gaitvid.study.storage.rows import Clip
from gaitvid.study.storage.sources import Packed
from gaitvid.study.storage.status import FIXED, Keys, VisitState
from gaitvid.study.study import Study


@dataclass(frozen=True)
class LoadTask:
    """A job, or why there can be none, with the settings under which its outcome is saved."""

    recording_id: int
    job: LoadJob | Failure
    keys: Keys
    video: str

    @property
    def recording_ids(self) -> tuple[int, ...]:
        return (self.recording_id,)

    def save(self, study: Study, outcome: Outcome) -> None:
        if isinstance(outcome, Failure):
            values = {"failure": outcome.message, "failure_key": self.keys.attempt(self.video)}
            with study.database.writing() as connection:
                update(connection, "recordings", self.recording_id, values)
        elif isinstance(outcome, Packed):
            self._save_landmarks(study, outcome)

    def _save_landmarks(self, study: Study, packed: Packed) -> None:
        edits = study.edits(self.recording_id)
        carried = self._carried(study, edits, packed) if depends_on_tracking(edits) else None
        # The file is complete before the database names it, and the old one goes only afterwards.
        with study.database.writing() as connection:
            replaced = fetch(connection, "recordings", self.recording_id)["landmarks"]
            values = {
                "landmarks": sources.store(study.folder, packed.content),
                "landmarks_key": self.keys.landmarks(self.video, packed.is_video),
                "is_video": packed.is_video,
                "simulated": packed.simulated,
                "tracker": packed.tracker,
                "failure": None,
            }
            update(connection, "recordings", self.recording_id, values)
            if carried and study.edits(self.recording_id) == edits:
                # Saved afresh, so that the person's number counts as chosen in these landmarks.
                for saved in (Edits(), carried):
                    recordings.save_edits(connection, self.recording_id, saved)
        study.discard_landmarks([replaced])

    def _carried(self, study: Study, edits: Edits, packed: Packed) -> Edits | None:
        """The corrections for the new landmarks; None if there are no earlier ones to go by."""
        with study.database.reading() as connection:
            row, settings = fetch(connection, "recordings", self.recording_id), study.settings
        earlier = row["landmarks"] and sources.fetch(study.folder, row["landmarks"])
        if not earlier or earlier == packed.content:
            return None
        old, new = (
            Recording(row["name"], sources.unpack(content), "") for content in (earlier, packed.content)
        )
        try:
            return carried_over(edits, old, new, settings)
        except InputError:  # they did not fit the earlier landmarks either; the analysis will say why
            return None


@dataclass(frozen=True)
class VisitTask:
    """The basis is the one at the job's start, so a change made meanwhile leaves the result stale."""

    visit_id: int
    job: VisitJob | Failure
    basis: str
    recording_ids: tuple[int, ...]

    def save(self, study: Study, outcome: Outcome) -> None:
        with study.database.writing() as connection:
            fetch(connection, "visits", self.visit_id)
            if isinstance(outcome, Failure):
                failure = {"failure": outcome.message, "failure_basis": self.basis}
                update(connection, "visits", self.visit_id, failure)
            elif isinstance(outcome, Analysed):
                results.save_result(connection, self.visit_id, self.basis, outcome.result)
                update(connection, "visits", self.visit_id, {"failure": None, "failure_basis": None})
                for recording_id, verdict in outcome.clips.items():
                    connection.execute(
                        "UPDATE recordings SET quality = ?, remark = ? WHERE id = ? AND visit_id = ?",
                        (*verdict, recording_id, self.visit_id),
                    )


def load_task(study: Study, recording_id: int, threads: int) -> LoadTask:
    with study.database.reading() as connection:
        row, settings = fetch(connection, "recordings", recording_id), study.settings_for(recording_id)
        keys = Keys(study.settings)
    job: LoadJob | Failure
    if path := recordings.locate(row, study.folder):
        job = LoadJob(row["name"], str(path), row["sha256"], settings.changed("pose", workers=threads))
    elif row["landmarks_key"] == FIXED:
        job = Failure(f"{row['name']} has no file to track again. Copy the study's whole folder again.")
    else:
        why = " Its stored landmarks were made with other settings." if row["landmarks"] else ""
        job = Failure(f"{row['path']} is missing or has changed.{why} Find it with {Remedy.RELINK}.")
    return LoadTask(recording_id, job, keys, row["video"])


def visit_task(study: Study, visit_id: int) -> VisitTask | None:
    """None if the visit has no recording, or one that is still to be tracked."""
    with study.database.reading():
        (state,) = study.states(visit_id)
        clips = [clip for clip in state.clips if clip.included]
        if not clips or any(not clip.loaded and not clip.load_failed for clip in clips):
            return None
        return VisitTask(visit_id, _visit_job(study, state), state.basis.text(), tuple(c.id for c in clips))


def open_recording(study: Study, recording_id: int, progress: Progress = no_progress) -> Recording:
    """The recording's landmarks. One that is still waiting is tracked now, ahead of any batch."""
    if not study.recording(recording_id).loaded:
        task = load_task(study, recording_id, core_count())
        if isinstance(task.job, Failure):
            raise InputError(task.job.message)
        task.save(study, task.job.run(progress))
    return study.load_recording(recording_id)


def pooled_ids(study: Study, visit_id: int, analysis: Analysis) -> tuple[int, ...]:
    """The id of each recording of a visit's analysis. One video may be there twice, trimmed differently."""

    def is_stored_as(clip: Clip, recording: Recording) -> bool:
        same_file = (clip.name, clip.sha256) == (recording.name, recording.sha256)
        return same_file and bool(
            study.load_recording(clip.id).source.time_s[0] == recording.source.time_s[0]
        )

    remaining = (clip for clip in study.states(visit_id)[0].clips if clip.included and clip.loaded)
    return tuple(
        next(clip.id for clip in remaining if is_stored_as(clip, recording))
        for recording in analysis.recordings
    )


def analyze_visit(study: Study, visit_id: int) -> Analysis:
    """Analyse a visit's pooled recordings from their stored landmarks, without saving the result.

    Parameters
    ----------
    study : Study
    visit_id : int
        The `id` of one of `study.visits()`, whose recordings `run_batch` has read.

    Returns
    -------
    Analysis
        As from `gaitvid.analyze`, with curves and strides; the study itself stores only the numbers.
    """
    task = visit_task(study, visit_id)
    if task is None:
        raise InputError(
            f"{study.visit(visit_id).title} has no processed recording. Process the study first."
        )
    if isinstance(task.job, Failure):
        raise InputError(task.job.message)
    return task.job.analyze()[0]


def track_again(study: Study, recording_id: int) -> bool:
    """Mark the landmarks as out of date, but only if the recording's file is at hand to renew them."""
    with study.database.writing() as connection:
        if study.locate(recording_id) is None:
            return False
        update(connection, "recordings", recording_id, {"landmarks_key": None})
        return True


def _visit_job(study: Study, state: VisitState) -> VisitJob | Failure:
    failed = [clip for clip in state.clips if clip.included and clip.load_failed]
    loaded = [clip for clip in state.clips if clip.included and clip.loaded]
    if not loaded:
        return Failure(" ".join(clip.message for clip in failed))
    remarks = [left_out(clip.name, clip.message) for clip in failed]
    remarks += [_renumbered(clip) for clip in loaded if _person_is_doubtful(study, clip)]
    stored = tuple(_stored(study, clip) for clip in loaded)
    remarks += [remark for clip in stored for remark in _height_not_used(clip, state.visit.height_m)]
    stored = tuple(replace(clip, edits=recordings.without_height(clip.edits)) for clip in stored)
    return VisitJob(state.visit.title, stored, study.settings, state.visit.height_m, tuple(remarks))


def _stored(study: Study, clip: Clip) -> StoredClip:
    with study.database.reading() as connection:
        row = fetch(connection, "recordings", clip.id)
    content = sources.fetch(study.folder, row["landmarks"])
    if content is None:
        raise sources.LandmarksLostError(clip.id, clip.name)
    packed = Packed(content, bool(row["is_video"]), clip.simulated)
    return StoredClip(
        clip.id, clip.name, clip.sha256, packed, study.edits(clip.id), study.settings_for(clip.id)
    )


def _height_not_used(clip: StoredClip, height_m: float | None) -> list[Remark]:
    if clip.edits.height_m in (None, height_m):
        return []
    message = (
        f"{clip.name} was once given a height of {clip.edits.height_m:g} m. The visit's height, "
        f"{height_m:g} m, is used for all its recordings."
    )
    return [Remark("own_height_not_used", message, "good")]


def _person_is_doubtful(study: Study, clip: Clip) -> bool:
    with study.database.reading() as connection:
        chosen_in = recordings.person_chosen_in(connection, clip.id)
        return chosen_in not in (None, fetch(connection, "recordings", clip.id)["landmarks"])


def _renumbered(clip: Clip) -> Remark:
    message = (
        f"{clip.name} was tracked again after the person to follow was chosen, so the people may be "
        "numbered differently. Check that the right person is followed."
    )
    return Remark("person_chosen_earlier", message, "usable")
