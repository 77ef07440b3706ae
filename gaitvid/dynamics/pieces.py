"""Input checks of the measures that take short series as they are."""

from collections.abc import Sequence

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.dynamics.states import ROUNDING, NoValueError


def usable_pieces(segments: Sequence[Floats], needed: int, shortest: int) -> list[Floats]:
    """The segments of `shortest` samples or more. They must be complete, vary, and total `needed`."""
    if not all(np.isfinite(segment).all() for segment in segments):
        raise NoValueError("There are missing values. Give the unbroken stretches as separate segments.")
    pieces = [segment for segment in segments if len(segment) >= shortest]
    count = sum(map(len, pieces))
    if count < needed:
        raise NoValueError(
            f"Needs {needed} values in unbroken runs of {shortest} or more; there are {count}."
        )
    joined = np.concatenate(pieces)
    if np.ptp(joined, axis=0).max() <= ROUNDING * np.abs(joined).max():
        raise NoValueError("The values do not vary.")
    return pieces
