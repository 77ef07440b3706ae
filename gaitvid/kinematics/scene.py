"""What the picture says of the camera and of scale."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from gaitvid.core.body import centre, distance, known_median, leg_lengths
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Floats
from gaitvid.kinematics.walk import Pass
from gaitvid.repair.camera import BodyAxes, View

ScaleSource = Literal["markers", "distance", "height"]

# Heights above the floor as shares of stature (Drillis and Contini, in Winter's Biomechanics).
_ANKLE, _HIP, _SHOULDER, _EAR = 0.039, 0.530, 0.818, 0.930
_MOVED_SHARE_OF_PICTURE = 0.02
_FOLLOWING_SHARE_OF_PICTURE = 0.1  # a hand that tries to keep still sways by less
_STEADY_SPEED_SHARE = 0.8


@dataclass(frozen=True)
class Scene:
    """`view` is None where there is no picture. `turned_share` is of the tracked time not side-on."""

    view: View | None
    moving_camera: bool
    scale_source: ScaleSource | None
    turned_share: float


def camera_moves(tracking: Tracking) -> bool:
    return _moved_share(tracking) > _MOVED_SHARE_OF_PICTURE


def camera_follows(tracking: Tracking) -> bool:
    """Whether it moves so far that a place in the picture no longer tells the angle of view."""
    return _moved_share(tracking) > _FOLLOWING_SHARE_OF_PICTURE


def _moved_share(tracking: Tracking) -> float:
    shift = tracking.background_shift
    if shift is None or tracking.frame_size is None or not np.isfinite(shift).any():
        return 0.0
    extent = np.ptp(np.nanpercentile(shift, [2, 98], axis=0), axis=0)
    return float(np.hypot(*extent) / max(tracking.frame_size))


def stature(xy: Floats) -> float:
    """Standing height in the units of `xy`, from the longest chain of segments that is known.

    A chain is as long in a stoop as upright, and a joint placed a little high or low cancels within it.
    """
    legs, shoulder = leg_lengths(xy), centre(xy, "shoulder")
    to_shoulder = legs + distance(centre(xy, "hip"), shoulder)
    to_ear = to_shoulder + distance(shoulder, centre(xy, "ear"))
    for chain, top in ((to_ear, _EAR), (to_shoulder, _SHOULDER)):
        if np.isfinite(chain).mean() > 0.3:
            return known_median(chain) / (top - _ANKLE)
    return known_median(legs) / (_HIP - _ANKLE)


def body_axes(passes: list[Pass], pictures: list[Floats]) -> BodyAxes:
    """The body's axis in each full-speed step overground; `pictures` are the passes' points in pixels.

    Averaging over a whole step removes the legs' swing. People lean as they start and stop, so slow
    steps are left out.
    """
    rows = []
    for pass_, xy in zip(passes, pictures, strict=True):
        top = centre(xy, "shoulder" if np.isfinite(centre(xy, "shoulder")).any() else "hip")
        ends = np.column_stack([centre(xy, "ankle"), top])
        steps = [] if pass_.treadmill else [step for step in _steps(pass_) if np.isfinite(ends[step]).all()]
        speeds = np.array([_speed(pass_, step) for step in steps])
        brisk = speeds >= _STEADY_SPEED_SHARE * known_median(speeds)
        rows += [
            [*ends[step].mean(axis=0), pass_.number] for step, keep in zip(steps, brisk, strict=True) if keep
        ]
    table = np.array(rows).reshape(-1, 5)
    return BodyAxes(table[:, :2], table[:, 2:4], table[:, 4].astype(np.int64))


def _steps(pass_: Pass) -> list[slice]:
    found = []
    for kind in ("heel_strike", "toe_off"):
        for first, second in pairwise(event for event in pass_.events if event.kind == kind):
            step = slice(*np.searchsorted(pass_.time_s, [first.time_s, second.time_s]))
            if first.side != second.side and step.stop - step.start > 2 and pass_.steady[step].all():
                found.append(step)
    return found


def _speed(pass_: Pass, step: slice) -> float:
    assert pass_.points is not None
    return abs(float(np.mean(np.diff(centre(pass_.points[step], "hip")[:, 0]))))
