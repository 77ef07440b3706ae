"""Motion-capture markers as a Tracking: joint centres, seen from beside the walkway without perspective.

Positions have shape (frames, 3) and are in metres. Misplaced markers are reported, never corrected.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, Point, Tracking, point
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import SIDES, Bools, Floats, Side
from gaitvid.formats.body_points import (
    LEG_LENGTH_M,
    Marker,
    Site,
    Sites,
    best_position,
    body_points,
    coverage,
    from_tracks,
    leg_length,
    leg_of,
    locate,
    no_leg_error,
    sighted,
    whole_legs,
)
from gaitvid.formats.keypoints.stand_ins import without_stand_ins
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.units import METRES, standard_unit

_MIN_FRAMES = 30
_MIN_RANGE_DEG = 15

_LEVEL_WITHIN_DEG = 25
_STRAIGHT_WITHIN_DEG = 25
_HEADING_WINDOW_S = 1.0
_STANDING_M_PER_S = 0.15
_FASTEST_FOOT_M_PER_S = 12.0

_LEG_DIFFERENCE = 0.07
_FLAT_FOOT_WITHIN_DEG = 5
_STILLEST_PERCENT = 25

# Pose networks have these points, and marker sets do not.
_NETWORK_POINT = re.compile(r"big.?toe|foot.?index|(^|:)(neck|nose|mid.?hip|chip)$", re.IGNORECASE)
_METRES_PER_UNIT = 0.001
_BODY_SIZE_M = (0.3, 2.6)


def hip_centre(side: Side, left_asis: Floats, right_asis: Floats, back: Floats, feet: Floats) -> Floats:
    """The regression of Harrington et al. (2007) on pelvic width and depth.

    `back` is the middle of the posterior spines, or the sacrum. `feet` is any point low on the body;
    it tells which way is down, so that the handedness of the lab's axes does not matter.
    """
    origin = (left_asis + right_asis) / 2
    width = np.nanmedian(np.linalg.norm(right_asis - left_asis, axis=1))
    depth = np.nanmedian(np.linalg.norm(origin - back, axis=1))
    right = _unit(right_asis - left_asis)
    up = _unit(np.cross(right, origin - back))
    forward = np.cross(up, right)
    if np.nansum(up * (origin - feet)) < 0:
        up = -up
    outward = right if side == "right" else -right
    behind, below, beside = 0.24 * depth + 0.0099, 0.30 * width + 0.0109, 0.33 * width + 0.0073
    return origin - behind * forward - below * up + beside * outward


def functional_centre(upper: list[Floats], lower: list[Floats]) -> Floats | None:
    """The point about which two marker clusters turn (SCoRE; Ehrig et al. 2006), or None if it is unsure.

    A hinge leaves the point free along its axis. There it is put nearest to the clusters, which does not
    move it in the side view.
    """
    if min(len(upper), len(lower)) < 3:
        return None
    clusters = [np.stack(markers, axis=1) for markers in (upper, lower)]
    seen = np.all([np.isfinite(cluster).all(axis=(1, 2)) for cluster in clusters], axis=0)
    if seen.sum() < _MIN_FRAMES:
        return None
    (turn_a, middle_a), (turn_b, middle_b) = (_poses(cluster[seen]) for cluster in clusters)
    cosines = (np.einsum("fij,fij->f", turn_a, turn_b) - 1) / 2
    if cosines.min() > np.cos(np.radians(_MIN_RANGE_DEG)):
        return None
    system = np.concatenate([turn_a, -turn_b], axis=2).reshape(-1, 6)
    u, strengths, vt = np.linalg.svd(system, full_matrices=False)
    # The weakest of the six directions is the hinge's axis.
    local = vt[:5].T @ (u[:, :5].T @ (middle_b - middle_a).ravel() / strengths[:5])
    centre = np.full((len(seen), 3), np.nan)
    centre[seen] = (turn_a @ local[:3] + middle_a + turn_b @ local[3:] + middle_b) / 2
    return centre


def _poses(cluster: Floats) -> tuple[Floats, Floats]:
    """Each frame's rotation from the first frame (Kabsch), and its centroid."""
    middle = cluster.mean(axis=1)
    shape = cluster - middle[:, None]
    u, _, vt = np.linalg.svd(np.einsum("fmi,mj->fij", shape, shape[0]))
    u[:, :, 2] *= np.sign(np.linalg.det(u @ vt))[:, None]
    return u @ vt, middle


