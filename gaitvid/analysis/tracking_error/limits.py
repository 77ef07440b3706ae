"""Which measures of variation the tracking error leaves unresolved, and what would help."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import product

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.chaos.centre import centre_height
from gaitvid.analysis.tracking_error.estimate import TrackingError
from gaitvid.core.body import known_mean
from gaitvid.core.features import FeatureValue
from gaitvid.core.filters import moving_mean
from gaitvid.core.types import JOINTS, SIDES, Side, other_side
from gaitvid.kinematics.timing import PHASES, values_of

# The largest share of error in the observed variation (as SDs) at which a measure is resolved. Exponents
# and dimensions go with the logarithm of the variation, and bear more than the entropies and the rest.
SHARE_FOR_SLOPES, SHARE_FOR_SPREADS, SHARE_FOR_OTHERS = 0.55, 0.5, 0.4
_SLOPES = ("*_lle", "*_lle_per_stride", "*_cordim", "*_stability_*")
_SPREADS = ("*_cv_percent", "*_sd_s")
# A foot's place errs by this part of the knee's error times the leg's length, and an event by the time
# that the shank takes to turn through as much.
FOOT_FACTOR = 0.6
_THIGH = 0.5  # leg lengths
_LEVEL_WINDOW_S = 4.0
_UNKNOWN = "Too few strides are in view to tell the tracking error from the person's own variation."


@dataclass(frozen=True)
class _Source:
    """The features that rest on one kind of variation, and the error's share in that."""

    patterns: tuple[str, ...]
    subject: str
    share: float


def limited_by_tracking(values: Mapping[str, FeatureValue], error: TrackingError) -> dict[str, FeatureValue]:
    """Those of the values that are limited, marked so."""
    sources, advice, marked = list(_sources(error)), _advice(error), {}
    for name, item in values.items():
        if item.value is None or not _measures_variation(name, item):
            continue
        own = [source for source in sources if _matches(name, source.patterns)]
        worst = max(own, key=lambda source: np.nan_to_num(source.share, nan=np.inf), default=None)
        if worst is not None and not worst.share <= _bearable_share(name):
            marked[name] = replace(item, tier="limited", limit=f"{_finding(worst)} {advice}")
    return marked


def _measures_variation(name: str, item: FeatureValue) -> bool:
    return CATALOGUE[name].describes_gait and (item.tier is not None or _matches(name, _SPREADS))


def _matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _bearable_share(name: str) -> float:
    if _matches(name, _SPREADS):
        return SHARE_FOR_SPREADS
    corrected = name.split("_")[1] in JOINTS
    return SHARE_FOR_SLOPES if corrected and _matches(name, _SLOPES) else SHARE_FOR_OTHERS


def _sources(error: TrackingError) -> Iterator[_Source]:
    for side, joint in product(SIDES, (*JOINTS, "shoulder")):
        subject = f"the {side} {joint} angle"
        yield _Source(_made_from(side, joint), subject, error.share(f"{side}_{joint}"))
    for side in SIDES:
        yield from _of_strides(error, side)
    yield _Source(("com_*",), "the height of the centre of mass", _share_in_height(error))


def _made_from(side: Side, joint: str) -> tuple[str, ...]:
    """The arm's mean phase and its range are means over strides, which the error leaves alone."""
    coordination = ("lle", "cordim", "apen", "phase_sd_deg")
    whole = ("limbs_recurrence_*", "body_recurrence_*")
    if joint == "shoulder":
        with_leg = (f"{side}_arm_leg_{ending}" for ending in coordination)
        return (*with_leg, f"{side}_arm_recurrence_*", "arms_recurrence_*", *whole)
    if joint == "ankle":
        return (f"{side}_ankle_*",)
    own = (f"{side}_{joint}_*", f"{side}_hip_knee_*", f"{side}_leg_recurrence_*", "legs_recurrence_*", *whole)
    with_arm = (f"{other_side(side)}_arm_leg_{ending}" for ending in coordination)
    return (*own, "knees_*") if joint == "knee" else (*own, *with_arm)


def foot_errors(error: TrackingError, side: Side) -> dict[str, float]:
    """The SD of the error in one stride's `time` (seconds) and `length` (leg lengths)."""
    knee, cycles = error.angles.get(f"{side}_knee"), error.cycles
    degrees = FOOT_FACTOR * knee.scatter if knee else np.nan
    turning = cycles.rms(np.gradient(cycles.mean_cycle(cycles.angle(f"{side}_shank")))) * cycles.walk.rate_hz
    return {"time": degrees / max(turning, 1e-9), "length": float(np.radians(degrees))}


def _of_strides(error: TrackingError, side: Side) -> Iterator[_Source]:
    errors, strides = foot_errors(error, side), error.cycles.walk.used_strides()
    for part, kind in (*product(PHASES, ["time"]), *product(("stride", "step"), ["length"])):
        values = values_of(strides, f"{part}_time_s" if kind == "time" else f"{part}_length", side)
        known = values[np.isfinite(values)]
        spread = float(known.std(ddof=1)) if len(known) > 1 else np.nan
        patterns = (
            f"{side}_{part}_{kind}_*",
            *([f"{side}_recurrence_{part}_sd_s"] if kind == "time" else []),
        )
        subject = f"the {side} {part.replace('_', ' ')} {kind}"
        yield _Source(patterns, subject, errors[kind] / max(spread, 1e-9))


def _share_in_height(error: TrackingError) -> float:
    """The hips err in height by about as much as the thighs' ends do across them."""
    cycles = error.cycles
    heights = [
        pass_.time_s * np.nan if pass_.points is None else centre_height(pass_.points)
        for pass_ in cycles.walk.passes
    ]
    level = [height - moving_mean(height, cycles.walk.rate_hz, _LEVEL_WINDOW_S) for height in heights]
    hips = known_mean(np.array([error.of_legs.get(f"{side}_hip", np.nan) for side in SIDES]))
    return _THIGH * float(np.radians(hips)) / max(cycles.spread(np.concatenate(level)), 1e-9)


def _finding(source: _Source) -> str:
    if np.isnan(source.share):
        return _UNKNOWN
    size = "about as large as" if source.share > 0.9 else f"about {10 * round(10 * source.share)} % of"
    return f"The tracking error is {size} the stride-to-stride variation of {source.subject}."


def _advice(error: TrackingError) -> str:
    passes = error.cycles.walk.passes
    helps = ["close-fitting or patterned clothes, or bands of tape round thigh and shank"]
    if any(pass_.moving_camera for pass_ in passes):
        helps.insert(0, "a camera on a tripod")
    elif error.fitted < 0.5:
        helps.insert(0, "tracking the video with the body fit")
    if not all(pass_.treadmill for pass_ in passes):
        helps += ["a longer lens from further away", "a treadmill"]
    return f"What would help: {'; '.join(helps)}."
