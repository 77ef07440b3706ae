"""How far the scenery moves, which tells a moving camera from a still one; and what moves at the top edge."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from gaitvid.core.body import known_median
from gaitvid.core.landmarks import BONES, Landmarks, Point, midpoint, point
from gaitvid.core.types import SIDES, Bools, Floats, Image
from gaitvid.video.planar import PlanarFrame

_STEP_S = 0.19  # behind a followed walker the scenery moves about 30 small pixels, which optical flow spans
_SIDE_PX = 320
# The walker takes the strongest corners, and in a portrait picture half of all; folds and marks must be left.
_MAX_CORNERS = 160
_BODY_MARGIN = 0.13  # of the skeleton's height: half a stout trunk, or the head above the ears
_TOP_ROWS, _TOP_LEVELS = 2, 12  # of the small picture, whose averaging has removed the sensor's noise
_HAZE, _LIGHT_BLUR_PX = 16, 8  # the haze keeps the noise of dark places small
_MIN_CORNERS = 6  # the fewest whose median withstands two wrong ones
# In pixels of the small picture. Smaller steps are noise, which would add up to a drift.
_STILL_PX = 0.12
_AGREE_PX = 0.5
_CLEARLY_MOVED_PX = 8.0  # a tripod's steps add up to 1 or 2


class Background:
    """Follows corners between small grey pictures; those on people or a belt are set aside at the end."""

    def __init__(self) -> None:
        self._times_s: list[float] = []
        self._moves: list[NDArray] = []
        self._top_x: list[float] = []
        self._grey: Image | None = None
        self._scale = 1.0

    def offer(self, frame: PlanarFrame) -> None:
        if self._times_s and frame.time_s - self._times_s[-1] < _STEP_S:
            return
        grey = frame.grey(_SIDE_PX)
        if self._grey is not None:
            self._moves.append(_corner_moves(_evenly_lit(self._grey), _evenly_lit(grey)))
            self._top_x.append(_top_change_x(self._grey, grey) * self._scale)
        self._times_s.append(frame.time_s)
        self._grey, self._scale = grey, frame.width / grey.shape[1]

    def shift(self, time_s: Floats, people: Sequence[Landmarks]) -> Floats | None:
        """The scenery's shift since the first frame, in pixels; None if it is mostly too plain to tell."""
        steps = np.full((len(self._moves), 2), np.nan)
        for index, moves in enumerate(self._moves):
            free = np.ones(len(moves), bool)
            for person in people:
                free &= ~_near_person(moves[:, :2] * self._scale, person, *self._times_s[index : index + 2])
            if free.sum() >= _MIN_CORNERS:
                steps[index] = _common_step(moves[free, :2], moves[free, 2:])
        if people and np.nansum(np.abs(steps[:, 0])) > _CLEARLY_MOVED_PX:
            # A camera that follows the walker along a bare wall: the standing foot goes with the floor.
            walker = max(people, key=lambda person: person.seen.sum())
            for index in np.flatnonzero(np.isnan(steps[:, 0])):
                steps[index] = _floor_step(walker, *self._times_s[index : index + 2]) / self._scale, 0
        known = np.flatnonzero(np.isfinite(steps[:, 0]))
        if not len(known) or len(known) < len(steps) / 2:
            return None
        steps = np.column_stack([np.interp(np.arange(len(steps)), known, axis) for axis in steps[known].T])
        path = np.vstack([[0, 0], np.cumsum(steps, axis=0)]) * self._scale
        return np.column_stack([np.interp(time_s, self._times_s, axis) for axis in path.T])

    def top_change_x(self, time_s: Floats) -> Floats:
        """For each frame, the column at which something moves along the top edge; NaN if nothing does."""
        return np.array([*self._top_x, np.nan])[np.searchsorted(self._times_s, time_s, "right") - 1]


def _top_change_x(before: Image, after: Image) -> float:
    columns = np.flatnonzero(cv2.absdiff(before[:_TOP_ROWS], after[:_TOP_ROWS]).min(axis=0) > _TOP_LEVELS)
    narrow = len(columns) > 1 and np.ptp(np.percentile(columns, [10, 90])) < _SIDE_PX / 4
    return float(np.median(columns)) if narrow else np.nan


