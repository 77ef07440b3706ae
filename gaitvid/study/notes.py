"""What a visit's report takes from the clinician: the age, and a comment kept in a column of its own."""

from gaitvid.analysis.saved import Notes
from gaitvid.study.storage.rows import Visit
from gaitvid.study.study import Study

COMMENT_COLUMN = "Report comment"


def visit_notes(visit: Visit) -> Notes:
    comment = visit.labels.get(COMMENT_COLUMN, "")
    return Notes(age=visit.age, comment=comment if isinstance(comment, str) else f"{comment:g}")


def save_visit_notes(study: Study, visit_id: int, notes: Notes) -> None:
    before = visit_notes(study.visit(visit_id))
    if notes.age != before.age:
        study.update_visit(visit_id, age=notes.age)
    if notes.comment != before.comment:
        study.set_labels(visit_id, {COMMENT_COLUMN: notes.comment})
