"""Telling running from walking."""

from collections.abc import Sequence

import numpy as np

from gaitvid.core.body import centre, known_median
from gaitvid.core.filters import moving_mean
from gaitvid.core.landmarks import Point
from gaitvid.core.types import Floats
from gaitvid.kinematics.walk import Pass, Stride

_SLOWEST_RUNNING_STRIDE_S = 0.95  # joggers take 140 steps a minute or more
_SHORTEST_RUNNING_STRIDE = 1.0  # leg lengths: 1.2 m/s at that cadence; quick, shorter strides are festination
_LEAST_BOUNCE = 0.02  # leg lengths; a runner's pelvis rises by about 0.08, and a walker's bounce is negative


def is_running(passes: Sequence[Pass], strides: Sequence[Stride], rate_hz: float) -> bool:
    """Quick strides, with a foot on the ground for under half of each or with a runner's bounce.

    A walker vaults over the stance leg and is highest when the feet pass each other; a runner sinks
    into it and is lowest then. The bounce is needed because the event method overstates a runner's stance.
    """
    stride_s = known_median(np.array([stride.stride_time_s for stride in strides]))
    length = known_median(np.array([stride.stride_length for stride in strides], dtype=float))
    if not stride_s < _SLOWEST_RUNNING_STRIDE_S or length < _SHORTEST_RUNNING_STRIDE:
        return False
    stance_s = known_median(np.array([stride.stance_time_s for stride in strides], dtype=float))
    bounces = np.array(
        [_bounce(pass_.points, rate_hz, stride_s) for pass_ in passes if pass_.points is not None]
    )
    return bool(stance_s < 0.5 * stride_s or known_median(bounces) > _LEAST_BOUNCE)


def _bounce(points: Floats, rate_hz: float, stride_s: float) -> float:
    """How much higher the pelvis is with the feet far apart than with them close together."""
    height = centre(points, "hip")[:, 1]
    height = height - moving_mean(height, rate_hz, stride_s)
    apart = np.abs(points[:, Point.LEFT_ANKLE, 0] - points[:, Point.RIGHT_ANKLE, 0])
    middle = known_median(apart)
    return known_median(height[apart > middle]) - known_median(height[apart < middle])
