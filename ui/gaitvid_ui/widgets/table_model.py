"""The cells and rows of a table, and the model that hands them to Qt."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from gaitvid_ui.widgets.basics import tooltip
from gaitvid_ui.widgets.theme import theme

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True, slots=True)
class Cell:
    """`number` is sorted and saved in place of `text`. `tone` names a colour of the theme.

    An editable cell with `choices` offers those, and takes no typing.
    """

    text: str = ""
    number: float | None = None
    tip: str = ""
    tone: str = ""
    editable: bool = False
    choices: Sequence[str] = ()


MISSING = "–"


@dataclass(frozen=True, slots=True)
class Row:
    """`key` tells the owner which thing the row shows."""

    key: Any
    cells: Sequence[Cell]


def sort_key(cell: Cell) -> tuple[bool, float, str]:
    return cell.number is None, cell.number or 0.0, cell.text.casefold()


class TableModel(QAbstractTableModel):
    edited = Signal(object, int, str)

    def __init__(self) -> None:
        super().__init__()
        self.headers: Sequence[str] = ()
        self.rows: list[Row] = []
        self.numeric: list[bool] = []

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headers):
            return None
        if role == _Role.TextAlignmentRole:
            return _RIGHT if self.numeric[section] else _LEFT
        return self.headers[section] if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        cell = self.rows[index.row()].cells[index.column()]
        if role in (_Role.DisplayRole, _Role.EditRole):
            return cell.text
        if role == _Role.TextAlignmentRole:
            return _RIGHT if self.numeric[index.column()] else _LEFT
        if role == _Role.ForegroundRole and cell.tone:
            return QColor(getattr(theme.colours, cell.tone))
        return (
            tooltip(cell.tip or (cell.text if len(cell.text) > 12 else ""))
            if role == _Role.ToolTipRole
            else None
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        editable = index.isValid() and self.rows[index.row()].cells[index.column()].editable
        return usual | Qt.ItemFlag.ItemIsEditable if editable else usual

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if value != self.data(index):
            self.edited.emit(self.rows[index.row()].key, index.column(), value)
        return True
