"""A video's landmarks in two readings: the network finds people, then bodies are fitted to the walkers."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

from gaitvid.core.errors import Cancelled
from gaitvid.core.files import content_hash
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Progress, no_progress
from gaitvid.fit import learning
from gaitvid.fit.evidence import Figure, Fitting, begin
from gaitvid.fit.outcome import Outcome, body_fit, outcome
from gaitvid.fit.plan import plan_takes, takes_to_learn_from, walkers
from gaitvid.fit.stage import Take
from gaitvid.kinematics.scene import camera_moves
from gaitvid.pose.cache import cache_path, recall, remember
from gaitvid.pose.settings import PoseSettings
from gaitvid.pose.track import STEP, opencv_on_one_thread, track_video
from gaitvid.pose.tracker import SHORT_CLIP_S, worker_count
from gaitvid.pose.versions import current_tracker
from gaitvid.video.decode import Damage
from gaitvid.video.frames import frames_from
from gaitvid.video.planar import to_planar
from gaitvid.video.probe import VideoInfo, probe_video
from gaitvid.video.settings import VideoSettings

_NETWORK_SHARE = 0.6  # of the time, for the progress bar
_SAME_FRAME_S = 1e-4
_USUAL_WORKERS = 4  # each holds a decoder and a take: 55 MB for 100 frames of 1080p
_TAKES_PER_SEEK = 4
_WORTH_A_SEEK_S = 5.0

Item = TypeVar("Item")
Result = TypeVar("Result")


def track_and_fit(
    path: Path,
    video: VideoSettings | None = None,
    pose: PoseSettings | None = None,
    progress: Progress = no_progress,
    sha256: str | None = None,
) -> Tracking:
    """Everyone in a video, from the cache if it has them. `sha256` is the file's hash, if already known."""
    path, video, pose = Path(path), video or VideoSettings(), pose or PoseSettings()
    info, tracker = probe_video(path, video), current_tracker(pose)
    if not pose.fit_body:
        return replace(track_video(path, video, pose, progress, sha256), tracker=tracker)
    sha256 = sha256 or content_hash(path)
    entry = cache_path(sha256, video, f"{tracker} {pose.every_frame}") if pose.use_cache else None
    tracking = recall(entry) if entry else None
    if tracking is None:
        found = _network_points(path, video, pose, progress, sha256)
        tracking = replace(fit_bodies(path, info, found, pose.workers, progress), tracker=tracker)
        if entry:
            remember(tracking, entry)
    progress(STEP, 1.0)
    return tracking


def _network_points(
    path: Path, video: VideoSettings, pose: PoseSettings, progress: Progress, sha256: str
) -> Tracking:
    def scaled(step: str, share: float) -> None:
        progress(step, _NETWORK_SHARE * share)

    found = track_video(path, video, pose, scaled, sha256)
    if camera_moves(found) and not pose.every_frame and found.time_s[-1] - found.time_s[0] > SHORT_CLIP_S:
        # No body is fitted before moving scenery, so the frames that the network skipped are needed.
        return track_video(path, video, pose.model_copy(update={"every_frame": True}), scaled, sha256)
    return found


def fit_bodies(
    path: Path, info: VideoInfo, tracking: Tracking, workers: int | None, progress: Progress
) -> Tracking:
    """The same people, the walkers among them with a `fit`. It does not depend on the number of workers."""
    plans = {person: plan_takes(tracking, person) for person in walkers(tracking)}
    people = list(tracking.people)
    with (
        opencv_on_one_thread(),
        threadpool_limits(1),
        ThreadPoolExecutor(
            worker_count(workers or min(worker_count(None), _USUAL_WORKERS)), "gaitvid-fit"
        ) as pool,
    ):
        job = _Job(path, info, pool, progress, sum(len(takes) for _, takes in plans.values()))
        for person, (clean, takes) in plans.items():
            fit = body_fit(job.outcomes(takes), clean, (info.width, info.height))
            people[person - 1] = replace(people[person - 1], fit=fit)
    return replace(tracking, people=tuple(people))


class _Job:
    """Workers each read their own stretch of the video, so only a few takes are in memory at a time."""

    def __init__(
        self, path: Path, info: VideoInfo, pool: ThreadPoolExecutor, progress: Progress, takes: int
    ) -> None:
        self._path, self._info, self._pool, self._progress = path, info, pool, progress
        self._takes, self._read = takes, list[float]()
        self._stopped = threading.Event()

    def outcomes(self, takes: list[Take]) -> list[Outcome]:
        chosen = takes_to_learn_from(takes)
        filled = self._each(lambda group: list(self._filled(group)), _in_groups(chosen))
        fittings = [begin(take) for group in filled for take in group]
        if not fittings:
            return []
        figures = learning.learn(fittings, self._each)
        outcomes = self._each(lambda fitting: _finished(fitting, figures), fittings)
        del fittings, filled
        rest = [take for take in takes if take not in chosen and take.stage.facing in figures]
        followed = self._each(partial(self._follow, figures=figures), _in_groups(rest))
        return outcomes + [found for group in followed for found in group]

    def _follow(self, takes: list[Take], figures: dict[int, Figure]) -> list[Outcome]:
        return [
            _finished(learning.follow(begin(take), figures[take.stage.facing]), figures)
            for take in self._filled(takes)
        ]

    def _filled(self, takes: list[Take]) -> Iterator[Take]:
        """Each take as its last frame is read. One with a frame that cannot be read again is left out."""
        waiting = list(takes)
        with closing(frames_from(self._path, self._info, takes[0].time_s[0], Damage())) as frames:
            for frame in frames:
                if self._stopped.is_set():
                    raise Cancelled
                wanting = [take for take in waiting if abs(take.next_s - frame.time_s) < _SAME_FRAME_S]
                planar = to_planar(frame) if wanting else None
                for take in wanting:
                    assert planar is not None
                    take.add(planar)
                    if take.is_complete:
                        waiting.remove(take)
                        yield take
                        self._read.append(frame.time_s)
                if not any(take.next_s > frame.time_s for take in waiting):
                    break
        for take in waiting:
            take.release()

    def _each(self, work: Callable[[Item], Result], items: list[Item]) -> list[Result]:
        """The work done on the workers, while this thread reports progress, which may cancel it."""
        futures = [self._pool.submit(work, item) for item in items]
        try:
            while True:
                share = min(len(self._read) / max(self._takes, 1), 0.98)
                self._progress(STEP, _NETWORK_SHARE + (1 - _NETWORK_SHARE) * share)
                done, not_done = wait(futures, timeout=0.2, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not not_done:
                    return [future.result() for future in futures]
        except BaseException:
            # Else every waiting stretch of a long video would still be opened and sought.
            self._stopped.set()
            for future in futures:
                future.cancel()
            raise


def _finished(fitting: Fitting, figures: dict[int, Figure]) -> Outcome:
    found = outcome(fitting, figures[fitting.take.stage.facing])
    fitting.take.release()
    return found


def _in_groups(takes: list[Take]) -> list[list[Take]]:
    """Takes that follow each other are read in one go, since a seek decodes from the key frame before."""
    groups: list[list[Take]] = []
    for take in takes:
        follows = bool(groups) and take.time_s[0] - groups[-1][-1].time_s[-1] < _WORTH_A_SEEK_S
        if follows and len(groups[-1]) < _TAKES_PER_SEEK:
            groups[-1].append(take)
        else:
            groups.append([take])
    return groups
