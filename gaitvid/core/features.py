"""A reported number, or the reason that there is none."""

import math
from dataclasses import dataclass
from typing import Literal

Tier = Literal["limited", "exploratory", "adequate"]


@dataclass(frozen=True)
class FeatureValue:
    """Either `value` or `reason` is set. Chaos descriptors also carry an interval, a tier and the noise.

    `interval` is a 95 % confidence interval. `noise` is the SD of the jitter, in the signal's units.
    The tier is "limited" when tracking error may account for much of the value; `limit` then says what
    would help. `uncorrected` is the value before the correction for tracking error, where one was made.
    `surrogate_reason` says why a surrogate test that was asked for gave no p-value.
    """

    value: float | None
    reason: str | None = None
    interval: tuple[float, float] | None = None
    tier: Tier | None = None
    noise: float | None = None
    surrogate_p: float | None = None
    limit: str | None = None
    uncorrected: float | None = None
    surrogate_reason: str | None = None


def unavailable(reason: str) -> FeatureValue:
    return FeatureValue(None, reason)


def value_or(value: float | None, reason: str) -> FeatureValue:
    """The value if it is a finite number, otherwise unavailable for `reason`."""
    if value is None or not math.isfinite(value):
        return unavailable(reason)
    return FeatureValue(float(value))
