"""Choosing the column that forms the groups, and the rows that take part."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from gaitvid_ui.cohort.tasks import Overview
from gaitvid_ui.widgets.basics import Choice, label, row, tooltip

_USUAL = ("stage", "group")
_NO_LABEL = "none"


class Grouping(QWidget):
    changed = Signal()

    def __init__(self, verb: str) -> None:
        super().__init__()
        self._overview: Overview | None = None
        self.column = Choice("Column that forms the groups", self._column_chosen)
        self.only = Choice("Visits that take part", self.changed.emit)
        self.only.setMaximumWidth(220)
        self.blanks = QCheckBox("Blanks are a group")
        self.blanks.setToolTip(
            tooltip(
                f"People without a value, such as controls without a stage, form the group “{_NO_LABEL}”."
            )
        )
        self.blanks.clicked.connect(lambda: self.changed.emit())
        self.setLayout(row(label(verb), self.column, label("in"), self.only, self.blanks))

    @property
    def selection(self) -> dict[str, Any]:
        """The arguments of the library's `Selection`."""
        blanks = self.blanks.isChecked() and not self.blanks.isHidden()
        return {
            "where": [self.only.value] if self.only.value else [],
            "empty_label": _NO_LABEL if blanks else None,
        }

    def offer(self, overview: Overview) -> None:
        self._overview = overview
        usual = next(
            (name for wanted in _USUAL for name in overview.groupings if name.lower() == wanted), None
        )
        self.column.offer({name: name for name in overview.groupings}, usual)
        self._offer_rest()

    def _offer_rest(self) -> None:
        assert self._overview is not None
        conditions = {
            f"{name}={value}": f"{name}: {value}"
            for name, values in self._overview.groupings.items()
            for value in values
            if name != self.column.value
        }
        self.only.offer({"": "all visits", **conditions})
        self.blanks.setVisible(self.column.value in self._overview.gapped)

    def _column_chosen(self) -> None:
        self._offer_rest()
        self.changed.emit()
