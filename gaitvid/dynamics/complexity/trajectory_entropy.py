"""Entropy density h, effective complexity E and dimension D of a trajectory (Peña-Mendieta et al.).

All three come from its Freeman chain code, in two or three dimensions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.complexity.phrases import entropy_density, largest_block, shuffling_gains
from gaitvid.dynamics.fitting import fit_power_law
from gaitvid.dynamics.measure import (
    Curve,
    Measure,
    NoValueError,
    Segments,
    as_segments,
    missing,
    require_positive,
    usable_pieces,
)

STEPS: dict[int, Ints] = {
    2: np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]),
    3: np.array([step for step in product((-1, 0, 1), repeat=3) if any(step)]),
}
"""The move that each symbol stands for. In the plane these are Freeman's: 0 east, then anticlockwise."""

# Positions are rounded to this many decimals of a cell, so that ties fall the same way in any unit.
_DECIMALS = 7

MIN_SYMBOLS = 200
MAX_SYMBOLS = 2_000_000
MIN_SAMPLES = 16
_MIN_CELLS_ACROSS = 3
_CELLS_PER_OCTAVE = 3
_MIN_DIMENSION_SCALES = 3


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


@dataclass(frozen=True, eq=False)
class ChainEntropy:
    """What `chain_entropy` finds.

    Attributes
    ----------
    entropy_density, effective_complexity, dimension : Measure
        h in bits a symbol, E in bits, and D.
    codes : tuple of arrays of shape (symbols,)
        Each segment's chain code.
    paths : tuple of arrays of shape (symbols + 1, 2 or 3)
        Each segment's grid path, in the data's unit.
    """

    entropy_density: Measure
    effective_complexity: Measure
    dimension: Measure
    codes: tuple[Ints, ...] = ()
    paths: tuple[Floats, ...] = ()


def chain_entropy(
    trajectory: Segments,
    cell: float,
    rotations: int = 1,
    max_block: int | None = None,
    coarsest: float = 8.0,
    seed: int = 0,
) -> ChainEntropy:
    """Code a trajectory of shape (samples, 2 or 3), or a list of them, on a grid and measure the code.

    `cell` is in the data's units. The grid starts at the lowest value of each axis. Of `rotations`
    orientations the one with the lowest h is kept: even turns of a right angle in the plane, seeded random
    ones in space. E sums over blocks of 1 to `max_block` symbols; by default M + 10, where N = M 2^M. It
    grows with both, so compare E only at equal settings and similar length. D comes from cells of 1 to
    `coarsest` times `cell`, up to a third of the trajectory's extent.

    Parameters
    ----------
    trajectory : array of shape (samples, 2) or (samples, 3), or a list of them
        All axes in one unit.
    cell : float
        The side of a grid cell, in that unit.
    rotations : int
        How many orientations to try.
    max_block : int, optional
        The longest shuffled block, in symbols.
    coarsest : float
        The largest cell for D, as a multiple of `cell`.
    seed : int
        For the shuffles and the turns.

    Returns
    -------
    ChainEntropy
        h in bits a symbol, E in bits, and D.

    References
    ----------
    Peña-Mendieta et al. Trajectory analysis through entropy characterization over coded representation.

    Examples
    --------
    A smooth loop has the dimension of a line:

    >>> import numpy as np
    >>> phase = np.linspace(0, 20 * np.pi, 2000)
    >>> loops = np.column_stack([np.cos(phase), np.sin(phase)])
    >>> round(chain_entropy(loops, cell=0.02).dimension.value, 1)
    1.0
    """
    require_positive(cell=cell, rotations=rotations, max_block=max_block, coarsest=coarsest)
    try:
        pieces = _checked(trajectory, cell)
    except NoValueError as error:
        return no_chain_entropy(str(error))
    codings = [_Coding.of(pieces, cell, turn) for turn in _turns(pieces[0].shape[1], rotations, seed)]
    symbols = min(coding.symbols for coding in codings)
    if symbols < MIN_SYMBOLS:
        return no_chain_entropy(f"The chain code has {symbols} symbols and needs {MIN_SYMBOLS}.")
    densities = [entropy_density(coding.codes) for coding in codings]
    best = int(np.argmin(densities))
    coding = codings[best]
    parameters: dict[str, float | int | str] = {"cell": cell, "symbols": coding.symbols, "rotation": best}
    return ChainEntropy(
        Measure(densities[best], parameters=parameters),
        _effective_complexity(coding.codes, max_block or largest_block(coding.symbols), seed),
        _dimension(coding.pieces, cell, coarsest),
        coding.codes,
        coding.paths,
    )


