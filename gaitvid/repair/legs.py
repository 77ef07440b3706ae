"""Which leg is which."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.body import centre, facing_score, frame_interval_s, known_mean, known_median, running_median
from gaitvid.core.filters import moving_mean
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.repair.continuity import label_legs
from gaitvid.repair.rhythm import with_alternating_steps

LEG_PARTS = ("hip", "knee", "ankle", "heel", "toe")
ARM_PARTS = ("shoulder", "elbow", "wrist")
_LONGEST_ABSENCE_S = 0.6  # about a step: the longest that continuity carries the legs' phase
_CLEARLY_LOWER = 0.03  # leg lengths: feet 12 cm apart, seen from hip height at 4 m
_WEIGHT_OF_THE_FLOOR = 0.5  # so that it overturns the network only where under three quarters of it agree
# On a treadmill at 1.4 m/s, the median over this window misses a foot's turning point by 0.12 leg lengths.
_DART_WINDOW_S, _DART = 0.3, 0.16


def exchanged(values: NDArray, frames: Bools, parts: Sequence[str] = LEG_PARTS) -> NDArray:
    """A copy of an array (frames, points, ...) with left and right exchanged in some frames."""
    result = values.copy()
    for part in parts:
        left, right = point("left", part), point("right", part)
        result[frames, left], result[frames, right] = values[frames, right], values[frames, left]
    return result


def find_swaps(time_s: Floats, xy: Floats, leg_length: Floats) -> tuple[Bools, Bools]:
    """The frames whose legs are exchanged, and those whose legs fit neither way.

    Continuity sorts the legs into two tracks for as long as the person stays in view and faces one way.
    A vote over that whole stretch then says which track is the left leg.
    """
    swapped, doubtful = np.zeros((2, len(time_s)), dtype=bool)
    difference = _leg_difference(xy) / leg_length[:, None]
    difference[_foot_is_elsewhere(time_s, xy, leg_length)] = np.nan
    for run, facing in sightings(time_s, xy, leg_length):
        swapped[run], doubtful[run] = label_legs(time_s[run], difference[run])
        swapped[run] = with_alternating_steps(time_s[run], difference[run, 0], swapped[run])
        if _names_are_reversed(xy[run], leg_length[run], swapped[run], facing):
            swapped[run] = ~swapped[run]
    return swapped & np.isfinite(xy).any(axis=(1, 2)), doubtful


def _foot_is_elsewhere(time_s: Floats, xy: Floats, leg_length: Floats) -> Bools:
    """Whichever is called left, neither the front nor the rear foot darts off and back.

    As the legs cross, the network is apt to take a helper's foot, or a wheel, for the hidden one.
    """
    ankles = np.sort(xy[:, [point(side, "ankle") for side in SIDES], 0], axis=1)
    darts = [np.abs(x - running_median(x, time_s, _DART_WINDOW_S)) > _DART * leg_length for x in ankles.T]
    return darts[0] | darts[1]


def _apart(xy: Floats, part: str) -> Floats:
    return xy[:, point("left", part)] - xy[:, point("right", part)]


def _leg_difference(xy: Floats) -> Floats:
    foot = known_mean(np.stack([_apart(xy, part) for part in ("ankle", "heel", "toe")]))
    ankle = known_mean(np.stack([_apart(xy, part) for part in ("ankle", "heel")]))
    return np.column_stack([foot[:, 0], _apart(xy, "knee")[:, 0], ankle[:, 1]])


def sightings(time_s: Floats, xy: Floats, leg_length: Floats) -> list[tuple[slice, int]]:
    """The stretches in which the person stays in view and faces one way, with that way."""
    rate_hz = 1 / frame_interval_s(time_s)
    seen = np.where(np.isfinite(centre(xy, "hip")[:, 0]), 1.0, np.nan)
    in_view = np.isfinite(moving_mean(seen, rate_hz, _LONGEST_ABSENCE_S))
    rightwards = moving_mean(facing_score(xy, leg_length), rate_hz, 1.0) > 0
    return [(run, facing) for facing in (1, -1) for run in true_runs(in_view & (rightwards == (facing > 0)))]


def _names_are_reversed(xy: Floats, leg_length: Floats, swapped: Bools, facing: int) -> bool:
    """The network's majority decides. When it is narrow, the floor helps: the near foot stands lower."""
    stride_apart = np.nan_to_num(np.abs(_apart(xy, "ankle")[:, 0]))
    if not stride_apart.any():
        return False
    vote = np.average(np.where(swapped, -1.0, 1.0), weights=stride_apart**2)
    floor = near_foot_is_lower(exchanged(xy, swapped), known_median(leg_length), facing)
    return bool(vote + _WEIGHT_OF_THE_FLOOR * floor < 0)


def near_foot_is_lower(xy: Floats, leg_length: float, facing: int) -> float:
    """From 1, when the foot named as the near one clearly stands lower in the picture, to -1."""
    left, right = (_standing_level(xy[:, point(side, "ankle"), 1]) for side in SIDES)
    # Someone who faces the picture's right shows the camera their right side.
    return float(np.clip(np.nan_to_num(facing * (right - left) / leg_length / _CLEARLY_LOWER), -1, 1))


def _standing_level(y: Floats) -> float:
    return known_median(y[y >= known_median(y)])


def arm_swaps(xy: Floats, swapped: Bools) -> Bools:
    """The runs of swapped legs in which the arms went with them, as their jumps at both ends show."""
    arms = np.nan_to_num(np.concatenate([_apart(xy, "elbow"), _apart(xy, "wrist")], axis=1))
    agreement = np.concatenate(([0.0], (arms[1:] * arms[:-1]).sum(axis=1), [0.0]))
    found = np.zeros(len(swapped), dtype=bool)
    for run in true_runs(swapped):
        found[run] = agreement[run.start] + agreement[run.stop] < 0
    return found
