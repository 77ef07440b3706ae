"""Importing a participant sheet: all of it or, if any cell is wrong, none.

Its visits are matched to the stored ones, so that a sheet can be imported again as it grows.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from sqlite3 import Connection, Row
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.formats.tables.codes import fold
from gaitvid.formats.tables.reader import Table, column_key, read_table
from gaitvid.study.intake import matching, sheet_columns
from gaitvid.study.intake.matching import Match
from gaitvid.study.intake.names import is_called
from gaitvid.study.intake.sheet_columns import DateOrder
from gaitvid.study.storage import people
from gaitvid.study.storage.database import fetch, update
from gaitvid.study.storage.rows import Label
from gaitvid.study.storage.tables import label_text, some_of
from gaitvid.study.study import Study

CLINICAL = ("date", "group", "stage", "updrs", "medication")
IDENTITY = ("visit", "date", "medication")
_RATINGS = ("stage", "updrs")

_PERSONAL = ("age", "sex", "height_m")


@dataclass(eq=False)
class Entry:
    """One visit of the sheet, from one row or from one for each of its files. Blank cells are left out."""

    place: str
    details: dict[str, Any]
    labels: dict[str, Label]
    files: list[str] = field(default_factory=list)

    @property
    def says_which(self) -> bool:
        return any(name in self.details for name in IDENTITY)


def target_visits(
    connection: Connection, person: Row, entries: Sequence[Entry], stored: Sequence[Row]
) -> list[list[int]]:
    """The visits that each of a person's entries describes, made where they are new."""
    if len(entries) == 1 and len(stored) > 1 and not entries[0].says_which:
        if entries[0].files or any(name in entries[0].details for name in _RATINGS):
            raise InputError(
                f"{entries[0].place} does not say which of {person['code']}'s {len(stored)} visits it "
                "describes. Add a column named visit or date."
            )
        return [[visit["id"] for visit in stored]]
    names = {entry: _name(entry, entries) for entry in entries}
    found = {entry: v["id"] for entry in entries for v in stored if _has_name(v, entry, names[entry])}
    for entry in (entry for entry in entries if entry not in found):
        free = [visit for visit in stored if visit["id"] not in found.values()]
        if visit := _same_visit(entry, free, alone=len(entries) == len(stored) == 1):
            found[entry] = visit["id"]
    # Named visits first: one without a name takes a number that is left.
    for entry in sorted((entry for entry in entries if entry not in found), key=lambda e: not e.says_which):
        name = names[entry]
        if name and people.find_visit(connection, person["id"], name):
            name = f"{name} {entry.details.get('medication', entry.place)}"
        found[entry] = people.add_visit(connection, person["id"], name)
    return [[found[entry]] for entry in entries]


def is_blank_slate(visit: Row) -> bool:
    """Whether the visit was made only to hold recordings."""
    return visit["name"] == "1" and all(visit[name] is None for name in CLINICAL)


def _name(entry: Entry, entries: Sequence[Entry]) -> str | None:
    """The visit's name or else its date, with what it takes to tell it from the person's other entries."""
    first = "visit" if "visit" in entry.details else "date"
    parts, twins = [], list(entries)
    for name in dict.fromkeys((first, "date", "medication")):
        own = entry.details.get(name, "")
        alike = [other for other in twins if fold(other.details.get(name, "")) == fold(own)]
        if name == first or len(alike) < len(twins):
            parts.append(own)
        twins = alike
    return " ".join(filter(None, parts)) or None


def _has_name(visit: Row, entry: Entry, name: str | None) -> bool:
    return name is not None and fold(visit["name"]) == fold(name) and _agrees(visit, entry, "medication")


def _agrees(visit: Row, entry: Entry, name: str) -> bool:
    return visit[name] in (None, entry.details.get(name, visit[name]))