def no_chain_entropy(reason: str) -> ChainEntropy:
    return ChainEntropy(missing(reason), missing(reason), missing(reason))


@dataclass(frozen=True, eq=False)
class _Coding:
    """A trajectory in one orientation; `pieces` are turned and start at 0, `paths` are turned back."""

    pieces: list[Floats]
    codes: tuple[Ints, ...]
    paths: tuple[Floats, ...]

    @classmethod
    def of(cls, pieces: Sequence[Floats], cell: float, turn: Floats) -> "_Coding":
        origin = (np.concatenate(pieces) @ turn.T).min(axis=0)
        turned = [piece @ turn.T - origin for piece in pieces]
        paths = [nodes for nodes in (grid_path(piece, cell) for piece in turned) if len(nodes) > 1]
        in_place = tuple((nodes * cell + origin) @ turn for nodes in paths)
        return cls(turned, tuple(map(path_code, paths)), in_place)

    @property
    def symbols(self) -> int:
        return sum(map(len, self.codes))


def _checked(trajectory: Segments, cell: float) -> list[Floats]:
    segments = [segment for segment in as_segments(trajectory) if segment.size]
    if {segment.shape[1:] for segment in segments} not in (set(), {(2,)}, {(3,)}):
        raise UsageError(
            "A trajectory must be an array of shape (samples, 2) or (samples, 3), or a list of them."
        )
    pieces = usable_pieces(segments, MIN_SAMPLES, shortest=2)
    if _extent(pieces) < _MIN_CELLS_ACROSS * cell:
        raise NoValueError(
            f"The trajectory spans fewer than {_MIN_CELLS_ACROSS} grid cells; use a smaller cell."
        )
    if sum(np.abs(np.diff(piece, axis=0)).sum() for piece in pieces) > MAX_SYMBOLS * cell:
        raise NoValueError(
            f"The trajectory meets the grid more than {MAX_SYMBOLS:,} times; use a larger cell."
        )
    return pieces


def _extent(pieces: Sequence[Floats]) -> float:
    return float(np.ptp(np.concatenate(pieces), axis=0).max())


def _turns(dimensions: int, count: int, seed: int) -> list[Floats]:
    if dimensions == 2:
        # The grid repeats every right angle, so three of these equal the paper's three turns of 60 degrees.
        angles = np.arange(count) * np.pi / 2 / count
        return [np.array([[np.cos(a), -np.sin(a)], [np.sin(a), np.cos(a)]]) for a in angles]
    from scipy.spatial.transform import Rotation

    quaternions = np.random.default_rng(seed).normal(size=(count - 1, 4))
    return [np.eye(3), *(Rotation.from_quat(quaternion).as_matrix() for quaternion in quaternions)]


def _effective_complexity(codes: Sequence[Ints], max_block: int, seed: int) -> Measure:
    gains = shuffling_gains(codes, max_block, seed)
    curve = Curve(np.arange(1.0, max_block + 1), gains, "Block length (symbols)", "Change in h (bits)")
    return Measure(float(gains.sum()), curve=curve, parameters={"max_block": max_block, "seed": seed})


def _dimension(pieces: Sequence[Floats], cell: float, coarsest: float) -> Measure:
    cells = cell * 2 ** (np.arange(int(_CELLS_PER_OCTAVE * np.log2(coarsest)) + 1) / _CELLS_PER_OCTAVE)
    cells = cells[cells * _MIN_CELLS_ACROSS <= _extent(pieces)]
    lengths = np.array(
        [size * sum(path_length(grid_path(piece, size)) for piece in pieces) for size in cells]
    )
    if len(cells) < _MIN_DIMENSION_SCALES or not lengths.all():
        return missing("The trajectory is too small for a range of cell sizes; use a smaller cell.")
    fit = fit_power_law(cells, lengths)
    x = np.log(cells)
    curve = Curve(x, np.log(lengths), "ln cell size", "ln path length", (float(x[0]), float(x[-1])))
    return Measure(1 - fit.slope, curve=curve, parameters={"smallest_cell": cell, "largest_cell": cells[-1]})
