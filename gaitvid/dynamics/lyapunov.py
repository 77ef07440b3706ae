"""The largest Lyapunov exponent, over a given fit range or one found from the divergence curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gaitvid.core.errors import UsageError
from gaitvid.dynamics.divergence import Divergence, follow_neighbours
from gaitvid.dynamics.measure import Measure
from gaitvid.dynamics.states import Segments, States, as_states, gives_reason, require_positive

_CURVE_POINTS = 200
# An exponential stretch at least doubles the distance. In its second half it keeps this share of the
# slope of its first, where the square-root growth of a drifting phase keeps about a third.
_LEAST_RISE = math.log(2)
_LEAST_SLOPE_KEPT = 0.6


@gives_reason
def largest_lyapunov(
    states: Segments,
    rate_hz: float,
    *,
    theiler: int,
    fit_s: tuple[float, float] | None = None,
    neighbours: float = 1,
    period: float | None = None,
) -> Measure:
    """The largest Lyapunov exponent per second (Rosenstein et al.), in natural logarithms.

    Each state is paired with its nearest `neighbours` that are over `theiler` samples away in time. The
    exponent is the slope of the pairs' mean ln Euclidean distance against time, over `fit_s`. Without
    `fit_s` the range starts at `theiler` samples and ends halfway up to the distance of unrelated states;
    if the curve is not straight there, there is no value.

    Beyond the source: several neighbours (Mehdizadeh 2019); segments, whose joins no pair is followed
    across; and at most 20,000 pairs, spread over the data. `period`, in samples, makes the interval's
    blocks whole cycles.
    """
    require_positive(rate_hz=rate_hz, period=period)
    if not 1 <= neighbours <= 1000 or theiler < 0:
        raise UsageError("neighbours must be from 1 to 1000, and theiler must not be negative.")
    if fit_s is not None and not 0 <= fit_s[0] < fit_s[1] < np.inf:
        raise UsageError(f"The fit range must run from 0 or later to a later time, not {fit_s}.")
    checked = as_states(states)
    if fit_s is None:
        measure = exponential_rate(survey(checked, theiler, neighbours), rate_hz)
    else:
        first, last = (round(time_s * rate_hz, 9) for time_s in fit_s)
        measure = _follow(checked, last, theiler, neighbours, period).slope(first, last, rate_hz)
    return replace(measure, parameters={**measure.parameters, "theiler": theiler, "neighbours": neighbours})


def _follow(states: States, last: float, theiler: int, neighbours: float, period: float | None) -> Divergence:
    """Half as far again as the fit, to show how the curve goes on."""
    whole = math.ceil(last)
    steps = np.arange(min(whole + whole // 2, states.lengths.max()) + 1, dtype=np.int64)
    return follow_neighbours(
        states, steps, whole_steps=whole, theiler=theiler, neighbours=neighbours, period=period
    )


@dataclass(frozen=True, eq=False)
class Survey:
    """A first look at the divergence, from step `settled` on, in steps that grow.

    By `settled` the neighbours' offset has turned into the most unstable direction and their noise is
    fresh. `ceiling` is the mean ln distance of unrelated states, which no divergence can pass.
    """

    states: States
    settled: int
    neighbours: float
    divergence: Divergence
    ceiling: float

    @property
    def room(self) -> float:
        """How far the curve can still rise."""
        return self.ceiling - float(self.divergence.log_distance[0])


def survey(states: States, theiler: int, neighbours: float = 1) -> Survey:
    settled, longest = max(theiler, 1), int(states.lengths.max())
    steps = np.unique(np.geomspace(settled, max(longest // 3, 2 * settled), _CURVE_POINTS).round()).astype(
        np.int64
    )
    divergence = follow_neighbours(states, steps, whole_steps=settled, theiler=theiler, neighbours=neighbours)
    distances = np.linalg.norm(states.points - np.random.default_rng(0).permutation(states.points), axis=1)
    return Survey(states, settled, neighbours, divergence, float(np.log(distances[distances > 0]).mean()))


@gives_reason
def exponential_rate(seen: Survey, rate_hz: float) -> Measure:
    """The slope over the lower half of the curve's rise, if the curve is straight there."""
    reason = "Neighbouring states do not move apart exponentially over any range that can be fitted."
    beyond = np.flatnonzero(seen.divergence.log_distance >= seen.ceiling - seen.room / 2)
    if seen.room / 2 < _LEAST_RISE or not len(beyond):
        return Measure(None, reason, seen.divergence.curve(rate_hz))
    first, last = seen.settled, max(int(seen.divergence.steps[beyond[0]]), seen.settled + 2)
    steps = np.unique(np.linspace(0, 2 * last, _CURVE_POINTS).round()).astype(np.int64)
    divergence = follow_neighbours(
        seen.states, steps, whole_steps=last, theiler=first, neighbours=seen.neighbours
    )
    middle = (first + last) / 2
    early, late = (
        divergence.slope(*half, rate_hz).value or 0.0 for half in ((first, middle), (middle, last))
    )
    if min(early, late) <= _LEAST_SLOPE_KEPT * max(early, late):
        return Measure(None, reason, divergence.curve(rate_hz))
    return divergence.slope(first, last, rate_hz)
