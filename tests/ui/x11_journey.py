"""Runs inside the real program, on an X display; any failure ends it with a traceback."""

import os
import sys
import traceback
from unittest import mock

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QColor, QGuiApplication, QImage

from gaitvid.core.palette import SIDE_COLOURS
from gaitvid_ui import main as entry
from gaitvid_ui.shell.window import Window
from tests.ui.user import User, pause, wait


def on_screen(widget):
    """What the X server shows there."""
    corner = widget.mapTo(widget.window(), widget.rect().topLeft())
    grabbed = widget.screen().grabWindow(
        widget.window().winId(), corner.x(), corner.y(), widget.width(), widget.height()
    )
    image = grabbed.toImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF


def journey(user):
    assert QGuiApplication.platformName() == "xcb"
    wait(lambda: user.document.origin)
    user.await_curves()
    assert user.document.analysis, user.texts()
    wait(lambda: user.workspace.feed.image is not None)
    user.press("Home", "I", "Space")
    wait(lambda: user.workspace.feed.time_s > 1)
    user.press("Space", "O")
    pause(200)
    pixels = on_screen(user.page.canvas)
    assert all(QColor(colour).rgb() & 0xFFFFFF in pixels for colour in SIDE_COLOURS.values())
    assert len(np.unique(pixels)) > 500
    user.click("Swap legs")
    user.await_curves()
    user.press("Ctrl+Q")


def main():
    show = Window.show

    def take_part(window):
        try:
            journey(User(window))
        except BaseException:  # noqa: BLE001 - the program itself would show a dialog and wait
            traceback.print_exc()
            sys.stderr.flush()
            os._exit(1)

    def show_and_take_part(window):
        show(window)
        QTimer.singleShot(0, lambda: take_part(window))

    with mock.patch.object(Window, "show", show_and_take_part):
        entry.main()
