"""Storing the people and visits of a participant sheet, and saying what that changes."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from sqlite3 import Connection, Row
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.formats.tables.codes import fold
from gaitvid.formats.tables.reader import column_key
from gaitvid.study.intake import matching
from gaitvid.study.intake.matching import Match
from gaitvid.study.intake.sheet_columns import Objections, Problem
from gaitvid.study.intake.sheet_visits import (
    CLINICAL,
    DateDoubtError,
    Entry,
    NewDates,
    is_blank_slate,
    target_visits,
)
from gaitvid.study.storage import people
from gaitvid.study.storage.database import fetch, update
from gaitvid.study.storage.tables import label_text, some_of

_PERSONAL = ("age", "height_m", "sex", "birth_date")


@dataclass(frozen=True)
class SheetReport:
    """`columns` gives the sheet's column for each detail, and `labels` the further ones that were kept.

    `changes` lists the stored values that the sheet replaced. `matches` is what became of the recordings
    that had no participant.
    """

    columns: dict[str, str]
    labels: tuple[str, ...]
    participants: int
    new_participants: int
    visits: int
    changes: tuple[str, ...]
    matches: tuple[Match, ...]
    warnings: tuple[str, ...]


def _unify_groups(connection: Connection, entries: Sequence[Entry]) -> None:
    """ "PD" and "pd" are one group, spelled as the study or most rows spell it."""
    in_sheet = Counter(entry.details["group"] for entry in entries if "group" in entry.details)
    stored = [
        row[0] for row in connection.execute('SELECT DISTINCT "group" FROM visits WHERE "group" NOT NULL')
    ]
    spelling = {people.keyword(name): name for name in reversed([*stored, *dict(in_sheet.most_common())])}
    for entry in entries:
        if "group" in entry.details:
            entry.details["group"] = spelling[people.keyword(entry.details["group"])]


def _doubts(connection: Connection, by_person: Mapping[str, list[Entry]], new: Sequence[str]) -> list[str]:
    stored = [row[0] for row in connection.execute("SELECT code FROM participants")]
    alike = defaultdict(list)
    for code in (*stored, *new):
        alike[re.sub(r"(?<!\d)0+(?=\d)|[\W_]", "", fold(code))].append(code)
    twins = [" and ".join(codes) for codes in alike.values() if len(codes) > 1 and codes[-1] in by_person]
    sexes = {entry.details.get("sex", "") for entries in by_person.values() for entry in entries}
    doubts = [f"These codes look alike but count as different people: {some_of(twins)}."] if twins else []
    born = [e.details for entries in by_person.values() for e in entries if "birth_date" in e.details]
    if any("date" not in details and "age" not in details for details in born):
        doubts.append("A date of birth gives the age once the visit has a date.")
    if numbers := sorted(filter(str.isdecimal, sexes)):
        doubts.append(f"The sex is given as {' and '.join(numbers)}, and is kept so.")
    return doubts


def _personal(code: str, entries: Sequence[Entry], everywhere: bool) -> dict[str, Any]:
    """What holds for the person. An age or height that is not the same in all visits is the visit's."""
    given = {name: [e.details[name] for e in entries if name in e.details] for name in _PERSONAL}
    for name in ("sex", "birth_date"):
        if len(set(map(fold, given[name]))) > 1:
            what = people.DETAIL_WORDS.get(name, name)
            raise InputError(f"The rows of {code} differ in {what}. Correct one, or check the code.")
    steady = {"sex", "birth_date", *(name for name in given if everywhere and len(set(given[name])) == 1)}
    return {name: found[0] for name, found in given.items() if found and name in steady}


