"""What goes on around the passes: sitting, turning, and waiting or freezing before the first step."""

from dataclasses import replace

import numpy as np

from gaitvid.core.body import centre, known_median, leg_lengths
from gaitvid.core.landmarks import Tracking
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats
from gaitvid.kinematics.angles import sagittal_angles
from gaitvid.kinematics.hesitations import trembling
from gaitvid.kinematics.passes import Stretch
from gaitvid.kinematics.posture import chair_activities
from gaitvid.kinematics.progress import on_the_floor
from gaitvid.kinematics.strides import feet_jump
from gaitvid.kinematics.turns import find_turns
from gaitvid.kinematics.walk import Activity, Walk
from gaitvid.repair.edits import Edits, Span
from gaitvid.repair.record import Repaired

_SHORTEST_FREEZE_S = 1.5  # the first step's own shaking, and the filter's, last under a second
_LONGEST_LULL_S = 1.0  # between the trembling and the step
_LONGEST_SWING_S = 0.6
_SHORTEST_WAIT_S = 0.3  # longer than a double support, so the person was not walking already
_STANDING_SWAY = 0.1  # leg lengths: the feet's middle moves by less in standing


def sitting_and_turning(
    tracking: Tracking, repaired: Repaired, time_s: Floats, xy: Floats, rate_hz: float, edits: Edits
) -> list[Activity]:
    """The repair drops a body that is seated, or at the picture's edge as in many turns; not so here."""
    raw = tracking.people[repaired.person - 1]
    nearest = np.clip(np.searchsorted(raw.time_s, time_s), 0, len(raw.time_s) - 1)
    dropped = np.isnan(xy).all(axis=(1, 2)) & ~barred_samples(time_s, edits, [])
    whole = np.where(dropped[:, None, None], raw.xy[nearest], xy)
    if tracking.frame_size is not None:
        whole[np.abs(centre(raw.xy, "hip")[nearest, 0] / tracking.frame_size[0] - 0.5) > 0.5] = np.nan
    if len(time_s) < 2 or not np.isfinite(leg_lengths(xy)).any():
        return []
    found = chair_activities(time_s, whole, known_median(leg_lengths(xy))) + find_turns(
        time_s, whole, rate_hz
    )
    return [
        item
        for item in found
        if item.kind == "sitting"
        or not any(span.start_s < item.end_s and item.start_s < span.end_s for span in edits.excluded)
    ]


def barred_samples(time_s: Floats, edits: Edits, activities: list[Activity]) -> Bools:
    """A span bars at least one sample, however short it is, so that it ends a pass."""
    barred = np.zeros(len(time_s), dtype=bool)
    spans: list[Span | Activity] = [*edits.excluded, *activities]
    for start_s, end_s in ((span.start_s, span.end_s) for span in spans):
        if len(time_s) and end_s >= time_s[0]:
            start = np.searchsorted(time_s, start_s)
            barred[start : max(start + 1, np.searchsorted(time_s, end_s, side="right"))] = True
    return barred


def with_start_hesitations(
    stretches: list[Stretch], xy: Floats, rate_hz: float, noise_deg: float, taken: Bools
) -> list[Stretch]:
    """A stretch begins earlier if the knees tremble before its first step, in samples not yet `taken`."""
    taken = taken.copy()
    for stretch in stretches:
        taken[stretch.samples] = True
    free_from = [int(np.flatnonzero(taken[: item.samples.start]).max(initial=-1)) + 1 for item in stretches]
    return [
        _with_trembling(stretch, xy, rate_hz, noise_deg, earliest)
        for stretch, earliest in zip(stretches, free_from, strict=True)
    ]


def _with_trembling(stretch: Stretch, xy: Floats, rate_hz: float, noise_deg: float, earliest: int) -> Stretch:
    start = stretch.samples.start
    angles = sagittal_angles(xy[earliest:start] * np.array([stretch.facing, -1]))
    knees = [angle for name, angle in angles.items() if name.endswith("knee")]
    if stretch.treadmill or not knees:
        return stretch
    for run in true_runs(trembling(knees, rate_hz, noise_deg)):
        lasts = run.stop - run.start >= _SHORTEST_FREEZE_S * rate_hz
        if lasts and start - earliest - run.stop <= _LONGEST_LULL_S * rate_hz:
            return replace(stretch, samples=slice(earliest + run.start, stretch.samples.stop))
    return stretch


def waiting(walk: Walk, time_s: Floats, xy: Floats, others: list[Activity], start_s: float) -> list[Activity]:
    """The standing before the first toe off: since rising, or else since the recording's `start_s`."""
    if not walk.events or not on_the_floor(walk.passes[0]) or feet_jump(walk):
        return []
    first_s = walk.events[0].time_s
    before = sorted((item for item in others if item.start_s < first_s), key=lambda item: item.start_s)
    if walk.events[0].kind != "toe_off":
        # Many step off before they are fully up.
        fluent = before and before[-1].kind == "rising" and first_s - before[-1].end_s < _LONGEST_SWING_S
        return [Activity("waiting", before[-1].end_s, before[-1].end_s)] if fluent else []
    if before and before[-1].kind != "rising":
        return []
    if before:
        start_s = min(before[-1].end_s, first_s)
    elif first_s - start_s < _SHORTEST_WAIT_S or time_s[0] - start_s > _SHORTEST_WAIT_S:
        return []
    feet = centre(xy, "ankle")[(time_s >= start_s) & (time_s < first_s), 0] / known_median(leg_lengths(xy))
    seen = not len(feet) or np.isfinite(feet).mean() > 0.9
    astray = walk.passes[0].astray
    if astray is not None and astray[walk.passes[0].time_s < first_s + _LONGEST_LULL_S].any():
        return []
    stands = seen and (not len(feet) or np.ptp(np.nanpercentile(feet, [2, 98])) < _STANDING_SWAY)
    return [Activity("waiting", start_s, first_s)] if stands else []
