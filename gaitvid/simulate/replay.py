"""A walker moved by a real person's angles, so that the truth varies from stride to stride as people do.

Thigh, shank and foot keep the recorded angles. The pelvis moves, turns and lists as it must for a standing
foot to stay where it is.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline
from scipy.ndimage import gaussian_filter1d
from scipy.sparse.linalg import spsolve
from scipy.special import expit

from gaitvid.core.landmarks import Point, midpoint, point
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Bools, Floats, Side, other_side
from gaitvid.simulate import body
from gaitvid.simulate.geometry import UP, ease, forward, outward
from gaitvid.simulate.plan import WalkPlan
from gaitvid.simulate.truth import SimulatedWalk, TruePass, TrueStride
from gaitvid.simulate.upper_body import add_upper_body
from gaitvid.simulate.walker import RATE_HZ

_SIGN = {"left": 1.0, "right": -1.0}
_TURN_STRIDES = 1.1
_SLOWING_STRIDES = 0.3
# Beyond this pitch the ball leaves the floor and the foot rolls on over its toes.
_TOES_BEND_RAD = np.radians(35)
_CLEARANCE_M = 0.012


@dataclass(frozen=True, eq=False)
class RecordedGait:
    """Steady walking. `angles` are degrees, named as in a `Pass`: each side's hip, shank and foot."""

    time_s: Floats
    angles: dict[str, Floats]
    events: tuple[Event, ...]

    def between(self, start_s: float, end_s: float) -> "RecordedGait":
        """A stretch, resampled for the simulator, on a clock that starts at 0."""
        time_s = np.arange(0, min(end_s, self.time_s[-1]) - start_s, 1 / RATE_HZ)
        return RecordedGait(
            time_s,
            {
                name: make_interp_spline(self.time_s, values)(start_s + time_s)
                for name, values in self.angles.items()
            },
            tuple(replace(event, time_s=event.time_s - start_s) for event in sorted(self.events)),
        )

    def times_of(self, side: Side, kind: str) -> Floats:
        return np.array([event.time_s for event in self.events if (event.side, event.kind) == (side, kind)])

    @property
    def stride_time_s(self) -> float:
        return float(np.median(np.diff(self.times_of("left", "heel_strike"))))

    def standing(self, side: Side) -> Bools:
        own = [event for event in self.events if event.side == side]
        after = np.array([own[0].kind == "toe_off", *(event.kind == "heel_strike" for event in own)])
        return after[np.searchsorted([event.time_s for event in own], self.time_s)]


def replay_walk(gait: RecordedGait, plan: WalkPlan, start_s: float = 0.0) -> SimulatedWalk:
    """`plan.duration_s` of the gait from `start_s`, on a treadmill or to and fro along `plan.walkway_m`.

    The plan also gives stature, facing, seed and the upper body; its stride time and step length are
    replaced by the gait's.
    """
    gait = gait.between(start_s, start_s + plan.duration_s)
    time_s, stride_s = gait.time_s, gait.stride_time_s
    heading = np.full(len(time_s), 0.0 if plan.facing > 0 else np.pi)
    points = _lower_body(gait, plan, heading, np.zeros(len(time_s)))
    travelled_m = plan.facing * midpoint(points, "hip")[:, 0]
    speed = float(np.polyfit(time_s, travelled_m, 1)[0])
    turns = [] if plan.treadmill else _turns(time_s, travelled_m, plan.walkway_m, stride_s)
    if turns:
        edge_s = _SLOWING_STRIDES * stride_s
        heading = heading + np.pi * sum(ease(time_s, start + edge_s, end - edge_s) for start, end in turns)
        slowed = sum(
            ease(time_s, start, start + 2 * edge_s) * ease(-time_s, -end, 2 * edge_s - end)
            for start, end in turns
        )
        points = _lower_body(gait, plan, heading, np.asarray(slowed))
    events = tuple(event for event in gait.events if 0 <= event.time_s <= time_s[-1])
    passes = _passes(turns, float(time_s[-1]), plan.facing)
    straight = [[event for event in events if span.start_s <= event.time_s <= span.end_s] for span in passes]
    strides = [
        stride
        for span, own in zip(passes, straight, strict=True)
        for stride in _strides(span.number, own, time_s, points)
    ]
    step_m = min(speed * stride_s / 2, body.LONGEST_STEP * plan.height_m)
    plan = plan.changed(stride_time_s=stride_s, step_length_m=step_m, passes=len(passes))
    add_upper_body(points, heading, plan, RATE_HZ)
    if plan.treadmill:
        points[..., 0] -= plan.facing * speed * time_s[:, None]
    pelvis = midpoint(points, "hip")[:, :2]
    points[..., :2] += plan.offset_m - (pelvis.min(axis=0) + pelvis.max(axis=0)) / 2
    in_passes = tuple(event for own in straight for event in own)
    in_turns = tuple(event for event in events if event not in in_passes)
    return SimulatedWalk(plan, time_s, points, heading, passes, in_passes, in_turns, tuple(strides), ())


