"""How people are found and tracked."""

from typing import Literal

from pydantic import Field

from gaitvid.core.settings import Section


class PoseSettings(Section):
    """How people are found and tracked."""

    engine: Literal["litert", "mediapipe"] = Field(
        default="litert",
        title="Pose engine",
        description="litert is gaitvid's own tracker, which follows everyone in view. mediapipe is the "
        "stock MediaPipe graph, which is slower and follows one person.",
    )
    network: str | None = Field(
        default=None,
        title="Pose network",
        description="The path of another BlazePose landmark network (.tflite or .task), such as the heavy "
        "one. By default, the full network that comes with MediaPipe.",
    )
    fit_body: bool = Field(
        default=True,
        title="Fit a body to the pixels",
        description="After the network, fit a jointed body to every frame of straight walking. Without it "
        "tracking is faster, and its error is about three times as large.",
    )
    every_frame: bool = Field(
        default=False,
        title="Network on every frame",
        description="Otherwise, in a long video of one person with ordinary steps, the network sees 15 "
        "frames a second and the body fit follows all of them. That is faster, and as exact.",
    )
    workers: int | None = Field(
        default=None,
        ge=1,
        le=256,
        title="Workers",
        description="How many processor cores track a video; by default all. The result does not depend "
        "on it.",
    )
    use_cache: bool = Field(
        default=True,
        title="Remember landmarks",
        description="Keep each video's landmarks on this computer, so that a second analysis skips tracking.",
    )
