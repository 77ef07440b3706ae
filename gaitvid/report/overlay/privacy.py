"""Hiding faces.

No detector finds every face in every frame, so the rule is turned round: the whole picture is blurred, and
only the walker's tracked body below the head is let through. What tracking misses stays hidden.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from gaitvid.core.body import centre, distance, known_mean, leg_lengths
from gaitvid.core.landmarks import BONES, Landmarks, Point
from gaitvid.core.types import Floats, Image

# The blur leaves this many patches along the picture's shorter side: too few for even a close face.
_PATCHES = 24
# Radii in leg lengths.
_HEAD, _TRUNK, _LIMB = 0.23, 0.17, 0.12
# A head stays covered where it was or will be within this time, in case one frame's points are astray.
_HEAD_LINGERS_S = 0.4
_MASK_SHRINK = 4
_FACE = [Point.NOSE, Point.LEFT_EAR, Point.RIGHT_EAR]
_LEG_LENGTHS_PER_TRUNK = 1.7


def head_track(person: Landmarks) -> Floats:
    """Rows of (time, x, y, radius) wherever the head is seen or follows from the trunk."""
    xy = person.xy
    shoulders, hips = centre(xy, "shoulder"), centre(xy, "hip")
    seen = known_mean(xy[:, _FACE], axis=1)
    head = np.where(np.isfinite(seen), seen, shoulders + 0.4 * (shoulders - hips))
    radius = np.fmax(_HEAD * body_sizes(xy), 0.9 * distance(head, shoulders))
    radius = np.fmax(radius, 2 * distance(xy[:, Point.NOSE], centre(xy, "ear")))
    rows = np.column_stack([person.time_s, head, radius])
    return rows[np.isfinite(rows).all(axis=1)]


def body_sizes(xy: Floats) -> Floats:
    """The leg's length in each frame, or what the trunk says that it is."""
    trunk = distance(centre(xy, "shoulder"), centre(xy, "hip"))
    return np.fmax(leg_lengths(xy), _LEG_LENGTHS_PER_TRUNK * trunk)


def heads_near(tracks: Sequence[Floats], time_s: float) -> Floats:
    """Rows of (x, y, radius) to keep covered at this time."""
    span = [time_s - _HEAD_LINGERS_S, time_s + _HEAD_LINGERS_S]
    return np.concatenate([track[slice(*np.searchsorted(track[:, 0], span)), 1:] for track in tracks])


def without_faces(picture: Image, walker_xy: Floats, heads: Floats) -> Image:
    height, width = picture.shape[:2]
    patch = min(height, width) / _PATCHES
    small = cv2.resize(picture, (width // _MASK_SHRINK, height // _MASK_SHRINK), interpolation=cv2.INTER_AREA)
    patches = cv2.resize(small, (round(width / patch), round(height / patch)), interpolation=cv2.INTER_AREA)
    smooth = cv2.resize(
        cv2.GaussianBlur(patches, (3, 3), 0), small.shape[1::-1], interpolation=cv2.INTER_CUBIC
    )
    shown = cv2.resize(smooth, (width, height))
    mask = cv2.resize(
        _clear_area(small.shape[:2], walker_xy / _MASK_SHRINK, heads / _MASK_SHRINK), (width, height)
    )
    x, y, across, down = cv2.boundingRect(mask)
    if across:
        box = np.s_[y : y + down, x : x + across]
        weight = mask[box].astype(np.float32) / 255
        shown[box] = cv2.blendLinear(picture[box], shown[box], weight, 1 - weight)
    return shown


def _clear_area(shape: tuple[int, ...], xy: Floats, heads: Floats) -> Image:
    mask = np.zeros(shape, dtype=np.uint8)
    size = float(body_sizes(xy[None])[0])
    if not np.isfinite(size):
        return mask
    for _, start, end in BONES:
        if np.isfinite(xy[[start, end]]).all():
            radius = _TRUNK if end in (Point.LEFT_HIP, Point.RIGHT_HIP) else _LIMB
            cv2.line(mask, _pixel(xy[start]), _pixel(xy[end]), 255, max(1, round(2 * radius * size)))
    mask = cv2.blur(mask, (3, 3))
    for x, y, radius in heads:
        cv2.circle(mask, _pixel(np.array([x, y])), int(radius) + 2, 0, cv2.FILLED)
    return mask


def _pixel(xy: Floats) -> tuple[int, int]:
    return round(xy[0]), round(xy[1])
