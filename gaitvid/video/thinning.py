"""The frames worth tracking: no more than gait needs, and none that only repeats the one before."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from gaitvid.core.types import Image
from gaitvid.video.frames import Frame
from gaitvid.video.planar import PlanarFrame, to_planar

# Keeps every frame up to 75 a second, every second one at 100 or 120, and every fourth at 240.
MIN_STEP_S = 0.013
_LONGEST_REPEAT_S = 0.15
_GRID_ROWS = 240
_CHANGED_LEVELS = 20  # of 255; sensor noise and recompression stay below it
_MOVING_PIXELS = 40
_REPEAT_SHARE = 0.02


def thinned(frames: Iterable[Frame]) -> Iterator[PlanarFrame]:
    """Converters fill dropped frames, or reach a higher rate, with copies, which would be false samples.

    A copy is a picture in which brisk movement has stopped dead. Stillness that lasts is kept.
    """
    kept_s, kept_grid, movement = -np.inf, None, 0
    for frame in frames:
        since_s = frame.time_s - kept_s
        if since_s < MIN_STEP_S:
            continue
        planar = to_planar(frame)
        grid = _grid(planar)
        change = _changed_pixels(kept_grid, grid)
        if movement < _MOVING_PIXELS or change > _REPEAT_SHARE * movement or since_s > _LONGEST_REPEAT_S:
            kept_s, kept_grid, movement = frame.time_s, grid, change
            yield planar


class ChangeMeter:
    """`shares` has, for each frame offered, the share of the picture that differs from the frame before."""

    def __init__(self) -> None:
        self.shares: list[float] = []
        self._last: Image | None = None

    def offer(self, frame: PlanarFrame) -> None:
        grid = _grid(frame)
        self.shares.append(_changed_pixels(self._last, grid) / grid.size)
        self._last = grid


def _grid(planar: PlanarFrame) -> Image:
    brightness = planar.planes[0].pixels
    step = max(min(brightness.shape) // _GRID_ROWS, 1)
    return cv2.resize(brightness, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_NEAREST)


def _changed_pixels(before: Image | None, after: Image) -> int:
    if before is None or before.shape != after.shape:
        return 0
    return int(np.count_nonzero(cv2.absdiff(before, after) > _CHANGED_LEVELS))
