"""Finding the straight passes: turns, sitting, stairs, waiting and time out of view are left out."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gaitvid.core.body import (
    centre,
    facing_score,
    known_mean,
    known_median,
    local_leg_length,
    running_median,
    shoulder_turn_deg,
)
from gaitvid.core.filters import low_pass, moving_mean, velocity
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.events import MIN_EXCURSION, peaks
from gaitvid.kinematics.posture import on_stairs
from gaitvid.kinematics.progress import LEAST_STEP, never_falling, turning_points
from gaitvid.repair.camera import View

TURNED_DEG = 50.0
"""Tracked shoulders read up to 30 degrees from side-on in straight walking, and over 60 in a turn."""
_LEAST_FACING = 0.25  # of a side view's score: 15 degrees from facing the camera
_SHORTEST_PASS_S = 0.6  # one step
# In leg lengths: a foot's travel under the pelvis in a healthy half step, and in a step of 3 cm.
_FULL_SWING, _LEAST_SHUFFLE = 0.4, 0.015
# In leg lengths: further than anyone sways; further than a walker drifts on a belt, or a skeleton jumps.
_CLEAR_ADVANCE, _LENGTH_OF_A_BELT, _CLEAR_RETREAT = 0.5, 2.0, 0.9
_LONGEST_GLITCH_S = 0.4  # no turn is over so soon
_LONGEST_LOSS_OF_FEET_S = 0.4  # a swing; a longer loss may hide a step
# Shares of the usual speed: the pelvis' sway in standing, its drift in a turn, and the end of the first step.
_STILL_SHARE, _TURNING_SHARE, _UNDER_WAY_SHARE = 0.2, 0.35, 0.6
_STRAIGHT_SHARE = 0.8  # of the pass's usual facing score: the cosine of 37 degrees
_TREADMILL_SHARE = 0.3  # of the speed that the legs imply; it is near 1 overground and near 0 on a belt
_STEPPING_BAND_HZ = 2.5  # the fastest strides; tremor lies above
_SWAY = 0.25  # leg lengths that the pelvis may move as someone stands and shifts their weight


@dataclass(frozen=True)
class Stretch:
    """The samples of one straight pass, and how it is walked."""

    samples: slice
    facing: int
    treadmill: bool
    backward: bool


@dataclass(frozen=True, eq=False)
class _Motion:
    """Speeds are in leg lengths a second. `feet` has each ankle's distance to the right of the pelvis.

    `place` is the pelvis' place in leg lengths, without the jumps of tracking, and `footing` each ankle's.
    """

    rate_hz: float
    feet: Floats
    lift: Floats
    place: Floats
    footing: Floats
    travel: Floats
    stepping: Floats
    facing: Floats
    turning: Bools


def find_passes(
    xy: Floats, time_s: Floats, rate_hz: float, view: View | None, barred: Bools
) -> tuple[list[Stretch], Bools]:
    """The straight passes in evenly sampled points (picture axes) in order, and the samples on stairs.

    The body is side-on and faces one way throughout a pass. Standing is trimmed from its ends, and so is
    the slowing into and out of a turn. A stop in its middle stays in it. None holds a `barred` sample.
    """
    motion, leg = _motion(xy, time_s, rate_hz, view), local_leg_length(xy, time_s)
    found, stairs = [], np.zeros(len(time_s), dtype=bool)
    for facing in (1, -1):
        side_on = _side_on(motion, facing) & ~barred
        for run in true_runs(side_on):
            stairs[run] = on_stairs(xy[run], facing, known_median(leg[run]))
        for run in true_runs(side_on & ~stairs):
            if _has_steps(motion, run):
                found += _walking_in(motion, run, facing)
    return sorted(found, key=lambda stretch: stretch.samples.start), stairs


def _side_on(motion: _Motion, facing: int) -> Bools:
    side_on = (facing * motion.facing > _LEAST_FACING) & ~motion.turning
    for run in true_runs(~side_on):
        if run.start > 0 and run.stop < len(side_on):
            side_on[run] = _is_no_break(motion, run, facing)
    return side_on


def _is_no_break(motion: _Motion, run: slice, facing: int) -> bool:
    """A pass goes on through what only looks like a turn, and through a standstill that is badly tracked."""
    score, edges = facing * motion.facing[run], [run.start - 1, run.stop]
    glitch = _LONGEST_GLITCH_S * motion.rate_hz
    if len(score) <= glitch and (score > 0).all():
        return True
    if (score < -_LEAST_FACING).sum() > glitch:
        return False
    in_place = np.ptp(motion.place[run.start - 1 : run.stop + 1]) < _SWAY
    if np.isnan(score).any():
        # Someone lost at the picture's edge, or on a belt, is also found again where they were.
        return bool(in_place and not (motion.stepping[edges] > _FULL_SWING).any())
    # Shoulders alone mislead where a helper's are mixed in; the feet still point along the walk.
    return bool(in_place or np.median(score) > 2 * _LEAST_FACING)


def leg_speed(feet: Floats, rate_hz: float) -> Floats:
    """How fast the feet move under the pelvis, which in walking is about the walking speed."""
    speeds = [np.abs(velocity(low_pass(foot, rate_hz, _STEPPING_BAND_HZ), rate_hz)) for foot in feet]
    return known_mean(np.stack(speeds))


def _motion(xy: Floats, time_s: Floats, rate_hz: float, view: View | None) -> _Motion:
    leg, pelvis = local_leg_length(xy, time_s), centre(xy, "hip")
    ankles = np.stack([(xy[:, point(side, "ankle")] - pelvis) / leg[:, None] for side in SIDES])
    feet_nearby = np.isfinite(moving_mean(known_mean(ankles[..., 0]), rate_hz, _LONGEST_LOSS_OF_FEET_S))
    tracked = np.isfinite(pelvis[:, 0]) & feet_nearby
    facing = np.where(tracked, moving_mean(facing_score(xy, leg), rate_hz, 0.5), np.nan)
    # Near the picture's edge, even a straight walker is seen partly from the front or the back.
    allowance_deg = 0.0 if view is None else np.minimum(np.abs(view.off_axis_deg(pelvis[:, 0])), 30) / 2
    turned = moving_mean(shoulder_turn_deg(xy), rate_hz, 0.3) > TURNED_DEG + allowance_deg
    return _Motion(
        rate_hz=rate_hz,
        feet=ankles[..., 0],
        lift=-ankles[..., 1],
        place=running_median(pelvis[:, 0], time_s, 0.5) / known_median(leg),
        footing=np.stack([xy[:, point(side, "ankle"), 0] for side in SIDES]) / known_median(leg),
        travel=moving_mean(velocity(pelvis[:, 0], rate_hz) / leg, rate_hz, 0.5),
        stepping=moving_mean(leg_speed(ankles[..., 0], rate_hz), rate_hz, 0.5),
        facing=facing,
        turning=turned | (np.abs(facing) <= _LEAST_FACING),
    )


def _has_steps(motion: _Motion, run: slice) -> bool:
    """Whether a foot swings both ways under the body, by more than jitter and sway."""
    time_s = np.arange(run.stop - run.start) / motion.rate_hz
    if len(time_s) < _SHORTEST_PASS_S * motion.rate_hz or np.isnan(motion.stepping[run]).all():
        return False
    feet = [low_pass(foot[run], motion.rate_hz, _STEPPING_BAND_HZ) for foot in motion.feet]

    def extremes(least: float) -> int:
        return sum(len(peaks(time_s, sign * foot, least)) for foot in feet for sign in (1, -1))

    # Overlapping feet barely seem to swing, but a body that gets somewhere on them is walking.
    advance = abs(motion.place[run.stop - 1] - motion.place[run.start])
    return (
        advance > _LENGTH_OF_A_BELT
        or extremes(1.5 * MIN_EXCURSION) >= 2
        or extremes(_FULL_SWING) >= 1
        or (advance > _CLEAR_ADVANCE and extremes(_LEAST_SHUFFLE) >= 8)
    )


def _walking_in(motion: _Motion, run: slice, facing: int) -> list[Stretch]:
    stepping, travel = motion.stepping[run], facing * motion.travel[run]
    brisk = stepping >= 0.5 * np.nanpercentile(stepping, 95)
    in_place = known_median(np.abs(travel[brisk])) < _TREADMILL_SHARE * known_median(stepping[brisk])
    if in_place and _feet_slide(motion, run, brisk):
        samples = _trimmed(motion, run, stepping / known_median(stepping[brisk]))
        stretches = [Stretch(samples, facing, True, _steps_backward(motion, samples, facing))]
    else:
        stretches = [
            Stretch(_walked_part(motion, part, sign * facing), facing, False, sign < 0)
            for part, sign in _by_direction(run, facing * motion.place[run])
        ]
    return [stretch for stretch in stretches if _has_steps(motion, stretch.samples)]


def _feet_slide(motion: _Motion, run: slice, brisk: Bools) -> bool:
    """On a floor one foot always stands still; on a belt neither does."""
    feet = [low_pass(foot[run], motion.rate_hz, _STEPPING_BAND_HZ) for foot in motion.footing]
    slower = np.fmin(*(np.abs(velocity(foot, motion.rate_hz)) for foot in feet))
    # Exchanged legs move both feet too, but only for a moment.
    slower = running_median(slower, np.arange(len(slower)) / motion.rate_hz, 1.0)
    return known_median(slower[brisk]) > _TREADMILL_SHARE * known_median(motion.stepping[run][brisk])


def _by_direction(run: slice, place: Floats) -> list[tuple[slice, int]]:
    """Split where the person changes between forwards and backwards without turning."""
    turns = turning_points(place, _CLEAR_RETREAT)
    if len(turns) < 2:
        gained = place[-1] - place[0]
        return [(run, 1 if gained > 0 else -1)] if abs(gained) > _SWAY else []
    edges = [run.start, *(run.start + turns[1:-1]), run.stop]
    signs = np.sign(np.diff(place[turns]))
    return [(slice(int(a), int(b)), int(sign)) for (a, b), sign in zip(pairwise(edges), signs, strict=True)]


def usual_speed(speed: Floats) -> float:
    """The speed at which half the way is covered. No length of standing changes it."""
    moving = np.sort(speed[speed > 0])
    return float(moving[np.searchsorted(np.cumsum(moving), moving.sum() / 2)]) if len(moving) else np.nan


def _walked_part(motion: _Motion, run: slice, heading: int) -> slice:
    """Trimmed by speed, but never of steps, however slow they are."""
    way = never_falling(heading * motion.place[run])
    speed = moving_mean(velocity(way, motion.rate_hz), motion.rate_hz, 0.3)
    brisk = _trimmed(motion, run, heading * motion.travel[run] / usual_speed(speed))
    feet = never_falling(heading * known_mean(motion.footing[:, run]))
    reach = round(_LONGEST_LOSS_OF_FEET_S * motion.rate_hz)
    turned = [
        bool(motion.turning[max(0, edge - reach) : edge + reach].any()) for edge in (run.start, run.stop)
    ]
    lead = _before_the_steps(feet, brisk.start - run.start, turned[0], reach)
    tail = _before_the_steps(-feet[::-1], run.stop - brisk.stop, turned[1], reach)
    return slice(run.start + lead, max(run.start + lead, run.stop - tail))


def _before_the_steps(feet: Floats, lead: int, after_turn: bool, reach: int) -> int:
    """`lead` samples, or fewer if the feet get on in them. After a turn, one step still belongs to it."""
    lead = min(lead, len(feet) - 1)
    if feet[lead] - feet[0] > (_CLEAR_RETREAT if after_turn else 2 * LEAST_STEP):
        return max(0, int(np.argmax(feet > feet[0] + LEAST_STEP)) - reach)
    if after_turn:
        return lead
    # A pelvis that jumps is not under way before the feet are.
    lead = max(lead, int(np.argmax(feet > feet[0] + LEAST_STEP / 2)) - reach)
    # Back to where the feet are at rest, so that the whole of the first swing is seen.
    resting = feet[reach:] - feet[:-reach] < LEAST_STEP / 2
    return int(np.flatnonzero(resting[: lead + 1]).max(initial=0))


def _trimmed(motion: _Motion, run: slice, pace: Floats) -> slice:
    """`pace` is the speed in the run as a share of the usual one."""
    reach = round(0.3 * motion.rate_hz)
    facing = np.abs(motion.facing[run])
    straight = (pace > _TURNING_SHARE) & (facing > _STRAIGHT_SHARE * known_median(facing))
    lead = _slow_lead(
        pace, straight, bool(motion.turning[max(0, run.start - reach) : run.start].any()), reach
    )
    tail = _slow_lead(
        pace[::-1], straight[::-1], bool(motion.turning[run.stop : run.stop + reach].any()), reach
    )
    return slice(run.start + lead, max(run.start + lead, run.stop - tail))


def _slow_lead(pace: Floats, straight: Bools, after_turn: bool, reach: int) -> int:
    """How many samples at the start are standing, or the way out of a turn."""
    under_way = int(np.argmax(pace > _UNDER_WAY_SHARE))
    still = np.flatnonzero(~(pace[:under_way] > _STILL_SHARE))
    if after_turn and len(still) < 2 * reach:
        return int(np.argmax(straight))
    # The first step begins a little before the pelvis gathers speed.
    return max(0, int(still[-1]) - 2 * reach // 3) if len(still) else 0


def _steps_backward(motion: _Motion, run: slice, facing: int) -> bool:
    """On a treadmill: a foot is lifted while it moves the way that the person goes."""
    forward = np.stack([velocity(facing * foot[run], motion.rate_hz) for foot in motion.feet])
    lift = motion.lift[:, run] - known_median(motion.lift[:, run])
    return bool(np.nansum(forward * lift) < 0)
