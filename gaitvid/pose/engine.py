"""What a pose engine takes and gives."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from gaitvid.core.landmarks import Landmarks
from gaitvid.core.types import Floats, Ints
from gaitvid.video.planar import PlanarFrame

BLAZEPOSE_POINTS = [0, 7, 8, 11, 12, 13, 14, 15, 16, *range(23, 33)]
"""BlazePose's numbers for the members of `Point`."""


class Engine(Protocol):
    """Turns frames into people. `name` goes into the results; `version` changes when its output does."""

    name: str
    version: str

    def track(self, frames: Iterator[PlanarFrame]) -> list[Landmarks]:
        """Read all of `frames`, holding only a few at a time, and give everyone in order of appearance."""


def to_landmarks(time_s: Floats, frames: Ints, points: Floats) -> Landmarks:
    """One person from the rising numbers of the `frames` that show them and rows of (x, y, z, confidence)."""
    first, last = frames[0], frames[-1]
    table = np.full((last - first + 1, *points.shape[1:]), np.nan)
    table[frames - first] = points
    return Landmarks(
        time_s[first : last + 1], table[..., :2].copy(), np.nan_to_num(table[..., 3]), table[..., 2].copy()
    )
