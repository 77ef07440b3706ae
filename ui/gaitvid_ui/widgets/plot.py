"""A themed plot that can be copied and saved, as a picture or as its numbers."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QGuiApplication
from PySide6.QtWidgets import QGraphicsItem, QMenu, QSizePolicy

from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.printing import PICTURE_KINDS, picture_of, save_picture
from gaitvid_ui.widgets.saving import TABLE_KINDS, save_table, shows_simulated
from gaitvid_ui.widgets.theme import theme, translucent

pg.setConfigOptions(antialias=True, imageAxisOrder="row-major")
Colour = str | QColor


class _Axis(pg.AxisItem):
    def updateAutoSIPrefix(self) -> None:
        """pyqtgraph would label 0.8 s as 800, even when told not to."""


class Plot(pg.PlotWidget):
    """`reset` starts a drawing. Titles, labels and names are plain text."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in ("bottom", "left")})
        self.title = ""
        self._labels = ("x", "y")
        self._series: list[tuple[str, ArrayLike, ArrayLike]] = []
        self._message = pg.TextItem(anchor=(0.5, 0.5))
        self._message.setParentItem(self.plotItem.vb)
        self.plotItem.vb.sigResized.connect(self._place_message)
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.layout.setContentsMargins(4, 4, 12, 4)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(140, 80)

    def reset(self, title: str, x_label: str = "", y_label: str = "", axes: bool = True) -> None:
        colours, item = theme.colours, self.plotItem
        self.title, self._labels, self._series = title, (x_label or "x", y_label or "y"), []
        item.clear()
        self._message.setText("")
        self.setBackground(colours.surface)
        self.setAccessibleName(title)
        self.set_title(title)
        for side, text in (("bottom", x_label), ("left", y_label)):
            axis = item.getAxis(side)
            axis.setLabel(html.escape(text) or None)
            axis.setPen(colours.border)
            axis.setTextPen(colours.muted)
            axis.setTicks(None)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1, tickLength=4, hideOverlappingLabels=False)
            item.showAxis(side, axes)
        item.enableAutoRange()

    def name_for_saving(self, title: str, x_label: str, y_label: str) -> None:
        """For a plot whose title and labels stand outside it."""
        self.title, self._labels = title, (x_label, y_label)

    @property
    def caption(self) -> str:
        """What a saved picture must say below the plot, since it stands alone."""
        hidden_title = "" if self.plotItem.titleLabel.isVisible() else self.title
        return ". ".join(filter(None, (hidden_title, "Simulated data" * shows_simulated(self))))

    def set_title(self, title: str) -> None:
        self.plotItem.setTitle(
            f"<b>{html.escape(title)}</b>" if title else None,
            color=theme.colours.text,
            size=f"{self.font().pointSizeF()}pt",
        )
        # A long title would otherwise push the plot out of its widget.
        self.plotItem.titleLabel.setMinimumWidth(1)

    def explain(self, title: str, reason: str) -> None:
        """Say why there is nothing to draw."""
        self.reset(title, axes=False)
        self._message.setHtml(
            f'<div align="center" style="color: {theme.colours.muted}">{html.escape(reason)}</div>'
        )
        self._place_message()

    def _place_message(self) -> None:
        box = self.plotItem.vb
        self._message.setTextWidth(max(box.width() - 24, 40))
        self._message.setPos(box.width() / 2, box.height() / 2)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: Colour,
        name: str = "",
        width: float = 2,
        dashed: bool = False,
    ) -> pg.PlotCurveItem:
        """NaN breaks the line. Only named series are saved as numbers."""
        width *= self.devicePixelRatioF()  # These pens count the screen's own pixels.
        pen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        curve = pg.PlotCurveItem(np.asarray(x, float), np.asarray(y, float), pen=pen, connect="finite")
        # Qt is slow at long wide paths, and a moving cursor must not redraw them.
        curve.setSegmentedLineMode("off" if dashed else "on")
        curve.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        return self._add(curve, name, x, y)

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: Colour, name: str = "", size: float = 6, **options: Any
    ) -> pg.ScatterPlotItem:
        options = {"pen": None, "brush": pg.mkBrush(colour), **options}
        return self._add(pg.ScatterPlotItem(np.asarray(x), np.asarray(y), size=size, **options), name, x, y)

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: Colour, name: str = "") -> None:
        edges = [pg.PlotCurveItem(np.asarray(x), np.asarray(edge), connect="finite") for edge in (low, high)]
        self.addItem(pg.FillBetweenItem(*edges, brush=pg.mkBrush(colour)))
        if name:
            self._series += [(f"{name}, lower edge", x, low), (f"{name}, upper edge", x, high)]

    def shade(self, start: float, end: float, colour: str, opacity: float = 0.15) -> None:
        """Tint a range of the horizontal axis."""
        brush, pen = translucent(colour, opacity), pg.mkPen(None)
        self.addItem(
            pg.LinearRegionItem((start, end), brush=brush, pen=pen, movable=False), ignoreBounds=True
        )

    def rule(self, x: float, colour: Colour) -> pg.InfiniteLine:
        rule = pg.InfiniteLine(x, pen=pg.mkPen(colour, width=1))
        self.addItem(rule, ignoreBounds=True)
        return rule

    def note(self, x: float, y: float, text: str, anchor: tuple[float, float] = (0.5, 0.5)) -> pg.TextItem:
        note = pg.TextItem(text, color=theme.colours.muted, anchor=anchor)
        note.setPos(x, y)
        self.addItem(note, ignoreBounds=True)
        return note

    def name_ticks(self, names: Sequence[str], side: str = "bottom") -> None:
        self.plotItem.getAxis(side).setTicks([list(enumerate(names))])

    def on_click(self, react: Callable[[float, float], object]) -> None:
        """Call `react` with the data coordinates of each left click."""

        def clicked(event: Any) -> None:
            if event.button() == Qt.MouseButton.LeftButton:
                place = self.plotItem.vb.mapSceneToView(event.scenePos())
                react(place.x(), place.y())

        self.scene().sigMouseClicked.connect(clicked)

    def _add(self, item: Any, name: str, x: ArrayLike, y: ArrayLike) -> Any:
        self.addItem(item)
        if name:
            self.keep_numbers(name, x, y)
        return item

    def keep_numbers(self, name: str, x: ArrayLike, y: ArrayLike) -> None:
        self._series.append((name, x, y))

    def numbers(self) -> dict[str, list[Any]]:
        """The named series as the columns of a table; empty when there are none."""
        rows = [
            (name, float(x), float(y))
            for name, xs, ys in self._series
            for x, y in zip(np.asarray(xs), np.asarray(ys), strict=True)
        ]
        return dict(zip(("series", *self._labels), map(list, zip(*rows, strict=True)), strict=False))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Save plot…", self.save)
        menu.addAction(
            "Copy plot", lambda: QGuiApplication.clipboard().setImage(picture_of(self, self.caption))
        )
        menu.popup(event.globalPos())

    def save(self) -> None:
        numbers = self.numbers()
        kinds = PICTURE_KINDS | (TABLE_KINDS if numbers else {})
        if path := dialogs.choose_target(self, "Save plot", self.title or self._labels[1], kinds):
            with dialogs.explained(self):
                if path.suffix.lower() in TABLE_KINDS:
                    save_table(numbers, path, shows_simulated(self))
                else:
                    save_picture(self, self.caption, path)
