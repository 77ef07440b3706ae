"""The state of the queue, under the study's tables and in the status bar."""

from PySide6.QtWidgets import QWidget

from gaitvid.study import counted
from gaitvid_ui.study.queue import Queue
from gaitvid_ui.study.session import Session
from gaitvid_ui.widgets.basics import ElidedLabel, button, column, label, row, tooltip
from gaitvid_ui.widgets.notices import ProgressBar


class QueuePanel(QWidget):
    def __init__(self, session: Session, queue: Queue) -> None:
        super().__init__()
        self._session, self._queue = session, queue
        self.text, self.bar = ElidedLabel(role="muted"), ProgressBar()
        self.process = button("Process", queue.start, primary=True)
        self.retry = button("Retry failed", lambda: queue.start(retry=True))
        self.cancel = button("Stop", queue.cancel)
        state = column(self.text, self.bar, spacing=4)
        self.setLayout(
            row(label("Queue", "heading"), (state, 1), self.retry, self.process, self.cancel, spacing=12)
        )
        queue.changed.connect(self._refresh)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        listing, step = self._session.listing, self._queue.step
        due, failed = (listing.count("waiting", "stale"), listing.count("failed")) if listing else (0, 0)
        outlook = f"{counted(due, 'recording')} to process." if due else "Nothing is waiting."
        self.text.setText(self._queue.describe() if step else f"{self._queue.summary} {outlook}".strip())
        self.text.setToolTip(tooltip(self.text.text()))
        self.bar.setVisible(step is not None)
        self.bar.show_share(step.share if step else 1)
        self.cancel.setVisible(step is not None)
        self.process.setVisible(step is None)
        self.process.setEnabled(bool(due))
        self.retry.setVisible(bool(failed) and step is None)


class QueueStatus(QWidget):
    """A reminder that the queue is running, for the other views."""

    def __init__(self, queue: Queue) -> None:
        super().__init__()
        self._queue = queue
        self._text, self._bar = label(role="muted"), ProgressBar()
        self._bar.setFixedWidth(120)
        self.setLayout(row(self._text, self._bar))
        self.setContentsMargins(0, 0, 8, 0)
        queue.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        self.setVisible(self._queue.step is not None)
        if step := self._queue.step:
            self._text.setText(f"Queue: {step.label.lower()}")
            self._bar.show_share(step.share)
