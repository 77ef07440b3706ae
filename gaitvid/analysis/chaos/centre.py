"""The height of the body's centre of mass, as one more signal of a walk."""

from dataclasses import replace

import numpy as np
from scipy import signal

from gaitvid.core.body import centre
from gaitvid.core.filters import savitzky_golay
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.walk import Pass, Walk

CENTRE = "com"

# Dempster's segments as Winter tabulates them: the ends, the share of the body's mass, and where between
# the ends that mass lies. The far arm is mostly hidden from the side, so head, arms and trunk are one.
_UPPER_BODY = ("hip", "shoulder", 0.678, 0.626)
_LEG = (("hip", "knee", 0.100, 0.433), ("knee", "ankle", 0.061, 0.606))


def centre_height(points: Floats) -> Floats:
    """The height of the centre of mass in each sample of (samples, points, 2), with y up."""
    start, end, mass, place = _UPPER_BODY
    height = mass * ((1 - place) * centre(points, start) + place * centre(points, end))[:, 1]
    for side in SIDES:
        for start, end, mass, place in _LEG:
            height += mass * (
                (1 - place) * points[:, point(side, start), 1] + place * points[:, point(side, end), 1]
            )
    return height


def with_centre_of_mass(walk: Walk, settings: KinematicsSettings) -> Walk:
    """The walk with the signal `com`, in per cent of the leg's length, in the passes that have points."""
    return replace(walk, passes=tuple(_with_centre(pass_, settings) for pass_ in walk.passes))


def _with_centre(pass_: Pass, settings: KinematicsSettings) -> Pass:
    if pass_.points is None:
        return pass_
    height = 100 * centre_height(pass_.points)
    # A tilted camera or a slanting path adds a slope, which is not the walker's.
    for run in true_runs(np.isfinite(height)):
        height[run] = signal.detrend(height[run])
    smooth = savitzky_golay(height, settings.smoothing_window, settings.smoothing_order)
    return replace(
        pass_, angles={**pass_.angles, CENTRE: smooth}, unsmoothed={**pass_.unsmoothed, CENTRE: height}
    )
