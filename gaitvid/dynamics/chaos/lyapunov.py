"""How fast states that start close together move apart (Rosenstein et al. 1993).

The divergence curve gives the largest Lyapunov exponent, and local dynamic stability as gait laboratories
report it (Bruijn et al. 2013).
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.chaos.embedding import SAME_STATE, delay_embedding, nearest_pairs
from gaitvid.dynamics.fitting import jackknife_interval, label_blocks, slopes, without_each_block
from gaitvid.dynamics.measure import (
    MIN_STATES,
    Curve,
    Measure,
    NoValueError,
    Segments,
    States,
    as_states,
    gives_reason,
    missing,
    require_positive,
    signal_segments,
    signal_states,
    thinned,
)

_FEWEST_STARTS = MIN_STATES // 2
# More pairs than this no longer steady the mean.
_MOST_PAIRS = 20_000
_TOO_SHORT = "The unbroken stretches are too short to follow neighbouring states over the fit range."

_CURVE_POINTS = 200
# Above this share of the way to the distance of unrelated states, the attractor's size bends the curve.
_FITTED_SHARE = 0.4
_CYCLES_A_NEIGHBOUR = 5
_MOST_NEIGHBOURS = 100
# An exponential stretch at least doubles the distance. In its second half it keeps this share of the
# slope of its first, where the square-root growth of a drifting phase keeps about a third.
_LEAST_RISE = math.log(2)
_LEAST_SLOPE_KEPT = 0.6

_SAMPLES_A_CYCLE, _DELAY, _DIMENSION = 100, 10, 5
_FEWEST_CYCLES = 4
# Enough to follow a pair for 10 cycles from any of several starting cycles.
LONG_TERM_CYCLES = 15


@dataclass(frozen=True, eq=False)
class Divergence:
    """The mean ln distance of neighbours, in SDs, after each of `steps`; and the same without each block."""

    steps: Ints
    log_distance: Floats
    left_out: Floats
    pair_count: int

    def slope(self, first: float, last: float, rate_hz: float) -> Measure:
        """The exponent per second, fitted from step `first` to `last`.

        Ends that fall between steps count in part, so the value does not jump with the stride time.
        """
        weights = np.clip(np.minimum(self.steps - first, last - self.steps) + 1, 0, 1)
        fitted = weights > 0
        if fitted.sum() < 2 or not np.isfinite(self.log_distance[fitted]).all():
            raise NoValueError(_TOO_SHORT)
        time_s = self.steps / rate_hz
        curves = np.vstack((self.log_distance, self.left_out))
        values = slopes(time_s[fitted], curves[:, fitted], weights[fitted])
        fit_range = (first / rate_hz, last / rate_hz)
        return Measure(
            float(values[0]),
            curve=self.curve(rate_hz, fit_range),
            parameters={"fit_start_s": fit_range[0], "fit_end_s": fit_range[1], "pairs": self.pair_count},
            interval=jackknife_interval(float(values[0]), values[1:]),
        )

    def curve(self, rate_hz: float, fit_range: tuple[float, float] | None = None) -> Curve:
        known = np.isfinite(self.log_distance)
        time_s = self.steps[known] / rate_hz
        return Curve(time_s, self.log_distance[known], "Time (s)", "Mean ln distance", fit_range)


@dataclass(frozen=True, eq=False)
class Pairing:
    """States, and the rules by which each is paired with its nearest neighbours.

    With `period`, all phases weigh alike and blocks are whole cycles.
    `across_flow` leaves out the distance along the path.
    """

    states: States
    theiler: int
    neighbours: float = 1
    period: float | None = None
    across_flow: bool = False

    def follow(self, steps: Ints, whole_steps: int) -> Divergence:
        """Follow the pairs for each of the rising `steps`, never across a join.

        Only states that can be followed for `whole_steps` take part. So the same pairs make the curve up
        to there, and short segments do not bend it. Beyond, pairs drop out as they reach a join.
        """
        from gaitvid.dynamics.pair_kernels import add_log_distances

        states = self.states
        starts = states.starts(whole_steps)
        pairs = self._pairs_among(starts)
        blocks = np.unique(label_blocks(states.lengths, self.period)[starts], return_inverse=True)[1]
        count = int(blocks.max()) + 1
        groups = blocks[pairs] @ np.array([count, 1], dtype=np.int64)
        sums, counts = np.zeros((2, count * count, len(steps)))
        weights = states.phase_weights(whole_steps, self.period)[pairs[:, 0]]
        tracks = (states.points, self._tangents(), states.ahead, starts[pairs])
        add_log_distances(*tracks, groups, weights, steps, SAME_STATE, sums, counts)
        sums, counts = sums.reshape(count, count, -1), counts.reshape(count, count, -1)
        followed = counts.sum(axis=(0, 1))
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = np.where(followed >= _FEWEST_STARTS, sums.sum(axis=(0, 1)) / followed, np.nan)
            rest = without_each_block(counts)
            left_out = np.where(rest > 0.5, without_each_block(sums) / rest, np.nan)
        return Divergence(steps, mean, left_out, len(pairs))

    def _pairs_among(self, starts: Ints) -> Ints:
        if len(starts) < _FEWEST_STARTS:
            raise NoValueError(_TOO_SHORT)
        references = thinned(np.arange(len(starts)), round(_MOST_PAIRS / self.neighbours))
        points, clock = self.states.points[starts], self.states.clock[starts]
        pairs = nearest_pairs(points, clock, references, self.theiler, self.neighbours)
        if len(pairs) < _FEWEST_STARTS:
            raise NoValueError("The signal is too short: too few states have a neighbour from another cycle.")
        return pairs

    def _tangents(self) -> Floats:
        if not self.across_flow:
            return np.empty((len(self.states.points), 0))
        return np.concatenate(
            [np.gradient(part, axis=0) if len(part) > 1 else 0 * part for part in self.states.segments()]
        )


@gives_reason
def largest_lyapunov(
    states: Segments,
    rate_hz: float,
    *,
    theiler: int,
    fit_s: tuple[float, float] | None = None,
    neighbours: float = 1,
    period: float | None = None,
    across_flow: bool = False,
) -> Measure:
    """The largest Lyapunov exponent per second (Rosenstein et al.), in natural logarithms.

    Each state is paired with its nearest `neighbours` that are over `theiler` samples away in time. The
    exponent is the slope of the pairs' mean ln Euclidean distance against time, over `fit_s`. Without
    `fit_s` the range starts at `theiler` samples and ends 40 % of the way up to the distance of unrelated
    states; if the curve is not straight there, there is no value.

    Beyond the source: several neighbours (Mehdizadeh 2019); segments, whose joins no pair is followed
    across; and at most 20,000 pairs, spread over the data. With the `period` of a cycle, in samples, all
    its phases weigh alike however the segments are cut, and the interval's blocks are whole cycles.
    `across_flow` leaves out the distance along the path. Use it for a flow with a steady rhythm, such as
    Rossler's, where that distance stays as it is and hides a fifth of the exponent.

    Parameters
    ----------
    states : array of shape (states, axes), or a list of them
        Points of a phase space in order of time, as from `delay_embedding`.
    rate_hz : float
        Samples a second.
    theiler : int
        States up to this many samples apart in time are never paired.
    fit_s : (float, float), optional
        The start and end of the fit, in seconds.
    neighbours : float
        How many neighbours a state has on average, from 1 to 1000.
    period : float, optional
        The length of a cycle in samples, if the signal has one.
    across_flow : bool
        Whether to leave out the distance along the path.

    Returns
    -------
    Measure
        The exponent in 1/s, with the divergence curve and a 95 % interval.

    References
    ----------
    Rosenstein, Collins and De Luca (1993), Physica D 65, 117. doi:10.1016/0167-2789(93)90009-P

    Examples
    --------
    The logistic map has ln 2 = 0.69 a step:

    >>> import numpy as np
    >>> x = [0.3]
    >>> for _ in range(3000):
    ...     x.append(4 * x[-1] * (1 - x[-1]))
    >>> round(largest_lyapunov(np.array(x), rate_hz=1, theiler=1, fit_s=(0, 4)).value, 1)
    0.7
    """
    require_positive(rate_hz=rate_hz, period=period)
    if not 1 <= neighbours <= 1000 or theiler < 0:
        raise UsageError("neighbours must be from 1 to 1000, and theiler must not be negative.")
    if fit_s is not None and not 0 <= fit_s[0] < fit_s[1] < np.inf:
        raise UsageError(f"The fit range must run from 0 or later to a later time, not {fit_s}.")
    pairing = Pairing(as_states(states), theiler, neighbours, period, across_flow)
    if fit_s is None:
        measure = exponential_rate(survey(pairing), rate_hz)
    else:
        first, last = (round(time_s * rate_hz, 9) for time_s in fit_s)
        # Half as far again as the fit, to show how the curve goes on.
        steps = np.arange(min(math.ceil(1.5 * last), pairing.states.lengths.max()) + 1, dtype=np.int64)
        measure = pairing.follow(steps, whole_steps=math.ceil(last)).slope(first, last, rate_hz)
    return replace(measure, parameters={**measure.parameters, "theiler": theiler, "neighbours": neighbours})


def neighbours_for(states: list[Floats], period: float, fit_end_cycles: float) -> float:
    """About one neighbour for every five cycles that can be followed.

    More data brings a fixed number of neighbours closer, which steepens the start of the curve. A fixed
    share of the cycles starts about equally close in a short and a long recording.
    """
    cycles = sum(max(len(part) / period - fit_end_cycles, 0) for part in states)
    # A state's own cycle holds no neighbour, and the mean ln distance of k neighbours goes with k + 1/2.
    return float(np.clip((cycles - 1) / _CYCLES_A_NEIGHBOUR - 0.5, 1, _MOST_NEIGHBOURS))


@dataclass(frozen=True, eq=False)
class Survey:
    """A first look at the divergence, in steps that grow, from the end of the Theiler window on.

    By then the neighbours' offset has turned into the most unstable direction and their noise is fresh.
    `ceiling` is the mean ln distance of unrelated states, which no divergence can pass.
    """

    pairing: Pairing
    divergence: Divergence
    ceiling: float

    @property
    def room(self) -> float:
        """How far the curve can still rise."""
        return self.ceiling - float(self.divergence.log_distance[0])


def survey(pairing: Pairing) -> Survey:
    first, points = max(pairing.theiler, 1), pairing.states.points
    last = max(int(pairing.states.lengths.max()) // 3, 2 * first)
    steps = np.unique(np.geomspace(first, last, _CURVE_POINTS).round()).astype(np.int64)
    distances = np.linalg.norm(points - np.random.default_rng(0).permutation(points), axis=1)
    return Survey(pairing, pairing.follow(steps, first), float(np.log(distances[distances > 0]).mean()))


@gives_reason
def exponential_rate(seen: Survey, rate_hz: float) -> Measure:
    """The slope over the lower part of the curve's rise, if the curve is straight there."""
    reason = "Neighbouring states do not move apart exponentially over any range that can be fitted."
    curve, rise = seen.divergence, _FITTED_SHARE * seen.room
    beyond = curve.steps[curve.log_distance >= curve.log_distance[0] + rise]
    if rise < _LEAST_RISE or not len(beyond):
        return Measure(None, reason, curve.curve(rate_hz))
    first = int(curve.steps[0])
    last = max(int(beyond[0]), first + 2)
    steps = np.unique(np.linspace(0, 3 * last, _CURVE_POINTS).round()).astype(np.int64)
    curve, middle = seen.pairing.follow(steps, last), (first + last) / 2
    early = curve.slope(first, middle, rate_hz).value or 0.0
    late = curve.slope(middle, last, rate_hz).value or 0.0
    if min(early, late) <= _LEAST_SLOPE_KEPT * max(early, late):
        return Measure(None, reason, curve.curve(rate_hz))
    return curve.slope(first, last, rate_hz)


