"""The largest Lyapunov exponent, over a given fit range or one found from the divergence curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats
from gaitvid.dynamics.divergence import Divergence, Pairing
from gaitvid.dynamics.measure import Measure
from gaitvid.dynamics.states import Segments, as_states, gives_reason, require_positive

_CURVE_POINTS = 200
# Above this share of the way to the distance of unrelated states, the attractor's size bends the curve.
_FITTED_SHARE = 0.4
_CYCLES_A_NEIGHBOUR = 5
_MOST_NEIGHBOURS = 100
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
