"""The timeline under the video: scrub, select a range, and drag events."""

from dataclasses import replace
from typing import Literal

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from gaitvid.frontend import Event, event_name
from gaitvid_ui.recording.document import Document
from gaitvid_ui.review.timeline_drawing import LANE_HEIGHT, LANES, Scale, lane_at, paint_event, paint_lanes
from gaitvid_ui.widgets.basics import tooltip
from gaitvid_ui.widgets.theme import theme, translucent

_REACH_PX = 6
_DRAG_PX = 3
_SHORTEST_VIEW_S = 0.5
_HELP = "Drag on the ruler to scrub, and below it to select a range. The wheel zooms."


class Timeline(QWidget):
    event_moved = Signal(object, float)
    event_selected = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._playhead = document, document.playhead
        self._view_s = (0.0, 1.0)
        self._lanes: tuple[Scale, QPixmap] | None = None
        self._gesture: Literal["scrub", "select", "event"] | None = None
        self._pressed_x = self._pointer_x = 0.0
        self.selected_event: Event | None = None
        self.setFixedHeight(LANE_HEIGHT * len(LANES))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Timeline")
        for signal in (document.changed, document.edited, theme.changed):
            signal.connect(self._redraw)
        document.opened.connect(self.show_all)
        self._playhead.moved.connect(self._keep_in_view)
        self._playhead.selection_changed.connect(self.update)
        self.show_all()

    @property
    def scale(self) -> Scale:
        gutter = max(map(self.fontMetrics().horizontalAdvance, LANES.values())) + 14
        return Scale(*self._view_s, gutter, self.width() - 4)

    def show_all(self) -> None:
        self._show(self._playhead.times_s[0], float("inf"))

    def _show(self, start_s: float, length_s: float) -> None:
        first_s, last_s = float(self._playhead.times_s[0]), float(self._playhead.times_s[-1])
        length_s = max(min(length_s, last_s - first_s), _SHORTEST_VIEW_S)
        start_s = max(min(start_s, last_s - length_s), first_s)
        self._view_s = (start_s, start_s + length_s)
        self.update()

    def _redraw(self) -> None:
        self._lanes = None
        if self.selected_event not in self._events():
            self.select_event(None)
        self.update()

    def _keep_in_view(self, time_s: float) -> None:
        start_s, end_s = self._view_s
        if self._gesture is None and not start_s <= time_s <= end_s:
            self._show(time_s - (end_s - start_s) / 5, end_s - start_s)
        self.update()

    def _events(self) -> list[Event]:
        return self._document.walk.events if self._document.walk else []

    def select_event(self, event: Event | None) -> None:
        self.selected_event = event
        self.event_selected.emit()
        self.update()

    def event_at(self, position: QPointF) -> Event | None:
        scale, lane = self.scale, lane_at(position.y())
        if not scale.shows_events:
            return None
        gaps = {
            event: abs(scale.x(event.time_s) - position.x()) for event in self._events() if event.side == lane
        }
        return min(
            (event for event, gap in gaps.items() if gap <= _REACH_PX), key=gaps.__getitem__, default=None
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._playhead.pause()
        self._pressed_x = self._pointer_x = event.position().x()
        self.select_event(self.event_at(event.position()))
        if event.button() == Qt.MouseButton.LeftButton:
            on_ruler = lane_at(event.position().y()) == "ruler"
            self._gesture = "scrub" if on_ruler else "select"
            if self.selected_event and self._document.tracking:
                self._gesture = "event"
            if not on_ruler:
                self._playhead.clear_selection()
        chosen = self.selected_event
        self._playhead.seek(chosen.time_s if chosen else self.scale.time_s(self._pressed_x))

    def _dragged(self) -> bool:
        return abs(self._pointer_x - self._pressed_x) >= _DRAG_PX

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer_x = event.position().x()
        if self._gesture is None:
            movable = self._document.tracking and self.event_at(event.position())
            self.setCursor(Qt.CursorShape.SizeHorCursor if movable else Qt.CursorShape.ArrowCursor)
        elif self._gesture == "scrub" or self._dragged():
            self._playhead.seek(self.scale.time_s(self._pointer_x))
            if self._gesture == "select":
                self._playhead.select(self.scale.time_s(self._pressed_x), self._playhead.time_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture == "event" and self.selected_event and self._dragged():
            self.event_moved.emit(self.selected_event, self._playhead.time_s)
        self._keep_in_view(self._playhead.time_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        start_s, end_s = self._view_s
        factor, anchor_s = 0.8 ** (event.angleDelta().y() / 120), self.scale.time_s(event.position().x())
        factor = max(factor, _SHORTEST_VIEW_S / (end_s - start_s))
        sideways_s = -event.angleDelta().x() / 1200 * (end_s - start_s)
        self._show(anchor_s - (anchor_s - start_s) * factor + sideways_s, (end_s - start_s) * factor)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(self._describe(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def _describe(self, position: QPointF) -> str:
        if found := self.event_at(position):
            return f"{event_name(found).capitalize()} at {found.time_s:.2f} s"
        scale, analysis = self.scale, self._document.analysis
        reasons = [
            doubt.reason
            for doubt in (analysis.quality.doubts if analysis and lane_at(position.y()) == "doubts" else ())
            if scale.x(doubt.start_s) - _DRAG_PX <= position.x() <= scale.x(doubt.end_s) + _DRAG_PX
        ]
        return "\n".join(dict.fromkeys(reasons)) or _HELP

    def _drawn_lanes(self) -> QPixmap:
        if self._lanes is None or self._lanes[0] != self.scale:
            drawing = QPixmap(self.size() * self.devicePixelRatioF())
            drawing.setDevicePixelRatio(self.devicePixelRatioF())
            drawing.fill(QColor(theme.colours.surface))
            with QPainter(drawing) as painter:
                painter.setFont(self.font())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_lanes(painter, self.scale, self._document)
            self._lanes = self.scale, drawing
        return self._lanes[1]

    def paintEvent(self, event: QPaintEvent) -> None:
        scale, selection, colours = self.scale, self._playhead.selection, theme.colours
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawn_lanes())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(self.rect().adjusted(int(scale.left) - 4, 0, 0, 0))
            if selection:
                painter.setPen(QColor(colours.accent))
                painter.setBrush(translucent(colours.accent, 0.22))
                painter.drawRect(scale.across_lanes(selection.start_s, selection.end_s))
            if chosen := self.selected_event:
                moving = self._gesture == "event" and self._dragged()
                paint_event(
                    painter, scale, replace(chosen, time_s=self._playhead.time_s) if moving else chosen, True
                )
            x = scale.x(self._playhead.time_s)
            painter.setPen(QPen(QColor(colours.text), 1.5))
            painter.setBrush(QColor(colours.text))
            painter.drawLine(QPointF(x, 4), QPointF(x, self.height()))
            painter.drawEllipse(QPointF(x, 5), 3, 3)
