"""Bringing a study up to date. Each job's outcome is saved as it arrives, so a batch can stop anywhere."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import count
from typing import Literal, NamedTuple

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Progress, no_progress
from gaitvid.study.processing import tasks
from gaitvid.study.processing.jobs import Analysed, Failure, Outcome
from gaitvid.study.processing.workers import InProcess, LocalWorkers, Runner, Step, core_count
from gaitvid.study.storage.database import RemovedError
from gaitvid.study.storage.rows import Clip
from gaitvid.study.storage.sources import LandmarksLostError, Packed
from gaitvid.study.storage.status import VisitState
from gaitvid.study.study import Study

_TICK_S = 0.1
# Only for the progress bar: tracking a video takes far longer than analysing a visit.
_WEIGHT = {"load": 4.0, "visit": 1.0}


@dataclass(frozen=True)
class BatchState:
    """`finished` and `total` count jobs; the study's lists change whenever `finished` grows.

    `running` has the step and its share done for each recording being worked on, by id.
    """

    finished: int
    total: int
    share: float
    left_s: float | None
    running: dict[int, Step]


@dataclass(frozen=True)
class BatchReport:
    """How many recordings were tracked or read and visits analysed, and which recordings have failed."""

    loaded: int
    analysed: int
    failed: tuple[Clip, ...]


def run_batch(
    study: Study,
    progress: Progress = no_progress,
    *,
    recordings: Iterable[int] | None = None,
    retry_failed: bool = True,
    redo: bool = False,
    retrack: Iterable[int] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    send_files: bool = False,
    watch: Callable[[BatchState], None] | None = None,
) -> BatchReport:
    """Track and analyse whatever is waiting or stale, also what becomes so while the batch runs.

    Each outcome is saved as it arrives, so a batch can be stopped and started again. In a script, call it
    under ``if __name__ == "__main__":``, since it starts other processes.

    Parameters
    ----------
    study : Study
    progress : callable, optional
        Called about ten times a second with a step's name and the share done, from 0 to 1.
    recordings : iterable of int, optional
        Limit the batch to the visits of these recordings.
    retry_failed : bool
        Try failed recordings again.
    redo : bool
        Analyse current visits again too.
    retrack : iterable of int
        Read or track these recordings again. Their corrections stay, and so do their landmarks if it fails.
    workers : int, optional
        The number of cores, all by default; 0 works in this process.
    scheduler : str, optional
        The address of a Dask cluster, to which patient data is then sent.
    send_files : bool
        Send the files to a cluster that does not share this disk.
    watch : callable, optional
        Called as often as `progress`, with the state of each running job.

    Returns
    -------
    BatchReport
        How many recordings were `loaded` and visits `analysed`, and the recordings that `failed`.
    """
    cores = core_count() if workers is None else workers
    batch = _Batch(study, None if recordings is None else set(recordings), max(cores, 1), progress, watch)
    with study.only_batch():
        runner: Runner
        if scheduler is not None:
            runner = _cluster(scheduler, send_files)
        else:
            runner = LocalWorkers(cores) if cores else InProcess(batch.note_step)
        with closing(runner):
            batch.run(runner, retry_failed, redo, set(retrack))
    states = batch.states()
    failed = [clip for state in states for clip in _failed_clips(state)]
    failed += [
        replace(clip, message=f"{clip.name} keeps its landmarks. {batch.unread[clip.id]}")
        for state in states
        for clip in state.clips
        if clip.loaded and clip.id in batch.unread
    ]
    return BatchReport(batch.loaded, batch.analysed, tuple(failed))


def _cluster(address: str, send_files: bool) -> Runner:
    if find_spec("distributed") is None:
        raise UsageError("A cluster needs Dask. Install gaitvid again with its `cluster` extra.")
    from gaitvid.study.processing.cluster import Cluster

    return Cluster(address, send_files)


def _failed_clips(state: VisitState) -> list[Clip]:
    if state.visit.status == "done" and state.visit.message:
        return [replace(clip, message=state.visit.message) for clip in state.clips if clip.included]
    return [clip for clip in state.clips if clip.status == "failed"]


class _Item(NamedTuple):
    kind: Literal["load", "visit"]
    visit_id: int
    recording_id: int = 0


class _Batch:
    def __init__(
        self,
        study: Study,
        chosen: set[int] | None,
        cores: int,
        progress: Progress,
        watch: Callable[[BatchState], None] | None,
    ) -> None:
        self.study, self.chosen, self.cores, self.progress, self.watch = study, chosen, cores, progress, watch
        self.queue: deque[_Item] = deque()
        self.blocked: dict[int, set[int]] = {}  # the recordings that each visit waits for
        self.running: dict[int, tuple[_Item, tasks.LoadTask | tasks.VisitTask]] = {}
        self.steps: dict[int, Step] = {}
        self.lost: set[int] = set()
        self.unread: dict[int, str] = {}
        self.tickets = count()
        self.loaded = self.analysed = self.finished = self.total = 0
        self.weight_done = self.weight = 0.0
        self.threads = 1
        self.started_at = time.monotonic()

    def states(self) -> list[VisitState]:
        chosen = self.chosen
        return [
            s for s in self.study.states() if chosen is None or chosen.intersection(s.visit.recording_ids)
        ]

    def run(self, runner: Runner, retry_failed: bool, redo: bool, retrack: set[int]) -> None:
        self._plan(retry_failed, redo, retrack)
        while self.queue or self.running:
            self._announce()
            for _ in range(runner.slots - len(self.running)):
                if self.queue:
                    self._start(self.queue.popleft(), runner)
            for ticket, news in runner.collect(_TICK_S) if self.running else ():
                if isinstance(news, tuple):
                    self.steps[ticket] = news
                else:
                    self.steps.pop(ticket, None)
                    self._finish(*self.running.pop(ticket), news)
            if not self.queue and not self.running:
                self._plan(retry_failed=False, redo=False, retrack=set())
        self._announce()

    def note_step(self, ticket: int, step: Step) -> None:
        self.steps[ticket] = step
        self._announce()

    def _plan(self, retry_failed: bool, redo: bool, retrack: set[int]) -> None:
        due = {"waiting", "stale", *["failed"] * retry_failed, *["done"] * redo}
        items = []
        for state in self.states():
            unloaded = [clip for clip in state.clips if clip.included and not clip.loaded]
            loads = [clip.id for clip in unloaded if retry_failed or not clip.load_failed]
            loads += [clip.id for clip in state.clips if clip.loaded and clip.id in retrack]
            if loads or state.visit.status in due or (retry_failed and state.visit.message):
                items += [_Item("load", state.visit.id, recording_id) for recording_id in loads]
                items.append(_Item("visit", state.visit.id))
                self.blocked[state.visit.id] = set(loads)
        self.queue.extend(item for item in items if item.kind == "load" or not self.blocked[item.visit_id])
        self.total += len(items)
        self.weight += sum(_WEIGHT[item.kind] for item in items)
        # With fewer jobs than cores, the spare cores help to track.
        self.threads = max(1, self.cores // max(1, len(self.queue)))

    def _start(self, item: _Item, runner: Runner) -> None:
        task = self._task(item)
        if task is None:
            self._tick_off(item)
        elif isinstance(task.job, Failure):
            self._finish(item, task, task.job)
        else:
            ticket = next(self.tickets)
            self.running[ticket] = (item, task)
            runner.submit(ticket, task.job)

    def _task(self, item: _Item) -> tasks.LoadTask | tasks.VisitTask | None:
        try:
            if item.kind == "load":
                return tasks.load_task(self.study, item.recording_id, self.threads)
            return tasks.visit_task(self.study, item.visit_id)
        except LandmarksLostError as error:
            # Only once: a disk that does not keep what is written must not make the batch go round.
            if error.recording_id in self.lost or not tasks.track_again(self.study, error.recording_id):
                basis = self.study.states(item.visit_id)[0].basis.text()
                return tasks.VisitTask(item.visit_id, Failure(str(error)), basis, ())
            self.lost.add(error.recording_id)
        except RemovedError:
            pass
        return None

    def _finish(self, item: _Item, task: tasks.LoadTask | tasks.VisitTask, outcome: Outcome) -> None:
        with suppress(RemovedError):
            task.save(self.study, outcome)
        if item.kind == "load" and isinstance(outcome, Failure):
            self.unread[item.recording_id] = outcome.message
        self.loaded += isinstance(outcome, Packed)
        self.analysed += isinstance(outcome, Analysed)
        self._tick_off(item)

    def _tick_off(self, item: _Item) -> None:
        self.finished += 1
        self.weight_done += _WEIGHT[item.kind]
        if item.kind == "load":
            self.blocked[item.visit_id].discard(item.recording_id)
            if not self.blocked[item.visit_id]:
                self.queue.appendleft(_Item("visit", item.visit_id))

    def _announce(self) -> None:
        running: dict[int, Step] = {}
        weight = self.weight_done
        for ticket, (item, task) in self.running.items():
            step = self.steps.get(ticket, ("Starting", 0.0))
            running |= dict.fromkeys(task.recording_ids, step)
            weight += _WEIGHT[item.kind] * step[1]
        share = min(weight / self.weight, 1.0) if self.weight else 1.0
        left_s = (time.monotonic() - self.started_at) * (1 - share) / share if share else None
        self.progress(f"{self.finished} of {self.total} jobs done", share)
        if self.watch:
            self.watch(BatchState(self.finished, self.total, share, left_s, running))
