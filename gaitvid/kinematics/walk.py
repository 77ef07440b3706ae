"""A walk: straight passes, their signals, and the events and strides in them."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gaitvid.core.records import Event
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats, Side


@dataclass(frozen=True, eq=False)
class Pass:
    """One stretch of straight walking, evenly sampled on the input's clock; NaN where unknown.

    `angles` are smoothed, in degrees, by name: `{side}_{hip|knee|ankle|shank|foot|shoulder|elbow}` and
    `trunk`, as far as the input gives them. `unsmoothed` has the same signals before smoothing, and
    `filtered` has them lightly filtered, with their peaks whole, for ranges and cycles.
    `points` (samples, points, 2) is lightly filtered and in leg lengths: x the way the body faces, y up.
    `facing` is +1 towards the picture's right and -1 towards its left. `steady` is False in hesitations.
    `merged_feet` says that the steps were too short to track each foot, and were timed from both.
    `astray` is True where a foot is tracked off its place on the floor.
    `moving_camera` says that the camera follows the walker; a mere sway is taken out of the points.
    `clip` tells apart the recordings of a pooled walk, whose clocks overlap.
    """

    number: int
    time_s: Floats
    angles: dict[str, Floats]
    unsmoothed: dict[str, Floats]
    steady: Bools
    events: tuple[Event, ...] = ()
    points: Floats | None = None
    facing: int = 1
    near_side: Side | None = None
    treadmill: bool = False
    backward: bool = False
    moving_camera: bool = False
    merged_feet: bool = False
    clip: int = 0
    filtered: dict[str, Floats] | None = None
    astray: Bools | None = None

    def covers(self, time_s: Floats) -> Bools:
        """Which of the times lie within the pass, both ends included."""
        return (time_s >= self.time_s[0]) & (time_s <= self.time_s[-1])


@dataclass(frozen=True)
class Stride:
    """From a heel strike to the next of the same foot. Lengths are in leg lengths.

    The step is the one that ends the stride, from the other foot's heel strike to this foot's.
    `exclusion` says why the stride is left out of the averages.
    """

    side: Side
    pass_number: int
    start_s: float
    end_s: float
    toe_off_s: float | None = None
    opposite_toe_off_s: float | None = None
    opposite_heel_strike_s: float | None = None
    stride_length: float | None = None
    step_length: float | None = None
    leg: Literal["near", "far"] | None = None
    exclusion: str | None = None

    @property
    def used(self) -> bool:
        return self.exclusion is None

    @property
    def stride_time_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def stance_time_s(self) -> float | None:
        return None if self.toe_off_s is None else self.toe_off_s - self.start_s

    @property
    def swing_time_s(self) -> float | None:
        return None if self.toe_off_s is None else self.end_s - self.toe_off_s

    @property
    def step_time_s(self) -> float | None:
        return None if self.opposite_heel_strike_s is None else self.end_s - self.opposite_heel_strike_s

    @property
    def double_support_time_s(self) -> float | None:
        """Both periods of the stride with two feet on the ground."""
        if self.toe_off_s is None or self.opposite_toe_off_s is None or self.opposite_heel_strike_s is None:
            return None
        return (self.opposite_toe_off_s - self.start_s) + (self.toe_off_s - self.opposite_heel_strike_s)


@dataclass(frozen=True)
class Hesitation:
    """A break in the walking within a pass. In a freezing-like one the legs go on trembling or shuffling."""

    pass_number: int
    start_s: float
    end_s: float
    kind: Literal["hesitation", "freezing-like"]


@dataclass(frozen=True)
class Activity:
    """Something other than straight, level walking. `steps` is for a turn whose steps could be counted.

    "waiting" is standing from the recording's start, or from rising, until the first step.
    """

    kind: Literal["waiting", "turn", "sitting", "rising", "sitting down", "stairs"]
    start_s: float
    end_s: float
    steps: int | None = None
    clip: int = 0

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class Walk:
    """The passes of one recording, or of several pooled ones. Pass numbers are unique and start at 1.

    `noise_deg` is the SD of each angle's frame-to-frame jitter before smoothing. `activities` are in order of
    clip and time.
    """

    rate_hz: float
    passes: tuple[Pass, ...]
    strides: tuple[Stride, ...]
    hesitations: tuple[Hesitation, ...] = ()
    leg_length_m: float | None = None
    noise_deg: dict[str, float] = field(default_factory=dict)
    running: bool = False
    activities: tuple[Activity, ...] = ()

    @property
    def events(self) -> list[Event]:
        return [event for pass_ in self.passes for event in pass_.events]

    def pass_of(self, stride: Stride) -> Pass:
        return next(pass_ for pass_ in self.passes if pass_.number == stride.pass_number)

    def used_strides(self, side: Side | None = None) -> list[Stride]:
        return [stride for stride in self.strides if stride.used and side in (None, stride.side)]

    def stretches(self, *names: str) -> list[tuple[Pass, slice]]:
        """The runs of steady walking in which all the named angles are known."""
        found = []
        for pass_ in self.passes:
            if all(name in pass_.angles for name in names):
                known = np.all([pass_.steady, *(np.isfinite(pass_.angles[name]) for name in names)], axis=0)
                found += [(pass_, run) for run in true_runs(known)]
        return found

    def segments(self, name: str) -> list[Floats]:
        """One angle as the list of unbroken segments that the measures of dynamics take."""
        return [pass_.angles[name][run] for pass_, run in self.stretches(name)]
