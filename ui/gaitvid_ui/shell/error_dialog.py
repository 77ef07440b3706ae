"""Errors that nobody foresaw: each goes to a log file and is shown in a dialog."""

import logging
import platform
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox

from gaitvid.frontend import GaitvidError, __version__, log_folder
from gaitvid_ui.widgets.dialogs import message_box
from gaitvid_ui.work.worker import Failure, unexpected

_LOG_BYTES = 1_000_000


def log_path() -> Path:
    return log_folder() / "gaitvid.log"


def _log(details: str) -> str:
    """Append to the log, and say where the details are."""
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8")
    except OSError as error:
        return f"The log {log_path()} cannot be written ({error.strerror}); the details are below."
    handler.setFormatter(
        logging.Formatter(f"%(asctime)s gaitvid {__version__} {platform.system()}\n%(message)s")
    )
    handler.emit(logging.makeLogRecord({"msg": details}))
    handler.close()
    return f"The details are in {log_path()}. Nothing has been sent anywhere."


class ErrorDialog(QObject):
    """`report_error` may be called from any thread. A fault during the dialog is only logged."""

    _raised = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._showing = False
        # Queued, since a dialog must not open in the middle of a paint event that has just failed.
        self._raised.connect(self.report, Qt.ConnectionType.QueuedConnection)

    def report_error(self, error: BaseException | None) -> None:
        if error is not None:
            self._raised.emit(Failure(str(error)) if isinstance(error, GaitvidError) else unexpected(error))

    def report(self, failure: Failure) -> None:
        where = _log(failure.details) if failure.details else None
        if self._showing:
            return
        window = next(
            (widget for widget in QApplication.topLevelWidgets() if isinstance(widget, QMainWindow)), None
        )
        box = message_box(window, failure.message, QMessageBox.Icon.Critical)
        if failure.details:
            box.setText(
                f"{failure.message}\n\nWhat you had saved is safe, and you can go on working. {where}"
            )
            box.setDetailedText(failure.details)
        box.setStandardButtons(QMessageBox.StandardButton.Ok)
        box.finished.connect(self._dismissed)
        self._box, self._showing = box, True
        box.open()

    def _dismissed(self) -> None:
        self._showing = False