def _unit(vectors: Floats) -> Floats:
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(length > 0, length, np.nan)


@dataclass(frozen=True, eq=False)
class SideView:
    """`points` (frames, points, 3) run to the right, down and away from the camera.

    `level` says that one of the lab's axes is vertical. `across` marks the frames in which the person
    walks at an angle to the view, which would shrink every joint angle.
    """

    points: Floats
    level: bool
    across: Bools


def side_view(time_s: Floats, points: Floats, legs: list[Floats]) -> SideView:
    """Up is from the ankles to the hips, and the walkway is the line along which the feet mostly move."""
    upright = np.concatenate([leg[:, 0] - leg[:, 2] for leg in legs]).mean(axis=0)
    upright /= np.linalg.norm(upright)
    axis = int(np.argmax(np.abs(upright)))
    level = bool(abs(upright[axis]) > np.cos(np.radians(_LEVEL_WITHIN_DEG)))
    up = np.eye(3)[axis] * np.sign(upright[axis]) if level else upright
    first = np.eye(3)[1 if axis == 0 else 0]
    first = (first - up * (first @ up)) / np.linalg.norm(first - up * (first @ up))
    second = np.cross(up, first)
    motion = _foot_motion(time_s, points @ first + 1j * (points @ second))
    heading = _main_line(motion)
    right = np.cos(heading) * first + np.sin(heading) * second
    right *= np.sign(right[np.argmax(np.abs(right))])
    view = np.column_stack([right, -up, np.cross(up, right)])
    return SideView(points @ view, level, _across(time_s, motion, heading))


def _foot_motion(time_s: Floats, floor: np.ndarray) -> np.ndarray:
    """The ankles' squared complex velocity: squaring doubles the angle, so both ways along a line agree."""
    velocity = np.gradient(floor[:, [Point.LEFT_ANKLE, Point.RIGHT_ANKLE]], time_s, axis=0)
    return (np.where(np.abs(velocity) < _FASTEST_FOOT_M_PER_S, velocity, 0) ** 2).sum(axis=1)


def _main_line(motion: np.ndarray) -> float:
    """The direction, in radians, of the line with the most motion near it."""
    tolerance = 2 * np.radians(_STRAIGHT_WITHIN_DEG)
    groups = (
        motion[np.abs(np.angle(motion * np.exp(-1j * line))) < tolerance] for line in np.arange(0, 6.28, 0.1)
    )
    return float(np.angle(max((group.sum() for group in groups), key=abs))) / 2


def _across(time_s: Floats, motion: np.ndarray, heading: float) -> Bools:
    first, last = (np.searchsorted(time_s, time_s + sign * _HEADING_WINDOW_S / 2) for sign in (-1, 1))
    running_sum = np.concatenate(([0], np.cumsum(motion)))
    local = (running_sum[last] - running_sum[first]) / np.maximum(last - first, 1)
    off_line = np.abs(np.angle(local * np.exp(-2j * heading))) / 2 > np.radians(_STRAIGHT_WITHIN_DEG)
    return off_line & (np.abs(local) > _STANDING_M_PER_S**2)


def placement_doubts(time_s: Floats, points: Floats, legs: list[Floats]) -> list[str]:
    """`points` (frames, points, 3) are in the side view, in metres."""
    doubts = []
    lengths = [leg_length(leg) for leg in legs]
    if max(lengths) > (1 + _LEG_DIFFERENCE) * min(lengths):
        doubts.append(
            f"the left leg measures {lengths[0]:.2f} m and the right {lengths[1]:.2f} m; a misplaced marker "
            "would offset that leg's angles"
        )
    for side in SIDES:
        pitch_deg = _stance_pitch_deg(time_s, points, side)
        if pitch_deg is not None and abs(pitch_deg) > _FLAT_FOOT_WITHIN_DEG:
            doubts.append(
                f"the {side} foot's markers slope {abs(pitch_deg):.0f} degrees "
                f"{'up' if pitch_deg > 0 else 'down'} from heel to toe in mid-stance; if the sole is flat "
                "then, the ankle angle is offset by as much"
            )
    return doubts


