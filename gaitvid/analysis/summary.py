"""What a clinician reads first: the key values on their healthy ranges, and what stands out in words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Literal

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.change import Change, axis_range
from gaitvid.analysis.references import (
    PROFILE,
    Reference,
    leg_position,
    method_of,
    reference_range,
    side_and_stem,
    variable_scores,
)
from gaitvid.analysis.results import Analysis
from gaitvid.core.features import FeatureValue
from gaitvid.core.quantities import rounded, with_unit
from gaitvid.core.types import JOINTS, SIDES, Side

Standing = Literal["low", "within", "high"]

# By a feature's name without its side: the label, and what a low and a high value are called.
_WALKING = {
    "speed_m_per_s": ("Speed", "low speed", "high speed"),
    "stride_length_m": ("Stride length", "short strides", "long strides"),
    "cadence_steps_per_min": ("Cadence", "low cadence", "high cadence"),
    "stride_time_cv_percent": ("Stride time variability", "", "irregular strides"),
    "step_time_asymmetry_percent": ("Step time asymmetry", "", "uneven step times"),
    "stance_percent": ("Stance share", "short stance", "long stance"),
    "double_support_percent": ("Double support share", "short double support", "long double support"),
}
_JOINTS_AND_POSTURE = {
    **{
        f"{joint}_rom_deg": (
            f"{joint.title()} range of motion",
            f"a small {joint} range",
            f"a large {joint} range",
        )
        for joint in JOINTS
    },
    "arm_swing_deg": ("Arm swing", "little arm swing", "wide arm swing"),
    "trunk_lean_deg": ("Trunk lean", "a trunk further back than usual", "a trunk further forward than usual"),
}
_SCORES = {
    **{f"{joint}_gvs_deg": f"{joint.title()} variable score" for joint in JOINTS},
    PROFILE: "Sagittal gait profile",
}
SCORE_MEANING = (
    "A Gait Variable Score is how far a joint's mean cycle lies from the healthy one, and the profile that "
    "of all three."
)
# What few walks have: shown where it happened.
_EPISODES = ("tug_time_s", "turn_time_s", "turn_steps", "freezing_count", "freezing_time_percent")
# What is left where the steps cannot be told apart.
_WITHOUT_STRIDES = ("mean_speed_m_per_s", "stuck_time_percent", "walk_distance_m", "walk_time_s")
_MOST_NAMED = 3
# So near an end of the range, as a share of its width, a value is only "slightly" outside.
_SLIGHTLY = 0.15


@dataclass(frozen=True)
class KeyValue:
    """`standing` is None where the value is unknown, has no reference, or cannot be trusted."""

    name: str
    side: Side | None
    item: FeatureValue
    reference: Reference | None
    standing: Standing | None

    @property
    def excess(self) -> float:
        """How far outside the range, in widths of it."""
        if self.standing not in ("low", "high") or self.reference is None or self.item.value is None:
            return 0.0
        low, high = self.reference.low, self.reference.high
        return max(low - self.item.value, self.item.value - high) / (high - low)

    @property
    def mark(self) -> str:
        return {"low": "▼ ", "high": "▲ "}.get(self.standing or "", "")


@dataclass(frozen=True)
class KeyRow:
    """One value, or the left and the right one."""

    stem: str
    label: str
    unit: str
    values: tuple[KeyValue, ...]

    @property
    def has_range(self) -> bool:
        return any(value.reference for value in self.values)

    @property
    def range_text(self) -> str:
        """One range, or the left and the right leg's where the camera saw them differently."""
        ranges = dict.fromkeys(value.reference for value in self.values if value.reference)
        return " | ".join(found.text(self.unit, brief=len(ranges) > 1) for found in ranges)

    @property
    def axis(self) -> tuple[float, float]:
        ends = [end for value in self.values if value.reference for end in astuple(value.reference)]
        return axis_range(self.values[0].name, [*ends, *(value.item.value for value in self.values)])


def key_rows(analysis: Analysis, age: float | None = None) -> list[KeyRow]:
    """A video's missing value is news and keeps its row; a table's only says that it has no such column."""
    labels = {stem: words[0] for stem, words in (_WALKING | _JOINTS_AND_POSTURE).items()}
    rows = [judged_row(analysis, stem, age, label) for stem, label in labels.items()]
    is_video = analysis.recordings[0].is_video
    shown = [row for row in rows if any(is_video or value.item.value is not None for value in row.values)]
    episodes = [judged_row(analysis, stem, age) for stem in _EPISODES if analysis.features.get(stem)]
    if analysis.features.get("cadence_steps_per_min") is not None:
        return [*shown, *episodes]
    instead = [stem for stem in _WITHOUT_STRIDES if analysis.features.get(stem) is not None]
    return [*(judged_row(analysis, stem, age) for stem in instead), *episodes, *shown]


def score_rows(analysis: Analysis, age: float | None = None) -> list[KeyRow]:
    scores = variable_scores(analysis)
    unknown = FeatureValue(None, "It needs the mean cycles of this leg.")
    return [
        KeyRow(
            stem,
            label,
            "°",
            tuple(
                _judged(analysis, name, FeatureValue(scores[name]) if name in scores else unknown, "°", age)
                for name in names
            ),
        )
        for stem, label in _SCORES.items()
        if scores.keys() & (names := [f"{side}_{stem}" for side in SIDES])
    ]


