"""Remarks on what kind of movement a recording shows, and how much of it."""

from collections.abc import Iterator, Sequence

import numpy as np

from gaitvid.analysis.gait_features import seen_from_one_side
from gaitvid.analysis.results import Remark
from gaitvid.analysis.withholding import CONTACT_PHASES, STRIDES_AND_HALTS
from gaitvid.core.body import known_median
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.kinematics.progress import distance_walked, on_the_floor
from gaitvid.kinematics.scene import Scene
from gaitvid.kinematics.strides import UNSOUND, feet_jump, why_no_strides
from gaitvid.kinematics.walk import Activity, Hesitation, Walk

_FEW_STRIDES = 8
_LISTED = 5
# A walker who takes long strides slowly keeps both feet down for long. Slow motion leaves the share of
# stance at the 60 to 66 % of usual walking, with a swing that gravity does not allow.
_SLOW_STRIDE_S, _FULL_STRIDE_LEG_LENGTHS, _IMPOSSIBLE_STRIDE_S, _SLOW_WALKING_STANCE = 1.9, 1.15, 3.3, 0.7
# Festination reaches 300 steps a minute, but only in short steps.
_QUICK_STRIDE_S, _FASTEST_STRIDE_S = 0.5, 0.36
_SHUFFLING_LEG_LENGTHS = 0.45  # a stride in which the feet never quite part
_OTHER_PACE = 1.1  # one person's passes at one pace agree within about 5 %
_EVEN_RUNNING, _MANY_UNEVEN = 0.15, 1 / 3  # a runner's stride times vary by a few per cent
_ACROSS_A_ROOM = 1.0  # leg lengths
# Four cycles of the event filter. In quicker strides it rounds the foot's path, and stance tends to half.
_QUICKEST_TIMED_STRIDE_S = 0.67
_OF_EACH_FOOT = (
    *CONTACT_PHASES,
    *(f"{side}_step_{name}*" for side in SIDES for name in ("time", "length")),
    "st*_asymmetry_percent",
    *(f"*{joint}_{name}_*" for joint in JOINTS for name in ("rom", "max", "min")),
)


def gait_remarks(walk: Walk) -> Iterator[Remark]:
    """What kind of movement this is, where it is not plain walking."""
    if walk.running:
        yield _running_remark(walk)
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
    if walk.hesitations and not feet_jump(walk):
        yield Remark("hesitations", f"Left out of the stride averages: {_listed(walk.hesitations)}.", "good")
    if others := [item for item in walk.activities if item.kind not in ("turn", "waiting")]:
        yield Remark("not_walking", f"Not level walking, and left out of it: {_listed(others)}.", "good")
    stride_s = known_median(np.array([stride.stride_time_s for stride in walk.used_strides()]))
    if stride_s < _QUICKEST_TIMED_STRIDE_S and not walk.running:
        message = "The steps are too quick for each foot's time on the ground to be measured."
        yield Remark("quick_steps", message, "good", withholds=CONTACT_PHASES)
    yield from _clock_remarks(walk)


def _running_remark(walk: Walk) -> Remark:
    """Legs that change names in mid-swing halve some strides, which then pass for a runner's."""
    times_s = np.array([stride.stride_time_s for stride in walk.strides])
    uneven = np.abs(times_s / np.median(times_s) - 1) > _EVEN_RUNNING
    if uneven.mean() > _MANY_UNEVEN and any(pass_.points is not None for pass_ in walk.passes):
        message = (
            "The strides are too quick for walking and too uneven for running: the legs are mixed up, as "
            "beside a helper or a mirror. What needs strides is withheld. Check the skeleton in the window."
        )
        return Remark("mixed_legs", message, "usable", STRIDES_AND_HALTS)
    message = "This is running, not walking. The measures are meant for walking; film a walk."
    return Remark("running", message, "poor")


def _listed(items: Sequence[Hesitation | Activity]) -> str:
    spans = [f"{item.kind} at {item.start_s:.1f} to {item.end_s:.1f} s" for item in items[:_LISTED]]
    return "; ".join(spans) + (f"; and {len(items) - _LISTED} more" if len(items) > _LISTED else "")


def _usual_stride_length(walk: Walk) -> float:
    return known_median(np.array([stride.stride_length for stride in walk.strides], dtype=float))


