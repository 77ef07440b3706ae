"""From a video file to everyone's raw landmarks."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.files import content_hash
from gaitvid.core.landmarks import Tracking
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Progress, no_progress
from gaitvid.pose.background import Background
from gaitvid.pose.cache import cache_path, recall, remember
from gaitvid.pose.engine import Engine
from gaitvid.pose.settings import PoseSettings
from gaitvid.pose.stock import StockEngine
from gaitvid.pose.tracker import LiteRtEngine
from gaitvid.pose.versions import litert_loads
from gaitvid.video.frames import chosen_span_s, read_frames
from gaitvid.video.planar import PlanarFrame
from gaitvid.video.probe import VideoInfo, probe_video
from gaitvid.video.settings import VideoSettings
from gaitvid.video.thinning import MIN_STEP_S, ChangeMeter, thinned

STEP = "Tracking"
_READ_AHEAD = 4
_FALLBACK = (
    "LiteRT does not run on this computer, so the stock MediaPipe tracker was used. It is slower, less exact "
    "and follows only one person: check that it is the walker, and do not mix its results with others."
)


def track_video(
    path: Path,
    video: VideoSettings | None = None,
    pose: PoseSettings | None = None,
    progress: Progress = no_progress,
    sha256: str | None = None,
) -> Tracking:
    """Everyone in a video, from the cache if it has them. `sha256` is the file's hash, if already known."""
    path, video, pose = Path(path), video or VideoSettings(), pose or PoseSettings()
    info = probe_video(path, video)
    if info.exported:
        raise InputError(
            f"{path} is a video that gaitvid exported, with a skeleton drawn on it. Open the original "
            "recording."
        )
    engine, warnings = _choose_engine(pose)
    method = f"{engine.name} {engine.version}"
    entry = cache_path(sha256 or content_hash(path), video, method) if pose.use_cache else None
    tracking = recall(entry) if entry else None
    if tracking is None:
        tracking = _track(path, info, video, engine, progress)
        if entry:
            remember(tracking, entry)
    if not tracking.people:
        raise InputError(
            f"No person was found in {path}. Check that it is the right video, that the whole body is in "
            f"view, and that the picture is upright (if not, use {Remedy.ROTATE})."
        )
    progress(STEP, 1.0)
    return replace(tracking, warnings=(*warnings, *tracking.warnings))


def _choose_engine(pose: PoseSettings) -> tuple[Engine, tuple[str, ...]]:
    """The engine, and a warning if it is not the one asked for."""
    if pose.engine == "litert" and litert_loads():
        sparse = pose.fit_body and not pose.every_frame
        return LiteRtEngine(Path(pose.network) if pose.network else None, pose.workers, sparse), ()
    if pose.network:
        raise UsageError(
            "Another pose network needs the litert engine, which is switched off or missing here. "
            "Remove the setting pose.network, or set pose.engine to litert."
        )
    return StockEngine(), (_FALLBACK,) if pose.engine == "litert" else ()


def _track(path: Path, info: VideoInfo, video: VideoSettings, engine: Engine, progress: Progress) -> Tracking:
    start_s, end_s = chosen_span_s(info, video)
    span_s = max(min(end_s, info.duration_s) - start_s, MIN_STEP_S)
    time_s: list[float] = []
    warnings: list[str] = []
    background, changes = Background(), ChangeMeter()

    def offered() -> Iterator[PlanarFrame]:
        for frame in _read_ahead(thinned(frames), reader):
            progress(STEP, min(max(frame.time_s - start_s, 0) / span_s, 0.99))
            time_s.append(frame.time_s)
            background.offer(frame)
            changes.offer(frame)
            yield frame

    with (
        opencv_on_one_thread(),
        closing(read_frames(path, video, warnings)) as frames,
        ThreadPoolExecutor(1, "gaitvid-video") as reader,
    ):
        people = engine.track(offered())
    return Tracking(
        time_s=np.array(time_s),
        people=tuple(people),
        engine=engine.name,
        frame_size=(info.width, info.height),
        background_shift=background.shift(np.array(time_s), people),
        warnings=tuple(warnings),
        picture_change=np.array(changes.shares),
        top_change_x=background.top_change_x(np.array(time_s)),
    )


def _read_ahead(frames: Iterator[PlanarFrame], reader: ThreadPoolExecutor) -> Iterator[PlanarFrame]:
    """The same frames, decoded a few ahead on the reader's one thread."""

    def read() -> PlanarFrame | None:
        return next(frames, None)

    coming = deque(reader.submit(read) for _ in range(_READ_AHEAD))
    while (frame := coming.popleft().result()) is not None:
        coming.append(reader.submit(read))
        yield frame


@contextmanager
def opencv_on_one_thread() -> Iterator[None]:
    """Every core is busy already, and OpenCV's own threads would spin while they wait."""
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        cv2.setNumThreads(threads)
