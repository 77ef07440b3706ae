"""Descriptors without the tracking error, and intervals that allow for it.

The error of a single stride is unknown, but its variance is known. So the strides are drawn towards their
mean cycle until only the walker's own variance is left, and the descriptors are measured again.
"""

from dataclasses import replace

import numpy as np

from gaitvid.analysis.chaos.signals import REMEDY, Signal
from gaitvid.analysis.tracking_error.estimate import TrackingError, facing_difference
from gaitvid.dynamics.measure import Measure, missing

# Where the error seems to explain everything, its estimate is too rough to tell how little is left.
_LEAST_KEPT = 0.5
# In SDs of the error. A larger departure, such as a start or a stumble, is the walker's own.
_LARGEST_ERROR = 3.0
# What the correction leaves, at 95 %: a part of the value, for each root of the error's share.
# From validation/tracking_error.py.
ALLOWANCES = {"lle": 0.5, "cordim": 0.3, "apen": 0.6, "sampen": 0.6}
STRIDES_FOR_EXPONENT = 7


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
    share: float, filmed: dict[str, Measure], corrected: dict[str, Measure], use_corrected: bool
) -> dict[str, Measure]:
    """Either set of measures, with intervals for the true values. `share` is `TrackingError.share`."""
    found = {}
    for name, measure in corrected.items():
        chosen = measure if use_corrected else filmed[name]
        interval = _interval(measure, name.split("_")[-1], share)
        if interval is not None and chosen.value is not None:
            found[name] = replace(
                chosen, interval=(min(interval[0], chosen.value), max(interval[1], chosen.value))
            )
        else:
            found[name] = replace(chosen, interval=None)
    return found


def _interval(corrected: Measure, kind: str, share: float) -> tuple[float, float] | None:
    value = corrected.value
    if value is None or corrected.interval is None:
        return None
    margin = float(np.hypot(corrected.interval[1] - value, ALLOWANCES[kind] * np.sqrt(share) * value))
    return value - margin if kind == "lle" else max(value - margin, 0.0), value + margin


def without_early_exponents(measures: dict[str, Measure], signal: Signal) -> dict[str, Measure]:
    """With so few strides to choose from, the nearest neighbour is far off, and the exponent far too low."""
    if signal.strides >= STRIDES_FOR_EXPONENT:
        return {}
    needs = f"an exponent from video needs {STRIDES_FOR_EXPONENT}"
    reason = f"Too few strides: {int(signal.strides)}, and {needs}. {REMEDY}"
    return {name: missing(reason) for name in measures if name.endswith("lle")}
