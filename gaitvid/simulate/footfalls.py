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


@dataclass(frozen=True)
class Footfall:
    """One foot's swing and the place where it lands: beside `x_m` on the walkway's middle line.

    `size` is the step's length against a healthy one. `pause_s` is spent standing before the foot lifts.
    `pass_number` is 0 in turns. `knee_gain` and `loading_gain` vary the two knee flexions of a stride.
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


def plan_footfalls(plan: WalkPlan, facing: int) -> list[Footfall]:
    """Alternating footfalls; the first and last two only hold the feet in place while the person stands."""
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
        stepper.walk_to(goal_m, number, pause_s=plan.standing_s if number == 1 else 0.0)
    stepper.step(0.0, passes)
    stepper.step(0.0, 0, pause_s=plan.standing_s + 0.1)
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
        self.misplacement = 0.0

    def walk_to(self, goal_m: float, number: int, pause_s: float) -> None:
        steps = abs(goal_m - self.footfalls[-1].x_m) / self.plan.step_m
        full_steps = max(1, round(steps - 2 * _FIRST_AND_LAST_STEP))
        halt = next((halt for halt in self.plan.halts if halt.pass_number == number), None)
        self.step(_FIRST_AND_LAST_STEP, number, pause_s)
        for index in range(full_steps):
            if halt and index == full_steps // 2:
                self.step(0.5, number)
                self.step(0.0, number)
                self.step(0.5, number, halt.duration_s)
                self.footfalls[-1] = replace(self.footfalls[-1], halt=halt)
            else:
                self.step(1.0, number)
        self.step(_FIRST_AND_LAST_STEP, number)

    def turn(self, direction: int) -> None:
        """Half a turn on the spot, which takes more steps as the disease advances."""
        count = round(self.plan.by_severity(3, 7))
        for _ in range(count):
            self.step(0.0, 0, turn_rad=direction * math.pi / count)
        self.step(0.0, 0)

    def step(self, share: float, number: int, pause_s: float = 0.0, turn_rad: float = 0.0) -> None:
        plan, last = self.plan, self.footfalls[-1]
        side = other_side(last.side)
        timing, placing = self._vary()
        duration_s = plan.stride_time_s / 2 * (plan.side_factor(side, -0.4) + timing)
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
                steady=share == 1.0,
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
