"""Sagittal angles from body points."""

import numpy as np

from gaitvid.core.body import centre
from gaitvid.core.landmarks import point
from gaitvid.core.types import SIDES, Floats, Side


def sagittal_angles(points: Floats) -> dict[str, Floats]:
    """Angles in degrees from points with x forward and y up. An angle that is never known is left out.

    Hip is the thigh from the vertical and shoulder the upper arm from it; flexion is positive. Knee is
    thigh minus shank. Ankle is the foot (heel to toe) against the shank: 0 at a right angle,
    dorsiflexion positive. Trunk lean is positive forwards.
    """
    angles = {f"{side}_{part}": values for side in SIDES for part, values in _limbs(points, side).items()}
    trunk = centre(points, "shoulder") - centre(points, "hip")
    angles["trunk"] = np.degrees(np.arctan2(trunk[:, 0], trunk[:, 1]))
    return {name: values for name, values in angles.items() if np.isfinite(values).any()}


def _limbs(points: Floats, side: Side) -> dict[str, Floats]:
    def from_hanging(start: str, end: str) -> Floats:
        segment = points[:, point(side, end)] - points[:, point(side, start)]
        return np.degrees(np.arctan2(segment[:, 0], -segment[:, 1]))

    thigh, shank = from_hanging("hip", "knee"), from_hanging("knee", "ankle")
    upper_arm = from_hanging("shoulder", "elbow")
    foot = _wrapped(from_hanging("heel", "toe") - 90)
    return {
        "hip": thigh,
        "knee": _wrapped(thigh - shank),
        "ankle": _wrapped(foot - shank),
        "shank": shank,
        "foot": foot,
        "shoulder": upper_arm,
        "elbow": _wrapped(from_hanging("elbow", "wrist") - upper_arm),
    }


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180
