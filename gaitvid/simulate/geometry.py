"""Vectors in the simulated room: x along the walkway, y away from the camera, z up, in metres."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitvid.core.types import Floats, Side

UP = np.array([0.0, 0.0, 1.0])


def forward(heading_rad: Floats) -> Floats:
    return np.stack([np.cos(heading_rad), np.sin(heading_rad), np.zeros_like(heading_rad)], axis=-1)


def outward(heading_rad: Floats, side: Side) -> Floats:
    """Level, from the body's middle towards one side."""
    return forward(heading_rad + (np.pi / 2 if side == "left" else -np.pi / 2))


def pitched(heading_rad: Floats, pitch_rad: Floats, ahead: float, above: float) -> Floats:
    """An offset fixed to a segment whose front is raised by `pitch_rad`."""
    cos, sin = np.cos(pitch_rad)[..., None], np.sin(pitch_rad)[..., None]
    return forward(heading_rad) * (ahead * cos - above * sin) + UP * (ahead * sin + above * cos)


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i->...", first, second)


def ease(value: Floats, start: float = 0.0, end: float = 1.0) -> Floats:
    """Rises smoothly from 0 at `start` to 1 at `end`."""
    share = np.clip((value - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def smooth_noise(random: np.random.Generator, shape: tuple[int, ...], width: float) -> Floats:
    """Noise of unit SD, smoothed along its first axis by a Gaussian of `width` samples."""
    return gaussian_filter1d(random.normal(size=shape), width, axis=0) * np.sqrt(2 * np.sqrt(np.pi) * width)
