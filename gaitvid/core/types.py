"""Names for the arrays, sides and callbacks that the stages pass around."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Image = NDArray[np.uint8]

Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")
JOINTS = ("hip", "knee", "ankle")

Progress = Callable[[str, float], None]
"""Receives a step's label and the share done (0 to 1). It stops the job by raising `Cancelled`."""


def no_progress(step: str, share: float) -> None:
    """The `Progress` of a caller who does not watch."""


def near_side(facing: int) -> Side:
    """Someone who faces the picture's right shows the camera their right side."""
    return "right" if facing > 0 else "left"


def other_side(side: Side) -> Side:
    return "right" if side == "left" else "left"
