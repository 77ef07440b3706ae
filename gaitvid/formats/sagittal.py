"""Points in a lab's three axes, as a level camera beside the walkway would see them without perspective."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.landmarks import Point
from gaitvid.core.types import Bools, Floats

_LEVEL_WITHIN_DEG = 25
_STRAIGHT_WITHIN_DEG = 25
_HEADING_WINDOW_S = 1.0
_STANDING_M_PER_S = 0.15
_FASTEST_FOOT_M_PER_S = 12.0


@dataclass(frozen=True, eq=False)
class SideView:
    """`points` (frames, points, 3) run to the right, down and away from the camera.

    `level` says that one of the lab's axes is vertical. `across` marks the frames in which the person
    walks at an angle to the view, which would shrink every joint angle.
    """

    points: Floats
    level: bool
    across: Bools


def side_view(time_s: Floats, points: Floats, legs: list[Floats]) -> SideView:
    """Up is from the ankles to the hips, and the walkway is the line along which the feet mostly move."""
    upright = np.concatenate([leg[:, 0] - leg[:, 2] for leg in legs]).mean(axis=0)
    upright /= np.linalg.norm(upright)
    axis = int(np.argmax(np.abs(upright)))
    level = bool(abs(upright[axis]) > np.cos(np.radians(_LEVEL_WITHIN_DEG)))
    up = np.eye(3)[axis] * np.sign(upright[axis]) if level else upright
    first = np.eye(3)[1 if axis == 0 else 0]
    first = (first - up * (first @ up)) / np.linalg.norm(first - up * (first @ up))
    second = np.cross(up, first)
    motion = _foot_motion(time_s, points @ first + 1j * (points @ second))
    heading = _main_line(motion)
    right = np.cos(heading) * first + np.sin(heading) * second
    right *= np.sign(right[np.argmax(np.abs(right))])
    view = np.column_stack([right, -up, np.cross(up, right)])
    return SideView(points @ view, level, _across(time_s, motion, heading))


def _foot_motion(time_s: Floats, floor: np.ndarray) -> np.ndarray:
    """The ankles' squared complex velocity: squaring doubles the angle, so both ways along a line agree."""
    velocity = np.gradient(floor[:, [Point.LEFT_ANKLE, Point.RIGHT_ANKLE]], time_s, axis=0)
    return (np.where(np.abs(velocity) < _FASTEST_FOOT_M_PER_S, velocity, 0) ** 2).sum(axis=1)


def _main_line(motion: np.ndarray) -> float:
    """The direction, in radians, of the line with the most motion near it."""
    tolerance = 2 * np.radians(_STRAIGHT_WITHIN_DEG)
    groups = (
        motion[np.abs(np.angle(motion * np.exp(-1j * line))) < tolerance] for line in np.arange(0, 6.28, 0.1)
    )
    return float(np.angle(max((group.sum() for group in groups), key=abs))) / 2


def _across(time_s: Floats, motion: np.ndarray, heading: float) -> Bools:
    first, last = (np.searchsorted(time_s, time_s + sign * _HEADING_WINDOW_S / 2) for sign in (-1, 1))
    running_sum = np.concatenate(([0], np.cumsum(motion)))
    local = (running_sum[last] - running_sum[first]) / np.maximum(last - first, 1)
    off_line = np.abs(np.angle(local * np.exp(-2j * heading))) / 2 > np.radians(_STRAIGHT_WITHIN_DEG)
    return off_line & (np.abs(local) > _STANDING_M_PER_S**2)
