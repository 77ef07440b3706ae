"""A plot as a picture for print."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter, QPdfWriter, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView

from gaitvid.frontend import atomic_path
from gaitvid_ui.widgets.theme import theme

PICTURE_KINDS = {".png": "Picture", ".svg": "Vector drawing", ".pdf": "PDF"}
_PRINT_SCALE = 3
_SCREEN_DPI = 96
_NOTE_HEIGHT = 20


def picture_of(view: QGraphicsView, caption: str) -> QImage:
    """The view at print resolution."""
    size = _size(view, caption)
    image = QImage(size * _PRINT_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PRINT_SCALE)
    _draw(view, caption, image)
    return image


def save_picture(view: QGraphicsView, caption: str, path: Path) -> None:
    writers: dict[str, Callable[[QGraphicsView, str, QBuffer], object]] = {
        ".svg": _write_svg,
        ".pdf": _write_pdf,
    }
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writers.get(path.suffix.lower(), _write_png)(view, caption, buffer)
    with atomic_path(path) as partial:
        partial.write_bytes(buffer.data().data())


def _write_png(view: QGraphicsView, caption: str, buffer: QBuffer) -> None:
    picture_of(view, caption).save(buffer, "PNG")  # type: ignore[call-overload]


def _write_svg(view: QGraphicsView, caption: str, buffer: QBuffer) -> None:
    drawing = QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(_SCREEN_DPI)
    drawing.setSize(_size(view, caption))
    drawing.setViewBox(QRectF(0, 0, _size(view, caption).width(), _size(view, caption).height()))
    _draw(view, caption, drawing)


def _write_pdf(view: QGraphicsView, caption: str, buffer: QBuffer) -> None:
    document = QPdfWriter(buffer)
    document.setResolution(_SCREEN_DPI)
    inches = QSizeF(_size(view, caption)) / _SCREEN_DPI
    document.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    document.setPageMargins(QMarginsF())
    _draw(view, caption, document)


def _size(view: QGraphicsView, caption: str) -> QSize:
    return view.viewport().size() + QSize(0, _NOTE_HEIGHT if caption else 0)


@contextmanager
def _ready_to_print(view: QGraphicsView, pen_scale: float) -> Iterator[None]:
    """Curves are cached and measured in screen pixels, so they would come out coarse and thin."""
    curves = [
        (item, item.opts["pen"], item.cacheMode())
        for item in view.items()
        if isinstance(item, pg.PlotCurveItem)
    ]
    for item, pen, _ in curves:
        item.setCacheMode(item.CacheMode.NoCache)
        wider = QPen(pen)
        wider.setWidthF(pen.widthF() * pen_scale)
        item.setPen(wider)
    try:
        yield
    finally:
        for item, pen, mode in curves:
            item.setPen(pen)
            item.setCacheMode(mode)


def _draw(view: QGraphicsView, caption: str, device: QImage | QSvgGenerator | QPdfWriter) -> None:
    shown, whole = view.viewport().rect(), QRect(QPoint(), _size(view, caption))
    with (
        _ready_to_print(view, device.devicePixelRatioF() / view.devicePixelRatioF()),
        QPainter(device) as painter,
    ):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(whole, QColor(theme.colours.surface))
        QGraphicsView.render(view, painter, QRectF(shown), shown)
        painter.setPen(QColor(theme.colours.muted))
        corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
        painter.drawText(whole.adjusted(0, 0, -6, -3), corner, caption)
