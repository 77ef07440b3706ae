"""The open study and its latest reading."""

import threading
from collections.abc import Collection
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gaitvid import GaitvidError
from gaitvid.study import Study
from gaitvid_ui.study.listing import Listing, read_listing
from gaitvid_ui.widgets.dialogs import protect_inputs


class Session(QObject):
    """`listing` is None until the first reading arrives; `problem` says why a reading failed."""

    opened = Signal()
    changed = Signal()
    _read = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        self.listing: Listing | None = None
        self.problem: str | None = None
        self.running: Collection[int] = ()
        self._reader: threading.Thread | None = None
        self._read_again = False
        self._read.connect(self._take)

    @property
    def name(self) -> str:
        return self.study.name if self.study else ""

    @property
    def reading(self) -> bool:
        return self._reader is not None

    def open(self, study: Study | None) -> None:
        self.study, self.listing, self.problem, self.running = study, None, None, ()
        self.reread()
        self.opened.emit()
        self.changed.emit()

    def reread(self) -> None:
        """In a thread: a large study, or one on a network share, takes too long for the event loop."""
        self._read_again = self._reader is not None
        if self.study and self._reader is None:
            self._reader = threading.Thread(target=self._fetch, args=(self.study, self.running), daemon=True)
            self._reader.start()

    def close(self) -> None:
        self.study = None
        if self._reader:
            self._reader.join()

    def _fetch(self, study: Study, running: Collection[int]) -> None:
        found: Listing | str = "The study could not be read."
        try:
            found = read_listing(study, running)
            protect_inputs(Path(clip.path) for clip in found.clips.values() if clip.path)
        except GaitvidError as error:
            found = str(error)
        finally:
            self._read.emit(study, found)

    def _take(self, study: Study, found: Listing | str) -> None:
        self._reader = None
        if self._read_again:
            self.reread()
        if study is self.study:
            self.listing, self.problem = (None, found) if isinstance(found, str) else (found, None)
            self.changed.emit()
