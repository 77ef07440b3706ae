"""Measures of a series of stride times, and which of its strides are turns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from gaitvid.analysis.catalogue.complexity import DFA_NAMES, MOMENT_ORDERS
from gaitvid.analysis.complexity.result import (
    ComplexityResult,
    Support,
    feature_of,
    measure_spectrum,
    merged,
    titled,
)
from gaitvid.analysis.complexity.settings import ComplexitySettings
from gaitvid.core.types import Bools, Floats, Side
from gaitvid.dynamics.complexity.regularity import sample_entropy
from gaitvid.dynamics.complexity.scaling import dfa, factorial_moment_slope
from gaitvid.dynamics.complexity.spectrum import resample_intervals
from gaitvid.dynamics.measure import Curve, Measure, missing
from gaitvid.kinematics.walk import Stride, Walk

_MIN_SERIES_STRIDES, _MIN_SPECTRUM_STRIDES = 64, 25
# The passes of a short walkway hold two or three strides, which show nothing of how one follows another.
_SHORTEST_RUN = 8
_ADEQUATE_STRIDES = 256
_NEIGHBOURHOOD_STRIDES = 21
_MAD_TO_SD = 1.4826
# Very even or coarsely timed strides have next to no spread; no turn differs by less than this share.
_SMALLEST_OUTLIER = 0.08


@dataclass(frozen=True, eq=False)
class StrideSeries:
    """Strides in their order, each with the time at which it ends."""

    end_s: Floats
    duration_s: Floats


def stride_times(strides: Sequence[Stride]) -> StrideSeries:
    return StrideSeries(
        np.array([stride.end_s for stride in strides]), np.array([stride.stride_time_s for stride in strides])
    )


def consecutive_strides(walk: Walk, side: Side) -> list[list[Stride]]:
    """The runs of one foot's used strides in which each starts where the last ended."""
    runs: list[list[Stride]] = []
    for stride in walk.used_strides(side):
        if not runs or (runs[-1][-1].pass_number, runs[-1][-1].end_s) != (stride.pass_number, stride.start_s):
            runs.append([])
        runs[-1].append(stride)
    return runs


def usual_durations(duration_s: Floats, outlier_sd: float) -> Bools:
    """Which durations lie within `outlier_sd` robust SDs of the running median, which follows the pace."""
    usual = np.isfinite(duration_s)
    known = duration_s[usual]
    if known.size:
        centre = (
            median_filter(known, _NEIGHBOURHOOD_STRIDES, mode="mirror")
            if known.size > _NEIGHBOURHOOD_STRIDES
            else np.median(known)
        )
        distance = np.abs(known - centre)
        usual[usual] = distance <= np.maximum(
            outlier_sd * _MAD_TO_SD * np.median(distance), _SMALLEST_OUTLIER * centre
        )
    return usual


def measure_stride_series(
    name: str, series: Sequence[StrideSeries], unbroken: Sequence[StrideSeries], settings: ComplexitySettings
) -> ComplexityResult:
    """DFA, factorial moments and sample entropy of `series`, and the spectrum of `unbroken`.

    The first three count in strides, so a left-out stride just closes up. The spectrum counts in seconds,
    and its spline must not bridge a hole.
    """
    durations = [run.duration_s for run in series if len(run.duration_s) >= _SHORTEST_RUN]
    support = _support(sum(map(len, durations)), _MIN_SERIES_STRIDES)
    measures: dict[str, Measure] = {}
    curves: dict[str, Curve] = {}

    def measured(estimate: Callable[..., Measure], *options: int | str) -> Measure:
        return missing(support.reason) if support.reason else estimate(durations, *options)

    for order, key in DFA_NAMES.items():
        measures[key] = measured(dfa, order)
        curves |= titled(name, f"DFA of order {order}", measures[key])
    for q in MOMENT_ORDERS:
        slope = measures[f"moment{q}_slope"] = measured(factorial_moment_slope, q, settings.moment_form)
        measures[f"moment{q}_r2"] = (
            slope if slope.value is None else Measure(float(slope.parameters["r_squared"]))
        )
        curves |= titled(name, f"factorial moments of order {q}", slope)
    measures["sampen"] = measured(sample_entropy)
    values = {f"{name}_{key}": feature_of(measure, support.tier) for key, measure in measures.items()}
    return merged([ComplexityResult(values, curves=curves), _spectrum(name, unbroken, settings)])


def _spectrum(name: str, series: Sequence[StrideSeries], settings: ComplexitySettings) -> ComplexityResult:
    runs = [run for run in series if len(run.duration_s) >= _SHORTEST_RUN]
    support = _support(sum(len(run.duration_s) for run in runs), _MIN_SPECTRUM_STRIDES)
    segments = [resample_intervals(run.end_s, run.duration_s, settings.spectrum_step_s) for run in runs]
    return measure_spectrum(name, segments, 1 / settings.spectrum_step_s, settings, support)


def _support(strides: int, needed: int) -> Support:
    if strides < needed:
        return Support(
            reason=f"Needs {needed} strides of one foot, in runs of {_SHORTEST_RUN} or more without a turn; "
            f"there are {strides}. Use a long corridor or a treadmill."
        )
    return Support(tier="adequate" if strides >= _ADEQUATE_STRIDES else "exploratory")
