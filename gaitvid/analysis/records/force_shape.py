"""The shape of the force under each foot, in body weights: peaks, rates, roll-over and harmonics."""

from collections.abc import Sequence

import numpy as np

from gaitvid.analysis.catalogue.records import (
    CURVE_QUANTITIES,
    ROLL_QUANTITIES,
    WHOLE_CURVE_NAMES,
    StanceQuantity,
)
from gaitvid.analysis.complexity.result import ComplexityResult, Support
from gaitvid.core.features import FeatureValue, unavailable
from gaitvid.core.records import ForceRecord
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.dynamics.measure import Curve
from gaitvid.kinematics.force_events import unloaded_force_n
from gaitvid.kinematics.walk import Stride, Walk

# Stance curves have one point for each percent, so these are both indices and percentages.
_PERCENT = np.arange(101.0)
_EARLY, _MIDDLE, _LATE = slice(0, 41), slice(40, 61), slice(60, 101)
_LANDING, _LEAVING = slice(0, 16), slice(85, 101)
_STRIDE_POINTS, _HARMONICS, _LOW_HARMONICS = 128, 20, 3
# Under a lighter load than this, in body weights, the place of the load is mostly sensor noise.
_LOADED_BW = 0.2

_BySide = dict[Side, dict[str, Floats]]


def measure_shape(record: ForceRecord, walk: Walk, support: Support) -> ComplexityResult:
    """The force-curve and roll-over features, over the used strides."""
    quantities = (*CURVE_QUANTITIES, *ROLL_QUANTITIES)
    names = [
        "body_weight_n",
        *WHOLE_CURVE_NAMES,
        *(name for quantity in quantities for name in quantity.names.values()),
    ]
    if support.reason:
        return ComplexityResult({name: unavailable(support.reason) for name in names})
    numbers, curves = _measure(record, walk)
    lacking = "Needs the forces of single sensors along the foot; this record has only each foot's total."
    values = {name: unavailable(lacking) for name in names}
    for name, number in numbers.items():
        known = np.isfinite(number)
        values[name] = (
            FeatureValue(float(number), tier=support.tier)
            if known
            else unavailable("The sensors give no value in some strides.")
        )
    drawn = {
        f"{side.capitalize()} foot: mean force": Curve(
            _PERCENT, curves[side].mean(axis=0), "Stance (%)", "Force (body weights)"
        )
        for side in SIDES
    }
    return ComplexityResult(values, curves=drawn)


def _measure(record: ForceRecord, walk: Walk) -> tuple[dict[str, float], dict[Side, Floats]]:
    time_s = record.time_s
    force_n = {side: record.force_n[side] - unloaded_force_n(record.force_n[side]) for side in SIDES}
    strides = {
        side: [stride for stride in walk.used_strides(side) if stride.toe_off_s is not None] for side in SIDES
    }
    total_n = np.vstack(
        [_over_strides(time_s, force_n["left"] + force_n["right"], strides[side]) for side in SIDES]
    )
    # Over whole strides the body neither rises nor falls, so the mean force is its weight.
    weight_n = float(total_n.mean())
    curves = {side: _over_stances(time_s, force_n[side], strides[side]) / weight_n for side in SIDES}
    feet = np.vstack([_over_strides(time_s, force_n[side], strides[side]) for side in SIDES])
    numbers = {"body_weight_n": weight_n, **_whole_curves(total_n / weight_n, feet, curves)}
    numbers |= _summaries(
        CURVE_QUANTITIES, {side: _curve_shape(curves[side], strides[side]) for side in SIDES}
    )
    if record.sensor_n is not None and record.sensor_position is not None:
        rolls = {}
        for side in SIDES:
            sensors = [
                _over_stances(time_s, sensor - unloaded_force_n(sensor), strides[side])
                for sensor in record.sensor_n[side].T
            ]
            rolls[side] = _roll_over(np.stack(sensors, axis=-1).clip(0) / weight_n, record.sensor_position)
        numbers |= _summaries(ROLL_QUANTITIES, rolls)
    return numbers, curves


def _over_stances(time_s: Floats, force: Floats, strides: Sequence[Stride]) -> Floats:
    spans = np.array([(stride.start_s, stride.toe_off_s) for stride in strides], dtype=float)
    return np.interp(np.linspace(spans[:, 0], spans[:, 1], len(_PERCENT), axis=1), time_s, force)


def _over_strides(time_s: Floats, force: Floats, strides: Sequence[Stride]) -> Floats:
    spans = np.array([(stride.start_s, stride.end_s) for stride in strides])
    return np.interp(
        np.linspace(spans[:, 0], spans[:, 1], _STRIDE_POINTS, endpoint=False, axis=1), time_s, force
    )


