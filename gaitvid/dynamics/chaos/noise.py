"""Telling dynamics from noise: a signal's jitter, and cycle-shuffled surrogates (Theiler 1995).

They keep each cycle's shape and jitter, and lose whatever carries over from one cycle to the next.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import interpolate, ndimage, special
from scipy import signal as filters

from gaitvid.core.types import Floats
from gaitvid.dynamics.measure import (
    MIN_STATES,
    Measure,
    NoValueError,
    Segments,
    gives_reason,
    require_positive,
    signal_segments,
    signal_states,
)

# Fewer cycles have too few orders to rank a value among.
_FEWEST_CYCLES = 6
_LENGTH_TOLERANCE = 0.3


@gives_reason
def noise_level(signal: Segments, frequency: float = 0.375) -> Measure:
    """The SD of the white noise that is as strong as the signal at `frequency` (cycles a sample).

    The frequency has to lie above the motion and below any filter that the signal has passed. The signal
    goes through a short band-pass filter, and the median of the result is used, so that brief events
    such as heel strikes do not count. Noise that changes slowly is not seen.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    frequency : float
        In cycles a sample, below 0.5.

    Returns
    -------
    Measure
        The SD in the signal's unit.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> sine = np.sin(np.arange(2000) / 6.1)
    >>> round(noise_level(20 * sine + 0.5 * noise).value, 1)
    0.5
    """
    require_positive(frequency=frequency)
    states = signal_states(signal)
    offsets = np.arange(-round(2.5 / frequency), round(2.5 / frequency) + 1)
    taper = np.blackman(len(offsets) + 2)[1:-1]
    weights = taper * np.cos(2 * np.pi * frequency * offsets)
    weights -= taper * weights.sum() / taper.sum()
    long_enough = [part[:, 0] for part in states.segments() if len(part) >= len(weights)]
    filtered = [np.convolve(part, weights / np.linalg.norm(weights), mode="valid") for part in long_enough]
    if sum(map(len, filtered)) < MIN_STATES // 2:
        raise NoValueError("The unbroken stretches are too short to estimate the noise.")
    spread = np.median(np.abs(np.concatenate(filtered))) / special.ndtri(0.75)
    return Measure(float(spread * states.scale), parameters={"frequency": frequency})


@dataclass(frozen=True, eq=False)
class _Piece:
    """A part of a segment between two positions in samples."""

    source: interpolate.CubicSpline
    start: float
    length: float
    is_cycle: bool


@gives_reason
def surrogate_test(
    signal: Segments,
    statistic: Callable[[list[Floats]], Measure],
    period: float,
    *,
    count: int = 39,
    seed: int = 0,
) -> Measure:
    """The two-sided p-value of `statistic` among `count` cycle-shuffled copies; `period` is in samples.

    A small value says that the order of the cycles matters to the statistic. A large one says that
    independent cycles with jitter explain it. Give the signal unsmoothed and smooth within `statistic`, so
    that the copies' seams are smoothed too. 39 copies can reach p = 0.05.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    statistic : callable
        From a list of segments to a `Measure`.
    period : float
        The length of a cycle in samples.
    count : int
        The number of copies.
    seed : int
        For the order of the cycles.

    Returns
    -------
    Measure
        The p-value; `parameters["statistic"]` is the signal's own value.

    References
    ----------
    Theiler (1995), Physics Letters A 196, 335.

    Examples
    --------
    Cycles that grow steadily are not independent:

    >>> import numpy as np
    >>> wave = np.linspace(1, 2, 1200) * np.sin(2 * np.pi * np.arange(1200) / 40)
    >>> def change(parts):
    ...     return Measure(float(np.std(parts[0][40:] - parts[0][:-40])))
    >>> surrogate_test(wave, change, period=40).value
    0.05
    """
    require_positive(period=period, count=count)
    own = statistic(signal_segments(signal))
    if own.value is None:
        return own
    p = rank_p(own.value, [statistic(copy).value for copy in cycle_shuffles(signal, period, count, seed)])
    if p is None:
        raise NoValueError("The statistic has no value for most of the surrogates.")
    return Measure(p, parameters={"statistic": own.value, "surrogates": count, "seed": seed})


def rank_p(value: float, surrogate_values: Sequence[float | None]) -> float | None:
    """Two-sided, with the value itself counted among the surrogates; None if most of them have none."""
    known = np.array([other for other in surrogate_values if other is not None])
    if 2 * len(known) <= len(surrogate_values):
        return None
    as_extreme = min(np.sum(known <= value), np.sum(known >= value))
    return min(1.0, 2 * float(as_extreme + 1) / (len(known) + 1))


def cycle_shuffles(signal: Segments, period: float, count: int, seed: int) -> Iterator[list[Floats]]:
    """Copies of the signal with whole cycles exchanged, within and between segments.

    Cycles are cut between samples, where the signal passes one level on its steepest flank. So a seam adds
    no step in value and next to none in phase.
    """
    signal_states(signal)
    segments = [part for part in signal_segments(signal) if len(part) > 1]
    cuts = _cuts(segments, period)
    layout = [_pieces(values, at, period) for values, at in zip(segments, cuts, strict=True)]
    cycles = [piece for pieces in layout for piece in pieces if piece.is_cycle]
    if len(cycles) < _FEWEST_CYCLES:
        raise NoValueError(f"Surrogates need {_FEWEST_CYCLES} whole cycles; there are {len(cycles)}.")
    random = np.random.default_rng(seed)
    for _ in range(count):
        order = iter(random.permutation(len(cycles)))
        yield [_joined([cycles[next(order)] if p.is_cycle else p for p in pieces]) for pieces in layout]


def _cuts(segments: list[Floats], period: float) -> list[Floats]:
    guides = [ndimage.gaussian_filter1d(values, period / 30) for values in segments]
    low, high = np.percentile(np.concatenate([np.diff(guide) for guide in guides]), [2, 98])
    guides = [guide if high >= -low else -guide for guide in guides]
    apart, steep = max(1.0, (1 - _LENGTH_TOLERANCE) * period), max(high, -low) / 2
    flanks = [filters.find_peaks(np.diff(guide), height=steep, distance=apart)[0] for guide in guides]
    levels = np.concatenate([guide[at] for guide, at in zip(guides, flanks, strict=True)])
    level = np.median(levels) if len(levels) else np.nan
    return [_crossings(guide - level, at, period) for guide, at in zip(guides, flanks, strict=True)]


def _crossings(guide: Floats, flanks: Floats, period: float) -> Floats:
    """The upward zero crossing next to each flank that has one."""
    before = np.flatnonzero((guide[:-1] < 0) & (guide[1:] >= 0))
    crossings = before + guide[before] / (guide[before] - guide[before + 1])
    if not len(crossings):
        return crossings
    nearest = crossings[np.abs(crossings - flanks[:, None]).argmin(axis=1)]
    return np.unique(nearest[np.abs(nearest - flanks) < period / 6])


def _pieces(values: Floats, cuts: Floats, period: float) -> list[_Piece]:
    source, last = interpolate.CubicSpline(np.arange(len(values)), values), len(values) - 1.0
    return [
        _Piece(source, start, end - start, 0 < start < end < last and _is_one_cycle(end - start, period))
        for start, end in pairwise([0.0, *cuts, last])
    ]


def _is_one_cycle(length: float, period: float) -> bool:
    return abs(length / period - 1) <= _LENGTH_TOLERANCE


def _joined(pieces: list[_Piece]) -> Floats:
    edges = np.cumsum([0.0, *(piece.length for piece in pieces)])
    return np.concatenate(
        [
            piece.source(np.arange(np.ceil(start), np.ceil(end)) - start + piece.start)
            for piece, (start, end) in zip(pieces, pairwise(edges), strict=True)
        ]
    )
