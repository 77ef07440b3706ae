"""Values with their unit, interval and meaning, or the reason that they are missing."""

from collections.abc import Mapping

from PySide6.QtWidgets import QScrollArea, QWidget

from gaitvid.frontend import FeatureValue
from gaitvid_ui.widgets.basics import STRETCH, column, label, panel, row, tooltip
from gaitvid_ui.widgets.values import caveats, feature_cell, interval_text, spec_of


class ValueCards(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.values: Mapping[str, FeatureValue] = {}
        self.setMinimumWidth(230)

    def show_values(self, values: Mapping[str, FeatureValue], instead: str = "") -> None:
        """`instead` is shown when there are no values."""
        self.values = values
        notes = {caveats(name, item) for name, item in values.items()}
        shared = notes.pop() if len(notes) == 1 and len(values) > 1 else ""
        parts = [_card(name, item, "" if shared else caveats(name, item)) for name, item in values.items()]
        if shared or not values:
            parts.insert(0, label(shared or instead, "muted", wrap=True))
        self.setWidget(panel(column(*parts, STRETCH, spacing=12)))


def _card(name: str, item: FeatureValue, note: str) -> QWidget:
    spec = spec_of(name)
    figure = (
        "not available"
        if item.value is None
        else f"{feature_cell(name, item).text} {spec.unit.removeprefix('1')}"
    )
    interval = f"95 %: {interval_text(item.interval, spec.unit)}" if item.interval else ""
    lines = [label(text, "small", wrap=True) for text in (note, spec.meaning) if text]
    result = panel(
        column(
            label(spec.label, "heading", wrap=True),
            row(
                label(figure, "muted" if item.value is None else "figure"), label(interval, "muted"), STRETCH
            ),
            *lines,
            spacing=1,
        )
    )
    result.setToolTip(tooltip(f"Needs: {spec.needs}" if spec.needs else ""))
    return result
