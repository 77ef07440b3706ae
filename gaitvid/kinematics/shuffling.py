"""Events of steps so short that the feet overlap, and the pose network cannot keep them apart.

The middle of the two feet is still seen well. Relative to the pelvis it moves forwards during every swing
and backwards during every double support, so its extremes time the steps of both legs.
"""

from itertools import pairwise

import numpy as np

from gaitvid.core.body import centre, known_mean
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.events import foot_x, peaks

# In leg lengths.
_OVERLAPPING_STEP = 0.25  # about a foot's length
_LEAST_SWAY = 0.008
_SHARE_OF_USUAL_SWAY = 0.15
_CLOSEST_STEPS_S = 0.25
_BREAK_IN_STEPS = 1.6  # usual step times
_CLEARLY_STEADIER = 0.7


def shuffling_events(time_s: Floats, points: Floats, direct: tuple[Event, ...]) -> tuple[Event, ...] | None:
    """The events from both feet together; None unless they are steadier than each foot's own."""
    left, right = (
        known_mean(np.stack([foot_x(points, side, part) for part in ("heel", "ankle")])) for side in SIDES
    )
    lead = left - right
    if not np.isfinite(lead).any() or np.nanpercentile(np.abs(lead), 90) > _OVERLAPPING_STEP:
        return None
    sway = (left + right) / 2 - centre(points, "hip")[:, 0]
    strikes_s, lifts_s = (
        np.array(
            [
                at_s
                for at_s, _ in peaks(time_s, sign * sway, _LEAST_SWAY, _SHARE_OF_USUAL_SWAY, _CLOSEST_STEPS_S)
            ]
        )
        for sign in (1, -1)
    )
    # A peak with no swing before it is the end of standing.
    strikes_s = strikes_s[strikes_s > lifts_s.min(initial=np.inf)]
    if len(strikes_s) < 5:
        return None
    joint = _sided_events(strikes_s, lifts_s, np.nan_to_num(np.interp(strikes_s, time_s, lead)))
    needed = 1.0 if _out_of_turn(direct) else _CLEARLY_STEADIER
    return joint if _unsteadiness(joint) < needed * _unsteadiness(direct) else None


def _sided_events(strikes_s: Floats, lifts_s: Floats, left_lead: Floats) -> tuple[Event, ...]:
    """Steps alternate, and the foot that lands is the one that leads on the whole."""
    steps_s = np.diff(strikes_s)
    breaks = np.flatnonzero(steps_s > _BREAK_IN_STEPS * np.median(steps_s)) + 1
    events = []
    for run in np.split(np.arange(len(strikes_s)), breaks):
        alternation = (-1.0) ** run
        first_is_left = alternation @ (left_lead[run] - left_lead[run].mean()) >= 0
        for index, sign in zip(run, alternation, strict=True):
            side = SIDES[0] if (sign > 0) == first_is_left else SIDES[1]
            events.append(Event(float(strikes_s[index]), side, "heel_strike"))
            before = lifts_s[(lifts_s < strikes_s[index]) & (lifts_s > strikes_s[index] - np.median(steps_s))]
            events += [Event(float(at_s), side, "toe_off") for at_s in before[-1:]]
    return tuple(sorted(events))


def _unsteadiness(events: tuple[Event, ...]) -> float:
    """The share of heel strikes out of turn, plus the mean relative change from one stride to the next."""
    times_s = np.array([event.time_s for event in events if event.kind == "heel_strike"])
    if len(times_s) < 4:
        return np.inf
    strides_s = times_s[2:] - times_s[:-2]
    return float(
        _out_of_turn(events) / len(times_s) + np.abs(np.diff(strides_s)).mean() / np.median(strides_s)
    )


def _out_of_turn(events: tuple[Event, ...]) -> int:
    sides = [event.side for event in events if event.kind == "heel_strike"]
    return sum(first == second for first, second in pairwise(sides))
