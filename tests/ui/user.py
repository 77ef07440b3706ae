"""Someone at the window: finds controls by what they say, and uses the mouse and the keyboard."""

import time
import warnings
from pathlib import Path
from unittest import mock

from PySide6.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLabel, QLineEdit, QTabBar

from gaitvid_ui.shell.window import Window

LEFT = Qt.MouseButton.LeftButton
# Generous, since a fresh machine first compiles the estimators; it never limits a passing test.
PATIENCE_S = 300


def pause(milliseconds=20):
    """Unlike QTest.qWait, this lets other Python threads run."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "The window never reached the expected state."
        pause(30)


def _words(button):
    return (button.text() or button.accessibleName()).replace("&", "").rstrip(" ▾…")


class User:
    def __init__(self, window=None):
        self.window = window or Window()
        if window is None:
            self.window.resize(1366, 700)
            self.window.show()
        self.workspace = self.window.workspace
        self.document = self.workspace.document
        self.playhead = self.document.playhead

    @property
    def page(self):
        return self.window.current_page

    @property
    def dialog(self):
        shown = [
            widget
            for widget in QApplication.topLevelWidgets()
            if isinstance(widget, QDialog) and widget.isVisible()
        ]
        return shown[-1] if shown else None

    @property
    def idle(self):
        workspace = self.workspace
        return not (workspace.lanes.busy or workspace.queue.busy or workspace.session.reading)

    def texts(self):
        return [
            label.text() for label in (self.dialog or self.window).findChildren(QLabel) if label.isVisible()
        ]

    def sees(self, text):
        return any(text in shown for shown in self.texts())

    def wait_to_see(self, text):
        pause()
        wait(lambda: self.sees(text) or self.idle)
        assert self.sees(text), self.texts()

    def settle(self):
        pause()
        wait(lambda: self.idle)
        pause()

    def await_curves(self):
        pause()
        wait(lambda: self.document.step is None and not self.document.updating)
        pause()

    def button(self, text):
        buttons = (self.dialog or self.window).findChildren(QAbstractButton)
        found = [
            candidate
            for candidate in buttons
            if candidate.isVisible() and text in (_words(candidate), candidate.accessibleName())
        ]
        assert found, (
            f"No button says {text!r}, only {[_words(other) for other in buttons if other.isVisible()]}."
        )
        return found[0]

    def click(self, text):
        button = self.button(text)
        assert button.isEnabled(), f"{text!r} is disabled."
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
        pause()

    def pick(self, button, entry):
        """Choose from a button's menu, which blocks while it is open."""
        menu = self.button(button).menu()
        (command,) = [action for action in menu.actions() if action.text().startswith(entry)]
        assert command.isEnabled()
        QTimer.singleShot(0, lambda: QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(command).center()))
        self.click(button)

    def tab(self, title):
        for bar in (bar for bar in self.page.findChildren(QTabBar) if bar.isVisible()):
            for index in range(bar.count()):
                if bar.isTabVisible(index) and bar.tabText(index).startswith(title):
                    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
                    pause()
                    return
        raise AssertionError(f"No tab says {title!r}.")

    def choose(self, choice, text):
        """With the arrow keys."""
        while choice.currentText() != text:
            assert choice.findText(text) >= 0
            QTest.keyClick(
                choice, Qt.Key.Key_Down if choice.findText(text) > choice.currentIndex() else Qt.Key.Key_Up
            )

    def press(self, *keys):
        target = self.dialog or self.window
        if not target.isActiveWindow():
            target.activateWindow()
            wait(target.isActiveWindow)
        for key in keys:
            QTest.keySequence(target.windowHandle(), QKeySequence(key))
        pause()

    def type(self, text, field=None):
        field = field or next(field for field in self.dialog.findChildren(QLineEdit) if field.isVisible())
        QTest.keySequence(field, QKeySequence("Ctrl+A")) if field.hasFocus() else field.selectAll()
        QTest.keyClicks(field, text)

    def click_at(self, widget, position):
        QTest.mouseClick(widget, LEFT, pos=QPointF(position).toPoint())
        pause()

    def drag(self, widget, start, end):
        start, end = QPointF(start), QPointF(end)
        QTest.mousePress(widget, LEFT, pos=start.toPoint())
        for share in (0.5, 1):
            QTest.mouseMove(widget, (start + (end - start) * share).toPoint())
        QTest.mouseRelease(widget, LEFT, pos=end.toPoint())
        pause()

    def click_cell(self, table, first_cell, header=None, double=False):
        row = next(place for place, row in enumerate(table.rows) if row.cells[0].text == first_cell)
        index = table.model().index(row, table.headers.index(header) if header else 0)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())
        if double:
            QTest.mouseDClick(table.viewport(), LEFT, pos=table.visualRect(index).center())
        pause()

    def edit_cell(self, table, first_cell, header, text):
        self.click_cell(table, first_cell, header, double=True)
        editor = next(field for field in table.findChildren(QLineEdit) if field.isVisible())
        self.type(text, editor)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        pause()

    def drop(self, *paths):
        content = QMimeData()
        content.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        details = (Qt.DropAction.CopyAction, content, LEFT, Qt.KeyboardModifier.NoModifier)
        with warnings.catch_warnings(action="ignore"):  # The form that every supported Qt has is deprecated.
            QApplication.sendEvent(self.window, QDragEnterEvent(QPoint(400, 300), *details))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(400, 300), *details))
        pause()

    def leave(self):
        while self.dialog:
            self.dialog.reject()
        self.window.close()
        if self.dialog:
            self.click("Close anyway")
        wait(lambda: not self.window.isVisible())
        self.window.deleteLater()
        pause()


def choosing(path: Path):
    """Answer the system's file choosers, which cannot be driven from here."""
    return mock.patch.multiple(
        QFileDialog,
        getOpenFileName=lambda *_: (str(path), ""),
        getOpenFileNames=lambda *_: ([str(path)], ""),
        getSaveFileName=lambda *_: (str(path), ""),
        getExistingDirectory=lambda *_: str(path),
    )


def cell(table, first_cell, header):
    return next(row for row in table.rows if row.cells[0].text == first_cell).cells[
        table.headers.index(header)
    ]


def on_plot(plot, x, y):
    return plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(x, y)))
