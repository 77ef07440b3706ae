"""Remarks on what kind of movement a recording shows, and how much of it."""

from collections.abc import Iterator

import numpy as np

from gaitvid.analysis.gait_features import seen_from_one_side
from gaitvid.analysis.results import Remark
from gaitvid.core.body import known_median
from gaitvid.kinematics.scene import Scene
from gaitvid.kinematics.walk import Walk

_FEW_STRIDES = 8
# Even the slowest walkers take short strides at such times; a full stride this slow defies gravity.
_SLOW_STRIDE_S, _FULL_STRIDE_LEG_LENGTHS, _IMPOSSIBLE_STRIDE_S = 1.9, 1.15, 3.3
_FASTEST_STRIDE_S = 0.5
_SHUFFLING_LEG_LENGTHS = 0.45


def gait_remarks(walk: Walk) -> Iterator[Remark]:
    """What kind of movement this is, where it is not plain walking."""
    if walk.running:
        message = "This is running, not walking. The measures are meant for walking; film a walk."
        yield Remark("running", message, "poor")
    backward = sum(pass_.backward for pass_ in walk.passes)
    if backward == len(walk.passes):
        message = (
            "This is backward walking, or the video plays in reverse. Do not compare it with forward walks."
        )
        yield Remark("backward", message, "poor")
    elif backward:
        yield Remark(
            "backward", f"Passes of backward walking are left out of the averages: {backward}.", "good"
        )
    if any(pass_.treadmill for pass_ in walk.passes):
        message = "The person stays in place, as on a treadmill; lengths and speed come from the stance foot."
        yield Remark("treadmill", message, "good")
    if walk.hesitations:
        listed = "; ".join(
            f"{hesitation.kind} at {hesitation.start_s:.1f} to {hesitation.end_s:.1f} s"
            for hesitation in walk.hesitations
        )
        yield Remark("hesitations", f"Left out of the stride averages: {listed}.", "good")
    yield from _clock_remarks(walk)


def _usual_stride_length(walk: Walk) -> float:
    return known_median(np.array([stride.stride_length for stride in walk.strides], dtype=float))


def _clock_remarks(walk: Walk) -> Iterator[Remark]:
    stride_s = known_median(np.array([stride.stride_time_s for stride in walk.strides]))
    length = _usual_stride_length(walk)
    if stride_s > _IMPOSSIBLE_STRIDE_S or (stride_s > _SLOW_STRIDE_S and length > _FULL_STRIDE_LEG_LENGTHS):
        message = (
            f"A cadence of {120 / stride_s:.0f} steps a minute is too slow for these steps: this looks like "
            "slow motion. Give the rate at which it was filmed (--capture-fps), such as 120 or 240."
        )
        yield Remark("slow_motion", message, "poor")
    elif stride_s < _FASTEST_STRIDE_S:
        message = (
            f"A cadence of {120 / stride_s:.0f} steps a minute is too fast for walking. Check the frame "
            "rate (--capture-fps for a video, --rate for other files)."
        )
        yield Remark("fast_motion", message, "poor")


def short_step_remarks(scene: Scene, walk: Walk) -> Iterator[Remark]:
    length = _usual_stride_length(walk)
    if any(pass_.merged_feet for pass_ in walk.passes) or (scene.view and length < _SHUFFLING_LEG_LENGTHS):
        message = (
            "The steps are so short that the legs overlap in the picture. Cadence and speed hold; ranges of "
            "motion, stance times and left-right differences are less sure."
        )
        yield Remark("overlapping_legs", message, "usable")


def amount_remarks(walk: Walk, one_camera: bool) -> Iterator[Remark]:
    if one_camera and seen_from_one_side(walk):
        message = (
            "One leg is the far one throughout; its knee range tends to read several degrees too small. "
            "Film both directions before comparing left with right."
        )
        yield Remark("one_direction", message, "good")
    count = len(walk.used_strides())
    if not count:
        message = "No complete, usable stride was found. Film a longer stretch of straight walking."
        yield Remark("no_strides", message, "poor")
    elif count < _FEW_STRIDES:
        message = (
            f"The averages rest on few strides ({count}). Film more passes, or pool a visit's clips in a "
            "study."
        )
        yield Remark("few_strides", message, "usable")
