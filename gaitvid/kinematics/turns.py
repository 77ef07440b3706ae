"""Half turns: how long each takes, and how many steps."""

from itertools import pairwise

import numpy as np

from gaitvid.core.body import facing_score, known_mean, known_median, local_leg_length, near_shoulder_turn_deg
from gaitvid.core.filters import low_pass, moving_mean, velocity
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.progress import LEAST_STEP, never_falling, turning_points
from gaitvid.kinematics.walk import Activity

_CLEAR_FACING = 0.5  # half the score of a side view: within 60 degrees of it
_SHORTEST_FACING_S = 0.4  # longer than a glitch of tracking
_SETTLED_S = 2.0  # before and after the turn's middle part, to read the heading from
_TIMED_SHARES = (0.1, 0.9)  # of the rotation; its very ends are lost in the trunk's sway
_EASING_S = 0.25  # half a step at each end, in which the trunk gathers and loses its rate of turning
_HALF_TURN_DEG = (130.0, 230.0)  # 180, give or take the view from the side of the picture
_LEAST_SEEN = 0.8  # of the turn; a longer loss may hide a step
_STEP_BAND_HZ = 4.0  # above the rate of steps in a turn
_STEP_TIMES_S = (0.2, 2.0)  # a count that implies other step times has missed or invented steps


def find_turns(time_s: Floats, xy: Floats, rate_hz: float) -> list[Activity]:
    """Each change from facing one way to facing the other that is seen throughout."""
    leg = local_leg_length(xy, time_s)
    facing = np.where(np.isfinite(xy).any(axis=(1, 2)), facing_score(xy, leg), np.nan)
    steadied = moving_mean(facing, rate_hz, 0.3)
    sides = sorted(
        (run.start, run.stop, sign)
        for sign in (1, -1)
        for run in true_runs(sign * steadied > _CLEAR_FACING)
        if run.stop - run.start >= _SHORTEST_FACING_S * rate_hz
    )
    turns, reach = [], round(_SETTLED_S * rate_hz)
    for (first, leaves, sign), (arrives, last, next_sign) in pairwise(sides):
        seen = np.isfinite(facing[leaves - 1 : arrives + 1])
        if sign == next_sign or seen.mean() < _LEAST_SEEN:
            continue
        margin = max(reach, arrives - leaves)
        around = slice(max(first, leaves - margin), min(last, arrives + margin))
        span = _turning_s(time_s[around], _heading_deg(xy[around], sign * steadied[around], rate_hz))
        if span is not None:
            during = slice(*np.searchsorted(time_s, span))
            turns.append(Activity("turn", *span, steps=_step_count(xy[during] / leg[around].mean(), rate_hz)))
    return turns


def _heading_deg(xy: Floats, facing: Floats, rate_hz: float) -> Floats:
    """From about 0 to 180. Feet and face give its cosine, and the shoulders' width its sine."""
    cosine = facing / np.where(facing > 0, *(np.nanpercentile(sign * facing, 85) for sign in (1, -1)))
    sine = np.sin(np.radians(near_shoulder_turn_deg(xy, 1)))
    frontal = np.abs(cosine) < 0.7
    if not np.isfinite(sine[frontal]).any():
        return np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    # Seen from the front or the back, a network may exchange the shoulders.
    sine = np.where(frontal, np.abs(sine), sine * np.sign(np.nansum(sine[frontal])))
    return (np.degrees(np.arctan2(moving_mean(sine, rate_hz, 0.2), cosine)) + 90) % 360 - 90


def _turning_s(time_s: Floats, heading_deg: Floats) -> tuple[float, float] | None:
    """The time for the middle 80 % of the rotation, extended to the whole of it."""
    turned = never_falling(heading_deg)
    before, after = known_median(turned[turned < 45]), known_median(turned[turned > 135])
    if not _HALF_TURN_DEG[0] < after - before < _HALF_TURN_DEG[1]:
        return None
    early_s, late_s = np.interp(before + (after - before) * np.array(_TIMED_SHARES), turned, time_s)
    rest_s = (late_s - early_s) * _TIMED_SHARES[0] / (_TIMED_SHARES[1] - _TIMED_SHARES[0])
    return float(max(early_s - rest_s - _EASING_S, time_s[0])), float(
        min(late_s + rest_s + _EASING_S, time_s[-1])
    )


def _step_count(xy: Floats, rate_hz: float) -> int | None:
    """A step is a spell in which one foot moves more than the other; None if the count is not credible."""
    speeds = []
    for side in SIDES:
        parts = [
            low_pass(xy[:, point(side, part)], rate_hz, _STEP_BAND_HZ) for part in ("ankle", "heel", "toe")
        ]
        speeds.append(known_mean(np.linalg.norm([velocity(part, rate_hz) for part in parts], axis=-1)))
    excess = speeds[0] - speeds[1]
    if len(excess) < 2 or np.isfinite(excess).mean() < _LEAST_SEEN:
        return None
    count = len(turning_points(np.nancumsum(excess) / rate_hz, LEAST_STEP / 2)) - 1
    credible = count >= 2 and _STEP_TIMES_S[0] <= len(xy) / rate_hz / count <= _STEP_TIMES_S[1]
    return count if credible else None
