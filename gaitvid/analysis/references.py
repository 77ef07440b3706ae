"""What healthy adults score: ranges for an age, mean cycles, and the Gait Variable Scores against those.

A method shifts angles and contact phases, so each is judged against people who were measured the same way.
validation/reference_values.py derives references.json; docs/validation/references.md has the method.
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

import numpy as np

from gaitvid.analysis.results import Analysis
from gaitvid.core.landmarks import Tracking
from gaitvid.core.quantities import rounded
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import JOINTS, SIDES, Floats, Side
from gaitvid.kinematics.cycles import PERCENT, Cycle, mean_cycle
from gaitvid.kinematics.walk import Walk

Method = Literal["fit", "network", "markers", "insoles"]
Position = Literal["near", "far", "any"]
PROFILE = "gait_profile_deg"
# Speed and ranges of motion are level until about this age. The oldest reference person is 86.
AGEING_FROM, _ADULT, _OLDEST = 60, 18, 86
_WIDE = 10
_LOWER_IS_NO_SIGN = ("_cv_percent", "_asymmetry_percent", "_gvs_deg", PROFILE)


@dataclass(frozen=True)
class Reference:
    """The 5th to 95th percentile of healthy adults."""

    low: float
    high: float

    def as_shown(self, unit: str) -> "Reference":
        """Rounded as it is printed: to whole degrees or percent, unless they are small."""
        decimals = 2 if unit in ("s", "m", "m/s") else 0 if self.high >= _WIDE else 1
        return Reference(round(self.low, decimals), round(self.high, decimals))

    def text(self, unit: str, brief: bool = False) -> str:
        low, high = (rounded(end, unit).removesuffix(".0") for end in (self.low, self.high))
        if brief and self.low >= 0:
            return f"{low}–{high}"
        return f"up to {high}" if self.low == 0 else f"{low} to {high}"


def method_of(analysis: Analysis) -> Method:
    """A table of angles is taken to come from markers."""
    sources = [recording.source for recording in analysis.recordings]
    filmed = [source for source in sources if isinstance(source, Tracking) and source.metres_per_unit is None]
    if filmed:
        return "fit" if _mostly_fitted(analysis, filmed) else "network"
    return "markers" if isinstance(sources[0], Tracking | AngleRecord) else "insoles"


def _mostly_fitted(analysis: Analysis, filmed: list[Tracking]) -> bool:
    """A stored fit may be switched off, lost in most frames, or of another person."""
    remarks = analysis.quality.remarks
    if any(remark.code == "not_fitted" and remark.verdict != "good" for remark in remarks):
        return False
    if analysis.repaired and len(analysis.recordings) == 1:
        return bool(analysis.repaired.fitted.any())
    fits = (person.fit for source in filmed for person in source.people)
    return analysis.settings.repair.use_body_fit and any(fit and np.isfinite(fit.xy).any() for fit in fits)


def reference_range(
    stem: str, method: Method, age: float | None = None, position: Position = "any"
) -> Reference | None:
    """`stem` is a feature's name without its side. Without an age, the range is that of adults up to 60."""
    table = reference_data()
    ranges = table["pace"].get(stem) or table[method]["ranges"].get(stem)
    if ranges is None or (age is not None and age < _ADULT):
        return None
    years = max(min(age or 0, _OLDEST) - AGEING_FROM, 0)
    low, high = (end + years * table["per_year"].get(stem, 0) for end in ranges.get(position, ranges["any"]))
    return Reference(0.0 if stem.endswith(_LOWER_IS_NO_SIGN) else low, high)


def reference_cycle(joint: str, method: Method) -> Cycle:
    own = reference_data()["markers" if method == "insoles" else method]
    cycle = own["cycles"][joint]
    return Cycle(PERCENT, np.array(cycle["mean"]), np.array(cycle["sd"]), own["people"])


def variable_scores(analysis: Analysis) -> dict[str, float]:
    """The sagittal Gait Variable Scores in degrees, such as `left_knee_gvs_deg`, and each leg's profile.

    A score is the RMS distance of a joint's mean cycle from that of healthy adults, and the profile the RMS
    of a leg's three scores (Baker et al. 2009, doi 10.1016/j.gaitpost.2009.05.020). Their Gait Profile Score
    has nine angles in three planes, so its values do not compare with these. A table of angles gets none,
    since its zero may lie elsewhere.
    """
    scores: dict[str, float] = {}
    method = method_of(analysis)
    for side in SIDES if isinstance(analysis.recordings[0].source, Tracking) else ():
        own = {
            f"{side}_{joint}_gvs_deg": rms(cycle.mean - reference_cycle(joint, method).mean)
            for joint in JOINTS
            if (cycle := shown_cycle(analysis, side, joint))
        }
        scores |= own
        if len(own) == len(JOINTS):
            scores[f"{side}_{PROFILE}"] = rms(np.array(list(own.values())))
    return scores


def shown_cycle(analysis: Analysis, side: Side, joint: str) -> Cycle | None:
    """A joint's mean cycle, unless its numbers are withheld."""
    known = analysis.walk and analysis.features.get(f"{side}_{joint}_rom_deg") is not None
    return mean_cycle(analysis.walk, side, joint) if known and analysis.walk else None


def reference_note(method: Method, age: float | None) -> str:
    """Who the healthy adults are."""
    if age is not None and age < _ADULT:
        return "There are no reference ranges for people under 18."
    table = reference_data()
    whose = "adults up to 60, since no age was given" if age is None else f"adults aged {age:.0f}"
    own = {
        "markers": "Angles are from markers (Van Criekinge et al. 2023; Fukuchi et al. 2018).",
        "insoles": "",
    }.get(
        method,
        f"Angles and rhythm are those of {table[method]['people']} controls measured by gaitvid from video "
        "(Kour et al.), whose ages are not known.",
    )
    return (
        f"Healthy range: 5th to 95th percentile of {whose}; one healthy value in ten lies outside. Pace and "
        f"the effect of age are from Van Criekinge et al. 2023 and Hausdorff et al. {own}"
    ).strip()


def leg_position(walk: Walk | None, side: Side | None) -> Position:
    """Whether all of a leg's strides were filmed from its own side, or all from the other."""
    seen = {stride.leg for stride in walk.used_strides(side)} if walk and side else set()
    return "near" if seen == {"near"} else "far" if seen == {"far"} else "any"


def side_and_stem(name: str) -> tuple[Side | None, str]:
    side, _, stem = name.partition("_")
    return (side, stem) if side in SIDES else (None, name)


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


@cache
def reference_data() -> dict[str, Any]:
    content: dict[str, Any] = json.loads(files(__package__).joinpath("references.json").read_text("utf-8"))
    return content
