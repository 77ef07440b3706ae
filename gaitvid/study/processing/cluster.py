"""The same jobs on a Dask cluster. Only this computer writes to the study.

Landmarks travel to the workers and back. Files do so only on request; otherwise a worker must see the
same file, checked by its hash, at the same path.
"""

import socket
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

import distributed

from gaitvid.core import version
from gaitvid.core.errors import GaitvidError
from gaitvid.core.remedies import Remedy
from gaitvid.study.processing.jobs import Failure, Job, LoadJob, Outcome
from gaitvid.study.processing.workers import LocalWorkers, Report

CONNECT_TIMEOUT_S = 15
WORKER_TIMEOUT_S = 300

_this_thread = threading.local()


class Cluster:
    """A `Runner` whose slots are the cluster's threads. Dask reruns the jobs of a worker that is lost."""

    def __init__(self, address: str, send_files: bool) -> None:
        try:
            self._client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise GaitvidError(
                f"No Dask scheduler answers at {address}. Check the address, such as tcp://HOST:8786."
            ) from error
        self._address, self._send_files = address, send_files
        self._futures: dict[int, Any] = {}
        self._names: dict[int, str] = {}
        self._news = threading.Event()

    @property
    def slots(self) -> int:
        try:
            if not (threads := sum(self._client.nthreads().values())):
                self._client.wait_for_workers(1, timeout=WORKER_TIMEOUT_S)
        except (OSError, RuntimeError) as error:
            raise self._lost() from error
        return max(threads, 1)

    def submit(self, ticket: int, job: Job) -> None:
        if isinstance(job, LoadJob):
            # Nothing about a patient stays behind on a worker, and each job keeps to its one thread.
            job = replace(job, settings=job.settings.changed("pose", use_cache=False, workers=1))
            if self._send_files:
                job = replace(job, sent=_contents(Path(job.path)))
        self._names[ticket] = job.name
        self._futures[ticket] = self._client.submit(_run_remotely, [job], version.__version__, pure=False)
        self._futures[ticket].add_done_callback(lambda future: self._news.set())

    def collect(self, timeout_s: float) -> list[Report]:
        if self._client.status != "running":
            raise self._lost()
        self._news.wait(timeout_s)
        self._news.clear()
        finished = [ticket for ticket, future in self._futures.items() if future.done()]
        return [
            (ticket, self._outcome(self._futures.pop(ticket), self._names.pop(ticket))) for ticket in finished
        ]

    def close(self) -> None:
        """Dask drops the jobs of a client that leaves."""
        self._client.close()

    def _outcome(self, future: Any, name: str) -> Outcome:
        if future.cancelled():
            raise self._lost()
        if error := future.exception():
            return Failure(
                f"The cluster could not process {name} ({type(error).__name__}). Check that its workers "
                f"stay up and have gaitvid {version.__version__}."
            )
        outcome: Outcome = future.result()
        return outcome

    def _lost(self) -> GaitvidError:
        return GaitvidError(
            f"The cluster at {self._address} is gone or has no workers. What was finished is saved; "
            "run the study again to go on."
        )


def _contents(path: Path) -> dict[str, bytes]:
    files = [child for child in sorted(path.iterdir()) if child.is_file()] if path.is_dir() else [path]
    try:
        return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files}
    except OSError as error:
        raise GaitvidError(
            f"Cannot read {path}: {error.strerror}. Check that its disk is connected."
        ) from error


def _run_remotely(boxed: list[Job], release: str) -> Outcome:
    """Run a job in a process of its own, so that a crashing decoder does not take the Dask worker along."""
    (job,), host = boxed, socket.gethostname()
    if release != version.__version__:
        return Failure(f"The worker on {host} has gaitvid {version.__version__}. Install {release} there.")
    if isinstance(job, LoadJob) and job.sent is None and not Path(job.path).exists():
        return Failure(
            f"The worker on {host} cannot see {job.path}. Give the workers that folder at the same path, "
            f"or use {Remedy.SEND_FILES}."
        )
    if not hasattr(_this_thread, "workers"):
        _this_thread.workers = LocalWorkers(1)
    workers: LocalWorkers = _this_thread.workers
    workers.submit(0, job)
    while _is_wanted():
        for _, news in workers.collect(0.5):
            if not isinstance(news, tuple):
                return news
    workers.close()
    raise distributed.Reschedule


def _is_wanted() -> bool:
    """Dask cannot interrupt a running task, so it looks whether its batch or its worker has stopped."""
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state != "cancelled" and worker.status.name not in ("closing", "closed")
