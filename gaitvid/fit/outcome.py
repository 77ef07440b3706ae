"""From fitted poses to points in the picture: where the fit holds, and how far it may be off."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from gaitvid.core.body import frame_interval_s
from gaitvid.core.landmarks import BodyFit, Landmarks, Point, point
from gaitvid.core.types import SIDES, Bools, Floats, near_side, other_side
from gaitvid.fit import priors, solver
from gaitvid.fit.body import BONES
from gaitvid.fit.company import company
from gaitvid.fit.evidence import (
    SHARP,
    Evidence,
    Figure,
    Fitting,
    look,
)
from gaitvid.fit.plan import OVERLAP
from gaitvid.fit.skeleton import LEG_PX, Joint, Pose, joints
from gaitvid.repair.legs import exchanged

# Signs for the pixels' four quarters and the network's points. Each row sets one half of the pixels against
# the other: the two sides of each part, its two ends, and the diagonals.
_CONTRASTS = np.array([[1, -1, 1, -1, 1], [1, 1, -1, -1, -1], [1, -1, -1, 1, 1]])
_APART = 0.1 * LEG_PX  # four times the network's usual error
_WORSE = 1.35
_HOPELESS = 0.75
_SPAN_S = 0.15


@dataclass(frozen=True, eq=False)
class Outcome:
    """A take's points (frames, Point, 2) in the picture, and their deviations; NaN for those not fitted."""

    time_s: Floats
    xy: Floats
    deviations: Floats
    holds: Bools
    exchanged: Bools
    company: Floats


def outcome(fitting: Fitting, figure: Figure) -> Outcome:
    """Take a last step, and see how far halves of the evidence would pull the poses apart."""
    evidence = look(fitting, figure, SHARP)
    system = solver.equations(fitting, figure.build, evidence)
    contrasts = np.einsum("ds,fsp->fpd", _CONTRASTS, system.pulls[..., : len(Pose)]).reshape(
        -1, len(_CONTRASTS)
    )
    steps = system.solve(np.column_stack([system.pose_pull, contrasts]))
    solver.advance(fitting, steps[:, 0], evidence)
    xy = _points(fitting, figure, fitting.pose)
    moved = [_points(fitting, figure, fitting.pose + step.reshape(-1, len(Pose))) for step in steps.T[1:]]
    holds, others = _holds(fitting, figure, evidence), company(fitting, figure)
    return Outcome(fitting.take.time_s, xy, np.array(moved) - xy, holds, fitting.exchanged, others)


def _points(fitting: Fitting, figure: Figure, pose: Floats) -> Floats:
    stage = fitting.take.stage
    pixels = stage.pixels(joints(pose, figure.build, stage, flat=True))
    near = near_side(stage.facing)
    xy = np.full((len(pose), len(Point), 2), np.nan)
    for leg, side in (("near", near), ("far", other_side(near))):
        for part in ("hip", "knee", "ankle", "heel", "toe"):
            xy[:, point(side, part)] = pixels[:, Joint[f"{leg}_{part}".upper()]]
    for part in ("shoulder", "elbow", "wrist"):
        if np.isfinite(fitting.take.points[:, point(near, part)]).mean() > 0.5:
            xy[:, point(near, part)] = pixels[:, Joint[part.upper()]]
    return xy


def _holds(fitting: Fitting, figure: Figure, evidence: Evidence) -> Bools:
    """The fit is lost where a leg has left the network's and matches the frame worse than it usually does.

    A leg that matches as well as ever is believed against the network, which may be on someone else's. So is
    one that parts from it briefly or at the knee, since the network merges the legs as they cross.
    """
    take = fitting.take
    span = round(_SPAN_S / frame_interval_s(take.time_s)) // 2 * 2 + 1
    at = joints(fitting.pose, figure.build, take.stage)
    apart = np.nan_to_num(np.abs(at - priors.network_joints(take)[0]), nan=np.inf)
    lost = np.zeros(len(take.time_s), dtype=bool)
    for leg in ("NEAR", "FAR"):
        knee, ankle, heel = (Joint[f"{leg}_{part}"] for part in ("KNEE", "ANKLE", "HEEL"))
        scores = evidence.scores[:, np.isin(BONES[:, 0], [knee, heel])]
        misfit = scores["miss"].sum(axis=1) / np.maximum(scores["area"].sum(axis=1), 1e-6)
        misfit = ndimage.median_filter(misfit, span)
        astray = ndimage.median_filter(apart[:, ankle], 3 * span) > _APART
        lost |= (astray & (misfit > _WORSE * np.median(misfit))) | (misfit > _HOPELESS)
    return ~ndimage.binary_closing(np.pad(lost, span), np.ones(2 * span))[span:-span]


def body_fit(outcomes: list[Outcome], clean: Landmarks, frame_size: tuple[int, int]) -> BodyFit:
    """All takes on the person's clock. Each fades into the next take or the network's points."""
    weights, total = np.zeros(clean.xy.shape[:2]), np.zeros(clean.xy.shape)
    deviations = np.zeros((len(_CONTRASTS), *clean.xy.shape))
    swapped, others = np.zeros(len(clean.time_s), dtype=bool), np.zeros((len(clean.time_s), 2))
    for take in outcomes:
        frames = np.searchsorted(clean.time_s, take.time_s)
        from_edge = ndimage.distance_transform_cdt(np.pad(take.holds, 1))[1:-1]
        weight = np.minimum(from_edge / (OVERLAP + 1), 1)[:, None] * _in_view(take.xy, frame_size)
        swapped[frames], others[frames] = take.exchanged, take.company
        weights[frames] += weight
        total[frames] += np.nan_to_num(take.xy) * weight[..., None]
        deviations[:, frames] += np.nan_to_num(take.deviations) * weight[..., None]
    network = exchanged(clean.xy, swapped)
    rest = np.clip(1 - weights, 0, 1) * np.isfinite(network[..., 0])
    weights = np.where(weights > 0, weights, np.nan)[..., None]
    xy = (total + np.nan_to_num(network) * rest[..., None]) / (weights + rest[..., None])
    return BodyFit(xy, (deviations / weights).astype(np.float32), others)


def _in_view(xy: Floats, frame_size: tuple[int, int]) -> Bools:
    """A foot counts while its ankle is in the picture: a fitted heel with the network's toe is no foot."""
    inside = ((xy >= 0) & (xy <= frame_size)).all(axis=2)
    for side in SIDES:
        inside[:, [point(side, "heel"), point(side, "toe")]] = inside[:, [point(side, "ankle")]]
    return inside
