"""The exponent and dimension of a signal of which nothing is known, and what kind of signal it is."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.dynamics.dimension import correlation_dimension, noise_floor
from gaitvid.dynamics.divergence import Pairing
from gaitvid.dynamics.embedding import delay_embedding
from gaitvid.dynamics.embedding_choice import embedding_delay, embedding_dimension
from gaitvid.dynamics.jitter import noise_level
from gaitvid.dynamics.lyapunov import Survey, exponential_rate, largest_lyapunov, neighbours_for, survey
from gaitvid.dynamics.measure import Measure, missing
from gaitvid.dynamics.states import (
    NoValueError,
    Segments,
    as_states,
    gives_reason,
    require_positive,
    signal_states,
)
from gaitvid.dynamics.time_scales import autocorrelation, cycle_period, memory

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


@dataclass(frozen=True, eq=False)
class Character:
    """What `characterise` finds. `delay` and `period` are in samples, and `lle` is per second.

    | kind | neighbouring states | `lle` |
    | --- | --- | --- |
    | diverging | move apart exponentially, as in chaos | over the straight part of the curve |
    | cyclic | follow cycles that vary, as in gait | short-term, over half a cycle |
    | periodic | stay together | the flat curve's slope, near 0 |
    | noise | part at once | none |
    | unknown | cannot be followed: too little data | none |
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

    def character(self, kind: Kind, lle: Measure, cordim: Measure, dimension: int) -> Character:
        delay = Measure(self.lag * self.step, parameters=self.delay.parameters)
        used = Measure(dimension, curve=self.false_neighbours.curve)
        return Character(kind, lle, cordim, delay, used, self.period and self.period * self.step)


def characterise(signal: Segments, rate_hz: float) -> Character:
    """Embed a signal, tell its kind from how neighbours diverge, and fit what that kind supports.

    The delay is 1 for a signal that forgets within a sample (a map), else from mutual information. A very
    finely sampled signal is thinned first. Exponential divergence is needed for chaos, and no proof of it.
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


def _without_values(kind: Kind, reason: str) -> Character:
    none = missing(reason)
    return Character(kind, none, none, none, none)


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


def _by_divergence(unfolded: _Unfolded) -> Character | None:
    """A diverging or periodic signal's character; None for the other kinds."""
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
        return unfolded.character("periodic", lle, _of_orbit(seen, states), dimension)
    if unfolded.cycle is not None:
        seen = survey(replace(pairing, across_flow=True))
    lle = exponential_rate(seen, unfolded.rate_hz)
    if lle.value is None:
        return None
    cordim = correlation_dimension(states, theiler=theiler)
    if not _is_attractor(unfolded, lle.value, cordim.value):
        return None
    return unfolded.character("diverging", lle, cordim, dimension)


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


def _cyclic(unfolded: _Unfolded, period: float) -> Character:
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
    return unfolded.character("cyclic", lle, cordim, dimension)
