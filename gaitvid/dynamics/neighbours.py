"""Nearest neighbours that are not neighbours in time."""

import numpy as np
from scipy.spatial import cKDTree

from gaitvid.core.types import Floats, Ints

# States closer than this, in SDs, are one state seen twice.
SAME_STATE = 1e-9
_CANDIDATES_AT_ONCE = 1 << 19
# Its multiples spread evenly over 0 to 1 and lock on to no cycle.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def nearest_pairs(points: Floats, clock: Ints, references: Ints, theiler: int, count: float = 1) -> Ints:
    """Rows of (reference, neighbour): the `count` nearest points more than `theiler` apart on the clock.

    A `count` of 2.25 gives every fourth reference three neighbours and the others two.
    Exact repeats of a state are no neighbours, since a distance of zero has no logarithm and no ratio.
    """
    distinct = _distinct(points)
    tree = cKDTree(points[distinct], balanced_tree=False, compact_nodes=False)
    found = [np.empty((0, 2), dtype=np.int64)]
    # Asking for all that the window could exclude is slow, and few points need it: ask again for those.
    asked = int(1.5 * count) + 2
    while len(references):
        asked = min(asked, tree.n)
        unfinished = []
        for batch in np.array_split(references, 1 + len(references) * asked // _CANDIDATES_AT_ONCE):
            distances, indices = (a.reshape(len(batch), asked) for a in tree.query(points[batch], asked))
            candidates = distinct[indices]
            allowed = (np.abs(clock[candidates] - clock[batch, None]) > theiler) & (distances > SAME_STATE)
            rank = allowed.cumsum(axis=1)
            wanted = np.floor(count + batch * _GOLDEN_RATIO % 1)
            finished = (rank[:, -1] >= wanted) | (asked == tree.n)
            rows, columns = np.nonzero(allowed & (rank <= wanted[:, None]) & finished[:, None])
            found.append(np.column_stack((batch[rows], candidates[rows, columns])))
            unfinished.append(batch[~finished])
        references, asked = np.concatenate(unfinished), asked * 3
    return np.concatenate(found)


def _distinct(points: Floats) -> Ints:
    """The index of one copy of each state. Sorting along a skew direction brings the copies together."""
    order = np.argsort(points @ np.exp(np.arange(points.shape[1]) / np.pi))
    gaps = np.diff(points[order], axis=0)
    is_new = np.concatenate(([True], np.einsum("ij,ij->i", gaps, gaps) > SAME_STATE**2))
    return np.minimum.reduceat(order, np.flatnonzero(is_new)).astype(np.int64)
