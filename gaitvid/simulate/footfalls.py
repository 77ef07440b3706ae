"""When and where each foot lands. The rest of the body follows from this."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gaitvid.core.types import Side, other_side
from gaitvid.simulate import body
from gaitvid.simulate.plan import Halt, WalkPlan

# Steps simulated and then cut off at each end of a walk that is seen at full pace only.
RUN_UP_STEPS = 3
_FIRST_AND_LAST_STEP = 0.75
_STEP_TIME_MEMORY = 0.5
_SHORTEST_STEP_M, _QUICKEST_STEP_S = 0.03, 0.19
# Beyond the first stride time, a step takes the second and the person rests on both feet for what remains.
_SLOWEST_FLUENT_STRIDE_S, _MOVING_STEP_S = 3.0, 1.2
_TREAD_M = 0.28


@dataclass(frozen=True)
class Footfall:
    """One foot's swing and the place where it lands: beside `x_m` on the walkway's middle line.

    `size` is the step's length against a healthy one. `pause_s` is spent standing before the foot lifts.
    `pass_number` is 0 in turns and on stairs. `knee_gain` and `loading_gain` vary the two knee flexions of a
    stride. `stair` counts the stairs above the floor.
    """

    side: Side
    lift_s: float
    strike_s: float
    x_m: float
    heading_rad: float
    size: float = 0.0
    pass_number: int = 0
    steady: bool = False
    pause_s: float = 0.0
    halt: Halt | None = None
    knee_gain: float = 1.0
    loading_gain: float = 1.0
    stair: int = 0


def plan_footfalls(plan: WalkPlan, facing: int, standing_s: float) -> list[Footfall]:
    """Alternating footfalls; the first and last two only hold the feet in place for `standing_s`."""
    passes = 1 if plan.treadmill else plan.passes
    run_up_m = RUN_UP_STEPS * plan.step_m if plan.flying_start or plan.treadmill else 0.0
    half_m = plan.walkway_m / 2
    if plan.treadmill:
        half_m = plan.speed_m_per_s * (plan.duration_s + 2 * plan.stride_time_s) / 2
    stepper = _Stepper(plan, -facing * (half_m + run_up_m), 0.0 if facing > 0 else math.pi)
    for number in range(1, passes + 1):
        direction = facing if number % 2 else -facing
        if number > 1:
            stepper.turn(direction)
        goal_m = direction * (half_m + (run_up_m if number == passes else 0.0))
        stepper.walk_to(goal_m, number, pause_s=standing_s if number == 1 else 0.0)
    if plan.stairs:
        stepper.climb(plan.stairs)
    elif plan.chair:
        stepper.turn(-direction)
    else:
        stepper.step(0.0, passes)
    stepper.step(0.0, 0, pause_s=standing_s + 0.1)
    stepper.step(0.0, 0)
    return stepper.footfalls


class _Stepper:
    """Adds footfalls one by one, with the walker's variability and asymmetry."""

    def __init__(self, plan: WalkPlan, x_m: float, heading_rad: float) -> None:
        self.plan = plan
        self.random = np.random.default_rng(plan.seed)
        self.footfalls = [
            Footfall("right", -1.4, -1.0, x_m, heading_rad),
            Footfall("left", -0.5, -0.1, x_m, heading_rad),
        ]
        self.tempo = 0.0
        self.haste = 1.0
        self.misplacement = 0.0

    def walk_to(self, goal_m: float, number: int, pause_s: float) -> None:
        plan = self.plan
        left = abs(goal_m - self.footfalls[-1].x_m) / plan.step_m - 2 * _FIRST_AND_LAST_STEP
        shares = [1.0]
        while sum(shares) + shares[-1] / 2 <= left:
            shares.append(max(shares[-1] * (1 + plan.step_length_trend), _SHORTEST_STEP_M / plan.step_m))
        halt = next((halt for halt in plan.halts if halt.pass_number == number), None)
        waits = halt if halt and halt.at_start else None
        self.step(_FIRST_AND_LAST_STEP, number, pause_s + (waits.duration_s if waits else 0.0), halt=waits)
        for index, share in enumerate(shares):
            self.haste = (1 + plan.step_time_trend) ** index
            if halt and not waits and index == len(shares) // 2:
                self.step(0.5 * share, number)
                self.step(0.0, number)
                self.step(0.5 * share, number, halt.duration_s, halt=halt)
            else:
                self.step(share, number, steady=True)
        self.step(_FIRST_AND_LAST_STEP * shares[-1], number)
        self.haste = 1.0

    def climb(self, stairs: int) -> None:
        """A foot to each stair, and then both on the last."""
        for count in range(1, abs(stairs) + 1):
            self.step(_TREAD_M / self.plan.step_m, 0)
            self.footfalls[-1] = replace(self.footfalls[-1], stair=count if stairs > 0 else -count)
        self.step(0.0, 0)

    def turn(self, direction: int) -> None:
        """Half a turn on the spot, which takes more steps as the disease advances."""
        count = round(self.plan.by_severity(3, 7))
        for _ in range(count):
            self.step(0.0, 0, turn_rad=direction * math.pi / count)
        self.step(0.0, 0)

    def step(
        self,
        share: float,
        number: int,
        pause_s: float = 0.0,
        turn_rad: float = 0.0,
        steady: bool = False,
        halt: Halt | None = None,
    ) -> None:
        plan, last = self.plan, self.footfalls[-1]
        side = other_side(last.side)
        timing, placing = self._vary()
        duration_s = max(_QUICKEST_STEP_S, self.haste * plan.stride_time_s / 2)
        duration_s *= plan.side_factor(side, -0.4) + timing
        if plan.stride_time_s > _SLOWEST_FLUENT_STRIDE_S:
            pause_s += max(0.0, duration_s - _MOVING_STEP_S)
            duration_s = min(duration_s, _MOVING_STEP_S)
        if plan.step_to and number:
            share *= 0.0 if side == plan.affected_side else 2.0
        length_m = share * plan.step_m * max(0.2, plan.side_factor(side) + timing + placing)
        length_m = min(length_m, body.LONGEST_STEP * plan.height_m)
        double_support_s = (2 * plan.by_severity(0.61, 0.68) - 1) * duration_s
        knee_noise, loading_noise = plan.variability * np.clip(self.random.normal(size=2), -2.5, 2.5)
        self.footfalls.append(
            Footfall(
                side,
                lift_s=last.strike_s + pause_s + double_support_s,
                strike_s=last.strike_s + pause_s + duration_s,
                x_m=last.x_m + length_m * math.cos(last.heading_rad),
                heading_rad=last.heading_rad + turn_rad,
                size=length_m / (body.HEALTHY_STEP * plan.height_m),
                pass_number=number,
                steady=steady,
                halt=halt,
                stair=last.stair,
                pause_s=pause_s,
                knee_gain=plan.side_factor(side) * (1 + knee_noise),
                loading_gain=max(0.2, 1 + 4 * loading_noise),
            )
        )

    def _vary(self) -> tuple[float, float]:
        """Shares by which a step lasts longer and, beyond that, reaches further.

        A slow step is as much longer, and a misplaced foot is made up for by the next, so that the
        walker keeps the pace and stays on a treadmill.
        """
        shock, misplacement = np.clip(self.random.normal(size=2), -3, 3)
        self.tempo = _STEP_TIME_MEMORY * self.tempo + math.sqrt(1 - _STEP_TIME_MEMORY**2) * shock
        step_cv = self.plan.variability * math.sqrt(2 / (1 + _STEP_TIME_MEMORY))
        placing = 0.6 * self.plan.variability * (misplacement - self.misplacement)
        self.misplacement = misplacement
        return step_cv * self.tempo, placing