def _turns(
    time_s: Floats, travelled_m: Floats, walkway_m: float, stride_s: float
) -> list[tuple[float, float]]:
    """Each turn's start and end, with the slowing down before it and the speeding up after."""
    turns: list[tuple[float, float]] = []
    end_s, reached_m = 0.0, np.maximum.accumulate(travelled_m)
    while True:
        start_s = float(np.interp(np.interp(end_s, time_s, reached_m) + walkway_m, reached_m, time_s))
        end_s = start_s + (_TURN_STRIDES + 2 * _SLOWING_STRIDES) * stride_s
        if start_s >= time_s[-1]:
            return turns
        turns.append((start_s, end_s))


def _passes(turns: list[tuple[float, float]], duration_s: float, facing: int) -> tuple[TruePass, ...]:
    starts, ends = [0.0, *(end for _, end in turns)], [*(start for start, _ in turns), duration_s]
    return tuple(
        TruePass(index + 1, start_s, end_s, facing * (-1) ** index)
        for index, (start_s, end_s) in enumerate(zip(starts, ends, strict=True))
        if start_s < end_s
    )


def _strides(number: int, events: list[Event], time_s: Floats, points: Floats) -> list[TrueStride]:
    def landed_m(strike: Event) -> float:
        return float(np.interp(strike.time_s, time_s, points[:, point(strike.side, "heel"), 0]))

    strikes = [event for event in events if event.kind == "heel_strike"]
    return [
        TrueStride(
            last.side,
            number,
            first.time_s,
            last.time_s,
            lift.time_s,
            stride_length_m=abs(landed_m(last) - landed_m(first)),
            step_length_m=abs(landed_m(last) - landed_m(other)),
            steady=True,
        )
        for (first, other), last in zip(pairwise(strikes), strikes[2:], strict=False)
        for lift in events
        if first.side == last.side == lift.side
        and lift.kind == "toe_off"
        and first.time_s < lift.time_s < last.time_s
    ]


def _lower_body(gait: RecordedGait, plan: WalkPlan, heading: Floats, slowed: Floats) -> Floats:
    """Points (samples, points, 3) in the room, from the hips down. `slowed` is 1 in the middle of a turn."""
    standing = {side: gait.standing(side) for side in SIDES}
    load = gaussian_filter1d(1.0 * standing["left"] - standing["right"], 0.025 * RATE_HZ, mode="nearest")
    sway = gaussian_filter1d(load, 0.17 * gait.stride_time_s * RATE_HZ, mode="nearest")
    legs = {side: _leg(gait, side, plan, slowed, sway) for side in SIDES}
    across = _hip_to_hip(gait, legs, standing, load, plan.height_m)
    axes = np.stack([forward(heading), outward(heading, "left"), np.broadcast_to(UP, (len(heading), 3))], 1)
    points, moved, height = np.zeros((len(heading), len(Point), 3)), np.zeros(3), np.zeros(len(heading))
    for side in SIDES:
        placed = {
            part: np.einsum("ti,tij->tj", offset + _SIGN[side] * across / 2, axes)
            for part, offset in legs[side].items()
        }
        footprint, share = placed.pop("footprint"), (1 + _SIGN[side] * load) / 2
        moved = moved - (share[1:] + share[:-1])[:, None] / 2 * np.diff(footprint, axis=0)
        height = height - share * footprint[:, 2]
        for part, track in placed.items():
            points[:, point(side, part)] = track
    pelvis = np.vstack([np.zeros(3), np.cumsum(moved, axis=0)])
    pelvis[:, 2] = height
    return points + pelvis[:, None]


