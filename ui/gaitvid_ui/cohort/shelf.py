"""What the cohort views work on: the open study or a table, and the staging model."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from gaitvid_ui.cohort import tasks
from gaitvid_ui.shell.chores import Chores
from gaitvid_ui.study.listing import Listing
from gaitvid_ui.study.queue import Queue
from gaitvid_ui.study.session import Session

if TYPE_CHECKING:
    from gaitvid.cohort import StagingModel


class Shelf(QObject):
    """`changed` says that every result made from the source is out of date."""

    changed = Signal()
    replaced = Signal()
    model_changed = Signal()

    def __init__(self, session: Session, queue: Queue, chores: Chores) -> None:
        super().__init__(session)
        self._session, self._chores = session, chores
        self._listing: Listing | None = None
        self.table: Path | None = None
        self.model: StagingModel | None = None
        self._looked_for_model = False
        session.opened.connect(self._forget)
        session.changed.connect(self._compare_listing)
        queue.finished.connect(self.changed)

    @property
    def source(self) -> Path | None:
        return self.table or (self._session.study.folder if self._session.study else None)

    @property
    def _study_folder(self) -> Path | None:
        return self._session.study.folder if self._session.study and not self.table else None

    def use_table(self, path: Path | None) -> None:
        self.table, self.model, self._looked_for_model = path, None, False
        self.replaced.emit()
        self.changed.emit()
        self.model_changed.emit()

    def use_model(self, model: "StagingModel") -> None:
        self.model, self._looked_for_model = model, True
        self.model_changed.emit()

    def keep_model(self, model: "StagingModel", loaded_from: Path | None = None) -> None:
        """A model that is trained or loaded stays with the study."""
        from gaitvid.study import keep_model

        self.use_model(model)
        if folder := self._study_folder:
            keep_model(folder, model, loaded_from)

    def with_model(self, then: Callable[[], object] = lambda: None) -> None:
        """Go on once the study's own model, if it has one, is loaded."""
        folder, looked, self._looked_for_model = self._study_folder, self._looked_for_model, True
        if looked or folder is None:
            then()
            return

        def loaded(model: "StagingModel | None") -> None:
            if folder == self._study_folder:
                if model:
                    self.use_model(model)
                then()

        self._chores.run("Loading the study’s model", tasks.remembered_model, folder, then=loaded)

    def _forget(self) -> None:
        self.use_table(None)

    def _compare_listing(self) -> None:
        if self._session.listing != self._listing:
            self._listing = self._session.listing
            if self.table is None:
                self.changed.emit()
