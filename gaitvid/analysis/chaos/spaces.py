"""A gait signal's phase spaces, and the descriptors in them, as the settings ask."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from gaitvid.analysis.chaos.settings import ChaosSettings
from gaitvid.analysis.chaos.signals import ADEQUATE_STRIDES, Signal
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import Floats
from gaitvid.dynamics.chaos.dimension import correlation_dimension, noise_floor
from gaitvid.dynamics.chaos.embedding import (
    delay_embedding,
    derivative_weights,
    differential_embedding,
    embedding_delay,
    embedding_dimension,
)
from gaitvid.dynamics.chaos.lyapunov import largest_lyapunov, neighbours_for
from gaitvid.dynamics.complexity.regularity import template_entropies
from gaitvid.dynamics.measure import Measure, as_states, missing, thinned

# The tolerance grows by this many SDs of the noise, in quadrature, where the settings ask for it.
_TOLERANCE_A_NOISE = 3.0
_TWIN_DISTANCE = 1e-4  # SDs; real strides differ by a hundred times as much
_STATES_CHECKED = 200
_REPEATS = (
    "The strides repeat exactly, as in a looped or synthetic signal, so there is no divergence to measure."
)


@dataclass(frozen=True, eq=False)
class Space:
    """How segments become states, and the noise of the states' axes in their SDs."""

    embed: Callable[[list[Floats]], list[Floats]]
    noise: float


def differential_space(signal: Signal, settings: Settings, axes: int = 3) -> Space:
    """Value, velocity and acceleration, or the first `axes` of them."""
    window = settings.chaos.derivative_window(signal.rate_hz)
    shares = [signal.noise_after(weights) for weights in derivative_weights(window).T[:axes]]
    return Space(
        lambda segments: [states[:, :axes] for states in differential_embedding(segments, window)],
        float(np.sqrt(np.mean(np.square(shares)))),
    )


def delay_space(signal: Signal, delay: int, dimension: int) -> Space:
    embed = partial(delay_embedding, delay=delay, dimension=dimension)
    return Space(embed, signal.noise_after(np.ones(1)))


def choose_delay(signal: Signal, settings: ChaosSettings) -> Measure:
    """In samples. A fixed delay keeps the signal's own curve, to show how well it suits."""
    found = embedding_delay(signal.segments, max_delay=max(2, round(signal.period / 2)))
    if settings.delay_s is None:
        return found
    fixed = max(1, round(settings.delay_s * signal.rate_hz))
    return Measure(fixed, curve=found.curve, parameters={"rule": "fixed"})


def choose_dimension(signal: Signal, delay: Measure, settings: ChaosSettings) -> Measure:
    if delay.value is None:
        return missing(delay.reason or "")
    found = embedding_dimension(
        signal.segments,
        int(delay.value),
        theiler=_theiler(signal, settings),
        ratio=settings.false_neighbour_ratio,
        farthest=None,
        false_share=settings.false_neighbour_share,
        pool=round(ADEQUATE_STRIDES * signal.period),
    )
    if settings.dimension is not None:
        return Measure(settings.dimension, curve=found.curve, parameters={"rule": "fixed"})
    return found if found.value is None else replace(found, value=max(found.value, settings.min_dimension))


def descriptors(
    states: list[Floats], noise: float, signal: Signal, settings: ChaosSettings
) -> dict[str, Measure]:
    """`lle` (per second), `cordim`, `apen` and `sampen`."""
    theiler, period = _theiler(signal, settings), signal.period
    fit_s = (
        settings.fit_start_strides * signal.stride_time_s,
        settings.fit_end_strides * signal.stride_time_s,
    )
    neighbours = settings.neighbours or neighbours_for(states, period, settings.fit_end_strides)
    floor = noise_floor(noise if settings.above_noise else 0.0, settings.smallest_radius)
    lle = largest_lyapunov(
        states, signal.rate_hz, theiler=theiler, fit_s=fit_s, neighbours=neighbours, period=period
    )
    return {
        "lle": missing(_REPEATS) if lle.value is not None and _repeats_exactly(states) else lle,
        "cordim": correlation_dimension(states, theiler=theiler, floor=floor, period=period),
        **entropies(states, noise, signal, settings),
    }


def _repeats_exactly(states: list[Floats]) -> bool:
    """Exact twins cannot diverge, so the estimator would pair states of other phases, which do."""
    points = as_states(states).points
    nearest = KDTree(points).query(points[thinned(np.arange(len(points)), _STATES_CHECKED)], k=2)[0][:, 1]
    return bool(np.median(nearest) < _TWIN_DISTANCE)


def entropies(
    states: list[Floats], noise: float, signal: Signal, settings: ChaosSettings
) -> dict[str, Measure]:
    widening = _TOLERANCE_A_NOISE * noise if settings.tolerance_above_noise else 0.0
    tolerance = float(np.hypot(settings.tolerance, widening))
    return template_entropies(states, settings.template_length, tolerance, signal.period)


def _theiler(signal: Signal, settings: ChaosSettings) -> int:
    return round(settings.separation_strides * signal.period)
