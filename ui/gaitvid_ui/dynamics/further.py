"""The further measures: recurrence structure, chain codes, spectra and stride series."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QLayout

from gaitvid.frontend import FeatureValue, Image
from gaitvid.frontend.drawing import Curve
from gaitvid_ui.dynamics.cards import ValueCards
from gaitvid_ui.dynamics.curve_plot import colour_of, draw_curve
from gaitvid_ui.dynamics.phase_space import COMPUTING
from gaitvid_ui.dynamics.space_plot import SpacePlot, joined
from gaitvid_ui.recording.results import Results
from gaitvid_ui.widgets.basics import Choice, ElidedLabel, card, column, row, split
from gaitvid_ui.widgets.page import LazyView
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme, translucent
from gaitvid_ui.widgets.values import spec_of

if TYPE_CHECKING:
    from gaitvid.frontend.drawing import ComplexityResult, RecurrenceWindow

# Paul Tol's colour-blind-safe "muted" scheme, which has neither leg's colour.
_STATE_COLOURS = (
    "#44AA99",
    "#882255",
    "#DDCC77",
    "#332288",
    "#CC6677",
    "#117733",
    "#AA4499",
    "#999933",
    "#88CCEE",
)
_CHAIN_TOPIC = "path length"


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


class _Further(LazyView):
    """Plots of one subject, chosen from a list, beside its values."""

    def __init__(self, results: Results, what: str, plots: list[Plot]) -> None:
        super().__init__()
        self._results, self.plots = results, plots
        self.subject, self.cards = Choice(what, self.refresh), ValueCards()
        self._about = ElidedLabel(role="muted")
        results.changed.connect(self.invalidate)

    def _arrange(self, plots: QLayout) -> None:
        left = card(row(self.subject, (self._about, 1), spacing=12), (plots, 1), margin=10)
        self.setLayout(column(split((left, 7), (card(self.cards, margin=10), 3))))

    def subjects(self, found: "ComplexityResult") -> dict[str, str]:
        raise NotImplementedError

    def belongs(self, name: str, subject: str) -> bool:
        raise NotImplementedError

    def draw(self, found: "ComplexityResult", subject: str) -> bool:
        """Draw the subject, and say whether there was anything to draw."""
        raise NotImplementedError

    def refresh(self) -> None:
        found = self._results.analysis.complexity if self._results.analysis else None
        if found:
            self.subject.offer(self.subjects(found))
        subject = self.subject.value
        values: dict[str, FeatureValue] = {}
        if found and subject:
            values = {name: item for name, item in found.values.items() if self.belongs(name, subject)}
        reason = next((item.reason for item in values.values() if item.reason), None)
        reason = reason or (
            "This kind of recording does not give this measure." if self._results.complete else COMPUTING
        )
        self.cards.show_values(values, reason)
        self._about.setText("")
        if not (found and subject and self.draw(found, subject)):
            self.plots[0].explain("", reason)
            self._show_only(self.plots[:1])

    def _show_only(self, shown: list[Plot]) -> None:
        for plot in self.plots:
            plot.setVisible(plot in shown)


class RecurrenceTab(_Further):
    def __init__(self, results: Results) -> None:
        super().__init__(results, "Limbs", [Plot(), Plot(), Plot()])
        self.matrix, self.strip, self.sweep = self.plots
        self._arrange(row((self.matrix, 1), (column((self.strip, 2), (self.sweep, 3)), 1)))

    def subjects(self, found: "ComplexityResult") -> dict[str, str]:
        stems = [
            name.removesuffix("_recurrence_alphabet")
            for name in found.values
            if name.endswith("_recurrence_alphabet")
        ]
        return {stem: _words(stem) for stem in stems}

    def belongs(self, name: str, subject: str) -> bool:
        return name.startswith(f"{subject}_recurrence_")

    def draw(self, found: "ComplexityResult", subject: str) -> bool:
        window = found.recurrences.get(subject)
        if window is None or not len(window.structure.symbols):
            return False
        self._show_only(self.plots)
        self._about.setText(
            f"A typical one of {window.window_count} windows. Coloured: the two moments "
            "have nearly the same posture."
        )
        self._draw_matrix(window, colour_of(subject))
        self._draw_strip(window)
        eps = window.structure.eps
        if eps.curve and eps.value is not None:
            draw_curve(self.sweep, "Choice of the distance ε", eps.curve, colour_of(subject))
            self.sweep.rule(eps.value, theme.colours.text)
        return True

    def _draw_matrix(self, window: "RecurrenceWindow", colour: str) -> None:
        start_s, end_s = window.time_s[0], window.time_s[-1]
        self.matrix.reset("Recurrence plot", "Time (s)", "Time (s)")
        inks = np.array([QColor(shade).getRgb() for shade in (theme.colours.window, colour)], dtype=np.uint8)
        self.matrix.addItem(
            _image(
                inks[window.structure.matrix().astype(int)],
                QRectF(start_s, start_s, end_s - start_s, end_s - start_s),
            )
        )
        self.matrix.setRange(xRange=(start_s, end_s), yRange=(start_s, end_s), padding=0)

    def _draw_strip(self, window: "RecurrenceWindow") -> None:
        symbols, time_s = window.structure.symbols, window.time_s
        self.strip.reset("Symbols (grey: in transition; lines: heel strikes)", "Time (s)")
        colours = [
            _STATE_COLOURS[(symbol - 1) % len(_STATE_COLOURS)] if symbol else theme.colours.border
            for symbol in symbols
        ]
        inks = np.array([[QColor(shade).getRgb() for shade in colours]], dtype=np.uint8)
        self.strip.addItem(_image(inks, QRectF(time_s[0], 0, time_s[-1] - time_s[0], 1)))
        edges = np.flatnonzero(np.diff(symbols, prepend=-1, append=-1))
        for first, after in pairwise(edges):
            if symbols[first]:
                self.strip.note(time_s[first:after].mean(), 1.15, str(symbols[first]))
        for start_s in window.stride_starts_s:
            self.strip.rule(start_s, theme.colours.text)
        self.strip.keep_numbers("symbol", time_s, symbols)
        self.strip.hideAxis("left")
        self.strip.setRange(xRange=(time_s[0], time_s[-1]), yRange=(0, 1.3), padding=0.01)


def _image(pixels: Image, area: QRectF) -> pg.ImageItem:
    item = pg.ImageItem(pixels, levels=(0, 255))
    item.setRect(area)
    return item


class ChainTab(_Further):
    def __init__(self, results: Results) -> None:
        plane, space, lengths = Plot(), SpacePlot(), Plot()
        super().__init__(results, "Trajectory", [plane, space, lengths])
        self.plane, self.space, self.lengths = plane, space, lengths
        self._arrange(row((self.plane, 3), (self.space, 3), (self.lengths, 2)))

    def subjects(self, found: "ComplexityResult") -> dict[str, str]:
        names = [name for name in found.values if name.endswith("_chain_h")]
        return {name.removesuffix("_chain_h"): spec_of(name).label.partition(":")[0] for name in names}

    def belongs(self, name: str, subject: str) -> bool:
        return name.startswith(f"{subject}_chain_")

    def draw(self, found: "ComplexityResult", subject: str) -> bool:
        if (chain := found.chains.get(subject)) is None:
            return False
        colour, flat = colour_of(subject), len(chain.axis_labels) == 2
        self._about.setText(
            f"The trajectory on a grid with cells of {chain.cell:g}. Each move to a "
            "neighbouring node is one symbol."
        )
        if flat:
            x, y = joined(chain.paths).T
            self.plane.reset("Chain code", chain.axis_labels[0], chain.axis_labels[1])
            self.plane.line(x, y, translucent(colour, 0.6), "nodes", width=1)
        else:
            self.space.show_paths("Chain code", chain.paths, chain.axis_labels, colour)
        shown: list[Plot] = [self.plane if flat else self.space]
        for title, curve in found.curves.items():
            if title.startswith(f"{_words(subject)}: {_CHAIN_TOPIC}"):
                draw_curve(self.lengths, "Path length by cell size", curve, colour)
                shown.append(self.lengths)
        self._show_only(shown)
        return True


def _readable(topic: str, curve: Curve) -> Curve:
    """A spectrum spans many decades."""
    return (
        replace(curve, y=np.log10(curve.y), y_label=f"{curve.y_label} (log₁₀)")
        if topic == "spectrum"
        else curve
    )


class SeriesTab(_Further):
    """Every other curve of the result, by the signal that its title begins with."""

    def __init__(self, results: Results) -> None:
        super().__init__(results, "Signal", [Plot()])
        self._grid = QGridLayout()
        self._grid.addWidget(self.plots[0], 0, 0)
        self._arrange(self._grid)

    def subjects(self, found: "ComplexityResult") -> dict[str, str]:
        stems = [
            name.removesuffix("_spectral_entropy")
            for name in found.values
            if name.endswith("_spectral_entropy")
        ]
        stems += [
            title.partition(":")[0].lower().replace(" ", "_")
            for title in found.curves
            if _CHAIN_TOPIC not in title
        ]
        return {stem: _words(stem) for stem in stems}

    def belongs(self, name: str, subject: str) -> bool:
        return name.startswith(f"{subject}_") and "_chain_" not in name

    def draw(self, found: "ComplexityResult", subject: str) -> bool:
        start = f"{_words(subject)}: "
        curves = {
            title.removeprefix(start): curve
            for title, curve in found.curves.items()
            if title.startswith(start) and _CHAIN_TOPIC not in title
        }
        self.plots += [Plot() for _ in range(len(curves) - len(self.plots))]
        columns = math.ceil(math.sqrt(len(curves)))
        for place, (plot, (topic, curve)) in enumerate(zip(self.plots, curves.items(), strict=False)):
            self._grid.addWidget(plot, *divmod(place, columns))
            draw_curve(plot, topic[0].upper() + topic[1:], _readable(topic, curve), colour_of(subject))
        self._show_only(self.plots[: len(curves)])
        self._about.setText(
            "Shaded: the range that is fitted." if any(curve.fit_range for curve in curves.values()) else ""
        )
        return bool(curves)
