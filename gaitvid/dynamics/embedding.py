"""Phase spaces of a signal, and the choice of their delay and dimension."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats
from gaitvid.dynamics.states import ROUNDING, Segments, once_each, require_positive, signal_segments


def delay_embedding(signal: Segments, delay: int, dimension: int) -> list[Floats]:
    """Each segment as states (x[i], x[i + delay], ...), of shape (states, dimension) (Takens).

    A segment shorter than one state gives an empty array, so the result lines up with the input.

    >>> delay_embedding([0, 1, 2, 3, 4], delay=2, dimension=2)[0].tolist()
    [[0.0, 2.0], [1.0, 3.0], [2.0, 4.0]]
    """
    require_positive(delay=delay, dimension=dimension)
    span = (dimension - 1) * delay + 1
    return [_windows(part, span)[:, ::delay].copy() for part in signal_segments(signal)]


def differential_embedding(signal: Segments, window: int = 3) -> list[Floats]:
    """Each segment as states (value, velocity, acceleration), of shape (states, 3).

    The derivatives are those of a parabola fitted to `window` samples; 3 gives central differences. The
    `window // 2` samples at each end of a segment have no such fit and give no state. The thesis leaves
    the axes in their own units; here each is standardised over all segments, or acceleration would swamp
    every distance. An axis that does not vary is zero.
    """
    weights = derivative_weights(window)
    with np.errstate(invalid="ignore"):
        states = [_windows(part, window) @ weights for part in signal_segments(signal)]
    return _standardised(states, ROUNDING * max((np.abs(s).max(initial=0) for s in states), default=0))


def derivative_weights(window: int) -> Floats:
    """The weights (window, 3) that give the middle sample and its two derivatives, per sample."""
    if window < 3 or window % 2 == 0:
        raise UsageError(f"The window of the derivatives must be an odd number from 3, not {window}.")
    offsets = np.arange(window) - window // 2
    parabola = np.linalg.pinv(np.vander(offsets, 3, increasing=True))
    return np.column_stack((offsets == 0, parabola[1], 2 * parabola[2]))


def _standardised(states: list[Floats], negligible: float) -> list[Floats]:
    """Give each axis a mean of 0 and an SD of 1 over all segments; unknown values stay unknown."""
    pooled = np.concatenate(once_each(states)) if states else np.empty((0, 0))
    pooled = pooled[np.isfinite(pooled).all(axis=1)]
    if not len(pooled):
        return states
    magnitude = np.abs(pooled).max() or 1.0
    mean, spread = (pooled / magnitude).mean(axis=0), (pooled / magnitude).std(axis=0)
    divisor = np.where(spread * magnitude > negligible, spread, np.inf)
    with np.errstate(invalid="ignore"):
        return [(part / magnitude - mean) / divisor for part in states]


def _windows(values: Floats, span: int) -> Floats:
    return sliding_window_view(values, span) if len(values) >= span else np.empty((0, span))
