"""Putting features on one scale, with numbers learnt from the training people alone."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.types import Floats, Ints

_IQR_OF_NORMAL = 1.349


@dataclass(frozen=True, eq=False)
class Scaling:
    """`kept` are the columns that vary and that at least half of the people have."""

    kept: Ints
    centre: Floats
    scale: Floats

    def apply(self, values: Floats) -> Floats:
        return standardise(values[:, self.kept], self.centre, self.scale)


def standardise(values: Floats, centre: Floats, scale: Floats) -> Floats:
    """Robust z-scores through asinh, which tames the long tails of variability measures.

    A missing value becomes the training median, and so moves no linear model either way.
    """
    return np.nan_to_num(np.arcsinh((values - centre) / scale), nan=0.0)


def fit_scaling(values: Floats) -> Scaling:
    counts = np.isfinite(values).sum(axis=0)
    lowest, lower, median, upper, highest = _quartiles(values, counts)
    kept = np.flatnonzero((2 * counts >= len(values)) & (highest - lowest > 1e-12 * np.abs(median)))
    spread = (upper - lower)[kept] / _IQR_OF_NORMAL
    tied = spread <= 1e-9 * (highest - lowest)[kept]
    spread[tied] = np.nanstd(values[:, kept[tied]], axis=0)
    return Scaling(kept, median[kept], spread)


def _quartiles(values: Floats, counts: Ints) -> Floats:
    """As numpy.nanpercentile at 0, 25, ... 100, which loops over columns and is fifty times slower."""
    ordered = np.sort(values, axis=0)
    places = np.linspace(0, 1, 5)[:, None] * np.maximum(counts - 1, 0)
    below = np.take_along_axis(ordered, np.floor(places).astype(int), axis=0)
    above = np.take_along_axis(ordered, np.ceil(places).astype(int), axis=0)
    return below + (above - below) * (places % 1)
