"""How raw landmarks are cleaned."""

from pydantic import Field

from gaitvid.core.settings import Section


class RepairSettings(Section):
    """How raw landmarks are cleaned."""

    use_body_fit: bool = Field(
        True,
        title="Use the body fit",
        description="Where a body was fitted to the pixels, take its joints instead of the network's points.",
    )
    fix_leg_swaps: bool = Field(
        True, title="Undo leg swaps", description="Decide which leg is which over each whole sighting."
    )
    reject_outliers: bool = Field(
        True,
        title="Drop mislocated points",
        description="Drop points that give an impossible limb length or motion.",
    )
    separate_knees: bool = Field(
        True,
        title="Separate crossing knees",
        description="While the knees overlap, keep the standing knee's bend from before and after.",
    )
    max_gap_s: float = Field(
        0.2,
        ge=0,
        le=1,
        title="Longest gap filled (s)",
        description="Shorter gaps are interpolated; a longer one ends a segment.",
    )
    correct_perspective: bool = Field(
        True,
        title="Correct perspective",
        description="Estimate the camera's tilt and roll and the walkway's obliquity, and undo them.",
    )
    field_of_view_deg: float = Field(
        67.0,
        ge=10,
        le=140,
        title="Field of view (degrees)",
        description="Along the picture's longer side. The default suits a phone's main lens; it matters "
        "only when the camera is strongly tilted or oblique.",
    )
