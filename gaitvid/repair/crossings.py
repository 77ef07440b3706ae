"""Telling the knees apart as they pass each other.

While they overlap, the network sees one blob and puts both knees at its middle. That gives the standing
knee a false peak of flexion and takes as much from the swinging one, most of all in loose trousers.
"""

import numpy as np

from gaitvid.core.body import facing_score, known_median, local_leg_length
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Floats, Side, other_side

# In leg lengths.
_KNEE_WIDTH = 0.13  # 11 cm in an adult
_LEAST_FALSE_BEND = 0.035  # about 8 degrees, more than a standing knee really bends and straightens then
_LONGEST_CROSSING_S = 0.7  # a slow swing; knees together for longer are standing


def knee_shifts(time_s: Floats, xy: Floats) -> dict[Side, Floats]:
    """How far to move each knee to the right in each frame; mostly 0.

    The standing knee keeps the bend that it has before and after the crossing. The swinging knee is
    left as tracked: moving it too made its range of motion less repeatable.
    """
    leg = local_leg_length(xy, time_s)
    facing = facing_score(xy, leg)
    apart = (xy[:, point("left", "knee"), 0] - xy[:, point("right", "knee"), 0]) / leg
    bends = {side: _bend(xy, side) / leg for side in SIDES}
    shifts = {side: np.zeros(len(time_s)) for side in SIDES}
    for run in true_runs(np.abs(apart) < _KNEE_WIDTH):
        ends = [run.start - 1, run.stop]
        if run.start == 0 or run.stop == len(time_s) or np.ptp(time_s[ends]) > _LONGEST_CROSSING_S:
            continue
        forward = np.sign(known_median(facing[run]))
        standing: Side = "left" if forward * apart[ends[0]] > 0 else "right"
        bend, other = forward * bends[standing], forward * bends[other_side(standing)]
        excess = np.nan_to_num(bend[run] - np.interp(time_s[run], time_s[ends], bend[ends]))
        crossed = apart[ends].prod() < 0 and bend[ends].sum() < other[ends].sum()
        if crossed and excess.max() > _LEAST_FALSE_BEND:
            shifts[standing][run] = -forward * excess * leg[run]
    return shifts


def _bend(xy: Floats, side: Side) -> Floats:
    """How far the knee is to the right of the middle between hip and ankle."""
    hip, knee, ankle = (xy[:, point(side, part), 0] for part in ("hip", "knee", "ankle"))
    return knee - (hip + ankle) / 2
