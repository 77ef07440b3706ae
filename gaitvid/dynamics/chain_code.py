"""Freeman chain codes of trajectories in two or three dimensions."""

from itertools import product

import numpy as np

from gaitvid.core.types import Floats, Ints

STEPS: dict[int, Ints] = {
    2: np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]),
    3: np.array([step for step in product((-1, 0, 1), repeat=3) if any(step)]),
}
"""The move that each symbol stands for. In the plane these are Freeman's: 0 east, then anticlockwise."""

# Positions are rounded to this many decimals of a cell, so that ties fall the same way in any unit.
_DECIMALS = 7


def grid_path(points: Floats, cell: float) -> Ints:
    """The grid nodes that a trajectory visits, in cells from 0; shape (nodes, dimensions).

    Samples are joined by straight lines. Each meeting with a grid line (a plane in 3-D), in time order,
    goes to its nearest node, and repeats are dropped. Touching counts as meeting. Halfway goes up.
    """
    position = np.round(points / cell, _DECIMALS)
    meetings = [_meetings(position[:, axis]) for axis in range(position.shape[1])]
    line, share = (np.concatenate(part) for part in zip(*meetings, strict=True))
    order = np.argsort(line + share, kind="stable")
    line, share = line[order], share[order]
    met = position[line] + share[:, None] * np.diff(position, axis=0)[line]
    if (position[0] % 1 == 0).any():
        met = np.vstack([position[0], met])
    nodes = np.floor(np.round(met, _DECIMALS) + 0.5).astype(np.int64)
    moved = np.ones(len(nodes), dtype=bool)
    moved[1:] = (nodes[1:] != nodes[:-1]).any(axis=1)
    return nodes[moved]


def path_code(nodes: Ints) -> Ints:
    """The symbols, as numbered in `STEPS`, of the moves between the nodes of a grid path."""
    steps = STEPS[nodes.shape[1]]
    weights = 3 ** np.arange(nodes.shape[1])
    symbols = np.zeros(len(steps) + 1, dtype=np.int64)
    symbols[(steps + 1) @ weights] = np.arange(len(steps))
    return symbols[(np.diff(nodes, axis=0) + 1) @ weights]


def path_length(nodes: Ints) -> float:
    """The length of a grid path in cells; diagonals count the root of 2 or of 3."""
    return float(np.linalg.norm(np.diff(nodes, axis=0), axis=1).sum())


def _meetings(coordinate: Floats) -> tuple[Ints, Floats]:
    """Where a coordinate reaches whole numbers: the line's index, and the share of it (above 0, up to 1)."""
    direction = np.sign(np.diff(coordinate))
    start, end = direction * coordinate[:-1], direction * coordinate[1:]
    counts = (np.floor(end) - np.floor(start)).astype(np.int64)
    line = np.repeat(np.arange(len(counts)), counts)
    nth = np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)
    return line, (np.floor(start[line]) + 1 + nth - start[line]) / (end - start)[line]
