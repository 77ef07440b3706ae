"""The chaos descriptors of a walk: every feature of their catalogue, with the curves behind them."""

from dataclasses import dataclass, replace

import numpy as np

from gaitvid.analysis.catalogue.chaos import SIGNALS, SPECS
from gaitvid.analysis.chaos.coordination import coordination
from gaitvid.analysis.chaos.correction import allowing_for, without_early_exponents, without_error
from gaitvid.analysis.chaos.signals import Signal, signal_of, tier_of
from gaitvid.analysis.chaos.spaces import (
    Space,
    choose_delay,
    choose_dimension,
    delay_space,
    descriptors,
    differential_space,
    entropies,
)
from gaitvid.analysis.settings import Settings
from gaitvid.analysis.tracking_error.estimate import TrackingError
from gaitvid.core.features import FeatureValue, Tier, unavailable
from gaitvid.core.types import SIDES, Floats, Side, other_side
from gaitvid.dynamics.chaos.lyapunov import Stability, local_stability
from gaitvid.dynamics.chaos.noise import cycle_shuffles, rank_p
from gaitvid.dynamics.measure import Measure, NoValueError, missing
from gaitvid.kinematics.walk import Stride, Walk

_DESCRIPTORS = ("lle", "cordim", "apen", "sampen")
_SPACES = ("differential", "delay")


@dataclass(frozen=True, eq=False)
class SignalResult:
    """One signal's measures with their curves.

    `delay` is in samples, with the mutual-information curve; `dimension` has the false-neighbour curve.
    `spaces["differential" | "delay"]` holds `lle`, `cordim`, `apen` and `sampen`.
    """

    strides: float
    stride_time_s: float
    noise: float
    tier: Tier
    delay: Measure
    dimension: Measure
    spaces: dict[str, dict[str, Measure]]
    stability: Stability


@dataclass(frozen=True, eq=False)
class ChaosResult:
    """`values` has every chaos feature; `signals` has those signals of which there is enough."""

    values: dict[str, FeatureValue]
    signals: dict[str, SignalResult]


def measure_chaos(walk: Walk, settings: Settings, error: TrackingError | None = None) -> ChaosResult:
    """The descriptors of each joint angle, of the centre of mass, and of each arm with the opposite leg.

    With the `error` of a filmed walk, those of the joints are corrected for it.
    """
    values: dict[str, FeatureValue] = {}
    signals = {}
    for name in SIGNALS:
        try:
            signals[name], found = _of_signal(walk, signal_of(walk, name, settings), settings, error)
        except NoValueError as lack:
            found = _all_unavailable(name, str(lack))
        values |= found
    for side in SIDES:
        values |= _of_arm_and_leg(walk, side, settings, filmed=error is not None)
    return ChaosResult({spec.name: values[spec.name] for spec in SPECS}, signals)


def _all_unavailable(prefix: str, reason: str) -> dict[str, FeatureValue]:
    return {spec.name: unavailable(reason) for spec in SPECS if spec.name.startswith(f"{prefix}_")}


def _feature(measure: Measure, signal: Signal, uncorrected: float | None = None) -> FeatureValue:
    if measure.value is None:
        return unavailable(measure.reason or "")
    return FeatureValue(
        float(measure.value), None, measure.interval, signal.tier, signal.noise, uncorrected=uncorrected
    )


def _scaled(feature: FeatureValue, factor: float) -> FeatureValue:
    if feature.value is None:
        return feature
    interval = feature.interval and (feature.interval[0] * factor, feature.interval[1] * factor)
    uncorrected = feature.uncorrected and feature.uncorrected * factor
    return replace(feature, value=feature.value * factor, interval=interval, uncorrected=uncorrected)


def _of_signal(
    walk: Walk, signal: Signal, settings: Settings, error: TrackingError | None
) -> tuple[SignalResult, dict[str, FeatureValue]]:
    """The corrected signal keeps the delay and dimension of the filmed one, so that the values compare."""
    delay = choose_delay(signal, settings.chaos)
    dimension = choose_dimension(signal, delay, settings.chaos)
    spaces = _spaces(signal, delay, dimension, settings)
    measures = {f"delay_{name}": missing(dimension.reason or "") for name in _DESCRIPTORS}
    measures |= _measures(signal.segments, spaces, signal, settings)
    before: dict[str, float | None] = {}
    if error is not None and signal.name in error.of_legs:
        cleaned = without_error(signal, error)
        again = _measures(cleaned.segments, _spaces(cleaned, delay, dimension, settings), cleaned, settings)
        filmed, wanted = measures, settings.chaos.correct_for_tracking
        measures = filmed | allowing_for(error.share(signal.name), filmed, again, wanted)
        before = {name: measure.value for name, measure in filmed.items() if wanted}
    if error is not None:
        measures |= without_early_exponents(measures, signal)
    features = {name: _feature(measure, signal, before.get(name)) for name, measure in measures.items()}
    if settings.chaos.surrogates:
        features |= _surrogate_tests(features, spaces, signal, settings)
    for space in _SPACES:
        features[f"{space}_lle_per_stride"] = _scaled(features[f"{space}_lle"], signal.stride_time_s)
    features["embedding_delay_s"] = _scaled(_feature(delay, signal), 1 / signal.rate_hz)
    features["embedding_dimension"] = _feature(dimension, signal)
    stability = _stability(walk, signal, settings.chaos.stability_strides)
    for term, measure in zip(("short", "long"), stability, strict=True):
        feature = _feature(measure, signal)
        tier = feature.tier and tier_of(float(measure.parameters["cycles"]))
        features[f"stability_{term}_per_stride"] = replace(feature, tier=tier)
    by_space = {s: {name: measures[f"{s}_{name}"] for name in _DESCRIPTORS} for s in _SPACES}
    measured = SignalResult(
        signal.strides, signal.stride_time_s, signal.noise, signal.tier, delay, dimension, by_space, stability
    )
    return measured, {f"{signal.name}_{name}": feature for name, feature in features.items()}


