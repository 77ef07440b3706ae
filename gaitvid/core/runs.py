"""Runs of consecutive samples."""

import numpy as np

from gaitvid.core.types import Bools


def true_runs(mask: Bools) -> list[slice]:
    """The slices in which `mask` is True throughout."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], np.asarray(mask, dtype=np.int8), [0]))))
    return [slice(int(start), int(stop)) for start, stop in zip(edges[::2], edges[1::2], strict=True)]
