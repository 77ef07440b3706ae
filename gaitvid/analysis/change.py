"""Is this person better or worse? A change is judged against the error, and against what matters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isfinite

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.references import Method, method_of, reference_data, side_and_stem
from gaitvid.analysis.results import Analysis
from gaitvid.core.features import FeatureValue
from gaitvid.core.landmarks import Tracking
from gaitvid.core.quantities import rounded, with_decimals
from gaitvid.core.types import SIDES

MEANINGFUL_CHANGE = {
    "speed_m_per_s": 0.082,
    "stride_length_m": 2 * 0.036,
    **{f"{side}_step_length_m": 0.036 for side in SIDES},
}
"""The smallest changes that matter in Parkinson's disease (doi 10.1016/j.gaitpost.2023.11.016).

That of a stride is twice a step's. In each, more is better.
"""
DEFAULT_ERROR_BASIS = (
    "The error is gaitvid's own, from healthy people filmed twice, one short pass each way. It leaves out "
    "the variation from day to day, and several passes a visit have less."
)
MEANINGFUL_BASIS = (
    "In Parkinson's disease, 0.08 m/s of speed and 3.6 cm of step length matter to patients "
    "(doi 10.1016/j.gaitpost.2023.11.016)."
)
# From severely impaired to brisk and healthy, by the ending of a feature's name.
_AXES = {
    "speed_m_per_s": (0.0, 1.8),
    "stride_length_m": (0.0, 1.8),
    "step_length_m": (0.0, 0.9),
    "cadence_steps_per_min": (60.0, 140.0),
    "stride_time_s": (0.8, 1.8),
    "stance_percent": (55.0, 80.0),
    "swing_percent": (20.0, 45.0),
    "double_support_percent": (10.0, 60.0),
    "_cv_percent": (0.0, 10.0),
    "_asymmetry_percent": (0.0, 30.0),
    "_rom_deg": (0.0, 70.0),
    "arm_swing_deg": (0.0, 60.0),
    "trunk_lean_deg": (-10.0, 30.0),
    "_gvs_deg": (0.0, 20.0),
    "gait_profile_deg": (0.0, 20.0),
}


@dataclass(frozen=True)
class Change:
    """`error` is the change that error alone exceeds one time in twenty; None if that is not known."""

    name: str
    before: float
    after: float
    error: float | None

    @property
    def difference(self) -> float:
        return self.after - self.before

    @property
    def beyond_error(self) -> bool | None:
        return None if self.error is None else abs(self.difference) > self.error

    @property
    def large_enough(self) -> bool | None:
        """Whether a true change of this size would matter; None where nobody has established that."""
        size = MEANINGFUL_CHANGE.get(self.name)
        return None if size is None else abs(self.difference) >= size

    @property
    def verdict(self) -> str:
        if self.beyond_error is None:
            return "not judged"
        if not self.beyond_error:
            return "could matter, but within error" if self.large_enough else "within error"
        if self.large_enough is None:
            return "higher" if self.difference > 0 else "lower"
        return ("better" if self.difference > 0 else "worse") if self.large_enough else "too small to matter"

    @property
    def text(self) -> str:
        """The difference with its sign, to the decimals of the values."""
        decimals = len(rounded(self.after, CATALOGUE[self.name].unit).partition(".")[2])
        shown = with_decimals(self.difference, decimals)
        return f"+{shown}" if self.difference > 0 and shown.strip("0.") else shown


def default_error(name: str, method: Method = "fit") -> float | None:
    """The smallest detectable change of a feature from video, until a lab has repeats of its own."""
    error: float | None = reference_data()[method].get("errors", {}).get(side_and_stem(name)[1])
    return error


@dataclass(frozen=True)
class Occasion:
    """A visit or recording to measure change from. `tracker` is None where it is not known."""

    title: str
    values: Mapping[str, FeatureValue]
    tracker: str | None
    poor: bool = False


def changes_since(
    earlier: Occasion,
    analysis: Analysis,
    own_errors: Mapping[str, float | None] | None = None,
    basis: str = "",
) -> tuple[dict[str, Change], str]:
    """The changes, and a note on how they are judged. A lab's `own_errors`, from `basis`, come first."""
    if earlier.poor or analysis.quality.verdict == "poor":
        return changes(earlier.values, analysis.values, {}), "No change is judged: a recording is poor."
    if earlier.tracker not in (None, tracker_of(analysis)):
        note = "No change is judged: the two were tracked in different ways, which shifts the values."
        return changes(earlier.values, analysis.values, {}), note
    own = {name: error for name, error in (own_errors or {}).items() if error is not None}
    default = {name: default_error(name, method_of(analysis)) for name in analysis.values}
    unknown = "The measurement error of this kind of recording is not known."
    source = basis if own else DEFAULT_ERROR_BASIS if any(default.values()) else unknown
    errors, note = default | own, f"{source} {MEANINGFUL_BASIS}"
    if _hidden_sides(earlier.values) != _hidden_sides(analysis.values):
        errors = {name: error for name, error in errors.items() if not name.startswith(SIDES)}
        note += " Single legs are not judged: the camera saw them from different sides in the two."
    return changes(earlier.values, analysis.values, errors), note


def _hidden_sides(values: Mapping[str, FeatureValue]) -> set[str]:
    """The side that faced away throughout. Stored values tell it by the one arm whose swing is missing."""
    swings = {side: values.get(f"{side}_arm_swing_deg") for side in SIDES}
    missing: set[str] = {side for side, swing in swings.items() if swing is None or swing.value is None}
    return missing if len(missing) == 1 else set()


def tracker_of(analysis: Analysis) -> str | None:
    """What found the body's points; None for an input that has none."""
    sources = [recording.source for recording in analysis.recordings]
    return ";".join(sorted({source.made_by for source in sources if isinstance(source, Tracking)})) or None


def changes(
    before: Mapping[str, FeatureValue], after: Mapping[str, FeatureValue], errors: Mapping[str, float | None]
) -> dict[str, Change]:
    """Of each feature that both have. One that is limited by tracking is not judged."""
    found = {}
    for name, now in after.items():
        then = before.get(name)
        if then and then.value is not None and now.value is not None:
            limited = "limited" in (then.tier, now.tier)
            found[name] = Change(name, then.value, now.value, None if limited else errors.get(name))
    return found


def axis_range(name: str, values: Iterable[float | None] = ()) -> tuple[float, float]:
    """An axis on which a change looks as large as it is. It grows only for values that it would cut off.

    A feature without a scale of its own is drawn from zero.
    """
    known = [value for value in values if value is not None and isfinite(value)]
    fixed = next((ends for ending, ends in _AXES.items() if name.endswith(ending)), None)
    low, high = fixed or (0.0, 0.0)
    lowest, highest = min([low, *known]), max([high, *known])
    margin = (0.05 if fixed else 0.25) * (highest - lowest)
    low, high = (lowest - margin if lowest < low else low), (highest + margin if highest > high else high)
    return (low, high) if high > low else (0.0, 1.0)