def _spaces(signal: Signal, delay: Measure, dimension: Measure, settings: Settings) -> dict[str, Space]:
    spaces = {"differential": differential_space(signal, settings)}
    if delay.value is not None and dimension.value is not None:
        spaces["delay"] = delay_space(signal, int(delay.value), int(dimension.value))
    return spaces


def _measures(
    segments: list[Floats], spaces: dict[str, Space], signal: Signal, settings: Settings
) -> dict[str, Measure]:
    """The entropies of the signal itself and the descriptors in each space, by the ends of their names."""
    found = entropies(segments, signal.noise_after(np.ones(1)), signal, settings.chaos)
    for label, space in spaces.items():
        in_space = descriptors(space.embed(segments), space.noise, signal, settings.chaos)
        found |= {f"{label}_{name}": measure for name, measure in in_space.items()}
    return found


def _surrogate_tests(
    features: dict[str, FeatureValue], spaces: dict[str, Space], signal: Signal, settings: Settings
) -> dict[str, FeatureValue]:
    """Strides are shuffled before smoothing, and each copy is measured in the original's spaces.

    A copy without a value is left out of that descriptor's test alone.
    """
    chosen = settings.chaos
    own = _measures(signal.smoothed(signal.unsmoothed), spaces, signal, settings)
    try:
        shuffles = list(cycle_shuffles(signal.unsmoothed, signal.period, chosen.surrogates, chosen.seed))
        reason = "Most of the surrogates have no value of this descriptor."
    except NoValueError as lack:
        shuffles, reason = [], str(lack)
    copies = [_measures(signal.smoothed(copy), spaces, signal, settings) for copy in shuffles]
    tested = {}
    for name in (name for name in own if features[name].value is not None):
        value = own[name].value
        p = None if value is None else rank_p(value, [copy[name].value for copy in copies])
        why = (own[name].reason or reason) if p is None else None
        tested[name] = replace(features[name], surrogate_p=p, surrogate_reason=why)
    return tested


def _stability(walk: Walk, signal: Signal, count: int) -> Stability:
    """Over runs of successive used strides of the signal's own leg; for the trunk, of the leg with more."""
    own = [side for side in SIDES if signal.name.startswith(side)]
    side = max(own or SIDES, key=lambda side: len(walk.used_strides(side)))
    segments, strikes = [], []
    for pass_, run in signal.stretches:
        time_s = pass_.time_s[run]
        strides = [stride for stride in walk.used_strides(side) if stride.pass_number == pass_.number]
        for strikes_s in _successive(
            [s for s in strides if time_s[0] <= s.start_s and s.end_s <= time_s[-1]]
        ):
            segments.append(pass_.angles[signal.name][run])
            strikes.append(np.interp(strikes_s, time_s, np.arange(len(time_s))))
    return local_stability(segments, strikes, count)


def _successive(strides: list[Stride]) -> list[list[float]]:
    """The heel-strike times of each run of strides that follow one another."""
    runs: list[list[float]] = []
    for stride in strides:
        if not runs or runs[-1][-1] != stride.start_s:
            runs.append([stride.start_s])
        runs[-1].append(stride.end_s)
    return runs


def _of_arm_and_leg(walk: Walk, side: Side, settings: Settings, filmed: bool) -> dict[str, FeatureValue]:
    prefix, names = f"{side}_arm_leg", (f"{side}_shoulder", f"{other_side(side)}_hip")
    try:
        shoulder, hip = (
            signal_of(walk, name, settings, together_with=(other,)) for name, other in (names, names[::-1])
        )
    except NoValueError as error:
        return _all_unavailable(prefix, str(error))
    found = coordination(shoulder, hip, settings)
    if filmed:
        found |= without_early_exponents(found, shoulder)
    return {f"{prefix}_{name}": _feature(measure, shoulder) for name, measure in found.items()}
