"""The share of pairs of states that lie within each radius."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.intervals import label_blocks, without_each_block
from gaitvid.dynamics.states import States, thinned

_LOOKUP_CELLS = 4096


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