def _curve_shape(curves: Floats, strides: Sequence[Stride]) -> dict[str, Floats]:
    """One value a stance for each of CURVE_QUANTITIES, from curves of shape (stances, 101)."""
    stance_s = np.array([stride.stance_time_s for stride in strides], dtype=float)
    first, second = curves[:, _EARLY].max(axis=1), curves[:, _LATE].max(axis=1)
    first_at, second_at = curves[:, _EARLY].argmax(axis=1), _LATE.start + curves[:, _LATE].argmax(axis=1)
    between = (first_at[:, None] <= _PERCENT) & (second_at[:, None] >= _PERCENT)
    # Measured from the line that joins the peaks, a curve that only slopes has no valley.
    chord = first[:, None] + ((second - first) / (second_at - first_at))[:, None] * (
        _PERCENT - first_at[:, None]
    )
    return {
        "loading_peak": first,
        "push_off_peak": second,
        "midstance_force": curves[:, _MIDDLE].mean(axis=1),
        "valley_depth": np.where(between, chord - curves, 0).max(axis=1),
        "peak_balance": second / first,
        "loading_peak_time": _PERCENT[first_at],
        "push_off_peak_time": _PERCENT[second_at],
        "loading_rate": _rise_per_stance(curves, first) / stance_s,
        "unloading_rate": _rise_per_stance(curves[:, ::-1], second) / stance_s,
        "stance_force": np.trapz(curves, axis=1) / 100,
    }


def _rise_per_stance(curves: Floats, peaks: Floats) -> Floats:
    """The mean slope from 20 to 80 % of each peak, with the stance as the unit of time."""

    def reached(share: float) -> Floats:
        after = np.maximum((curves >= share * peaks[:, None]).argmax(axis=1), 1)
        high, low = (curves[np.arange(len(curves)), at] for at in (after, after - 1))
        return (after - (high - share * peaks) / (high - low)) / 100

    with np.errstate(divide="ignore", invalid="ignore"):
        return 0.6 * peaks / (reached(0.8) - reached(0.2))


def _roll_over(sensors: Floats, position: Floats) -> dict[str, Floats]:
    """One value a stance for each of ROLL_QUANTITIES, from forces of shape (stances, 101, sensors)."""
    load, moment = sensors.sum(axis=2), 100 * sensors @ position
    heel, forefoot = sensors[..., position < 1 / 3].sum(axis=2), sensors[..., position > 2 / 3].sum(axis=2)
    with np.errstate(divide="ignore", invalid="ignore"):
        landing, leaving = (
            moment[:, part].sum(axis=1) / load[:, part].sum(axis=1) for part in (_LANDING, _LEAVING)
        )
        moves = np.diff(np.where(load > _LOADED_BW, moment / load, np.nan), axis=1)
        return {
            "heel_peak": heel.max(axis=1),
            "forefoot_peak": forefoot.max(axis=1),
            "heel_impulse": 100 * heel.sum(axis=1) / load.sum(axis=1),
            "landing_point": landing,
            "leaving_point": leaving,
            "roll_length": leaving - landing,
            "roll_reversal": np.where(
                np.isfinite(landing), np.where(moves < 0, -moves, 0).sum(axis=1), np.nan
            ),
        }


def _summaries(quantities: Sequence[StanceQuantity], measured: _BySide) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for quantity in quantities:
        left, right = (measured[side][quantity.stem] for side in SIDES)
        by_role = {
            "left": left.mean(),
            "right": right.mean(),
            "both": (left.mean() + right.mean()) / 2,
            "sd": (left.std(ddof=1) + right.std(ddof=1)) / 2,
            "asymmetry": abs(left.mean() - right.mean()),
        }
        numbers |= {name: by_role[role] for role, name in quantity.names.items()}
    return numbers


def _whole_curves(total: Floats, feet: Floats, stances: dict[Side, Floats]) -> dict[str, float]:
    """`total` and `feet` hold one stride a row."""
    amplitudes = np.abs(np.fft.rfft(total))[:, 1 : _HARMONICS + 1].mean(axis=0)
    power = (np.abs(np.fft.rfft(feet))[:, 1 : _HARMONICS + 1] ** 2).mean(axis=0)
    odd, even = amplitudes[0::2].sum(), amplitudes[1::2].sum()
    difference = stances["left"].mean(axis=0) - stances["right"].mean(axis=0)
    return {
        "total_force_range_bw": np.ptp(total, axis=1).mean(),
        "total_force_harmonic_ratio": even / odd if odd > 0 else np.nan,
        "foot_force_high_harmonics_percent": 100 * power[_LOW_HARMONICS:].sum() / power.sum(),
        "force_curve_sd_bw": float(np.mean([stances[side].std(axis=0, ddof=1) for side in SIDES])),
        "force_curve_asymmetry_bw": np.sqrt(np.mean(difference**2)),
    }
