"""The questions behind adding, assigning and removing a study's participants, visits and recordings."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from gaitvid import UsageError
from gaitvid.study import Study, Visit, counted, fold, some_of
from gaitvid_ui.study.listing import Listing
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import Choice

Changing = Callable[[], AbstractContextManager[Study]]
_REMOVED_AS = {"Recordings": "clips", "Visits": "visits", "Participants": "participants"}
_NEW = "new"


def _ask(
    parent: QWidget,
    title: str,
    text: str,
    fields: dict[str, Any],
    save: Callable[[Study], object],
    changing: Changing,
) -> None:
    def accept() -> None:
        with changing() as study:
            save(study)

    dialogs.FormDialog(parent, title, text, fields, accept).open()


def _codes(listing: Listing) -> dict[Any, str]:
    return {participant.id: participant.code for participant in listing.participants.values()}


def add_participant(parent: QWidget, _: Listing, changing: Changing) -> None:
    code, age, sex, height = (
        QLineEdit(placeholderText=hint) for hint in ("P001", "", "F or M", "172 cm or 1.72 m")
    )

    def save(study: Study) -> None:
        study.add_participant(code.text(), age=age.text(), sex=sex.text(), height_m=height.text())

    text = "Use a code rather than a name. Only the code is needed."
    _ask(
        parent,
        "New participant",
        text,
        {"Code": code, "Age": age, "Sex": sex, "Height": height},
        save,
        changing,
    )


def add_visit(parent: QWidget, listing: Listing, changing: Changing) -> None:
    who = Choice("Participant", lambda: None, _codes(listing))
    name, date = QLineEdit(placeholderText="the next number"), QLineEdit(placeholderText="2025-03-31")

    def save(study: Study) -> None:
        if who.value is None:
            raise UsageError("The study has no participant yet. Add one first.")
        study.add_visit(who.value, name.text().strip() or None, date=date.text())

    text = "The recordings of one visit are analysed together."
    _ask(
        parent,
        "New visit",
        text,
        {"Participant": who, "Name of the visit": name, "Date": date},
        save,
        changing,
    )


def add_column(parent: QWidget, listing: Listing, changing: Changing) -> None:
    name = QLineEdit(placeholderText="falls in the last year")

    def save(study: Study) -> None:
        visit = next((visit for visit in listing.visits.values() if visit.participant), None)
        if visit is None:
            raise UsageError("The study has no visit yet. Add one first.")
        if fold(name.text()) not in map(fold, listing.labels):
            study.set_labels(visit.id, {name.text(): None})

    text = "A column of your own in the table of visits. You can group by it."
    _ask(parent, "New column", text, {"Name": name}, save, changing)


def assign(
    parent: QWidget, listing: Listing, changing: Changing, clips: Sequence[int], participant_id: int | None
) -> None:
    """Offers the participant's visits. Among several none is chosen beforehand: a wrong one would pool."""

    def offer_visits() -> None:
        theirs = {visit.id: _described(visit) for visit in listing.visits_of(who.value)}
        open_question = {None: "Choose…"} if len(theirs) > 1 else {}
        visit.offer({})
        visit.offer({**open_question, **theirs, _NEW: "A new visit"})
        offer_name()

    def offer_name() -> None:
        name.setEnabled(visit.value == _NEW)

    def save(study: Study) -> None:
        if who.value is None or visit.value is None:
            raise UsageError(f"Choose the {'visit' if who.value else 'participant'}.")
        is_new = visit.value == _NEW
        target = study.visit(
            study.add_visit(who.value, name.text().strip() or None) if is_new else visit.value
        )
        for clip in clips:
            study.assign(clip, target.participant, target.name)

    who = Choice("Participant", offer_visits, {None: "Choose…", **_codes(listing)})
    visit, name = Choice("Visit", offer_name), QLineEdit(placeholderText="the next number")
    who.choose(participant_id)
    offer_visits()
    names = some_of([listing.clips[clip].name for clip in clips])
    text = f"Whose is {names}? The recordings of one visit are analysed together."
    _ask(
        parent,
        "Assign",
        text,
        {"Participant": who, "Visit": visit, "Name of a new visit": name},
        save,
        changing,
    )


def _described(visit: Visit) -> str:
    facts = [fact for fact in (visit.date, visit.medication) if fact and fact not in visit.name]
    return f"{visit.name} ({', '.join([*facts, counted(len(visit.recording_ids), 'recording')])})"


def remove(parent: QWidget, study: Study, sheet: str, keys: list[int], then: Callable[[], object]) -> None:
    def proceed() -> None:
        with dialogs.explained(parent):
            study.remove(**{_REMOVED_AS[sheet]: keys})
            then()

    text = (
        f"Remove {counted(len(keys), sheet.lower().removesuffix('s'))} from the study, with all results and "
        "corrections? Neither this nor earlier changes can then be undone. Your video files are not touched."
    )
    dialogs.confirm(parent, text, "Remove", proceed)
