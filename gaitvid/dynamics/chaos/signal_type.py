"""What type a signal of unknown origin is, with its time scales, exponent and dimension."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import fft
from scipy import signal as filters

from gaitvid.core.types import Floats
from gaitvid.dynamics.chaos.dimension import correlation_dimension, noise_floor
from gaitvid.dynamics.chaos.embedding import delay_embedding, embedding_delay, embedding_dimension
from gaitvid.dynamics.chaos.lyapunov import (
    Pairing,
    Survey,
    exponential_rate,
    largest_lyapunov,
    neighbours_for,
    survey,
)
from gaitvid.dynamics.chaos.noise import noise_level
from gaitvid.dynamics.measure import (
    Measure,
    NoValueError,
    Segments,
    States,
    as_states,
    gives_reason,
    missing,
    require_positive,
    signal_states,
)

# A lag counts while this share of the samples has a partner that far on.
_LEAST_OVERLAP = 0.3
_FEWEST_CYCLES = 4
_LEAST_REPETITION = 0.5

Kind = Literal["diverging", "cyclic", "periodic", "noise", "unknown"]

_LOOP_DIMENSION = 3
# In ln distance: neighbours that start this far below unrelated states, and rise this little, stay together.
_LEAST_ROOM, _MOST_DRIFT = 0.4, 0.15
_CYCLES_TO_SEE_DRIFT = 8
_FEWEST_SAMPLES_A_CYCLE = 8
_LEAST_RISE_A_CYCLE = 0.15
# A memory is the time in which the autocorrelation falls to 1/e. It needs no more samples than this.
_FINEST_MEMORY = 25
_FEWEST_MEMORIES = 20
_NOISE = (
    "The signal behaves like noise: states that are alike do not stay together, and no cycle dominates. "
    "If it has a Lyapunov exponent and a dimension, they take more or cleaner data to show."
)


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


@dataclass(frozen=True, eq=False)
class SignalType:
    """What `signal_type` finds. `delay` and `period` are in samples, and `lle` is per second.

    | kind | neighbouring states | `lle` |
    | --- | --- | --- |
    | diverging | move apart exponentially, as in chaos | over the straight part of the curve |
    | cyclic | follow cycles that vary, as in gait | short-term, over half a cycle |
    | periodic | stay together | the flat curve's slope, near 0 |
    | noise | part at once | none |
    | unknown | cannot be followed: too little data | none |

    Attributes
    ----------
    kind : str
        One of the five above.
    lle, cordim : Measure
        The largest Lyapunov exponent in 1/s, and the correlation dimension.
    delay, dimension : Measure
        The embedding that was used; the delay is in samples.
    period : float or None
        The length of a cycle in samples.
    """

    kind: Kind
    lle: Measure
    cordim: Measure
    delay: Measure
    dimension: Measure
    period: float | None = None


@dataclass(frozen=True, eq=False)
class _Unfolded:
    """Every `step`th sample of a signal, in SDs, with the rate, delay and period of what is left."""

    segments: list[Floats]
    step: int
    rate_hz: float
    delay: Measure
    period: float | None
    false_neighbours: Measure

    @property
    def lag(self) -> int:
        return int(self.delay.value or 1)

    @property
    def least_dimension(self) -> int:
        return int(self.false_neighbours.value or _LOOP_DIMENSION)

    @property
    def cycle(self) -> float | None:
        """The period, if it has enough samples to be a smooth loop."""
        return self.period if (self.period or 0) >= _FEWEST_SAMPLES_A_CYCLE else None

    def states(self, dimension: int) -> list[Floats]:
        return delay_embedding(self.segments, self.lag, dimension)

    def typed(self, kind: Kind, lle: Measure, cordim: Measure, dimension: int) -> SignalType:
        delay = Measure(self.lag * self.step, parameters=self.delay.parameters)
        used = Measure(dimension, curve=self.false_neighbours.curve)
        return SignalType(kind, lle, cordim, delay, used, self.period and self.period * self.step)


def signal_type(signal: Segments, rate_hz: float) -> SignalType:
    """Embed a signal, tell its kind from how neighbours diverge, and fit what that kind supports.

    The delay is 1 for a signal that forgets within a sample (a map), else from mutual information. A very
    finely sampled signal is thinned first. Exponential divergence is needed for chaos, and no proof of it.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    rate_hz : float
        Samples a second.

    Returns
    -------
    SignalType
        The kind, with the exponent in 1/s, the dimension, and the embedding that was used.

    References
    ----------
    Those of `embedding_delay`, `embedding_dimension`, `largest_lyapunov` and `correlation_dimension`.

    Examples
    --------
    >>> import numpy as np
    >>> x = [0.3]
    >>> for _ in range(3000):
    ...     x.append(4 * x[-1] * (1 - x[-1]))
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> signal_type(x, rate_hz=1).kind, signal_type(noise, rate_hz=1).kind
    ('diverging', 'noise')
    """
    require_positive(rate_hz=rate_hz)
    try:
        unfolded = _unfold(signal, rate_hz)
        found = _by_divergence(unfolded)
    except NoValueError as error:
        return _without_values("unknown", str(error))
    if found is not None:
        return found
    if unfolded.cycle is not None:
        return _cyclic(unfolded, unfolded.cycle)
    return _without_values("noise", _NOISE)


def _without_values(kind: Kind, reason: str) -> SignalType:
    none = missing(reason)
    return SignalType(kind, none, none, none, none)


def _unfold(signal: Segments, rate_hz: float) -> _Unfolded:
    states = signal_states(signal)
    correlation = autocorrelation(states)
    reach, period = memory(correlation), cycle_period(correlation)
    if period is None and reach * _FEWEST_MEMORIES > len(states.points):
        raise NoValueError(
            "The signal drifts, or wanders like a random walk: it returns to the same states too seldom "
            "for a phase space. Remove its trend, or record for longer."
        )
    step = max(1, reach // _FINEST_MEMORY)
    segments = [part[::step, 0] for part in states.segments()]
    delay = _delay(segments, reach // step)
    lag = int(delay.value or 1)
    false_neighbours = embedding_dimension(segments, lag, theiler=2 * lag)
    return _Unfolded(segments, step, rate_hz / step, delay, period and period / step, false_neighbours)


def _delay(segments: list[Floats], reach: int) -> Measure:
    if reach <= 1:
        return Measure(1, parameters={"rule": "forgets within a sample"})
    delay = embedding_delay(segments, max_delay=3 * reach)
    # A late minimum folds the attractor, and a very early one is a ripple.
    if delay.value is None or not reach / 3 <= delay.value <= 2 * reach:
        return Measure(reach, parameters={"rule": "autocorrelation below 1/e"})
    return delay


def _by_divergence(unfolded: _Unfolded) -> SignalType | None:
    """A diverging or periodic signal's type; None for the other kinds."""
    # The correlation dimension settles only beyond the least dimension that unfolds a signal.
    least = unfolded.least_dimension
    dimension = least + 2 if unfolded.lag == 1 else max(least, _LOOP_DIMENSION) + 1
    states, theiler = unfolded.states(dimension), (dimension - 1) * unfolded.lag + 1
    try:
        pairing = Pairing(as_states(states), theiler)
        seen = survey(pairing)
    except NoValueError:
        if unfolded.cycle is None:
            raise
        return None
    if _stays_together(seen, unfolded.period):
        known = seen.divergence.steps[np.isfinite(seen.divergence.log_distance)]
        lle = seen.divergence.slope(known[0], known[-1], unfolded.rate_hz)
        return unfolded.typed("periodic", lle, _of_orbit(seen, states), dimension)
    if unfolded.cycle is not None:
        seen = survey(replace(pairing, across_flow=True))
    lle = exponential_rate(seen, unfolded.rate_hz)
    if lle.value is None:
        return None
    cordim = correlation_dimension(states, theiler=theiler)
    if not _is_attractor(unfolded, lle.value, cordim.value):
        return None
    return unfolded.typed("diverging", lle, cordim, dimension)


