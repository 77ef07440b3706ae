"""How fast states that start close together move apart (Rosenstein et al. 1993)."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.intervals import jackknife_interval, label_blocks, slopes, without_each_block
from gaitvid.dynamics.measure import Curve, Measure
from gaitvid.dynamics.neighbours import SAME_STATE, nearest_pairs
from gaitvid.dynamics.states import MIN_STATES, NoValueError, States, thinned

_FEWEST_STARTS = MIN_STATES // 2
# More pairs than this no longer steady the mean.
_MOST_PAIRS = 20_000
_TOO_SHORT = "The unbroken stretches are too short to follow neighbouring states over the fit range."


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
