"""Folders of OpenPose's JSON files, one a frame, each of which lists its people in any order."""

import re
from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, Point, Tracking, point
from gaitvid.core.types import SIDES, Floats
from gaitvid.formats.body_points import LARGEST_COORDINATE, LEG, sighted
from gaitvid.formats.clock import check_times, required_rate
from gaitvid.formats.keypoints.stand_ins import without_stand_ins
from gaitvid.formats.limits import MAX_FRAMES, MAX_PEOPLE_IN_FRAME, MAX_POSES, check_limit
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.cells import listed
from gaitvid.formats.text import DamagedJsonError, read_json

_LOST_AFTER_S = 1.0
_REACH_BODIES = 0.35
_REACH_BODIES_PER_S = 0.8
_VELOCITY_SPAN_S = 0.4
# At equal distance, someone seen a moment ago is a likelier match than someone lost for a while.
_COST_PER_LOST_S = 0.3

_FRAME_FILE = re.compile(r"(?!\.)(.*?)(\d{1,15})(?:_keypoints)?\.json", re.IGNORECASE)
_COCO_ORDER = [0, *range(3, 17)]
_BODY_25B = [*_COCO_ORDER, 21, 24, 19, 22]
# By the number of keypoints, the models that have so many: the keypoint of each Point, or -1 for none.
_MODELS = {
    17: [[*_COCO_ORDER, -1, -1, -1, -1]],
    18: [[0, 17, 16, 5, 2, 6, 3, 7, 4, 11, 8, 12, 9, 13, 10, -1, -1, -1, -1]],  # OpenPose's COCO
    25: [[0, 18, 17, 5, 2, 6, 3, 7, 4, 12, 9, 13, 10, 14, 11, 21, 24, 19, 22], _BODY_25B],
    26: [[*_COCO_ORDER, 24, 25, 20, 21]],  # Halpe
    33: [[0, 7, 8, *range(11, 17), *range(23, 33)]],  # BlazePose
    133: [[*_COCO_ORDER, 19, 22, 17, 20]],  # COCO WholeBody
    135: [_BODY_25B],
}
_FEWEST_POINTS = 3
_SHORTEST_SIGHTING_S = 0.2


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


def _rejoined(tracklets: list[Tracklet], rate_hz: float) -> list[Tracklet]:
    """Where a tool kept one person a frame, a tracklet begun by a wild pose is nobody new."""
    joined: list[Tracklet] = []
    for tracklet in tracklets:
        earlier = next((other for other in reversed(joined) if _goes_on(other, tracklet, rate_hz)), None)
        if earlier is None:
            joined.append(tracklet)
            continue
        poses = dict(zip(earlier.frames + tracklet.frames, earlier.poses + tracklet.poses, strict=True))
        earlier.frames = sorted(poses)
        earlier.poses = [poses[frame] for frame in earlier.frames]
        earlier.size = max(earlier.size, tracklet.size)
    return joined


def _goes_on(earlier: Tracklet, later: Tracklet, rate_hz: float) -> bool:
    last = bisect(earlier.frames, later.frames[0]) - 1
    if later.frames[0] - earlier.frames[last] > _LOST_AFTER_S * rate_hz:
        return False
    apart = abs(np.nanmedian(earlier.poses[last][:, 0]) - np.nanmedian(later.poses[0][:, 0]))
    return bool(apart < _REACH_BODIES * max(earlier.size, later.size))


def _extent(pose: Floats) -> float:
    return float(np.max(np.nanmax(pose[:, :2], axis=0) - np.nanmin(pose[:, :2], axis=0)))


def is_openpose_folder(path: Path) -> bool:
    """Whether the folder is one recording, rather than a folder of recordings."""
    return path.is_dir() and any(file.name.lower().endswith("_keypoints.json") for file in path.iterdir())


def read_openpose(folder: Path, settings: ImportSettings) -> Tracking:
    """Everyone in the folder, in order of appearance. A frame's time is its number over the rate."""
    files = _frame_files(folder)
    first, last = min(files), max(files)
    check_limit(folder, last - first, MAX_FRAMES, "frames")
    rate_hz = required_rate(folder, settings, "OpenPose keypoints")
    time_s = np.arange(first, last + 1) / rate_hz
    check_times(folder, time_s)
    sightings, unreadable = _sightings(folder, files)
    sightings = _as_poses(folder, sightings)
    tracklets = link_people(sightings, rate_hz)
    if all(len(poses) <= 1 for _, poses in sightings):
        tracklets = _rejoined(tracklets, rate_hz)
    tracklets = [tracklet for tracklet in tracklets if len(tracklet.frames) >= _SHORTEST_SIGHTING_S * rate_hz]
    if not tracklets:
        raise InputError(
            f"OpenPose found nobody in {folder}. Check that it is the output for the right video."
        )
    check_limit(
        folder, sum(tracklet.frames[-1] - tracklet.frames[0] for tracklet in tracklets), MAX_POSES, "poses"
    )
    people = tuple(_landmarks(tracklet, time_s, first) for tracklet in tracklets)
    _check_pixels(folder, people)
    warnings = []
    if absent := len(time_s) - len(files):
        warnings.append(f"{folder.name} has no file for {absent} of its {len(time_s)} frames.")
    if unreadable:
        warnings.append(f"In {folder.name}, damaged files are left out: {listed(unreadable, 3)}.")
    return without_stand_ins(folder, Tracking(time_s, people, "OpenPose", warnings=tuple(warnings)))


