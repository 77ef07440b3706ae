"""Clean landmarks, and the record of what was changed."""

from dataclasses import dataclass

from gaitvid.core.landmarks import Landmarks
from gaitvid.core.types import Bools
from gaitvid.repair.breaks import Break


@dataclass(frozen=True, eq=False)
class Repaired:
    """The followed person in picture coordinates, as drawn over the video.

    `swapped` has one entry a frame: the legs were exchanged against the raw landmarks
    (`swapped_by_user`: against the automatic repair). `rejected`,
    `filled` and `placed` have one a frame and point: dropped, interpolated, put there by the user.
    `fitted` has one a frame: the legs are those of the body fit, not the network's. The frames of
    `breaks` have no points.
    """

    person: int
    landmarks: Landmarks
    swapped: Bools
    rejected: Bools
    filled: Bools
    placed: Bools
    swapped_by_user: Bools
    fitted: Bools
    breaks: tuple[Break, ...] = ()
