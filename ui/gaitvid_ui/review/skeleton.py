"""Drawing a person's points over the picture."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gaitvid.frontend import (
    BONES,
    DOUBT_COLOUR,
    SIDE_COLOURS,
    SIDES,
    TRUNK_COLOUR,
    Bools,
    Floats,
    Landmarks,
    Point,
    Repaired,
    Side,
    midpoint,
)
from gaitvid_ui.recording.playhead import nearest_index

_SAME_FRAME_S = 1e-4
_OUTLINE = QColor(255, 255, 255, 170)
_COLOURS = {point: SIDE_COLOURS[side] for side, *ends in BONES for point in ends}
LIMB_POINTS = tuple(sorted(_COLOURS))


@dataclass(frozen=True, eq=False)
class Pose:
    """One frame of the followed person; each array has one entry a point."""

    xy: Floats
    filled: Bools
    placed: Bools


def point_name(point: Point) -> str:
    return point.name.replace("_", " ").lower()


def frame_of(landmarks: Landmarks, time_s: float) -> int | None:
    if not len(landmarks.time_s):
        return None
    index = nearest_index(landmarks.time_s, time_s)
    return index if abs(landmarks.time_s[index] - time_s) < _SAME_FRAME_S else None


def pose_at(repaired: Repaired | None, time_s: float) -> Pose | None:
    if repaired is None or (index := frame_of(repaired.landmarks, time_s)) is None:
        return None
    return Pose(repaired.landmarks.xy[index], repaired.filled[index], repaired.placed[index])


def box_around(xy: Floats) -> QRectF | None:
    known = xy[np.isfinite(xy).all(axis=-1)]
    return QRectF(QPointF(*known.min(axis=0)), QPointF(*known.max(axis=0))) if len(known) else None


def _pen(colour: str | QColor, width: float) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)


def paint_skeleton(painter: QPainter, pose: Pose, selected: Point | None) -> None:
    """`pose.xy` is in the painter's pixels. Interpolated points are hollow, and placed ones square."""
    xy, known = pose.xy, np.isfinite(pose.xy).all(axis=1)
    box = box_around(xy)
    width = float(np.clip(box.height() / 90, 1.5, 3.5)) if box else 2.0
    bones = [(TRUNK_COLOUR, midpoint(xy, "shoulder"), xy[Point.NOSE])]
    bones += [(SIDE_COLOURS[side], xy[start], xy[end]) for side, start, end in BONES]
    lines = [(colour, QLineF(*start, *end)) for colour, start, end in bones if np.isfinite(start + end).all()]
    painter.setPen(_pen(_OUTLINE, width + 1.5))
    painter.drawLines([line for _, line in lines])
    for colour, line in lines:
        painter.setPen(_pen(colour, width))
        painter.drawLine(line)
    for point in LIMB_POINTS:
        if known[point]:
            _paint_point(painter, pose, point, width + 0.8)
    if selected is not None and known[selected]:
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, ring in (("black", 4), ("white", 2)):
            painter.setPen(_pen(colour, ring))
            painter.drawEllipse(QPointF(*xy[selected]), 9, 9)


def _paint_point(painter: QPainter, pose: Pose, point: Point, radius: float) -> None:
    x, y = pose.xy[point]
    hollow = pose.filled[point] and not pose.placed[point]
    painter.setPen(_pen(DOUBT_COLOUR, 2) if hollow else _pen("white", 1))
    painter.setBrush(QColor("white" if hollow else _COLOURS[point]))
    if pose.placed[point]:
        painter.drawRect(QRectF(x - radius - 1, y - radius - 1, 2 * radius + 2, 2 * radius + 2))
    else:
        painter.drawEllipse(QPointF(x, y), radius, radius)


def paint_tag(painter: QPainter, corner: QPointF, text: str) -> None:
    """Text that can be read on any picture, with its top left at `corner`."""
    metrics = painter.fontMetrics()
    area = QRectF(corner.x(), corner.y(), metrics.horizontalAdvance(text) + 14, metrics.height() + 6)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(0, 0, 0, 170))
    painter.drawRoundedRect(area, 4, 4)
    painter.setPen(QColor("white"))
    painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)


def paint_angles(painter: QPainter, xy: Floats, angles: dict[str, float]) -> None:
    """Each leg angle beside its joint: on the side away from the other leg, so that none overlap."""
    metrics = painter.fontMetrics()
    for name, degrees in angles.items():
        side, _, joint = name.partition("_")
        place = xy[Point[name.upper()]]
        if not np.isfinite(place).all():
            continue
        # The hips lie on top of each other, so theirs follow the knees.
        left_x, right_x = (xy[Point[f"{leg}_{joint.replace('hip', 'knee')}".upper()], 0] for leg in SIDES)
        rightwards = (side == "left") == (left_x > right_x)
        text = f"{degrees:z.0f}°".replace("-", "−")
        area = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
        area.moveCenter(
            QPointF(
                place[0] + (1 if rightwards else -1) * (area.width() / 2 + 14),
                place[1] - 14 * (joint == "ankle"),
            )
        )
        area.moveLeft(min(max(area.left(), 0), painter.window().width() - area.width()))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(SIDE_COLOURS[cast(Side, side)]))
        painter.drawRoundedRect(area, 4, 4)
        painter.setPen(QColor("black" if side == "left" else "white"))
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
