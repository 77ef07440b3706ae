"""Chain codes, recurrence structure, spectra and stride-series measures."""

from typing import Literal

from pydantic import Field

from gaitvid.core.settings import Section


class ComplexitySettings(Section):
    """Chain codes, recurrence structure, spectra and stride-series measures."""

    angle_cell_deg: float = Field(
        2.0,
        ge=0.1,
        le=20,
        title="Chain-code cell for angles (degrees)",
        description="Grid spacing for one joint angle drawn against another.",
    )
    phase_cell_sd: float = Field(
        0.2,
        ge=0.01,
        le=2,
        title="Chain-code cell in phase space (SD)",
        description="Grid spacing in the differential space, whose axes are standardised.",
    )
    force_cell_n: float = Field(
        10.0,
        ge=0.5,
        le=200,
        title="Chain-code cell for forces (N)",
        description="Grid spacing for the left foot's force drawn against the right's.",
    )
    pressure_cell_cm: float = Field(
        0.005,
        ge=0.0005,
        le=1,
        title="Chain-code cell for sway (cm)",
        description="Grid spacing for the path of the centre of pressure.",
    )
    chain_rotations: int = Field(
        1,
        ge=1,
        le=24,
        title="Chain-code orientations",
        description="How many orientations of the grid are tried; the one with the lowest h is kept.",
    )
    chain_max_block: int | None = Field(
        None,
        ge=1,
        le=100,
        title="Largest shuffled block (symbols)",
        description="E sums over blocks up to this length. Empty lets it grow with the code; fix it "
        "in a study.",
    )
    seed: int = Field(0, ge=0, title="Random seed", description="Seed of the block shuffles behind E.")
    recurrence_rate_hz: float = Field(
        30.0,
        ge=10,
        le=100,
        title="Recurrence rate (Hz)",
        description="Limb positions are resampled to this rate before they are divided into states.",
    )
    recurrence_strides: int = Field(
        3,
        ge=2,
        le=6,
        title="Recurrence window (strides)",
        description="Consecutive strides in one window; windows advance by one stride.",
    )
    recurrence_max_windows: int = Field(
        50,
        ge=1,
        le=10_000,
        title="Most recurrence windows",
        description="A walk with more windows for a foot is measured in this many, spread evenly.",
    )
    recurrence_rule: Literal["entropy", "markov"] = Field(
        "entropy",
        title="Choice of the recurrence distance",
        description="Maximise the entropy of the states' shares, or the Markov utility (slower).",
    )
    recurrence_min_state_frames: int = Field(
        5,
        ge=2,
        le=30,
        title="Smallest state (frames)",
        description="A state with fewer frames in a window counts as a transient.",
    )
    spectrum_order: int = Field(
        30, ge=1, le=100, title="Spectrum order", description="Order of the autoregressive model."
    )
    spectrum_order_by_fpe: bool = Field(
        False,
        title="Choose the spectrum order",
        description="Take the order up to 100 with the least final prediction error, in place of a "
        "fixed one.",
    )
    angle_spectrum_window_s: float = Field(
        2.0,
        ge=1,
        le=60,
        title="Window for angle spectra (s)",
        description="Angles are cut into overlapping windows of this length, so that passes of any "
        "length compare.",
    )
    spectrum_step_s: float = Field(
        0.04,
        ge=0.01,
        le=0.5,
        title="Stride-time resampling (s)",
        description="Stride times are resampled by cubic spline at this interval for their spectrum.",
    )
    spectrum_keeps_turns: bool = Field(
        True,
        title="Keep turns in a stride series' spectrum",
        description="Use a stride-interval file as recorded, as the method's authors do. Turns then "
        "dominate it.",
    )
    moment_form: Literal["unbiased", "printed", "per_bin"] = Field(
        "unbiased",
        title="Form of the factorial moments",
        description="Unbiased is flat for white noise; printed and per_bin are the paper's two formulas.",
    )
    turn_outlier_sd: float = Field(
        4.0,
        ge=2,
        le=100,
        title="Turn threshold (SD)",
        description="In force and stride records, a stride this many robust SDs from those around it "
        "is left out.",
    )
    contact_percent: float = Field(
        3.0,
        ge=0.5,
        le=15,
        title="Foot contact threshold (% of full load)",
        description="In force records, the foot is on the ground while its force is above this.",
    )
