"""The first toe off from standing and the closing heel strike, at which the foot has no clear extreme."""

from itertools import pairwise

import numpy as np

from gaitvid.core.body import centre, known_median
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.events import MIN_EXCURSION, foot_x

_AT_REST_SHARE = 0.1  # of the swing's top speed
_LONGEST_SWING_SHARE = 1.3  # of the leg's other swings
_SHORTEST_SWING_SHARE = 0.6
_SWINGING_SHARE = 0.4  # of the walking speed
_NEXT_TO_EVENT_S = 0.2


def with_first_and_last(time_s: Floats, points: Floats, events: tuple[Event, ...]) -> tuple[Event, ...]:
    """Complete each leg's first and last swing overground, where the foot is seen at rest beyond it."""
    events = _without_wobbles(time_s, points, events)
    added = []
    for side in SIDES:
        own = [event for event in events if event.side == side]
        swings_s = [b.time_s - a.time_s for a, b in pairwise(own) if a.kind == "toe_off"]
        if not swings_s:
            continue
        swing_s = float(np.median(swings_s))
        if own[0].kind == "heel_strike":
            # Played backwards, a foot that leaves the ground is one that comes to rest.
            rest_s = _comes_to_rest_s(
                -time_s[::-1], -foot_x(points, side, "toe")[::-1], -own[0].time_s, swing_s
            )
            added.append(Event(-rest_s, side, "toe_off"))
        if own[-1].kind == "toe_off":
            rest_s = _comes_to_rest_s(time_s, foot_x(points, side, "heel"), own[-1].time_s, swing_s)
            added.append(Event(rest_s, side, "heel_strike"))
    return tuple(sorted([*events, *(event for event in added if np.isfinite(event.time_s))]))


def _without_wobbles(time_s: Floats, points: Floats, events: tuple[Event, ...]) -> tuple[Event, ...]:
    """Drop a leg's first or last event if that foot stays put: it was the pelvis that swayed over it."""
    pace = known_median(np.gradient(centre(points, "hip")[:, 0], time_s))
    wobbles = set()
    for side in SIDES:
        own = [event for event in events if event.side == side]
        for event in own[:1] + own[-1:]:
            leaving = event.kind == "toe_off"
            since_s = (time_s - event.time_s) * (1 if leaving else -1)
            speed = np.gradient(foot_x(points, side, "toe" if leaving else "heel"), time_s)
            if known_median(speed[(since_s > 0) & (since_s < _NEXT_TO_EVENT_S)]) < _SWINGING_SHARE * pace:
                wobbles.add(event)
    return tuple(event for event in events if event not in wobbles)


def _comes_to_rest_s(time_s: Floats, x: Floats, from_s: float, swing_s: float) -> float:
    """When a swing that begins at `from_s` ends; NaN unless it is seen whole and lasts like the others."""
    swing = (time_s >= from_s) & (time_s <= from_s + _LONGEST_SWING_SHARE * swing_s)
    time_s, x, speed = time_s[swing], x[swing], np.gradient(x, time_s)[swing]
    if len(x) < 3 or not np.isfinite(speed).all() or np.ptp(x) < 2 * MIN_EXCURSION:
        return np.nan
    late = (time_s > time_s[np.argmax(speed)]) & (time_s >= from_s + _SHORTEST_SWING_SHARE * swing_s)
    resting = np.flatnonzero(late & (speed < _AT_REST_SHARE * speed.max()))
    return float(time_s[resting[0]]) if len(resting) and resting[0] < len(x) - 1 else np.nan