def _clock_remarks(walk: Walk) -> Iterator[Remark]:
    strides = [stride for stride in walk.strides if stride.exclusion not in UNSOUND]
    stride_s = known_median(np.array([stride.stride_time_s for stride in strides]))
    stance_s = known_median(np.array([stride.stance_time_s for stride in strides], dtype=float))
    long_strides = _usual_stride_length(walk) > _FULL_STRIDE_LEG_LENGTHS
    slow = stride_s > (_SLOW_STRIDE_S if long_strides else _IMPOSSIBLE_STRIDE_S)
    if slow and not stance_s > _SLOW_WALKING_STANCE * stride_s:
        message = (
            f"A cadence of {120 / stride_s:.0f} steps a minute is too slow for these steps: this looks like "
            "slow motion. Give the rate at which it was filmed, such as 120 or 240, in "
            f"{Remedy.CAPTURE_FPS} for a video, or in {Remedy.RATE} for other files."
        )
        yield Remark("slow_motion", message, "poor")
    elif stride_s < (_QUICK_STRIDE_S if long_strides else _FASTEST_STRIDE_S):
        message = (
            f"A cadence of {120 / stride_s:.0f} steps a minute is too fast for these steps. Check "
            f"{Remedy.CAPTURE_FPS} for a video, or {Remedy.RATE} for other files."
        )
        yield Remark("fast_motion", message, "poor")


def short_step_remarks(scene: Scene, walk: Walk) -> Iterator[Remark]:
    passes = {walk.pass_of(stride) for stride in walk.used_strides()}
    merged, short = any(p.merged_feet for p in passes), _usual_stride_length(walk) < _SHUFFLING_LEG_LENGTHS
    if any((p.moving_camera and short) or (p.merged_feet and not on_the_floor(p)) for p in passes):
        message = (
            "Where the floor moves through the picture, lengths come from the standing foot, which is not "
            "seen on its own in steps so short. Film over a floor, from a tripod."
        )
        yield Remark("no_standing_foot", message, "usable", withholds=("*speed*", "*_length_*"))
    if merged:
        message = (
            "The steps are so short that the two legs cannot be told apart. The strides "
            "come from both feet together; what needs each leg on its own is not given. Film closer."
        )
        yield Remark("overlapping_legs", message, "usable", withholds=_OF_EACH_FOOT)
    elif scene.view and passes and short:
        message = (
            "The steps are so short that the legs overlap in the picture. Cadence holds; ranges of "
            "motion, stance times and left-right differences are less sure."
        )
        yield Remark("overlapping_legs", message, "usable")


def _pace_remarks(walk: Walk) -> Iterator[Remark]:
    by_pass = [[s for s in walk.used_strides() if s.pass_number == pass_.number] for pass_ in walk.passes]
    cadences = [120 / np.mean([s.stride_time_s for s in strides]) for strides in by_pass if len(strides) > 1]
    if cadences and max(cadences) > _OTHER_PACE * min(cadences):
        message = (
            f"The passes differ in pace, from {min(cadences):.0f} to {max(cadences):.0f} steps a minute. The "
            "averages mix them; variability is within passes. Analyse paces apart if they were asked for."
        )
        yield Remark("paces_differ", message, "good")


def amount_remarks(walk: Walk, one_camera: bool) -> Iterator[Remark]:
    if one_camera and seen_from_one_side(walk):
        message = (
            "One leg is the far one throughout, and is seen less well. "
            "Film both directions before comparing left with right."
        )
        yield Remark("one_direction", message, "good")
    count = len(walk.used_strides())
    yield from _pace_remarks(walk)
    if not count and (cause := why_no_strides(walk)) and distance_walked(walk) >= _ACROSS_A_ROOM:
        message = f"{cause} Distance, time, mean speed and time stuck can be used."
        yield Remark("strides_not_told", message, "usable")
    elif not count:
        message = "No complete, usable stride was found. Film a longer stretch of straight walking."
        yield Remark("no_strides", message, "poor")
    elif count < _FEW_STRIDES:
        message = (
            f"The averages rest on few strides ({count}). Film more passes, or pool a visit's clips in a "
            "study."
        )
        yield Remark("few_strides", message, "usable")
