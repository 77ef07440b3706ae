"""Detrended fluctuation analysis (Peng et al. 1994)."""

from collections.abc import Sequence

import numpy as np

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.measure import Curve, Measure, missing
from gaitvid.dynamics.pieces import usable_pieces
from gaitvid.dynamics.power_law import fit_power_law
from gaitvid.dynamics.states import (
    Segments,
    gives_reason,
    signal_segments,
)

MIN_SAMPLES = 64
_MIN_BOXES = 4
_MIN_BOX_RANGE = 3
_SIZES_PER_OCTAVE = 4
# Below this share of the signal's SD, what is left after detrending is rounding error.
_ROUNDING = 1e-9


@gives_reason
def dfa(signal: Segments, order: int = 1, box_sizes: Sequence[int] | None = None) -> Measure:
    """The scaling exponent alpha: 0.5 for white noise, 1 for 1/f noise, 1.5 for a random walk.

    The running sum is cut into boxes that do not overlap, from the start and again from the end of each
    segment, and a polynomial of `order` is removed from each. Alpha is the slope of ln F against ln size.
    By default sizes run from 4 x order (smaller boxes inflate alpha) to the largest that fits four times.
    """
    if order < 1 or (box_sizes is not None and (len(set(box_sizes)) < 2 or min(box_sizes) < order + 2)):
        raise UsageError("The order must be 1 or more, with two or more box sizes of at least order + 2.")
    shortest = _MIN_BOX_RANGE * 4 * order if box_sizes is None else max(box_sizes)
    needed = max(MIN_SAMPLES, _MIN_BOXES * shortest if box_sizes is None else shortest)
    pieces = usable_pieces(signal_segments(signal), needed, shortest)
    sizes = _default_sizes(pieces, order) if box_sizes is None else np.unique(box_sizes)
    if sizes[-1] < shortest:
        return missing(f"Needs room for {_MIN_BOXES} boxes of {shortest} values without a break.")
    profiles = [np.cumsum(piece - piece.mean()) for piece in pieces]
    fluctuation = np.array([_fluctuation(profiles, size, order) for size in sizes])
    if fluctuation.min() <= _ROUNDING * np.concatenate(pieces).std():
        return missing("The signal is a smooth trend with no fluctuation around it.")
    fit = fit_power_law(sizes, fluctuation)
    x = np.log(sizes)
    curve = Curve(x, np.log(fluctuation), "ln box size", "ln fluctuation", (float(x[0]), float(x[-1])))
    boxes = {"smallest_box": int(sizes[0]), "largest_box": int(sizes[-1])}
    return Measure(fit.slope, curve=curve, parameters={"order": order, "r_squared": fit.r_squared, **boxes})


def _default_sizes(pieces: Sequence[Floats], order: int) -> Ints:
    lengths = np.array([len(piece) for piece in pieces])
    candidates = (lengths[:, None] // np.arange(1, _MIN_BOXES + 1)).ravel()
    largest = np.sort(candidates)[-_MIN_BOXES]
    smallest = 4 * order
    count = max(2, round(_SIZES_PER_OCTAVE * np.log2(largest / smallest)) + 1)
    return np.unique(np.geomspace(smallest, largest, count).round().astype(np.int64))


def _fluctuation(profiles: Sequence[Floats], size: int, order: int) -> float:
    cuts = []
    for profile in profiles:
        spare = len(profile) % size
        cuts += [profile[: len(profile) - spare].reshape(-1, size), profile[spare:].reshape(-1, size)]
    boxes = np.concatenate(cuts)
    basis, _ = np.linalg.qr(np.vander(np.linspace(-1, 1, size), order + 1))
    return float(np.sqrt(np.mean((boxes - boxes @ basis @ basis.T) ** 2)))
