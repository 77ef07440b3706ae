import pytest

from gaitvid.core.errors import UsageError
from gaitvid.core.landmarks import Point
from gaitvid.core.records import Event
from gaitvid.repair.corrections import corrections
from gaitvid.repair.edits import Edits, Span, for_person
from gaitvid_ui.recording import commands
from gaitvid_ui.recording.history import History

SPAN = Span(start_s=1, end_s=2)
STRIKE = Event(1.5, "left", "heel_strike")


def test_a_placed_point_stays_with_its_leg_through_a_swap_and_back():
    edits = Edits()
    for point, time_s in ((Point.LEFT_KNEE, 1.5), (Point.LEFT_KNEE, 3), (Point.LEFT_WRIST, 1.5)):
        edits = commands.move_point(edits, point, time_s, 10, 20)
    swapped = commands.swap_legs(edits, SPAN)
    assert [moved.point for moved in swapped.moved_points] == ["right_knee", "left_knee", "left_wrist"]
    assert commands.swap_legs(swapped, SPAN) == edits == commands.withdraw(swapped, corrections(swapped)[0])


def test_the_latest_word_on_a_point_counts():
    edits = commands.move_point(
        commands.move_point(Edits(), Point.LEFT_TOE, 1.5, 1, 1), Point.LEFT_TOE, 1.5, 2, 2
    )
    assert [moved.x for moved in edits.moved_points] == [2]
    assert not commands.mark_wrong(edits, Point.LEFT_TOE, SPAN).moved_points


def test_an_event_moved_twice_is_one_deletion_and_one_addition():
    once = commands.move_event(Edits(), STRIKE, 1.6)
    twice = commands.move_event(once, Event(1.6, "left", "heel_strike"), 1.7)
    assert [event.time_s for event in (*twice.deleted_events, *twice.added_events)] == [1.5, 1.7]
    assert commands.delete_event(commands.add_event(Edits(), STRIKE), STRIKE) == Edits()


def test_another_person_keeps_only_what_is_not_about_the_body_in_the_picture():
    edits = commands.exclude(commands.swap_legs(commands.add_event(Edits(height_m=1.7), STRIKE), SPAN), SPAN)
    assert for_person(edits, 2) == Edits(person=2, height_m=1.7, excluded=(SPAN,))


@pytest.mark.parametrize("metres", [None, 0, 500])
def test_an_impossible_distance_is_refused(metres):
    with pytest.raises(UsageError):
        commands.set_distance(Edits(), (0, 0), (100, 0), metres)


def test_a_new_correction_ends_what_could_be_redone():
    history = History(Edits())
    history.push("first", Edits(person=1))
    history.undo()
    history.undo()
    assert (history.edits, history.undoable, history.redoable) == (Edits(), None, "first")
    history.push("second", Edits(person=2))
    history.redo()
    assert (history.edits.person, history.undoable, history.redoable) == (2, "second", None)
