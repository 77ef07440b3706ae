"""Chain codes, recurrence structure, spectra and stride-series measures of a walk."""

from itertools import groupby

import numpy as np

from gaitvid.analysis.catalogue.complexity import ANGLE_PLANES
from gaitvid.analysis.complexity.recurrence import measure_recurrence
from gaitvid.analysis.complexity.result import (
    ComplexityResult,
    Support,
    measure_chain,
    measure_spectrum,
    merged,
    words,
)
from gaitvid.analysis.complexity.settings import ComplexitySettings
from gaitvid.analysis.complexity.strides import consecutive_strides, measure_stride_series, stride_times
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import JOINTS, SIDES, Floats, Side
from gaitvid.dynamics.chaos.embedding import differential_embedding
from gaitvid.dynamics.complexity.spectrum import MAX_FPE_ORDER
from gaitvid.kinematics.walk import Stride, Walk

__all__ = ["ComplexityResult", "measure_complexity"]

_MIN_SAMPLES, _MIN_STRIDES, _ADEQUATE_STRIDES = 200, 4, 25
_WINDOW_OVERLAPS = 10
_PHASE_AXES = ("Angle (SD)", "Velocity (SD)", "Acceleration (SD)")


def measure_complexity(walk: Walk, settings: Settings, far_arm_hidden: bool = True) -> ComplexityResult:
    """Every feature of `catalogue.complexity.WALK_SPECS`; one that the walk cannot support has a reason.

    `far_arm_hidden` says that a single camera saw the walk, so the far arm's points are only guesses.
    """
    chosen = settings.complexity
    parts = [_angle_plane(walk, name, angles, chosen) for name, angles in ANGLE_PLANES.items()]
    for side in SIDES:
        parts += [_phase_space(walk, f"{side}_{joint}", settings) for joint in JOINTS]
        parts += [_angle_spectrum(walk, f"{side}_{joint}", chosen) for joint in JOINTS]
        series = [stride_times(run) for run in _runs_by_pass(walk, side)]
        unbroken = [stride_times(run) for run in consecutive_strides(walk, side)]
        parts.append(measure_stride_series(f"{side}_stride_time", series, unbroken, chosen))
    return merged([*parts, measure_recurrence(walk, chosen, far_arm_hidden)])


def _runs_by_pass(walk: Walk, side: Side) -> list[list[Stride]]:
    return [list(run) for _, run in groupby(walk.used_strides(side), lambda stride: stride.pass_number)]


def _angle_plane(
    walk: Walk, name: str, angles: tuple[str, str], settings: ComplexitySettings
) -> ComplexityResult:
    path = [
        np.column_stack([pass_.angles[angle][run] for angle in angles])
        for pass_, run in walk.stretches(*angles)
    ]
    axes = tuple(f"{words(angle).capitalize()} (degrees)" for angle in angles)
    return measure_chain(name, path, axes, settings.angle_cell_deg, settings, _support(walk, path, angles))


def _phase_space(walk: Walk, angle: str, settings: Settings) -> ComplexityResult:
    segments = walk.segments(angle)
    support = _support(walk, segments, (angle,))
    path = differential_embedding(segments, settings.chaos.derivative_window(walk.rate_hz))
    chosen = settings.complexity
    return measure_chain(f"{angle}_differential", path, _PHASE_AXES, chosen.phase_cell_sd, chosen, support)


def _angle_spectrum(walk: Walk, angle: str, settings: ComplexitySettings) -> ComplexityResult:
    """Windows of one length give every walk the same resolution.

    Whole passes would tie the peaks' width to the walkway, and on a treadmill make them narrower than
    the spacing of the 513 frequencies, so that their heights were a matter of chance.
    """
    segments = walk.segments(angle)
    support = _support(walk, segments, (angle,))
    lags = MAX_FPE_ORDER if settings.spectrum_order_by_fpe else settings.spectrum_order
    size = max(round(settings.angle_spectrum_window_s * walk.rate_hz), lags + 1)
    hop = max(1, size // _WINDOW_OVERLAPS)
    windows = [
        segment[start : start + size]
        for segment in segments
        for start in range(0, len(segment) - size + 1, hop)
    ]
    if (
        not support.reason
        and sum(len(segment) for segment in segments if len(segment) >= size) < _MIN_SAMPLES
    ):
        support = Support(
            reason=f"Needs {_MIN_SAMPLES} samples in passes of {size / walk.rate_hz:.1f} s or more."
        )
    return measure_spectrum(angle, windows, walk.rate_hz, settings, support)


def _support(walk: Walk, segments: list[Floats], angles: tuple[str, ...]) -> Support:
    """Judge the data by the gait cycles that the segments hold, counted in the walk's mean stride time."""
    samples, strides = sum(map(len, segments)), walk.used_strides()
    what = " and ".join(f"the {words(angle)}" for angle in angles)
    if not samples:
        return Support(reason=f"The recording has no steady walking that shows {what}.")
    if not strides:
        return Support(reason="No complete stride was found. Film a longer stretch of straight walking.")
    cycles = samples / walk.rate_hz / float(np.mean([stride.stride_time_s for stride in strides]))
    if samples < _MIN_SAMPLES or cycles < _MIN_STRIDES:
        return Support(
            reason=f"Too little walking shows {what}: {int(cycles)} strides and {samples} samples, where "
            f"{_MIN_STRIDES} and {_MIN_SAMPLES} are needed."
        )
    return Support(tier="adequate" if cycles >= _ADEQUATE_STRIDES else "exploratory")
