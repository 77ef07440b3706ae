"""From named markers or tracks to gaitvid's body points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, Point, point
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.formats.grid import listed
from gaitvid.formats.marker_names import Site, find_site

LEG = ("hip", "knee", "ankle")
LARGEST_COORDINATE = 1e9
"""Beyond this, a value is a program's sign for "missing"."""

# For each point, its sources from best to worst; several sites in one source are averaged.
_SOURCES: dict[str, tuple[tuple[str, ...], ...]] = {
    "hip": (("hip_centre",), ("hip_from_pelvis",), ("hip",), ("trochanter",)),
    "knee": (("knee_centre",), ("knee", "knee_medial"), ("knee",), ("knee_from_clusters",)),
    "ankle": (("ankle_centre",), ("ankle", "ankle_medial"), ("ankle",), ("ankle_from_clusters",)),
    "toe": (("toe",), ("toe_medial", "toe_lateral"), ("toe_lateral",), ("toe_medial",)),
    "wrist": (("wrist", "wrist_medial"), ("wrist",), ("wrist_medial",)),
}
_ENOUGH_COVERAGE = 0.9

Sites = dict[Site, list[Floats]]
"""The markers at each site, each of shape (frames, channels)."""


@dataclass(frozen=True, eq=False)
class Marker:
    """A named point of another program, shape (frames, channels); NaN where it is not seen."""

    label: str
    values: Floats


def coverage(values: Floats) -> int:
    return int(np.isfinite(values).all(axis=1).sum())


def locate(markers: Sequence[Marker], given: Mapping[str, str]) -> Sites:
    """The markers that have a known name and are seen at all, by site."""
    sites: Sites = {}
    for marker in markers:
        seen = (np.abs(marker.values) < LARGEST_COORDINATE).all(axis=1, keepdims=True)
        if seen.any() and (site := find_site(marker.label, given)):
            sites.setdefault(site, []).append(np.where(seen, marker.values, np.nan))
    return sites


def best_position(sites: Sites, side: Side | None, part: str) -> Floats | None:
    """The user's choice, else the best source that is seen nearly as often as any other.

    One source serves the whole recording: a change of source would be a step in the angles.
    """
    candidates = []
    for names in ((f"{part}_given",), *_SOURCES.get(part, ((part,),))):
        if all(Site(side, name) in sites for name in names):
            position = np.mean([_most_seen(sites[Site(side, name)]) for name in names], axis=0)
            if names[0].endswith("_given"):
                return position
            candidates.append(position)
    return _most_seen(candidates) if candidates else None


def _most_seen(candidates: list[Floats]) -> Floats:
    most = max(map(coverage, candidates))
    return next(values for values in candidates if coverage(values) >= _ENOUGH_COVERAGE * most)


def leg_of(sites: Sites, side: Side | None) -> Floats | None:
    """Hip, knee and ankle, shape (frames seen, 3, channels); None if they are never seen together."""
    joints = [found for part in LEG if (found := best_position(sites, side, part)) is not None]
    if len(joints) < len(LEG):
        return None
    leg = np.stack(joints, axis=1)
    leg = leg[np.isfinite(leg).all(axis=(1, 2))]
    return leg if len(leg) else None


def whole_legs(sites: Sites) -> list[Floats]:
    return [leg for side in SIDES if (leg := leg_of(sites, side)) is not None]


def leg_length(leg: Floats) -> float:
    return float(np.median(np.linalg.norm(np.diff(leg, axis=1), axis=2).sum(axis=1)))


def body_points(sites: Sites) -> Floats:
    """Shape (frames, points, channels); NaN for the points that no marker gives."""
    frames, channels = next(iter(sites.values()))[0].shape
    points = np.full((frames, len(Point), channels), np.nan)
    places: list[tuple[Side | None, str, Point]] = [(None, "nose", Point.NOSE)]
    parts = ("ear", "shoulder", "elbow", "wrist", *LEG, "heel", "toe")
    places += [(side, part, point(side, part)) for side in SIDES for part in parts]
    for side, part, index in places:
        if (position := best_position(sites, side, part)) is not None:
            points[:, index] = position
    return points


def sighted(
    time_s: Floats, xy: Floats, confidence: Floats | None = None, depth: Floats | None = None
) -> Landmarks:
    """Landmarks from first to last sighting. Without `confidence`, every known point is certain."""
    known = np.isfinite(xy).all(axis=2)
    frames = np.flatnonzero(known.any(axis=1))
    span = slice(frames[0], frames[-1] + 1)
    certainty = np.where(known, 1.0 if confidence is None else np.clip(confidence, 0, 1), 0.0)
    return Landmarks(time_s[span], xy[span], certainty[span], None if depth is None else depth[span])


def no_leg_error(path: Path, markers: Sequence[Marker], given: Mapping[str, str]) -> InputError:
    """Say what the file has, what is lacking, and how to map it."""
    labels = list(dict.fromkeys(marker.label for marker in markers))
    sites = locate([Marker(label, np.ones((1, 1))) for label in labels], given)
    sides: tuple[Side | None, ...] = (*SIDES, None)
    lacking = min(
        ([part for part in LEG if best_position(sites, side, part) is None] for side in sides), key=len
    )
    if not labels or not lacking:
        return InputError(
            f"{path} never shows a hip, knee and ankle of one leg together. Check its tracking."
        )
    return InputError(
        f"{path} has no point known as a leg's {' or '.join(lacking)}; it has: {listed(labels, 60)}. Say "
        f"which is which with --marker NAME=left_{lacking[0]} and so on, or under [imports.markers] in the "
        "settings."
    )
