"""Breaks in the walking within a pass."""

from typing import Literal

import numpy as np

from gaitvid.core.body import centre, known_median
from gaitvid.core.filters import low_pass, moving_mean, velocity
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.passes import leg_speed
from gaitvid.kinematics.walk import Hesitation, Pass

_HALTED_SHARE = 0.35  # of the usual speed
_SLOWED_SHARE = 0.6
_SHORTEST_HALT_S = 0.3
_FREEZE_BAND_HZ = (3.0, 8.0)  # Moore et al. 2008
_LEAST_TREMBLING_DEG = 1.0


def progress_speed(pass_: Pass, rate_hz: float) -> Floats:
    """The pelvis' speed over the ground; where that is not seen, the speed of the legs."""
    if pass_.points is None:
        return leg_speed(
            np.stack([angle for name, angle in pass_.unsmoothed.items() if name != "trunk"]), rate_hz
        )
    pelvis = centre(pass_.points, "hip")[:, 0]
    if pass_.treadmill or pass_.moving_camera:
        return leg_speed(
            np.stack([pass_.points[:, point(side, "ankle"), 0] - pelvis for side in SIDES]), rate_hz
        )
    return velocity(pelvis, rate_hz) * (-1 if pass_.backward else 1)


def find_hesitations(pass_: Pass, rate_hz: float, noise_deg: float) -> tuple[Hesitation, ...]:
    """Stretches inside a pass in which progress falls below a third of its usual speed.

    The speed is averaged over one step, since it rises and falls within each. A stretch is
    freezing-like if the knees tremble in it, or the feet go on stepping on the spot.
    """
    speed = moving_mean(progress_speed(pass_, rate_hz), rate_hz, _step_s(pass_))
    if not np.isfinite(speed).any():
        return ()
    usual = known_median(speed[speed >= 0.5 * np.nanpercentile(speed, 90)])
    found = []
    for run in true_runs(speed < _SLOWED_SHARE * usual):
        halted = np.zeros(len(speed), dtype=bool)
        halted[run] = speed[run] < _HALTED_SHARE * usual
        if run.start > 0 and run.stop < len(speed) and halted.sum() >= _SHORTEST_HALT_S * rate_hz:
            start_s, end_s = float(pass_.time_s[run.start]), float(pass_.time_s[run.stop - 1])
            found.append(Hesitation(pass_.number, start_s, end_s, _kind(pass_, halted, rate_hz, noise_deg)))
    return tuple(found)


def _step_s(pass_: Pass) -> float:
    strides_s = [
        np.diff([event.time_s for event in pass_.events if (event.side, event.kind) == (side, "heel_strike")])
        for side in SIDES
    ]
    stride_s = known_median(np.concatenate(strides_s))
    return stride_s / 2 if np.isfinite(stride_s) else 0.6


def _kind(
    pass_: Pass, halted: Bools, rate_hz: float, noise_deg: float
) -> Literal["hesitation", "freezing-like"]:
    start_s, end_s = pass_.time_s[halted][[0, -1]]
    steps = sum(start_s < event.time_s < end_s and event.kind == "heel_strike" for event in pass_.events)
    low_hz, high_hz = _FREEZE_BAND_HZ
    trembling = [
        known_median(np.abs(low_pass(knee, rate_hz, high_hz) - low_pass(knee, rate_hz, low_hz))[halted])
        for name, knee in pass_.unsmoothed.items()
        if name.endswith("knee")
    ]
    trembles = any(size > max(_LEAST_TREMBLING_DEG / 2, noise_deg) for size in trembling)
    return "freezing-like" if trembles or steps >= 3 else "hesitation"


def steady_samples(pass_: Pass, hesitations: tuple[Hesitation, ...]) -> Bools:
    steady = pass_.steady.copy()
    for hesitation in hesitations:
        steady[(pass_.time_s >= hesitation.start_s) & (pass_.time_s <= hesitation.end_s)] = False
    return steady