def _evenly_lit(grey: Image) -> Image:
    """Optical flow takes a change of exposure, as the walker comes in, for movement."""
    light = grey.astype(np.float32) + _HAZE
    return cv2.convertScaleAbs(light / cv2.GaussianBlur(light, (0, 0), _LIGHT_BLUR_PX), alpha=128)


def _corner_moves(before: Image, after: Image) -> NDArray:
    """Rows of (x, y, step in x, step in y) for the corners that can be followed there and back."""
    corners = cv2.goodFeaturesToTrack(before, _MAX_CORNERS, qualityLevel=0.0005, minDistance=_SIDE_PX / 26)
    if corners is None:
        return np.empty((0, 4), np.float32)
    flow = {"winSize": (13, 13), "maxLevel": 3}
    moved, found, _ = cv2.calcOpticalFlowPyrLK(before, after, corners, None, **flow)
    back, found_back, _ = cv2.calcOpticalFlowPyrLK(after, before, moved, None, **flow)
    sound = (found & found_back).astype(bool) & (np.linalg.norm(back - corners, axis=2) < _AGREE_PX)
    return np.hstack([corners[sound], (moved - corners)[sound]])


def _near_person(corners: Floats, person: Landmarks, start_s: float, end_s: float) -> Bools:
    """Whether each corner is on the person, or on the ground at their feet, which may be a belt."""
    xy = person.xy[np.searchsorted(person.time_s, start_s) : np.searchsorted(person.time_s, end_s, "right")]
    xy = xy[np.isfinite(xy).all(axis=(1, 2))]
    if not len(xy):
        return np.zeros(len(corners), bool)
    low, high = xy.min(axis=(0, 1)), xy.max(axis=(0, 1))
    height = high[1] - low[1]
    starts, ends = (xy[[0, len(xy) // 2, -1]][:, [bone[end] for bone in BONES]] for end in (1, 2))
    body = np.concatenate(
        [starts, ends, (starts + ends) / 2, xy[[0, -1], None, Point.NOSE].repeat(len(BONES), 1)]
    )
    on_body = cdist(corners, body.reshape(-1, 2)).min(axis=1, initial=np.inf) < _BODY_MARGIN * height
    at_feet = (corners[:, 1] > midpoint(xy, "knee")[:, 1].min()) & (corners[:, 1] < high[1] + 0.3 * height)
    return on_body | at_feet


def _floor_step(person: Landmarks, start_s: float, end_s: float) -> float:
    """How far the floor moves to the right: as the foot that goes forward least."""
    frames = (person.time_s >= start_s) & (person.time_s <= end_s)
    heels, toes = (person.xy[frames][:, [point(side, part) for side in SIDES], 0] for part in ("heel", "toe"))
    facing = np.sign(known_median(toes - heels))
    feet = np.sort(facing * (heels + toes) / 2, axis=1)  # Rear and front, since their names may be exchanged.
    speeds = np.diff(feet, axis=0).min(axis=1) / np.diff(person.time_s[frames])
    return facing * known_median(speeds) * (end_s - start_s)


def _common_step(corners: NDArray, steps: NDArray) -> Floats:
    """When the camera moves, everything moves. So if a fair share stands still, the camera does."""
    if np.mean(np.linalg.norm(steps, axis=1) < _STILL_PX) >= 1 / 3:
        return np.zeros(2)
    median = np.median(steps, axis=0)
    agreeing = np.linalg.norm(steps - median, axis=1) < _AGREE_PX + 0.3 * np.linalg.norm(median)
    if agreeing.sum() < max(_MIN_CORNERS, len(steps) / 3):
        return np.full(2, np.nan)  # Sensor noise on a bare wall goes every way.
    if np.ptp(corners[agreeing], axis=0).max() < 0.4 * _SIDE_PX:
        return np.full(2, np.nan)  # One moving thing, before bare scenery.
    return np.where(np.abs(median) < _STILL_PX, 0, median)
