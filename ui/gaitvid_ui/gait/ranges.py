"""A table's column that draws each value on its healthy range."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from gaitvid.frontend import SIDE_COLOURS
from gaitvid.frontend.drawing import KeyRow
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Index
from gaitvid_ui.widgets.theme import theme, translucent


class RangeBars(QStyledItemDelegate):
    """`rows` has the judged values by the key of the table's row. A hollow dot is not judged."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._table = table
        self.rows: dict[str, KeyRow] = {}

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        key = self.rows.get(self._table.rows[index.row()].key)
        if key is None or not key.has_range:
            return
        area, (low, high) = QRectF(option.rect).adjusted(6, 5, -6, -5), key.axis
        lane, colours = area.height() / len(key.values), theme.colours

        def across(number: float) -> float:
            return area.left() + area.width() * (number - low) / (high - low)

        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, QColor(colours.raised))
        for place, value in enumerate(key.values):
            top = area.top() + place * lane
            if healthy := value.reference:
                band = QRectF(QPointF(across(healthy.low), top), QPointF(across(healthy.high), top + lane))
                painter.fillRect(band, translucent(colours.good, 0.3))
            if value.item.value is not None:
                colour = QColor(SIDE_COLOURS[value.side] if value.side else colours.text)
                painter.setPen(QPen(colour, 1.2))
                painter.setBrush(colour if value.standing else Qt.BrushStyle.NoBrush)
                painter.drawEllipse(QPointF(across(value.item.value), top + lane / 2), 3, 3)
        painter.restore()
