"""gaitvid's own tracker: a scout finds everyone, then workers measure each frame through smooth crops."""

import hashlib
import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from gaitvid.core.landmarks import Landmarks
from gaitvid.core.types import Floats
from gaitvid.pose.detector import Detector
from gaitvid.pose.engine import to_landmarks
from gaitvid.pose.identity import group_by_person
from gaitvid.pose.landmarker import Landmarker, Sighting
from gaitvid.pose.network_files import LANDMARKS, bundled_network, read_network
from gaitvid.pose.region import Region
from gaitvid.pose.scout import LOOK_AHEAD_S, MAX_MISFIT, STEP_S, Scout, is_convincing
from gaitvid.pose.trail import Trail
from gaitvid.video.picture import Picture

TRACKER_VERSION = 4
"""Part of the cache's key: raise it with every change that moves a landmark."""

# The scout cannot feed more workers than this, and each holds a copy of the network.
_MAX_WORKERS = 8
_MIN_SIGHTINGS = 3
_MIN_CLARITY = 0.25

Job = Future[list[Sighting | None]]


class LiteRtEngine:
    """BlazePose's networks, run directly."""

    def __init__(self, network: Path | None = None, workers: int | None = None) -> None:
        self._content = read_network(network) if network else bundled_network(LANDMARKS)
        self._network_name = str(network or LANDMARKS)
        self._bundled = self._content == bundled_network(LANDMARKS)
        self._workers = min(workers or _usable_cores(), _MAX_WORKERS)
        digest = hashlib.sha256(self._content).hexdigest()
        self.name = f"litert (network {digest[:12]})" if network else "litert"
        self.version = f"{TRACKER_VERSION} {digest}"

    def track(self, pictures: Iterator[Picture]) -> list[Landmarks]:
        searching = Landmarker(self._content, self._network_name)
        # Measuring crops are well centred. Narrowing is validated for the bundled network only.
        measuring = Landmarker(self._content, LANDMARKS, narrowed=True) if self._bundled else searching
        scout = Scout(searching, Detector())
        time_s: list[float] = []
        jobs: deque[tuple[int, dict[Trail, Region], Job]] = deque()
        # Threads suffice: decoding, cropping and the networks all release the interpreter's lock.
        with ThreadPoolExecutor(self._workers, "gaitvid-pose") as pool:
            for frame, picture in enumerate(_behind(scout, pictures)):
                time_s.append(picture.time_s)
                crops = _crops(scout.trails, picture.time_s)
                views = [(region, trail.zoom(picture.time_s)) for trail, region in crops.items()]
                jobs.append((frame, crops, pool.submit(_measure, measuring, picture, views)))
                if len(jobs) > 4 + 2 * _MAX_WORKERS:
                    _record(*jobs.popleft())
            for job in jobs:
                _record(*job)
        measured = [trail for trail in scout.trails if _is_real(trail)]
        return [_landmarks(trails, np.array(time_s)) for trails in group_by_person(measured)]


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _behind(scout: Scout, pictures: Iterator[Picture]) -> Iterator[Picture]:
    """The same pictures, each given only after the scout has seen what follows it."""
    waiting: deque[Picture] = deque()
    for picture in pictures:
        scout.offer(picture)
        waiting.append(picture)
        while picture.time_s - waiting[0].time_s > LOOK_AHEAD_S:
            yield waiting.popleft()
    if waiting:
        scout.offer(waiting[-1], last=True)
    while waiting:
        yield waiting.popleft()


def _crops(trails: list[Trail], time_s: float) -> dict[Trail, Region]:
    return {
        trail: trail.smooth(time_s)
        for trail in trails
        if trail.start_s - STEP_S < time_s < trail.end_s + STEP_S and len(trail.sightings) >= _MIN_SIGHTINGS
    }


def _measure(
    landmarker: Landmarker, picture: Picture, views: list[tuple[Region, float]]
) -> list[Sighting | None]:
    regions = [region for region, _ in views]
    return [landmarker.look(picture, region, regions, zoom) for region, zoom in views]


def _record(frame: int, crops: dict[Trail, Region], job: Job) -> None:
    """Keep what each crop showed if it is that person: while one is hidden, the crop shows the other."""
    fits = [
        (trail.misfit(sighting, region), trail, sighting)
        for (trail, region), sighting in zip(crops.items(), job.result(), strict=True)
        if sighting is not None and sighting.clarity >= _MIN_CLARITY
    ]
    kept: list[Sighting] = []
    for misfit, trail, sighting in sorted(fits, key=lambda fit: fit[0]):
        if misfit <= MAX_MISFIT and not any(sighting.region.coincides(other.region) for other in kept):
            kept.append(sighting)
            trail.frames.append(frame)
            trail.points.append(sighting.points)


def _is_real(trail: Trail) -> bool:
    return bool(trail.frames) and sum(map(is_convincing, trail.sightings)) >= _MIN_SIGHTINGS


def _landmarks(trails: list[Trail], time_s: Floats) -> Landmarks:
    frames, first = np.unique(np.concatenate([trail.frames for trail in trails]), return_index=True)
    return to_landmarks(time_s, frames, np.concatenate([trail.points for trail in trails])[first])
