"""Recordings that hold signals rather than body points. NaN marks an unknown value."""

from dataclasses import dataclass
from typing import Literal

from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Floats, Ints, Side

EventKind = Literal["heel_strike", "toe_off"]


@dataclass(frozen=True, order=True)
class Event:
    """A foot meets or leaves the ground."""

    time_s: float
    side: Side
    kind: EventKind


@dataclass(frozen=True, eq=False)
class AngleRecord:
    """Angles in degrees by signal name (`left_knee`), in gaitvid's sign convention.

    `pass_number` labels each row where the source marks passes.
    """

    time_s: Floats
    angles: dict[str, Floats]
    pass_number: Ints | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ForceRecord:
    """The total vertical force under each foot, evenly sampled.

    Where the source has them, `sensor_n` (samples, sensors) are the single sensors' forces and
    `sensor_position` their places along the foot, from 0 at the heel to 1 at the toe.
    """

    time_s: Floats
    force_n: dict[Side, Floats]
    warnings: tuple[str, ...] = ()
    sensor_n: dict[Side, Floats] | None = None
    sensor_position: Floats | None = None


@dataclass(frozen=True, eq=False)
class StrideRecord:
    """One row a stride, which ends at `time_s`.

    `columns` holds `stride_time_s` where the side is not named; otherwise any of `{side}_stride_time_s`,
    `{side}_swing_time_s`, `{side}_stance_time_s` and `double_support_time_s`.
    """

    time_s: Floats
    columns: dict[str, Floats]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class PressureRecord:
    """The centre of pressure of a standing person, shape (samples, 2), evenly sampled."""

    time_s: Floats
    position_cm: Floats
    warnings: tuple[str, ...] = ()


Source = Tracking | AngleRecord | ForceRecord | StrideRecord | PressureRecord
"""Whatever an input file is read into."""
