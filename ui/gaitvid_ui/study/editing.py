"""Adding and removing a study's participants, visits, columns and recordings."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from gaitvid import UsageError
from gaitvid.study import Study, counted, fold
from gaitvid_ui.study.listing import Listing
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import Choice

Then = Callable[[], object]
_REMOVED_AS = {"Recordings": "clips", "Visits": "visits", "Participants": "participants"}


def _ask(parent: QWidget, title: str, text: str, fields: dict[str, Any], save: Then, then: Then) -> None:
    def accept() -> None:
        save()
        then()

    dialogs.FormDialog(parent, title, text, fields, accept).open()


def add_participant(parent: QWidget, study: Study, _: Listing, then: Then) -> None:
    code, age, sex, height = (QLineEdit(placeholderText=hint) for hint in ("P001", "", "F or M", "1.72"))
    fields = {"Code": code, "Age": age, "Sex": sex, "Height (m)": height}

    def save() -> None:
        study.add_participant(code.text(), age=age.text(), sex=sex.text(), height_m=height.text())

    _ask(
        parent,
        "New participant",
        "Use a code rather than a name. Only the code is needed.",
        fields,
        save,
        then,
    )


def add_visit(parent: QWidget, study: Study, listing: Listing, then: Then) -> None:
    who = Choice(
        "Participant",
        lambda: None,
        {participant.id: participant.code for participant in listing.participants.values()},
    )
    name, date = QLineEdit(placeholderText="the next number"), QLineEdit(placeholderText="2025-03-31")

    def save() -> None:
        if who.value is None:
            raise UsageError("The study has no participant yet. Add one first.")
        study.add_visit(who.value, name.text().strip() or None, date=date.text())

    text = "The recordings of one visit are analysed together."
    _ask(parent, "New visit", text, {"Participant": who, "Name of the visit": name, "Date": date}, save, then)


def add_column(parent: QWidget, study: Study, listing: Listing, then: Then) -> None:
    name = QLineEdit(placeholderText="falls in the last year")

    def save() -> None:
        visit = next((visit for visit in listing.visits.values() if visit.participant), None)
        if visit is None:
            raise UsageError("The study has no visit yet. Add one first.")
        if fold(name.text()) not in map(fold, listing.labels):
            study.set_labels(visit.id, {name.text(): None})

    text = "A column of your own in the table of visits. You can group by it."
    _ask(parent, "New column", text, {"Name": name}, save, then)


def remove(parent: QWidget, study: Study, sheet: str, keys: list[int], then: Then) -> None:
    def proceed() -> None:
        with dialogs.explained(parent):
            study.remove(**{_REMOVED_AS[sheet]: keys})
            then()

    text = (
        f"Remove {counted(len(keys), sheet.lower().removesuffix('s'))} from the study, with all results and "
        "corrections? This cannot be undone. Your video files are not touched."
    )
    dialogs.confirm(parent, text, "Remove", proceed)
