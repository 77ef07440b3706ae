"""The stretches at which a user's correction would change the result. Routine repairs are not among them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gaitvid.analysis.plausibility import FAULTS
from gaitvid.analysis.results import Doubt
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats, Side
from gaitvid.kinematics.strides import UNSOUND
from gaitvid.kinematics.walk import Walk
from gaitvid.repair.record import Repaired
from gaitvid.repair.seams import CLEARLY_SMOOTHER, gains

_ROUTINE_S = 0.15  # a straight line over a shorter gap misses a swinging foot by less than the network does
_EVENT_REACH_S = 0.05


def find_doubts(repaired: Repaired | None, walk: Walk) -> tuple[Doubt, ...]:
    """In order of time. Doubts that overlap are one problem, under the first one's reason."""
    doubts = [Doubt(item.start_s, item.end_s, item.kind.capitalize()) for item in walk.hesitations]
    doubts += [
        Doubt(stride.start_s, stride.end_s, f"{stride.side.capitalize()} stride left out: {stride.exclusion}")
        for stride in walk.strides
        if stride.exclusion in (*UNSOUND, *FAULTS)
    ]
    if repaired is not None:
        doubts += _seams(repaired, walk)
        doubts += [doubt for side in SIDES for doubt in _lost_points(repaired, walk, side)]
    merged: list[Doubt] = []
    for doubt in sorted(doubts, key=lambda doubt: doubt.start_s):
        if merged and doubt.start_s < merged[-1].end_s:
            merged[-1] = replace(merged[-1], end_s=max(merged[-1].end_s, doubt.end_s))
        else:
            merged.append(doubt)
    return tuple(merged)


def _in_strides(walk: Walk, time_s: Floats, side: Side | None = None) -> Bools:
    inside = np.zeros(len(time_s), dtype=bool)
    for stride in walk.used_strides(side):
        inside[slice(*np.searchsorted(time_s, [stride.start_s, stride.end_s]))] = True
    return inside


def _seams(repaired: Repaired, walk: Walk) -> Iterator[Doubt]:
    time_s = repaired.landmarks.time_s
    for run in true_runs((gains(repaired.landmarks) > CLEARLY_SMOOTHER) & _in_strides(walk, time_s)):
        yield Doubt(
            float(time_s[run.start - 1]), float(time_s[run.stop - 1]), "The legs may be exchanged here"
        )


def _lost_points(repaired: Repaired, walk: Walk, side: Side) -> Iterator[Doubt]:
    """A missing point costs a stride its angles. An interpolated one matters if it times an event."""
    time_s, counted = repaired.landmarks.time_s, _in_strides(walk, repaired.landmarks.time_s, side)
    leg = [point(side, part) for part in ("hip", "knee", "ankle", "heel", "toe")]
    known = np.isfinite(repaired.landmarks.xy[:, leg, 0])
    for run in true_runs(~known[:, known.any(axis=0)].all(axis=1) & counted):
        yield Doubt(float(time_s[run.start]), float(time_s[run.stop - 1]), "Leg points are missing")
    events_s = np.array([event.time_s for event in walk.events if event.side == side])
    for run in true_runs(repaired.filled[:, leg[2:]].any(axis=1) & counted):
        start_s, end_s = float(time_s[run.start]), float(time_s[run.stop - 1])
        timed = (events_s > start_s - _EVENT_REACH_S) & (events_s < end_s + _EVENT_REACH_S)
        if end_s - start_s >= _ROUTINE_S and timed.any():
            yield Doubt(start_s, end_s, "The foot was interpolated as it lands or leaves")
