"""Exact points from the landmark network's heatmaps. Positions are in heatmap cells, as (x, y).

The network gives each point twice: as coordinates, which are rough, and as a heatmap. When it cannot tell
the left leg from the right, its coordinates fall between the legs or both on one, and each heatmap shows
both legs. The sum of the left and the right heatmap is still correct. So the two knees (ankles, heels,
toes) are found as two blobs in that sum, and only then joined into legs and named.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Floats

HIPS = slice(23, 25)
LEGS = slice(25, 33)
"""BlazePose's knees, ankles, heels and toes: four pairs, each left then right."""

_WINDOW = np.arange(-3, 4)
_BLOB_SD = 1.4  # The width of the blobs that the network draws.
_REACH = 10  # Blobs this far from the rough points probably belong to someone else.
_HOT_CELLS = 96
_FAINT = 0.02
_EXCHANGES = np.array(list(product((0, 1), repeat=4)))
_PAIRS = np.arange(4)
_AS_COMPLEX = np.array([1, 1j])


def refine(rough: Floats, logits: NDArray) -> tuple[Floats, Floats]:
    """Each point moved to the centre of the heat around it, and the peak of that heat (0 to 1)."""
    cells = np.rint(rough).astype(int)[:, :, None] + _WINDOW
    last = np.array([[logits.shape[1] - 1], [logits.shape[0] - 1]])
    inside = (cells >= 0) & (cells <= last)
    columns, rows = np.clip(cells, 0, last).transpose(1, 0, 2)
    heat = sigmoid(logits[rows[:, :, None], columns[:, None, :], np.arange(len(rough))[:, None, None]])
    heat *= inside[:, 1, :, None] & inside[:, 0, None, :]
    moments = (np.stack([heat.sum(axis=1), heat.sum(axis=2)], axis=1) * cells).sum(axis=2)
    # The rough point counts for a little, so that it stands where there is no heat.
    anchor = 10 * _FAINT
    return (moments + anchor * rough) / (heat.sum(axis=(1, 2))[:, None] + anchor), heat.max(axis=(1, 2))


def find_legs(points: Floats, logits: NDArray) -> tuple[Floats, Floats]:
    """The eight points of `LEGS`, given all refined `points`, and the heat found at each (0 to 1)."""
    rough = points[LEGS].reshape(4, 2, 2)
    cells, heat = _hot_cells(logits)
    blobs = _first_guess(cells, heat.sum(axis=1) * _nearness(cells, rough))
    blobs = np.where(_naming_evidence(blobs, cells, heat)[:, None, None] < 0, blobs[:, ::-1], blobs)
    blobs, mass = _fit(blobs, cells, heat)
    # A pair outside the picture or hidden leaves no heat, and keeps the network's guess.
    blobs = np.where(mass.sum(axis=1)[:, None, None] < 1, rough, blobs)
    order = _join(blobs, _naming_evidence(blobs, cells, heat), points[HIPS])
    strength = np.minimum(mass / (np.pi * _BLOB_SD**2 * 1.5), 1)
    return blobs[_PAIRS[:, None], order].reshape(8, 2), strength[_PAIRS[:, None], order].ravel()


def sigmoid(logits: NDArray) -> NDArray:
    return 0.5 + 0.5 * np.tanh(logits / 2)


