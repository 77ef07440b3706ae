"""Whether labelled heel strikes fit the markers."""

from itertools import pairwise

import numpy as np

from gaitvid.core.body import facing_score, known_median, local_leg_length
from gaitvid.core.landmarks import Landmarks, point
from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Floats

_MANY = 1 / 3  # fewer faulty strides are left out by their duration
_WHOLE_SWING = 0.5  # of the foot's travel in the stride


def misfit(person: Landmarks, events: tuple[Event, ...]) -> str | None:
    """What is wrong with the labels, if anything."""
    time_s, xy = person.time_s, person.xy
    facing = np.sign(facing_score(xy, local_leg_length(xy, time_s)))
    behind: list[bool] = []
    skipping: list[bool] = []
    for side in SIDES:
        reach = facing * (xy[:, point(side, "ankle"), 0] - xy[:, point(side, "hip"), 0])
        strikes_s = [event.time_s for event in events if (event.side, event.kind) == (side, "heel_strike")]
        # Even in a step-to gait, a foot lands farther ahead of its hip than it is for most of the time.
        landed = np.interp(strikes_s, time_s, reach, left=np.nan, right=np.nan)
        behind += list(landed[np.isfinite(landed)] < known_median(reach))
        strides = (reach[start:stop] for start, stop in pairwise(np.searchsorted(time_s, strikes_s)))
        skipping += [_has_another_step(stride) for stride in strides if np.isfinite(stride).all()]
    if sum(behind) > _MANY * len(behind):
        return "the foot is behind the body at its heel strikes, so their sides or times are wrong"
    if sum(skipping) > _MANY * len(skipping):
        return "the foot takes further steps between its heel strikes, so some are not labelled"
    return None


def _has_another_step(reach: Floats) -> bool:
    from scipy.signal import find_peaks

    return len(reach) > 2 and len(find_peaks(reach, prominence=_WHOLE_SWING * np.ptp(reach))[0]) > 0
