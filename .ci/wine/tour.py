"""`tour.py VIDEO FOLDER`: open the video and the simulated study, and save a picture of each view.

It is run by pythonw.exe, which has no standard streams, as from the Start menu.
"""

import os
import sys
import time
import traceback
from pathlib import Path

PATIENCE_S = 600


def wait(seconds, until=lambda: False):
    from PySide6.QtCore import QEventLoop, QTimer

    deadline = time.monotonic() + seconds
    while not until() and time.monotonic() < deadline:
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
    return until()


def photograph(window, pages, folder):
    for name in pages:
        window.show_page(name)
        wait(1.5)
        wait(PATIENCE_S, lambda: not window.workspace.lanes.busy)
        window.grab().save(str(folder / f"{name.lower()}.png"))


def check_from_help(window, folder):
    from PySide6.QtGui import QAction
    from PySide6.QtWidgets import QPlainTextEdit

    def reports():
        return [box for box in window.findChildren(QPlainTextEdit) if "The installation" in box.toPlainText()]

    [check] = [action for action in window.findChildren(QAction) if "the installation" in action.text()]
    check.trigger()
    [report] = wait(PATIENCE_S, reports)
    report.window().grab().save(str(folder / "doctor.png"))
    assert "is sound" in report.toPlainText(), report.toPlainText()
    report.window().close()


def tour(video, folder):
    from PySide6.QtWidgets import QApplication

    from gaitvid_ui.shell.pages import PAGES
    from gaitvid_ui.shell.window import Window

    assert QApplication.platformName() == "windows"
    [window] = [widget for widget in QApplication.topLevelWidgets() if isinstance(widget, Window)]
    workspace = window.workspace
    analysed = wait(PATIENCE_S, lambda: workspace.document.analysis and not workspace.lanes.busy)
    photograph(window, PAGES, folder)
    assert analysed, f"{video} was not analysed."
    check_from_help(window, folder)
    # Here a worker starts workers of its own, and none has a console.
    window.opener.demo_study()
    opened = wait(PATIENCE_S, lambda: workspace.session.study)
    photograph(window, ("Study", "Change", "Cohort"), folder)
    assert opened, "The simulated study did not open."
    window.close()


def main(video, folder):
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from gaitvid_ui.main import run

    def take_part():
        try:
            tour(video, folder)
        except BaseException:  # noqa: BLE001 - the window would show a dialog and wait
            (folder / "failure.txt").write_text(traceback.format_exc(), encoding="utf-8")
            os._exit(1)

    app = QApplication([])
    QTimer.singleShot(0, app, take_part)
    sys.exit(run(video, 1.7))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
