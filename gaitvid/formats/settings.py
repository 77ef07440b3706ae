"""How other tools' files are read."""

import re
from typing import Literal

from pydantic import Field, field_validator

from gaitvid.core.landmarks import Point
from gaitvid.core.settings import Section
from gaitvid.core.types import SIDES

PELVIS_TARGETS = ("left_asis", "right_asis", "left_psis", "right_psis", "sacrum")
ANGLE_TARGETS = tuple(f"{side}_{joint}_angle" for side in SIDES for joint in ("hip", "knee", "ankle"))
MARKER_TARGETS = (*(point.name.lower() for point in Point), *PELVIS_TARGETS, *ANGLE_TARGETS, "ignore")


class ImportSettings(Section):
    """How other tools' files are read."""

    rate_hz: float | None = Field(
        default=None,
        ge=1,
        le=10_000,
        title="Frame rate (Hz)",
        description="The frame rate of files that number their frames without timing them: OpenPose, "
        "DeepLabCut, and tables without a time column. Files with a clock keep their own.",
    )
    markers: dict[str, str] = Field(
        default_factory=dict,
        title="Marker names",
        description="Which body point each marker or track is, where its name does not tell: for example "
        '"M3" = "left_knee". Also left_asis, right_psis, sacrum, left_knee_angle (Kinovea) and ignore.',
    )
    side: Literal["left", "right"] | None = Field(
        default=None,
        title="Side of unnamed points",
        description='The side of points and angles whose names give none, such as "knee".',
    )
    picture_size: str | None = Field(
        default=None,
        title="Picture size",
        description="The video's width and height as it is shown, such as 1920x1080. It is needed for "
        "MediaPipe's points, which are shares of both.",
    )
    labelled_events: bool = Field(
        default=False,
        title="Labelled events",
        description="Use the heel strikes and toe offs that a C3D file holds, instead of finding them.",
    )
    least_likelihood: float = Field(
        default=0.6,
        ge=0,
        le=1,
        title="Least DeepLabCut likelihood",
        description="DeepLabCut places every point in every frame, even one that it does not see. Points "
        "below this likelihood count as unknown.",
    )

    @property
    def picture_pixels(self) -> tuple[int, int] | None:
        if self.picture_size is None:
            return None
        width, height = self.picture_size.split("x")
        return int(width), int(height)

    @field_validator("picture_size")
    @classmethod
    def _width_by_height(cls, size: str | None) -> str | None:
        parts = re.fullmatch(r"\s*([1-9]\d{2,4})\s*[xX×*]\s*([1-9]\d{2,4})\s*", size or "")
        if size is not None and parts is None:
            raise ValueError("write the width and the height in pixels, such as 1920x1080")
        return parts and f"{parts[1]}x{parts[2]}"

    @field_validator("markers")
    @classmethod
    def _known_targets(cls, markers: dict[str, str]) -> dict[str, str]:
        tidy = {name: "_".join(target.lower().replace("-", " ").split()) for name, target in markers.items()}
        for name, target in tidy.items():
            if target not in MARKER_TARGETS:
                raise ValueError(
                    f'"{markers[name]}" is no body point; choose from {", ".join(MARKER_TARGETS)}'
                )
        return tidy
