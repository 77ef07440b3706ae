"""How the stored picture maps to the upright one with square pixels."""

from dataclasses import dataclass
from typing import SupportsBytes, cast

import av
import numpy as np

from gaitvid.core.types import Floats


@dataclass(frozen=True)
class Geometry:
    """The upright picture is the stored one transposed, then flipped, then scaled to `width` by `height`.

    `first_field` is the row (0 or 1) of the earlier field, for pictures that are interlaced.
    """

    width: int
    height: int
    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False
    first_field: int = 0

    def to_stored(self) -> Floats:
        """The 3 × 3 matrix from upright pixels to the stored picture, taken as a unit square."""
        across = [-1 / self.width, 0, 1] if self.flip_x else [1 / self.width, 0, 0]
        down = [0, -1 / self.height, 1] if self.flip_y else [0, 1 / self.height, 0]
        return np.array([down, across, [0, 0, 1]] if self.transpose else [across, down, [0, 0, 1]], float)


def find_geometry(picture: av.VideoFrame, pixel_aspect: float, rotate_deg: int, first_field: int) -> Geometry:
    """The geometry with which a player shows `picture`, turned further clockwise by `rotate_deg`."""
    quarter_turn = np.array([[0, -1], [1, 0]])
    turn = np.linalg.matrix_power(quarter_turn, rotate_deg // 90) @ _display_matrix(picture)
    transpose = bool(abs(turn[0, 1]) > abs(turn[0, 0]))
    signs = (turn[0, 1], turn[1, 0]) if transpose else (turn[0, 0], turn[1, 1])
    width, height = round(picture.width * pixel_aspect), picture.height
    if transpose:
        width, height = height, width
    return Geometry(width, height, transpose, bool(signs[0] < 0), bool(signs[1] < 0), first_field)


def _display_matrix(picture: av.VideoFrame) -> Floats:
    """The rotation and mirroring that the file asks for, acting on columns (x, y)."""
    item = picture.side_data.get("DISPLAYMATRIX")
    if item is None:
        return np.eye(2)
    return np.frombuffer(bytes(cast(SupportsBytes, item)), np.int32, 9).reshape(3, 3)[:2, :2].T.astype(float)
