"""How much measurement noise a smooth signal carries."""

import numpy as np
from scipy import special

from gaitvid.dynamics.measure import Measure
from gaitvid.dynamics.states import (
    MIN_STATES,
    NoValueError,
    Segments,
    gives_reason,
    require_positive,
    signal_states,
)


@gives_reason
def noise_level(signal: Segments, frequency: float = 0.375) -> Measure:
    """The SD of the white noise that is as strong as the signal at `frequency` (cycles a sample).

    The frequency has to lie above the motion and below any filter that the signal has passed. The signal
    goes through a short band-pass filter, and the median of the result is used, so that brief events
    such as heel strikes do not count. Noise that changes slowly is not seen.
    """
    require_positive(frequency=frequency)
    states = signal_states(signal)
    offsets = np.arange(-round(2.5 / frequency), round(2.5 / frequency) + 1)
    taper = np.blackman(len(offsets) + 2)[1:-1]
    weights = taper * np.cos(2 * np.pi * frequency * offsets)
    weights -= taper * weights.sum() / taper.sum()
    long_enough = [part[:, 0] for part in states.segments() if len(part) >= len(weights)]
    filtered = [np.convolve(part, weights / np.linalg.norm(weights), mode="valid") for part in long_enough]
    if sum(map(len, filtered)) < MIN_STATES // 2:
        raise NoValueError("The unbroken stretches are too short to estimate the noise.")
    spread = np.median(np.abs(np.concatenate(filtered))) / special.ndtri(0.75)
    return Measure(float(spread * states.scale), parameters={"frequency": frequency})
