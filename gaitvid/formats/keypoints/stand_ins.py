"""Leaving out the points that a pose network's file gives in place of ones that it did not see."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.core.body import known_median, leg_lengths
from gaitvid.core.landmarks import Tracking
from gaitvid.formats.body_points import sighted
from gaitvid.formats.keypoints.held_values import held_frames, held_warning
from gaitvid.formats.keypoints.picture_edge import pinned_points


def without_stand_ins(path: Path, tracking: Tracking, one_camera: bool = True) -> Tracking:
    """The tracking less the points that are held over a gap, or pinned to the edge of its one picture."""
    people, warnings = list(tracking.people), tracking.warnings
    for number, person in enumerate(people):
        leg_length = known_median(leg_lengths(person.xy))
        if not leg_length > 0:
            continue
        held = held_frames(person.time_s, person.xy / leg_length)
        lost = held[:, None] | (one_camera and pinned_points(person.xy / leg_length))
        xy = np.where(lost[..., None], np.nan, person.xy)
        if lost.any() and np.isfinite(xy).any():
            people[number] = sighted(person.time_s, xy, person.confidence, person.depth)
            warnings += held_warning(path.name, person.time_s, held)
    return replace(tracking, people=tuple(people), warnings=warnings)