def _is_attractor(unfolded: _Unfolded, lle: float, cordim: float | None) -> bool:
    """Filtered noise, and cycles that drift slowly, can give a straight stretch too.

    But noise fills more dimensions than unfold it, and drift takes many cycles to widen a distance by e.
    """
    if cordim is not None and cordim > unfolded.least_dimension + 0.3:
        return False
    if unfolded.cycle is None:
        return True
    return cordim is not None and lle * unfolded.cycle / unfolded.rate_hz > _LEAST_RISE_A_CYCLE


def _stays_together(seen: Survey, period: float | None) -> bool:
    known = np.isfinite(seen.divergence.log_distance)
    steps, curve = seen.divergence.steps[known], seen.divergence.log_distance[known]
    if period is None or len(steps) < 4 or steps[-1] < _CYCLES_TO_SEE_DRIFT * period:
        return False
    early, late = curve[steps <= steps[0] + period].mean(), curve[steps >= steps[-1] / 2].mean()
    return bool(seen.ceiling - late > _LEAST_ROOM and late - early < _MOST_DRIFT)


@gives_reason
def _of_orbit(seen: Survey, states: list[Floats]) -> Measure:
    """Above the orbit's thickness; and, if the samples repeat exactly, above the gaps between them."""
    floor = 2 * float(np.exp(np.nanmedian(seen.divergence.log_distance)))
    cordim = correlation_dimension(states, theiler=seen.pairing.theiler, floor=max(floor, noise_floor(0)))
    if cordim.value is None:
        return replace(
            cordim, reason="The orbit is too noisy, or has too few samples a cycle, for a dimension."
        )
    return cordim


def _cyclic(unfolded: _Unfolded, period: float) -> SignalType:
    """As for gait, with the cycle in place of the stride."""
    dimension, rate_hz = max(unfolded.least_dimension, _LOOP_DIMENSION), unfolded.rate_hz
    states, theiler = unfolded.states(dimension), round(period / 2)
    fit_s = (0.0, period / 2 / rate_hz)
    neighbours = neighbours_for(states, period, 0.5)
    lle = largest_lyapunov(
        states, rate_hz, theiler=theiler, fit_s=fit_s, neighbours=neighbours, period=period
    )
    floor = noise_floor(noise_level(unfolded.segments).value or 0.0)
    cordim = correlation_dimension(states, theiler=theiler, floor=floor, period=period)
    return unfolded.typed("cyclic", lle, cordim, dimension)


# The names of release 0.1.0.
Character = SignalType
characterise = signal_type