def judged_row(analysis: Analysis, stem: str, age: float | None, label: str = "") -> KeyRow:
    """Any feature of the catalogue, named without its side. It has no values if the input lacks it."""
    names = [name for name in (*(f"{side}_{stem}" for side in SIDES), stem) if name in analysis.values]
    if len(names) == 3:
        names = [stem] if analysis.values[stem].value is not None else names[:2]
    spec = CATALOGUE[names[0]] if names else None
    own = spec.label.removeprefix("Left ").removeprefix("Right ") if spec else ""
    unit = spec.unit if spec else ""
    values = tuple(_judged(analysis, name, analysis.values[name], unit, age) for name in names)
    return KeyRow(stem, label or own[:1].upper() + own[1:], unit, values)


def _judged(analysis: Analysis, name: str, item: FeatureValue, unit: str, age: float | None) -> KeyValue:
    side, stem = side_and_stem(name)
    reference = reference_range(stem, method_of(analysis), age, leg_position(analysis.walk, side))
    reference = reference and reference.as_shown(unit)
    standing: Standing | None = None
    if reference and item.value is not None and item.tier != "limited" and analysis.quality.verdict != "poor":
        # As printed, so that a value is never marked against a range that seems to hold it.
        shown = float(rounded(item.value, unit).replace("−", "-"))
        standing = "low" if shown < reference.low else "high" if shown > reference.high else "within"
    return KeyValue(name, side, item, reference, standing)


def far_leg(analysis: Analysis) -> Side | None:
    """The leg that the camera saw only from the other side."""
    return next((side for side in SIDES if leg_position(analysis.walk, side) == "far"), None)


def far_leg_line(analysis: Analysis) -> str:
    if far := far_leg(analysis):
        return f"The {far} leg is the far one: the camera sees it less well."
    filmed = analysis.walk and any(stride.leg == "far" for stride in analysis.walk.used_strides())
    return "Each leg was the near one in some passes." if filmed else ""


def stands_out(
    analysis: Analysis, age: float | None = None, changes: Mapping[str, Change] | None = None, since: str = ""
) -> list[str]:
    """A sentence on the walk, one on the joints, and one on episodes or change, as far as there are any."""
    if analysis.quality.verdict == "poor":
        return ["Nothing is judged, because the recording is poor."]
    rows = key_rows(analysis, age)
    sentences = [
        _on_group("The walk shows", _WALKING, rows),
        _on_group("The joints and posture show", _JOINTS_AND_POSTURE, rows),
        _on_episodes(analysis),
        change_sentence(rows, changes, since) if changes else "",
    ]
    return [sentence for sentence in sentences if sentence]


def _on_group(opening: str, words: Mapping[str, tuple[str, str, str]], rows: Sequence[KeyRow]) -> str:
    judged = [row for row in rows if row.stem in words and any(value.standing for value in row.values)]
    signs = [
        (all(value.excess < _SLIGHTLY for value in outside), _sign(row, words[row.stem][place], outside))
        for row in judged
        for place, standing in ((1, "low"), (2, "high"))
        if (outside := [value for value in row.values if value.standing == standing])
    ]
    if not signs:
        within = _listed(row.label.lower().removesuffix(" of motion") for row in judged)
        return within and f"Within the healthy range: {within}."
    named = [text for _, text in sorted(signs, key=lambda sign: sign[0])]  # The borderline ones last.
    return f"{opening} {_listed(named[:_MOST_NAMED])}{_more(named)}."


def _more(named: Sequence[str]) -> str:
    return f"; the table marks {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""


def _sign(row: KeyRow, called: str, outside: Sequence[KeyValue]) -> str:
    shown = ", ".join(
        f"{value.side or ''} {with_unit(value.item.value, row.unit)}".strip() for value in outside
    )
    return f"{called} ({shown}{'; borderline' if all(value.excess < _SLIGHTLY for value in outside) else ''})"


def _on_episodes(analysis: Analysis) -> str:
    halts = analysis.walk.hesitations if analysis.walk else ()
    counted = [
        f"{len(own)} {noun}{'s' * (len(own) > 1)} ({sum(halt.end_s - halt.start_s for halt in own):.1f} s)"
        for kind, noun in (("freezing-like", "freezing-like episode"), ("hesitation", "hesitation"))
        if (own := [halt for halt in halts if halt.kind == kind])
    ]
    parts = [f"The walk is broken by {_listed(counted)}."] if counted else []
    found = analysis.features
    if found.get("cadence_steps_per_min") is None and (speed := found.get("mean_speed_m_per_s")) is not None:
        parts.insert(0, f"No strides could be measured; the mean speed is {with_unit(speed, 'm/s')}.")
    if tug_s := analysis.features.get("tug_time_s"):
        parts.append(f"The Timed Up and Go takes {tug_s:.1f} s.")
    return " ".join(parts)


def change_sentence(rows: Sequence[KeyRow], changes: Mapping[str, Change], since: str) -> str:
    judged = [
        (f"{value.side or ''} {row.label.lower()}".strip(), row.unit, change)
        for row in rows
        for value in row.values
        if (change := changes.get(value.name)) and change.beyond_error is not None
    ]
    if not judged:
        return f"The change since {since} cannot be judged."
    named = [
        f"{label} is {change.verdict} ({change.text}{'' if unit == '°' else ' '}{unit})"
        for label, unit, change in judged
        if change.beyond_error and change.large_enough is not False
    ]
    if named:
        return f"Since {since}, {_listed(named[:_MOST_NAMED])}{_more(named)}."
    unsure = _listed(label for label, _, change in judged if change.large_enough)
    doubt = f"; the change of {unsure} would matter, but is within the error" if unsure else ""
    return f"Since {since}, no key value has clearly changed{doubt}."


def _listed(items: Iterable[str]) -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last
