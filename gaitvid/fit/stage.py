"""A take: some seconds of side-on walking, cut out of the video and set on the stage before its scenery."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray

from gaitvid.core.body import known_median, leg_lengths
from gaitvid.core.compiling import compiled
from gaitvid.core.landmarks import BONES, Point
from gaitvid.core.types import Floats, Image, Ints
from gaitvid.fit.body import spread
from gaitvid.fit.skeleton import LEG_PX, Places
from gaitvid.repair.camera import View
from gaitvid.video.planar import PlanarFrame

WINDOW = 168
"""The side of the square cut out about the pelvis: a long stride wide, and from the neck to the floor."""

PELVIS_IN_WINDOW = np.array([WINDOW // 2, 64])
# How far from the bones a body in loose clothes may reach, in leg lengths.
_TRUNK_REACH, _LIMB_REACH = 0.24, 0.13
_MOST_SAMPLES = 24
SEEN_TRUST, _GUESSED_TRUST = 255, 128


@dataclass(frozen=True)
class Stage:
    """The picture straightened through `view`, scaled by `zoom`, and mirrored if `facing` is -1."""

    view: View
    facing: int
    zoom: float

    @property
    def focal_px(self) -> float:
        return self.view.focal_px * self.zoom

    def places(self, xy: Floats) -> Places:
        straight = self.view.straighten(xy) * self.zoom
        return straight @ np.array([self.facing, 1j])

    def pixels(self, places: Places) -> Floats:
        return self.view.in_picture(np.stack([self.facing * places.real, places.imag], axis=-1) / self.zoom)


def stage_for(view: View, facing: int, xy: Floats) -> Stage:
    return Stage(view, facing, LEG_PX / known_median(leg_lengths(view.straighten(xy))))


@dataclass(eq=False)
class Take:
    """`points` are the network's (frames, Point), and `corners` place each frame's window on the stage.

    `scenery` covers all windows from the stage place `origin`. Its fourth channel is how far it is trusted.
    """

    stage: Stage
    time_s: Floats
    points: Places
    corners: Ints
    pictures: list[Image] = field(default_factory=list)
    scenery: Image = field(default_factory=lambda: np.empty((0, 0, 4), np.uint8))
    _places: NDArray[np.float32] | None = None

    @property
    def origin(self) -> Ints:
        return self.corners.min(axis=0)

    @property
    def is_complete(self) -> bool:
        return len(self.pictures) == len(self.time_s)

    @property
    def next_s(self) -> float:
        """The time of the frame that `add` takes next."""
        return float(self.time_s[len(self.pictures)])

    def release(self) -> None:
        self.pictures, self.scenery, self._places = [], self.scenery[:0].copy(), None

    def window(self, frame: int) -> tuple[slice, slice]:
        """The rows and columns of the scenery that lie behind a frame."""
        left, top = self.corners[frame] - self.origin
        return slice(top, top + WINDOW), slice(left, left + WINDOW)

    def add(self, frame: PlanarFrame) -> None:
        """Cut the next window out of its frame. After the last, work out the scenery."""
        if self._places is None:
            width, height = np.ptp(self.corners, axis=0) + WINDOW
            grid = np.arange(width) + 1j * np.arange(height)[:, None] + complex(*(self.origin + 0.5))
            self._places = self.stage.pixels(grid).astype(np.float32)
        self.pictures.append(frame.warp(np.ascontiguousarray(self._places[self.window(len(self.pictures))])))
        if self.is_complete:
            filmed = ((self._places > 0) & (self._places < (frame.width, frame.height))).all(axis=2)
            self.scenery, self._places = _scenery(self, filmed), None


def plan_take(stage: Stage, time_s: Floats, xy: Floats) -> Take:
    """A take without its pictures. Windows start on even pixels, so that they halve on one grid."""
    points = stage.places(xy)
    pelvis = bridged(time_s, points[:, [Point.LEFT_HIP, Point.RIGHT_HIP]].mean(axis=1))
    corners = np.column_stack([pelvis.real, pelvis.imag]) - PELVIS_IN_WINDOW
    return Take(stage, time_s, points, 2 * np.rint(corners / 2).astype(np.int64))


def bridged(time_s: Floats, values: NDArray) -> NDArray:
    """The values with straight lines across their gaps; NaN only if none is known."""
    known = np.isfinite(values)
    return np.interp(time_s, time_s[known], values[known]) if known.any() else values


def _scenery(take: Take, filmed: NDArray[np.bool_]) -> Image:
    """The median of each place while the walker is elsewhere. What they always hide is painted in."""
    hidden = np.array([_hidden(points) for points in _window_points(take)])
    colours, samples = _clear_medians(
        np.array(take.pictures), hidden, take.corners - take.origin, *filmed.shape
    )
    seen = ((samples > 0) & filmed).astype(np.float32)
    guessed = spread(colours * seen[..., None], seen, 1.0)
    trust = np.where(samples > 0, SEEN_TRUST, _GUESSED_TRUST) * filmed
    return np.dstack([np.rint(np.where(seen[..., None] > 0, colours, guessed)), trust]).astype(np.uint8)


def _window_points(take: Take) -> Places:
    complete = np.column_stack([bridged(take.time_s, column) for column in take.points.T])
    return complete - (take.corners @ [1, 1j])[:, None]


def _hidden(points: Places) -> Image:
    mask = np.zeros((WINDOW, WINDOW), np.uint8)
    for start, end in [*((start, end) for _, start, end in BONES), (Point.NOSE, Point.LEFT_SHOULDER)]:
        if np.isfinite(points[[start, end]]).all():
            reach = (
                _TRUNK_REACH if end in (Point.LEFT_HIP, Point.RIGHT_HIP, Point.LEFT_SHOULDER) else _LIMB_REACH
            )
            # Hands reach past the wrists.
            past = 0.5 * (points[end] - points[start]) * (end in (Point.LEFT_WRIST, Point.RIGHT_WRIST))
            ends = [(round(place.real), round(place.imag)) for place in (points[start], points[end] + past)]
            cv2.line(mask, *ends, 1, round(2 * reach * LEG_PX))
    return mask


@compiled
def _clear_medians(
    pictures: NDArray, hidden: NDArray, corners: NDArray, height: int, width: int
) -> tuple[NDArray, NDArray]:
    colours, samples = np.zeros((height, width, 3), np.float32), np.zeros((height, width), np.int64)
    clear, values = np.empty(len(pictures), np.int64), np.empty(_MOST_SAMPLES, np.uint8)
    for x in range(width):
        covering = np.flatnonzero((corners[:, 0] <= x) & (x < corners[:, 0] + WINDOW))
        for y in range(height):
            count = 0
            for frame in covering:
                row = y - corners[frame, 1]
                if 0 <= row < WINDOW and not hidden[frame, row, x - corners[frame, 0]]:
                    clear[count], count = frame, count + 1
            used = samples[y, x] = min(count, _MOST_SAMPLES)
            for channel in range(3 if used else 0):
                for index in range(used):
                    frame = clear[index * count // used]
                    value, place = (
                        pictures[frame, y - corners[frame, 1], x - corners[frame, 0], channel],
                        index,
                    )
                    while place and values[place - 1] > value:
                        values[place], place = values[place - 1], place - 1
                    values[place] = value
                colours[y, x, channel] = values[used // 2]
    return colours, samples
