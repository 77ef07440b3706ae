"""A walk from clean landmarks."""

from dataclasses import replace

import numpy as np

from gaitvid.core.body import distance, known_median, leg_lengths, shoulder_turn_deg
from gaitvid.core.filters import jitter, low_pass, resample, time_grid
from gaitvid.core.landmarks import Point, Tracking, point
from gaitvid.core.records import Event
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Floats, near_side
from gaitvid.kinematics.activities import barred_samples, sitting_and_turning, waiting, with_start_hesitations
from gaitvid.kinematics.angles import sagittal_angles
from gaitvid.kinematics.assemble import assemble_walk, knee_noise_deg, smoothed
from gaitvid.kinematics.events import foot_events, landing_part, moved_to_landing
from gaitvid.kinematics.footfalls import floor_events, has_both_feet
from gaitvid.kinematics.passes import TURNED_DEG, Stretch, find_passes
from gaitvid.kinematics.progress import on_the_floor
from gaitvid.kinematics.scene import ScaleSource, Scene, body_axes, camera_follows, camera_moves, stature
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.shuffling import shuffling_events
from gaitvid.kinematics.walk import Activity, Pass, Walk
from gaitvid.repair.camera import View, estimate_view, plain_view
from gaitvid.repair.edits import Edits
from gaitvid.repair.legs import LEG_PARTS
from gaitvid.repair.record import Repaired
from gaitvid.repair.settings import RepairSettings

_HALF_STEP_WIDTH = 0.07  # leg lengths: feet land about 12 cm apart


def walk_from_landmarks(
    tracking: Tracking,
    repaired: Repaired,
    settings: KinematicsSettings,
    repair: RepairSettings,
    edits: Edits,
    height_m: float | None,
) -> tuple[Walk, Scene]:
    """Steps are found twice: in the raw picture, to tell the camera's angles, and with those undone."""
    time_s, xy = _even_points(repaired, settings.rate_hz, repair.max_gap_s, edits)
    moving, follows = camera_moves(tracking), camera_follows(tracking)
    if moving:
        xy = xy - _scenery_shift(tracking, time_s)[:, None]
    view = None
    if tracking.metres_per_unit is None and tracking.frame_size is not None:
        view = plain_view(tracking.frame_size, repair.field_of_view_deg)
    activities = sitting_and_turning(tracking, repaired, time_s, xy, settings.rate_hz, edits)
    barred = barred_samples(time_s, edits, [item for item in activities if item.kind != "turn"])
    stretches, stairs = find_passes(xy, time_s, settings.rate_hz, None if moving else view, barred)
    activities += [Activity("stairs", time_s[run.start], time_s[run.stop - 1]) for run in true_runs(stairs)]
    noise_deg = _angle_noise(repaired, time_s, stretches)
    taken = barred_samples(time_s, edits, activities)
    stretches = with_start_hesitations(stretches, xy, settings.rate_hz, knee_noise_deg(noise_deg), taken)
    if view is not None and not follows:
        if repair.correct_perspective:
            raw_passes = _passes(stretches, time_s, xy, settings, follows)
            axes = body_axes(raw_passes, [xy[stretch.samples] for stretch in stretches])
            view = estimate_view(view, axes, edits.known_distance)
        xy = _legs_in_one_plane(view.straighten(xy), stretches, view)
    passes = [
        _with_labelled_events(pass_, tracking) for pass_ in _passes(stretches, time_s, xy, settings, follows)
    ]
    walk = assemble_walk(passes, noise_deg, settings, edits)
    activities += waiting(walk, time_s, xy, activities, float(tracking.time_s[0]))
    walk = replace(walk, activities=tuple(sorted(activities, key=lambda item: item.start_s)))
    walked = np.concatenate([xy[:0], *(xy[stretch.samples] for stretch in stretches)])
    leg_length_m, source = _scale(walked, tracking, None if follows else view, edits, height_m)
    turn_deg = shoulder_turn_deg(xy)
    turned_share = float((turn_deg > TURNED_DEG).sum() / max(1, np.isfinite(turn_deg).sum()))
    return replace(walk, leg_length_m=leg_length_m), Scene(view, moving, source, turned_share)


def _even_points(repaired: Repaired, rate_hz: float, max_gap_s: float, edits: Edits) -> tuple[Floats, Floats]:
    clean = repaired.landmarks
    grid_s = time_grid(clean.time_s[0], clean.time_s[-1], rate_hz)
    xy = np.stack([resample(clean.time_s, clean.xy[:, index], grid_s, max_gap_s) for index in Point], axis=1)
    xy[barred_samples(grid_s, edits, [])] = np.nan
    return grid_s, xy