class Stability(NamedTuple):
    """The exponents per cycle over 0 to 0.5 and over 4 to 10 cycles.

    Attributes
    ----------
    short_term, long_term : Measure
        In natural logarithms per cycle. See `local_stability` for the source and an example.
    """

    short_term: Measure
    long_term: Measure


def local_stability(signal: Segments, cycle_starts: Segments, cycle_count: int | None = None) -> Stability:
    """Rosenstein's exponents of the first `cycle_count` cycles, at 100 samples a cycle on average.

    `cycle_starts` gives, for each segment, the rising sample positions of its heel strikes, which may be
    fractions. The stretch between the first and last is resampled as a whole, so strides keep their
    differences in time. The space has dimension 5 and delay 10, and each state one neighbour more than half
    a cycle away. The long-term exponent uses only segments of 15 cycles or more.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    cycle_starts : array of shape (cycles + 1,), or a list of them
        Positions in samples.
    cycle_count : int, optional
        Use exactly this many cycles, so that recordings compare. By default, all.

    Returns
    -------
    Stability
        Both exponents, per cycle.

    References
    ----------
    Bruijn, Meijer, Beek and van Dieën (2013), Journal of the Royal Society Interface 10, 20120999.

    Examples
    --------
    >>> import numpy as np
    >>> wave = np.sin(2 * np.pi * np.arange(500) / 50) + np.random.default_rng(0).normal(0, 0.05, 500)
    >>> short_term, long_term = local_stability(wave, np.arange(0, 500, 50))
    >>> short_term.value > 0, long_term.value
    (True, None)
    """
    require_positive(cycle_count=cycle_count)
    try:
        signal_states(signal)
        segments = _normalised(signal_segments(signal), signal_segments(cycle_starts), cycle_count)
    except NoValueError as error:
        return Stability(missing(str(error)), missing(str(error)))
    half = _SAMPLES_A_CYCLE // 2
    short_term = _exponent(segments, np.arange(2 * half, dtype=np.int64), 0, half - 1)
    long = [part for part in segments if len(part) >= LONG_TERM_CYCLES * _SAMPLES_A_CYCLE]
    if not long:
        reason = f"Needs {LONG_TERM_CYCLES} strides in one unbroken stretch, as on a treadmill."
        return Stability(short_term, missing(reason))
    first, last = 4 * _SAMPLES_A_CYCLE, 10 * _SAMPLES_A_CYCLE
    return Stability(short_term, _exponent(long, np.arange(0, last + 1, 5, dtype=np.int64), first, last))


