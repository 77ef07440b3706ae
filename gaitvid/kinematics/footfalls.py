"""Steps from what the feet do on the floor: a foot rests, moves on, and rests again.

The distance from one foot to the other grows while one swings and shrinks while the other does, so its
turning points part the steps at any pace, also where one foot never passes the other. No rhythm is assumed.
"""

from itertools import pairwise

import numpy as np

from gaitvid.core.body import centre, known_median
from gaitvid.core.records import Event
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats, Ints, Side
from gaitvid.kinematics.events import foot_events, foot_x, offset_of_vertex
from gaitvid.kinematics.progress import LEAST_STEP, foot_place, never_falling, turning_points

# Pose networks drag the standing foot along by up to a fifth of a stride as the other passes it.
_DRAG_SHARE = 0.25
_SHORTEST_REST_S = 0.4  # between two moves of one foot; a swing that only falters is quicker
_MIDDLE_OF_A_MOVE = (
    0.2,
    0.5,
    0.8,
)  # shares of its length at which the foot is fast, so that noise matters least
# In usual walking the pelvis goes at about 0.3 of the swinging foot's speed, so this floor has no effect.
_SLOWEST_REFERENCE = 0.15
_NO_PAUSE = 0.6  # of the swings' speed; in any double support the feet slow to under 0.4
_ASTRAY_SHARE, _LEAST_ASTRAY = 0.35, 0.1  # of a stride, and leg lengths: beyond that drag, and any jitter


def has_both_feet(points: Floats) -> bool:
    return all(np.isfinite(foot_place(points, side)).mean() > 0.5 for side in SIDES)


def floor_events(time_s: Floats, points: Floats) -> tuple[tuple[Event, ...], Bools]:
    """The events of a forward pass, and the samples in which a foot is not where the floor says it is.

    `points` are evenly sampled, in leg lengths with x forward.
    """
    places = {side: foot_place(points, side) for side in SIDES}
    paths = {side: never_falling(place) for side, place in places.items()}
    lead = paths["left"] - paths["right"]
    events, lengths = [], []
    turns = turning_points(lead, LEAST_STEP, _DRAG_SHARE)
    for start, end in pairwise(turns):
        side: Side = "left" if lead[end] > lead[start] else "right"
        for move in _moves(time_s, paths[side], slice(start, end + 1)):
            events += _swing_events(time_s, points, side, paths[side], move)
            lengths.append(np.ptp(paths[side][move]))
    limit = np.fmax(_LEAST_ASTRAY, _ASTRAY_SHARE * known_median(np.array(lengths)))
    astray = np.any([np.abs(places[side] - paths[side]) > limit for side in SIDES], axis=0)
    events += _strikes_at_the_edges(time_s, points, paths, events)
    return tuple(sorted(events)), astray | _handed_over(paths, turns)


def _strikes_at_the_edges(
    time_s: Floats, points: Floats, paths: dict[Side, Floats], events: list[Event]
) -> list[Event]:
    """A first or last swing that is seen in part, or without the other foot, still ends in a heel strike."""
    strikes = sorted(event for event in events if event.kind == "heel_strike")
    if len(strikes) < 2:
        return []
    step_s = float(np.median(np.diff([strike.time_s for strike in strikes])))
    found = []
    for event in foot_events(time_s, points, backward=False):
        beside = strikes[0] if event < strikes[0] else strikes[-1]
        outside = not strikes[0] <= event <= strikes[-1] and event.side != beside.side
        in_step = 0.5 < abs(event.time_s - beside.time_s) / step_s < 1.5
        swung = np.ptp(np.interp([event.time_s - step_s / 2, event.time_s], time_s, paths[event.side]))
        if event.kind == "heel_strike" and outside and in_step and swung > LEAST_STEP:
            found.append(event)
    return found


def _handed_over(paths: dict[Side, Floats], turns: Ints) -> Bools:
    """Two half swings with no pause between them are one, whose foot changed its name in passing."""
    speed, lead = np.gradient(paths["left"] + paths["right"]), paths["left"] - paths["right"]
    marked = np.zeros(len(speed), dtype=bool)
    for start, middle, end in zip(turns, turns[1:], turns[2:], strict=False):
        first, second = (
            part.start + speed[part].argmax() for part in (slice(start, middle), slice(middle, end))
        )
        together = abs(lead[middle]) < _DRAG_SHARE * np.ptp(lead[start : end + 1])
        if together and speed[first : second + 1].min() > _NO_PAUSE * min(speed[first], speed[second]):
            marked[start:end] = True
    return marked


def _moves(time_s: Floats, path: Floats, turn: slice) -> list[slice]:
    """A foot's turn to advance is one move, unless it rests in between, as a dragged foot does."""
    size = round(_SHORTEST_REST_S / (time_s[1] - time_s[0]))
    own = path[turn]
    resting = own[size:] - own[:-size] < LEAST_STEP / 3
    rests = [turn.start + (run.start + run.stop + size) // 2 for run in true_runs(resting)]
    moves = [slice(start, end + 1) for start, end in pairwise([turn.start, *rests, turn.stop - 1])]
    lengths = np.array([np.ptp(path[move]) for move in moves])
    least = max(LEAST_STEP, _DRAG_SHARE * lengths.max())
    return [move for move, length in zip(moves, lengths, strict=True) if length >= least]


def _swing_events(time_s: Floats, points: Floats, side: Side, path: Floats, move: slice) -> list[Event]:
    """The toe leaves when it outruns the pelvis, and the heel arrives when it falls behind (Zeni's rule).

    A pelvis that hardly moves would leave those moments to noise, so it is given a least speed.
    """
    length = np.ptp(path[move])
    early_s, middle_s, late_s = np.interp(
        path[move.start] + length * np.array(_MIDDLE_OF_A_MOVE), path[move], time_s[move]
    )
    span_s = max(late_s - early_s, 3 * (time_s[1] - time_s[0]))
    pelvis = centre(points, "hip")[:, 0]
    least_speed = _SLOWEST_REFERENCE * (_MIDDLE_OF_A_MOVE[2] - _MIDDLE_OF_A_MOVE[0]) * length / span_s
    before = slice(*np.searchsorted(time_s, [early_s - 2 * span_s, middle_s]))
    after = slice(*np.searchsorted(time_s, [middle_s, late_s + 2 * span_s]))
    toe, heel = foot_x(points, side, "toe"), foot_x(points, side, "heel")
    events = [
        Event(_extreme_s(time_s[before], toe[before], pelvis[before], least_speed, -1), side, "toe_off"),
        Event(_extreme_s(time_s[after], heel[after], pelvis[after], least_speed, 1), side, "heel_strike"),
    ]
    return [event for event in events if np.isfinite(event.time_s)]


def _extreme_s(time_s: Floats, foot: Floats, pelvis: Floats, least_speed: float, sign: int) -> float:
    """When the foot is foremost (+1) or rearmost (-1); NaN if that is at an edge or in a gap."""
    known = np.flatnonzero(np.isfinite(foot + pelvis))
    if len(known) < 3:
        return np.nan
    speed = np.diff(pelvis[known[[0, -1]]])[0] / np.ptp(time_s[known])
    reach = sign * (foot - pelvis - max(0.0, least_speed - speed) * (time_s - time_s[0]))
    index = int(np.nanargmax(reach))
    around = reach[max(0, index - 1) : index + 2]
    if len(around) < 3 or not np.isfinite(around).all():
        return np.nan
    return float(time_s[index] + offset_of_vertex(*around) * (time_s[1] - time_s[0]))
