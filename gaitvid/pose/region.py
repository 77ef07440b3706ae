"""Where a person is, in the terms in which BlazePose wants its crops."""

import math
from dataclasses import dataclass

import numpy as np

from gaitvid.core.types import Floats


@dataclass(frozen=True)
class Region:
    """A circle about the hips that holds the whole body, in upright pixels.

    `lean` is the body's angle from the vertical in radians, positive to the right of the picture.
    `facing` runs from -1 (to the left of the picture) to 1 (to the right).
    """

    x: float
    y: float
    radius: float
    lean: float = 0.0
    facing: float = 0.0

    @property
    def mirrored(self) -> bool:
        """The network is not symmetric. Seeing everyone face left, it treats both directions alike."""
        return self.facing > 0

    def to_upright(self, side_px: int, margin: float) -> Floats:
        """The 3 × 3 matrix from the pixels of a square crop, `margin` times the circle's size."""
        cos, sin = math.cos(self.lean), math.sin(self.lean)
        across = -1 if self.mirrored else 1
        linear = np.array([[across * cos, -sin], [across * sin, cos]]) * (2 * self.radius * margin / side_px)
        matrix = np.eye(3)
        matrix[:2, :2] = linear
        matrix[:2, 2] = (self.x, self.y) - linear.sum(axis=1) * side_px / 2
        return matrix

    def as_row(self) -> tuple[float, ...]:
        return self.x, self.y, self.radius, self.lean, self.facing

    def coincides(self, other: "Region") -> bool:
        """Whether both are one person, or a part of them, or one who hides the other."""
        size = max(self.radius, other.radius)
        return abs(self.x - other.x) < 0.15 * size and abs(self.y - other.y) < 0.75 * size

    def offset(self, other: "Region") -> float:
        """How far apart two regions are in place and size, in radii."""
        apart = math.hypot(self.x - other.x, self.y - other.y) / max(self.radius, other.radius)
        return math.hypot(apart, math.log(self.radius / other.radius))
