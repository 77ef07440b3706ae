"""gaitvid's own tracker: a search finds everyone, then workers measure each frame through smooth crops."""

import hashlib
import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np

from gaitvid.core.landmarks import Landmarks, Point
from gaitvid.core.types import Floats
from gaitvid.pose.detector import Detector
from gaitvid.pose.engine import to_landmarks
from gaitvid.pose.identity import group_by_person
from gaitvid.pose.landmarker import OTHER_SIDE, Landmarker, Sighting
from gaitvid.pose.network_files import LANDMARKS, bundled_network, read_network
from gaitvid.pose.person_search import LOOK_AHEAD_S, MAX_MISFIT, STEP_S, PersonSearch, is_convincing
from gaitvid.pose.region import Region
from gaitvid.pose.tracklet import Tracklet
from gaitvid.pose.versions import TRACKER_VERSION
from gaitvid.video.planar import PlanarFrame

# The search cannot feed more workers than this, and each holds a copy of the network.
_MAX_WORKERS = 8
_MIN_SIGHTINGS = 3
_MIN_CLARITY = 0.25
SHORT_CLIP_S = 10.0
_SPARSE_STEP_S = 0.059  # every second frame at 24 to 30 a second, every fourth at 60

Job = Future[list[Sighting | None]]


class LiteRtEngine:
    """BlazePose's networks, run directly."""

    def __init__(self, network: Path | None = None, workers: int | None = None, sparse: bool = False) -> None:
        """`sparse` lets the network skip frames that are easy, for a body fit that follows them all."""
        self._sparse = sparse
        self._content = read_network(network) if network else bundled_network(LANDMARKS)
        self._network_name = str(network or LANDMARKS)
        self._bundled = self._content == bundled_network(LANDMARKS)
        self._workers = worker_count(workers)
        digest = hashlib.sha256(self._content).hexdigest()
        self.name = f"litert (network {digest[:12]})" if network else "litert"
        self.version = f"{TRACKER_VERSION} {digest}{' sparse' if sparse else ''}"

    def track(self, frames: Iterator[PlanarFrame]) -> list[Landmarks]:
        searching = Landmarker(self._content, self._network_name)
        # Measuring crops are well centred. Narrowing is validated for the bundled network only.
        measuring = Landmarker(self._content, LANDMARKS, narrowed=True) if self._bundled else searching
        search = PersonSearch(searching, Detector())
        time_s: list[float] = []
        jobs: deque[tuple[int, dict[Tracklet, Region], Job]] = deque()
        skipped: list[int] = []
        measured_s = -np.inf
        # Threads suffice: decoding, cropping and the networks all release the interpreter's lock.
        with ThreadPoolExecutor(self._workers, "gaitvid-pose") as pool:
            for index, frame in enumerate(_behind(search, frames)):
                time_s.append(frame.time_s)
                crops = _crops(search.tracklets, frame.time_s)
                if self._sparse and _may_skip(crops, frame.time_s, time_s[0], measured_s):
                    skipped.append(len(time_s) - 1)
                    continue
                measured_s = frame.time_s
                views = [(region, tracklet.zoom(frame.time_s)) for tracklet, region in crops.items()]
                jobs.append((index, crops, pool.submit(_measure, measuring, frame, views)))
                if len(jobs) > 4 + 2 * _MAX_WORKERS:
                    _record(*jobs.popleft())
            for job in jobs:
                _record(*job)
        measured = [tracklet for tracklet in search.tracklets if _is_real(tracklet)]
        return [_landmarks(tracklets, np.array(time_s), skipped) for tracklets in group_by_person(measured)]


def worker_count(wanted: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(wanted or cores, _MAX_WORKERS)


def _behind(search: PersonSearch, frames: Iterator[PlanarFrame]) -> Iterator[PlanarFrame]:
    """The same frames, each given only after the search has seen what follows it."""
    waiting: deque[PlanarFrame] = deque()
    for frame in frames:
        search.offer(frame)
        waiting.append(frame)
        while frame.time_s - waiting[0].time_s > LOOK_AHEAD_S:
            yield waiting.popleft()
    if waiting:
        search.offer(waiting[-1], last=True)
    while waiting:
        yield waiting.popleft()


def _crops(tracklets: list[Tracklet], time_s: float) -> dict[Tracklet, Region]:
    return {
        tracklet: tracklet.smooth(time_s)
        for tracklet in tracklets
        if tracklet.start_s - STEP_S < time_s < tracklet.end_s + STEP_S
        and len(tracklet.sightings) >= _MIN_SIGHTINGS
    }


def _may_skip(crops: dict[Tracklet, Region], time_s: float, start_s: float, measured_s: float) -> bool:
    """Telling legs apart takes every frame in company and in short steps, and a short clip is soon done."""
    easy = len(crops) == 1 and next(iter(crops)).zoom(time_s) == 1
    return easy and time_s - start_s > SHORT_CLIP_S and time_s - measured_s < _SPARSE_STEP_S


def _measure(
    landmarker: Landmarker, frame: PlanarFrame, views: list[tuple[Region, float]]
) -> list[Sighting | None]:
    regions = [region for region, _ in views]
    return [landmarker.look(frame, region, regions, zoom) for region, zoom in views]


def _record(index: int, crops: dict[Tracklet, Region], job: Job) -> None:
    """Keep what each crop showed if it is that person: while one is hidden, the crop shows the other."""
    fits = [
        (tracklet.misfit(sighting, region), tracklet, sighting)
        for (tracklet, region), sighting in zip(crops.items(), job.result(), strict=True)
        if sighting is not None and sighting.clarity >= _MIN_CLARITY
    ]
    kept: list[Sighting] = []
    for misfit, tracklet, sighting in sorted(fits, key=lambda fit: fit[0]):
        if misfit <= MAX_MISFIT and not any(sighting.region.coincides(other.region) for other in kept):
            kept.append(sighting)
            tracklet.frames.append(index)
            tracklet.points.append(sighting.points)


def _is_real(tracklet: Tracklet) -> bool:
    return bool(tracklet.frames) and sum(map(is_convincing, tracklet.sightings)) >= _MIN_SIGHTINGS


def _landmarks(tracklets: list[Tracklet], time_s: Floats, skipped: list[int]) -> Landmarks:
    frames, first = np.unique(np.concatenate([tracklet.frames for tracklet in tracklets]), return_index=True)
    rows = dict(zip(frames, np.concatenate([tracklet.points for tracklet in tracklets])[first], strict=True))
    left_out = set(skipped)
    for before, after in pairwise(frames):
        if after - before > 1 and left_out.issuperset(range(before + 1, after)):
            change = _named_like(rows[after], rows[before]) - rows[before]
            for frame in range(before + 1, after):
                share = (time_s[frame] - time_s[before]) / (time_s[after] - time_s[before])
                rows[frame] = rows[before] + share * change
    return to_landmarks(time_s, np.array(sorted(rows)), np.array([rows[frame] for frame in sorted(rows)]))


def _named_like(points: Floats, other: Floats) -> Floats:
    """The points with their arms or legs exchanged, if that brings them much nearer to the other's."""
    named = points.copy()
    for limbs in (slice(Point.LEFT_SHOULDER, Point.LEFT_HIP), slice(Point.LEFT_HIP, None)):
        ways = points[limbs], points[OTHER_SIDE][limbs]
        kept, exchanged = (np.square(way - other[limbs])[:, :2].sum() for way in ways)
        named[limbs] = ways[int(exchanged < 0.5 * kept)]
    return named
