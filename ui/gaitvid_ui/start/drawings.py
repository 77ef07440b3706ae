"""The sketches of the guide to filming, on a 240 by 130 grid."""

from PySide6.QtCore import QByteArray, QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from gaitvid.frontend import SIDE_COLOURS
from gaitvid_ui.widgets.theme import theme

_GRID = QSize(240, 130)


def _path(outline: str, colour: str = "INK", width: float = 2, extra: str = "") -> str:
    return f'<path d="{outline}" stroke="{colour}" stroke-width="{width}" {extra}/>'


def _dashed(outline: str) -> str:
    return _path(outline, "ACCENT", 1.3, 'stroke-dasharray="4 4"')


def _walker(x: float, floor: float, scale: float = 1, facing: int = 1) -> str:
    """A figure 80 units tall."""
    parts = (
        _path("M0-62-9-51-12-40M0-40 10-22 15-3 22-6", SIDE_COLOURS["left"], 3.5),
        _path("M0-40 1-64", "INK", 4),
        '<circle cx="2" cy="-73" r="6.5" fill="INK"/>',
        _path("M0-62 6-50 15-44M0-40-5-21-17-6-11-1", SIDE_COLOURS["right"], 3.5),
    )
    return f'<g transform="translate({x} {floor}) scale({scale * facing} {scale})">{"".join(parts)}</g>'


def _arrow(start: float, end: float, y: float) -> str:
    back = 6 if end < start else -6
    return _path(f"M{start} {y}H{end}l{back} -4M{end} {y}l{back} 4", "ACCENT")


_FRAME = _path("M25 8h190v114H25z", "SOFT")
SKETCHES = {
    "side": _path("M20 12h200v26H20z", "SOFT")
    + _arrow(60, 180, 25)
    + _dashed("M120 104 22 40M120 104 218 40M120 104V38")
    + _path("M120 48h10V38", "INK", 1.3)
    + _path("M108 112h24v13h-24zM116 112l-3-8h14l-3 8"),
    "level": _path("M12 118H228", "SOFT")
    + _path("M28 64h20v14H28zM48 68l8-4v14l-8-4M38 78v40M38 88 24 118M38 88l14 30")
    + _dashed("M60 71H184")
    + _walker(194, 118, 1.18),
    "whole": _FRAME + _path("M27 108H213", "SOFT", 1) + _walker(120, 108, 1.05) + _dashed("M88 17h66v97H88z"),
    "light": _path("M12 118H228", "SOFT")
    + '<circle cx="46" cy="34" r="11" stroke="ACCENT" stroke-width="2"/>'
    + _path("M46 16v-6M46 52v6M28 34h-6M64 34h6M33 21l-4-4M59 21l4-4M33 47l-4 4M59 47l4 4", "ACCENT")
    + _walker(150, 118, 1.18),
    "passes": _path("M12 100H228", "SOFT")
    + _walker(70, 100)
    + _walker(170, 100, facing=-1)
    + _arrow(40, 200, 110)
    + _arrow(200, 40, 122),
    "same": "".join(
        _path(f"M{left} 28h68v74h-68z", "SOFT") + _walker(left + 32, 94, 0.7) for left in (10, 86, 162)
    ),
}


class Sketch(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.setMinimumHeight(110)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours
        body = SKETCHES[self._name].replace("INK", colours.text).replace("ACCENT", colours.accent)
        drawing = (
            f'<svg viewBox="0 0 {_GRID.width()} {_GRID.height()}"><g fill="none" stroke-linecap="round" '
            f'stroke-linejoin="round">{body.replace("SOFT", colours.disabled)}</g></svg>'
        )
        scale = min(self.width() / _GRID.width(), self.height() / _GRID.height())
        area = QRectF(0, 0, _GRID.width() * scale, _GRID.height() * scale)
        area.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            QSvgRenderer(QByteArray(drawing.encode())).render(painter, area)
