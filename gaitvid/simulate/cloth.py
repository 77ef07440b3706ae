"""How cloth and flesh move against the bones: they lag, swing, hang and crease, never twice alike."""

import numpy as np
from scipy.signal import bilinear, lfilter

from gaitvid.core.types import Floats
from gaitvid.simulate.geometry import UP, smooth_noise
from gaitvid.simulate.truth import SimulatedWalk

RIPPLES = 8
_SWING_HZ, _DAMPING, _GRAVITY = 2.7, 0.25, 9.81
# The acceleration, in m/s², that takes up most of the slack.
_TAUT = 11.0
_CHANCE, _CHANCE_S = 0.25, 0.15


def swinging(walk: SimulatedWalk, random: np.random.Generator) -> Floats:
    """Where the cloth about each body point lies (samples, points, 3), as a share of its slack.

    It is a damped spring, shaken by the point's acceleration and by chance, and pulled down by its weight.
    """
    step_s, omega = walk.time_s[1], 2 * np.pi * _SWING_HZ
    acceleration = np.gradient(np.gradient(walk.points, step_s, axis=0), step_s, axis=0)
    spring = bilinear([omega**2], [1, 2 * _DAMPING * omega, omega**2], 1 / step_s)
    pull = -(lfilter(*spring, acceleration, axis=0) + 0.6 * _GRAVITY * UP) / _TAUT
    pull += _CHANCE * smooth_noise(random, pull.shape, _CHANCE_S / step_s)
    return pull / np.sqrt(1 + np.sum(pull**2, axis=-1, keepdims=True))


def rippling(walk: SimulatedWalk, random: np.random.Generator) -> Floats:
    """The strength of each ripple (samples, ripples), of about unit SD: half from posture, half by chance."""
    names = ("left_hip", "right_hip", "left_knee", "right_knee")
    posture = np.column_stack([walk.angles[name] - walk.angles[name].mean() for name in names]) / 35
    chance = smooth_noise(random, (len(posture), RIPPLES), 2 * _CHANCE_S / walk.time_s[1])
    return 0.7 * (posture @ random.normal(size=(len(names), RIPPLES)) + chance)


def ripple_shapes(rest: Floats, random: np.random.Generator) -> Floats:
    """Waves (vertices, ripples) over the figure at rest, 10 to 30 cm long, of unit SD together."""
    waves = random.normal(size=(3, RIPPLES)) * [[60], [60], [55]]
    return np.sin(rest @ waves + random.uniform(0, 2 * np.pi, RIPPLES)) * np.sqrt(2 / RIPPLES)