def _normalised(segments: list[Floats], cycle_starts: list[Floats], cycle_count: int | None) -> list[Floats]:
    if len(segments) != len(cycle_starts):
        raise UsageError("cycle_starts must hold one array for each segment of the signal.")
    held = sum(max(len(starts) - 1, 0) for starts in cycle_starts)
    left = max(cycle_count or held, _FEWEST_CYCLES)
    if held < left:
        raise NoValueError(f"Needs a fixed count of {left} whole strides; there are {held}.")
    normalised = []
    for values, starts in zip(segments, cycle_starts, strict=True):
        cycles = min(len(starts) - 1, left)
        if cycles < 1:
            continue
        if not ((np.diff(starts) > 0).all() and starts[0] >= 0 and starts[-1] <= len(values) - 1):
            raise UsageError("cycle_starts must be rising sample positions within their segment.")
        times = np.linspace(starts[0], starts[cycles], cycles * _SAMPLES_A_CYCLE, endpoint=False)
        normalised.append(CubicSpline(np.arange(len(values)), values)(times))
        left -= cycles
    return normalised


@gives_reason
def _exponent(segments: list[Floats], steps: Ints, first: int, last: int) -> Measure:
    states, half = as_states(delay_embedding(segments, _DELAY, _DIMENSION)), _SAMPLES_A_CYCLE // 2
    divergence = Pairing(states, half, period=_SAMPLES_A_CYCLE).follow(steps, whole_steps=half - 1)
    measure = divergence.slope(first, last, _SAMPLES_A_CYCLE)
    curve = measure.curve and replace(measure.curve, x_label="Time (strides)")
    return replace(measure, curve=curve, parameters={"cycles": sum(map(len, segments)) // _SAMPLES_A_CYCLE})
