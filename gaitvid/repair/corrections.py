"""A recording's edits as the user made them, in words: for the list in the window and for the report."""

from collections.abc import Iterator
from dataclasses import dataclass

from gaitvid.core.records import Event
from gaitvid.repair.edits import Edits, EventEdit, Span

# An event that is added within half a stride of a deleted one of its kind is that event, moved.
_LONGEST_MOVE_S = 0.5


@dataclass(frozen=True)
class Correction:
    """`parts` are where it is stored: fields of `Edits`, each with the index in its list, if it is one."""

    text: str
    parts: tuple[tuple[str, int | None], ...]
    span: Span | None = None

    @property
    def when(self) -> str:
        return span_text(self.span) if self.span else "throughout"


def corrections(edits: Edits) -> list[Correction]:
    """Choices for the whole recording first, then the rest in order of time."""
    whole = {
        "person": edits.person and f"Follow person {edits.person}",
        "height_m": edits.height_m and f"Height {edits.height_m:.2f} m",
        "known_distance": edits.known_distance and f"Known distance {edits.known_distance.metres:g} m",
    }
    ranges: dict[str, list[tuple[str, Span]]] = {
        "swapped_legs": [("legs swapped", span) for span in edits.swapped_legs],
        "excluded": [("excluded", span) for span in edits.excluded],
        "moved_points": [(f"{moved.point} moved", _instant(moved.time_s)) for moved in edits.moved_points],
        "wrong_points": [(f"{wrong.point} marked wrong", wrong) for wrong in edits.wrong_points],
    }
    timed = [
        Correction(text.replace("_", " ").capitalize(), ((field, index),), span)
        for field, items in ranges.items()
        for index, (text, span) in enumerate(items)
    ]
    in_order = sorted([*timed, *_of_events(edits)], key=lambda found: found.span.start_s if found.span else 0)
    return [Correction(str(text), ((field, None),)) for field, text in whole.items() if text] + in_order


def _of_events(edits: Edits) -> Iterator[Correction]:
    deleted = dict(enumerate(edits.deleted_events))
    for index, added in enumerate(edits.added_events):
        name, parts = event_name(added).capitalize(), (("added_events", index),)
        shifts_s = {
            place: added.time_s - gone.time_s
            for place, gone in deleted.items()
            if event_name(gone) == event_name(added) and abs(added.time_s - gone.time_s) <= _LONGEST_MOVE_S
        }
        if not shifts_s:
            yield Correction(f"{name} added", parts, _instant(added.time_s))
            continue
        place, shift_s = min(shifts_s.items(), key=lambda item: abs(item[1]))
        del deleted[place]
        text = f"{name} moved {1000 * abs(shift_s):.0f} ms {'later' if shift_s > 0 else 'earlier'}"
        yield Correction(text, (*parts, ("deleted_events", place)), _instant(added.time_s))
    for place, gone in deleted.items():
        yield Correction(
            f"{event_name(gone).capitalize()} deleted", (("deleted_events", place),), _instant(gone.time_s)
        )


def event_name(event: Event | EventEdit) -> str:
    return f"{event.side} {event.kind.replace('_', ' ')}"


def span_text(span: Span) -> str:
    if span.start_s == span.end_s:
        return f"{span.start_s:.2f} s"
    return f"{span.start_s:.2f} to {span.end_s:.2f} s"


def _instant(time_s: float) -> Span:
    return Span(start_s=time_s, end_s=time_s)
