"""Breaks in the walking within a pass."""

import numpy as np
from scipy import ndimage

from gaitvid.core.body import centre, known_median
from gaitvid.core.filters import low_pass, moving_mean, velocity
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.passes import leg_speed, usual_speed
from gaitvid.kinematics.progress import advance, on_the_floor
from gaitvid.kinematics.walk import Hesitation, Pass

# Shares of the usual speed. Over a step, steady walkers stay above the second; a halt is bounded by it.
_HALTED_SHARE, _SLOWED_SHARE = 0.35, 0.6
_SHORTEST_HALT_S = 0.3  # half a step
_FREEZE_BAND_HZ = (3.0, 8.0)  # Moore et al. 2008
_JITTER_ABOVE_HZ = 10.0  # white noise is about as strong above this as in the band; trembling is not
_LEAST_TREMBLING_DEG = 0.5  # of the knee, as a median: about 1.6 degrees from peak to peak
_SHORTEST_TREMBLING_S = 1.0  # three cycles at the least
_STEPS_ON_THE_SPOT = 3  # stopping and starting take one each
_USUAL_STEP_S = 0.6  # 100 steps a minute


def progress_speed(pass_: Pass, rate_hz: float) -> Floats:
    """The pelvis' speed over the ground; where that is not seen, the speed of the legs."""
    if pass_.points is None:
        return leg_speed(
            np.stack([angle for name, angle in pass_.unsmoothed.items() if name != "trunk"]), rate_hz
        )
    if on_the_floor(pass_):
        return velocity(advance(pass_), rate_hz)
    pelvis = centre(pass_.points, "hip")[:, 0]
    return leg_speed(np.stack([pass_.points[:, point(side, "ankle"), 0] - pelvis for side in SIDES]), rate_hz)


def find_hesitations(pass_: Pass, rate_hz: float, noise_deg: float) -> tuple[Hesitation, ...]:
    """Stretches of a pass in which progress falls below a third of its usual speed.

    The speed is averaged over one step, since it rises and falls within each. A stretch is
    freezing-like if the knees tremble in it, or the feet go on stepping on the spot. At either end of a
    pass only such a one counts, since everyone starts and stops.
    """
    speed = moving_mean(progress_speed(pass_, rate_hz), rate_hz, _step_s(pass_))
    usual = usual_speed(speed)
    knees = [angle for name, angle in pass_.unsmoothed.items() if name.endswith("knee")]
    shakes = trembling(knees, rate_hz, noise_deg) if knees else np.zeros(len(speed), dtype=bool)
    if pass_.astray is not None:
        # A point that jumps to and fro shakes the knee too.
        shakes &= ~ndimage.maximum_filter1d(pass_.astray, round(2 * _SHORTEST_TREMBLING_S * rate_hz))
    found = []
    for run in true_runs(speed < _SLOWED_SHARE * usual):
        halted = np.zeros(len(speed), dtype=bool)
        halted[run] = speed[run] < _HALTED_SHARE * usual
        at_an_end = (
            min(np.nansum(speed[: run.start]), np.nansum(speed[run.stop :]))
            <= _SHORTEST_HALT_S * usual * rate_hz
        )
        if halted.sum() < (_SHORTEST_TREMBLING_S if at_an_end else _SHORTEST_HALT_S) * rate_hz:
            continue
        shaking = shakes[halted]
        frozen = _steps_on_the_spot(pass_, halted) or shaking.mean() > 0.5
        frozen = frozen or shaking.sum() > 2 * _SHORTEST_TREMBLING_S * rate_hz
        if frozen or not at_an_end:
            start_s, end_s = float(pass_.time_s[run.start]), float(pass_.time_s[run.stop - 1])
            found.append(
                Hesitation(pass_.number, start_s, end_s, "freezing-like" if frozen else "hesitation")
            )
    return tuple(found)


def _step_s(pass_: Pass) -> float:
    strides_s = [
        np.diff([event.time_s for event in pass_.events if (event.side, event.kind) == (side, "heel_strike")])
        for side in SIDES
    ]
    stride_s = known_median(np.concatenate(strides_s))
    return stride_s / 2 if np.isfinite(stride_s) else _USUAL_STEP_S


def _steps_on_the_spot(pass_: Pass, halted: Bools) -> bool:
    """Steps that come at a walking rate or faster; single slow steps between rests are no freezing."""
    start_s, end_s = pass_.time_s[halted][[0, -1]]
    strikes_s = [e.time_s for e in pass_.events if start_s < e.time_s < end_s and e.kind == "heel_strike"]
    return len(strikes_s) >= _STEPS_ON_THE_SPOT and known_median(np.diff(strikes_s)) < _USUAL_STEP_S


def trembling(knees: list[Floats], rate_hz: float, noise_deg: float) -> Bools:
    """Where a knee shakes in the band of freezing, by more than the tracking jitters. Walking does so too."""
    size = round(_SHORTEST_TREMBLING_S * rate_hz)

    def usual(values: Floats) -> Floats:
        return ndimage.median_filter(np.abs(np.nan_to_num(values)), size)

    found = []
    for knee in knees:
        slow, quick = (low_pass(knee, rate_hz, hz) for hz in _FREEZE_BAND_HZ)
        jitter = usual(knee - low_pass(knee, rate_hz, min(_JITTER_ABOVE_HZ, 0.45 * rate_hz)))
        found.append(usual(quick - slow) > np.maximum(max(_LEAST_TREMBLING_DEG, noise_deg), 2 * jitter))
    return np.any(found, axis=0)


def steady_samples(pass_: Pass, hesitations: tuple[Hesitation, ...]) -> Bools:
    steady = pass_.steady.copy()
    for hesitation in hesitations:
        steady[(pass_.time_s >= hesitation.start_s) & (pass_.time_s <= hesitation.end_s)] = False
    return steady
