"""Which features a fault takes away, and one line on which are left.

Sets of features are `fnmatch` patterns of their names, for `Remark.withholds`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from gaitvid.core.features import FeatureValue
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.kinematics.walk import Pass, Walk

IN_METRES = ("*_m", "*_m_per_s", "*_per_m")
LENGTHS = ("speed_*", "mean_speed_*", "*_length_*", "*distance*", "com_*", *IN_METRES)
_STANCE = ("stance_*", "*_stance_*")  # as a whole word, which "distance" is not
CONTACT_PHASES = (*_STANCE, "*swing_time*", "*swing_percent", "*swing_sd_s", "*double_support_*")
STEPS = ("*step_time*", "*step_length*", *CONTACT_PHASES)
_HALTS = ("hesitation_*", "freezing_*", "hesitation_count", "freezing_count")
_WHOLE_BODY = ("limbs_*", "body_*")
UPPER_BODY = ("*arm_*", "arms_*", "trunk_*", *_WHOLE_BODY)
OF_STRIDES = (
    *("cadence_*", "speed_*", "*stride*", "*step_*", "left_*", "right_*", "*_asymmetry_percent", "com_*"),
    *("knees_*", "legs_*", *UPPER_BODY),
)
"""All but what comes from the trunk's progress alone: distance, time, mean speed and time stuck."""
STRIDES_AND_HALTS = (*OF_STRIDES, *_HALTS)
"""For feet that are not the walker's own, whose jumps also pass for halts."""

_TOPICS = {
    "variability": ("*_cv_percent",),
    "cadence": ("cadence_*", "*stride_time_s"),
    "step timing": ("*step_time*", "*stance_time*", "*swing_time*", "*double_support_*"),
    "speed and lengths": ("speed_*", "*stride_length_*", "*step_length_*"),
    **{f"{joint} angles": (f"*_{joint}_rom_deg",) for joint in JOINTS},
    "distance, time and mean speed": ("walk_distance_*", "mean_speed_*"),
    "arm swing": ("*arm_swing_deg",),
    "trunk lean": ("trunk_lean_deg",),
    "chaos descriptors": ("*_differential_lle", "*_delay_lle", "*_cordim", "*_delay_apen"),
    "force curves": ("*_bw",),
    "sway": ("sway_*",),
}
_OF_THE_TRUNK = ("*distance*", "com_*", "mean_speed_*", "stuck_time_*", *_WHOLE_BODY, *_HALTS)
"""What `without` cannot take out of a walk: withheld for one clip, it is withheld for the visit."""
_STRIDE_FIELDS = {
    "stride_length": "stride_length_leg_lengths",
    "step_length": "left_step_length_cv_percent",
    "opposite_heel_strike_s": "left_step_time_s",
    "toe_off_s": "left_stance_time_s",
}
_HEADINGS = ("Can be used", "Exploratory only", "Limited by tracking", "Withheld", "Not measured")


def leg_angles(side: str | None = None, joints: Sequence[str] = JOINTS) -> tuple[str, ...]:
    """The features that are made from these joints' angles, of one side or of both."""
    if side is None:
        return tuple(pattern for each in SIDES for pattern in leg_angles(each, joints))
    own = tuple(pattern for joint in joints for pattern in (f"{side}_{joint}_*", f"{joint}_rom_*"))
    return (
        *own,
        f"{side}_hip_knee_*",
        f"{side}_leg_*",
        f"{side}_arm_leg_*",
        "knees_*",
        "legs_*",
        *_WHOLE_BODY,
    )


def is_among(name: str, patterns: Iterable[str]) -> bool:
    """Counts of strides and the like describe the recording, and are in a set only by their full name."""
    if name.endswith("_count"):
        return name in patterns
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def withheld_by_all(clips: list[set[str]]) -> set[str]:
    """What a visit lacks. Two clips that each lack another leg still compare left with right."""
    common = set.intersection(*clips)
    whole = [joint for joint in JOINTS if not any(f"{side}_{joint}_*" in common for side in SIDES)]
    return common - {f"{joint}_rom_*" for joint in whole} | set(_OF_THE_TRUNK)


def takes_strides(patterns: tuple[str, ...]) -> bool:
    return is_among("cadence_steps_per_min", patterns)


def without_stride_values(walk: Walk, patterns: tuple[str, ...]) -> Walk:
    """The walk whose strides and halts hold nothing that is withheld. Its curves stay, to be checked."""
    lost: dict[str, Any] = {field: None for field, name in _STRIDE_FIELDS.items() if is_among(name, patterns)}
    no_scale = is_among("stride_length_m", patterns) and "stride_length" not in lost
    return replace(
        walk,
        strides=tuple(replace(stride, **lost) for stride in walk.strides),
        hesitations=() if is_among("hesitation_count", patterns) else walk.hesitations,
        leg_length_m=None if no_scale else walk.leg_length_m,
    )


def without(walk: Walk, patterns: tuple[str, ...]) -> Walk:
    """The walk without the angles, lengths and phases that are withheld, so that it can be pooled."""
    probes = {
        "shoulder": "arm_swing_deg",
        "elbow": "arm_swing_deg",
        "shank": "knee_rom_deg",
        "foot": "ankle_rom_deg",
    }

    def feature(side: str, part: str = "lean_deg") -> str:
        return f"{side}_{probes.get(part, f'{part}_rom_deg' if part in JOINTS else part)}"

    passes = [
        with_angles(p, lambda name: not is_among(feature(*name.split("_")), patterns)) for p in walk.passes
    ]
    return replace(
        without_stride_values(walk, patterns),
        passes=tuple(passes),
        leg_length_m=None if is_among("stride_length_m", patterns) else walk.leg_length_m,
    )


def with_angles(pass_: Pass, is_kept: Callable[[str], bool]) -> Pass:
    def kept(angles: dict[str, Floats]) -> dict[str, Floats]:
        return {name: angle for name, angle in angles.items() if is_kept(name)}

    filtered = pass_.filtered and kept(pass_.filtered)
    return replace(pass_, angles=kept(pass_.angles), unsmoothed=kept(pass_.unsmoothed), filtered=filtered)


def usable_line(values: Mapping[str, FeatureValue], withheld: Iterable[str]) -> str:
    """Each topic under the heading that holds for most of its features."""
    withheld, topics = set(withheld), defaultdict(list)
    for name, item in values.items():
        topic = next((topic for topic, patterns in _TOPICS.items() if is_among(name, patterns)), None)
        topics[topic].append(_heading(item, name in withheld))
    sorted_topics = defaultdict(list)
    for topic in (topic for topic in _TOPICS if topic in topics):
        given = [heading for heading in topics[topic] if heading in _HEADINGS[:3]]
        heading = max(_HEADINGS[::-1], key=given.count) if given else min(topics[topic], key=_HEADINGS.index)
        in_part = given and "Withheld" in topics[topic]
        sorted_topics[heading].append(f"{topic} (in part)" if in_part else topic)
    return " ".join(
        f"{heading}: {', '.join(sorted_topics[heading])}."
        for heading in _HEADINGS
        if heading in sorted_topics
    )


def _heading(item: FeatureValue, withheld: bool) -> str:
    if item.value is None:
        return "Withheld" if withheld else "Not measured"
    return {"exploratory": "Exploratory only", "limited": "Limited by tracking"}.get(
        item.tier or "", "Can be used"
    )
