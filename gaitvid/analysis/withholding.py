"""Which features a fault takes away, and one line on which are left.

Sets of features are `fnmatch` patterns of their names, for `Remark.withholds`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.features import FeatureValue
from gaitvid.core.types import JOINTS

EVERYTHING = ("*",)
LENGTHS = ("*speed*", "*_length_*", "*distance*", "*_m", "*_per_m", "com_*")
CONTACT_PHASES = ("*stance_*", "*swing_time*", "*swing_percent", "*swing_sd_s", "*double_support_*")
STEPS = ("*step_time*", "*step_length*", *CONTACT_PHASES)
_WHOLE_BODY = ("limbs_*", "body_*")
UPPER_BODY = ("*arm_*", "arms_*", "trunk_*", *_WHOLE_BODY)

_TOPICS = {
    "variability": ("*_cv_percent",),
    "cadence": ("cadence_*", "*stride_time_s"),
    "step timing": ("*step_time*", "*stance_time*", "*swing_time*", "*double_support_*"),
    "speed and lengths": ("speed_*", "*stride_length_*", "*step_length_*"),
    **{f"{joint} angles": (f"*_{joint}_rom_deg",) for joint in JOINTS},
    "arm swing": ("*arm_swing_deg",),
    "trunk lean": ("trunk_lean_deg",),
    "chaos descriptors": ("*_differential_lle", "*_delay_lle", "*_cordim", "*_delay_apen"),
    "force curves": ("*_bw",),
    "sway": ("sway_*",),
}
_HEADINGS = ("Can be used", "Exploratory only", "Limited by tracking", "Withheld", "Not measured")


def leg_angles(side: str = "*", joints: Iterable[str] = JOINTS) -> tuple[str, ...]:
    """The features that are made from these joints' angles, of one side or of both."""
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
    """What describes the recording, such as its frame rate, is in no set."""
    return CATALOGUE[name].describes_gait and any(fnmatchcase(name, pattern) for pattern in patterns)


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
