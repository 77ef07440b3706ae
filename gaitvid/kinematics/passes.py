"""Finding the straight passes: turns, standing and time out of view are left out."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.body import (
    centre,
    facing_score,
    known_mean,
    known_median,
    local_leg_length,
    shoulder_turn_deg,
)
from gaitvid.core.filters import low_pass, moving_mean, velocity
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.events import MIN_EXCURSION, peaks
from gaitvid.repair.camera import View

TURNED_DEG = 50.0
_LEAST_FACING = 0.25
_SHORTEST_PASS_S = 0.6
_FULL_SWING, _LEAST_SHUFFLE, _CLEAR_ADVANCE = 0.4, 0.015, 0.5  # leg lengths
_LONGEST_GLITCH_S = 0.4
_LONGEST_LOSS_OF_FEET_S = 0.4
_STILL_SHARE = 0.2  # of the usual speed
_TURNING_SHARE = 0.35
_UNDER_WAY_SHARE = 0.6
_STRAIGHT_SHARE = 0.8  # of the pass's usual facing score
_TREADMILL_SHARE = 0.3  # of the speed that the legs imply
_STEPPING_BAND_HZ = 2.5  # above the fastest strides, below tremor


@dataclass(frozen=True)
class Stretch:
    """The samples of one straight pass, and how it is walked."""

    samples: slice
    facing: int
    treadmill: bool
    backward: bool


@dataclass(frozen=True, eq=False)
class _Motion:
    """Speeds are in leg lengths a second. `feet` has each ankle's distance to the right of the pelvis."""

    rate_hz: float
    feet: Floats
    lift: Floats
    travel: Floats
    stepping: Floats
    facing: Floats
    turning: Bools


def find_passes(xy: Floats, time_s: Floats, rate_hz: float, view: View | None) -> list[Stretch]:
    """The straight passes in evenly sampled points (picture axes), in order of time.

    The body is side-on and faces one way throughout a pass. Standing is trimmed from its ends, and so is
    the slowing into and out of a turn. A stop in its middle stays in it, as a hesitation.
    """
    motion = _motion(xy, time_s, rate_hz, view)
    found = []
    for facing in (1, -1):
        for run in true_runs(_side_on(motion, facing)):
            if _has_steps(motion, run):
                found += _walking_in(motion, run, facing)
    return sorted(found, key=lambda stretch: stretch.samples.start)


def _side_on(motion: _Motion, facing: int) -> Bools:
    """A moment that only looks like a turn, with the same facing before and after, does not end a pass."""
    side_on = (facing * motion.facing > _LEAST_FACING) & ~motion.turning
    for run in true_runs(~side_on):
        brief = run.stop - run.start <= _LONGEST_GLITCH_S * motion.rate_hz
        if brief and run.start > 0 and run.stop < len(side_on) and (facing * motion.facing[run] > 0).all():
            side_on[run] = True
    return side_on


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
        travel=moving_mean(velocity(pelvis[:, 0], rate_hz) / leg, rate_hz, 0.5),
        stepping=moving_mean(leg_speed(ankles[..., 0], rate_hz), rate_hz, 0.5),
        facing=facing,
        turning=turned | (np.abs(facing) <= _LEAST_FACING),
    )


def _has_steps(motion: _Motion, run: slice) -> bool:
    """Whether a foot swings both ways under the body, by more than jitter and sway."""
    time_s = np.arange(run.stop - run.start) / motion.rate_hz
    if len(time_s) < _SHORTEST_PASS_S * motion.rate_hz:
        return False
    feet = [low_pass(foot[run], motion.rate_hz, _STEPPING_BAND_HZ) for foot in motion.feet]

    def extremes(least: float) -> int:
        return sum(len(peaks(time_s, sign * foot, least)) for foot in feet for sign in (1, -1))

    # Overlapping feet barely seem to swing, but a body that gets somewhere on them is walking.
    advances = abs(np.nansum(motion.travel[run])) / motion.rate_hz > _CLEAR_ADVANCE
    return (
        extremes(1.5 * MIN_EXCURSION) >= 2
        or extremes(_FULL_SWING) >= 1
        or (advances and extremes(_LEAST_SHUFFLE) >= 8)
    )


def _walking_in(motion: _Motion, run: slice, facing: int) -> list[Stretch]:
    stepping, travel = motion.stepping[run], facing * motion.travel[run]
    brisk = stepping >= 0.5 * np.nanpercentile(stepping, 95)
    if known_median(np.abs(travel[brisk]) / stepping[brisk]) < _TREADMILL_SHARE:
        samples = _trimmed(motion, run, stepping / known_median(stepping[brisk]))
        stretches = [Stretch(samples, facing, True, _steps_backward(motion, samples, facing))]
    else:
        pace = travel / known_median(np.abs(travel[brisk]))
        stretches = [
            Stretch(_trimmed(motion, part, sign * pace[_inside(part, run)]), facing, False, sign < 0)
            for part, sign in _by_direction(run, pace, motion.rate_hz)
        ]
    return [stretch for stretch in stretches if _has_steps(motion, stretch.samples)]


def _inside(part: slice, whole: slice) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)


def _by_direction(run: slice, pace: Floats, rate_hz: float) -> list[tuple[slice, int]]:
    """Split where the person changes between forwards and backwards without turning."""
    moves = sorted(
        (part.start, part.stop, sign)
        for sign in (1, -1)
        for part in true_runs(sign * pace > 2 * _STILL_SHARE)
        if part.stop - part.start >= _SHORTEST_PASS_S * rate_hz
    )
    parts, start = [], run.start
    for index, (_, stop, sign) in enumerate(moves):
        if index + 1 == len(moves):
            parts.append((slice(start, run.stop), sign))
        elif moves[index + 1][2] != sign:
            middle = run.start + (stop + moves[index + 1][0]) // 2
            parts.append((slice(start, middle), sign))
            start = middle
    return parts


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
