"""Heel strikes and toe offs, at the extremes of heel and toe relative to the pelvis (Zeni et al. 2008)."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import signal

from gaitvid.core.body import centre, known_median
from gaitvid.core.landmarks import point
from gaitvid.core.records import Event, EventKind
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Floats, Side

MIN_EXCURSION = 0.045
"""In leg lengths, about 4 cm: half of what a foot travels under the pelvis in a 10 cm shuffling step."""
_SHARE_OF_USUAL_EXCURSION = 0.2  # pose networks drag the standing foot by less as the other passes it
_SHARE_SEEN_AT_AN_EDGE = 0.02  # what the foot moves back within about two frames of its extreme
_CLOSEST_PEAKS_S = 0.35  # a stride at 340 steps a minute
_SHORTEST_STEP_SHARE = 0.7  # of the usual step time; a limp shortens a step by less
_EARLY_STANCE_S = (0.1, 0.3)  # after the heel is foremost: it is down, and has not risen yet
# Chosen on the labelled marker files of docs/validation/events.md, where the heel lands 30 to 60 ms late.
_LANDED_SHARE, _LONGEST_DELAY_S = 0.75, 0.06


def foot_events(time_s: Floats, points: Floats, backward: bool) -> tuple[Event, ...]:
    """The events of one pass, from evenly sampled points in leg lengths with x forward.

    Walking backwards, the foot lands toe first behind the body and leaves heel last in front of it.
    """
    events: list[Event] = []
    for side in SIDES:
        leaving = -landing_part(points, side, not backward)
        events += leg_events(time_s, landing_part(points, side, backward), leaving, side)
    return tuple(_without_false_ends(sorted(events)))


def landing_part(points: Floats, side: Side, backward: bool) -> Floats:
    """How far the part of the foot that lands first is beyond the pelvis, the way that the person goes."""
    pelvis = centre(points, "hip")[:, 0]
    return pelvis - foot_x(points, side, "toe") if backward else foot_x(points, side, "heel") - pelvis


def moved_to_landing(time_s: Floats, heels: dict[Side, Floats], events: list[Event]) -> list[Event]:
    """Move heel strikes from the heel's foremost point to its landing, a few hundredths of a second later.

    The heel has landed when it moves back under the pelvis at nearly its speed in stance. All strikes
    of a pass move by their median delay, which keeps the precision of the extremes in the stride times.
    """
    strikes = [event for event in events if event.kind == "heel_strike" and event.side in heels]
    delay_s = known_median(
        np.array([_delay_s(time_s, heels[strike.side], strike.time_s) for strike in strikes])
    )
    if not np.isfinite(delay_s):
        return events
    moved = {
        strike: replace(strike, time_s=float(min(strike.time_s + delay_s, time_s[-1]))) for strike in strikes
    }
    return sorted(moved.get(event, event) for event in events)


def _delay_s(time_s: Floats, heel: Floats, foremost_s: float) -> float:
    speed = -np.gradient(heel, time_s)
    early = speed[(time_s > foremost_s + _EARLY_STANCE_S[0]) & (time_s < foremost_s + _EARLY_STANCE_S[1])]
    in_stance = known_median(early[early > 0])  # In festination the foot is off again within that time.
    if not in_stance > 0:
        return np.nan
    delays_s = np.arange(0, _LONGEST_DELAY_S, 0.001)
    landed = np.interp(foremost_s + delays_s, time_s, speed) >= _LANDED_SHARE * in_stance
    return float(delays_s[np.argmax(landed)] if landed.any() else _LONGEST_DELAY_S)


def _without_false_ends(events: list[Event]) -> list[Event]:
    """Drop a first or last heel strike that follows the other foot's with no swing between them.

    At the edge of a pass, a wobble can pass for a peak, since its outer flank is not seen.
    """
    strikes = [event for event in events if event.kind == "heel_strike"]
    if len(strikes) < 4:
        return events
    usual_step_s = np.median(np.diff([strike.time_s for strike in strikes]))
    false = set()
    for end, (first, second) in ((strikes[0], strikes[:2]), (strikes[-1], strikes[-2:])):
        swung = any(first < event < second and event.side == second.side for event in events)
        if not swung and second.time_s - first.time_s < _SHORTEST_STEP_SHARE * usual_step_s:
            false.add(end)
    return [event for event in events if event not in false]


def foot_x(points: Floats, side: Side, part: str) -> Floats:
    """The ankle stands in for a heel or toe that the input mostly lacks."""
    wanted, ankle = points[:, point(side, part), 0], points[:, point(side, "ankle"), 0]
    return wanted if np.isfinite(wanted).sum() >= 0.8 * np.isfinite(ankle).sum() else ankle


def leg_events(time_s: Floats, heel: Floats, toe: Floats, side: Side) -> list[Event]:
    """One leg's events from how far its heel and toe are ahead of the pelvis, in leg lengths."""
    found: list[tuple[float, EventKind, float]] = [
        *((at_s, "heel_strike", reach) for at_s, reach in peaks(time_s, heel, MIN_EXCURSION)),
        *((at_s, "toe_off", reach) for at_s, reach in peaks(time_s, -toe, MIN_EXCURSION)),
    ]
    found.sort()
    unknown_s = time_s[~np.isfinite(heel + toe)]
    dropped = set()
    for first, second in pairwise(found):
        # Events alternate. Of two alike, with nothing hidden between them, the lesser is a wobble.
        if first[1] == second[1] and not np.any((unknown_s > first[0]) & (unknown_s < second[0])):
            dropped.add(min(first, second, key=lambda candidate: candidate[2]))
    return [Event(event[0], side, event[1]) for event in found if event not in dropped]


def peaks(
    time_s: Floats, values: Floats, least: float, share: float = _SHARE_OF_USUAL_EXCURSION
) -> list[tuple[float, float]]:
    """Time and height of the peaks that stand out by `least` and by a share of the signal's range."""
    if np.isfinite(values).sum() < 3:
        return []
    usual = float(np.ptp(np.nanpercentile(values, [2, 98])))
    interval_s = time_s[1] - time_s[0]
    found = []
    for run in true_runs(np.isfinite(values)):
        part = values[run]
        for index in _peak_indices(
            part, max(least, share * usual), usual, max(1, round(_CLOSEST_PEAKS_S / interval_s))
        ):
            at_s = time_s[run][index] + offset_of_vertex(*part[index - 1 : index + 2]) * interval_s
            found.append((float(at_s), float(part[index])))
    return found


def _peak_indices(values: Floats, prominence: float, usual: float, closest: int) -> list[int]:
    # Low ends let a peak near an edge count, though only its inner flank is seen in full.
    floor = values.min()
    padded = np.concatenate(([floor], values, [floor]))
    indices = signal.find_peaks(padded, prominence=prominence, distance=closest)[0] - 1
    least_flank = max(_SHARE_SEEN_AT_AN_EDGE * usual, 0.25 * min(prominence, MIN_EXCURSION))
    return [
        int(index)
        for index in indices
        if values[index] - max(values[: index + 1].min(), values[index:].min()) >= least_flank
    ]


def offset_of_vertex(before: float, peak: float, after: float) -> float:
    """Where the parabola through three samples peaks, in samples from the middle one."""
    curvature = before - 2 * peak + after
    return 0.5 * (before - after) / curvature if curvature < 0 else 0.0
