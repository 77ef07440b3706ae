"""How angles are resampled and smoothed, and what counts as a stride."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from gaitvid.core.settings import Section

_USUAL_STRIDES_S = (0.5, 3.3)
_FASTEST_FESTINATION_S = 0.35  # 300 steps a minute, and its variation from stride to stride


class KinematicsSettings(Section):
    """How angles are resampled and smoothed, and what counts as a stride."""

    rate_hz: float = Field(
        50.0, ge=20, le=240, title="Resampling rate (Hz)", description="Angles are resampled to this rate."
    )
    smoothing_window: int = Field(
        15,
        ge=3,
        le=101,
        title="Smoothing window (samples)",
        description="Length of the Savitzky-Golay filter; an odd number.",
    )
    smoothing_order: int = Field(
        2, ge=1, le=6, title="Smoothing order", description="Polynomial order of the Savitzky-Golay filter."
    )
    event_cutoff_hz: float = Field(
        6.0,
        ge=2,
        le=20,
        title="Event filter (Hz)",
        description="Low-pass cut-off of the foot positions in which events are found.",
    )
    heel_strike: Literal["auto", "foremost", "landing"] = Field(
        "auto",
        title="Heel strike",
        description="foremost: the heel is furthest ahead of the pelvis (Zeni). landing: it has stopped on "
        "the ground, about 40 ms later and closer to force plates. auto: landing where the feet are "
        "tracked, foremost for tables of angles.",
    )
    min_stride_time_s: float = Field(
        _USUAL_STRIDES_S[0],
        gt=0,
        le=2,
        title="Shortest stride (s)",
        description="Shorter strides are not used. Left at 0.5, it gives way to festination (down to 0.35) "
        "where the feet are tracked.",
    )
    max_stride_time_s: float = Field(
        _USUAL_STRIDES_S[1],
        ge=1,
        le=10,
        title="Longest stride (s)",
        description="Longer strides are not used. Left at 3.3, it gives way to any slow walk where the feet "
        "are tracked.",
    )

    def stride_limits_s(self, feet_tracked: bool) -> tuple[float, float]:
        """Forces and angles cannot tell a halt from a slow stride; tracked feet can."""
        shortest_s, longest_s = self.min_stride_time_s, self.max_stride_time_s
        if feet_tracked and shortest_s == _USUAL_STRIDES_S[0]:
            shortest_s = _FASTEST_FESTINATION_S
        return shortest_s, math.inf if feet_tracked and longest_s == _USUAL_STRIDES_S[1] else longest_s

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if self.smoothing_window % 2 == 0 or self.smoothing_window <= self.smoothing_order:
            raise ValueError("smoothing_window must be odd and larger than smoothing_order")
        if self.event_cutoff_hz >= self.rate_hz / 2:
            raise ValueError("event_cutoff_hz must be below half of rate_hz")
        if self.min_stride_time_s >= self.max_stride_time_s:
            raise ValueError("min_stride_time_s must be below max_stride_time_s")
        return self
