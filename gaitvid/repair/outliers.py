"""Finding mislocated points, by their place, the lengths of their limbs, and their motion."""

import numpy as np
from scipy.linalg import solveh_banded

from gaitvid.core.body import centre, distance, frame_interval_s, known_median, leg_lengths, running_median
from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Bools, Floats

# Distances are in leg lengths.
_EDGE_TOLERANCE = 0.03  # about the network's own error
_ROOM_FOR_THE_LEGS = 0.3  # how far the feet reach from under the hips in a slow step
_LEG_PER_TRUNK = (1.0, 2.6)  # 1.3 to 1.6 in clinic clips of adults
_LEAST_HIP_HEIGHT = 0.6  # seated it is about 0.5
_SIZE_CHANGE = 1.3  # clean clinic clips stray by up to 12 %
# How much shorter or longer than usual a segment may look, and the points that are lost otherwise.
_SEGMENTS = (
    ("hip", "knee", 0.68, 1.35, ("knee",)),
    ("knee", "ankle", 0.68, 1.35, ("ankle", "heel", "toe")),
    ("heel", "toe", 0.4, 1.7, ("heel", "toe")),
    ("shoulder", "elbow", 0.68, 1.35, ("elbow", "wrist")),
)
_MOTION_BAND_HZ = 4.5  # the fourth harmonic of a usual stride
_LEAST_STRAY = 0.06  # twice the network's usual error
_STRAY_PER_USUAL_MISFIT = 6.0  # medians; Gaussian jitter never gets so far


def outside_picture(xy: Floats, frame_size: tuple[int, int], leg_length: Floats) -> Bools:
    """The network guesses points beyond the edge, and puts both legs on one while the other is out."""
    beyond = np.maximum(-xy, xy - np.array(frame_size)).max(axis=-1)
    outside = beyond > _EDGE_TOLERANCE * leg_length[:, None]
    pelvis_out = (beyond[:, Point.LEFT_HIP] > 0) | (beyond[:, Point.RIGHT_HIP] > 0)
    x = centre(xy, "hip")[:, 0]
    entering = np.minimum(x, frame_size[0] - x) < _ROOM_FOR_THE_LEGS * leg_length
    return outside | (pelvis_out | entering)[:, None]


def implausible_bodies(time_s: Floats, xy: Floats) -> Bools:
    """Frames in which the skeleton is not that of an upright person of the size seen around them."""
    hip, legs = centre(xy, "hip"), leg_lengths(xy)
    trunk = distance(hip, centre(xy, "shoulder"))
    wrong = (legs < _LEG_PER_TRUNK[0] * trunk) | (legs > _LEG_PER_TRUNK[1] * trunk) | (legs <= 0)
    wrong |= (
        np.fmax(*(xy[:, point(side, "ankle"), 1] for side in SIDES)) - hip[:, 1] < _LEAST_HIP_HEIGHT * legs
    )
    wrong |= centre(xy, "shoulder")[:, 1] > hip[:, 1]
    size = np.where(wrong, np.nan, legs + (trunk if np.isfinite(trunk).any() else 0.0))
    change = size / running_median(size, time_s, window_s=3.0)
    return wrong | (change > _SIZE_CHANGE) | (change < 1 / _SIZE_CHANGE)


def wrong_lengths(xy: Floats, leg_length: Floats) -> Bools:
    wrong = np.zeros(xy.shape[:2], dtype=bool)
    for start, end, least, most, lost in _SEGMENTS:
        lengths = np.stack([distance(xy[:, point(side, start)], xy[:, point(side, end)]) for side in SIDES])
        lengths /= leg_length
        usual = known_median(lengths)
        for side, length in zip(SIDES, lengths, strict=True):
            for part in lost:
                wrong[:, point(side, part)] |= (length < least * usual) | (length > most * usual)
    return wrong


def stray_points(time_s: Floats, xy: Floats, leg_length: Floats, suspect: Bools) -> Bools:
    """Points far from the smooth path of their neighbours in time.

    `suspect` points do not shape the path at first, and are cleared if they turn out to lie on it.
    """
    stray = np.zeros(xy.shape[:2], dtype=bool)
    for index in Point:
        known = np.isfinite(xy[:, index, 0])
        if (known & ~suspect[:, index]).sum() >= 8:
            stray[:, index] = _off_path(time_s, xy[:, index], leg_length, known & ~suspect[:, index])
    return stray


def _off_path(time_s: Floats, xy: Floats, leg_length: Floats, trusted: Bools) -> Bools:
    weights = trusted.astype(float)
    for _ in range(4):
        misfit = distance(xy, _smooth_path(time_s, np.nan_to_num(xy), weights)) / leg_length
        limit = max(_LEAST_STRAY, _STRAY_PER_USUAL_MISFIT * known_median(misfit[trusted]))
        weights = np.nan_to_num(1 / (1 + (misfit / (0.7 * limit)) ** 4))
    return misfit > limit


def _smooth_path(time_s: Floats, xy: Floats, weights: Floats) -> Floats:
    """A weighted smoothing spline on uneven times (Whittaker's smoother), in linear time."""
    interval_s = frame_interval_s(time_s)
    steps = np.maximum(np.diff(time_s) / interval_s, 0.25)
    before, after = 1 / steps[:-1], 1 / steps[1:]
    stencil = np.stack([before, -before - after, after])
    stiffness = (2 * np.pi * _MOTION_BAND_HZ * interval_s) ** -4
    bands = np.zeros((3, len(time_s)))
    for row in range(3):
        for offset in range(3 - row):
            bands[offset, row : row + len(before)] += stiffness * stencil[row] * stencil[row + offset]
    bands[0] += weights + 1e-9 * (1 + stiffness)
    return solveh_banded(bands, weights[:, None] * xy, lower=True)
