"""The study's undo and redo, as the window's Undo and Redo offer them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtWidgets import QWidget

from gaitvid.study import Study
from gaitvid_ui.study.listing import Listing
from gaitvid_ui.study.queue import Queue
from gaitvid_ui.study.session import Session
from gaitvid_ui.widgets import dialogs


class StudyHistory:
    """`tell` is given a sentence on each change, so that none goes unnoticed."""

    def __init__(
        self, parent: QWidget, session: Session, queue: Queue, tell: Callable[[str], object]
    ) -> None:
        self._parent, self._session, self._queue, self._tell = parent, session, queue, tell

    @property
    def undoable(self) -> str | None:
        return (self._session.listing or Listing()).next_steps[0]

    @property
    def redoable(self) -> str | None:
        return (self._session.listing or Listing()).next_steps[1]

    def undo(self) -> None:
        self._take("Undone", Study.undo)

    def redo(self) -> None:
        self._take("Done again", Study.redo)

    @contextmanager
    def changing(self) -> Iterator[Study]:
        """The changes inside are one step. Results that they outdate are renewed."""
        assert self._session.study is not None
        with self._session.study.undoable() as step:
            yield self._session.study
        self._changed(step.title and f"Saved. {step.title}.")

    def _take(self, done: str, move: Callable[[Study], str]) -> None:
        news = ""
        if self._session.study:
            with dialogs.explained(self._parent):
                news = f"{done}. {move(self._session.study)}."
        self._changed(news)

    def _changed(self, news: str) -> None:
        self._tell(news)
        self._queue.update_results((self._session.listing or Listing()).settled)
