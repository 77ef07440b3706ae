"""One stride of each visit, playing in step by the gait cycle."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QHideEvent, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QWidget

from gaitvid.frontend import Image, Side, Stride
from gaitvid.frontend.drawing import typical_strides
from gaitvid_ui.change import tasks
from gaitvid_ui.review.skeleton import paint_tag
from gaitvid_ui.widgets.basics import Choice, ElidedLabel, action, column, label, row, tool
from gaitvid_ui.widgets.icons import icon
from gaitvid_ui.widgets.theme import theme
from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.worker import Failure

if TYPE_CHECKING:
    from gaitvid.frontend.reports import Walked

_CYCLE_S = {1.2: "1×", 2.4: "0.5×", 4.8: "0.25×"}


class Film(QWidget):
    """Everyone walks to the right here, so that the two postures can be compared at a glance."""

    def __init__(self, lane: Lane) -> None:
        super().__init__()
        self._lane = lane
        self._job: Job | None = None
        self.stills: list[QImage] = []
        self.percent, self._message, self._mirrored = 0, "", False
        self.setMinimumSize(110, 150)

    def load(self, walked: "Walked", stride: Stride | None) -> None:
        if self._job:
            self._job.cancel()
        self.stills, self._message = (
            [],
            "Cutting out the stride…" if stride else "No stride with body points.",
        )
        if stride and walked.analysis.walk:
            self._mirrored = walked.analysis.walk.pass_of(stride).facing < 0
            self._job = self._lane.submit(Job(tasks.film, (walked, stride), self._take, self._failed))
        self.update()

    @property
    def still(self) -> QImage | None:
        return self.stills[round(self.percent / 100 * (len(self.stills) - 1))] if self.stills else None

    def _take(self, stills: list[Image]) -> None:
        self.stills = [_as_image(still[:, ::-1].copy() if self._mirrored else still) for still in stills]
        self.update()

    def _failed(self, failure: Failure) -> None:
        self._message = failure.message
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if (still := self.still) is None:
                painter.setPen(QColor(theme.colours.muted))
                painter.drawText(
                    self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._message
                )
                return
            area = QRectF(
                QPointF(), QSizeF(still.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
            )
            area.moveCenter(QRectF(self.rect()).center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(area, still)
            if self._mirrored:
                paint_tag(painter, area.topLeft() + QPointF(4, 4), "Mirrored")


def _as_image(pixels: Image) -> QImage:
    height, width = pixels.shape[:2]
    view = QImage(pixels.data, width, height, pixels.strides[0], QImage.Format.Format_RGB888)
    return view.convertToFormat(QImage.Format.Format_RGB32)


class Films(QWidget):
    moved = Signal(int)

    def __init__(self, lane: Lane) -> None:
        super().__init__()
        self._walks: tuple[Walked, ...] = ()
        self.films, self._titles = (
            (Film(lane), Film(lane)),
            (ElidedLabel(role="heading"), ElidedLabel(role="heading")),
        )
        self.strides = [Choice("Stride", self._loader(place)) for place in range(2)]
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(100)
        self.slider.setAccessibleName("Percent of the gait cycle")
        self.slider.valueChanged.connect(self._show)
        self._where = label("0 %", "muted")
        self._where.setFixedWidth(self.fontMetrics().horizontalAdvance("100 % "))
        self.play = action(self, "Play or pause", self._toggle, "Space", "play")
        self._pace = Choice("Playing speed", lambda: None, _CYCLE_S)
        self._pace.choose(2.4)
        self._timer, self._ticked_at, self._percent = QTimer(self, interval=25), 0.0, 0.0
        self._timer.timeout.connect(self._advance)
        sides = [
            (column(title, (film, 1), choice, spacing=4), 1)
            for title, film, choice in zip(self._titles, self.films, self.strides, strict=True)
        ]
        controls = row(
            tool(self.play, text=False, quiet=True), (self.slider, 1), self._where, self._pace, spacing=4
        )
        self.setLayout(column((row(*sides), 1), controls, spacing=6))

    def show_walks(self, walks: "tuple[Walked, ...]", side: Side) -> None:
        self._walks = walks
        for place, (walked, title, choice) in enumerate(zip(walks, self._titles, self.strides, strict=True)):
            title.setText(walked.title[:1].upper() + walked.title[1:])
            strides = typical_strides(walked.analysis.walk, side) if walked.analysis.walk else []
            in_order = sorted(strides, key=lambda stride: (stride.pass_number, stride.start_s))
            choice.offer({})
            choice.offer(
                {stride: _stride_text(number, stride) for number, stride in enumerate(in_order, 1)},
                next(iter(strides), None),
            )
            choice.setVisible(bool(strides))
            self._loader(place)()

    def _loader(self, place: int) -> Callable[[], None]:
        return lambda: self.films[place].load(self._walks[place], self.strides[place].value)

    def _show(self, percent: int) -> None:
        self._where.setText(f"{percent} %")
        for film in self.films:
            film.percent = percent
            film.update()
        self.moved.emit(percent)

    def _toggle(self) -> None:
        self._ticked_at, self._percent = time.perf_counter(), self.slider.value()
        (self._timer.stop if self._timer.isActive() else self._timer.start)()
        self.play.setIcon(icon("pause" if self._timer.isActive() else "play"))

    def _advance(self) -> None:
        now = time.perf_counter()
        self._percent = (self._percent + 100 * (now - self._ticked_at) / self._pace.value) % 100
        self._ticked_at = now
        self.slider.setValue(round(self._percent))

    def hideEvent(self, event: QHideEvent) -> None:
        if self._timer.isActive():
            self._toggle()


def _stride_text(number: int, stride: Stride) -> str:
    return f"Stride {number}: {stride.stride_time_s:.2f} s" + ", far leg" * (stride.leg == "far")
