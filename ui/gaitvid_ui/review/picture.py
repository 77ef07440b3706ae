"""The video with the skeleton on top, with zoom. Without a video, the skeleton alone."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from gaitvid.frontend import Floats, Point
from gaitvid_ui.recording.document import Document
from gaitvid_ui.recording.frame_feed import FrameFeed
from gaitvid_ui.review.skeleton import Pose, box_around, paint_skeleton, paint_tag, pose_at

_BACKDROP = QColor("#11151A")
_MAX_ZOOM = 16.0
_PERSON_SHARE = 0.72
_FOLLOW_WINDOW_S = 0.5


class Picture(QWidget):
    """`following` keeps the person large and in the middle."""

    following_changed = Signal(bool)

    def __init__(self, document: Document, feed: FrameFeed, following: bool = False) -> None:
        super().__init__()
        self.document, self.feed = document, feed
        self.following = self._follows_by_default = following
        self.selected_point: Point | None = None
        self.zoom = 1.0
        self._scene = QRectF(0, 0, 1, 1)
        self._centre = QPointF()
        self.setMinimumSize(160, 90)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Video with skeleton")
        feed.shown.connect(self._frame_changed)
        document.changed.connect(self._frame_changed)
        document.opened.connect(self._measure_scene)
        self._measure_scene()

    def _measure_scene(self) -> None:
        tracking = self.document.tracking
        if tracking and tracking.frame_size:
            self._scene = QRectF(0, 0, *tracking.frame_size)
        elif tracking and tracking.people:
            box = box_around(np.concatenate([person.xy for person in tracking.people]))
            if box and box.height() > 0:
                margin = box.height() / 8
                self._scene = box.adjusted(-margin, -margin, margin, margin)
        self.zoom, self._centre, self.selected_point = 1.0, self._scene.center(), None
        self.follow(self._follows_by_default or not (self.document.inputs and self.document.inputs.video))

    def _frame_changed(self) -> None:
        self.update()

    def _fitting_scale(self) -> float:
        return min(self.width() / self._scene.width(), self.height() / self._scene.height())

    def to_screen(self) -> QTransform:
        """From the picture's pixels to the widget's. The picture never leaves more border than it must."""
        scale, scene = self._fitting_scale() * self.zoom, self._scene
        slack_x = max(scene.width() - self.width() / scale, 0) / 2
        slack_y = max(scene.height() - self.height() / scale, 0) / 2
        offset = self._centre - scene.center()
        x = scene.center().x() + min(max(offset.x(), -slack_x), slack_x)
        y = scene.center().y() + min(max(offset.y(), -slack_y), slack_y)
        return QTransform(scale, 0, 0, scale, self.width() / 2 - scale * x, self.height() / 2 - scale * y)

    def on_screen(self, xy: Floats) -> Floats:
        transform = self.to_screen()
        return xy * transform.m11() + (transform.dx(), transform.dy())

    def in_picture(self, position: QPointF) -> QPointF:
        return self.to_screen().inverted()[0].map(position)

    def follow(self, following: bool) -> None:
        self.following = following
        self.zoom, self._centre = 1.0, self._scene.center()
        self.following_changed.emit(following)
        self.update()

    def zoom_by(self, factor: float, position: QPointF | None = None) -> None:
        """Zoom, keeping in place what lies under `position`."""
        middle = QRectF(self.rect()).center()
        position = middle if position is None else position
        anchor = self.in_picture(position)
        self.zoom = float(np.clip(self.zoom * factor, 1, _MAX_ZOOM))
        self._look_at(anchor + (middle - position) / (self._fitting_scale() * self.zoom))

    def pan_by(self, shift: QPointF) -> None:
        self._look_at(self.in_picture(QRectF(self.rect()).center() - shift))

    def _look_at(self, centre: QPointF) -> None:
        self._centre, self.following = centre, False
        self.following_changed.emit(False)
        self.update()

    def _follow_person(self) -> None:
        """Frame the person over a short while, so that the view does not jump with each step."""
        if repaired := self.document.outcome.repaired:
            window_s = (self.feed.time_s - _FOLLOW_WINDOW_S, self.feed.time_s + _FOLLOW_WINDOW_S)
            box = box_around(
                repaired.landmarks.xy[slice(*np.searchsorted(repaired.landmarks.time_s, window_s))]
            )
            if box and box.height() > 0:
                scale = _PERSON_SHARE * self.height() / box.height()
                self.zoom = float(np.clip(scale / self._fitting_scale(), 1, _MAX_ZOOM))
                self._centre = box.center()

    def pose(self) -> Pose | None:
        return pose_at(self.document.outcome.repaired, self.feed.time_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120), event.position())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.following:
            self._follow_person()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), _BACKDROP)
            if self.feed.image is not None:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self.to_screen().mapRect(self._scene), self.feed.image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if pose := self.pose():
                paint_skeleton(painter, replace(pose, xy=self.on_screen(pose.xy)), self.selected_point)
            self.paint_marks(painter)

    def paint_marks(self, painter: QPainter) -> None:
        if self.document.simulated:
            paint_tag(painter, QPointF(8, self.height() - self.fontMetrics().height() - 14), "Simulated")
