"""One feature by group: a box for each, a point for each person, and brackets over the pairs that differ."""

from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Signal

from gaitvid_ui.widgets.basics import tooltip
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme, translucent
from gaitvid_ui.widgets.values import number_text, spec_of

if TYPE_CHECKING:
    from gaitvid.cohort import Comparison, FeatureComparison, GroupValues

_HALF_BOX = 0.28
_LONGEST_NAME = 14
_BRACKET_SHARE = 0.1


class BoxPlot(Plot):
    """`person_clicked` gives an index into the comparison's `people`."""

    person_clicked = Signal(int)

    def show_feature(self, comparison: "Comparison", item: "FeatureComparison") -> None:
        spec = spec_of(item.name)
        self.reset(item.title, comparison.by, spec.unit)
        self.name_for_saving(item.title, "group number", item.name)
        for place, group in enumerate(item.groups):
            if len(group.values):
                self._draw_group(place, group, comparison.people)
        self.name_ticks([f"{_short(group.name)} (n = {len(group.values)})" for group in item.groups])
        values = np.concatenate([group.values for group in item.groups])
        top = self._draw_brackets(item, values.max(), float(np.ptp(values)) or 1.0)
        self.setRange(xRange=(-0.5, len(item.groups) - 0.5), yRange=(values.min(), top), padding=0.05)

    def _draw_group(self, place: int, group: "GroupValues", people: tuple[str, ...]) -> None:
        colours = theme.colours
        lower, median, upper = group.quartiles or (np.nan,) * 3
        left, right = place - _HALF_BOX, place + _HALF_BOX
        self.band([left, right], [lower] * 2, [upper] * 2, translucent(colours.accent, 0.12))
        self.line(
            [left, right, right, left, left], [lower, lower, upper, upper, lower], colours.muted, width=1
        )
        self.line([left, right], [median] * 2, colours.text, width=2.5)
        # The golden ratio spreads neighbours in value evenly across the box, the same way each time.
        spread = (np.argsort(np.argsort(group.values)) * 0.618 + 0.5) % 1 - 0.5

        def describe(x: float, y: float, data: int) -> str:
            return tooltip(f"{people[data]}: {number_text(y)}")

        points = self.dots(
            place + spread * 1.4 * _HALF_BOX, group.values, translucent(colours.accent, 0.8), size=9,
            pen=colours.surface, data=group.members, hoverable=True, hoverSize=13, tip=describe,
        )  # fmt: skip
        points.sigClicked.connect(self._clicked)
        self.keep_numbers(group.name, np.full(len(group.values), place + 1), group.values)

    def _draw_brackets(self, item: "FeatureComparison", top: float, extent: float) -> float:
        from gaitvid.cohort import differing_pairs, p_text

        places, step = {group.name: place for place, group in enumerate(item.groups)}, _BRACKET_SHARE * extent
        pairs = sorted(differing_pairs(item), key=lambda pair: abs(places[pair[0]] - places[pair[1]]))
        for lower, higher, p in pairs:
            top += step
            start, end = places[lower], places[higher]
            self.line(
                [start, start, end, end],
                [top - step / 4, top, top, top - step / 4],
                theme.colours.muted,
                width=1,
            )
            self.note((start + end) / 2, top, f"p {p_text(p)}", anchor=(0.5, 0.85))
        return top + step * 0.7 * bool(pairs)

    def _clicked(self, _: Any, points: Any, event: Any) -> None:
        self.person_clicked.emit(int(points[0].data()))


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