def _same_visit(entry: Entry, free: Sequence[Row], alone: bool) -> Row | None:
    possible = [v for v in free if _agrees(v, entry, "date") and _agrees(v, entry, "medication")]
    same = [visit for visit in possible if _is_meant(visit, entry.details, alone)]
    if len(same) > 1:
        raise InputError(f"{entry.place} fits several stored visits. Add a column named visit.")
    if same and _may_be_earlier(same[0], entry):
        raise InputError(
            f"{entry.place} may correct the stored visit {same[0]['name']}, which has no date, or may be a "
            "new one. Say which in a column named visit."
        )
    return same[0] if same else None


def _is_meant(visit: Row, said: dict[str, Any], alone: bool) -> bool:
    """Whether a stored visit that an entry does not contradict is the one that it describes."""
    if "visit" in said:
        named_by_date = "date" in said and visit["name"].startswith(said["date"])
        return named_by_date or is_called(visit["name"], said["visit"]) or (alone and is_blank_slate(visit))
    if "date" in said:
        return alone or visit["date"] is not None
    return alone or (
        visit["medication"] == said.get("medication") and ("medication" in said or not visit["date"])
    )


def _may_be_earlier(visit: Row, entry: Entry) -> bool:
    newly_dated = visit["date"] is None and "date" in entry.details and "visit" not in entry.details
    return newly_dated and not all(_agrees(visit, entry, name) for name in _RATINGS)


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


def import_sheet(
    study: Study,
    path: Path | str,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    dates: DateOrder | None = None,
    dry_run: bool = False,
) -> SheetReport:
    """Add and update participants and visits from a table with one row a person, visit or file.

    All of it is stored or, if any cell is wrong, none. An empty cell leaves a stored value alone.

    Parameters
    ----------
    study : Study
    path : path
        A text table or a workbook.
    columns : mapping, optional
        The column of a detail whose header does not tell, such as ``{"stage": "Grade"}``; "" for none.
    sheet : str, optional
        The sheet of a workbook.
    dates : {"dmy", "mdy"}, optional
        How to read 01/02/2024.
    dry_run : bool
        Only report.

    Returns
    -------
    SheetReport
        The `columns` used, the numbers of `participants` and `visits`, the stored values that were replaced
        (`changes`), and `warnings`.
    """
    table = read_table(path, sheet)
    if not len(table):
        raise InputError(f"{path} has no rows below its header. Check that it is the right file.")
    chosen = sheet_columns.choose_columns(table, columns or {})
    further = {_label_name(column): column for column in table.columns if column not in chosen.values()}
    by_person = _entries(table, chosen, further, dates)
    every = [entry for entries in by_person.values() for entry in entries]
    with study.database.writing(keep=not dry_run) as connection:
        new = [code for code in by_person if people.find_participant(connection, code) is None]
        warnings = [*sheet_columns.warnings_of(table, chosen), *_doubts(connection, by_person, new)]
        _unify_groups(connection, every)
        people.add_label_names(connection, [name for name in further if any(name in e.labels for e in every)])
        writer = _Writer(connection)
        try:
            for code, entries in by_person.items():
                writer.save_person(code, entries)
        except InputError as error:
            raise InputError(f"In {table.path}, {error}") from error
        connection.execute("REPLACE INTO imported_sheets VALUES (?)", (os.fsencode(table.path.absolute()),))
        matches = matching.match(connection, matching.unassigned(connection))
        warnings += writer.warnings + matching.misplaced(connection)
    counts = (len(by_person), len(new), len(every))
    return SheetReport(
        chosen, tuple(further), *counts, tuple(writer.changes), tuple(matches), tuple(warnings)
    )


def _label_name(column: str) -> str:
    return f"{column} (sheet)" if people.is_reserved(column) else column


