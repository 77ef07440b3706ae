"""Telling people apart over time, where each frame lists them in any order."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from gaitvid.core.types import Floats

_LOST_AFTER_S = 1.0
_REACH_BODIES = 0.35
_REACH_BODIES_PER_S = 0.8
_VELOCITY_SPAN_S = 0.4
# At equal distance, someone seen a moment ago is a likelier match than someone lost for a while.
_COST_PER_LOST_S = 0.3


@dataclass(eq=False)
class Tracklet:
    """One person's sightings: frame numbers, and poses of shape (points, 3) with x, y and confidence."""

    frames: list[int] = field(default_factory=list)
    poses: list[Floats] = field(default_factory=list)
    size: float = 1.0

    def add(self, frame: int, pose: Floats) -> None:
        self.frames.append(frame)
        self.poses.append(pose)
        # A half-hidden person is no smaller than before.
        self.size = max(0.98 * self.size, _extent(pose), 1.0)

    def expected(self, frame: int, rate_hz: float) -> Floats:
        """The last pose, moved on at the body's recent velocity."""
        back = min(len(self.frames) - 1, max(1, round(_VELOCITY_SPAN_S * rate_hz)))
        shifts = self.poses[-1][:, :2] - self.poses[-1 - back][:, :2]
        shifts = shifts[np.isfinite(shifts[:, 0])]
        if back == 0 or not len(shifts):
            return self.poses[-1][:, :2]
        velocity = np.median(shifts, axis=0) / (self.frames[-1] - self.frames[-1 - back])
        return self.poses[-1][:, :2] + velocity * (frame - self.frames[-1])


def link_people(sightings: Iterable[tuple[int, list[Floats]]], rate_hz: float) -> list[Tracklet]:
    """Join each frame's poses, in rising frame order, to the tracklets that they continue best."""
    from scipy.optimize import linear_sum_assignment

    tracklets: list[Tracklet] = []
    active: list[Tracklet] = []
    for frame, poses in sightings:
        active = [
            tracklet for tracklet in active if frame - tracklet.frames[-1] <= max(1, _LOST_AFTER_S * rate_hz)
        ]
        costs = np.array([_costs(tracklet, frame, poses, rate_hz) for tracklet in active]).reshape(
            len(active), len(poses)
        )
        pairs = zip(*linear_sum_assignment(np.minimum(costs, 100)), strict=True)
        owners = {column: active[row] for row, column in pairs if np.isfinite(costs[row, column])}
        for column, pose in enumerate(poses):
            if column not in owners:
                owners[column] = Tracklet()
                tracklets.append(owners[column])
                active.append(owners[column])
            owners[column].add(frame, pose)
    return tracklets


def _costs(tracklet: Tracklet, frame: int, poses: list[Floats], rate_hz: float) -> list[float]:
    """Each pose's mean distance from where the person should be, in body sizes; infinite beyond reach."""
    expected, lost_s = tracklet.expected(frame, rate_hz), (frame - tracklet.frames[-1]) / rate_hz
    costs = []
    for pose in poses:
        distances = np.linalg.norm(pose[:, :2] - expected, axis=1) / tracklet.size
        shared = distances[np.isfinite(distances)]
        distance = shared.mean() if len(shared) else np.inf
        within_reach = distance < _REACH_BODIES + _REACH_BODIES_PER_S * lost_s
        # A stray fragment must not take a whole person's place.
        unshared = 0.2 * (1 - len(shared) / len(distances))
        costs.append(distance + unshared + _COST_PER_LOST_S * lost_s if within_reach else np.inf)
    return costs


def _extent(pose: Floats) -> float:
    return float(np.max(np.nanmax(pose[:, :2], axis=0) - np.nanmin(pose[:, :2], axis=0)))
