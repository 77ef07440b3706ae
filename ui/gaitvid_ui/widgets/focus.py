"""A ring around whichever control the keyboard has reached."""

from functools import cache

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QWidget

from gaitvid_ui.widgets.theme import theme


class FocusRing(QWidget):
    """It lies on top of the control, so it also serves tabs, sliders and widgets that draw themselves."""

    def __init__(self, control: QWidget) -> None:
        # A child of the control itself would be taken into the layout of a splitter or a stack.
        super().__init__(control.window())
        self.control = control
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        control.installEventFilter(self)
        control.destroyed.connect(self.deleteLater)
        self._cover()
        self.show()

    def _cover(self) -> None:
        shown = self.control.visibleRegion().boundingRect()
        self.setGeometry(shown.translated(self.control.mapTo(self.window(), self.control.rect().topLeft())))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusOut, QEvent.Type.Hide):
            watched.removeEventFilter(self)
            self.hide()
            self.deleteLater()
        elif event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Paint):
            self._cover()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.colours.text), 2))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 5, 5)


@cache
def follow_keyboard_focus() -> None:
    """From now on, in every window and dialog."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    app.focusChanged.connect(_ring_if_by_keyboard)


def _ring_if_by_keyboard(_: QWidget | None, control: QWidget | None) -> None:
    """Qt marks a window in which Tab has moved the focus."""
    by_keyboard = control and control.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
    takes_tab = control and control.focusPolicy() & Qt.FocusPolicy.TabFocus
    if control and by_keyboard and takes_tab and QApplication.mouseButtons() == Qt.MouseButton.NoButton:
        FocusRing(control)
