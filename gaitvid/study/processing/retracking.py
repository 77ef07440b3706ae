"""Tracking a study's videos again with today's tracker, and carrying their corrections over.

A chosen person and a leg swap are relative to what the tracker found, so they are expressed anew: the same
person is followed, and where the user named the legs they keep those names.
"""

import numpy as np

from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Floats
from gaitvid.pose.versions import current_tracker
from gaitvid.repair.edits import Edits, Span
from gaitvid.study.intake.files import missing_files
from gaitvid.study.storage.rows import Clip
from gaitvid.study.study import Study

# In leg lengths. Two trackers put one person's legs far closer together than the first, and the legs must
# be further apart than the second to tell which is which.
_SAME_PERSON, _LEGS_APART = 0.25, 0.1
_NOT_ON_THE_BODY = {"format", "height_m", "known_distance", "excluded"}


def tracked_by_another(study: Study, clips: list[Clip] | None = None) -> list[Clip]:
    """The included videos whose landmarks today's tracker did not make."""
    clips = study.recordings() if clips is None else clips
    videos = [clip for clip in clips if clip.is_video and clip.included and clip.loaded and clip.path]
    try:
        today = current_tracker(study.settings.pose) if any(clip.tracker for clip in videos) else ""
    except InputError:  # the study's pose network is not on this computer, so nothing can be tracked here
        return []
    return [clip for clip in videos if clip.tracker != today]


def to_track_again(study: Study, other_files: bool = False) -> tuple[list[Clip], list[Clip]]:
    """Those of `tracked_by_another` whose file is at hand, and the others. `other_files` adds non-videos."""
    clips = study.recordings()
    due = tracked_by_another(study, clips)
    due += [clip for clip in clips if other_files and clip.loaded and clip.path and not clip.is_video]
    away = set(missing_files(study))
    return [clip for clip in due if clip.id not in away], [clip for clip in due if clip.id in away]


def depends_on_tracking(edits: Edits) -> bool:
    return bool(edits.model_dump(exclude_defaults=True, exclude=_NOT_ON_THE_BODY))


def carried_over(edits: Edits, old: Recording, new: Recording, settings: Settings) -> Edits | None:
    """The corrections for the new landmarks, or None if those lack the person who was corrected."""
    from gaitvid.analysis.pipeline import follow_person
    from gaitvid.core.body import known_median, leg_lengths

    was = follow_person(old, settings, edits).landmarks
    leg = known_median(leg_lengths(was.xy))
    people = getattr(new.source, "people", ())
    distances = [known_median(np.fmin(*_distances(person, was))) / leg for person in people]
    if not any(distance < _SAME_PERSON for distance in distances):
        return None
    person = int(np.nanargmin(distances)) + 1
    if edits.person is not None or follow_person(new, settings, Edits()).person != person:
        edits = edits.model_copy(update={"person": person})
    now = follow_person(new, settings, edits)
    time_s = now.landmarks.time_s
    straight, crossed = _distances(now.landmarks, was)
    wanted = now.swapped_by_user.copy()
    for run in true_runs(now.swapped_by_user):
        gain = (straight - crossed)[run] / leg
        if len(clear := np.flatnonzero(np.abs(gain) > _LEGS_APART)):
            wanted[run] = np.interp(np.arange(len(gain)), clear, np.sign(gain[clear])) < 0
    if (wanted == now.swapped_by_user).all():
        return edits
    spans = tuple(Span(start_s=time_s[run.start], end_s=time_s[run.stop - 1]) for run in true_runs(wanted))
    return edits.model_copy(update={"swapped_legs": spans})


def _distances(new: Landmarks, old: Landmarks) -> tuple[Floats, Floats]:
    """In each frame of `new`, how far its knees and ankles are from the old ones: as named, and crossed."""
    legs = np.array([[point(side, joint) for joint in ("knee", "ankle")] for side in SIDES])
    frames = np.interp(new.time_s, old.time_s, np.arange(len(old.time_s)), left=-1, right=-1).round()
    before = np.where(frames[:, None, None, None] < 0, np.nan, old.xy[frames.astype(int)][:, legs])
    straight, crossed = (
        np.linalg.norm(new.xy[:, legs] - other, axis=-1).mean(axis=(1, 2))
        for other in (before, before[:, ::-1])
    )
    return straight, crossed
