"""Signs that markers are not where their names say. They are reported, never corrected."""

import numpy as np

from gaitvid.core.landmarks import point
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.formats.body_points import leg_length

_LEG_DIFFERENCE = 0.07
_FLAT_FOOT_WITHIN_DEG = 5
_STILLEST_PERCENT = 25


def placement_doubts(time_s: Floats, points: Floats, legs: list[Floats]) -> list[str]:
    """`points` (frames, points, 3) are in the side view, in metres."""
    doubts = []
    lengths = [leg_length(leg) for leg in legs]
    if max(lengths) > (1 + _LEG_DIFFERENCE) * min(lengths):
        doubts.append(
            f"the left leg measures {lengths[0]:.2f} m and the right {lengths[1]:.2f} m; a misplaced marker "
            "would offset that leg's angles"
        )
    for side in SIDES:
        pitch_deg = _stance_pitch_deg(time_s, points, side)
        if pitch_deg is not None and abs(pitch_deg) > _FLAT_FOOT_WITHIN_DEG:
            doubts.append(
                f"the {side} foot's markers slope {abs(pitch_deg):.0f} degrees "
                f"{'up' if pitch_deg > 0 else 'down'} from heel to toe in mid-stance; if the sole is flat "
                "then, the ankle angle is offset by as much"
            )
    return doubts


def _stance_pitch_deg(time_s: Floats, points: Floats, side: Side) -> float | None:
    """The foot's slope while it turns least, which is when it lies on the ground."""
    foot = points[:, point(side, "toe")] - points[:, point(side, "heel")]
    pitch_deg = np.degrees(np.arctan2(-foot[:, 1], np.hypot(foot[:, 0], foot[:, 2])))
    turning = np.abs(np.gradient(pitch_deg, time_s))
    known = np.isfinite(turning + pitch_deg)
    if not known.any():
        return None
    still = turning[known] <= np.percentile(turning[known], _STILLEST_PERCENT)
    return float(np.median(pitch_deg[known][still]))
