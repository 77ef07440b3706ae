"""Which part of a video is read, and how."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gaitvid.core.settings import Section


class VideoSettings(Section):
    """Which part of a video is read, and how."""

    start_s: float | None = Field(
        default=None, ge=0, title="Start (s)", description="Skip the video before this time in a player."
    )
    end_s: float | None = Field(
        default=None, gt=0, title="End (s)", description="Skip the video after this time in a player."
    )
    rotate_deg: Literal[0, 90, 180, 270] = Field(
        default=0,
        title="Rotation (degrees)",
        description="Turn the picture clockwise, on top of the rotation that the file asks for.",
    )
    capture_fps: float | None = Field(
        default=None,
        ge=1,
        le=2000,
        title="Filming rate (frames/s)",
        description="The rate at which the camera filmed, for slow motion that was saved at a lower rate.",
    )

    @field_validator("rotate_deg", mode="before")
    @classmethod
    def _within_one_turn(cls, value: object) -> object:
        return value % 360 if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end_s is not None and self.end_s <= (self.start_s or 0):
            raise ValueError("the end must come after the start")
        return self