def _frame_files(folder: Path) -> dict[int, Path]:
    try:
        named = [(parts, file) for file in folder.iterdir() if (parts := _FRAME_FILE.fullmatch(file.name))]
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check that you may open it.") from error
    named = [pair for pair in named if "_keypoints" in pair[1].name.lower()] or named
    if not named:
        raise InputError(
            f"{folder} is a folder without OpenPose's files (NAME_000000000000_keypoints.json). Name the "
            "recordings in it instead."
        )
    files = {int(parts[2]): file for parts, file in named}
    videos = sorted({parts[1].rstrip("_") for parts, _ in named})
    if len(videos) > 1 or len(files) < len(named):
        raise InputError(
            f"{folder} mixes the frames of several videos ({listed(videos, 5)}). Give each a folder."
        )
    return dict(sorted(files.items()))


def _sightings(folder: Path, files: dict[int, Path]) -> tuple[list[tuple[int, list[Floats]]], list[str]]:
    sightings, unreadable, count = [], [], 0
    for frame, file in files.items():
        try:
            if file.is_file() and not file.stat().st_size:
                raise DamagedJsonError(f"{file} is empty. Run OpenPose again.")
            sightings.append((frame, _keypoints(file, read_json(file))))
        except DamagedJsonError:
            unreadable.append(file.name)
            if len(unreadable) > len(files) / 10:
                raise
        else:
            count += len(sightings[-1][1])
            check_limit(folder, count, MAX_POSES, "poses")
    return sightings, unreadable


def _keypoints(file: Path, content: Any) -> list[Floats]:
    try:
        check_limit(file, len(content["people"]), MAX_PEOPLE_IN_FRAME, "people")
        lists = [
            person.get("pose_keypoints_2d") or person.get("pose_keypoints", [])
            for person in content["people"]
        ]
        keypoints = [np.array(values, dtype=float).reshape(-1, 3) for values in lists if values]
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise DamagedJsonError(
            f"{file} holds no OpenPose keypoints. Check that it is the right folder."
        ) from error
    for values in keypoints:
        found = (
            (values[:, 2] > 0) & values[:, :2].any(axis=1) & (np.abs(values) < LARGEST_COORDINATE).all(axis=1)
        )
        values[~found] = np.nan
    return keypoints


def _as_poses(folder: Path, sightings: list[tuple[int, list[Floats]]]) -> list[tuple[int, list[Floats]]]:
    """No file names its model. Of two with as many keypoints, it is the one by which legs hang from hips."""
    everyone = [keypoints for _, people in sightings for keypoints in people]
    counts = sorted({len(keypoints) for keypoints in everyone})
    if not counts:
        return sightings
    if len(counts) > 1 or counts[0] not in _MODELS:
        raise InputError(
            f"{folder} has {' or '.join(map(str, counts))} keypoints a person, which fits no model that "
            "gaitvid knows. Run OpenPose with its BODY_25 model."
        )
    sample = everyone[:: 1 + len(everyone) // 1000]
    model = max(
        _MODELS[counts[0]], key=lambda order: _whole_legs(np.stack([_pose(k, order) for k in sample]))
    )
    poses = ((frame, [_pose(keypoints, model) for keypoints in people]) for frame, people in sightings)
    return [
        (frame, [pose for pose in people if np.isfinite(pose[:, 0]).sum() >= _FEWEST_POINTS])
        for frame, people in poses
    ]


def _pose(keypoints: Floats, order: list[int]) -> Floats:
    return np.vstack([keypoints, np.full(3, np.nan)])[order]


def _whole_legs(poses: Floats) -> int:
    """How many legs have a thigh and a shank of like length that both point down."""
    hips, knees, ankles = (poses[:, [point(side, part) for side in SIDES], :2] for part in LEG)
    thigh, shank = np.linalg.norm(knees - hips, axis=2), np.linalg.norm(ankles - knees, axis=2)
    hanging = (hips[..., 1] < knees[..., 1]) & (knees[..., 1] < ankles[..., 1])
    return int((hanging & (thigh < 1.5 * shank) & (shank < 1.5 * thigh)).sum())


def _landmarks(tracklet: Tracklet, time_s: Floats, first_frame: int) -> Landmarks:
    rows = np.array(tracklet.frames) - first_frame
    poses = np.full((rows[-1] - rows[0] + 1, len(Point), 3), np.nan)
    poses[rows - rows[0]] = tracklet.poses
    return sighted(time_s[rows[0] : rows[-1] + 1], poses[..., :2], poses[..., 2])


def _check_pixels(folder: Path, people: tuple[Landmarks, ...]) -> None:
    if max(np.nanmax(np.abs(person.xy)) for person in people) < 2:
        raise InputError(
            f"The keypoints in {folder} are shares of the picture's width and height, which distorts angles. "
            "Run OpenPose with --keypoint_scale 0."
        )
