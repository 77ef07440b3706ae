"""The delay and the dimension that unfold a signal."""

import math

import numpy as np
from scipy import ndimage, special

from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.measure import Curve, Measure
from gaitvid.dynamics.neighbours import nearest_pairs
from gaitvid.dynamics.states import (
    MIN_STATES,
    NoValueError,
    Segments,
    States,
    gives_reason,
    require_positive,
    signal_states,
    thinned,
)

_GRID = 48
# The kernel's SD in SDs of the signal; Silverman's rule gives this for a few thousand samples.
_BANDWIDTH = 0.25
_MOST_SAMPLES = 20_000
_MOST_REFERENCES = 2_000


@gives_reason
def embedding_delay(signal: Segments, max_delay: int = 50) -> Measure:
    """The delay in samples at the first local minimum of average mutual information (Fraser and Swinney).

    Without a minimum, it is where the information falls below 1/e of its value at no delay. The joint
    density is a Gaussian kernel estimate: a plain histogram ripples, and the first ripple is a false
    minimum that moves with the frame rate. The curve is the information in bits.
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
    test (None, as in the thesis), plain noise seems to unfold in four dimensions.
    More data gives closer neighbours and so more false ones. With `pool`, neighbours come from successive
    parts of at most that many states, and the answer no longer grows with the length.
    The curve is the percentage of false neighbours, up to one dimension beyond the answer.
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
