"""Lines on logarithmic axes, and confidence intervals by leaving out one block at a time (the jackknife).

A bootstrap draws some blocks twice, and the copies are each other's nearest neighbours at distance zero.
Leaving blocks out makes no copies. The estimators keep their sums by block, so it needs no second search.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gaitvid.core.types import Floats, Ints

_AIMED_BLOCKS = 12
_MOST_BLOCKS = 20
_FEWEST_BLOCKS = 4


def label_blocks(lengths: Ints, period: float | None = None) -> Ints:
    """A block number for each state: short segments stay whole, and long ones are cut into whole cycles.

    Blocks of whole cycles hold each phase equally often, so they differ only as the cycles do.
    """
    total = int(lengths.sum())
    size = total / _AIMED_BLOCKS
    if period is not None and total >= (_FEWEST_BLOCKS - 1) * period:
        size = period * max(1, round(size / period))
    pieces = [
        start + round(index * size)
        for start, length in zip(np.cumsum(lengths) - lengths, lengths, strict=True)
        for index in range(max(1, round(length / size)))
    ]
    piece = np.searchsorted(pieces, np.arange(total), side="right") - 1
    if len(pieces) > _MOST_BLOCKS:
        middles = (np.array(pieces) + np.array([*pieces[1:], total])) / 2
        piece = np.unique((middles * _AIMED_BLOCKS / total).astype(int), return_inverse=True)[1][piece]
    return piece.astype(np.int64)


def without_each_block(by_blocks: Floats) -> Floats:
    """From sums by pair of blocks (blocks, blocks, ...), the total without each block (blocks, ...)."""
    own = np.einsum("ii...->i...", by_blocks)
    return by_blocks.sum(axis=(0, 1)) - by_blocks.sum(axis=0) - by_blocks.sum(axis=1) + own


def standard_error(left_out: Floats) -> Floats:
    """The jackknife's standard error, from the values (blocks, ...) without each block."""
    return np.sqrt((len(left_out) - 1) * np.var(left_out, axis=0))


def jackknife_interval(value: float, left_out: Floats, lowest: float = -np.inf) -> tuple[float, float] | None:
    """The 95 % interval (Student's t) from the values without each block; None if they are too few."""
    count = len(left_out)
    if count < _FEWEST_BLOCKS or not np.isfinite(left_out).all():
        return None
    margin = float(special.stdtrit(count - 1, 0.975) * standard_error(left_out))
    return max(value - margin, min(lowest, value)), value + margin


def slopes(x: Floats, y: Floats, weights: Floats | None = None) -> Floats:
    """The weighted least-squares slope of each row of `y` against `x`."""
    centred = x - np.average(x, weights=weights)
    weighted = centred if weights is None else centred * weights
    return y @ weighted / (centred @ weighted)


@dataclass(frozen=True)
class PowerLaw:
    slope: float
    r_squared: float


def fit_power_law(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """Least squares of ln y on ln x. Where y is constant, x explains none of it and R² is 0."""
    (x_variance, covariance), (_, y_variance) = np.cov(np.log(x), np.log(y))
    explained = covariance**2 / (x_variance * y_variance) if y_variance > 1e-24 else 0.0
    return PowerLaw(float(covariance / x_variance), float(explained))
