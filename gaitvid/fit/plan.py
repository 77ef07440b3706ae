"""Which frames the body is fitted to, in which takes, and from which of those it is learnt."""

from itertools import pairwise

import numpy as np

from gaitvid.core.body import centre, frame_interval_s, leg_lengths
from gaitvid.core.landmarks import Landmarks, Point, Tracking
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools
from gaitvid.fit.stage import Take, plan_take, stage_for
from gaitvid.kinematics.from_landmarks import walk_from_landmarks
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.repair.clean import repair
from gaitvid.repair.edits import Edits
from gaitvid.repair.person import walking_scores
from gaitvid.repair.settings import RepairSettings

OVERLAP = 4
"""Frames by which a take reaches into the next, and over which one fades into the other."""

_LONGEST_TAKE = 200  # frames; their windows are in memory together
_SHORTEST_TAKE = 12
_LEAD_S = 0.3  # before and after a pass, so that the fit has settled where the pass begins
_LEARNING_FRAMES = 260
_MOST_WALKERS = 2
_LEAST_WALKING_SHARE = 0.25


def walkers(tracking: Tracking) -> list[int]:
    """The numbers of the people whom a user may want: the main walker, and one who walks nearly as much."""
    scores = np.array(walking_scores(tracking))
    best = np.argsort(-scores, kind="stable")[:_MOST_WALKERS]
    return [int(index) + 1 for index in best if scores[index] >= _LEAST_WALKING_SHARE * scores.max()]


def plan_takes(tracking: Tracking, person: int) -> tuple[Landmarks, list[Take]]:
    """The person's repaired points, and takes for their straight passes. A moving camera gives none.

    The default settings serve here, so that the fit, like the network's points, depends on the video alone.
    """
    repaired = repair(tracking, person, RepairSettings(), Edits())
    clean = repaired.landmarks
    if len(clean.time_s) < _SHORTEST_TAKE or not 1 / frame_interval_s(clean.time_s) >= 8:
        return clean, []
    walk, scene = walk_from_landmarks(
        tracking, repaired, KinematicsSettings(), RepairSettings(), Edits(), None
    )
    if scene.moving_camera or scene.view is None:
        return clean, []
    placed = np.isfinite(centre(clean.xy, "hip")[:, 0])
    takes = []
    for facing in (1, -1):
        near = np.zeros(len(clean.time_s), dtype=bool)
        for pass_ in (pass_ for pass_ in walk.passes if pass_.facing == facing):
            near |= (clean.time_s > pass_.time_s[0] - _LEAD_S) & (clean.time_s < pass_.time_s[-1] + _LEAD_S)
        for frames in _cut(near & placed):
            xy = clean.xy[frames]
            if (
                np.isfinite(leg_lengths(xy)).mean() > 0.5
                and np.isfinite(xy[:, Point.LEFT_HIP :]).any(axis=0).all()
            ):
                takes.append(plan_take(stage_for(scene.view, facing, xy), clean.time_s[frames], xy))
    return clean, sorted(takes, key=lambda take: take.time_s[0])


def _cut(usable: Bools) -> list[slice]:
    takes = []
    for run in true_runs(usable):
        length = run.stop - run.start
        if length >= _SHORTEST_TAKE:
            cuts = np.linspace(run.start, run.stop, -(-length // _LONGEST_TAKE) + 1).astype(int)
            takes += [slice(max(start - OVERLAP, run.start), stop) for start, stop in pairwise(cuts)]
    return takes


def takes_to_learn_from(takes: list[Take]) -> list[Take]:
    """Those in which the legs move most: one for each way of facing, and more if they are short."""
    ranked = sorted(takes, key=_stepping, reverse=True)
    chosen = list({take.stage.facing: take for take in reversed(ranked)}.values())
    for take in ranked:
        if take not in chosen and sum(len(other.time_s) for other in chosen) < _LEARNING_FRAMES:
            chosen.append(take)
    return sorted(chosen, key=takes.index)


def _stepping(take: Take) -> float:
    apart = (take.points[:, Point.LEFT_ANKLE] - take.points[:, Point.RIGHT_ANKLE]).real
    return float(np.nansum(np.abs(np.diff(apart))))
