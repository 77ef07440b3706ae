"""A study's visit as a report and the window name it, and its notes."""

from gaitvid.analysis.saved import Notes
from gaitvid.study.storage.rows import Visit
from gaitvid.study.study import Study


def occasion_title(visit: Visit) -> str:
    """Such as `visit 2 (2025-03-01, off)`."""
    facts = ", ".join(fact for fact in (visit.date, visit.medication) if fact and fact not in visit.name)
    return f"visit {visit.name} ({facts})" if facts else f"visit {visit.name}"


def visit_notes(visit: Visit) -> Notes:
    return Notes(age=visit.age, comment=visit.comment or "")


def save_visit_notes(study: Study, visit_id: int, notes: Notes) -> None:
    """Only what differs: an age that follows from the date of birth must go on doing so."""
    before = visit_notes(study.visit(visit_id))
    if changed := {name: value for name, value in notes if value != getattr(before, name)}:
        with study.undoable():
            study.update_visit(visit_id, **changed)
