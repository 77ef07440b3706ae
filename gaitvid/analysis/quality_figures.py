"""The figures behind a recording's verdict."""

import numpy as np

from gaitvid.analysis.gait_features import angle_noise_deg
from gaitvid.core.body import (
    centre,
    distance,
    frame_interval_s,
    known_median,
    leg_lengths,
    near_shoulder_turn_deg,
)
from gaitvid.core.landmarks import Tracking, point
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.scene import Scene, stature
from gaitvid.kinematics.walk import Walk
from gaitvid.repair.record import Repaired

_LEGS = [point(side, part) for side in SIDES for part in ("hip", "knee", "ankle", "heel", "toe")]
_FEET = [point(side, part) for side in SIDES for part in ("ankle", "heel", "toe")]
_AT_THE_EDGE, _OVERLAP = 0.01, 0.5  # leg lengths


def walking_frames(walk: Walk, time_s: Floats) -> Bools:
    return np.any([pass_.covers(time_s) for pass_ in walk.passes], axis=0)


def _known_legs(repaired: Repaired) -> Bools:
    """Of the leg points that the input has at all, which are known in each frame."""
    known = np.isfinite(repaired.landmarks.xy[:, _LEGS, 0])
    return known[:, (known | repaired.rejected[:, _LEGS]).any(axis=0)]


def tracking_figures(tracking: Tracking, repaired: Repaired, walk: Walk, scene: Scene) -> dict[str, float]:
    """Shares are of the frames within passes. A figure that does not apply is left out."""
    clean = repaired.landmarks
    walking = walking_frames(walk, clean.time_s)
    known = _known_legs(repaired)[walking]
    figures = {
        "frame_rate_hz": 1 / frame_interval_s(tracking.time_s),
        "tracked_share": known.all(axis=1).mean(),
        "swapped_share": (repaired.swapped & ~repaired.swapped_by_user)[walking].mean(),
        "filled_share": repaired.filled[walking][:, _LEGS].sum() / known.size,
        "angle_noise_deg": angle_noise_deg(walk),
    }
    if tracking.metres_per_unit is None:
        figures["subject_height_px"] = stature(clean.xy[walking])
        figures["view_angle_deg"] = _view_angle_deg(repaired, walk, scene)
        if len(tracking.people) > 1:
            figures["overlap_share"] = (nearest_other(tracking, repaired)[walking] < _OVERLAP).mean()
        if tracking.frame_size is not None:
            raw = tracking.people[repaired.person - 1].xy[walking]
            edge = tracking.frame_size[1] - _AT_THE_EDGE * known_median(leg_lengths(raw))
            figures["feet_cut_share"] = (raw[:, _FEET, 1] > edge).any(axis=1).mean()
    return {name: float(value) for name, value in figures.items() if np.isfinite(value)}


def nearest_other(tracking: Tracking, repaired: Repaired) -> Floats:
    """In each frame, the leg lengths from the walker's pelvis to the nearest other; infinite if alone."""
    clean = repaired.landmarks
    pelvis, nearest = centre(clean.xy, "hip"), np.full(len(clean.time_s), np.inf)
    for number, other in enumerate(tracking.people, start=1):
        if number != repaired.person:
            _, own, theirs = np.intersect1d(clean.time_s, other.time_s, return_indices=True)
            nearest[own] = np.fmin(nearest[own], distance(pelvis[own], centre(other.xy, "hip")[theirs]))
    return nearest / known_median(leg_lengths(clean.xy))


def _view_angle_deg(repaired: Repaired, walk: Walk, scene: Scene) -> float:
    """The angle between the camera's axis and a true side view, from the walkway or else the shoulders."""
    if scene.view is not None and scene.view.obliquity_deg is not None:
        return abs(scene.view.obliquity_deg)
    angles = []
    for pass_ in walk.passes:
        xy = repaired.landmarks.xy[pass_.covers(repaired.landmarks.time_s)]
        off_axis = 0.0 if scene.view is None else scene.view.off_axis_deg(centre(xy, "hip")[:, 0])
        angles.append(abs(known_median(near_shoulder_turn_deg(xy, pass_.facing) - off_axis)))
    return known_median(np.array(angles))
