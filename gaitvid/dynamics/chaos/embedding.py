"""Phase spaces of a signal, their nearest neighbours, and the delay and dimension that unfold it."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, special
from scipy.spatial import cKDTree

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.measure import (
    MIN_STATES,
    ROUNDING,
    Curve,
    Measure,
    NoValueError,
    Segments,
    States,
    gives_reason,
    once_each,
    require_positive,
    signal_segments,
    signal_states,
    thinned,
)

# States closer than this, in SDs, are one state seen twice.
SAME_STATE = 1e-9
_CANDIDATES_AT_ONCE = 1 << 19
# Its multiples spread evenly over 0 to 1 and lock on to no cycle.
_GOLDEN_RATIO = (1 + 5**0.5) / 2

_GRID = 48
# The kernel's SD in SDs of the signal; Silverman's rule gives this for a few thousand samples.
_BANDWIDTH = 0.25
_MOST_SAMPLES = 20_000
_MOST_REFERENCES = 2_000


def nearest_pairs(points: Floats, clock: Ints, references: Ints, theiler: int, count: float = 1) -> Ints:
    """Rows of (reference, neighbour): the `count` nearest points more than `theiler` apart on the clock.

    A `count` of 2.25 gives every fourth reference three neighbours and the others two.
    Exact repeats of a state are no neighbours, since a distance of zero has no logarithm and no ratio.
    """
    distinct = _distinct(points)
    tree = cKDTree(points[distinct], balanced_tree=False, compact_nodes=False)
    found = [np.empty((0, 2), dtype=np.int64)]
    # Asking for all that the window could exclude is slow, and few points need it: ask again for those.
    asked = int(1.5 * count) + 2
    while len(references):
        asked = min(asked, tree.n)
        unfinished = []
        for batch in np.array_split(references, 1 + len(references) * asked // _CANDIDATES_AT_ONCE):
            distances, indices = (a.reshape(len(batch), asked) for a in tree.query(points[batch], asked))
            candidates = distinct[indices]
            allowed = (np.abs(clock[candidates] - clock[batch, None]) > theiler) & (distances > SAME_STATE)
            rank = allowed.cumsum(axis=1)
            wanted = np.floor(count + batch * _GOLDEN_RATIO % 1)
            finished = (rank[:, -1] >= wanted) | (asked == tree.n)
            rows, columns = np.nonzero(allowed & (rank <= wanted[:, None]) & finished[:, None])
            found.append(np.column_stack((batch[rows], candidates[rows, columns])))
            unfinished.append(batch[~finished])
        references, asked = np.concatenate(unfinished), asked * 3
    return np.concatenate(found)


def _distinct(points: Floats) -> Ints:
    """The index of one copy of each state. Sorting along a skew direction brings the copies together."""
    order = np.argsort(points @ np.exp(np.arange(points.shape[1]) / np.pi))
    gaps = np.diff(points[order], axis=0)
    is_new = np.concatenate(([True], np.einsum("ij,ij->i", gaps, gaps) > SAME_STATE**2))
    return np.minimum.reduceat(order, np.flatnonzero(is_new)).astype(np.int64)


def delay_embedding(signal: Segments, delay: int, dimension: int) -> list[Floats]:
    """Each segment as states (x[i], x[i + delay], ...).

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    delay : int
        In samples.
    dimension : int
        The number of coordinates of a state.

    Returns
    -------
    list of arrays of shape (states, dimension)
        In the signal's unit. A segment shorter than one state gives an empty array, so the result lines up
        with the input.

    References
    ----------
    Takens (1981), Lecture Notes in Mathematics 898, 366.

    Examples
    --------
    >>> delay_embedding([0, 1, 2, 3, 4], delay=2, dimension=2)[0].tolist()
    [[0.0, 2.0], [1.0, 3.0], [2.0, 4.0]]
    """
    require_positive(delay=delay, dimension=dimension)
    span = (dimension - 1) * delay + 1
    return [_windows(part, span)[:, ::delay].copy() for part in signal_segments(signal)]


def differential_embedding(signal: Segments, window: int = 3) -> list[Floats]:
    """Each segment as states (value, velocity, acceleration), of shape (states, 3).

    The derivatives are those of a parabola fitted to `window` samples; 3 gives central differences. The
    `window // 2` samples at each end of a segment have no such fit and give no state. The source leaves
    the axes in their own units; here each is standardised over all segments, or acceleration would swamp
    every distance. An axis that does not vary is zero.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    window : int
        An odd number of samples, from 3.

    Returns
    -------
    list of arrays of shape (states, 3)
        In SDs of each axis.

    References
    ----------
    Gait characterizations in Parkinson's disease (thesis); see the manual's references.

    Examples
    --------
    >>> import numpy as np
    >>> sine = np.sin(np.arange(2000) / 6.1)
    >>> differential_embedding(sine, window=5)[0].shape
    (1996, 3)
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