def _stance_pitch_deg(time_s: Floats, points: Floats, side: Side) -> float | None:
    """The foot's slope while it turns least, which is when it lies on the ground."""
    foot = points[:, point(side, "toe")] - points[:, point(side, "heel")]
    pitch_deg = np.degrees(np.arctan2(-foot[:, 1], np.hypot(foot[:, 0], foot[:, 2])))
    turning = np.abs(np.gradient(pitch_deg, time_s))
    known = np.isfinite(turning + pitch_deg)
    if not known.any():
        return None
    still = turning[known] <= np.percentile(turning[known], _STILLEST_PERCENT)
    return float(np.median(pitch_deg[known][still]))


def from_markers(
    path: Path, engine: str, time_s: Floats, markers: Sequence[Marker], unit: str, settings: ImportSettings
) -> Tracking:
    """Joint centres in the side view, in millimetres. A prefix such as `P001:` tells people apart."""
    # Many systems write a lost marker as the origin.
    markers = [
        Marker(marker.label, np.where(marker.values.any(axis=1, keepdims=True), marker.values, np.nan))
        for marker in markers
    ]
    if (flat := _flat_axis(markers)) is not None:
        tracks = [Marker(marker.label, np.delete(marker.values, flat, axis=1)) for marker in markers]
        tracking = from_tracks(path, engine, time_s, tracks, standard_unit(unit), settings)
        return _as_pose_points(path, tracking, one_camera=True)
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
    tracking = Tracking(
        time_s,
        tuple(person for person in people if person),
        engine,
        metres_per_unit=_METRES_PER_UNIT,
        labelled_legs=True,
        warnings=tuple(f"In {path.name}, {note}." for note in dict.fromkeys(notes)),
    )
    if not any(_NETWORK_POINT.search(marker.label) for marker in markers):
        return tracking
    # Sports2D gives each point of its one camera a fixed depth.
    depths = [marker.values[np.isfinite(marker.values).all(axis=1), 2] for marker in markers]
    return _as_pose_points(path, tracking, one_camera=all(np.ptp(z) == 0 for z in depths if len(z)))


def _as_pose_points(path: Path, tracking: Tracking, one_camera: bool) -> Tracking:
    """Points from video, unlike markers, can change legs. A single leg has no other to change with."""
    ankles = [Point.LEFT_ANKLE, Point.RIGHT_ANKLE]
    two_legs = any(np.isfinite(person.xy[:, ankles]).all(axis=(1, 2)).any() for person in tracking.people)
    warnings = tracking.warnings
    if one_camera and tracking.metres_per_unit:
        warnings += (
            f"{path.name} holds points from one camera. Its lengths and speed are only as right as the "
            "height or distance from which the other program took its scale.",
        )
    tracking = replace(tracking, labelled_legs=not two_legs, warnings=warnings)
    return without_stand_ins(path, tracking, one_camera)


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
        raise InputError(
            f"The markers in {path} do not say which leg they are on. Give it with {Remedy.SIDE}."
        )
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
        fault = f'the unit "{unit}" does not fit the size of a body' if unit else "no unit is stated"
        notes.append(f"{fault}; positions are read as {fitting[0]}")
    return METRES.get(fitting[0] if fitting else stated, 1.0)


def _add_hip(sites: Sites, side: Side) -> None:
    left, right = (best_position(sites, side, "asis") for side in SIDES)
    spines = [found for side in SIDES if (found := best_position(sites, side, "psis")) is not None]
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
    if len(foot) < 3:  # The toe bends against the foot, so it serves only to make up the number.
        foot += cluster("toe")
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
