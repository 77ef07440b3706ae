"""The feet on the ground and the pelvis that they carry.

A standing foot only rolls, about its heel and then about its ball, so it cannot slide. The pelvis is as
high as the supporting leg makes it with a human knee curve.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from gaitvid.core.types import SIDES, Floats, Ints, Side
from gaitvid.simulate import body
from gaitvid.simulate.footfalls import Footfall
from gaitvid.simulate.geometry import UP, dot, ease, forward, outward, pitched
from gaitvid.simulate.plan import WalkPlan

# Degrees at a healthy step length, over a cycle in which the other foot lifts at 0.11 and lands at 0.5.
_OTHER_LIFTS, _LIFTS = 0.11, 0.61
_TOES_UP = PchipInterpolator([0, 0.04, 0.08, 0.125, 1], [20, 11.5, 3.5, 0, 0])
_HEEL_RISE = PchipInterpolator([0, 0.3, 0.4, 0.46, 0.5, 0.56, 0.7, 1], [0, 0, 3.5, 8.5, 14.5, 27, 50, 50])
_PUSH_OFF = PchipInterpolator([0, 0.5, 0.55, 0.58, 0.61, 0.7, 1], [0, 0, 4.5, 10.5, 18.5, 45, 45])
_LOADING = PchipInterpolator([0, 0.06, 0.14, 0.26, 0.4, 1], [0, 6.5, 13.5, 7.5, 1, 0])
_UNLOADING = PchipInterpolator([0, 0.4, 0.5, 0.56, 0.62, 1], [0, 0, 5, 9, 14, 14])
_PELVIS_TURN_DEG = 5.0
_TREMOR_HZ, _TREMOR_DEG = 5.0, 5.0


@dataclass(frozen=True, eq=False)
class Steps:
    """The footfalls as arrays. Even ones are the right foot's."""

    plan: WalkPlan
    footfalls: list[Footfall]
    lift_s: Floats
    strike_s: Floats
    x_m: Floats
    heading_rad: Floats
    size: Floats
    vigour: Floats
    loading: Floats
    progress: PchipInterpolator

    @property
    def crouch_deg(self) -> float:
        """The knee flexion that never goes away."""
        return self.plan.by_severity(3.0, 16.0)

    def planted(self, side: Side, time_s: Floats) -> Ints:
        """The footfall on which this foot stands, or last stood."""
        first = 0 if side == "right" else 1
        return first + 2 * (np.searchsorted(self.strike_s[first::2], time_s, side="right") - 1)

    def cycle(self, index: Ints, time_s: Floats) -> Floats:
        return np.clip((self.progress(time_s) - index) / 2, 0, _LIFTS)


@dataclass(frozen=True, eq=False)
class Foot:
    ankle: Floats
    heading_rad: Floats
    pitch_rad: Floats


def tabulate(plan: WalkPlan, footfalls: list[Footfall]) -> Steps:
    def column(name: str) -> Floats:
        return np.array([getattr(footfall, name) for footfall in footfalls], dtype=float)

    size = column("size")
    stride_size = np.minimum((size + np.roll(size, 1)) / 2, 1.1)
    knots = [(footfalls[0].strike_s, 0.0)]
    for index, footfall in enumerate(footfalls[1:]):
        if footfall.pause_s:
            knots.append((footfalls[index].strike_s + footfall.pause_s, index))
        knots += [(footfall.lift_s, index + 2 * _OTHER_LIFTS), (footfall.strike_s, index + 1)]
    return Steps(
        plan,
        footfalls,
        lift_s=column("lift_s"),
        strike_s=column("strike_s"),
        x_m=column("x_m"),
        heading_rad=column("heading_rad"),
        size=np.minimum(size, 1.3),
        vigour=0.2 + 0.8 * stride_size**0.85,
        loading=column("loading_gain") * np.minimum(size, 1.3),
        progress=PchipInterpolator(*np.array(knots).T),
    )


def knee_reach_m(knee_deg: Floats, height_m: float) -> Floats:
    """From hip to ankle."""
    cross = 2 * body.THIGH * body.SHANK * np.cos(np.radians(knee_deg))
    return height_m * np.sqrt(body.THIGH**2 + body.SHANK**2 + cross)


def body_heading(steps: Steps, time_s: Floats) -> Floats:
    return _between_feet(steps, steps.heading_rad, time_s)


def hips(steps: Steps, time_s: Floats) -> dict[Side, Floats]:
    level = _level_hips(steps, time_s)
    index = np.searchsorted(steps.strike_s, time_s, side="right") - 1
    landings, landing_s = np.arange(len(steps.strike_s) - 1), np.maximum(steps.strike_s, steps.strike_s[1])
    landing_m = _carried_height(steps, landings, landing_s[:-1])
    handover_m = _carried_height(steps, landings, landing_s[1:])
    cycle = steps.cycle(index, time_s)
    height_m = _carried_height(steps, index, time_s)
    # Meet the height at which the next foot lands.
    height_m += (landing_m[index + 1] - handover_m[index]) * ease(cycle, 0.3, 0.5)
    return {side: level[side] + height_m[:, None] * UP for side in SIDES}


