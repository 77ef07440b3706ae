"""Saving what a plot or a table shows."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QMarginsF, QObject, QRect, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QWidget

from gaitvid.core.files import atomic_path
from gaitvid_ui.widgets.theme import theme

PICTURE_KINDS = {".png": "Picture", ".svg": "Vector drawing", ".pdf": "PDF"}
TABLE_KINDS = {".csv": "CSV table", ".xlsx": "Excel workbook"}
_PRINT_SCALE = 3
_SCREEN_DPI = 96
_NOTE_HEIGHT = 20


def mark_simulated(view: QWidget, simulated: bool) -> None:
    """Whatever is saved from inside `view` says so when it shows simulated data."""
    view.setProperty("simulated", simulated)


def shows_simulated(widget: QObject | None) -> bool:
    return widget is not None and (bool(widget.property("simulated")) or shows_simulated(widget.parent()))


def save_table(columns: dict[str, list[Any]], path: Path, simulated: bool) -> None:
    import pandas as pd

    from gaitvid.formats.table_writer import write_csv, write_workbook

    frame = pd.DataFrame(columns)
    if simulated:
        frame["simulated"] = "yes"
    if path.suffix.lower() == ".xlsx":
        write_workbook({"Table": frame}, path)
    else:
        write_csv(frame, path)


def picture_of(view: QGraphicsView) -> QImage:
    """The view at print resolution."""
    size = _size(view)
    image = QImage(size * _PRINT_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PRINT_SCALE)
    _draw(view, image)
    return image


def save_picture(view: QGraphicsView, path: Path) -> None:
    writers: dict[str, Callable[[QGraphicsView, QBuffer], object]] = {".svg": _write_svg, ".pdf": _write_pdf}
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writers.get(path.suffix.lower(), _write_png)(view, buffer)
    with atomic_path(path) as partial:
        partial.write_bytes(buffer.data().data())


def _write_png(view: QGraphicsView, buffer: QBuffer) -> None:
    picture_of(view).save(buffer, "PNG")  # type: ignore[call-overload]


def _write_svg(view: QGraphicsView, buffer: QBuffer) -> None:
    drawing = QSvgGenerator()
    drawing.setOutputDevice(buffer)
    drawing.setResolution(_SCREEN_DPI)
    drawing.setSize(_size(view))
    drawing.setViewBox(QRectF(0, 0, _size(view).width(), _size(view).height()))
    _draw(view, drawing)


def _write_pdf(view: QGraphicsView, buffer: QBuffer) -> None:
    document = QPdfWriter(buffer)
    document.setResolution(_SCREEN_DPI)
    inches = QSizeF(_size(view)) / _SCREEN_DPI
    document.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    document.setPageMargins(QMarginsF())
    _draw(view, document)


def _size(view: QGraphicsView) -> QSize:
    return view.viewport().size() + QSize(0, _NOTE_HEIGHT if shows_simulated(view) else 0)


def _draw(view: QGraphicsView, device: QImage | QSvgGenerator | QPdfWriter) -> None:
    shown, whole = view.viewport().rect(), QRect(0, 0, _size(view).width(), _size(view).height())
    # Items cached as screen pixels would come out coarse.
    cached = [(item, item.cacheMode()) for item in view.items() if item.cacheMode() != item.CacheMode.NoCache]
    for item, _ in cached:
        item.setCacheMode(item.CacheMode.NoCache)
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(whole, QColor(theme.colours.surface))
        QGraphicsView.render(view, painter, QRectF(shown), shown)
        if shows_simulated(view):
            painter.setPen(QColor(theme.colours.muted))
            corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
            painter.drawText(whole.adjusted(0, 0, -6, -3), corner, "Simulated data")
    for item, mode in cached:
        item.setCacheMode(mode)
