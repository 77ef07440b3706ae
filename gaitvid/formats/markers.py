"""Motion-capture markers as a Tracking."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, Tracking
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.formats.body_points import (
    Marker,
    Sites,
    best_position,
    body_points,
    coverage,
    leg_length,
    leg_of,
    locate,
    no_leg_error,
    sighted,
    whole_legs,
)
from gaitvid.formats.joint_centres import functional_centre, hip_centre
from gaitvid.formats.marker_names import Site
from gaitvid.formats.placement import placement_doubts
from gaitvid.formats.sagittal import side_view
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tracks import LEG_LENGTH_M, from_tracks
from gaitvid.formats.units import METRES, standard_unit

_METRES_PER_UNIT = 0.001
_BODY_SIZE_M = (0.3, 2.6)


def from_markers(
    path: Path, engine: str, time_s: Floats, markers: Sequence[Marker], unit: str, settings: ImportSettings
) -> Tracking:
    """Joint centres in the side view, in millimetres. A prefix such as `P001:` tells people apart."""
    # Many systems write a lost marker as the origin.
    markers = [
        Marker(one.label, np.where(one.values.any(axis=1, keepdims=True), one.values, np.nan))
        for one in markers
    ]
    if (flat := _flat_axis(markers)) is not None:
        tracks = [Marker(one.label, np.delete(one.values, flat, axis=1)) for one in markers]
        return from_tracks(path, engine, time_s, tracks, standard_unit(unit), settings)
    subjects: dict[str, list[Marker]] = {}
    for marker in markers:
        subjects.setdefault(marker.label.rpartition(":")[0], []).append(marker)
    notes: list[str] = []
    people = [
        _person(path, time_s, locate(own, settings.markers), unit, settings, notes)
        for own in subjects.values()
    ]
    if not any(people):
        raise no_leg_error(path, markers, settings.markers)
    return Tracking(
        time_s,
        tuple(person for person in people if person),
        engine,
        metres_per_unit=_METRES_PER_UNIT,
        labelled_legs=True,
        warnings=tuple(f"In {path.name}, {note}." for note in dict.fromkeys(notes)),
    )


def _flat_axis(markers: Sequence[Marker]) -> int | None:
    """The axis that never changes, in a file that holds a picture's two."""
    values = np.concatenate([np.empty((0, 3)), *(marker.values for marker in markers)])
    values = values[np.isfinite(values).all(axis=1)]
    return next((axis for axis in (2, 1, 0) if len(values) and np.ptp(values[:, axis]) == 0), None)


def _person(
    path: Path, time_s: Floats, sites: Sites, unit: str, settings: ImportSettings, notes: list[str]
) -> Landmarks | None:
    if len(sites) < 3:
        return None
    scale = _scale(sites, unit, notes)
    sites = {site: [values * scale for values in found] for site, found in sites.items()}
    if settings.side:
        sites = {
            Site(settings.side, site.name): found for site, found in sites.items() if not site.side
        } | sites
    for side in SIDES:
        _add_hip(sites, side)
        _add_functional_joints(sites, side, notes)
    legs = whole_legs(sites)
    if not legs and leg_of(sites, None) is not None:
        raise InputError(f"The markers in {path} do not say which leg they are on. Give it with --side.")
    if not legs:
        return None
    _check_legs(path, legs)
    view = side_view(time_s, body_points(sites), legs)
    if not view.level:
        notes.append(
            "no axis is vertical; the legs' mean direction is taken for it, which offsets the hip angle"
        )
    if view.across.any():
        notes.append(
            f"{view.across.mean():.0%} of the frames are turns or off the main line and are left out"
        )
    notes += placement_doubts(time_s, view.points, legs)
    points = np.where(view.across[:, None, None], np.nan, view.points) / _METRES_PER_UNIT
    return sighted(time_s, points[..., :2], depth=points[..., 2]) if np.isfinite(points).any() else None


def _check_legs(path: Path, legs: list[Floats]) -> None:
    for leg in legs:
        length, reach = leg_length(leg), np.linalg.norm((leg[:, 0] - leg[:, 2]).mean(axis=0))
        if not LEG_LENGTH_M[0] < length < LEG_LENGTH_M[1] or reach < length / 2:
            raise InputError(
                f"The hip, knee and ankle in {path} do not form a walking person's leg (it would be "
                f"{length:.2f} m long). Check the file's unit and which marker is which."
            )


def _scale(sites: Sites, unit: str, notes: list[str]) -> float:
    """Metres per unit: as stated, unless only another unit gives the markers a body's size."""
    cloud = np.stack([found[0] for found in sites.values()], axis=1)
    extent = np.fmax.reduce(cloud, axis=1) - np.fmin.reduce(cloud, axis=1)
    seen = np.isfinite(cloud[..., 0]).sum(axis=1)
    size = np.median(extent[seen >= 0.8 * seen.max()].max(axis=1))
    stated = standard_unit(unit)
    fitting = [
        name
        for name in (stated, "m", "cm", "mm")
        if _BODY_SIZE_M[0] < size * METRES.get(name, 0) < _BODY_SIZE_M[1]
    ]
    if fitting and fitting[0] != stated:
        notes.append(f'the unit "{unit}" does not fit the size of a body; positions are read as {fitting[0]}')
    return METRES.get(fitting[0] if fitting else stated, 1.0)


def _add_hip(sites: Sites, side: Side) -> None:
    left, right = (best_position(sites, one, "asis") for one in SIDES)
    spines = [found for one in SIDES if (found := best_position(sites, one, "psis")) is not None]
    backs = [np.mean(spines, axis=0) if len(spines) == 2 else None, best_position(sites, None, "sacrum")]
    low = (best_position(sites, side, part) for part in ("ankle", "heel", "knee"))
    foot = next((found for found in low if found is not None), None)
    if left is None or right is None or foot is None:
        return
    usable = [back for back in backs if back is not None and coverage(left + right + back)]
    if usable:
        sites[Site(side, "hip_from_pelvis")] = [hip_centre(side, left, right, back, foot) for back in usable]


def _add_functional_joints(sites: Sites, side: Side, notes: list[str]) -> None:
    """Find a knee or ankle without a marker from the clusters on either side of it."""

    def cluster(*names: str) -> list[Floats]:
        return [values for name in names for values in sites.get(Site(side, name), [])]

    thigh, shank = cluster("thigh_cluster"), cluster("shank_cluster")
    foot = cluster("heel", "foot_cluster", "toe_medial", "toe_lateral")
    for part, upper, lower in (("knee", thigh, shank), ("ankle", shank, foot)):
        if (
            best_position(sites, side, part) is None
            and (centre := functional_centre(upper, lower)) is not None
        ):
            sites[Site(side, f"{part}_from_clusters")] = [centre]
            notes.append(
                f"there is no {part} marker; the joint is estimated from how the marker clusters turn, which "
                "can offset the angles by several degrees"
            )
