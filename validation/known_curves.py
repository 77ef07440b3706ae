"""Curves whose dimension or regularity is known from theory."""

import numpy as np
from scipy.integrate import odeint

from gaitvid.core.types import Floats


def quadratic_koch_curve(depth: int) -> Floats:
    """Each line becomes five of a third its length, so the dimension is log 5 / log 3."""
    steps = np.array([1 + 0j])
    for _ in range(depth):
        steps = np.outer(steps, np.array([1, 1j, 1, -1j, 1]) / 3).ravel()
    corners = np.r_[0, np.cumsum(steps)]
    return np.column_stack([corners.real, corners.imag])


def henon_heiles_energy(x: float, y: float) -> float:
    """The energy of an orbit that starts at rest; it escapes above 1/6."""
    return (x**2 + y**2) / 2 + x**2 * y - y**3 / 3


def henon_heiles_orbit(x: float, y: float, duration: float = 1000.0) -> Floats:
    """The orbit that starts at rest at (x, y), scaled to fit the unit square."""

    def motion(state: Floats, _: float) -> list[float]:
        x, y, x_speed, y_speed = state
        return [x_speed, y_speed, -x - 2 * x * y, -y - x**2 + y**2]

    orbit = odeint(motion, [x, y, 0, 0], np.arange(0, duration, 0.05), rtol=1e-9, atol=1e-9)[:, :2]
    return (orbit - orbit.min(axis=0)) / np.ptp(orbit, axis=0).max()
