"""Hiding faces.

No detector finds every face in every frame, so the rule is turned round: the whole picture is blurred, and
only the walker's tracked body below the head is let through. What tracking misses stays hidden. The head
is blurred less than the room, so that its carriage and the curve of the back still show.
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
_HEAD, _TRUNK, _LIMB = 0.2, 0.25, 0.13
# A patch of the walker's head, in leg lengths: three or four to the height of a face.
_HEAD_PATCH = 0.07
# A head stays covered where it was or will be within this time, in case one frame's points are astray.
_HEAD_LINGERS_S = 0.4
_MASK_SHRINK = 4
_FACE = [Point.NOSE, Point.LEFT_EAR, Point.RIGHT_EAR]
_LEG_LENGTHS_PER_TRUNK = 1.7
_SAME_HEAD = 0.5


class FaceCover:
    """Hides everyone's face in the frames of one video. Points are in its pixels, times `scale`."""

    def __init__(self, walker: Landmarks, people: Sequence[Landmarks]) -> None:
        self._walker = _head_track(walker)
        self._hips = centre(walker.xy, "hip")[np.isin(walker.time_s, self._walker[:, 0])]
        self._everyone = [_head_track(person) for person in people]

    def hide(self, picture: Image, walker_xy: Floats, time_s: float, scale: float = 1.0) -> Image:
        shown = _blurred(picture, min(picture.shape[:2]) / _PATCHES)
        size = float(body_sizes(walker_xy[None])[0])
        if not np.isfinite(size):
            return shown
        own, others = (
            heads * scale for heads in self._heads(time_s, centre(walker_xy[None], "hip")[0] / scale)
        )
        shape = (picture.shape[0] // _MASK_SHRINK, picture.shape[1] // _MASK_SHRINK)
        around_head = np.zeros(shape, dtype=np.uint8)
        _paint_circles(around_head, own * [1, 1, 1.2], 255)
        _let_through(shown, _blurred(picture, _HEAD_PATCH * size, softness=0.5), around_head)
        body = _body_area(shape, walker_xy, size)
        _paint_circles(body, np.concatenate([own, others]), 0)
        _let_through(shown, picture, body)
        return shown

    def _heads(self, time_s: float, hips: Floats) -> tuple[Floats, Floats]:
        """Rows of (x, y, radius). The walker's lingers with the body: a trail would hide the upper back."""
        span = [time_s - _HEAD_LINGERS_S, time_s + _HEAD_LINGERS_S]
        near = slice(*np.searchsorted(self._walker[:, 0], span))
        track = self._walker[near]
        own = track[:, 1:].copy()
        own[:, :2] += np.nan_to_num(hips - self._hips[near])
        others = np.concatenate([rows[slice(*np.searchsorted(rows[:, 0], span))] for rows in self._everyone])
        if len(track):
            then = np.column_stack([np.interp(others[:, 0], track[:, 0], track[:, axis]) for axis in (1, 2)])
            others = others[distance(others[:, 1:3], then) > _SAME_HEAD * others[:, 3]]
        return own, others[:, 1:]


def _head_track(person: Landmarks) -> Floats:
    """Rows of (time, x, y, radius) wherever the head is seen or follows from the trunk."""
    xy = person.xy
    shoulders, hips = centre(xy, "shoulder"), centre(xy, "hip")
    seen = known_mean(xy[:, _FACE], axis=1)
    head = np.where(np.isfinite(seen), seen, shoulders + 0.4 * (shoulders - hips))
    radius = np.fmax(_HEAD * body_sizes(xy), 0.8 * distance(head, shoulders))
    radius = np.fmax(radius, 1.5 * distance(xy[:, Point.NOSE], centre(xy, "ear")))
    rows = np.column_stack([person.time_s, head, radius])
    return rows[np.isfinite(rows).all(axis=1)]


def body_sizes(xy: Floats) -> Floats:
    """The leg's length in each frame, or what the trunk says that it is."""
    trunk = distance(centre(xy, "shoulder"), centre(xy, "hip"))
    return np.fmax(leg_lengths(xy), _LEG_LENGTHS_PER_TRUNK * trunk)


def _blurred(picture: Image, patch_px: float, softness: float = 0.8) -> Image:
    height, width = picture.shape[:2]
    small = cv2.resize(picture, (width // _MASK_SHRINK, height // _MASK_SHRINK), interpolation=cv2.INTER_AREA)
    grid = (max(round(width / patch_px), 1), max(round(height / patch_px), 1))
    patches = cv2.GaussianBlur(cv2.resize(small, grid, interpolation=cv2.INTER_AREA), (3, 3), softness)
    return cv2.resize(cv2.resize(patches, small.shape[1::-1], interpolation=cv2.INTER_CUBIC), (width, height))


def _let_through(shown: Image, picture: Image, small_mask: Image) -> None:
    mask = cv2.resize(small_mask, shown.shape[1::-1])
    x, y, across, down = cv2.boundingRect(mask)
    if across:
        box = np.s_[y : y + down, x : x + across]
        weight = mask[box].astype(np.float32) / 255
        shown[box] = cv2.blendLinear(picture[box], shown[box], weight, 1 - weight)


def _body_area(shape: tuple[int, int], xy: Floats, size: float) -> Image:
    mask = np.zeros(shape, dtype=np.uint8)
    for _, start, end in BONES:
        if np.isfinite(xy[[start, end]]).all():
            radius = (_TRUNK if end in (Point.LEFT_HIP, Point.RIGHT_HIP) else _LIMB) * size / _MASK_SHRINK
            cv2.line(mask, _in_mask(xy[start]), _in_mask(xy[end]), 255, max(1, round(2 * radius)))
    return cv2.blur(mask, (3, 3))


def _paint_circles(mask: Image, circles: Floats, value: int) -> None:
    for circle in circles:
        cv2.circle(mask, _in_mask(circle), int(circle[2] / _MASK_SHRINK) + 2, value, cv2.FILLED)


def _in_mask(xy: Floats) -> tuple[int, int]:
    return round(xy[0] / _MASK_SHRINK), round(xy[1] / _MASK_SHRINK)
