"""Line icons on a 24-unit grid, which take the theme's colour each time that they are drawn."""

from PySide6.QtCore import QByteArray, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from gaitvid_ui.widgets.theme import theme


def _ring(x: float, y: float, radius: float) -> str:
    return f"M{x - radius} {y}a{radius} {radius} 0 1 0 {2 * radius} 0a{radius} {radius} 0 1 0 {-2 * radius} 0"


_PATHS = {
    "start": "M3 11 12 3l9 8M5 10v10h5v-6h4v6h5V10",
    "study": "M3 5h18v14H3zM3 10h18M3 14.5h18M9 5v14",
    "review": "M3 5h18v14H3zM10 9l5 3-5 3z",
    "gait": _ring(13, 4, 1.8) + "M12.5 8l-1 6-4.5 7M11.5 14l4 2.5.5 4.5M7 12l2-3.5 3.5-.5 2 3.5 3.5 1",
    "dynamics": "M12 12C9 4 2 6 3 13s7 5 9-1 8-8 9-1-6 9-9 1",
    "change": "M3 17l6-6 4 4 8-9M16 6h5v5",
    "cohort": "M4 11h6v6H4zM7 7v4M7 17v4M14 6h6v7h-6zM17 3v3M17 13v5",
    "settings": "M3 7h9M17 7h4M3 17h4M12 17h9" + _ring(14.5, 7, 2.5) + _ring(9.5, 17, 2.5),
    "guide": "M3 7h12v10H3zM15 11l6-3v8l-6-3",
    "folder": "M3 5h6l2 3h10v11H3z",
    "plus": "M12 5v14M5 12h14",
    "play": "M7 4l13 8-13 8z",
    "pause": "M7 5h3v14H7zM14 5h3v14h-3z",
    "back": "M7 5v14M18 6l-8 6 8 6z",
    "forward": "M17 5v14M6 6l8 6-8 6z",
    "previous": "M15 5l-7 7 7 7",
    "next": "M9 5l7 7-7 7",
    "undo": "M8 5 3 10l5 5M3 10h12a5 5 0 0 1 0 10h-4",
    "redo": "M16 5l5 5-5 5M21 10H9a5 5 0 0 0 0 10h4",
    "swap": "M4 8h16l-4-4M20 16H4l4 4",
    "exclude": _ring(12, 12, 8) + "M6.5 17.5l11-11",
    "wrong": "M6 6l12 12M18 6 6 18",
    "person": _ring(12, 8, 3.5) + "M5 20a7 6 0 0 1 14 0",
    "ruler": "M3 9h18v7H3zM7.5 9v3M12 9v4M16.5 9v3",
    "height": "M6 3h12M6 21h12M12 6v12M9 9l3-3 3 3M9 15l3 3 3-3",
    "event": "M6 21V4h12l-3 4 3 4H6",
    "problem": "M12 4 2.5 20h19zM12 10v4.5M12 17v.5",
    "zoom": _ring(10, 10, 6.5) + "M15 15l6 6M7 10h6M10 7v6",
    "export": "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M4 16v4h16v-4",
}


class _Engine(QIconEngine):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def clone(self) -> QIconEngine:
        return _Engine(self._name)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        colour = theme.colours.disabled if mode == QIcon.Mode.Disabled else theme.colours.text
        paint_icon(painter, self._name, QRectF(rect), colour)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        result = QPixmap(size)
        result.fill(Qt.GlobalColor.transparent)
        with QPainter(result) as painter:
            self.paint(painter, result.rect(), mode, state)
        return result


def paint_icon(painter: QPainter, name: str, area: QRectF, colour: str) -> None:
    drawing = (
        f'<svg viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" stroke="{colour}" '
        'stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    QSvgRenderer(QByteArray(drawing.encode())).render(painter, area)


def icon(name: str) -> QIcon:
    return QIcon(_Engine(name))
