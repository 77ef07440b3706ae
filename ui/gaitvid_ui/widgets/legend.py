"""What the colours mean, in one line beside or above plots."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gaitvid.frontend import SIDE_COLOURS
from gaitvid_ui.widgets.theme import theme

SIDE_KEY = {side.capitalize(): colour for side, colour in SIDE_COLOURS.items()}
_SWATCH, _GAP = 14, 14


class Legend(QWidget):
    def __init__(self, entries: dict[str, str]) -> None:
        super().__init__()
        self._entries = entries
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)

    def _width(self, name: str) -> int:
        return _SWATCH + 5 + self.fontMetrics().horizontalAdvance(name) + _GAP

    def sizeHint(self) -> QSize:
        return QSize(sum(map(self._width, self._entries)), self.fontMetrics().height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        left = 0
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.colours.muted))
            for name, colour in self._entries.items():
                painter.fillRect(QRectF(left, self.height() / 2 - 3, _SWATCH, 6), QColor(colour))
                area = self.rect().adjusted(left + _SWATCH + 5, 0, 0, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, name)
                left += self._width(name)