def _entries(
    table: Table, chosen: Mapping[str, str], further: Mapping[str, str], dates: DateOrder | None
) -> dict[str, list[Entry]]:
    values = {name: sheet_columns.field_values(table, name, column, dates) for name, column in chosen.items()}
    labels = {name: sheet_columns.label_values(table, column) for name, column in further.items()}
    spelling: dict[str, str] = {}
    entries: dict[str, dict[tuple[str, ...], Entry]] = defaultdict(dict)
    for row in range(len(table)):
        entry = Entry(table.place(row), _filled(values, row), _filled(labels, row))
        if "participant" not in entry.details:
            raise InputError(f"In {table.path}, {entry.place} has no code. Fill it in or delete the row.")
        code = entry.details.pop("participant")
        code = spelling.setdefault(fold(code), code)
        entry.files = [name for name in re.split(r"\s*[;|]\s*", entry.details.pop("file", "")) if name]
        key = tuple(fold(entry.details.get(name, "")) for name in IDENTITY)
        if (first := entries[code].setdefault(key, entry)) is not entry:
            _merge(
                first, entry, f"In {table.path}, {first.place} and {entry.place} are the same visit of {code}"
            )
    return {code: list(theirs.values()) for code, theirs in entries.items()}


def _filled(columns: Mapping[str, list[Any]], row: int) -> dict[str, Any]:
    return {name: cells[row] for name, cells in columns.items() if cells[row] is not None}


def _merge(first: Entry, second: Entry, where: str) -> None:
    for kept, added in ((first.details, second.details), (first.labels, second.labels)):
        for name, value in added.items():
            if fold(label_text(kept.setdefault(name, value))) != fold(label_text(value)):
                raise InputError(
                    f"{where} but differ in {name} ({label_text(kept[name])}, {label_text(value)}). Correct "
                    "one, or tell the visits apart in a column named visit."
                )
    first.files += second.files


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
    if numbers := sorted(filter(str.isdecimal, sexes)):
        doubts.append(f"The sex is given as {' and '.join(numbers)}, and is kept so.")
    return doubts


def _personal(code: str, entries: Sequence[Entry], everywhere: bool) -> dict[str, Any]:
    """What holds for the person. An age or height that is not the same in all visits is the visit's."""
    given = {name: [e.details[name] for e in entries if name in e.details] for name in _PERSONAL}
    if len(set(map(fold, given["sex"]))) > 1:
        raise InputError(f"the rows of {code} differ in sex. Correct one, or check the code.")
    steady = {name for name, found in given.items() if everywhere and len(set(found)) == 1}
    return {name: found[0] for name, found in given.items() if found and (name == "sex" or name in steady)}


class _Writer:
    """Its errors start with a place in the sheet."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.changes: list[str] = []
        self.warnings: list[str] = []
        self.listed: dict[str, tuple[int, str]] = {}

    def save_person(self, code: str, entries: Sequence[Entry]) -> None:
        connection = self.connection
        person = fetch(connection, "participants", people.ensure_participant(connection, code))
        stored = matching.visits_of(connection, code)
        targets = target_visits(connection, person, entries, stored)
        everywhere = {visit["id"] for visit in stored} <= {visit_id for ids in targets for visit_id in ids}
        shared = _personal(code, entries, everywhere)
        self._change("participants", person, shared, person["code"])
        for entry, visit_ids in zip(entries, targets, strict=True):
            for visit_id in visit_ids:
                self._save_visit(person["code"], entry, fetch(connection, "visits", visit_id), shared)
            if person["height_m"] is None and "height_m" in entry.details:  # for visits that give none
                update(connection, "participants", person["id"], {"height_m": entry.details["height_m"]})
        if len(entries) > 1 and any(is_blank_slate(v) and v["has_recordings"] for v in stored):
            self.warnings.append(
                f"{code} has {len(entries)} visits in the sheet, but their recordings are in one. "
                "Check which visit each belongs to."
            )

    def _save_visit(self, code: str, entry: Entry, visit: Row, shared: Mapping[str, Any]) -> None:
        values = {name: value for name, value in entry.details.items() if name in CLINICAL}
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
            f"{title}: {name} was {label_text(before[name])}, is now {label_text(value)}."
            for name, value in values.items()
            if value is not None and before[name] not in (None, value)
        ]
