"""Line charts drawn straight onto the page: sharp at any zoom, and far quicker than matplotlib."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Paragraph

from gaitvid.core.runs import true_runs
from gaitvid.core.types import Floats
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.fonts import BOLD, REGULAR, markup

Range = tuple[float, float]
_FONT_SIZE = 6.3
_LEFT, _BOTTOM, _TOP, _RIGHT = 33.0, 20.0, 12.0, 7.0


@dataclass(frozen=True, eq=False)
class Line:
    """NaN breaks the line. With `dots`, each point is marked; a `width` of 0 leaves only those."""

    x: Floats
    y: Floats
    colour: str = pdf.ACCENT
    width: float = 0.9
    dashed: bool = False
    dots: bool = False
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Band:
    x: Floats
    low: Floats
    high: Floats
    colour: str = "#808080"
    opacity: float = 0.22


@dataclass(eq=False)
class Chart(Flowable):
    """Fills the width that it is given. Only the title may be a user's text."""

    title: str
    lines: Sequence[Line]
    x_label: str
    y_label: str
    height: float = 120
    bands: Sequence[Band] = ()
    x_range: Range | None = None
    shaded: Sequence[Range] = ()
    x_ticks: Sequence[tuple[float, str]] | None = None
    y_range: Range | None = None

    def __post_init__(self) -> None:
        height = self.height
        super().__init__()
        self.height = height
        self._x = self.x_range or _limits([line.x for line in self.lines] + [band.x for band in self.bands])
        edges = [edge for band in self.bands for edge in (band.low, band.high)]
        self._y = self.y_range or _limits([*(line.y for line in self.lines), *edges])

    def wrap(self, width: float, _height: float) -> tuple[float, float]:
        self.width = width
        return width, self.height

    def draw(self) -> None:
        self._draw_axes()
        self._draw_title()
        clip = self.canv.beginPath()
        clip.rect(_LEFT, _BOTTOM, self.width - _LEFT - _RIGHT, self.height - _BOTTOM - _TOP)
        self.canv.clipPath(clip, stroke=0)
        for span in self.shaded:
            self._draw_band(
                Band(np.array(span), np.full(2, self._y[0]), np.full(2, self._y[1]), opacity=0.16)
            )
        for band in self.bands:
            self._draw_band(band)
        for line in self.lines:
            self._draw_line(line)

    def _across(self, x: Floats | float) -> Floats:
        return _LEFT + (np.asarray(x) - self._x[0]) / np.ptp(self._x) * (self.width - _LEFT - _RIGHT)

    def _up(self, y: Floats | float) -> Floats:
        return _BOTTOM + (np.asarray(y) - self._y[0]) / np.ptp(self._y) * (self.height - _BOTTOM - _TOP)

    def _draw_axes(self) -> None:
        canvas, right, top = self.canv, self.width - _RIGHT, self.height - _TOP
        canvas.setFont(REGULAR, _FONT_SIZE)
        canvas.setFillColor(pdf.MUTED)
        canvas.setLineWidth(0.3)
        canvas.setStrokeColor("#E3E5E8")
        for value, label in _ticks(self._y, (top - _BOTTOM) / 17):
            y = float(self._up(value))
            canvas.line(_LEFT, y, right, y)
            canvas.drawRightString(_LEFT - 2.5, y - 2.2, label)
        canvas.setStrokeColor(pdf.MUTED)
        for value, label in self.x_ticks or _ticks(self._x, (right - _LEFT) / 24):
            x = float(self._across(value))
            canvas.line(x, _BOTTOM, x, _BOTTOM - 2)
            canvas.drawCentredString(x, _BOTTOM - 8.5, label)
        canvas.lines([(_LEFT, _BOTTOM, right, _BOTTOM), (_LEFT, _BOTTOM, _LEFT, top)])
        canvas.drawCentredString((_LEFT + right) / 2, 2.5, self.x_label)
        canvas.rotate(90)
        canvas.drawCentredString((_BOTTOM + top) / 2, -6, self.y_label)
        canvas.rotate(-90)

    def _draw_title(self) -> None:
        room = self.width - _LEFT
        size = min(7.5, 0.97 * room / self.canv.stringWidth(f"{self.title} ", BOLD, 1))
        style = ParagraphStyle("chart", fontName=BOLD, fontSize=size, leading=size, textColor=pdf.INK)
        title = Paragraph(markup(" ".join(self.title.split())), style)
        title.wrap(10 * room, size)
        title.drawOn(self.canv, _LEFT, self.height - _TOP + 4)

    def _draw_band(self, band: Band) -> None:
        if np.isfinite(band.low + band.high).all():
            self.canv.setFillColor(HexColor(band.colour), alpha=band.opacity)
            self._trace(np.r_[band.x, band.x[::-1]], np.r_[band.low, band.high[::-1]], "h f")

    def _draw_line(self, line: Line) -> None:
        canvas, known = self.canv, np.isfinite(line.x) & np.isfinite(line.y)
        canvas.setStrokeColor(HexColor(line.colour), alpha=line.opacity)
        canvas.setFillColor(HexColor(line.colour), alpha=1)
        canvas.setLineWidth(line.width)
        canvas.setLineJoin(1)
        canvas.setDash([2.5, 2] if line.dashed else [])
        for run in true_runs(known) if line.width else ():
            self._trace(line.x[run], line.y[run], "S")
        for x, y in (
            zip(self._across(line.x[known]), self._up(line.y[known]), strict=True) if line.dots else ()
        ):
            canvas.circle(float(x), float(y), 1.5, stroke=0, fill=1)

    def _trace(self, x: Floats, y: Floats, operator: str) -> None:
        # ReportLab's own paths take some ten times as long to format their numbers.
        places = [
            f"{a:.1f} {b:.1f}" for a, b in zip(self._across(x).tolist(), self._up(y).tolist(), strict=True)
        ]
        self.canv.addLiteral(f"{places[0]} m {' l '.join([*places[1:], ''])}{operator}")


def legend(entries: Sequence[tuple[str, str]], note: str = "") -> Paragraph:
    """A line of (label, colour) pairs, followed by a note."""
    keys = [f'<font color="{colour}">■</font>&nbsp;{markup(label)}' for label, colour in entries]
    return Paragraph("&nbsp;&nbsp; ".join([*keys, markup(note)]), pdf.text("", "small").style)


def joined(segments: Sequence[Floats], every: int = 1) -> Floats:
    """Segments in one array with a break between them, keeping one sample in `every`."""
    return np.concatenate([np.append(segment[::every], np.nan) for segment in segments] or [np.zeros(0)])


def _limits(arrays: Sequence[Floats]) -> Range:
    values = np.concatenate([np.zeros(0), *arrays])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    margin = 0.05 * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
    return low - margin, high + margin


def _ticks(limits: Range, most: float) -> list[tuple[float, str]]:
    rough = (limits[1] - limits[0]) / max(2.5, min(most, 10))
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= 0.8 * rough)
    values = step * np.arange(math.ceil(limits[0] / step - 1e-9), math.floor(limits[1] / step + 1e-9) + 1)
    return [
        (float(value), pdf.fixed(value, max(0, -math.floor(math.log10(step) + 1e-9)))) for value in values
    ]
