"""A line of jobs that one worker process runs in order, reporting back on the GUI thread."""

import pickle
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from gaitvid_ui.work.process import WorkerProcess
from gaitvid_ui.work.worker import Failure, Step, Success, unexpected

_CLOSING_GRACE_S = 1.0


def ignore(_: Any) -> None:
    """The callback of a caller who does not care."""


@dataclass(eq=False)
class Job:
    """One call of `task(*arguments, progress=...)`. A cancelled job calls none of its callbacks."""

    task: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    on_done: Callable[[Any], object] = ignore
    on_failure: Callable[[Failure], object] = ignore
    on_step: Callable[[Step], object] = ignore
    cancelled_at: float | None = field(default=None, init=False)

    def cancel(self) -> None:
        self.cancelled_at = self.cancelled_at or time.monotonic()


class Lane(QObject):
    """`grace_s` is how long a cancelled task may take to stop by itself before its process is ended."""

    faulted = Signal(object)
    _replied = Signal(object, object)

    def __init__(self, parent: QObject | None = None, background: bool = True, grace_s: float = 3.0) -> None:
        super().__init__(parent)
        self._background, self._grace_s = background, grace_s
        self._waiting: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._unfinished: list[Job] = []
        self._thread = threading.Thread(target=self._drive, daemon=True)
        self._replied.connect(self._deliver)
        self._thread.start()

    @property
    def busy(self) -> bool:
        return any(job.cancelled_at is None for job in self._unfinished)

    def submit(self, job: Job) -> Job:
        self._unfinished.append(job)
        self._waiting.put(job)
        return job

    def stop(self) -> None:
        """Cancel everything and let the process end; `join` waits for that."""
        self._grace_s = min(self._grace_s, _CLOSING_GRACE_S)
        for job in self._unfinished:
            job.cancel()
        self._waiting.put(None)

    def join(self) -> None:
        self._thread.join()

    def _drive(self) -> None:
        worker: WorkerProcess | None = None
        while (job := self._waiting.get()) is not None:
            reply: Success | Failure = Failure("Cancelled.")
            try:
                if job.cancelled_at is None:
                    worker = worker if worker and worker.alive else WorkerProcess(self._background)
                    request = pickle.dumps((job.task, job.arguments))
                    on_step = partial(self._replied.emit, job)
                    reply = worker.perform(request, on_step, partial(self._deadline, job))
            except Exception as error:  # noqa: BLE001 - the window shows and logs it
                reply = unexpected(error)
            self._replied.emit(job, reply)
        if worker:
            worker.close()

    def _deadline(self, job: Job) -> float | None:
        return None if job.cancelled_at is None else job.cancelled_at + self._grace_s

    def _deliver(self, job: Job, reply: Step | Success | Failure) -> None:
        if not isinstance(reply, Step):
            self._unfinished.remove(job)
        if job.cancelled_at is not None:
            return
        if isinstance(reply, Step):
            job.on_step(reply)
        elif isinstance(reply, Success):
            job.on_done(reply.value)
        else:
            job.on_failure(reply)
            if reply.details:
                self.faulted.emit(reply)