def _with_labelled_events(pass_: Pass, tracking: Tracking) -> Pass:
    """A file's own events, which are there only if the user asked for them, replace the detected ones."""
    if not tracking.events:
        return pass_
    within = [
        Event(*fields) for fields in tracking.events if pass_.time_s[0] <= fields[0] <= pass_.time_s[-1]
    ]
    return replace(pass_, events=tuple(within), astray=None, merged_feet=False)


def _scenery_shift(tracking: Tracking, time_s: Floats) -> Floats:
    assert tracking.background_shift is not None
    known = np.isfinite(tracking.background_shift).all(axis=1)
    columns = tracking.background_shift[known].T
    return np.column_stack([np.interp(time_s, tracking.time_s[known], column) for column in columns])


def _legs_in_one_plane(xy: Floats, stretches: list[Stretch], view: View) -> Floats:
    """Undo the parallax between the legs, which would lengthen one step and shorten the other.

    Each leg is scaled as a whole about the picture's centre, so no angle changes.
    """
    flat = xy.copy()
    for stretch in stretches:
        nearer = _HALF_STEP_WIDTH * known_median(leg_lengths(xy[stretch.samples])) / view.focal_px
        for side in SIDES:
            leg = [point(side, part) for part in LEG_PARTS]
            flat[stretch.samples, leg] *= 1 - nearer if side == near_side(stretch.facing) else 1 + nearer
    return flat


def _forward_and_up(xy: Floats, facing: int) -> Floats:
    return xy * np.array([facing, -1]) / known_median(leg_lengths(xy))


def _passes(
    stretches: list[Stretch], time_s: Floats, xy: Floats, settings: KinematicsSettings, moving_camera: bool
) -> list[Pass]:
    passes = []
    for number, stretch in enumerate(stretches, start=1):
        times, points = time_s[stretch.samples], _forward_and_up(xy[stretch.samples], stretch.facing)
        light = np.stack(
            [low_pass(points[:, i], settings.rate_hz, settings.event_cutoff_hz) for i in Point], 1
        )
        angles = sagittal_angles(points)
        pass_ = Pass(
            number,
            times,
            smoothed(angles, settings),
            angles,
            steady=np.ones(len(times), dtype=bool),
            points=light,
            facing=stretch.facing,
            near_side=near_side(stretch.facing),
            treadmill=stretch.treadmill,
            backward=stretch.backward,
            moving_camera=moving_camera,
        )
        passes.append(_with_events(pass_, light, settings.heel_strike != "foremost"))
    return passes


def _with_events(pass_: Pass, points: Floats, at_landing: bool) -> Pass:
    """From the feet on the floor; where that is not seen, from each foot under the pelvis."""
    time_s, astray = pass_.time_s, None
    if on_the_floor(pass_) and not pass_.backward and has_both_feet(points):
        events, astray = floor_events(time_s, points)
    else:
        events = foot_events(time_s, points, pass_.backward)
    joint = None if pass_.backward else shuffling_events(time_s, points, events, astray, pass_.treadmill)
    if joint is not None:
        events, astray = joint, None
    if at_landing:
        heels = {side: landing_part(points, side, pass_.backward) for side in SIDES}
        events = tuple(moved_to_landing(time_s, heels, list(events)))
    return replace(pass_, events=events, astray=astray, merged_feet=joint is not None)


def _angle_noise(repaired: Repaired, grid_s: Floats, stretches: list[Stretch]) -> dict[str, float]:
    """Measured on the original frames; interpolated points would hide it."""
    time_s = repaired.landmarks.time_s
    xy = np.where(repaired.filled[..., None], np.nan, repaired.landmarks.xy)
    walking = np.full(xy.shape, np.nan)
    for stretch in stretches:
        frames = (time_s >= grid_s[stretch.samples.start]) & (time_s <= grid_s[stretch.samples.stop - 1])
        walking[frames] = xy[frames] * np.array([stretch.facing, -1])
    noise = {name: jitter(values) for name, values in sagittal_angles(walking).items()}
    return {name: sd for name, sd in noise.items() if np.isfinite(sd)}


def _scale(
    xy: Floats, tracking: Tracking, view: View | None, edits: Edits, height_m: float | None
) -> tuple[float | None, ScaleSource | None]:
    """The leg's length in metres, from the best source that there is."""
    leg = known_median(leg_lengths(xy))
    if not np.isfinite(leg):
        return None, None
    if tracking.metres_per_unit is not None:
        return leg * tracking.metres_per_unit, "markers"
    if edits.known_distance is not None:
        marks = np.array([edits.known_distance.start, edits.known_distance.end])
        apart = float(distance(*(marks if view is None else view.straighten(marks))))
        if apart > 0:
            return leg * edits.known_distance.metres / apart, "distance"
    return (None, None) if height_m is None else (height_m * leg / stature(xy), "height")
