"""Descriptors without the tracking error, and intervals that allow for it.

The error of a single stride is unknown, but its variance is known. So the strides are drawn towards their
mean cycle until only the walker's own variance is left, and the descriptors are measured again.
"""

from dataclasses import replace

import numpy as np

from gaitvid.analysis.chaos.signals import Signal
from gaitvid.analysis.tracking_error.estimate import TrackingError, facing_difference
from gaitvid.core.features import FeatureValue

# Where the error seems to explain everything, its estimate is too rough to tell how little is left.
_LEAST_KEPT = 0.5
# In SDs of the error. A larger departure, such as a start or a stumble, is the walker's own.
_LARGEST_ERROR = 3.0
# What the correction leaves, at 95 %: a part of the value, for an error as large as the observed variation.
# From validation/tracking_error.py.
ALLOWANCES = {"lle": 0.6, "cordim": 0.4, "apen": 0.9, "sampen": 0.9, "stability": 0.6}


def without_error(signal: Signal, error: TrackingError) -> Signal:
    """The signal with one mean cycle for both ways of facing, and smaller departures from it."""
    cycles, found = error.cycles, error.angles[signal.name]
    values, limit = cycles.angle(signal.name), max(_LARGEST_ERROR * found.scatter, 1e-9)
    kept = float(np.sqrt(max(1 - (found.scatter / max(found.observed, 1e-9)) ** 2, _LEAST_KEPT**2)))
    excess = (1 - kept) * limit * np.tanh(cycles.departures(values) / limit)
    if found.facing:
        difference = facing_difference(cycles, values)
        excess += difference * (found.facing / cycles.rms(difference)) ** 2
    parts = cycles.by_pass(values - np.nan_to_num(excess))
    passes = {
        pass_.number: replace(pass_, angles={signal.name: part})
        for pass_, part in zip(cycles.walk.passes, parts, strict=True)
    }
    stretches = [(passes[pass_.number], run) for pass_, run in signal.stretches]
    return replace(signal, stretches=stretches, white_noise=kept * signal.white_noise)


def allowing_for(
    share: float, name: str, filmed: FeatureValue, corrected: FeatureValue, use_corrected: bool
) -> FeatureValue:
    """One of the two values, with an interval for the true one. `share` is `TrackingError.share`."""
    if filmed.value is None or corrected.value is None:
        return corrected if use_corrected and filmed.value is not None else filmed
    interval = corrected.interval
    if interval is not None:
        allowance = next(part for measure, part in ALLOWANCES.items() if measure in name.split("_"))
        margin = float(np.hypot(interval[1] - corrected.value, allowance * share * corrected.value))
        lowest = -np.inf if "lle" in name or "stability" in name else min(0.0, corrected.value)
        interval = (max(corrected.value - margin, lowest), corrected.value + margin)
    if use_corrected:
        return replace(corrected, interval=interval, uncorrected=filmed.value)
    return replace(
        filmed, interval=interval and (min(interval[0], filmed.value), max(interval[1], filmed.value))
    )
