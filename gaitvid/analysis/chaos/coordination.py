"""How an arm swings with the opposite leg."""

from dataclasses import replace

import numpy as np

from gaitvid.analysis.chaos.signals import Signal
from gaitvid.analysis.chaos.spaces import descriptors, differential_space
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import Floats
from gaitvid.dynamics.fitting import jackknife_interval, label_blocks
from gaitvid.dynamics.measure import Measure, as_states, gives_reason, missing

# Below this length of the mean phase vector, the phases are spread all round and have no mean.
_LEAST_LOCKING = 0.3


def coordination(shoulder: Signal, hip: Signal, settings: Settings) -> dict[str, Measure]:
    """The descriptors in the space of both angles and their velocities, and the relative phase."""
    arm, leg = (differential_space(signal, settings, axes=2) for signal in (shoulder, hip))
    hip_segments = replace(hip, stretches=shoulder.stretches).segments
    states = [
        np.hstack(pair) for pair in zip(arm.embed(shoulder.segments), leg.embed(hip_segments), strict=True)
    ]
    noise = float(np.sqrt((arm.noise**2 + leg.noise**2) / 2))
    return {
        **descriptors(states, noise, shoulder, settings.chaos),
        "phase_deg": _mean_phase(states, shoulder.period),
        "phase_sd_deg": _phase_spread(states, shoulder.period),
    }


def _phase_vectors(states: list[Floats], period: float) -> np.ndarray:
    """The mean unit vector of the arm's phase minus the leg's: of all the data, then without each block."""
    checked = as_states(states)
    arm, arm_speed, leg, leg_speed = checked.points.T
    vectors = np.exp(1j * (np.arctan2(-arm_speed, arm) - np.arctan2(-leg_speed, leg)))
    blocks = label_blocks(checked.lengths, period)
    return np.array([vectors.mean(), *(vectors[blocks != block].mean() for block in np.unique(blocks))])


@gives_reason
def _mean_phase(states: list[Floats], period: float) -> Measure:
    vectors = _phase_vectors(states, period)
    if abs(vectors[0]) < _LEAST_LOCKING:
        return missing("The arm does not swing in time with the leg, so there is no mean phase between them.")
    phase = float(np.angle(vectors[0], deg=True))
    return Measure(phase, interval=jackknife_interval(phase, np.angle(vectors[1:] / vectors[0], deg=True)))


@gives_reason
def _phase_spread(states: list[Floats], period: float) -> Measure:
    """The circular SD."""
    spreads = np.degrees(np.sqrt(2 * np.abs(np.log(np.abs(_phase_vectors(states, period))))))
    return Measure(float(spreads[0]), interval=jackknife_interval(float(spreads[0]), spreads[1:], lowest=0.0))