def standing_foot(steps: Steps, index: Ints, time_s: Floats, hip: Floats | None = None) -> Foot:
    """The foot of footfall `index`. Given the hip, the heel rises as far as the leg's reach demands."""
    height_m, heading = steps.plan.height_m, steps.heading_rad[index]
    cycle = steps.cycle(index, time_s)
    following = np.minimum(index + 2, len(steps.size) - 1)
    pitch = np.radians(
        steps.size[index] * _TOES_UP(cycle)
        - steps.size[index + 1] * _HEEL_RISE(cycle)
        - steps.vigour[following] * _PUSH_OFF(cycle)
    )
    sideways = np.where(index % 2, 1.0, -1.0)[:, None] * outward(heading, "left")
    place = steps.x_m[index, None] * [1.0, 0, 0] + sideways * body.HIP_WIDTH / 2 * height_m
    if hip is not None:
        ball = place + forward(heading) * body.TOE_AHEAD_OF_ANKLE * height_m
        needed = _pitch_to_reach(hip - ball, heading, _knee_deg(steps, index, cycle), height_m)
        pitch += np.minimum(needed - pitch, 0) * ease(cycle, 0.2, 0.3) - _tremor(steps, index, time_s)
    ankle = place.copy()
    for pivot, rolling in ((-body.HEEL_BEHIND_ANKLE, pitch > 0), (body.TOE_AHEAD_OF_ANKLE, pitch <= 0)):
        offset = forward(heading) * pivot + pitched(heading, pitch, -pivot, body.ANKLE_HEIGHT)
        ankle[rolling] += height_m * offset[rolling]
    return Foot(ankle, heading, pitch)


def _between_feet(steps: Steps, values: Floats, time_s: Floats) -> Floats:
    """A smooth curve that lies midway between the two feet's values whenever one lands."""
    knots = []
    for index in range(1, len(values)):
        middle = (values[index - 1] + values[index]) / 2
        knots.append((steps.strike_s[index], middle))
        if index + 1 < len(values) and steps.footfalls[index + 1].pause_s:
            knots.append((steps.strike_s[index] + steps.footfalls[index + 1].pause_s, middle))
    return PchipInterpolator(*np.array(knots).T)(time_s)


def _level_hips(steps: Steps, time_s: Floats) -> dict[Side, Floats]:
    """The hips seen from above: the pelvis surges, sways over the standing foot and turns with the step."""
    height_m, heading = steps.plan.height_m, body_heading(steps, time_s)
    phase = np.pi * steps.progress(time_s)
    size = PchipInterpolator(np.arange(len(steps.size)), steps.size)(steps.progress(time_s))
    surge = size * (0.017 + 0.004 * np.sin(2 * phase))
    sway = 0.012 * np.sin(phase)
    centre = _between_feet(steps, steps.x_m, time_s)[:, None] * [1.0, 0, 0]
    centre += height_m * (forward(heading) * surge[:, None] + outward(heading, "right") * sway[:, None])
    turned = heading + np.radians(_PELVIS_TURN_DEG) * size * np.cos(phase)
    return {side: centre + outward(turned, side) * body.HIP_WIDTH / 2 * height_m for side in SIDES}


def _knee_deg(steps: Steps, index: Ints, cycle: Floats) -> Floats:
    return (
        steps.crouch_deg + steps.loading[index] * _LOADING(cycle) + steps.size[index + 1] * _UNLOADING(cycle)
    )


def _carried_height(steps: Steps, index: Ints, time_s: Floats) -> Floats:
    """The height of the hip over the foot of footfall `index`."""
    level = _level_hips(steps, time_s)
    hip = np.where(index[:, None] % 2, level["left"], level["right"])
    ankle = standing_foot(steps, index, time_s).ankle
    reach_m = knee_reach_m(_knee_deg(steps, index, steps.cycle(index, time_s)), steps.plan.height_m)
    return ankle[:, 2] + np.sqrt(reach_m**2 - np.sum((hip - ankle)[:, :2] ** 2, axis=1))


def _pitch_to_reach(ball_to_hip: Floats, heading: Floats, knee_deg: Floats, height_m: float) -> Floats:
    """The pitch about the ball of the foot that gives this knee flexion (law of cosines)."""
    lever_m = height_m * np.hypot(body.TOE_AHEAD_OF_ANKLE, body.ANKLE_HEIGHT)
    # On a strided view, the last bit of NumPy's arctan2 depends on where in memory the result lands.
    ahead, above = dot(ball_to_hip, forward(heading)), ball_to_hip[:, 2].copy()
    squares = dot(ball_to_hip, ball_to_hip) + lever_m**2 - knee_reach_m(knee_deg, height_m) ** 2
    opening = np.arccos(np.clip(squares / (2 * lever_m * np.hypot(ahead, above)), -1, 1))
    return np.arctan2(above, ahead) + opening - np.arctan2(body.ANKLE_HEIGHT, -body.TOE_AHEAD_OF_ANKLE)


def _tremor(steps: Steps, index: Ints, time_s: Floats) -> Floats:
    """In a freeze the heels rise in turn while the toes stay down."""
    rise = np.zeros_like(time_s)
    for before, footfall in zip(steps.footfalls, steps.footfalls[1:], strict=False):
        if footfall.halt and footfall.halt.kind == "freezing-like":
            since_s = time_s - (before.strike_s + footfall.pause_s - footfall.halt.duration_s)
            envelope = ease(since_s, 0, 0.2) * ease(footfall.halt.duration_s - since_s, 0, 0.2)
            rise += envelope * (1 + np.cos(2 * np.pi * _TREMOR_HZ * since_s + np.pi * index)) / 2
    return np.radians(_TREMOR_DEG) * rise
