"""How the timeline looks: a ruler, the passes, each foot's stance, and the doubtful frames."""

import math
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from gaitvid.frontend import DOUBT_COLOUR, SIDE_COLOURS, SIDES, Activity, Event, Pass, Repaired
from gaitvid.frontend.drawing import spans_s
from gaitvid_ui.recording.document import Document
from gaitvid_ui.widgets.theme import theme, translucent

LANES = {
    "ruler": "Time (s)",
    "passes": "Passes",
    "left": "Left stance",
    "right": "Right stance",
    "doubts": "Problems",
}
LANE_HEIGHT = 21
_TICK_SPACING_PX = 70
_EVENTS_FROM_PX_PER_S = 30


@dataclass(frozen=True)
class Scale:
    """The stretch of time on show, between two pixel columns."""

    start_s: float
    end_s: float
    left: float
    right: float

    @property
    def pixels_per_s(self) -> float:
        return max(self.right - self.left, 1) / (self.end_s - self.start_s)

    @property
    def shows_events(self) -> bool:
        """Whether there is room to tell the events apart and to grab one."""
        return self.pixels_per_s >= _EVENTS_FROM_PX_PER_S

    def x(self, time_s: float) -> float:
        return self.left + (time_s - self.start_s) * self.pixels_per_s

    def time_s(self, x: float) -> float:
        return self.start_s + (x - self.left) / self.pixels_per_s

    def bar(self, lane: str, start_s: float, end_s: float, inset: float = 3) -> QRectF:
        width = max(self.x(end_s) - self.x(start_s), 2)
        return QRectF(self.x(start_s), lane_top(lane) + inset, width, LANE_HEIGHT - 2 * inset)

    def across_lanes(self, start_s: float, end_s: float) -> QRectF:
        return self.bar("passes", start_s, end_s, 0).united(self.bar("doubts", start_s, end_s, 0))


def lane_top(lane: str) -> int:
    return list(LANES).index(lane) * LANE_HEIGHT


def lane_at(y: float) -> str:
    return list(LANES)[min(max(int(y // LANE_HEIGHT), 0), len(LANES) - 1)]


def paint_lanes(painter: QPainter, scale: Scale, document: Document) -> None:
    colours = theme.colours
    painter.setPen(QColor(colours.muted))
    for lane, name in LANES.items():
        painter.drawText(
            QRectF(0, lane_top(lane), scale.left, LANE_HEIGHT), Qt.AlignmentFlag.AlignVCenter, name
        )
        if lane != "ruler":
            painter.fillRect(scale.bar(lane, scale.start_s, scale.end_s, 1), QColor(colours.window))
    _paint_ruler(painter, scale)
    painter.setClipRect(scale.across_lanes(scale.start_s, scale.end_s))
    for pass_ in document.walk.passes if document.walk else ():
        if pass_.time_s[-1] >= scale.start_s and pass_.time_s[0] <= scale.end_s:
            _paint_pass(painter, scale, pass_)
    for activity in document.walk.activities if document.walk else ():
        _paint_activity(painter, scale, activity)
    _paint_fit(painter, scale, document.outcome.repaired)
    for doubt in document.analysis.quality.doubts if document.analysis else ():
        area = scale.bar("doubts", doubt.start_s, doubt.end_s).adjusted(-2, 0, 1, 0)
        painter.fillRect(area, QColor(DOUBT_COLOUR))
    for span in document.edits.swapped_legs:
        painter.fillRect(scale.bar("doubts", span.start_s, span.end_s, 8), QColor(colours.accent))
    hatching = QBrush(QColor(colours.muted), Qt.BrushStyle.BDiagPattern)
    for span in document.edits.excluded:
        painter.fillRect(scale.across_lanes(span.start_s, span.end_s), hatching)


def _paint_ruler(painter: QPainter, scale: Scale) -> None:
    least_s = _TICK_SPACING_PX / scale.pixels_per_s
    decade = 10 ** math.floor(math.log10(least_s))
    step_s = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least_s)
    for number in range(math.ceil(scale.start_s / step_s), math.floor(scale.end_s / step_s) + 1):
        x, text = scale.x(number * step_s), f"{round(number * step_s, 6):g}"
        painter.drawLine(QPointF(x, LANE_HEIGHT - 6), QPointF(x, LANE_HEIGHT))
        if x + 4 + painter.fontMetrics().horizontalAdvance(text) < scale.right:
            painter.drawText(QPointF(x + 4, LANE_HEIGHT - 5), text)


def _paint_pass(painter: QPainter, scale: Scale, pass_: Pass) -> None:
    area = scale.bar("passes", pass_.time_s[0], pass_.time_s[-1], 2)
    painter.fillRect(area, QColor(theme.colours.border))
    area = area.intersected(scale.bar("passes", scale.start_s, scale.end_s, 0))
    arrow = "" if pass_.points is None else "→" if pass_.facing > 0 else "←"
    near = f", {pass_.near_side} side near" if pass_.near_side else ""
    texts = (
        f"Pass {pass_.number} {arrow}{near}",
        f"Pass {pass_.number} {arrow}",
        f"{pass_.number} {arrow}",
        str(pass_.number),
        "",
    )
    fitting = next(text for text in texts if painter.fontMetrics().horizontalAdvance(text) <= area.width())
    painter.setPen(QColor(theme.colours.text))
    painter.drawText(area, Qt.AlignmentFlag.AlignCenter, fitting)
    for side in SIDES:
        events = sorted(event for event in pass_.events if event.side == side)
        for strike, off in pairwise(events):
            if (strike.kind, off.kind) == ("heel_strike", "toe_off"):
                painter.fillRect(
                    scale.bar(side, strike.time_s, off.time_s, 5), translucent(SIDE_COLOURS[side], 0.7)
                )
        for event in events if scale.shows_events else ():
            paint_event(painter, scale, event)


def _paint_fit(painter: QPainter, scale: Scale, repaired: Repaired | None) -> None:
    """A line under the frames whose legs are the body fit's."""
    for start_s, end_s in spans_s(repaired.fitted, repaired.landmarks.time_s) if repaired else ():
        area = scale.bar("passes", start_s, end_s, 1)
        painter.fillRect(area.adjusted(0, area.height() - 2, 0, 0), QColor(theme.colours.accent))


def _paint_activity(painter: QPainter, scale: Scale, activity: Activity) -> None:
    area = scale.bar("passes", activity.start_s, activity.end_s, 2)
    painter.fillRect(area, QColor(theme.colours.selected))
    if painter.fontMetrics().horizontalAdvance(activity.kind) <= area.width():
        painter.setPen(QColor(theme.colours.text))
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, activity.kind)


def paint_event(painter: QPainter, scale: Scale, event: Event, selected: bool = False) -> None:
    """A heel strike points down and is filled; a toe off points up and is hollow."""
    x, middle = scale.x(event.time_s), lane_top(event.side) + LANE_HEIGHT / 2
    down = event.kind == "heel_strike"
    half_width, tip = 6 if selected else min(max(scale.pixels_per_s / 8, 1), 5), 7 if down else -7
    colour = SIDE_COLOURS[event.side]
    painter.setPen(QPen(QColor(theme.colours.text if selected else colour), 2 if selected else 1))
    painter.setBrush(QColor(colour if down else theme.colours.surface))
    corners = (x - half_width, middle - tip), (x + half_width, middle - tip), (x, middle + tip)
    painter.drawPolygon([QPointF(*corner) for corner in corners])
