"""The QApplication, set up for a program with threads and for errors that nobody foresaw."""

import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from gaitvid_ui.shell.error_dialog import ErrorDialog

_COLLECTING_MS = 500
# A busy thread then holds up the window for 1 ms at a time and not for 5.
_SWITCH_INTERVAL_S = 0.001


@contextmanager
def application() -> Iterator[QApplication]:
    app = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(app, QApplication)
    app.setApplicationName("gaitvid")
    app.setStyle("Fusion")
    # Python never sees Ctrl+C while Qt's loop runs; everything is saved already, so it may end the program.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    with reporting_errors(), collecting_on_this_thread():
        yield app


@contextmanager
def reporting_errors() -> Iterator[None]:
    dialog, before = ErrorDialog(), (sys.excepthook, threading.excepthook)
    sys.excepthook = lambda _kind, error, _trace: dialog.report_error(error)
    threading.excepthook = lambda details: dialog.report_error(details.exc_value)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = before


@contextmanager
def collecting_on_this_thread() -> Iterator[None]:
    """Python collects garbage in whichever thread happens to allocate, but Qt objects must die in theirs."""

    def collect() -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else 1 if due[1] else 0)

    timer = QTimer(interval=_COLLECTING_MS)
    timer.timeout.connect(collect)
    timer.start()
    gc.disable()
    try:
        yield
    finally:
        timer.stop()
        gc.unfreeze()
        gc.collect()
        gc.enable()
