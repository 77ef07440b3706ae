"""Sizes and centres of a body, from arrays of shape (frames, points, 2)."""

import numpy as np
import pandas as pd

from gaitvid.core.landmarks import point
from gaitvid.core.types import SIDES, Floats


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
