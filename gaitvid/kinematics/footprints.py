"""Where on the ground each foot lands, also when the ground moves through the picture."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gaitvid.core.body import known_mean, known_median
from gaitvid.core.landmarks import point
from gaitvid.core.records import Event
from gaitvid.core.types import Floats, Side, other_side
from gaitvid.kinematics.walk import Pass

Footprints = dict[float, float]
"""The distance along the walk, in leg lengths, by the time of the heel strike."""

# Shares of a step after heel strike during which the heel, and the whole foot, rest on the ground.
# They lie within loading response and mid-stance, 0 to 30 % of the stride in healthy walking.
_HEEL_DOWN = (0.1, 0.45)
_FOOT_FLAT = (0.2, 0.6)


def footprints(pass_: Pass) -> Footprints:
    strikes = [event for event in pass_.events if event.kind == "heel_strike"]
    if pass_.points is None or len(strikes) < 2:
        return {}
    step_s = _usual_step_s(strikes)
    heels = {side: _heel_x(pass_.points, side) for side in {strike.side for strike in strikes}}
    travel = _ground_travel(pass_, heels, strikes, step_s) if pass_.treadmill or pass_.moving_camera else 0.0
    direction = -1 if pass_.backward else 1
    prints = {}
    for strike in strikes:
        on_ground = heels[strike.side] - travel
        resting = known_median(on_ground[_after(pass_.time_s, strike, step_s, _HEEL_DOWN)])
        landing = np.interp(strike.time_s, pass_.time_s, on_ground)
        prints[strike.time_s] = direction * float(resting if np.isfinite(resting) else landing)
    return prints


def _usual_step_s(strikes: list[Event]) -> float:
    between_s = float(np.median(np.diff([strike.time_s for strike in strikes])))
    both_legs = any(strike.side == other_side(strikes[0].side) for strike in strikes)
    return between_s if both_legs else between_s / 2


def _heel_x(points: Floats, side: Side) -> Floats:
    """The heel, steadied by the ankle. Either stands in for the other where it is unknown."""
    heel, ankle = points[:, point(side, "heel"), 0], points[:, point(side, "ankle"), 0]
    offset = known_median(ankle - heel)
    return known_mean(np.stack([heel, ankle - (offset if np.isfinite(offset) else 0.0)]))


def _after(time_s: Floats, strike: Event, step_s: float, shares: tuple[float, float]) -> slice:
    return slice(*np.searchsorted(time_s, strike.time_s + step_s * np.array(shares)))


def _ground_travel(pass_: Pass, heels: dict[Side, Floats], strikes: list[Event], step_s: float) -> Floats:
    """How far the belt, or the floor under a moving camera, has moved: the flat foot moves with it."""
    times_s, speeds = [], []
    for strike in strikes:
        flat = _after(pass_.time_s, strike, step_s, _FOOT_FLAT)
        x = heels[strike.side][flat]
        if len(x) >= 3 and np.isfinite(x).all():
            times_s.append(pass_.time_s[flat].mean())
            speeds.append(np.polyfit(pass_.time_s[flat], x, 1)[0])
    if not speeds:
        return np.full(len(pass_.time_s), np.nan)
    # A belt changes speed slowly, so several steps are pooled; a hand-held camera does not.
    reach = 4 if pass_.treadmill else 0
    steadied = [np.median(speeds[max(0, index - reach) : index + reach + 1]) for index in range(len(speeds))]
    return cumulative_trapezoid(np.interp(pass_.time_s, times_s, steadied), pass_.time_s, initial=0)
