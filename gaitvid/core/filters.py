"""Resampling and smoothing of signals with gaps. No filter reaches across a gap."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import interpolate, ndimage, signal

from gaitvid.core.body import frame_interval_s, known_median
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats

_ANTI_ALIAS_SHARE = 0.4  # of the new rate, so a little below its Nyquist frequency
_ROUNDING_S = 1e-6


def time_grid(start_s: float, end_s: float, rate_hz: float) -> Floats:
    """The multiples of the sampling interval from start to end."""
    first, last = np.ceil((start_s - _ROUNDING_S) * rate_hz), np.floor((end_s + _ROUNDING_S) * rate_hz)
    return np.arange(first, last + 1) / rate_hz + 0.0  # never -0.0


def resample(time_s: Floats, values: Floats, grid_s: Floats, max_gap_s: float) -> Floats:
    """Values at the times of an even grid, by cubic spline, low-passed first when the rate goes down.

    Unknown values, and a jump in time that leaves out more than `max_gap_s`, stay unknown.
    """
    result = np.full((len(grid_s), *values.shape[1:]), np.nan)
    for run in _unbroken_runs(time_s, _known_rows(values), max_gap_s):
        times, known = _anti_aliased(time_s[run], values[run], frame_interval_s(grid_s))
        first, stop = np.searchsorted(grid_s, [times[0] - _ROUNDING_S, times[-1] + _ROUNDING_S])
        result[first:stop] = interpolate.CubicSpline(times, known)(grid_s[first:stop])
    return result


def _known_rows(values: Floats) -> Bools:
    return np.isfinite(values).all(axis=tuple(range(1, values.ndim)))


def _unbroken_runs(time_s: Floats, known: Bools, max_gap_s: float) -> list[slice]:
    longest_s = max_gap_s + 1.5 * frame_interval_s(time_s)
    linked = known[:-1] & known[1:] & (np.diff(time_s) <= longest_s)
    return [slice(run.start, run.stop + 1) for run in true_runs(linked)]


def _anti_aliased(time_s: Floats, values: Floats, new_interval_s: float) -> tuple[Floats, Floats]:
    """Evenly spaced and low-passed if the rate goes down.

    Uneven frames are joined by straight lines, since a spline overshoots between frames that are very close.
    """
    interval_s, steps_s = frame_interval_s(time_s), np.diff(time_s)
    going_down = interval_s < 0.95 * new_interval_s
    if not going_down and steps_s.min() > 0.4 * interval_s:
        return time_s, values
    even_s = np.linspace(time_s[0], time_s[-1], round((time_s[-1] - time_s[0]) / interval_s) + 1)
    even = interpolate.make_interp_spline(time_s, values, k=1)(even_s)
    if going_down:
        even = low_pass(even, 1 / interval_s, _ANTI_ALIAS_SHARE / new_interval_s)
    return even_s, even


def _by_run(values: Floats, smooth: Callable[[Floats], Floats], shortest: int = 1) -> Floats:
    result = np.full(values.shape, np.nan)
    for run in true_runs(_known_rows(values)):
        if run.stop - run.start >= shortest:
            result[run] = smooth(values[run])
    return result


# SciPy designs a filter anew in every call, which costs more than filtering a pass. Hence the caches.
@lru_cache(maxsize=32)
def _butterworth(relative_cutoff: float) -> tuple[Floats, Floats, Floats]:
    numerator, denominator = signal.butter(2, relative_cutoff, fs=1.0)
    return numerator, denominator, signal.lfilter_zi(numerator, denominator)


@lru_cache(maxsize=8)
def _savitzky_golay_weights(window: int, order: int) -> Floats:
    """Row n gives the fitted value at sample n of a window."""
    return signal.savgol_filter(np.eye(window), window, order, axis=0)


def low_pass(values: Floats, rate_hz: float, cutoff_hz: float) -> Floats:
    """Second-order Butterworth, run forwards and backwards so that nothing is delayed."""
    numerator, denominator, settled = _butterworth(round(cutoff_hz / rate_hz, 6))

    def smooth(run: Floats) -> Floats:
        pad = min(round(3 * rate_hz / cutoff_hz), len(run) - 1)
        padded = np.concatenate([2 * run[0] - run[pad:0:-1], run, 2 * run[-1] - run[-2 : -pad - 2 : -1]])
        for _ in range(2):
            start = np.multiply.outer(settled, padded[0])
            padded = signal.lfilter(numerator, denominator, padded, 0, start)[0][::-1]
        return padded[pad : pad + len(run)]

    return _by_run(values, smooth)


def savitzky_golay(values: Floats, window: int, order: int) -> Floats:
    """A stretch shorter than the window cannot be smoothed, and becomes unknown."""
    weights, half = _savitzky_golay_weights(window, order), window // 2

    def smooth(run: Floats) -> Floats:
        middle = np.correlate(run, weights[half])
        return np.concatenate([weights[:half] @ run[:window], middle, weights[half + 1 :] @ run[-window:]])

    return _by_run(values, smooth, shortest=window)


def moving_mean(values: Floats, rate_hz: float, window_s: float) -> Floats:
    """The mean of the known values in a centred window; NaN where it holds none."""
    size = round(window_s * rate_hz) // 2 * 2 + 1
    known = np.isfinite(values)
    total = ndimage.uniform_filter1d(np.where(known, values, 0.0), size, mode="constant")
    share = ndimage.uniform_filter1d(known.astype(float), size, mode="constant")
    return total / np.where(share > 0.5 / size, share, np.nan)


def velocity(values: Floats, rate_hz: float) -> Floats:
    return _by_run(values, lambda run: np.gradient(run, axis=0) * rate_hz, shortest=2)


def jitter(values: Floats) -> float:
    """The SD of white noise on a smooth signal, from the robust spread of its fourth differences."""
    gain, median_to_sd = np.sqrt(70), 1.4826
    return median_to_sd * known_median(np.abs(np.diff(values, n=4))) / gain
