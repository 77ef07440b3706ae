"""Exports, imports and other errands, with their progress in the status bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import ElidedLabel, button, row
from gaitvid_ui.widgets.notices import ProgressBar
from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.worker import Failure, Step


class Chores(QWidget):
    def __init__(self, lane: Lane) -> None:
        super().__init__()
        self._lane = lane
        self._running: dict[Job, str] = {}
        self._saved: Path | None = None
        self.text, self._bar = ElidedLabel(role="muted"), ProgressBar()
        self._bar.setFixedWidth(160)
        self.cancel = button("Cancel", self._cancel)
        self._show_file = button("Open", self._open_saved)
        for control in (self.cancel, self._show_file):
            control.setProperty("role", "small")
        layout = row(self._bar, self.text, self.cancel, self._show_file, None)
        layout.setContentsMargins(8, 0, 0, 0)
        self.setLayout(layout)
        self.say("")

    @property
    def titles(self) -> list[str]:
        return list(self._running.values())

    def run(
        self, title: str, task: Callable[..., Any], *arguments: Any, then: Callable[[Any], object]
    ) -> None:
        def done(result: Any) -> None:
            self._finish(job)
            then(result)

        def failed(failure: Failure) -> None:
            self._finish(job)
            if not failure.details:
                dialogs.warn(self, failure.message)

        job = self._lane.submit(Job(task, arguments, done, failed, self._show_step))
        self._running[job] = title
        self._show_step(Step(self.titles[0], 0))

    def export(self, target: Path, task: Callable[..., Any], *arguments: Any) -> None:
        """Run `task(*arguments, target)`, then say where the result is."""
        self.run(f"Saving {target.name}", task, *arguments, target, then=partial(self._exported, target))

    def say(self, text: str, saved: Path | None = None) -> None:
        self._saved = saved
        self.text.setText(text)
        self._bar.setVisible(bool(self._running))
        self.cancel.setVisible(bool(self._running))
        self._show_file.setVisible(saved is not None)

    def _exported(self, target: Path, _: object) -> None:
        self.say(f"Saved {target}", target)

    def _show_step(self, step: Step) -> None:
        self.say(self._bar.show_step(step))

    def _finish(self, job: Job) -> None:
        del self._running[job]
        self.say(f"{self.titles[0]}…" if self._running else "")

    def _cancel(self) -> None:
        for job in self._running:
            job.cancel()
        self._running.clear()
        self.say("Cancelled.")

    def _open_saved(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._saved)))
