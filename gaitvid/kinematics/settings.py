"""How angles are resampled and smoothed, and what counts as a stride."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gaitvid.core.settings import Section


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
        "the ground, about 40 ms later and closer to force plates. auto: landing for motion-capture "
        "markers, foremost otherwise.",
    )
    min_stride_time_s: float = Field(
        0.35, gt=0, le=2, title="Shortest stride (s)", description="Shorter strides are not used."
    )
    max_stride_time_s: float = Field(
        20.0, ge=1, le=60, title="Longest stride (s)", description="Longer strides are not used."
    )

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if self.smoothing_window % 2 == 0 or self.smoothing_window <= self.smoothing_order:
            raise ValueError("smoothing_window must be odd and larger than smoothing_order")
        if self.event_cutoff_hz >= self.rate_hz / 2:
            raise ValueError("event_cutoff_hz must be below half of rate_hz")
        if self.min_stride_time_s >= self.max_stride_time_s:
            raise ValueError("min_stride_time_s must be below max_stride_time_s")
        return self
