"""The loop of a worker process. It never imports Qt."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from gaitvid.frontend import Cancelled, GaitvidError, library_problem

CANCEL = b"cancel"
_REPORT_INTERVAL_S = 0.1
_ORPHAN_GRACE_S = 3.0
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


@dataclass(frozen=True)
class Step:
    """How far a task has come. `detail` is between the task and whoever started it."""

    label: str
    share: float
    detail: Any = None


@dataclass(frozen=True)
class Success:
    value: object


@dataclass(frozen=True)
class Failure:
    """`details` holds a traceback when the failure is a fault of the program and not of the input."""

    message: str
    details: str | None = None


class Reporter:
    """The `Progress` of one task: it passes steps on at a calm rate, and stops the task on request."""

    def __init__(self, replies: Connection, stop: threading.Event) -> None:
        self._replies, self._stop = replies, stop
        self._lock = threading.Lock()
        self._label, self._sent_at = "", 0.0

    def __call__(self, step: str, share: float, detail: Any = None) -> None:
        if self._stop.is_set():
            raise Cancelled
        with self._lock:
            if step != self._label or time.monotonic() - self._sent_at > _REPORT_INTERVAL_S:
                self._label, self._sent_at = step, time.monotonic()
                self._replies.send(Step(step, float(share), detail))


def serve(requests: Connection, replies: Connection, background: bool) -> None:
    """Run tasks one after the other until the window closes its end of `requests`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if background:
        _give_way_to_the_window()
    inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    stop = threading.Event()
    threading.Thread(target=_listen, args=(requests, inbox, stop), daemon=True).start()
    while (request := inbox.get()) is not None:
        try:
            replies.send_bytes(perform(request, Reporter(replies, stop)))
        except OSError:
            return


def _listen(requests: Connection, inbox: "queue.SimpleQueue[bytes | None]", stop: threading.Event) -> None:
    try:
        while True:
            message = requests.recv_bytes()
            if message == CANCEL:
                stop.set()
            else:
                stop.clear()
                inbox.put(message)
    except (EOFError, OSError):
        # The window is gone. A task that never reports progress must not outlive it.
        stop.set()
        inbox.put(None)
        time.sleep(_ORPHAN_GRACE_S)
        os._exit(1)


def perform(request: bytes, progress: Reporter) -> bytes:
    try:
        task, arguments = pickle.loads(request)
        return pickle.dumps(Success(task(*arguments, progress=progress)))
    except Cancelled:
        return pickle.dumps(Failure("Cancelled."))
    except GaitvidError as error:
        return pickle.dumps(Failure(str(error)))
    except Exception as error:  # noqa: BLE001 - the window shows and logs it
        return pickle.dumps(unexpected(error))


def unexpected(error: BaseException) -> Failure:
    return Failure(
        library_problem(error) or f"An unexpected error occurred ({type(error).__name__}: {error}).",
        "".join(traceback.format_exception(error)),
    )


def _give_way_to_the_window() -> None:
    if sys.platform == "win32":
        import ctypes

        kernel = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(kernel.GetCurrentProcess()), _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(5)
