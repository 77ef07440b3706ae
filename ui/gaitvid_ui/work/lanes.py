"""The window's workers. Each starts with its first job."""

from PySide6.QtCore import QObject, Signal

from gaitvid_ui.work.lane import Lane


class Lanes(QObject):
    """Separate lanes, so that a correction never waits for dynamics, a queue or an export."""

    faulted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.review = Lane(self, background=False)
        # The estimators report no progress, and letting them finish is cheaper than a new process.
        self.dynamics = Lane(self, grace_s=30)
        self.queue = Lane(self)
        self.chores = Lane(self)
        self._all = (self.review, self.dynamics, self.queue, self.chores)
        for lane in self._all:
            lane.faulted.connect(self.faulted)

    @property
    def busy(self) -> bool:
        return any(lane.busy for lane in self._all)

    def close(self) -> None:
        for lane in self._all:
            lane.stop()
        for lane in self._all:
            lane.join()
