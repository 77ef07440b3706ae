"""The spatiotemporal parameters and ranges of motion of a walk."""

import numpy as np

from gaitvid.analysis.mobility_features import NO_POSITIONS, NO_SCALE, mobility_features
from gaitvid.core.body import known_median
from gaitvid.core.features import FeatureValue, unavailable
from gaitvid.core.types import JOINTS, SIDES, Floats, Side
from gaitvid.kinematics.cycles import stride_curve, stride_curves
from gaitvid.kinematics.strides import why_no_strides
from gaitvid.kinematics.timing import asymmetry, mean_of, summarise, timing_features, values_of
from gaitvid.kinematics.walk import Walk

_RUNNING = "This is running; the event method used here times foot contact only in walking."
_ONE_SIDE = (
    "One leg is the far one throughout, which biases its ranges against the other's. Film both directions."
)
_CONTACT_PHASES = ("stance", "swing", "double_support")

Features = dict[str, FeatureValue]


def gait_features(walk: Walk, far_arm_hidden: bool) -> Features:
    """`far_arm_hidden` says that the walk was seen from one side, as by a single camera."""
    features = timing_features(walk.strides)
    if walk.running:
        features |= {
            name: unavailable(_RUNNING) for name in features if any(p in name for p in _CONTACT_PHASES)
        }
    features |= _lengths(walk) | _joint_ranges(walk) | _upper_body(walk, far_arm_hidden)
    if far_arm_hidden and seen_from_one_side(walk):
        features |= {f"{joint}_rom_asymmetry_percent": unavailable(_ONE_SIDE) for joint in JOINTS}
    if cause := why_no_strides(walk):
        features |= {name: unavailable(cause) for name, item in features.items() if item.value is None}
    return features | mobility_features(walk)


def seen_from_one_side(walk: Walk) -> bool:
    both_legs = all(walk.segments(f"{side}_knee") for side in SIDES)
    return both_legs and len({walk.pass_of(stride).near_side for stride in walk.used_strides()}) == 1


def angle_noise_deg(walk: Walk) -> float:
    """The median jitter of the six leg angles; NaN if none is known."""
    names = [f"{side}_{joint}" for side in SIDES for joint in JOINTS]
    return known_median(np.array([walk.noise_deg.get(name, np.nan) for name in names]))


def _lengths(walk: Walk) -> Features:
    used = walk.used_strides()
    strides = np.array([stride.stride_length for stride in used], dtype=float)
    speeds = strides / np.array([stride.stride_time_s for stride in used])
    relative = {
        "stride_length_leg_lengths": mean_of(strides, "stride length"),
        "speed_leg_lengths_per_s": mean_of(speeds, "speed"),
    }
    metres = walk.leg_length_m or 1.0
    features = {
        "speed_m_per_s": mean_of(metres * speeds, "speed"),
        "stride_length_m": mean_of(metres * strides, "stride length"),
    }
    for kind in ("stride", "step"):
        lengths = {side: metres * values_of(used, f"{kind}_length", side) for side in SIDES}
        features |= summarise(f"{kind}_length", "m", lengths, f"{kind} length", used)
    if all(pass_.points is None for pass_ in walk.passes):
        return dict.fromkeys(features | relative, unavailable(NO_POSITIONS))
    if walk.leg_length_m is None:
        features |= {name: unavailable(NO_SCALE) for name in features if name.endswith(("_m", "_m_per_s"))}
    return features | relative


def _joint_ranges(walk: Walk) -> Features:
    features = {}
    for joint in JOINTS:
        for side in SIDES:
            name, label = f"{side}_{joint}", f"{side} {joint} angle throughout"
            curves = stride_curves(walk, side, name)
            features[f"{name}_rom_deg"] = mean_of(np.ptp(curves, axis=1), label)
            features[f"{name}_max_deg"] = mean_of(curves.max(axis=1), label)
            features[f"{name}_min_deg"] = mean_of(curves.min(axis=1), label)
        ranges = (features[f"{side}_{joint}_rom_deg"] for side in SIDES)
        features[f"{joint}_rom_asymmetry_percent"] = asymmetry(*ranges)
    return features


def _upper_body(walk: Walk, far_arm_hidden: bool) -> Features:
    swings = {f"{side}_arm_swing_deg": _arm_swing(walk, side, far_arm_hidden) for side in SIDES}
    leans = np.concatenate([stride_curves(walk, side, "trunk").mean(axis=1) for side in SIDES])
    return swings | {
        "arm_swing_asymmetry_percent": asymmetry(*swings.values()),
        "trunk_lean_deg": mean_of(leans, "trunk lean"),
    }


def _arm_swing(walk: Walk, side: Side, far_arm_hidden: bool) -> FeatureValue:
    """Any stride holds one full swing of each arm, so those of both legs are used."""
    in_view = [
        stride
        for stride in walk.used_strides()
        if not far_arm_hidden or walk.pass_of(stride).near_side == side
    ]
    if walk.used_strides() and not in_view:
        return unavailable(f"The {side} arm is behind the body throughout. Film both directions to get it.")
    curves = [stride_curve(walk, stride, f"{side}_shoulder") for stride in in_view]
    ranges: Floats = np.array([np.ptp(curve) for curve in curves if curve is not None])
    return mean_of(ranges, f"{side} arm swing")
