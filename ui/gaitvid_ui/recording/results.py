"""The result that the gait and dynamics views show: the open recording's, or its whole visit's."""

from PySide6.QtCore import QObject, Signal

from gaitvid.frontend import Analysis, Pass, Walk
from gaitvid_ui.recording.document import Document
from gaitvid_ui.study.origin import StudyClip
from gaitvid_ui.study.tasks import PooledVisit, pool_visit
from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.worker import Failure


class Results(QObject):
    """Short clips give dynamics only when pooled, and the pooled result is what the study compares."""

    changed = Signal()

    def __init__(self, document: Document, lane: Lane) -> None:
        super().__init__(document)
        self.document, self._lane = document, lane
        self._wants_visit = False
        self._job: Job | None = None
        self._visit: PooledVisit | None = None
        self.problem: str | None = None
        document.changed.connect(self.changed)
        document.opened.connect(self.forget_visit)
        document.edited.connect(self.forget_visit)

    @property
    def can_pool(self) -> bool:
        origin = self.document.origin
        return isinstance(origin, StudyClip) and len(origin.visit.recording_ids) > 1

    @property
    def pooled(self) -> bool:
        return self._wants_visit and self.can_pool

    @property
    def analysis(self) -> Analysis | None:
        if self.pooled:
            return self._visit.analysis if self._visit else None
        return self.document.analysis

    @property
    def walk(self) -> Walk | None:
        return self.analysis.walk if self.analysis else None

    @property
    def has_angles(self) -> bool:
        return self.walk is not None and any(pass_.angles for pass_ in self.walk.passes)

    @property
    def complete(self) -> bool:
        return self._visit is not None if self.pooled else self.document.complete

    def elsewhere(self, pass_: Pass) -> int | None:
        """The id of the recording that holds the pass; None if that is the open one."""
        origin = self.document.origin
        if self.pooled and self._visit and isinstance(origin, StudyClip):
            found = self._visit.recording_ids[pass_.clip]
            return None if found == origin.recording_id else found
        return None

    def show_visit(self, wanted: bool) -> None:
        self._wants_visit = wanted
        self.changed.emit()

    def forget_visit(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._visit = self.problem = None
        if self.pooled:
            self.changed.emit()

    def ensure_visit(self) -> None:
        """Start pooling, unless that is done or under way."""
        origin = self.document.origin
        if self._job is None and isinstance(origin, StudyClip):
            self._job = self._lane.submit(
                Job(pool_visit, (origin.study.folder, origin.visit.id), self._pooled, self._failed)
            )

    def _pooled(self, visit: PooledVisit) -> None:
        self._visit = visit
        self.changed.emit()

    def _failed(self, failure: Failure) -> None:
        self.problem = failure.message
        self.changed.emit()
