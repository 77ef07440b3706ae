"""Which way a body faces, and how squarely the camera sees its side. Points are in the picture's axes."""

import numpy as np

from gaitvid.core.body import centre, distance, known_mean
from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Floats

# Usual sizes in an adult. The first three are in leg lengths.
_FOOT_LENGTH = 0.2
_NOSE_AHEAD_OF_EAR = 0.12
_KNEE_AHEAD_OF_LEG_LINE = 0.08
_SHOULDER_WIDTH_PER_TRUNK = 0.7


def facing_score(xy: Floats, leg_length: Floats) -> Floats:
    """About +1 when the body faces the picture's right, -1 its left, and 0 towards or away from the camera.

    Toes point forwards, the nose is ahead of the ears, and knees bend one way only. None of the three
    depends on which leg is called left.
    """
    feet = known_mean(
        np.stack([xy[:, point(side, "toe"), 0] - xy[:, point(side, "heel"), 0] for side in SIDES])
    )
    face = xy[:, Point.NOSE, 0] - centre(xy, "ear")[:, 0]
    knees = centre(xy, "knee")[:, 0] - (centre(xy, "hip")[:, 0] + centre(xy, "ankle")[:, 0]) / 2
    cues = np.stack([feet / _FOOT_LENGTH, face / _NOSE_AHEAD_OF_EAR, knees / _KNEE_AHEAD_OF_LEG_LINE])
    return known_mean(np.clip(cues / leg_length, -1.5, 1.5))


def near_shoulder_turn_deg(xy: Floats, facing: int) -> Floats:
    """How far the body is turned from side-on; positive when the near shoulder is right of the far one."""
    width = facing * (xy[:, Point.RIGHT_SHOULDER, 0] - xy[:, Point.LEFT_SHOULDER, 0])
    trunk = distance(centre(xy, "hip"), centre(xy, "shoulder"))
    share = width / (_SHOULDER_WIDTH_PER_TRUNK * np.where(trunk > 0, trunk, np.nan))
    return np.degrees(np.arcsin(np.clip(share, -1, 1)))


def shoulder_turn_deg(xy: Floats) -> Floats:
    """How far the body is turned from side-on, either way: 0 to 90 degrees."""
    return np.abs(near_shoulder_turn_deg(xy, 1))
