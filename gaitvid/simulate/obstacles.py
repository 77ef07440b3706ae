"""A chair before and after a walk, and stairs at its end. They move the body, but are not drawn."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitvid.core.landmarks import Point, midpoint, point
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.walk import Activity
from gaitvid.simulate import body
from gaitvid.simulate.footfalls import Footfall
from gaitvid.simulate.geometry import UP, dot, ease, forward
from gaitvid.simulate.legs import knee_between
from gaitvid.simulate.plan import WalkPlan

SEATED_S = 1.0
_RISER_M = 0.17
# Rising is a lean of the trunk, then the lift of the hips (Schenkman et al. 1990); shares of its time.
_LEAN_DEG, _DEEPEST_LEAN_AT, _LEAVES_SEAT_AT = 35.0, 0.45, 0.3
_UPPER_BODY = [index for index in Point if index < Point.LEFT_HIP]


def rising_s(plan: WalkPlan) -> float:
    return plan.by_severity(1.4, 3.0)


def chair_activities(plan: WalkPlan, duration_s: float) -> list[Activity]:
    up_s = SEATED_S + rising_s(plan)
    return [
        Activity("sitting", 0.0, SEATED_S),
        Activity("rising", SEATED_S, up_s),
        Activity("sitting down", duration_s - up_s, duration_s - SEATED_S),
        Activity("sitting", duration_s - SEATED_S, duration_s),
    ]


def seat(points: Floats, heading: Floats, time_s: Floats, plan: WalkPlan) -> None:
    """Seat a body that stands at both ends of `points`, and let it rise and sit down again."""
    risen = (np.minimum(time_s, time_s[-1] - time_s) - SEATED_S) / rising_s(plan)
    rows = risen < 1
    risen, ahead = risen[rows], forward(heading[rows])
    seated_hip = midpoint(points[rows], "ankle") + plan.height_m * (
        body.SHANK * UP - 0.9 * body.THIGH * ahead
    )
    pelvis = midpoint(points[rows], "hip")
    shift = (seated_hip - pelvis) * (1 - ease(risen, _LEAVES_SEAT_AT, 1))[:, None]
    lean = np.radians(_LEAN_DEG) * ease(risen, 0, _DEEPEST_LEAN_AT) * (1 - ease(risen, _DEEPEST_LEAN_AT, 1))
    for index in _UPPER_BODY:
        offset = points[rows, index] - pelvis
        along, above = dot(offset, ahead), offset[:, 2]
        turned = (along + 1j * above) * (np.exp(-1j * lean) - 1)
        points[rows, index] += shift + turned.real[:, None] * ahead + turned.imag[:, None] * UP
    for side in SIDES:
        points[rows, point(side, "hip")] += shift
    points[rows] = _with_knees(points[rows], heading[rows], plan)


def climb(points: Floats, heading: Floats, time_s: Floats, plan: WalkPlan, footfalls: list[Footfall]) -> None:
    """Lift each foot to its stair, and the body as far as the lower leg reaches."""
    levels = []
    for side in SIDES:
        level, last = np.zeros(len(time_s)), footfalls[0]
        for footfall in (footfall for footfall in footfalls if footfall.side == side):
            level += (footfall.stair - last.stair) * ease(time_s, footfall.lift_s, footfall.strike_s)
            last = footfall
        levels.append(_RISER_M * level)
        points[:, [point(side, part) for part in ("ankle", "heel", "toe")], 2] += levels[-1][:, None]
    lower = np.minimum(*levels)
    carried = np.minimum(
        lower, gaussian_filter1d(lower, 0.1 * plan.stride_time_s / time_s[1], mode="nearest")
    )
    points[:, [*_UPPER_BODY, Point.LEFT_HIP, Point.RIGHT_HIP], 2] += carried[:, None]
    points[:] = _with_knees(points, heading, plan)


def _with_knees(points: Floats, heading: Floats, plan: WalkPlan) -> Floats:
    for side in SIDES:
        hip, ankle = (points[:, point(side, part)] for part in ("hip", "ankle"))
        points[:, point(side, "knee")] = knee_between(hip, ankle, forward(heading), plan.height_m)
    return points
