"""Cadence, and the times of the gait cycle with their variability and asymmetry."""

from collections.abc import Sequence

import numpy as np

from gaitvid.core.features import FeatureValue, unavailable
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.kinematics.walk import Stride

PHASES = ("stride", "step", "stance", "swing", "double_support")
MIN_STRIDES_FOR_VARIABILITY = 4
NO_STRIDE = "No complete stride was found. Film a longer stretch of straight walking."


def timing_features(strides: Sequence[Stride]) -> dict[str, FeatureValue]:
    """The means over the used strides. A side's step is the one that ends on that foot."""
    used = [stride for stride in strides if stride.used]
    features = {"stride_count": FeatureValue(float(len(used))), "cadence_steps_per_min": _cadence(used)}
    for side in SIDES:
        features[f"{side}_stride_count"] = FeatureValue(float(sum(stride.side == side for stride in used)))
    for phase in PHASES:
        times = {side: values_of(used, f"{phase}_time_s", side) for side in SIDES}
        features |= summarise(f"{phase}_time", "s", times, f"{phase.replace('_', ' ')} time", used)
    for phase in ("stance", "swing", "double_support"):
        for side in SIDES:
            shares = 100 * values_of(used, f"{phase}_time_s", side) / values_of(used, "stride_time_s", side)
            features[f"{side}_{phase}_percent"] = mean_of(shares, f"{side} {phase.replace('_', ' ')} time")
    return features


def values_of(strides: Sequence[Stride], attribute: str, side: str) -> Floats:
    """One quantity of one side's strides; NaN where a stride lacks it."""
    return np.array([getattr(stride, attribute) for stride in strides if stride.side == side], dtype=float)


def _cadence(used: list[Stride]) -> FeatureValue:
    if not used:
        return unavailable(NO_STRIDE)
    return FeatureValue(120 / float(np.mean([stride.stride_time_s for stride in used])))


def summarise(
    name: str, unit: str, values: dict[Side, Floats], label: str, strides: Sequence[Stride] | None = None
) -> dict[str, FeatureValue]:
    """Each side's mean and coefficient of variation, and the asymmetry of the two means.

    Given the `strides` that the values are of, the variation is that within passes.
    """
    features = {}
    for side, of_side in values.items():
        features[f"{side}_{name}_{unit}"] = mean_of(of_side, f"{side} {label}")
        passes = np.ones(len(of_side)) if strides is None else values_of(strides, "pass_number", side)
        features[f"{side}_{name}_cv_percent"] = _variability(of_side, passes, f"{side} {label}")
    features[f"{name}_asymmetry_percent"] = asymmetry(*(features[f"{side}_{name}_{unit}"] for side in SIDES))
    return features


def mean_of(values: Floats, label: str) -> FeatureValue:
    known = values[np.isfinite(values)]
    if not known.size:
        return unavailable(f"No complete, usable stride gives the {label}.")
    return FeatureValue(float(known.mean()))


def _variability(values: Floats, passes: Floats, label: str) -> FeatureValue:
    """Each value is set against its own pass's mean, so a change of pace between passes does not count."""
    known = np.isfinite(values)
    groups = [values[known & (passes == number)] for number in np.unique(passes[known])]
    groups = [group for group in groups if len(group) > 1]
    count = sum(len(group) for group in groups)
    if count < MIN_STRIDES_FOR_VARIABILITY:
        return unavailable(
            f"Variability needs {MIN_STRIDES_FOR_VARIABILITY} strides or more, at least two a pass; {count} "
            f"give the {label}."
        )
    if any(group.mean() <= 0 for group in groups):
        return unavailable(f"The mean {label} is not positive, so its relative variability is undefined.")
    squares = sum(np.sum((group / group.mean() - 1) ** 2) for group in groups)
    return FeatureValue(float(100 * np.sqrt(squares / (count - len(groups)))))


def asymmetry(left: FeatureValue, right: FeatureValue) -> FeatureValue:
    """The difference between the sides as a percentage of their mean, without its sign."""
    if left.value is None or right.value is None:
        return unavailable(left.reason or right.reason or "Both sides are needed.")
    if left.value + right.value <= 0:
        return unavailable("The mean of the two sides is not positive.")
    return FeatureValue(200 * abs(left.value - right.value) / (left.value + right.value))
