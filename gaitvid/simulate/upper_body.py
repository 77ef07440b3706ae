"""Trunk, head and arms, which swing against the legs."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Floats, Side, other_side
from gaitvid.simulate import body
from gaitvid.simulate.geometry import dot, forward, outward, pitched, smooth_noise
from gaitvid.simulate.plan import WalkPlan

# Enough for the hands to pass the hips.
_ABDUCTION = np.radians(6)


def add_upper_body(points: Floats, heading: Floats, plan: WalkPlan, rate_hz: float) -> None:
    """Fill in the points above the hips of an array (samples, points, 3) that has the legs."""
    random = np.random.default_rng([plan.seed, 1])
    height_m, stride_samples = plan.height_m, plan.stride_time_s * rate_hz
    pelvis = (points[:, Point.LEFT_HIP] + points[:, Point.RIGHT_HIP]) / 2
    lead = {side: _lead(points, heading, side, plan, stride_samples) for side in SIDES}
    lean_deg = plan.by_severity(2.0, 24.0, plan.stoop_deg) + 0.8 * (0.5 - lead["left"] ** 2)
    lean = np.radians(lean_deg + 20 * plan.variability * _drift(random, len(heading), stride_samples))
    neck = pelvis + height_m * pitched(heading, -lean, 0, body.TRUNK)
    head = neck + height_m * pitched(heading, -lean, 0.012, body.EAR_ABOVE_SHOULDER)
    points[:, Point.NOSE] = head + height_m * pitched(heading, -0.6 * lean, body.NOSE_AHEAD_OF_EAR, -0.008)
    twisted = heading + np.radians(plan.by_severity(4.0, 1.0)) * lead["left"]
    for side in SIDES:
        gain = 1 + 4 * plan.variability * _drift(random, len(heading), stride_samples)
        half_range_deg = plan.by_severity(32.0, 5.0, plan.arm_swing_deg) / 2 * plan.side_factor(side, 3.0)
        swing_deg = half_range_deg * gain * lead[other_side(side)]
        arm = np.radians(plan.by_severity(-4.0, -8.0) + swing_deg)
        forearm = arm + np.radians(plan.by_severity(26.0, 60.0) + 0.6 * swing_deg)
        shoulder = neck + outward(twisted, side) * body.SHOULDER_WIDTH / 2 * height_m
        elbow = shoulder + height_m * body.UPPER_ARM * _hanging(heading, arm, side)
        points[:, point(side, "ear")] = head + outward(heading, side) * body.HEAD_WIDTH / 2 * height_m
        points[:, point(side, "shoulder")], points[:, point(side, "elbow")] = shoulder, elbow
        points[:, point(side, "wrist")] = elbow + height_m * body.FOREARM * _hanging(heading, forearm, side)


def _hanging(heading: Floats, flexion_rad: Floats, side: Side) -> Floats:
    return pitched(heading, flexion_rad, 0, -np.cos(_ABDUCTION)) + np.sin(_ABDUCTION) * outward(heading, side)


def _lead(points: Floats, heading: Floats, side: Side, plan: WalkPlan, stride_samples: float) -> Floats:
    """How far this leg is ahead of the other: about -1 to 1 in steady walking."""
    gap = points[:, point(side, "ankle")] - points[:, point(other_side(side), "ankle")]
    return gaussian_filter1d(dot(gap, forward(heading)), 0.05 * stride_samples) / (0.84 * plan.step_m)


def _drift(random: np.random.Generator, count: int, stride_samples: float) -> Floats:
    """Noise that changes from one stride to the next."""
    return smooth_noise(random, (count,), 0.4 * stride_samples)
