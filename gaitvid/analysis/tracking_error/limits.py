"""Which measures of variation the tracking error leaves unresolved, and what would help."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import product

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.chaos.centre import centre_height
from gaitvid.analysis.tracking_error.cycle import robust_sd
from gaitvid.analysis.tracking_error.estimate import TrackingError
from gaitvid.core.body import known_mean
from gaitvid.core.features import FeatureValue
from gaitvid.core.filters import moving_mean
from gaitvid.core.types import JOINTS, SIDES, Floats, Side, other_side
from gaitvid.kinematics.timing import PHASES, values_of

# The largest share of error in the observed variation (as SDs) at which a measure is resolved. Exponents
# and dimensions go with the logarithm of the variation, and bear more than the entropies and the rest.
SHARE_FOR_SLOPES, SHARE_FOR_SPREADS, SHARE_FOR_OTHERS = 0.55, 0.5, 0.4
# These count states that come or go with the smallest change, and were a third off at a share of 0.2.
SHARE_FOR_COUNTS = 0.1
# Larger errors come with lost or exchanged legs, which the estimate understates.
LARGEST_ERROR_DEG = 1.0
_COUNTS = tuple(f"*_recurrence_{name}" for name in ("appearance", "c1", "c2", "deviation_frames"))
_SLOPES = ("*_lle", "*_lle_per_stride", "*_cordim", "*_stability_*")
_SPREADS = ("*_cv_percent", "*_sd_s")
# A foot's place errs by this part of the knee's error times the leg's length, and an event by the time
# that the shank takes to turn through as much.
FOOT_FACTOR = 0.6
_CONTACT_ERROR_S = 0.01  # however well a foot is tracked, a picture does not show when it bears weight
_THIGH = 0.5  # leg lengths
_LEVEL_WINDOW_S = 4.0
_LEGS_IN_DOUBT = frozenset(("swapped_share", "overlapping_legs", "overlap_share"))
_MIXED_UP = "The legs may be mixed up in part of the walk, which the estimate of the error cannot see."
_UNKNOWN = "Too few strides are in view to tell the tracking error from the person's own variation."


@dataclass(frozen=True)
class _Source:
    """The features that rest on one kind of variation, and the error's share in that."""

    patterns: tuple[str, ...]
    subject: str
    share: float
    degrees: float = 0.0


def limited_by_tracking(
    values: Mapping[str, FeatureValue], error: TrackingError, remark_codes: Iterable[str] = ()
) -> dict[str, FeatureValue]:
    """Those of the values that are limited, marked so."""
    sources, advice, marked = list(_sources(error)), _advice(error), {}
    mixed_up = not _LEGS_IN_DOUBT.isdisjoint(remark_codes)
    for name, item in values.items():
        if item.value is None or not _measures_variation(name, item):
            continue
        own = [source for source in sources if _matches(name, source.patterns)]
        bearable = _bearable_share(name)
        too_large = [s for s in own if not s.share <= bearable or s.degrees > LARGEST_ERROR_DEG]
        worst = max(too_large, key=lambda source: np.nan_to_num(source.share), default=None)
        if worst is not None or (own and mixed_up):
            finding = _MIXED_UP if worst is None else _finding(worst)
            marked[name] = replace(item, tier="limited", limit=f"{finding} {advice}")
    return marked


def _measures_variation(name: str, item: FeatureValue) -> bool:
    return CATALOGUE[name].describes_gait and (item.tier is not None or _matches(name, _SPREADS))


def _matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _bearable_share(name: str) -> float:
    if _matches(name, _SPREADS):
        return SHARE_FOR_SPREADS
    if _matches(name, _COUNTS):
        return SHARE_FOR_COUNTS
    of_joint = name.split("_")[1] in JOINTS
    return SHARE_FOR_SLOPES if of_joint and _matches(name, _SLOPES) else SHARE_FOR_OTHERS


def _sources(error: TrackingError) -> Iterator[_Source]:
    for side, joint in product(SIDES, (*JOINTS, "shoulder")):
        name, subject = f"{side}_{joint}", f"the {side} {joint} angle"
        degrees = error.angles[name].total if name in error.angles else 0.0
        yield _Source(_made_from(side, joint), subject, error.share(name), degrees)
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


def _foot_errors(error: TrackingError, side: Side) -> tuple[float, float]:
    """The SD of the error in one stride's time (seconds) and length (leg lengths)."""
    knee, cycles = error.angles.get(f"{side}_knee"), error.cycles
    degrees = FOOT_FACTOR * knee.scatter if knee else np.nan
    turning = cycles.rms(np.gradient(cycles.mean_cycle(cycles.angle(f"{side}_shank")))) * cycles.walk.rate_hz
    return degrees / max(turning, 1e-9), float(np.radians(degrees))


def _of_strides(error: TrackingError, side: Side) -> Iterator[_Source]:
    (time_s, length), strides = _foot_errors(error, side), error.cycles.walk.used_strides()

    def source(quantity: str, attribute: str, sd: float, *others: str) -> _Source:
        share = sd / _usual_spread(values_of(strides, attribute, side))
        return _Source((f"{side}_{quantity}_*", *others), f"the {side} {quantity.replace('_', ' ')}", share)

    for phase in PHASES:
        sd_s = time_s if phase in ("stride", "step") else float(np.hypot(time_s, _CONTACT_ERROR_S))
        yield source(f"{phase}_time", f"{phase}_time_s", sd_s, f"{side}_recurrence_{phase}_sd_s")
    for quantity in ("stride_length", "step_length"):
        yield source(quantity, quantity, length)


def _usual_spread(values: Floats) -> float:
    """The SD without stray values: one mistimed stride must not make the error look small."""
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return np.nan
    return max(float(min(known.std(ddof=1), robust_sd(known - np.median(known)))), 1e-9)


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
    amount = f" ({source.degrees:.1f}°)" if source.degrees else ""
    return f"The tracking error{amount} is {size} the stride-to-stride variation of {source.subject}."


def _advice(error: TrackingError) -> str:
    passes = error.cycles.walk.passes
    helps = ["shorts or close-fitting leggings, best with a pattern or bands of tape"]
    if any(pass_.moving_camera for pass_ in passes):
        helps.insert(0, "a camera on a tripod")
    elif error.fitted < 0.5:
        helps.insert(0, "tracking the video with the body fit, from a tripod")
    if not all(pass_.treadmill for pass_ in passes):
        helps += ["a longer lens from further away", "a treadmill"]
    return f"What would help: {'; '.join(helps)}."
