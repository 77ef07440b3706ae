"""How long a signal remembers, and whether it repeats."""

import numpy as np
from scipy import fft
from scipy import signal as filters

from gaitvid.core.types import Floats
from gaitvid.dynamics.states import States

# A lag counts while this share of the samples has a partner that far on.
_LEAST_OVERLAP = 0.3
_FEWEST_CYCLES = 4
_LEAST_REPETITION = 0.5


def autocorrelation(states: States) -> Floats:
    """By lag in samples, from products within segments."""
    lags = np.arange(len(states.points) // _FEWEST_CYCLES + 1)
    products, counts = np.zeros((2, len(lags)))
    for part in states.segments():
        size, reach = fft.next_fast_len(2 * len(part)), min(len(part), len(lags))
        products[:reach] += fft.irfft(np.abs(fft.rfft(part[:, 0], size)) ** 2, size)[:reach]
        counts[:reach] += len(part) - lags[:reach]
    kept = counts >= _LEAST_OVERLAP * counts[0]
    return products[kept] / counts[kept]


def memory(correlation: Floats) -> int:
    """The first lag at which the autocorrelation is below 1/e; its length if there is none."""
    return int(np.argmax(np.append(correlation, 0) < 1 / np.e))


def cycle_period(correlation: Floats) -> float | None:
    """The lag, in samples, of the first clear return of the signal; None if it does not repeat.

    A knee or ankle angle half repeats after half a stride, so the peak must be near the highest.
    """
    peaks = filters.find_peaks(correlation, height=_LEAST_REPETITION, prominence=_LEAST_REPETITION)[0]
    if not len(peaks):
        return None
    at = peaks[np.argmax(correlation[peaks] >= 0.7 * correlation[peaks].max())]
    before, top, after = correlation[at - 1 : at + 2]
    return float(at + (after - before) / (2 * (2 * top - before - after) or np.inf))
