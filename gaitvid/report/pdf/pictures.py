"""Small drawings for a table's cell: values on their healthy ranges, and a photograph."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO

import cv2
from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, Image

from gaitvid.core.types import Image as Picture
from gaitvid.report.pdf import blocks as pdf

_HEIGHT, _HEALTHY = 9.5, "#BFE0D2"


@dataclass(frozen=True)
class Mark:
    """A hollow mark is a value that is not judged."""

    value: float | None
    healthy: tuple[float, float] | None
    colour: str
    hollow: bool = False


class RangeBar(Flowable):
    """Each mark has a lane of its own, with its healthy range as a band."""

    def __init__(self, marks: Sequence[Mark], axis: tuple[float, float]) -> None:
        super().__init__()
        self._marks, self._axis = marks, axis

    def wrap(self, width: float, _height: float) -> tuple[float, float]:
        self.width = width
        return width, _HEIGHT

    def draw(self) -> None:
        canvas, lane = self.canv, (_HEIGHT - 1.5) / len(self._marks)
        canvas.setFillColor(HexColor("#F1F2F4"))
        canvas.rect(0, 0.5, self.width, _HEIGHT - 1.5, stroke=0, fill=1)
        canvas.setFillColor(HexColor(_HEALTHY))
        for place, mark in enumerate(reversed(self._marks)):
            if mark.healthy:
                low, high = map(self._across, mark.healthy)
                canvas.rect(low, 0.5 + place * lane, high - low, lane, stroke=0, fill=1)
        canvas.setLineWidth(0.7)
        for place, mark in enumerate(reversed(self._marks)):
            if mark.value is not None:
                canvas.setStrokeColor(HexColor(mark.colour))
                canvas.setFillColor(HexColor("#FFFFFF" if mark.hollow else mark.colour))
                canvas.circle(self._across(mark.value), 0.5 + (place + 0.5) * lane, 1.9, stroke=1, fill=1)

    def _across(self, value: float) -> float:
        return self.width * (value - self._axis[0]) / (self._axis[1] - self._axis[0])


def photograph(picture: Picture, width: float = pdf.WIDTH) -> Flowable:
    content = BytesIO(cv2.imencode(".jpg", picture[..., ::-1], (cv2.IMWRITE_JPEG_QUALITY, 85))[1].tobytes())
    return Image(content, width, width * picture.shape[0] / picture.shape[1], hAlign="LEFT")
