"""A walker with known kinematics."""

import math
from collections.abc import Callable
from itertools import groupby, pairwise

import numpy as np

from gaitvid.core.landmarks import Point, point
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.walk import Activity, Hesitation
from gaitvid.simulate.footfalls import RUN_UP_STEPS, Footfall, plan_footfalls
from gaitvid.simulate.legs import leg_points
from gaitvid.simulate.obstacles import SEATED_S, chair_activities, climb, rising_s, seat
from gaitvid.simulate.plan import Halt, WalkPlan, companion_of
from gaitvid.simulate.stance import body_heading, hips, tabulate
from gaitvid.simulate.truth import SimulatedWalk, TruePass, TrueStride
from gaitvid.simulate.upper_body import add_upper_body

__all__ = ["Halt", "SimulatedWalk", "WalkPlan", "companion_of", "simulate_walk"]

RATE_HZ = 100.0


def simulate_walk(plan: WalkPlan) -> SimulatedWalk:
    """The same plan always gives the same walk. A backward walk is a forward one played in reverse."""
    forward_plan = _played_forward(plan)
    standing_s = plan.standing_s + (SEATED_S + rising_s(plan) if plan.chair else 0.0)
    footfalls = plan_footfalls(forward_plan, forward_plan.facing, standing_s)
    start_s, end_s = _shown_span(plan, footfalls, standing_s)
    time_s = np.arange(math.floor((end_s - start_s) * RATE_HZ + 1e-6) + 1) / RATE_HZ
    duration_s = float(time_s[-1])
    points, heading = _move(forward_plan, footfalls, start_s + time_s)
    if plan.treadmill:
        points[..., 0] -= forward_plan.facing * plan.speed_m_per_s * time_s[:, None]
        points[..., 0] -= points[:, Point.LEFT_HIP, 0].mean()
    points[..., :2] += plan.offset_m

    def clock(moment_s: float) -> float:
        return start_s + duration_s - moment_s if plan.backward else moment_s - start_s

    swings = _swings(plan, footfalls[1:-2], clock)
    order = slice(None, None, -1 if plan.backward else 1)
    return SimulatedWalk(
        plan,
        time_s,
        points[order],
        heading[order],
        passes=_passes(swings, duration_s),
        events=_events([swing for swing in swings if swing.pass_number], duration_s),
        turn_events=_events([swing for swing in swings if not swing.pass_number], duration_s),
        strides=tuple(
            stride for stride in _strides(swings) if stride.start_s >= 0 and stride.end_s <= duration_s
        ),
        hesitations=_hesitations(swings),
        activities=_activities(plan, swings, duration_s),
    )


def _played_forward(plan: WalkPlan) -> WalkPlan:
    if not plan.backward:
        return plan
    passes = 1 if plan.treadmill else plan.passes
    halts = [{**halt.model_dump(), "pass_number": passes + 1 - halt.pass_number} for halt in plan.halts]
    return plan.changed(backward=False, facing=plan.facing if passes % 2 else -plan.facing, halts=halts)


def _shown_span(plan: WalkPlan, footfalls: list[Footfall], standing_s: float) -> tuple[float, float]:
    if not (plan.treadmill or plan.flying_start):
        return 0.0, footfalls[-3].strike_s + standing_s
    start_s = footfalls[1 + RUN_UP_STEPS].strike_s + 0.3 * plan.stride_time_s
    if plan.treadmill:
        return start_s, start_s + plan.duration_s
    return start_s, footfalls[-3 - RUN_UP_STEPS].strike_s - 0.2 * plan.stride_time_s


def _move(plan: WalkPlan, footfalls: list[Footfall], time_s: Floats) -> tuple[Floats, Floats]:
    steps = tabulate(plan, footfalls)
    heading, hip = body_heading(steps, time_s), hips(steps, time_s)
    points = np.zeros((len(time_s), len(Point), 3))
    for side in SIDES:
        for part, track in leg_points(steps, side, time_s, hip[side], heading).items():
            points[:, point(side, part)] = track
    add_upper_body(points, heading, plan, RATE_HZ)
    if plan.chair:
        seat(points, heading, time_s, plan)
    if plan.stairs:
        climb(points, heading, time_s, plan, footfalls)
    return points, heading


