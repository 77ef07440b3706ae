"""Every measure of dynamics in one table."""

from PySide6.QtWidgets import QLineEdit

from gaitvid.frontend import SPECS as GAIT_SPECS
from gaitvid.frontend import FeatureValue
from gaitvid_ui.dynamics.cards import ValueCards
from gaitvid_ui.recording.results import Results
from gaitvid_ui.widgets.basics import card, column, split
from gaitvid_ui.widgets.page import LazyView
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import caveats, feature_cell, interval_text, spec_of

_GAIT = {spec.name for spec in GAIT_SPECS}
_HEADERS = ("Measure", "Value", "Unit", "95 % interval", "Note")


class AllValuesTab(LazyView):
    def __init__(self, results: Results) -> None:
        super().__init__()
        self._results = results
        self.table, self.cards = Table("Measures of dynamics"), ValueCards()
        self.table.widest_column = 400
        self.search = QLineEdit(
            placeholderText="Search, for example: left knee entropy", clearButtonEnabled=True
        )
        self.search.textChanged.connect(self.table.search)
        self.table.picked.connect(self._explain)
        self.setLayout(
            column(split((card(self.search, self.table, margin=10), 7), (card(self.cards, margin=10), 3)))
        )
        results.changed.connect(self.invalidate)

    def _values(self) -> dict[str, FeatureValue]:
        return self._results.analysis.values if self._results.analysis else {}

    def refresh(self) -> None:
        self.table.show_rows(
            _HEADERS, [_row(name, item) for name, item in self._values().items() if name not in _GAIT]
        )
        self._explain(self.table.current_key)

    def _explain(self, name: str | None) -> None:
        chosen = {name: self._values()[name]} if name and name in self._values() else {}
        self.cards.show_values(chosen, "Select a measure to see what it means.")


def _row(name: str, item: FeatureValue) -> Row:
    spec = spec_of(name)
    notes = (spec.unit, interval_text(item.interval, spec.unit), caveats(name, item))
    return Row(
        name,
        [
            Cell(spec.label, tip=spec.meaning),
            feature_cell(name, item),
            *(Cell(note, tone="muted") for note in notes),
        ],
    )
