"""What is known exactly of a simulated walk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from gaitvid.core.landmarks import Point, point
from gaitvid.core.records import Event
from gaitvid.core.types import JOINTS, SIDES, Floats, Ints, Side
from gaitvid.kinematics.walk import Activity, Hesitation
from gaitvid.simulate import body
from gaitvid.simulate.geometry import dot, forward
from gaitvid.simulate.plan import WalkPlan


@dataclass(frozen=True)
class TruePass:
    """Straight walking, from the first toe off to the last heel strike. `facing` is +1 to the right."""

    number: int
    start_s: float
    end_s: float
    facing: int


@dataclass(frozen=True)
class TrueStride:
    """From a heel strike to the next of the same foot. `steady` is False in starting, stopping and halts."""

    side: Side
    pass_number: int
    start_s: float
    end_s: float
    toe_off_s: float
    stride_length_m: float
    step_length_m: float
    steady: bool

    @property
    def stride_time_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class SimulatedWalk:
    """A walker's points (samples, points, 3) in metres: x along the walkway, y away, z up.

    `events` are those of the straight passes and `turn_events` the rest. In backward walking a
    `heel_strike` is the foot's landing and a `toe_off` its lifting, whichever part of it touches.
    """

    plan: WalkPlan
    time_s: Floats
    points: Floats
    heading_rad: Floats
    passes: tuple[TruePass, ...]
    events: tuple[Event, ...]
    turn_events: tuple[Event, ...]
    strides: tuple[TrueStride, ...]
    hesitations: tuple[Hesitation, ...]
    activities: tuple[Activity, ...] = ()

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def leg_length_m(self) -> float:
        """Thigh plus shank."""
        return (body.THIGH + body.SHANK) * self.plan.height_m

    @cached_property
    def angles(self) -> dict[str, Floats]:
        """Degrees in the body's sagittal plane at `time_s`, named as in a `Pass`."""
        return sagittal_angles(self.points, self.heading_rad)

    @cached_property
    def features(self) -> dict[str, float]:
        """Means over the steady strides, named as in the feature catalogue."""
        steady = [stride for stride in self.strides if stride.steady]
        if not steady:
            return {}
        time_s = float(np.mean([stride.stride_time_s for stride in steady]))
        length_m = float(np.mean([stride.stride_length_m for stride in steady]))
        found = {"cadence_steps_per_min": 120 / time_s, "speed_m_per_s": length_m / time_s}
        for side in SIDES:
            rows = [self._stride_features(stride) for stride in steady if stride.side == side]
            names = rows[0] if rows else ()
            found |= {f"{side}_{name}": float(np.mean([row[name] for row in rows])) for name in names}
        return found

    def points_at(self, time_s: Floats) -> Floats:
        """The points at any times; before the start and after the end the person holds still."""
        return self._spline(np.clip(time_s, 0, self.duration_s))

    @cached_property
    def _spline(self) -> BSpline:
        return make_interp_spline(self.time_s, self.points, k=3)

    def angle_at(self, name: str, time_s: Floats) -> Floats:
        return np.interp(time_s, self.time_s, self.angles[name])

    def pass_at(self, time_s: Floats) -> Ints:
        """The number of the pass at each time; 0 in turns and while standing."""
        number = np.zeros(len(time_s), dtype=np.int64)
        for span in self.passes:
            number[(time_s >= span.start_s) & (time_s <= span.end_s)] = span.number
        return number

    def _stride_features(self, stride: TrueStride) -> dict[str, float]:
        rows = slice(*np.searchsorted(self.time_s, [stride.start_s, stride.end_s]))
        return {
            "stride_time_s": stride.stride_time_s,
            "stance_time_s": stride.toe_off_s - stride.start_s,
            "swing_time_s": stride.end_s - stride.toe_off_s,
            "stride_length_m": stride.stride_length_m,
            "step_length_m": stride.step_length_m,
            **{
                f"{joint}_rom_deg": float(np.ptp(self.angles[f"{stride.side}_{joint}"][rows]))
                for joint in JOINTS
            },
        }


def sagittal_angles(points: Floats, heading_rad: Floats) -> dict[str, Floats]:
    """Worked out in the room, apart from the pipeline's own code, so that each checks the other."""
    ahead = forward(heading_rad)

    def from_hanging(side: Side, start: str, end: str) -> Floats:
        segment = points[:, point(side, end)] - points[:, point(side, start)]
        return np.degrees(np.arctan2(dot(segment, ahead), -segment[:, 2]))

    shoulders = points[:, [Point.LEFT_SHOULDER, Point.RIGHT_SHOULDER]].mean(axis=1)
    trunk = shoulders - points[:, [Point.LEFT_HIP, Point.RIGHT_HIP]].mean(axis=1)
    angles = {"trunk": np.degrees(np.arctan2(dot(trunk, ahead), trunk[:, 2].copy()))}
    for side in SIDES:
        thigh, shank = from_hanging(side, "hip", "knee"), from_hanging(side, "knee", "ankle")
        foot, arm = from_hanging(side, "heel", "toe") - 90, from_hanging(side, "shoulder", "elbow")
        elbow = from_hanging(side, "elbow", "wrist") - arm
        parts = {"hip": thigh, "knee": thigh - shank, "ankle": foot - shank, "shank": shank, "foot": foot}
        angles |= {
            f"{side}_{name}": values for name, values in {**parts, "shoulder": arm, "elbow": elbow}.items()
        }
    return angles
