"""Events of steps so short that the feet overlap, and the pose network cannot keep them apart.

The middle of the two feet is still seen well. Relative to the pelvis it moves forwards during every swing
and backwards during every double support, so its extremes time the steps of both legs.
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from gaitvid.core.body import centre
from gaitvid.core.filters import moving_mean
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Bools, Floats, Ints
from gaitvid.kinematics.events import offset_of_vertex
from gaitvid.kinematics.progress import LEAST_STEP, foot_place, never_falling

_OVERLAPPING_STEP = 0.3  # leg lengths: a foot's length
_STEP_RATES_HZ = np.geomspace(0.7, 5.8, 40)  # 42 to 350 steps a minute
_WAVELET_STEPS = 1.0  # the SD of its envelope: short enough to follow festination
_RIDGE_S = 1.5  # the rate is judged over a few steps
_FEWEST_STEPS = 5  # three strides, to judge their steadiness by
_BREAK_IN_STEPS = 1.6  # usual step times; a missed step gives 2
# The limits of `_unsteadiness`. Regular steps give under 0.05, and one error in ten steps about 0.15.
_STEADY, _CLEARLY_STEADIER = 0.15, 0.7
_SAME_COUNT = 0.2  # two sound counts differ only by the steps at the ends


def shuffling_events(
    time_s: Floats, points: Floats, direct: tuple[Event, ...], astray: Bools | None, in_place: bool
) -> tuple[Event, ...] | None:
    """The events from both feet together; None unless they are steady and each foot's own are in doubt."""
    left, right = (foot_place(points, side) for side in SIDES)
    lead = left - right
    if not np.isfinite(lead).any() or np.nanpercentile(np.abs(lead), 75) > _OVERLAPPING_STEP:
        return None
    middle = (left + right) / 2
    way = None if in_place else never_falling(middle)
    strikes_s, lifts_s = _steps_s(time_s, middle - centre(points, "hip")[:, 0], way)
    if len(strikes_s) < _FEWEST_STEPS:
        return None
    joint = _sided_events(strikes_s, lifts_s, np.nan_to_num(np.interp(strikes_s, time_s, lead)))
    if _unsteadiness(joint) > _STEADY:
        return None
    counted = sum(event.kind == "heel_strike" for event in direct)
    margin = max(2, _SAME_COUNT * len(strikes_s))
    # Feet that change names in passing take two steps for one; feet that keep them are believed.
    renamed = astray is not None and astray.mean() > _SAME_COUNT
    miscounted = counted < len(strikes_s) - margin or (renamed and counted > len(strikes_s) + margin)
    # Even one step that goes to the wrong leg adds two, and spoils five strides.
    suspect = _unsteadiness(direct) > _STEADY or counted >= len(strikes_s) + 2
    in_doubt = suspect and _unsteadiness(joint) < _CLEARLY_STEADIER * _unsteadiness(direct)
    return joint if miscounted or in_doubt else None


def _steps_s(time_s: Floats, sway: Floats, way: Floats | None) -> tuple[Floats, Floats]:
    """The times of landing and lifting in each cycle of the sway in which the feet get on."""
    rate_hz = 1 / (time_s[1] - time_s[0])
    sway = sway - moving_mean(sway, rate_hz, 1 / _STEP_RATES_HZ[0])
    wave = _strongest_wave(np.nan_to_num(sway), rate_hz)
    crests, troughs = signal.find_peaks(wave, height=0)[0], signal.find_peaks(-wave, height=0)[0]
    strikes_s, lifts_s = [], []
    for before, crest in pairwise([0, *crests]):
        trough = troughs[(troughs > before) & (troughs < crest)].max(initial=before)
        gets_on = way is None or way[crest] - way[before] > LEAST_STEP / 3
        if gets_on and np.isfinite(sway[trough : crest + 1]).all():
            reach = max(1, (crest - trough) // 2)
            strikes_s.append(_peak_s(time_s, sway, crest, reach))
            lifts_s.append(_peak_s(time_s, -sway, trough, reach) if trough > before else np.nan)
    return np.array(strikes_s), np.array(lifts_s)


def _strongest_wave(sway: Floats, rate_hz: float) -> Floats:
    """The sway's part at the rate that is strongest around each moment (the ridge of Morlet wavelets)."""
    waves = []
    for hz in _STEP_RATES_HZ:
        spread = _WAVELET_STEPS * rate_hz / hz
        lags = np.arange(-round(3 * spread), round(3 * spread) + 1)
        wavelet = np.exp(-0.5 * (lags / spread) ** 2 + 2j * np.pi * hz * lags / rate_hz) / spread
        waves.append(signal.fftconvolve(sway, wavelet, mode="same"))
    # Weighting by the rate keeps a difference between the legs, at half of it, from winning.
    power = np.abs(waves) ** 2 * _STEP_RATES_HZ[:, None]
    ridge: Ints = ndimage.gaussian_filter1d(power, _RIDGE_S * rate_hz / 2, axis=1).argmax(axis=0)
    return ndimage.gaussian_filter1d(np.real(waves)[ridge, np.arange(len(sway))], 1.0)


def _peak_s(time_s: Floats, values: Floats, near: int, reach: int) -> float:
    """The signal's own peak within `reach` samples, so that real irregularity is not smoothed away."""
    first = max(0, near - reach)
    index = first + int(np.argmax(np.nan_to_num(values[first : near + reach + 1], nan=-np.inf)))
    around = values[max(0, index - 1) : index + 2]
    is_peak = len(around) == 3 and around[1] >= around.max()
    return float(time_s[index] + (offset_of_vertex(*around) if is_peak else 0.0) * (time_s[1] - time_s[0]))


def _sided_events(strikes_s: Floats, lifts_s: Floats, left_lead: Floats) -> tuple[Event, ...]:
    """Steps alternate, and the foot that lands is the one that leads on the whole."""
    steps_s = np.diff(strikes_s)
    usual_s = ndimage.median_filter(steps_s, 7, mode="mirror")
    events = []
    for run in np.split(np.arange(len(strikes_s)), np.flatnonzero(steps_s > _BREAK_IN_STEPS * usual_s) + 1):
        alternation = (-1.0) ** run
        first_is_left = alternation @ (left_lead[run] - left_lead[run].mean()) >= 0
        for index, sign in zip(run, alternation, strict=True):
            side = SIDES[0] if (sign > 0) == first_is_left else SIDES[1]
            events.append(Event(float(lifts_s[index]), side, "toe_off"))
            events.append(Event(float(strikes_s[index]), side, "heel_strike"))
    return tuple(sorted(event for event in events if np.isfinite(event.time_s)))


def _unsteadiness(events: tuple[Event, ...]) -> float:
    """The share of heel strikes out of turn, plus the mean relative change from one stride to the next.

    One halt changes a stride many times over, so no change counts for more than half.
    """
    strikes = [event for event in events if event.kind == "heel_strike"]
    if len(strikes) < 4:
        return np.inf
    times_s = np.array([strike.time_s for strike in strikes])
    out_of_turn = sum(first.side == second.side for first, second in pairwise(strikes))
    changes = np.abs(np.diff(np.log(np.maximum(times_s[2:] - times_s[:-2], 1e-3))))
    return float(out_of_turn / len(strikes) + np.minimum(changes, 0.5).mean())
