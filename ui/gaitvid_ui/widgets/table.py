"""A table that can be sorted, searched, edited in place, copied and saved."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QModelIndex, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QHideEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QComboBox, QMenu, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from gaitvid.frontend import true_runs
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.saving import TABLE_KINDS, save_table, shows_simulated
from gaitvid_ui.widgets.table_model import MISSING, Cell, Index, Row, TableModel, sort_key

_ROWS_MEASURED = 24
_LAST_COLUMN = 70


class _Editors(QStyledItemDelegate):
    def __init__(self, table: "Table") -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        choices = self._table.rows[index.row()].cells[index.column()].choices
        if not choices:
            return super().createEditor(parent, option, index)
        editor = QComboBox(parent)
        editor.addItems(list(choices))
        editor.setMinimumWidth(editor.sizeHint().width())
        editor.activated.connect(lambda _: self.commitData.emit(editor))
        editor.activated.connect(lambda _: self.closeEditor.emit(editor))
        QTimer.singleShot(0, editor, editor.showPopup)
        return editor


class Table(QTableView):
    """`picked` and `opened` give the key of a selected and of a double-clicked row.

    In a `steady` table, rows keep their places whatever their cells become, until the user sorts, searches or
    leaves it: the row under the hand must not turn into another person's.
    """

    picked = Signal(object)
    opened = Signal(object)
    widest_column = 300

    def __init__(self, name: str, sortable: bool = True, steady: bool = False) -> None:
        super().__init__()
        self._name, self._search = name, ""
        self._rows: Sequence[Row] = ()
        self._order: tuple[int, bool] | None = None
        self._fitted: dict[int, tuple[str, int]] = {}
        self._arranging = self._postponed = False
        self._steady = steady
        self._places: dict[Any, int] = {}
        self._model = TableModel()
        self.edited = self._model.edited
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setItemDelegate(_Editors(self))
        # Not any key: a stray one would replace the cell.
        self.setEditTriggers(QTableView.EditTrigger.DoubleClicked | QTableView.EditTrigger.EditKeyPressed)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        if sortable:
            header.sectionClicked.connect(self._sort_by)
        self.selectionModel().currentRowChanged.connect(self._announce_current)
        self.doubleClicked.connect(self._open)

    @property
    def rows(self) -> list[Row]:
        """The rows that the search leaves, in the order shown."""
        return self._model.rows

    @property
    def headers(self) -> Sequence[str]:
        return self._model.headers

    @property
    def current_key(self) -> Any:
        return self.rows[self.currentIndex().row()].key if self.currentIndex().isValid() else None

    def selected_keys(self) -> list[Any]:
        selection = self.selectionModel().selection()
        ranges = map(selection.at, range(selection.count()))
        numbers = sorted({number for part in ranges for number in range(part.top(), part.bottom() + 1)})
        return [self.rows[number].key for number in numbers]

    def select_key(self, key: Any) -> None:
        number = next((number for number, row in enumerate(self.rows) if row.key == key), None)
        if number is not None:
            self.setCurrentIndex(self._model.index(number, 0))

    def show_rows(self, headers: Sequence[str], rows: Sequence[Row]) -> None:
        """Replace the content, keeping order, selection and scroll position, and sparing an open editor."""
        self._headers, self._rows = headers, rows
        self._postponed = self.state() == QTableView.State.EditingState
        if not self._postponed:
            self._arrange()
            self._fit_columns()

    def stretch_first_column(self) -> None:
        """For long names beside short numbers."""
        self.horizontalHeader().setStretchLastSection(False)

    def search(self, text: str) -> None:
        """Show only the rows that hold every word."""
        self._search, self._places = text.casefold(), {}
        if self._rows:
            self._arrange()

    def hideEvent(self, event: QHideEvent) -> None:
        self._places = {}

    def closeEditor(self, editor: Any, hint: Any) -> None:
        super().closeEditor(editor, hint)
        if self._postponed:
            self.show_rows(self._headers, self._rows)

    def _arranged_rows(self) -> list[Row]:
        rows = list(self._rows)
        for word in self._search.split():
            rows = [row for row in rows if any(word in cell.text.casefold() for cell in row.cells)]
        if self._order and self._order[0] < len(self._headers):
            place, descending = self._order
            rows.sort(key=lambda row: sort_key(row.cells[place]), reverse=descending)
        if self._steady:
            staying = sorted(
                (row for row in self._rows if row.key in self._places), key=lambda row: self._places[row.key]
            )
            rows = staying + [row for row in rows if row.key not in self._places]
            self._places = {row.key: place for place, row in enumerate(rows)}
        return rows

    def _arrange(self) -> None:
        model = self._model
        current, place, selected = self.current_key, self.currentIndex().column(), set(self.selected_keys())
        scrolled = self.verticalScrollBar().value(), self.horizontalScrollBar().value()
        self._arranging = True
        model.beginResetModel()
        model.headers, model.rows = self._headers, self._arranged_rows()
        model.numeric = [
            any(
                row.cells[index].number is not None and not row.cells[index].editable
                for row in self._rows[:200]
            )
            for index in range(len(self._headers))
        ]
        model.endResetModel()
        self._reselect(current, max(place, 0), selected)
        self._arranging = False
        self.verticalScrollBar().setValue(scrolled[0])
        self.horizontalScrollBar().setValue(scrolled[1])

    def _reselect(self, current: Any, place: int, selected: set[Any]) -> None:
        """Whole runs of rows at once: Qt takes quadratic time over single ones."""
        model, selection, ranges = self._model, self.selectionModel(), QItemSelection()
        keys = [row.key for row in model.rows]
        if current in keys:
            selection.setCurrentIndex(
                model.index(keys.index(current), place), selection.SelectionFlag.NoUpdate
            )
        for run in true_runs(np.array([key in selected for key in keys], dtype=bool)):
            ranges.select(model.index(run.start, 0), model.index(run.stop - 1, len(model.headers) - 1))
        selection.select(ranges, selection.SelectionFlag.Select)

    def _fit_columns(self) -> None:
        """Qt's own fitting asks the model for every role of every cell, which takes long in Python."""
        header, measure = self.horizontalHeader(), self.fontMetrics().horizontalAdvance
        for place, title in enumerate(self.headers):
            texts = sorted({row.cells[place].text for row in self._rows[:500]}, key=len)[-_ROWS_MEASURED:]
            # The last column takes the room that is left, so a long note needs no scrolling sideways.
            stretched = place == len(self.headers) - 1 and header.stretchLastSection()
            needed = min(
                max(map(measure, texts), default=0), _LAST_COLUMN if stretched else self.widest_column
            )
            # A width that the user has dragged stays until the content needs another.
            if self._fitted.get(place) != (title, needed):
                self._fitted[place] = title, needed
                self.setColumnWidth(place, max(needed, measure(title)) + 22)
        if not header.stretchLastSection():
            header.setSectionResizeMode(0, header.ResizeMode.Stretch)

    def _sort_by(self, place: int) -> None:
        self._order, self._places = (place, self._order == (place, False)), {}
        order = Qt.SortOrder.DescendingOrder if self._order[1] else Qt.SortOrder.AscendingOrder
        self.horizontalHeader().setSortIndicatorShown(True)
        self.horizontalHeader().setSortIndicator(place, order)
        self._arrange()

    def _announce_current(self) -> None:
        if not self._arranging and self.currentIndex().isValid():
            self.picked.emit(self.current_key)

    def _open(self, index: QModelIndex) -> None:
        if index.isValid() and not self.rows[index.row()].cells[index.column()].editable:
            self.opened.emit(self.rows[index.row()].key)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            if self.current_key is not None:
                self.opened.emit(self.current_key)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        menu.addSeparator()
        menu.addAction("Save table…", self.save)
        menu.addAction("Copy table", self._copy)
        menu.popup(event.globalPos())

    def _copy(self) -> None:
        """Copy the selected rows if there are several, otherwise all."""
        selected = set(self.selected_keys())
        rows = [row for row in self.rows if len(selected) < 2 or row.key in selected]
        lines = [self.headers, *([cell.text for cell in row.cells] for row in rows)]
        QGuiApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))

    def save(self) -> None:
        if path := dialogs.choose_target(self, "Save table", self._name, TABLE_KINDS):
            columns = {
                header: [_saved(row.cells[place]) for row in self.rows]
                for place, header in enumerate(self.headers)
            }
            with dialogs.explained(self):
                save_table(columns, path, shows_simulated(self))


def _saved(cell: Cell) -> float | str | None:
    if cell.number is not None:
        return cell.number
    return None if cell.text in ("", MISSING) else cell.text
