"""Sitting, rising, sitting down and stairs: what is not level walking."""

import numpy as np

from gaitvid.core.body import centre, known_median, running_median
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats
from gaitvid.kinematics.progress import never_falling
from gaitvid.kinematics.walk import Activity

# The hip above the ankles, in leg lengths: a shank (0.5) on a chair, and over 0.85 even in a crouched gait.
_SEATED, _UPRIGHT = 0.68, 0.82
_LEVEL_THIGH_DEG = 55.0  # from the vertical; no gait keeps both thighs so far forward
_SHORTEST_SITTING_S = 0.3  # longer than a glitch of tracking
_UNDER_WAY = 0.05  # the share of a movement at which it is taken to begin, and before its end to end
_LEAST_LEAN_DEG = 2.0  # a seated trunk sways by less
_LONGEST_LEAN_S = 2.0  # before the hips leave the seat
# Stairs rise by 0.5 to 0.75 of their run; a camera that is not level, or a ramp, gives under 0.2.
_STAIR_SLOPE = 0.3
_TREAD, _TWO_RISERS = 0.35, 0.3  # leg lengths


def chair_activities(time_s: Floats, xy: Floats, leg_length: float) -> list[Activity]:
    """Sitting, with the sitting down before it and the rising after it, from points in the picture's axes.

    Rising runs from the trunk's first lean until the hips are up. Sitting down is the same in reverse.
    """
    hip = centre(xy, "hip")
    thigh, trunk = centre(xy, "knee") - hip, centre(xy, "shoulder") - hip
    height = (centre(xy, "ankle") - hip)[:, 1] / leg_length
    level = np.degrees(np.arctan2(np.abs(thigh[:, 0]), thigh[:, 1])) > _LEVEL_THIGH_DEG
    if not (level & (height < _SEATED)).any():
        return []
    seen = np.isfinite(height)
    height = running_median(height, time_s, 0.2)
    found = []
    for low in true_runs(height < _UPRIGHT):
        seated = low.start + np.flatnonzero((level & seen & (height < _SEATED))[low])
        if len(seated) * (time_s[1] - time_s[0]) < _SHORTEST_SITTING_S:
            continue
        lean = np.degrees(np.arctan2(np.sign(known_median(thigh[seated, 0])) * trunk[:, 0], -trunk[:, 1]))
        middle = int(np.median(seated))
        up, down = slice(middle, None), slice(middle, None, -1)
        rising = _rising_s(time_s[up], height[up], lean[up], seen[up])
        lowering = _rising_s(-time_s[down], height[down], lean[down], seen[down])
        start_s = -lowering[0] if lowering else float(time_s[low.start])
        end_s = rising[0] if rising else float(time_s[low.stop - 1])
        found += [Activity("sitting down", -lowering[1], start_s)] if lowering else []
        found += [Activity("sitting", start_s, end_s)]
        found += [Activity("rising", *rising)] if rising else []
    return found


def _rising_s(time_s: Floats, height: Floats, lean: Floats, seen: Bools) -> tuple[float, float] | None:
    """The first rising of someone who sits at the start; None unless it is seen from the seat to the end."""
    upright = int(np.argmax(height >= _UPRIGHT))
    if not upright:
        return None
    seat = known_median(height[:upright][height[:upright] < _SEATED])
    standing = np.percentile(height[upright:][time_s[upright:] < time_s[upright] + _LONGEST_LEAN_S], 75)
    share = (height - seat) / (standing - seat)
    leaves = int(np.flatnonzero(share[:upright] < _UNDER_WAY).max(initial=0))
    end = upright + int(np.argmax(share[upright:] >= 1 - _UNDER_WAY))
    first = int(np.searchsorted(time_s, time_s[leaves] - _LONGEST_LEAN_S))
    start = min(leaves, first + _lean_begins(lean[first : upright + 1]))
    return (float(time_s[start]), float(time_s[end])) if seen[start : end + 1].mean() > 0.7 else None


def _lean_begins(lean: Floats) -> int:
    if not np.isfinite(lean).any():
        return len(lean)
    deepest = int(np.nanargmax(lean))
    rest = np.nanpercentile(lean[: deepest + 1], 10)
    limit = rest + max(_LEAST_LEAN_DEG, _UNDER_WAY * (lean[deepest] - rest))
    return int(np.flatnonzero(lean[: deepest + 1] <= limit).max(initial=0))


def on_stairs(xy: Floats, facing: int, leg_length: float) -> Bools:
    """The samples of a straight stretch in which pelvis and feet both climb, or both descend, steeply."""
    hip, feet = centre(xy, "hip") / leg_length, centre(xy, "ankle") / leg_length
    stairs = np.zeros(len(xy), dtype=bool)
    known = np.isfinite(hip + feet).all(axis=1)
    if known.sum() < 2:
        return stairs
    way = never_falling(facing * hip[:, 0])

    def slope(level: Floats) -> Floats:
        ahead, behind = (np.interp(way + reach, way[known], level[known]) for reach in (_TREAD, -_TREAD))
        return (ahead - behind) / (2 * _TREAD)

    for sign in (1, -1):
        for run in true_runs(np.minimum(sign * slope(hip[:, 1]), sign * slope(feet[:, 1])) > _STAIR_SLOPE):
            around = (way >= way[run.start] - _TREAD) & (way <= way[run.stop - 1] + _TREAD)
            levels = feet[around & known, 1]
            if len(levels) and sign * (levels[-1] - levels[0]) > _TWO_RISERS:
                stairs |= around
    return stairs
