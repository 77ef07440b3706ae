"""What to simulate."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gaitvid.core.settings import Section
from gaitvid.core.types import Side
from gaitvid.simulate import body

_LONGEST_S = 3600


class Halt(Section):
    """A stop in the middle of a pass, or before its first step. In a freezing one the legs tremble."""

    pass_number: int = Field(default=1, ge=1)
    duration_s: float = Field(default=2.0, gt=0, le=60)
    kind: Literal["hesitation", "freezing-like"] = "hesitation"
    at_start: bool = False


class WalkPlan(Section):
    """One person's walk. What is left at None follows from `severity`, 0 (healthy) to 1 (shuffling).

    Overground, the person stands, walks `passes` lengths of the walkway with a turn between them, and
    stands again; with `flying_start` the walk begins and ends at full pace. A treadmill walk lasts
    `duration_s`. `facing` is +1 to start towards the picture's right. `offset_m` moves the walkway
    (along itself, away from the camera).

    Along a pass each step is longer than the last by `step_length_trend`, and slower by `step_time_trend`
    (shares; negative in festination). In a `step_to` gait the affected foot is only drawn up to the other.
    With a `chair` the person rises first, and turns and sits down at the end: with two passes, a Timed Up
    and Go. The last pass goes on up so many `stairs`, or down if negative.
    """

    height_m: float = Field(default=1.72, ge=0.5, le=2.5)
    severity: float = Field(default=0.0, ge=0, le=1)
    stride_time_s: float = Field(default=1.08, ge=0.38, le=20.0)
    step_length_m: float | None = Field(default=None, ge=0.03)
    stride_time_cv: float | None = Field(default=None, ge=0, le=0.12)
    asymmetry: float | None = Field(default=None, ge=0, le=0.5)
    affected_side: Side = "left"
    stoop_deg: float | None = Field(default=None, ge=-10, le=45)
    arm_swing_deg: float | None = Field(default=None, ge=0, le=90)
    walkway_m: float = Field(default=4.0, ge=0.5, le=200)
    passes: int = Field(default=4, ge=1, le=500)
    standing_s: float = Field(default=1.0, ge=0, le=600)
    flying_start: bool = False
    treadmill: bool = False
    duration_s: float = Field(default=30.0, ge=1, le=_LONGEST_S)
    backward: bool = False
    facing: Literal[1, -1] = 1
    step_length_trend: float = Field(default=0.0, ge=-0.2, le=0.0)
    step_time_trend: float = Field(default=0.0, ge=-0.2, le=0.0)
    step_to: bool = False
    chair: bool = False
    stairs: int = Field(default=0, ge=-20, le=20)
    halts: tuple[Halt, ...] = ()
    offset_m: tuple[float, float] = (0.0, 0.0)
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.step_m > body.LONGEST_STEP * self.height_m:
            raise ValueError(f"a step can be at most {body.LONGEST_STEP:.0%} of the person's height")
        if not self.treadmill and self.passes * self.walkway_m / self.speed_m_per_s > _LONGEST_S:
            raise ValueError("the walk would last over an hour")
        if self.halts and self.treadmill:
            raise ValueError("nobody can halt on a running treadmill")
        if (self.chair or self.stairs) and (self.treadmill or self.flying_start or self.backward):
            raise ValueError("a chair or stairs need a forward walk over a floor, from standing")
        if self.chair and self.stairs:
            raise ValueError("a walk ends either on a chair or on stairs")
        if self.treadmill and (self.step_length_trend or self.step_time_trend):
            raise ValueError("steps cannot shrink or hasten on a treadmill")
        halted = [halt.pass_number for halt in self.halts]
        if len(set(halted)) < len(halted) or max(halted, default=1) > self.passes:
            raise ValueError("each halt needs a pass of its own")
        return self

    def changed(self, **values: object) -> "WalkPlan":
        """A checked copy with some values replaced."""
        return WalkPlan.model_validate({**self.model_dump(), **values})

    def by_severity(self, healthy: float, severe: float, chosen: float | None = None) -> float:
        return healthy + (severe - healthy) * self.severity if chosen is None else chosen

    @property
    def step_m(self) -> float:
        healthy, severe = body.HEALTHY_STEP * self.height_m, body.SHUFFLING_STEP * self.height_m
        return self.by_severity(healthy, severe, self.step_length_m)

    @property
    def speed_m_per_s(self) -> float:
        return 2 * self.step_m / self.stride_time_s

    @property
    def variability(self) -> float:
        """The stride time's coefficient of variation; the other variations scale with it."""
        return self.by_severity(0.02, 0.05, self.stride_time_cv)

    def side_factor(self, side: Side, strength: float = 1.0) -> float:
        """Below 1 on the affected side and as far above 1 on the other."""
        half = strength * self.by_severity(0.0, 0.2, self.asymmetry) / 2
        return 1 - half if side == self.affected_side else 1 + half


def companion_of(plan: WalkPlan) -> WalkPlan:
    """A second person, such as a therapist, who keeps pace on the far side of the walker."""
    return plan.changed(
        height_m=min(2.5, plan.height_m * 1.03),
        severity=0.0,
        step_length_m=plan.step_m * 0.93,
        stride_time_s=max(0.6, plan.stride_time_s * 0.93),
        offset_m=(plan.offset_m[0] - 0.7 * plan.facing, plan.offset_m[1] + 0.9),
        seed=plan.seed + 1000,
    )