@gives_reason
def embedding_delay(signal: Segments, max_delay: int = 50) -> Measure:
    """The delay in samples at the first local minimum of average mutual information (Fraser and Swinney).

    Without a minimum, it is where the information falls below 1/e of its value at no delay. The joint
    density is a Gaussian kernel estimate: a plain histogram ripples, and the first ripple is a false
    minimum that moves with the frame rate. The curve is the information in bits.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    max_delay : int
        The longest delay to try, in samples.

    Returns
    -------
    Measure
        The delay in samples; `parameters["rule"]` says which rule gave it.

    References
    ----------
    Fraser and Swinney (1986), Physical Review A 33, 1134.

    Examples
    --------
    A cycle of 40 samples unfolds at a quarter of its length:

    >>> import numpy as np
    >>> wave = np.sin(2 * np.pi * np.arange(4000) / 40) + np.random.default_rng(0).normal(0, 0.3, 4000)
    >>> embedding_delay(wave).value
    10
    """
    require_positive(max_delay=max_delay)
    states = signal_states(signal)
    information = _mutual_information(states, max_delay + 1)
    curve = Curve(
        np.arange(len(information), dtype=float), information, "Delay (samples)", "Mutual information (bits)"
    )
    rules = {
        "first minimum": np.flatnonzero(np.diff(information)[1:] >= 0) + 1,
        "fall to 1/e": np.flatnonzero(information[: max_delay + 1] < information[0] / np.e),
    }
    for rule, delays in rules.items():
        if len(delays):
            return Measure(int(delays[0]), curve=curve, parameters={"rule": rule})
    reason = "The signal changes too slowly for its length: its mutual information gives no delay."
    return Measure(None, reason, curve)


def _mutual_information(states: States, max_delay: int) -> Floats:
    # Far outliers would stretch the grid until the signal fell into a few cells.
    values = np.clip(states.points[:, 0], -4, 4)
    cell_size = (np.ptp(values) + 4 * _BANDWIDTH) / (_GRID - 1)
    cells = np.rint((values - values.min() + 2 * _BANDWIDTH) / cell_size).astype(np.int64)
    blur = ndimage.gaussian_filter1d(np.eye(_GRID), _BANDWIDTH / cell_size, mode="constant")
    chosen = thinned(np.arange(len(cells)), _MOST_SAMPLES)
    ahead = states.ahead[chosen]
    information = []
    for delay in range(max_delay + 1):
        first = chosen[ahead >= delay]
        if len(first) < MIN_STATES:
            break
        counts = np.bincount(cells[first] * _GRID + cells[first + delay], minlength=_GRID**2)
        joint = blur @ counts.reshape(_GRID, _GRID) @ blur.T
        information.append(_bits(joint.sum(axis=0)) + _bits(joint.sum(axis=1)) - _bits(joint))
    return np.array(information)


def _bits(weights: Floats) -> float:
    return float(special.entr(weights / weights.sum()).sum() / np.log(2))


