"""The picture as a place to correct: drag a point, click a person, mark a distance."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QApplication

from gaitvid.frontend import JOINTS, SIDES, Point
from gaitvid_ui.recording.document import Document
from gaitvid_ui.recording.frame_feed import FrameFeed
from gaitvid_ui.recording.playhead import nearest_index
from gaitvid_ui.review.picture import Picture
from gaitvid_ui.review.skeleton import (
    LIMB_POINTS,
    Pose,
    box_around,
    frame_of,
    paint_angles,
    paint_tag,
    point_name,
)

Mode = Literal["points", "person", "distance", "place"]
_REACH_PX = 12
_HINTS = {
    "person": "Click the person to follow. Esc cancels.",
    "distance": "Click two points on the floor, along the walking line. Esc cancels.",
}


class Canvas(Picture):
    """Positions in the signals are pixels of the picture."""

    point_moved = Signal(object, float, QPointF)
    person_clicked = Signal(float, QPointF)
    distance_marked = Signal(QPointF, QPointF)
    mode_changed = Signal()

    def __init__(self, document: Document, feed: FrameFeed) -> None:
        super().__init__(document, feed)
        self.mode: Mode = "points"
        self.shows_angles = True
        self._pressed_at: QPointF | None = None
        self._pointer = QPointF()
        self._held: Point | None = None
        self._dragged: tuple[Point, float, QPointF] | None = None
        self._first_mark: QPointF | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        document.changed.connect(self._settle)
        document.opened.connect(self.set_mode)

    def set_mode(self, mode: Mode = "points") -> None:
        self.mode, self._first_mark = mode, None
        if mode in ("person", "distance"):
            self.follow(False)
        self.setCursor(Qt.CursorShape.ArrowCursor if mode == "points" else Qt.CursorShape.CrossCursor)
        self.mode_changed.emit()
        self.update()

    def _settle(self) -> None:
        """A dropped point is drawn where it was dropped until the new result has it there."""
        if self._held is None and not self.document.updating:
            self._dragged = None

    def pose(self) -> Pose | None:
        pose = super().pose()
        if pose is None or self._dragged is None or self._dragged[1] != self.feed.time_s:
            return pose
        xy = pose.xy.copy()
        xy[self._dragged[0]] = self._dragged[2].toTuple()
        return replace(pose, xy=xy)

    def point_at(self, position: QPointF) -> Point | None:
        """The nearest point within reach; where points overlap, the selected one."""
        if (pose := self.pose()) is None:
            return None
        distances = np.hypot(*(self.on_screen(pose.xy) - position.toTuple()).T)
        near = [point for point in LIMB_POINTS if distances[point] <= _REACH_PX]
        return min(
            near, key=lambda index: distances[index] - 3 * (index == self.selected_point), default=None
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        left = event.button() == Qt.MouseButton.LeftButton
        if self.mode != "points":
            if left:
                self._click(self.in_picture(event.position()))
            return
        self.selected_point = self.point_at(event.position())
        if left:
            self._pressed_at, self._held = event.position(), self.selected_point
        if self.selected_point is not None:
            self.document.playhead.pause()
            self.document.playhead.seek(self.feed.time_s)
        self.update()

    def _click(self, place: QPointF) -> None:
        mode, first = self.mode, self._first_mark
        if mode == "distance" and first is None:
            self._first_mark = place
            return
        self.set_mode()
        if mode == "distance":
            self.distance_marked.emit(first, place)
        elif mode == "person":
            self.person_clicked.emit(self.feed.time_s, place)
        else:
            self.point_moved.emit(self.selected_point, self.feed.time_s, place)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        before, self._pointer = self._pointer, event.position()
        if self._pressed_at is None:
            if self.mode == "points":
                over = self.point_at(self._pointer) is not None
                self.setCursor(Qt.CursorShape.OpenHandCursor if over else Qt.CursorShape.ArrowCursor)
        elif self._held is None:
            self.pan_by(self._pointer - before)
        elif self._dragged or _is_drag(self._pointer - self._pressed_at):
            self._dragged = self._held, self.feed.time_s, self.in_picture(self._pointer)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, pressed_at, self._held, self._pressed_at = self._held, self._pressed_at, None, None
        if held is not None and pressed_at is not None and _is_drag(event.position() - pressed_at):
            self.point_moved.emit(held, self.feed.time_s, self.in_picture(event.position()))
        self._settle()
        self.update()

    def paint_marks(self, painter: QPainter) -> None:
        super().paint_marks(painter)
        if self.shows_angles and self._held is None and (pose := self.pose()):
            paint_angles(painter, self.on_screen(pose.xy), self.angles())
        self._paint_distance(painter)
        if self.mode == "person":
            self._paint_people(painter)
        if hint := self._hint():
            paint_tag(painter, QPointF(8, 8), hint)

    def show_angles(self, shown: bool) -> None:
        self.shows_angles = shown
        self.update()

    def angles(self) -> dict[str, float]:
        """The leg angles of the frame on show, as the curves have them. There are none outside a pass."""
        time_s, walk = self.feed.time_s, self.document.walk
        found = {
            name: float(pass_.angles[name][nearest_index(pass_.time_s, time_s)])
            for pass_ in (walk.passes if walk else ())
            if pass_.time_s[0] <= time_s <= pass_.time_s[-1]
            for name in (f"{side}_{joint}" for side in SIDES for joint in JOINTS)
            if name in pass_.angles
        }
        return {name: degrees for name, degrees in found.items() if np.isfinite(degrees)}

    def _hint(self) -> str | None:
        if self.mode == "place" and self.selected_point is not None:
            return f"Click where the {point_name(self.selected_point)} is. Esc cancels."
        if self.mode != "points":
            return _HINTS.get(self.mode)
        point = (
            self._held or (self.point_at(self._pointer) if self.underMouse() else None) or self.selected_point
        )
        return None if point is None else f"{point_name(point).capitalize()}: drag to move it"

    def _paint_people(self, painter: QPainter) -> None:
        tracking, repaired = self.document.tracking, self.document.outcome.repaired
        for number, person in enumerate(tracking.people if tracking else (), start=1):
            index = frame_of(person, self.feed.time_s)
            if index is not None and (box := box_around(self.on_screen(person.xy[index]))):
                box.adjust(-12, -12, 12, 8)
                _outline(painter, partial(painter.drawRoundedRect, box, 6, 6))
                followed = ", followed" if repaired and repaired.person == number else ""
                corner = QPointF(box.left(), min(box.bottom() + 4, self.height() - 26))
                paint_tag(painter, corner, f"Person {number}{followed}")

    def _paint_distance(self, painter: QPainter) -> None:
        known, to_screen = self.document.edits.known_distance, self.to_screen()
        if self._first_mark is not None:
            start, end = to_screen.map(self._first_mark), self._pointer
        elif known is not None:
            start, end = to_screen.map(QPointF(*known.start)), to_screen.map(QPointF(*known.end))
            paint_tag(painter, (start + end) / 2 + QPointF(-20, 6), f"{known.metres:g} m")
        else:
            return
        _outline(painter, lambda: painter.drawLine(start, end))


def _is_drag(shift: QPointF) -> bool:
    return shift.manhattanLength() >= min(QApplication.startDragDistance(), 4)


def _outline(painter: QPainter, draw: Callable[[], object]) -> None:
    """White on black, which shows on any picture."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, width in (("black", 4), ("white", 2)):
        painter.setPen(QPen(QColor(colour), width))
        draw()