class Writer:
    def __init__(self, connection: Connection, new_dates: NewDates | None, objections: Objections) -> None:
        self.connection, self.new_dates, self.objections = connection, new_dates, objections
        self.changes: list[str] = []
        self.visits = 0
        self.listed: dict[str, tuple[int, str]] = {}

    def save(self, by_person: Mapping[str, list[Entry]], labels: Sequence[str]) -> SheetReport:
        connection, objections = self.connection, self.objections
        every = [entry for entries in by_person.values() for entry in entries]
        new = [code for code in by_person if people.find_participant(connection, code) is None]
        objections.warnings += _doubts(connection, by_person, new)
        _unify_groups(connection, every)
        people.add_label_names(connection, [name for name in labels if any(name in e.labels for e in every)])
        for code, entries in by_person.items():
            try:
                self._save_person(code, entries)
            except DateDoubtError as doubt:
                objections.problems.append(Problem(str(doubt), entries[-1].row, question="new_dates"))
            except InputError as error:
                objections.problems.append(Problem(str(error), entries[-1].row))
        matches = matching.match(connection, matching.unassigned(connection))
        warnings = (*objections.warnings, *matching.misplaced(connection))
        counts = (len(by_person), len(new), self.visits)
        return SheetReport({}, tuple(labels), *counts, tuple(self.changes), tuple(matches), warnings)

    def _save_person(self, code: str, entries: Sequence[Entry]) -> None:
        connection = self.connection
        participant_id = people.find_participant(connection, code)
        participant_id = participant_id or people.save_participant(connection, None, {"code": code})
        person = fetch(connection, "participants", participant_id)
        stored = matching.visits_of(connection, code)
        targets = target_visits(connection, person, entries, stored, self.new_dates)
        self.visits += sum(map(bool, targets))
        everywhere = {visit["id"] for visit in stored} <= {visit_id for ids in targets for visit_id in ids}
        shared = _personal(code, entries, everywhere)
        self._note(dict(person), shared, person["code"])
        people.save_participant(connection, person["id"], shared)
        for entry, visit_ids in zip(entries, targets, strict=True):
            for visit_id in visit_ids:
                self._save_visit(person["code"], entry, fetch(connection, "visits", visit_id), shared)
            if person["height_m"] is None and "height_m" in entry.details:  # for visits that give none
                update(connection, "participants", person["id"], {"height_m": entry.details["height_m"]})
        if len(entries) > 1 and any(is_blank_slate(v) and v["has_recordings"] for v in stored):
            self.objections.warnings.append(
                f"{code} has {len(entries)} visits in the sheet, but their recordings are in one. "
                "Check which visit each belongs to."
            )

    def _save_visit(self, code: str, entry: Entry, visit: Row, shared: Mapping[str, Any]) -> None:
        values = {name: value for name, value in entry.details.items() if name in CLINICAL}
        if entry.is_control and visit["group"] is None:
            values.setdefault("group", "control")
        for name in ("age", "height_m"):
            if name in entry.details:
                values[name] = None if name in shared else entry.details[name]
        title = f"{code}, visit {visit['name']}"
        self._change("visits", visit, values, title)
        stored = self.connection.execute("SELECT name, value FROM labels WHERE visit_id = ?", (visit["id"],))
        before = {column_key(name): value for name, value in stored}
        self._note({name: before.get(column_key(name)) for name in entry.labels}, entry.labels, title)
        people.set_labels(self.connection, visit["id"], entry.labels)
        if entry.files:
            self.connection.execute("DELETE FROM listed_files WHERE visit_id = ?", (visit["id"],))
        for name in entry.files:
            key = matching.file_key(name)
            visit_id, place = self.listed.setdefault(key, (visit["id"], entry.place))
            if visit_id != visit["id"]:
                raise InputError(f"{place} and {entry.place} both name {name}. Correct one.")
            self.connection.execute("REPLACE INTO listed_files VALUES (?, ?)", (key, visit_id))

    def _change(self, table: str, row: Row, values: Mapping[str, Any], title: str) -> None:
        self._note(dict(row), values, title)
        update(self.connection, table, row["id"], values)

    def _note(self, before: Mapping[str, Any], values: Mapping[str, Any], title: str) -> None:
        self.changes += [
            f"{title}: {people.DETAIL_WORDS.get(name, name)} was {label_text(before[name])}, "
            f"is now {label_text(value)}."
            for name, value in values.items()
            if value is not None and before[name] not in (None, value)
        ]
