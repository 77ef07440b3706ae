"""The user's corrections as functions from `Edits` to `Edits`. They need no window."""

from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from gaitvid.frontend import (
    Correction,
    Edits,
    Event,
    EventEdit,
    MovedPoint,
    Point,
    Span,
    UsageError,
    WrongPoint,
    describe_invalid,
)

_LEG_PARTS = ("hip", "knee", "ankle", "heel", "toe")
# A placed event keeps its time up to the rounding of a stored number.
_SAME_TIME_S = 1e-3
_Sided = TypeVar("_Sided", MovedPoint, WrongPoint)


def _changed(edits: Edits, **values: Any) -> Edits:
    try:
        return Edits.model_validate({**dict(edits), **values})
    except ValidationError as error:
        raise UsageError(f"This correction is not possible, {describe_invalid(error)}.") from error


def _within(span: Span, *times_s: float) -> bool:
    return bool(span.covers(np.array(times_s)).all())


def set_height(edits: Edits, height_m: float | None) -> Edits:
    return _changed(edits, height_m=height_m)


def set_distance(edits: Edits, start: tuple[float, float], end: tuple[float, float], metres: float) -> Edits:
    return _changed(edits, known_distance={"start": start, "end": end, "metres": metres})


def swap_legs(edits: Edits, span: Span) -> Edits:
    """Exchange the legs, or take back an equal swap. Corrected points stay with the leg that they were on."""
    spans = [other for other in edits.swapped_legs if other != span]
    return _changed(
        edits,
        swapped_legs=spans if span in edits.swapped_legs else [*spans, span],
        moved_points=[
            _other_leg(moved) if _within(span, moved.time_s) else moved for moved in edits.moved_points
        ],
        wrong_points=[
            _other_leg(wrong) if _within(span, wrong.start_s, wrong.end_s) else wrong
            for wrong in edits.wrong_points
        ],
    )


def _other_leg(edit: _Sided) -> _Sided:
    side, _, part = edit.point.partition("_")
    if part not in _LEG_PARTS:
        return edit
    return edit.model_copy(update={"point": f"{'right' if side == 'left' else 'left'}_{part}"})


def _placed_elsewhere(edits: Edits, point: Point, span: Span) -> list[MovedPoint]:
    name = point.name.lower()
    return [moved for moved in edits.moved_points if moved.point != name or not _within(span, moved.time_s)]


def move_point(edits: Edits, point: Point, time_s: float, x: float, y: float) -> Edits:
    others = _placed_elsewhere(edits, point, Span(start_s=time_s, end_s=time_s))
    moved = MovedPoint(point=point.name.lower(), time_s=time_s, x=x, y=y)
    return _changed(edits, moved_points=[*others, moved])


def mark_wrong(edits: Edits, point: Point, span: Span) -> Edits:
    wrong = WrongPoint(point=point.name.lower(), start_s=span.start_s, end_s=span.end_s)
    return _changed(
        edits,
        wrong_points=[*(other for other in edits.wrong_points if other != wrong), wrong],
        moved_points=_placed_elsewhere(edits, point, span),
    )


def exclude(edits: Edits, span: Span) -> Edits:
    return edits if span in edits.excluded else _changed(edits, excluded=[*edits.excluded, span])


def _without(stored: tuple[EventEdit, ...], event: Event) -> list[EventEdit]:
    return [
        other
        for other in stored
        if (other.side, other.kind) != (event.side, event.kind)
        or abs(other.time_s - event.time_s) > _SAME_TIME_S
    ]


def _with(stored: tuple[EventEdit, ...], event: Event) -> list[EventEdit]:
    return [*_without(stored, event), EventEdit(time_s=event.time_s, side=event.side, kind=event.kind)]


def add_event(edits: Edits, event: Event) -> Edits:
    return _changed(edits, added_events=_with(edits.added_events, event))


def delete_event(edits: Edits, event: Event) -> Edits:
    """Take back an event that the user added, or strike out one that was detected."""
    remaining = _without(edits.added_events, event)
    if len(remaining) < len(edits.added_events):
        return _changed(edits, added_events=remaining)
    return _changed(edits, deleted_events=_with(edits.deleted_events, event))


def move_event(edits: Edits, event: Event, time_s: float) -> Edits:
    return add_event(delete_event(edits, event), Event(time_s, event.side, event.kind))


def withdraw(edits: Edits, correction: Correction) -> Edits:
    """Remove one stored correction. A moved event goes back to where it was detected."""
    for field, index in correction.parts:
        stored = getattr(edits, field)
        if field == "swapped_legs":
            edits = swap_legs(edits, stored[index])
        else:
            edits = _changed(
                edits, **{field: None if index is None else stored[:index] + stored[index + 1 :]}
            )
    return edits
