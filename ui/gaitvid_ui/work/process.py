"""The window's end of one worker process."""

import multiprocessing
import time
from collections.abc import Callable

from gaitvid_ui.work.worker import CANCEL, Failure, Step, Success, serve

_POLL_S = 0.05
_CRASHED = Failure(
    "The work stopped abruptly, as happens with a badly damaged video or too little memory. "
    "Nothing is lost: close other programs and try again."
)


class WorkerProcess:
    """A spawned process that runs one task at a time. Its methods block, so a thread drives it."""

    def __init__(self, background: bool) -> None:
        context = multiprocessing.get_context("spawn")
        their_requests, self._requests = context.Pipe(duplex=False)
        self._replies, their_replies = context.Pipe(duplex=False)
        # Not a daemon: pose estimation may start processes of its own.
        self._process = context.Process(target=serve, args=(their_requests, their_replies, background))
        self._process.start()
        their_requests.close()
        their_replies.close()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def perform(
        self, request: bytes, on_step: Callable[[Step], None], deadline: Callable[[], float | None]
    ) -> Success | Failure:
        """Run a task. Once `deadline` gives a time, the task is asked to stop, and is ended at that time."""
        try:
            self._requests.send_bytes(request)
            reply = self._await_reply(on_step, deadline)
        except (EOFError, OSError):
            reply = None
        if reply is None:
            self.close(patience_s=0)
        return reply or _CRASHED

    def _await_reply(
        self, on_step: Callable[[Step], None], deadline: Callable[[], float | None]
    ) -> Success | Failure | None:
        asked = False
        while (end := deadline()) is None or time.monotonic() < end:
            if end is not None and not asked:
                self._requests.send_bytes(CANCEL)
                asked = True
            if self._replies.poll(_POLL_S):
                reply = self._replies.recv()
                if not isinstance(reply, Step):
                    return reply
                on_step(reply)
            elif not self.alive and not self._replies.poll():
                break
        return None

    def close(self, patience_s: float = 1.0) -> None:
        self._requests.close()
        self._process.join(patience_s)
        self._process.kill()
        self._process.join()
        self._replies.close()