@gives_reason
def embedding_dimension(
    signal: Segments,
    delay: int,
    *,
    theiler: int = 0,
    ratio: float = 10.0,
    farthest: float | None = 2.0,
    false_share: float = 0.1,
    max_dimension: int = 8,
    pool: int | None = None,
) -> Measure:
    """The smallest dimension with under `false_share` of false nearest neighbours (Kennel et al.).

    A neighbour, more than `theiler` samples away in time, is false if the next coordinate adds over `ratio`
    times its distance. It is also false if it then lies over `farthest` SDs away. Without this second
    test (None), plain noise seems to unfold in four dimensions.
    More data gives closer neighbours and so more false ones. With `pool`, neighbours come from successive
    parts of at most that many states, and the answer no longer grows with the length.
    The curve is the percentage of false neighbours, up to one dimension beyond the answer.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    delay : int
        In samples.
    theiler : int
        States up to this many samples apart in time are never paired.
    ratio, farthest : float
        The two tests of a false neighbour: a factor, and a distance in SDs.
    false_share : float
        From 0 to 1.
    max_dimension : int
        The highest dimension to try.
    pool : int, optional
        The most states among which neighbours are sought.

    Returns
    -------
    Measure
        The dimension, a whole number.

    References
    ----------
    Kennel, Brown and Abarbanel (1992), Physical Review A 45, 3403.

    Examples
    --------
    A sine is a loop in the plane:

    >>> import numpy as np
    >>> sine = np.sin(np.arange(2000) / 6.1)
    >>> embedding_dimension(sine, delay=10, theiler=20).value
    2
    """
    require_positive(
        delay=delay, ratio=ratio, false_share=false_share, max_dimension=max_dimension, pool=pool
    )
    states = signal_states(signal)
    shares: list[float] = []
    for dimension in range(1, max_dimension + 1):
        starts = states.starts(dimension * delay)
        if len(starts) < MIN_STATES or (len(shares) > 1 and shares[-2] < false_share):
            break
        parts = np.array_split(starts, math.ceil(len(starts) / max(pool or len(starts), 2 * MIN_STATES)))
        gaps = np.concatenate([_gaps(states, part, delay, dimension, theiler, len(parts)) for part in parts])
        shares.append(_false_share(gaps, ratio, farthest or np.inf))
    if not shares:
        raise NoValueError("The unbroken stretches are too short to find an embedding dimension.")
    curve = Curve(
        np.arange(1.0, len(shares) + 1), 100 * np.array(shares), "Dimension", "False neighbours (%)"
    )
    unfolded = np.flatnonzero(np.array(shares) < false_share)
    if not len(unfolded):
        reason = f"False neighbours stay above {100 * false_share:g} % up to dimension {len(shares)}."
        return Measure(None, f"{reason} The signal is too noisy or too short to unfold.", curve)
    parameters: dict[str, float | int | str] = {"delay_samples": delay, "false_share": shares[unfolded[0]]}
    return Measure(int(unfolded[0]) + 1, curve=curve, parameters=parameters)


def _gaps(states: States, starts: Ints, delay: int, dimension: int, theiler: int, parts: int) -> Floats:
    """The differences between nearest neighbours in `dimension` coordinates, and in the next one."""
    extended = states.points[starts[:, None] + delay * np.arange(dimension + 1), 0]
    references = thinned(np.arange(len(starts)), math.ceil(_MOST_REFERENCES / parts))
    pairs = nearest_pairs(extended[:, :-1], states.clock[starts], references, theiler)
    return extended[pairs[:, 0]] - extended[pairs[:, 1]]


def _false_share(gaps: Floats, ratio: float, farthest: float) -> float:
    if not len(gaps):
        raise NoValueError("The signal is too short: no state has a neighbour from another time.")
    before, after = np.linalg.norm(gaps[:, :-1], axis=1), np.linalg.norm(gaps, axis=1)
    return float(np.mean((np.abs(gaps[:, -1]) > ratio * before) | (after > farthest)))