def _swings(plan: WalkPlan, footfalls: list[Footfall], clock: Callable[[float], float]) -> list[Footfall]:
    """The footfalls as the viewer sees them: on the walk's own clock, and in its order."""
    passes = max(footfall.pass_number for footfall in footfalls)
    seen = []
    for index, footfall in enumerate(footfalls[1:], start=1):
        lift_s, strike_s = sorted((clock(footfall.lift_s), clock(footfall.strike_s)))
        number, x_m, halt = footfall.pass_number, footfall.x_m, footfall.halt
        if plan.backward:
            number = passes + 1 - number if number else 0
            x_m, halt = footfalls[max(0, index - 2)].x_m, footfalls[(index + 1) % len(footfalls)].halt
        seen.append(
            Footfall(
                footfall.side,
                lift_s,
                strike_s,
                x_m,
                footfall.heading_rad,
                footfall.size,
                number,
                footfall.steady,
                halt=halt,
            )
        )
    return sorted(seen, key=lambda swing: swing.lift_s)


def _passes(swings: list[Footfall], duration_s: float) -> tuple[TruePass, ...]:
    found = []
    for number in sorted({swing.pass_number for swing in swings} - {0}):
        own = [swing for swing in swings if swing.pass_number == number]
        facing = round(math.cos(own[0].heading_rad))
        found.append(TruePass(number, max(0.0, own[0].lift_s), min(duration_s, own[-1].strike_s), facing))
    return tuple(found)


def _events(swings: list[Footfall], duration_s: float) -> tuple[Event, ...]:
    events = [Event(swing.lift_s, swing.side, "toe_off") for swing in swings]
    events += [Event(swing.strike_s, swing.side, "heel_strike") for swing in swings]
    return tuple(sorted(event for event in events if 0 <= event.time_s <= duration_s))


def _strides(swings: list[Footfall]) -> list[TrueStride]:
    return [
        TrueStride(
            last.side,
            last.pass_number,
            start_s=first.strike_s,
            end_s=last.strike_s,
            toe_off_s=last.lift_s,
            stride_length_m=abs(last.x_m - first.x_m),
            step_length_m=abs(last.x_m - other.x_m),
            steady=other.steady and last.steady,
        )
        for first, other, last in zip(swings, swings[1:], swings[2:], strict=False)
        if first.pass_number == last.pass_number != 0
    ]


def _hesitations(swings: list[Footfall]) -> tuple[Hesitation, ...]:
    found = []
    for before, after in pairwise([None, *swings]):
        if after and after.halt:
            start_s = after.lift_s - after.halt.duration_s if not before else before.strike_s
            found.append(Hesitation(after.pass_number, start_s, after.lift_s, after.halt.kind))
    return tuple(found)


def _activities(plan: WalkPlan, swings: list[Footfall], duration_s: float) -> tuple[Activity, ...]:
    """A turn, or the stairs, lasts from the first of its steps to the last."""
    found = chair_activities(plan, duration_s) if plan.chair else []
    if not (plan.treadmill or plan.flying_start):
        found.append(Activity("waiting", found[1].end_s if plan.chair else 0.0, swings[0].lift_s))
    for number, group in groupby(swings, lambda swing: swing.pass_number):
        steps = list(group)
        if number == 0 and plan.stairs and steps[-1] is swings[-1]:
            found.append(Activity("stairs", steps[0].lift_s, steps[-1].strike_s))
        elif number == 0:
            found.append(Activity("turn", steps[0].lift_s, steps[-1].strike_s, len(steps)))
    return tuple(sorted(found, key=lambda item: item.start_s))
