"""Events, ranges and stored corrections in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from gaitvid.frontend import Edits, Event, EventEdit, Span


@dataclass(frozen=True)
class Entry:
    """One stored correction: entry `index` of the list `field` of `Edits`, or that field's single value."""

    field: str
    index: int | None
    text: str
    span: Span | None = None


def event_name(event: Event | EventEdit) -> str:
    return f"{event.side} {event.kind.replace('_', ' ')}"


def span_text(span: Span) -> str:
    if span.start_s == span.end_s:
        return f"{span.start_s:.2f} s"
    return f"{span.start_s:.2f} to {span.end_s:.2f} s"


def _instant(time_s: float) -> Span:
    return Span(start_s=time_s, end_s=time_s)


def entries(edits: Edits) -> list[Entry]:
    """Choices for the whole recording first, then the rest in order of time."""
    whole = {
        "person": edits.person and f"Follow person {edits.person}",
        "height_m": edits.height_m and f"Height {edits.height_m:.2f} m",
        "known_distance": edits.known_distance and f"Known distance {edits.known_distance.metres:g} m",
    }
    timed: dict[str, Sequence[tuple[str, Span]]] = {
        "swapped_legs": [("Legs swapped", span) for span in edits.swapped_legs],
        "excluded": [("Excluded", span) for span in edits.excluded],
        "moved_points": [(f"{moved.point} moved", _instant(moved.time_s)) for moved in edits.moved_points],
        "wrong_points": [(f"{wrong.point} marked wrong", wrong) for wrong in edits.wrong_points],
        "added_events": [
            (f"{event_name(event)} added", _instant(event.time_s)) for event in edits.added_events
        ],
        "deleted_events": [
            (f"{event_name(event)} deleted", _instant(event.time_s)) for event in edits.deleted_events
        ],
    }
    listed = [
        Entry(field, index, text.replace("_", " ").capitalize(), span)
        for field, items in timed.items()
        for index, (text, span) in enumerate(items)
    ]
    listed.sort(key=lambda entry: entry.span.start_s if entry.span else 0)
    return [Entry(field, None, str(text)) for field, text in whole.items() if text] + listed