def _leg(gait: RecordedGait, side: Side, plan: WalkPlan, slowed: Floats, sway: Floats) -> dict[str, Floats]:
    """Offsets from the hip as (ahead, left, up). `footprint` is the ball's place with the foot flat."""
    random = np.random.default_rng([plan.seed, 2])
    longer_thigh, toe_out = random.uniform(-0.008, 0.008), np.radians(random.uniform(4, 14))
    thigh, shank, pitch = (np.radians(gait.angles[f"{side}_{part}"]) for part in ("hip", "shank", "foot"))
    knee = (thigh - shank) * (1 - 0.45 * slowed)
    thigh = thigh + 0.7 * slowed * (knee / 2 - thigh)
    shank, pitch = thigh - knee, pitch * (1 - 0.7 * slowed)
    leftward = -0.02 * _SIGN[side] - 0.035 * sway

    def hanging(angle: Floats, length: float) -> Floats:
        direction = np.column_stack([np.sin(angle), leftward, -np.cos(angle)])
        return plan.height_m * length * direction / np.hypot(1, leftward)[:, None]

    level = plan.height_m * forward(np.array(_SIGN[side] * toe_out))
    up = plan.height_m * UP
    pitch = np.arctan2(np.sin(pitch) * np.cos(toe_out), np.cos(pitch))[:, None]
    along, above = np.cos(pitch) * level + np.sin(pitch) * up, np.cos(pitch) * up - np.sin(pitch) * level
    knee_at = hanging(thigh, body.THIGH + longer_thigh)
    ankle = knee_at + hanging(shank, body.SHANK - longer_thigh)
    sole = ankle - body.ANKLE_HEIGHT * above
    heel, toe = sole - body.HEEL_BEHIND_ANKLE * along, sole + body.TOE_AHEAD_OF_ANKLE * along
    rolled = 0.1 * np.logaddexp(0, (-pitch - _TOES_BEND_RAD) / 0.1)
    on_toes = toe + body.TOES * ((np.cos(rolled) - 1) * level - np.sin(rolled) * up)
    on_heel = heel + (body.HEEL_BEHIND_ANKLE + body.TOE_AHEAD_OF_ANKLE) * level
    footprint = on_toes + expit(pitch / 0.015) * (on_heel - on_toes)
    return {
        "hip": 0 * ankle,
        "knee": knee_at,
        "ankle": ankle,
        "heel": heel,
        "toe": toe,
        "footprint": footprint,
    }


def _hip_to_hip(
    gait: RecordedGait,
    legs: dict[Side, dict[str, Floats]],
    standing: dict[Side, Bools],
    load: Floats,
    height_m: float,
) -> Floats:
    """From the right hip to the left, so that both feet rest in double support and a swinging one clears."""
    gap = legs["right"]["footprint"] - legs["left"]["footprint"]
    both = standing["left"] & standing["right"]
    usual_ahead = 0.035 * (legs["left"]["ankle"] - legs["right"]["ankle"])[:, 0]
    # A foot may land anywhere, so only the gap's change within each double support binds.
    support = np.cumsum(np.diff(both, prepend=both[0]))
    landing = (np.bincount(support, gap[:, 0] - usual_ahead) / np.bincount(support))[support]
    ahead = _smoothest(np.where(both, gap[:, 0] - landing, usual_ahead), both)
    wanted, binding = np.where(both, gap[:, 2], 0.004 * height_m * load), both.copy()
    rise = _smoothest(wanted, binding)
    for _ in range(3):
        for side in SIDES:
            airborne = gaussian_filter1d(1.0 * ~standing[side], 0.04 * RATE_HZ, mode="nearest")
            least = gap[:, 2] + _SIGN[side] * _CLEARANCE_M * ease(airborne, 0.5, 1.0)
            scuffs = ~standing[side] & standing[other_side(side)] & (_SIGN[side] * (rise - least) < 0)
            wanted, binding = np.where(scuffs, least, wanted), binding | scuffs
        rise = _smoothest(wanted, binding)
    width = body.HIP_WIDTH * height_m
    return np.column_stack([ahead, np.sqrt(np.maximum(width**2 - ahead**2 - rise**2, width**2 / 4)), rise])


def _smoothest(wanted: Floats, binding: Bools) -> Floats:
    """A smooth curve that keeps close to `wanted` where that is binding, and loosely so elsewhere."""
    weights = np.where(binding, 1.0, 0.01)
    bends = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (len(wanted) - 2, len(wanted)))
    return spsolve((sparse.diags(weights) + 30 * bends.T @ bends).tocsc(), weights * wanted)
