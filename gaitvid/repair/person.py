"""Which of the people in a recording to follow."""

import numpy as np

from gaitvid.core.body import centre, distance, frame_interval_s, known_median, leg_lengths
from gaitvid.core.errors import InputError
from gaitvid.core.filters import low_pass, moving_mean, velocity
from gaitvid.core.landmarks import Landmarks, Point, Tracking, point
from gaitvid.core.types import SIDES

# In leg lengths, and leg lengths a second.
_CLEAR_STEPPING = 0.3  # the feet of someone who walks at 0.25 m/s
_LOWEST_WALKING_HIP = 0.8  # seated it is about 0.5, and in walking over 0.9
_FASTEST_WALK = 3.0  # about 2.5 m/s; people break into a run at 2
_CLICK_REACH = 0.5  # a thigh, so that a click between two joints finds the person


def walking_scores(tracking: Tracking) -> list[float]:
    """For each person, the seconds spent stepping upright, weighted by their area in the picture.

    The weight prefers the person nearest the camera, since a helper walks on the far side.
    """
    return [
        _walking_s(person) * np.nan_to_num(known_median(leg_lengths(person.xy))) ** 2
        for person in tracking.people
    ]


def _walking_s(person: Landmarks) -> float:
    leg = known_median(leg_lengths(person.xy))
    rate_hz = 1 / frame_interval_s(person.time_s)
    if not leg > 0 or rate_hz < 6:
        return 0.0
    xy = person.xy / leg
    hip = centre(xy, "hip")
    # The feet's distance from the pelvis is the same whichever of them is called left.
    reach = np.fmax(*(np.abs(xy[:, point(side, "ankle"), 0] - hip[:, 0]) for side in SIDES))
    stepping = moving_mean(np.abs(velocity(low_pass(reach, rate_hz, 2.5), rate_hz)), rate_hz, 1.0)
    upright = np.fmax(*(xy[:, point(side, "ankle"), 1] for side in SIDES)) - hip[:, 1] > _LOWEST_WALKING_HIP
    unhurried = moving_mean(np.linalg.norm(velocity(hip, rate_hz), axis=1), rate_hz, 0.5) < _FASTEST_WALK
    return float(np.nansum(np.clip(stepping / _CLEAR_STEPPING, 0, 1) ** 2 * upright * unhurried) / rate_hz)


def choose_person(tracking: Tracking, wanted: int | None, origin: str) -> int:
    """The number of the person to follow: the one asked for, or else the walker."""
    count = len(tracking.people)
    if not count:
        raise InputError(
            f"No person was found in {origin}. Film the whole body from the side, in good light."
        )
    if wanted is None:
        return 1 if count == 1 else int(np.argmax(walking_scores(tracking))) + 1
    if wanted > count:
        raise InputError(
            f"{origin} has no person {wanted}: {count} found. Choose a number from 1 to {count}."
        )
    return wanted


def person_at(tracking: Tracking, time_s: float, x: float, y: float) -> int | None:
    """The number of the person at a place in the picture, if anyone is there."""
    nearest, least = None, np.inf
    for number, person in enumerate(tracking.people, start=1):
        frame = int(np.argmin(np.abs(person.time_s - time_s)))
        if abs(person.time_s[frame] - time_s) > 0.1 or not person.seen[frame]:
            continue
        xy = person.xy[frame]
        waist = (xy[Point.LEFT_HIP] + xy[Point.LEFT_SHOULDER]) / 2
        away = float(np.nanmin(distance(np.vstack([xy, waist]), np.array([x, y]))))
        if away < min(least, _CLICK_REACH * known_median(leg_lengths(person.xy))):
            nearest, least = number, away
    return nearest
