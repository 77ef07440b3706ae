"""Reference angles of healthy young adults over the gait cycle."""

import numpy as np
from scipy.interpolate import CubicSpline

from gaitvid.core.types import Floats
from gaitvid.kinematics.cycles import PERCENT, Cycle

CREDIT = (
    "Reference band: mean ± SD of 24 young adults on a treadmill at 1.25 m/s (Fukuchi et al. 2018, "
    "CC BY 4.0; a third party's smoothed average). Its hip angle is relative to the pelvis and is lowered "
    "by 10° here to match thigh-to-vertical. Older and slower walkers differ from it."
)
_PEOPLE = 24
_PELVIC_TILT_DEG = 10.0

# Degrees at 0, 2, ... 98 % of the cycle.
_PUBLISHED = {
    ("hip", "mean"): """
        29.9 29.5 29.2 28.9 28.5 27.8 26.5 24.5 22.2 19.9 17.9 16.0 13.9 11.7 9.5 7.5 5.6 3.7 2.1
        0.5 -0.9 -2.4 -3.8 -5.1 -6.2 -7.1 -7.8 -8.1 -7.8 -6.7 -4.6 -1.9 1.5 5.2 9.1 13.1 16.8 20.2
        23.1 25.6 27.7 29.4 30.8 31.8 32.3 32.3 31.9 31.2 30.5 30.1""",
    ("hip", "sd"): """
        6.4 6.5 6.6 6.7 6.9 7.1 7.2 7.2 7.1 7.1 7.0 7.0 6.9 6.8 6.7 6.6 6.6 6.6 6.7 6.7 6.8 6.7 6.6
        6.6 6.5 6.5 6.6 6.7 6.9 7.0 7.2 7.3 7.3 7.2 7.1 7.0 6.9 6.7 6.6 6.6 6.5 6.5 6.5 6.5 6.6 6.5
        6.5 6.4 6.3 6.3""",
    ("knee", "mean"): """
        0.8 2.9 5.6 8.5 11.5 14.1 15.7 16.0 15.3 14.2 13.3 12.3 11.2 9.8 8.4 7.2 6.2 5.2 4.4 3.8 3.4
        3.3 3.5 4.1 5.3 7.2 9.6 12.7 16.9 22.3 28.9 36.2 43.4 50.0 55.4 59.4 61.6 62.2 61.5 59.4
        56.1 51.4 45.5 38.8 31.2 23.0 14.6 7.2 2.1 0.1""",
    ("knee", "sd"): """
        3.4 3.4 3.4 3.6 4.1 4.3 4.3 4.2 4.1 4.1 4.1 4.1 4.0 4.0 3.9 3.9 3.9 3.9 4.0 4.0 4.1 4.1 4.0
        4.0 4.0 4.0 4.1 4.3 4.6 4.9 5.3 5.4 5.4 5.1 4.7 4.2 3.9 3.8 3.8 4.1 4.5 5.0 5.4 5.7 5.9 5.9
        5.5 4.9 4.1 3.6""",
    ("ankle", "mean"): """
        1.6 0.1 -2.1 -3.8 -3.6 -1.7 0.7 2.6 3.9 4.9 5.9 6.9 7.6 8.0 8.4 8.9 9.4 9.8 10.1 10.6 11.1
        11.5 11.7 11.7 11.5 11.0 9.8 7.7 4.3 -0.3 -5.6 -10.4 -13.3 -13.5 -11.3 -8.2 -5.1 -2.5 -0.1
        2.0 3.8 4.9 5.4 5.5 5.2 4.2 2.7 1.5 1.3 1.7""",
    ("ankle", "sd"): """
        2.5 2.5 2.5 2.4 2.4 2.3 2.3 2.3 2.3 2.3 2.2 2.2 2.1 2.1 2.1 2.2 2.4 2.6 2.8 3.1 3.4 3.7 3.9
        4.2 4.3 4.5 4.6 4.9 5.2 5.6 5.6 5.5 5.8 6.5 6.9 6.4 5.4 4.7 4.1 3.6 3.1 2.7 2.4 2.1 1.9 1.9
        2.0 2.3 2.4 2.5""",
}


def normative_band(joint: str) -> Cycle:
    """The band of the hip, knee or ankle, in gaitvid's convention."""
    offset = _PELVIC_TILT_DEG if joint == "hip" else 0.0
    return Cycle(PERCENT, _curve(joint, "mean") - offset, _curve(joint, "sd"), _PEOPLE)


def _curve(joint: str, statistic: str) -> Floats:
    values = np.array(_PUBLISHED[joint, statistic].split(), dtype=float)
    return CubicSpline(PERCENT[::2], np.append(values, values[0]), bc_type="periodic")(PERCENT)
