"""Angles over the gait cycle, from heel strike (0 %) to the next (100 %)."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.types import Floats, Side
from gaitvid.kinematics.walk import Stride, Walk

PERCENT = np.arange(101.0)


@dataclass(frozen=True, eq=False)
class Cycle:
    """The mean and SD over `count` strides or people. The SD of a single one is NaN."""

    percent: Floats
    mean: Floats
    sd: Floats
    count: int


def stride_curve(walk: Walk, stride: Stride, name: str) -> Floats | None:
    """One angle at each percent of a stride, or None if any part of it is unknown."""
    pass_ = walk.pass_of(stride)
    angles = pass_.filtered or pass_.angles
    if name not in angles:
        return None
    curve = np.interp(stride.start_s + PERCENT / 100 * stride.stride_time_s, pass_.time_s, angles[name])
    return curve if np.isfinite(curve).all() else None


def stride_curves(walk: Walk, side: Side, name: str) -> Floats:
    """The curves of one side's used strides in which the angle is known, a row each."""
    curves = [stride_curve(walk, stride, name) for stride in walk.used_strides(side)]
    return np.array([curve for curve in curves if curve is not None]).reshape(-1, len(PERCENT))


def mean_cycle(walk: Walk, side: Side, joint: str) -> Cycle | None:
    curves = stride_curves(walk, side, f"{side}_{joint}")
    if not len(curves):
        return None
    sd = curves.std(axis=0, ddof=1) if len(curves) > 1 else np.full(len(PERCENT), np.nan)
    return Cycle(PERCENT, curves.mean(axis=0), sd, len(curves))
