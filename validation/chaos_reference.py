"""The estimators straight from their definitions, slow and on unbroken data, to check the fast ones by."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import cdist

from gaitvid.core.types import Floats


def textbook_apen(states: Floats, m: int, tolerance: float) -> float:
    """Pincus 1991, on (samples,) or (samples, axes)."""

    def phi(length: int) -> float:
        templates = np.array([states[i : i + length].ravel() for i in range(len(states) - length + 1)])
        return float(np.log((cdist(templates, templates, "chebyshev") <= tolerance).mean(axis=1)).mean())

    return phi(m) - phi(m + 1)


def textbook_stability(signal: Floats, strikes: Floats) -> tuple[float, float]:
    """The short- and long-term exponents per stride: every state, one neighbour, every step."""
    times = np.linspace(strikes[0], strikes[-1], 100 * (len(strikes) - 1), endpoint=False)
    states = sliding_window_view(CubicSpline(np.arange(len(signal)), signal)(times), 41)[:, ::10]
    sums, counts = np.zeros((2, 1001))
    for now, state in enumerate(states):
        distances = cdist([state], states)[0]
        distances[max(0, now - 50) : now + 51] = np.inf
        other = int(distances.argmin())
        steps = min(1001, len(states) - max(now, other))
        sums[:steps] += np.log(
            np.linalg.norm(states[now : now + steps] - states[other : other + steps], axis=1)
        )
        counts[:steps] += 1
    curve, strides = sums / counts, np.arange(1001) / 100
    return np.polyfit(strides[:50], curve[:50], 1)[0], np.polyfit(strides[400:], curve[400:], 1)[0]
