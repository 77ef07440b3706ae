"""Where a recording does not run on: cuts, frozen frames, and points that jump to someone else."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from gaitvid.core.body import centre, frame_interval_s, running_median
from gaitvid.core.landmarks import Tracking, point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats

# In leg lengths. The network places the trunk to within about 0.02; a helper's is 0.2 or more from it.
_JUMP, _LURCH = 0.13, 0.07
_LONGEST_STEP_S = 0.25  # between two sightings, over which the pace can be carried on
_NEARBY_S = 0.5
# From frame to frame, walking changes the picture by up to twice as much as in the frames around.
_CUT_CHANGE = 2.2
# As in video.thinning, which drops briefer repeats: a copy changes next to nothing of a brisk picture.
_BRISK_SHARE, _COPY_SHARE = 0.001, 0.02
_SHORTEST_FREEZE_S = 0.1


@dataclass(frozen=True)
class Break:
    """The frames from `start_s` to `end_s` hold no walking, and nothing is measured across them."""

    kind: Literal["cut", "frozen", "jump"]
    start_s: float
    end_s: float

    def covers(self, time_s: Floats) -> Bools:
        return (time_s >= self.start_s) & (time_s <= self.end_s)


def find_breaks(tracking: Tracking, time_s: Floats, xy: Floats, leg_length: Floats) -> tuple[Break, ...]:
    """The breaks while one person is in view, in order. Measured markers have none."""
    if tracking.metres_per_unit is not None:
        return ()
    frozen = [item for item in _frozen(tracking) if item.covers(time_s).any()]
    jump = trunk_jumps(time_s, xy, leg_length)
    for item in frozen:
        jump[(time_s > item.start_s - _NEARBY_S) & (time_s < item.end_s + _NEARBY_S)] = 0
    sudden = np.isin(time_s, _sudden_changes_s(tracking))
    cuts = sudden & (np.fmax(jump, _foot_jumps(time_s, xy, leg_length)) > _LURCH)
    reach = 2 * round(_NEARBY_S / frame_interval_s(time_s)) + 1
    lone = (jump > _JUMP) & (ndimage.convolve1d((jump > _LURCH) * 1, np.ones(reach), mode="constant") == 1)
    found = [
        Break("cut" if cuts[frame] else "jump", float(time_s[frame]), float(time_s[frame]))
        for frame in np.flatnonzero(cuts | lone)
    ]
    return tuple(sorted([*frozen, *found], key=lambda item: item.start_s))


def trunk_jumps(time_s: Floats, xy: Floats, leg_length: Floats) -> Floats:
    """How far, in leg lengths, both hips and shoulders have left the pace of the frames around."""
    hips, shoulders = (
        _unforeseen(time_s, centre(xy, part)[:, 0]) / leg_length for part in ("hip", "shoulder")
    )
    return np.nan_to_num(np.where(hips * shoulders > 0, np.minimum(np.abs(hips), np.abs(shoulders)), 0))


def flickering(time_s: Floats, xy: Floats, leg_length: Floats) -> Bools:
    """The frames into which the whole body jumps, as when a tool keeps now one person and now another."""
    return trunk_jumps(time_s, xy, leg_length) > _JUMP


def _foot_jumps(time_s: Floats, xy: Floats, leg_length: Floats) -> Floats:
    """Of the front and the rear foot, whichever is called left."""
    ankles = np.sort(xy[:, [point(side, "ankle") for side in SIDES], 0], axis=1)
    return np.nan_to_num(np.fmax(*(np.abs(_unforeseen(time_s, x, 0.15)) for x in ankles.T)) / leg_length)


def _unforeseen(time_s: Floats, x: Floats, window_s: float = _NEARBY_S) -> Floats:
    """Each frame's move from the last known one, less what the usual speed around it explains."""
    moves, known = np.zeros(len(x)), np.flatnonzero(np.isfinite(x))
    if len(known) > 3:
        steps_s, steps = np.diff(time_s[known]), np.diff(x[known])
        usual = running_median(steps / steps_s, time_s[known[1:]], window_s)
        moves[known[1:]] = np.where(steps_s <= _LONGEST_STEP_S, steps - usual * steps_s, 0)
    return moves


def _sudden_changes_s(tracking: Tracking) -> Floats:
    if tracking.picture_change is None:
        return np.empty(0)
    intervals = np.diff(tracking.time_s, prepend=tracking.time_s[0]) / frame_interval_s(tracking.time_s)
    change = tracking.picture_change / np.maximum(intervals, 1)
    around = ndimage.maximum_filter(change, footprint=[1, 1, 1, 0, 1, 1, 1], mode="mirror")
    return tracking.time_s[change > _CUT_CHANGE * np.maximum(around, _BRISK_SHARE)]


def _frozen(tracking: Tracking) -> list[Break]:
    """A picture that stops dead, and starts as suddenly. A walker who stops takes many frames over it."""
    change, time_s, found = tracking.picture_change, tracking.time_s, []
    if change is None:
        return []
    for run in true_runs(change < _BRISK_SHARE):
        before, after = change[max(run.start - 3, 1) : run.start], change[run.stop : run.stop + 3]
        if len(before) < 3 or time_s[run.stop - 1] - time_s[run.start - 1] < _SHORTEST_FREEZE_S:
            continue
        least = np.concatenate([before, after]).min()
        if least > _BRISK_SHARE and max(change[run.start], change[run.stop - 1]) < _COPY_SHARE * least:
            found.append(Break("frozen", float(time_s[run.start]), float(time_s[run.stop - 1])))
    return found
