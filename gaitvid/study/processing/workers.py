"""Worker processes. Each runs one job at a time, so a crash has exactly one job to blame.

The standard pools cannot tell which job killed a worker, and fail all the others with it.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Protocol

from gaitvid.core.errors import GaitvidError
from gaitvid.study.processing.jobs import Failure, Job, Outcome, perform

STALL_LIMIT_S = 1800.0
"""A job that shows no sign of life for this long is taken to hang."""

_REPORT_EVERY_S = 0.1
_LONGEST_TICK_S = 5.0
_READY = "ready"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

Step = tuple[str, float]
"""What a running job is doing, and the share of that which is done."""

Report = tuple[int, Step | Outcome]
"""News of the job with that ticket."""


class Runner(Protocol):
    """Where the jobs of a batch run. `slots` is how many it takes at a time."""

    @property
    def slots(self) -> int: ...

    def submit(self, ticket: int, job: Job) -> None: ...

    def collect(self, timeout_s: float) -> list[Report]: ...

    def close(self) -> None: ...


def core_count() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


class InProcess:
    """Runs each job at once, here. Nothing to start, but no shelter from a crash."""

    slots = 1

    def __init__(self, on_step: Callable[[int, Step], None]) -> None:
        self._on_step = on_step
        self._reports: list[Report] = []

    def submit(self, ticket: int, job: Job) -> None:
        self._reports.append((ticket, perform(job, lambda *step: self._on_step(ticket, step))))

    def collect(self, timeout_s: float) -> list[Report]:
        reports, self._reports = self._reports, []
        return reports

    def close(self) -> None:
        """Nothing is running between calls."""


class LocalWorkers:
    """Up to `slots` processes, started when first needed and replaced when they die."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._idle: list[_Worker] = []
        self._busy: dict[int, _Worker] = {}

    def submit(self, ticket: int, job: Job) -> None:
        while self._idle and not self._idle[-1].process.is_alive():
            self._idle.pop().stop()
        self._busy[ticket] = self._idle.pop() if self._idle else _Worker()
        self._busy[ticket].start(job)

    def collect(self, timeout_s: float) -> list[Report]:
        wait([worker.pipe for worker in self._busy.values()], timeout_s)
        reports = [(ticket, news) for ticket, worker in self._busy.items() if (news := worker.news())]
        for ticket, news in reports:
            if not isinstance(news, tuple):
                self._idle.append(self._busy.pop(ticket))
        return reports

    def close(self) -> None:
        for worker in (*self._idle, *self._busy.values()):
            worker.stop()
        self._idle, self._busy = [], {}


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True, name="gaitvid worker")
        _allow_children()
        self.process.start()
        theirs.close()
        self._ready = False

    def start(self, job: Job) -> None:
        self._job, self._silent_s, self._asked_at = job, 0.0, time.monotonic()
        if self._ready:
            self._send_job()

    def news(self) -> Step | Outcome | None:
        """The job's outcome if it has one, otherwise its latest step, if any."""
        latest, now = None, time.monotonic()
        # Hours in which the computer slept are not the job's silence.
        self._silent_s += min(now - self._asked_at, _LONGEST_TICK_S)
        self._asked_at = now
        try:
            while self.pipe.poll():
                message, self._silent_s = self.pipe.recv(), 0.0
                if message == _READY:
                    self._ready = True
                    self._send_job()
                else:
                    latest = message
                if not isinstance(message, tuple | str):
                    break
        except (EOFError, OSError):
            return self._lost("crashed")
        return self._lost("hung") if self._silent_s > STALL_LIMIT_S else latest

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def _send_job(self) -> None:
        with suppress(OSError):  # a dead worker shows when its answer is read
            self.pipe.send(self._job)

    def _lost(self, how: str) -> Failure:
        self.stop()
        if not self._ready and self.process.exitcode == 1:
            raise GaitvidError(
                "A worker process could not start. In a script, put the batch under "
                '`if __name__ == "__main__":`; otherwise install gaitvid again.'
            )
        return Failure(
            f"The process that worked on {self._job.name} {how} (exit code {self.process.exitcode}). The "
            "file may be damaged, or memory may have run out: try again, or convert the video to MP4."
        )


def _allow_children() -> None:
    """Python forbids daemons to have children lest they be orphaned; a worker ends with its parent."""
    multiprocessing.current_process().daemon = False


def _serve(pipe: Any) -> None:
    _settle_in()
    reported_at = 0.0

    def report(step: str, share: float) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at > _REPORT_EVERY_S:
            reported_at = time.monotonic()
            pipe.send((step, share))

    with suppress(EOFError, OSError):  # the batch has ended
        pipe.send(_READY)
        while True:
            pipe.send(perform(pipe.recv(), report))


def _settle_in() -> None:
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the batch decides what Ctrl+C stops
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _allow_children()
    # One process a core: the variables reach libraries that load later, the call those already loaded.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    threadpool_limits(1)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
