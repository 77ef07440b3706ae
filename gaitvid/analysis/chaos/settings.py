"""Phase spaces and chaos descriptors."""

from typing import Self

from pydantic import Field, model_validator

from gaitvid.core.settings import Section


class ChaosSettings(Section):
    """Phase spaces and chaos descriptors."""

    stride_count: int | None = Field(
        None,
        ge=4,
        le=10_000,
        title="Equal stride count",
        description="Use only this many strides of each walk, so that people are compared on equal data. "
        "Shorter walks get no descriptors. Unset, all strides are used.",
    )
    delay_s: float | None = Field(
        None,
        ge=0.01,
        le=1,
        title="Fixed delay (s)",
        description="One delay for everyone's delay space. Unset, it is the first minimum of each signal's "
        "mutual information.",
    )
    dimension: int | None = Field(
        None,
        ge=2,
        le=10,
        title="Fixed dimension",
        description="One dimension for everyone's delay space. Unset, false nearest neighbours decide.",
    )
    min_dimension: int = Field(
        3,
        ge=2,
        le=8,
        title="Lowest dimension",
        description="A dimension found by false neighbours is raised to this. In two, loops can cross.",
    )
    false_neighbour_ratio: float = Field(
        10.0,
        ge=2,
        le=100,
        title="False-neighbour ratio",
        description="A neighbour is false if one more coordinate adds this many times its distance.",
    )
    false_neighbour_share: float = Field(
        0.1,
        gt=0,
        le=0.5,
        title="Share of false neighbours",
        description="The dimension is the lowest with a smaller share of false neighbours than this.",
    )
    derivative_window_s: float = Field(
        0.3,
        ge=0,
        le=1,
        title="Derivative window (s)",
        description="Velocity and acceleration come from a parabola fitted over this time. 0 gives central "
        "differences, which jitter disturbs more.",
    )
    separation_strides: float = Field(
        0.5,
        ge=0.1,
        le=5,
        title="Neighbour separation (strides)",
        description="States closer in time than this are not neighbours (the Theiler window).",
    )
    fit_start_strides: float = Field(
        0.0, ge=0, le=10, title="Exponent fit from (strides)", description="Start of the Lyapunov fit."
    )
    fit_end_strides: float = Field(
        0.5, ge=0.1, le=20, title="Exponent fit to (strides)", description="End of the Lyapunov fit."
    )
    neighbours: int | None = Field(
        None,
        ge=1,
        le=100,
        title="Fixed number of neighbours",
        description="Neighbours followed from each state; 1 is Rosenstein's method. Unset, about one for "
        "every five strides, which keeps the exponent from growing with the length of the walk.",
    )
    smallest_radius: float = Field(
        0.1,
        ge=0.01,
        le=0.5,
        title="Smallest radius (SDs)",
        description="The correlation dimension is fitted from this radius, raised by the noise floor.",
    )
    above_noise: bool = Field(
        True,
        title="Fit the dimension above the noise",
        description="Start the fit of the correlation dimension above the signal's jitter.",
    )
    template_length: int = Field(
        2,
        ge=1,
        le=6,
        title="Entropy template length",
        description="Successive samples or states compared (m).",
    )
    tolerance: float = Field(
        0.2, ge=0.05, le=1, title="Entropy tolerance (SDs)", description="Patterns this close are alike (r)."
    )
    tolerance_above_noise: bool = Field(
        False,
        title="Widen the tolerance with the noise",
        description="Widen the entropies' tolerance by the signal's jitter. This takes away most of their "
        "noise bias, but they are then no longer those of the literature.",
    )
    correct_for_tracking: bool = Field(
        True,
        title="Correct for tracking error",
        description="Take the recording's own tracking error out of each joint's stride-to-stride variation "
        "before its descriptors are measured. Markers and angle tables are never corrected.",
    )
    stability_strides: int = Field(
        15,
        ge=4,
        le=1000,
        title="Strides for local dynamic stability",
        description="The fixed stride count of the gait-laboratory exponents. Treadmill studies use 150.",
    )
    surrogates: int = Field(
        0,
        ge=0,
        le=999,
        title="Surrogates",
        description="Test each descriptor against this many copies with the strides in random order. "
        "0 is no test; 39 is the least that can reach p = 0.05.",
    )
    seed: int = Field(0, ge=0, title="Surrogate seed", description="The same seed gives the same surrogates.")

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        if self.fit_start_strides >= self.fit_end_strides:
            raise ValueError("fit_start_strides must be below fit_end_strides")
        if 0 < self.surrogates < 39:
            raise ValueError("surrogates must be 0, or at least 39 so that the test can reach p = 0.05")
        return self

    def derivative_window(self, rate_hz: float) -> int:
        """The derivative window as an odd number of samples."""
        return max(3, round(self.derivative_window_s * rate_hz) // 2 * 2 + 1)
