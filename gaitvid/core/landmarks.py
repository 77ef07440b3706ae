"""Body points over time."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import SIDES, Bools, Floats, Side


class Point(IntEnum):
    """The body points, in the order of the arrays. Left and right are the person's own."""

    NOSE = 0
    LEFT_EAR = 1
    RIGHT_EAR = 2
    LEFT_SHOULDER = 3
    RIGHT_SHOULDER = 4
    LEFT_ELBOW = 5
    RIGHT_ELBOW = 6
    LEFT_WRIST = 7
    RIGHT_WRIST = 8
    LEFT_HIP = 9
    RIGHT_HIP = 10
    LEFT_KNEE = 11
    RIGHT_KNEE = 12
    LEFT_ANKLE = 13
    RIGHT_ANKLE = 14
    LEFT_HEEL = 15
    RIGHT_HEEL = 16
    LEFT_TOE = 17
    RIGHT_TOE = 18


def point(side: Side, part: str) -> Point:
    """The point of one side, such as `point("left", "knee")`."""
    return Point[f"{side}_{part}".upper()]


def midpoint(xy: Floats, part: str) -> Floats:
    """The middle of a left and right point in an array of shape (..., points, 2)."""
    return (xy[..., point("left", part), :] + xy[..., point("right", part), :]) / 2


_LINKS = (
    ("shoulder", "elbow"),
    ("elbow", "wrist"),
    ("shoulder", "hip"),
    ("hip", "knee"),
    ("knee", "ankle"),
    ("ankle", "heel"),
    ("heel", "toe"),
    ("ankle", "toe"),
)
BONES: tuple[tuple[Side, Point, Point], ...] = tuple(
    (side, point(side, start), point(side, end)) for side in SIDES for start, end in _LINKS
)


@dataclass(frozen=True, eq=False)
class BodyFit:
    """The joints of a body fitted to the pixels, shaped like `Landmarks.xy`; NaN where the fit does not hold.

    `deviations` (draws, frames, points, 2) is how far they move when parts of the evidence are set against
    each other: samples of the fit's own error. `company` (frames, 2) is the area, in square leg lengths, of
    whatever else moves among the legs, behind the pelvis and ahead of it; release 0.2.0 did not measure it.
    """

    xy: Floats
    deviations: NDArray[np.float32]
    company: Floats | None = None


@dataclass(frozen=True, eq=False)
class Landmarks:
    """One person, with a row for every frame from first to last sighting; NaN where a point is unknown.

    `xy` has shape (frames, points, 2): square pixels of the upright picture, x to the right and y down.
    `confidence` (frames, points) runs from 0 to 1. `depth` (frames, points), where the source gives
    it, is in the units of `xy` and grows away from the camera. `fit` is for videos.
    """

    time_s: Floats
    xy: Floats
    confidence: Floats
    depth: Floats | None = None
    fit: BodyFit | None = None

    @property
    def seen(self) -> Bools:
        """Whether each frame has any point."""
        return np.isfinite(self.xy[..., 0]).any(axis=1)


@dataclass(frozen=True, eq=False)
class Tracking:
    """Everyone found in one recording, raw. Person number n is `people[n - 1]`.

    `time_s` lists every frame looked at; each person's times are a contiguous slice of it.
    `frame_size` is (width, height), None when the source does not tell.
    `metres_per_unit` is set for measured positions (markers), which need no perspective correction.
    `background_shift` (frames, 2) is how far the scenery has moved since the first frame, in pixels;
    None for a video whose scenery is too bare to tell. `picture_change` (frames) is the share of the picture
    that differs from the frame before, and `top_change_x` (frames) where along its top edge something moves.
    `labelled_legs` says that a person or marker system named the legs, so they are not reassigned.
    `tracker` names the method, its version and its network; results of two trackers do not compare.
    """

    time_s: Floats
    people: tuple[Landmarks, ...]
    engine: str
    frame_size: tuple[int, int] | None = None
    metres_per_unit: float | None = None
    background_shift: Floats | None = None
    labelled_legs: bool = False
    warnings: tuple[str, ...] = ()
    tracker: str | None = None
    # The file's own foot events as (time_s, side, kind), where the user wants them instead of detected ones.
    events: tuple[tuple[float, Side, Literal["heel_strike", "toe_off"]], ...] = ()
    picture_change: Floats | None = None
    top_change_x: Floats | None = None

    @property
    def made_by(self) -> str:
        """The tracker. Release 0.1.0 stored the engine alone, and other tools' files name no more."""
        return self.tracker or self.engine
