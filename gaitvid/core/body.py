"""A body's sizes, centres and heading, from arrays of shape (frames, points, 2) in the picture's axes."""

import numpy as np
import pandas as pd

from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Floats

# Usual sizes in an adult. The first three are in leg lengths.
_FOOT_LENGTH = 0.2
_NOSE_AHEAD_OF_EAR = 0.12
_KNEE_AHEAD_OF_LEG_LINE = 0.08
_SHOULDER_WIDTH_PER_TRUNK = 0.7


def known_mean(values: Floats, axis: int = 0) -> Floats:
    """The mean of the finite values along an axis; NaN where there is none."""
    known = np.isfinite(values)
    count = known.sum(axis=axis)
    return np.where(count > 0, np.where(known, values, 0.0).sum(axis=axis) / np.maximum(count, 1), np.nan)


def known_median(values: Floats) -> float:
    """The median of the finite values; NaN if there is none."""
    known = np.asarray(values)[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def centre(xy: Floats, part: str) -> Floats:
    """The middle of a part's left and right point, or the one of them that is known."""
    return known_mean(np.stack([xy[:, point(side, part)] for side in SIDES]))


def distance(start: Floats, end: Floats) -> Floats:
    return np.linalg.norm(end - start, axis=-1)


def leg_lengths(xy: Floats) -> Floats:
    """Thigh plus shank in each frame, averaged over the legs that are known."""
    lengths = []
    for side in SIDES:
        hip, knee, ankle = (xy[:, point(side, part)] for part in ("hip", "knee", "ankle"))
        lengths.append(distance(hip, knee) + distance(knee, ankle))
    return known_mean(np.stack(lengths))


def frame_interval_s(time_s: Floats) -> float:
    return float(np.median(np.diff(time_s))) if len(time_s) > 1 else np.inf


def running_median(values: Floats, time_s: Floats, window_s: float) -> Floats:
    """The median of the known values around each frame, carried across stretches that have none."""
    window = int(window_s / frame_interval_s(time_s)) // 2 * 2 + 1
    medians = pd.Series(values).rolling(window, center=True, min_periods=1).median()
    return medians.interpolate(limit_direction="both").to_numpy()


def local_leg_length(xy: Floats, time_s: Floats) -> Floats:
    """The leg's size in the picture around each frame. It changes with the distance from the camera."""
    lengths = leg_lengths(xy)
    return running_median(np.where(lengths > 0, lengths, np.nan), time_s, window_s=2.0)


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
