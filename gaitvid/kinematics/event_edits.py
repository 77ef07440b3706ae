"""A user's added and deleted events, applied to a pass."""

from dataclasses import replace

from gaitvid.core.records import Event
from gaitvid.kinematics.walk import Pass
from gaitvid.repair.edits import Edits, EventEdit

# A later correction of the points moves a detected event a little; it is still the event that was meant.
_SAME_EVENT_S = 0.12


def with_event_edits(pass_: Pass, edits: Edits) -> Pass:
    """An added event also takes the place of a detected one of its kind right beside it."""
    overruled = (*edits.deleted_events, *edits.added_events)
    kept = [event for event in pass_.events if not any(_same(event, edit) for edit in overruled)]
    added = {
        Event(edit.time_s, edit.side, edit.kind)
        for edit in edits.added_events
        if pass_.time_s[0] <= edit.time_s <= pass_.time_s[-1]
    }
    astray = pass_.astray
    if astray is not None and added:
        # Between the events that a user has marked, they have judged the steps themselves.
        astray = astray & ((pass_.time_s < min(added).time_s) | (pass_.time_s > max(added).time_s))
    return replace(pass_, events=tuple(sorted([*kept, *added])), astray=astray)


def _same(event: Event, edit: EventEdit) -> bool:
    alike = (event.side, event.kind) == (edit.side, edit.kind)
    return alike and abs(event.time_s - edit.time_s) <= _SAME_EVENT_S
