"""The correlation sum, the correlation dimension, and the range of radii that it is read from."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.chaos.embedding import SAME_STATE
from gaitvid.dynamics.fitting import (
    jackknife_interval,
    label_blocks,
    slopes,
    standard_error,
    without_each_block,
)
from gaitvid.dynamics.measure import (
    Curve,
    Measure,
    NoValueError,
    Segments,
    States,
    as_states,
    gives_reason,
    require_positive,
    thinned,
)

_LOOKUP_CELLS = 4096

# In SDs, four to an octave, after one radius that holds only exact repeats.
_RADII = np.concatenate(([SAME_STATE], 2.0 ** np.arange(-10, 0.6, 0.25)))
# The number of pairs that a search for the scaling region looks at, at most.
_MOST_PAIRS = 20_000_000
_FEWEST_REFERENCES = 1_000
_FEWEST_PAIRS = 50
_PLATEAU_STEPS = 8
_ROUGHEST_PLATEAU = 0.25
# From this share of all pairs on, the size of the attractor bends the curve.
_SATURATION = 0.1
_NARROWEST_SPAN = 2.5
_HIGHEST_FLOOR = 0.56


@dataclass(frozen=True, eq=False)
class CorrelationSum:
    """The pairs within each radius (in SDs), the same without each block, and all pairs looked at."""

    radii: Floats
    pairs: Floats
    left_out: Floats
    all_pairs: float


def correlation_sum(
    states: States,
    radii: Floats,
    theiler: int,
    period: float | None = None,
    most_references: int | None = None,
) -> CorrelationSum:
    """Count the pairs more than `theiler` samples apart within each of the rising `radii`.

    Memory is linear in the length. With `most_references`, so is time: only that many states are
    paired with the rest.
    """
    from gaitvid.dynamics.pair_kernels import count_by_radius

    order = np.argsort(states.points[:, 0])
    axes = np.ascontiguousarray(states.points[order].T)
    rows = thinned(np.arange(len(order), dtype=np.int64), most_references)
    stops = np.searchsorted(axes[0], axes[0, rows] + radii[-1], side="right")
    blocks = label_blocks(states.lengths, period)[order].astype(np.uint64)
    counts = np.zeros((int(blocks.max()) + 1,) * 2 + (len(radii),), dtype=np.int64)
    squares = radii**2
    # Half a cell lower, so that rounding never skips the radius that holds a pair.
    cells = (np.arange(_LOOKUP_CELLS + 1) - 0.5) * squares[-1] / _LOOKUP_CELLS
    lookup = (squares, np.searchsorted(squares, cells).astype(np.uint64))
    scratch = (np.empty(len(order)), np.empty(len(order), dtype=np.uint64))
    count_by_radius(axes, rows, stops, states.clock[order], blocks, int(theiler), *lookup, *scratch, counts)
    within = counts.cumsum(axis=-1).astype(float)
    all_pairs = _pairs_apart(states.lengths, theiler) * len(rows) / len(order)
    return CorrelationSum(radii, within.sum(axis=(0, 1)), without_each_block(within), all_pairs)


def _pairs_apart(lengths: Ints, theiler: int) -> float:
    total, window = float(lengths.sum()), np.minimum(theiler, lengths - 1)
    return total * (total - 1) / 2 - float((window * lengths - window * (window + 1) / 2).sum())


@gives_reason
def correlation_dimension(
    states: Segments,
    *,
    theiler: int,
    radii: ArrayLike | None = None,
    floor: float | None = None,
    period: float | None = None,
) -> Measure:
    """The correlation dimension (Grassberger and Procaccia): the slope of ln C(r) against ln r.

    C(r) is the share of the pairs of states within Euclidean distance r. Self-pairs and pairs up to
    `theiler` samples apart do not count. Radii are in SDs of the states. The slope is fitted over:

    - `radii`, if given, with every pair counted;
    - else from `floor`, or from where 100 pairs are reached, up to where a tenth of all pairs is, and over
      a factor of 2.5 at least. This suits noisy cycles such as gait, whose curve has no plateau;
    - else the factor of four in radius over which the local slope is steadiest.

    `parameters["slope_spread"]` is the SD of the local slope there: a true power law has nearly none.
    `period`, in samples, makes the interval's blocks whole cycles.

    Parameters
    ----------
    states : array of shape (states, axes), or a list of them
        Points of a phase space in order of time, as from `delay_embedding`.
    theiler : int
        States up to this many samples apart in time are never paired.
    radii : array of shape (radii,), optional
        In SDs of the states.
    floor : float, optional
        The smallest radius above the noise, in SDs of the states.
    period : float, optional
        The length of a cycle in samples, if the signal has one.

    Returns
    -------
    Measure
        The dimension, with the correlation sum as its curve and a 95 % interval. Without `radii`, long data
        is sampled to about 20 million pairs, and the interval includes the error of that.

    References
    ----------
    Grassberger and Procaccia (1983), Physica D 9, 189.

    Examples
    --------
    A circle is a line:

    >>> import numpy as np
    >>> phase = np.random.default_rng(0).uniform(0, 2 * np.pi, 2000)
    >>> circle = np.column_stack([np.cos(phase), np.sin(phase)])
    >>> round(correlation_dimension(circle, theiler=0).value, 1)
    1.0
    """
    require_positive(floor=floor, period=period)
    if theiler < 0:
        raise UsageError("theiler must not be negative.")
    checked = as_states(states)
    if radii is not None:
        sums = correlation_sum(checked, _checked_radii(radii), theiler, period)
        return _fitted(sums, np.log(sums.radii), theiler)
    references = max(_FEWEST_REFERENCES, 2 * _MOST_PAIRS // len(checked.points))
    sums = correlation_sum(checked, _RADII, theiler, period, references)
    if floor is None:
        return _fitted(sums, _plateau(sums), theiler)
    return _fitted(sums, _above_floor(sums, floor), theiler)


def _checked_radii(radii: ArrayLike) -> Floats:
    rising = np.unique(np.asarray(radii, dtype=float))
    if len(rising) < 2 or not (rising[0] > 0 and np.isfinite(rising).all()):
        raise UsageError("radii must hold at least two different positive numbers.")
    return rising


def _plateau(sums: CorrelationSum) -> Floats:
    """The ln radii of the window with the steadiest local slope, among those with enough distinct pairs."""
    usable = sums.pairs >= max(4 * _FEWEST_PAIRS, 10 * sums.pairs[0])
    if usable.sum() <= _PLATEAU_STEPS:
        raise NoValueError("Too few distinct states lie close together to show a scaling region.")
    log_radii = np.log(sums.radii[usable])
    counts = np.log(np.maximum(np.vstack((sums.pairs, sums.left_out))[:, usable], 1))
    local = sliding_window_view(np.diff(counts) / np.diff(log_radii), _PLATEAU_STEPS, axis=1)
    mean = local.mean(axis=2)
    # A window of few pairs can be flat by chance, so its sampling error counts against it.
    doubt = np.hypot(local[0].std(axis=1), 2 * standard_error(mean[1:]))
    roughness = np.where(local[0].min(axis=1) > 0, doubt / np.maximum(mean[0], 1e-9), np.inf)
    best = int(np.argmin(roughness))
    if roughness[best] > _ROUGHEST_PLATEAU:
        raise NoValueError("The correlation sum has no scaling region: its slope changes with the radius.")
    return log_radii[best : best + _PLATEAU_STEPS + 1]


def _above_floor(sums: CorrelationSum, floor: float) -> Floats:
    """Both ends move smoothly with the data, so that like recordings get like ranges."""
    log_radii = np.log(sums.radii)
    filled, saturated = np.interp(
        np.log1p([2 * _FEWEST_PAIRS, _SATURATION * sums.all_pairs]), np.log1p(sums.pairs), log_radii
    )
    lowest = max(np.log(floor), filled)
    narrowest = lowest + np.log(_NARROWEST_SPAN)
    if narrowest > log_radii[-1]:
        raise NoValueError("No scaling region is left above the noise floor. It needs more or cleaner data.")
    if np.interp(narrowest, log_radii, sums.pairs) < 1.5 * sums.pairs[0]:
        raise NoValueError("The signal visits only a few distinct states, so it has no scaling region.")
    return np.linspace(lowest, max(saturated, narrowest), 12)


def _fitted(sums: CorrelationSum, log_radii: Floats, theiler: int) -> Measure:
    grid = np.log(sums.radii)
    if np.interp(log_radii[0], grid, sums.pairs) < _FEWEST_PAIRS:
        raise NoValueError("Too few pairs of states lie within the smallest radius. It needs more data.")
    counts = np.log(np.maximum(np.vstack((sums.pairs, sums.left_out)), 0.5))
    curves = np.array([np.interp(log_radii, grid, row) for row in counts])
    values = slopes(log_radii, curves)
    shown = (sums.pairs > 0) & (sums.radii > SAME_STATE)
    fit_range = (float(log_radii[0]), float(log_radii[-1]))
    share = np.log(sums.pairs[shown] / sums.all_pairs)
    return Measure(
        float(values[0]),
        curve=Curve(grid[shown], share, "ln radius (SDs)", "ln correlation sum", fit_range),
        parameters={
            "smallest_radius": float(np.exp(fit_range[0])),
            "largest_radius": float(np.exp(fit_range[1])),
            "slope_spread": float(np.std(np.diff(curves[0]) / np.diff(log_radii))),
            "theiler": theiler,
        },
        interval=jackknife_interval(float(values[0]), values[1:], lowest=0.0),
    )


def noise_floor(noise: float, smallest_radius: float = 0.1) -> float:
    """The `floor` for cycles whose axes carry noise of `noise` SDs: three times it, or a least radius.

    It stops where a range still fits below the attractor's size. From there on, noise raises the dimension.
    """
    return min(float(np.hypot(smallest_radius, 3 * noise)), _HIGHEST_FLOOR)
