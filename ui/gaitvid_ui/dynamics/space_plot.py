"""A path in three dimensions that the mouse turns. It is projected here, so it needs no OpenGL."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QTextOption

from gaitvid.frontend import Floats
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.theme import theme, translucent
from gaitvid_ui.widgets.values import number_text

_FIRST_VIEW_DEG = (-35.0, 22.0)
_DEGREES_PER_PIXEL = 0.5
_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
_EDGES = [(a, b) for a in _CORNERS for b in _CORNERS if np.abs(a - b).sum() == 2 and a.sum() < b.sum()]
_BREAK = np.full((1, 3), np.nan)


def joined(paths: Sequence[Floats]) -> Floats:
    """The paths in one array, with a row of NaN after each."""
    return np.concatenate([np.vstack([path, _BREAK[:, : path.shape[1]]]) for path in paths])


class SpacePlot(Plot):
    def __init__(self) -> None:
        super().__init__()
        self.azimuth_deg, self.elevation_deg = _FIRST_VIEW_DEG
        self._points: Floats | None = None
        self._marked: Floats = np.empty((0, 3))
        self._pointer = QPointF()
        self.plotItem.setAspectLocked(True)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def show_paths(
        self, title: str, paths: Sequence[Floats], axis_labels: Sequence[str], colour: str
    ) -> None:
        self.reset(title, axes=False)
        self._points, self._axis_labels = joined(paths), axis_labels
        low, high = np.nanmin(self._points, axis=0), np.nanmax(self._points, axis=0)
        self._middle, self._half = (low + high) / 2, np.where(high > low, high - low, 1) / 2
        self._box = self.line([], [], theme.colours.border, width=1)
        self._axes = self.line([], [], theme.colours.muted, width=1)
        self._path = self.line([], [], translucent(colour, 0.9 if len(self._points) < 600 else 0.6), width=1)
        self._tail = self.line([], [], theme.colours.text, width=2)
        self._dot = self.dots([], [], colour, size=12, pen=theme.colours.text)
        self._names = [
            self._axis_name(name, start, end) for name, start, end in zip(axis_labels, low, high, strict=True)
        ]
        self._names[2].setAngle(90)
        self.setRange(xRange=(-1.85, 1.7), yRange=(-1.85, 1.55), padding=0)
        self._marked = np.empty((0, 3))
        self._turn(0, 0)

    def _axis_name(self, name: str, start: float, end: float) -> pg.TextItem:
        note = self.note(0, 0, f"{name}\n{number_text(start)} to {number_text(end)}")
        note.textItem.document().setDefaultTextOption(QTextOption(Qt.AlignmentFlag.AlignHCenter))
        note.setTextWidth(note.textItem.document().idealWidth() + 4)
        return note

    def explain(self, title: str, reason: str) -> None:
        self._points = None
        super().explain(title, reason)

    def mark(self, recent: Floats) -> None:
        """Put the dot on the last of these points, with the others as its tail."""
        if self._points is not None:
            self._marked = recent
            flat = self._project((recent - self._middle) / self._half)
            self._tail.setData(*flat.T)
            self._dot.setData(*flat[-1:].T)

    @property
    def dot(self) -> tuple[float, float] | None:
        """Where the dot is drawn."""
        if self._points is None or not len(self._marked):
            return None
        x, y = self._dot.getData()
        return float(x[0]), float(y[0])

    def numbers(self) -> dict[str, list[float]]:
        return (
            {} if self._points is None else dict(zip(self._axis_labels, self._points.T.tolist(), strict=True))
        )

    def _project(self, points: Floats) -> Floats:
        turn, tilt = np.radians([self.azimuth_deg, self.elevation_deg])
        right = np.array([np.cos(turn), np.sin(turn), 0])
        up = np.array([-np.sin(turn) * np.sin(tilt), np.cos(turn) * np.sin(tilt), np.cos(tilt)])
        return points @ np.column_stack([right, up])

    def _turn(self, sideways_deg: float, upwards_deg: float) -> None:
        if self._points is None:
            return
        self.azimuth_deg += sideways_deg
        self.elevation_deg = float(np.clip(self.elevation_deg + upwards_deg, -89, 89))
        self._path.setData(*self._project((self._points - self._middle) / self._half).T, connect="finite")
        self._box.setData(*self._project(np.concatenate(_EDGES).reshape(-1, 3)).T, connect="pairs")
        edges = [self._outer_edge(axis) for axis in range(3)]
        self._axes.setData(*np.concatenate(edges).T, connect="pairs")
        for name, edge in zip(self._names, edges, strict=True):
            middle = edge.mean(axis=0)
            name.setAnchor((0.5, 1) if name.angle else (0.5 - np.clip(middle[0], -0.45, 0.45), 0))
            name.setPos(*middle)
        self.mark(self._marked)

    def _outer_edge(self, axis: int) -> Floats:
        """The edge along an axis that carries its name: the lowest, or for the upright axis the leftmost."""
        edges = [self._project(np.array(edge)) for edge in _EDGES if edge[0][axis] != edge[1][axis]]
        return min(edges, key=lambda edge: edge[:, 0 if axis == 2 else 1].mean())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            shift, self._pointer = event.position() - self._pointer, event.position()
            self._turn(-shift.x() * _DEGREES_PER_PIXEL, shift.y() * _DEGREES_PER_PIXEL)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """The scene has seen no press, so it must see no release."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.azimuth_deg, self.elevation_deg = _FIRST_VIEW_DEG
        self._pointer = event.position()
        self._turn(0, 0)