def _hot_cells(logits: NDArray) -> tuple[NDArray, NDArray]:
    """For each pair its hottest cells (pairs, cells, 2), and their heat (pairs, sides, cells)."""
    width = logits.shape[1]
    heat = sigmoid(np.ascontiguousarray(logits[..., LEGS].transpose(2, 0, 1))).reshape(4, 2, -1)
    hottest = np.argpartition(heat.sum(axis=1), -_HOT_CELLS, axis=1)[:, -_HOT_CELLS:]
    cells = np.stack([hottest % width, hottest // width], axis=-1).astype(np.float32)
    return cells, np.take_along_axis(heat, hottest[:, None], axis=2)


def _bells(centres: NDArray, cells: NDArray, sd: float = _BLOB_SD) -> NDArray:
    """Gaussians of height 1 about (pairs, centres, 2), at each cell: (pairs, centres, cells)."""
    across = centres[:, :, None, 0] - cells[:, None, :, 0]
    down = centres[:, :, None, 1] - cells[:, None, :, 1]
    # The floor keeps clear of subnormal numbers, which are slow.
    return np.exp(np.maximum((across * across + down * down) * (-0.5 / sd**2), -30))


def _nearness(cells: NDArray, rough: Floats) -> NDArray:
    return _bells(rough, cells, _REACH).max(axis=1).astype(np.float32)


def _first_guess(cells: NDArray, heat: NDArray) -> NDArray:
    """The strongest blob and the strongest beside it; the first twice if the other is much weaker."""
    bells = _bells(cells, cells)
    strength = (bells @ heat[..., None])[..., 0]
    first = cells[_PAIRS, strength.argmax(axis=1)]
    rest = heat * (1 - _bells(first[:, None], cells, 1.6 * _BLOB_SD)[:, 0]) ** 2
    rest_strength = (bells @ rest[..., None])[..., 0]
    second = cells[_PAIRS, rest_strength.argmax(axis=1)]
    apart = rest_strength.max(axis=1) > 0.2 * strength.max(axis=1)
    return np.stack([first, first + np.where(apart, 1, 0.1)[:, None] * (second - first)], axis=1)


def _naming_evidence(blobs: NDArray, cells: NDArray, heat: NDArray) -> NDArray:
    """For each pair, the log odds that its first blob is the left one."""
    found = np.log(_bells(blobs, cells) @ heat.transpose(0, 2, 1) / (2 * np.pi * _BLOB_SD**2) + _FAINT)
    return found[:, 0, 0] + found[:, 1, 1] - found[:, 0, 1] - found[:, 1, 0]


def _fit(blobs: NDArray, cells: NDArray, heat: NDArray) -> tuple[NDArray, NDArray]:
    """Expectation-maximisation of two blobs of one size; their places and the heat that each explains."""
    total = heat.sum(axis=1, keepdims=True)
    # Where two blobs overlap, the network's own naming helps to share out the heat.
    naming = np.sqrt((heat + _FAINT) / (total + 2 * _FAINT))
    for _ in range(6):
        claim = _bells(blobs, cells) * naming
        share = claim * (total / (claim.sum(axis=1, keepdims=True) + _FAINT / 2))
        mass = share.sum(axis=2, keepdims=True)
        blobs = (share @ cells + _FAINT * blobs) / (mass + _FAINT)
    return blobs, mass[..., 0]


def _join(blobs: NDArray, evidence: NDArray, hips: Floats) -> NDArray:
    """The order of each pair's blobs that best fits the network's naming and the build of a leg."""
    orders = np.stack([_EXCHANGES, 1 - _EXCHANGES], axis=-1)
    knee, ankle, heel, toe = (blobs[_PAIRS[:, None], orders] @ _AS_COMPLEX).transpose(1, 0, 2)
    thigh, shank = knee - hips @ _AS_COMPLEX, ankle - knee
    size = max(float(np.abs(thigh[0]).mean()), 1.0)
    bent_backwards = np.angle(shank * thigh.conj()) * np.sign((heel - toe)[0].real.sum())
    # Each misfit is divided by its usual spread: in thigh lengths, and in radians for knee and ankle.
    misfits = (
        np.abs(heel - ankle) / (0.1 * size),
        np.abs(toe - ankle) / (0.25 * size),
        np.abs(toe - heel) / (0.25 * size),
        (np.abs(shank) - size) / (0.2 * size),
        np.maximum(bent_backwards, 0) / 0.1,
        (np.abs(np.angle((toe - heel) * shank.conj())) - np.pi / 2) / 0.2,
    )
    return orders[np.argmin(_EXCHANGES @ evidence + np.square(misfits).sum(axis=(0, 2)) / 2)]
