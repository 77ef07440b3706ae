"""`tour.py VIDEO FOLDER`: open the video in the installed window, and save a picture of each view.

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


def tour(video, folder):
    from PySide6.QtWidgets import QApplication

    from gaitvid_ui.shell.pages import PAGES
    from gaitvid_ui.shell.window import Window

    [window] = [widget for widget in QApplication.topLevelWidgets() if isinstance(widget, Window)]
    workspace = window.workspace
    analysed = wait(PATIENCE_S, lambda: workspace.document.analysis and not workspace.lanes.busy)
    for name in PAGES:
        window.show_page(name)
        wait(1.5)
        wait(PATIENCE_S, lambda: not workspace.lanes.busy)
        window.grab().save(str(folder / f"{name.lower()}.png"))
    assert QApplication.platformName() == "windows"
    assert analysed, f"{video} was not analysed."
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
