"""Systems whose exponent and dimension are known (Sprott, Chaos and Time-Series Analysis)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.integrate import odeint

from gaitvid.core.types import Floats

_SETTLING = 200


def logistic(count: int = 5_000, seed: int = 0) -> Floats:
    values = [np.random.default_rng(seed).uniform(0.1, 0.9)]
    while len(values) < count + _SETTLING:
        values.append(4 * values[-1] * (1 - values[-1]))
    return np.array(values[-count:])


def henon(count: int = 5_000, seed: int = 0) -> Floats:
    values = [0.0, np.random.default_rng(seed).uniform(0, 0.1)]
    while len(values) < count + _SETTLING:
        values.append(1 - 1.4 * values[-1] ** 2 + 0.3 * values[-2])
    return np.array(values[-count:])


def lorenz(count: int = 15_000, seed: int = 0) -> Floats:
    """x at 50 Hz."""
    return _flow(lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z), count, 50, seed)


def rossler(count: int = 15_000, seed: int = 0) -> Floats:
    """x at 10 Hz."""
    return _flow(lambda x, y, z: (-y - z, x + 0.2 * y, 0.2 + z * (x - 5.7)), count, 10, seed)


def _flow(change: Callable[..., Sequence[float]], count: int, rate_hz: int, seed: int) -> Floats:
    start = np.random.default_rng(seed).normal(1, 0.1, 3)
    time_s = np.arange(count + _SETTLING * rate_hz // 5) / rate_hz
    return odeint(lambda state, _: change(*state.tolist()), start, time_s)[-count:, 0]


# Each system's generator, rate, exponent, the share by which it may be missed, and dimension.
KNOWN: dict[str, tuple[Callable[..., Floats], float, float, float, float]] = {
    "logistic": (logistic, 1, 0.6931, 0.05, 1.0),
    "henon": (henon, 1, 0.4192, 0.05, 1.22),
    "lorenz": (lorenz, 50, 0.9056, 0.2, 2.07),
    "rossler": (rossler, 10, 0.0714, 0.2, 1.99),
}
