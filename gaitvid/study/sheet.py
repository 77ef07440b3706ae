"""Importing a participant sheet: all of it or, if any cell is wrong, none."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from sqlite3 import Connection, Row
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.formats.table import Table, read_table
from gaitvid.study import details, matching, people, sheet_columns
from gaitvid.study.database import fetch, update
from gaitvid.study.details import fold
from gaitvid.study.matching import Match
from gaitvid.study.rows import Label
from gaitvid.study.sheet_columns import DateOrder
from gaitvid.study.study import Study
from gaitvid.study.tables import label_text, some_of

_PERSONAL = ("age", "sex", "height_m")
_CLINICAL = ("date", "group", "stage", "updrs", "medication")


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


@dataclass
class _Entry:
    """One visit of the sheet, from one row or from one for each of its files."""

    place: str
    details: dict[str, Any]
    labels: dict[str, Label]
    files: list[str] = field(default_factory=list)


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

    An empty cell leaves a stored value alone. `columns` names the column of any detail in
    `sheet_columns.HEADERS`. `dates` says how to read 01/02/2024. `dry_run` only reports.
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
        warnings = [*table.warnings, *_doubts(connection, by_person, new)]
        _unify_groups(connection, every)
        people.add_label_names(connection, [name for name in further if any(name in e.labels for e in every)])
        writer = _Writer(connection, table.path)
        for code, entries in by_person.items():
            writer.save_person(code, entries)
        connection.execute("REPLACE INTO imported_sheets VALUES (?)", (os.fsencode(table.path.absolute()),))
        matches = matching.match(connection, matching.unassigned(connection))
        warnings += matching.misplaced(connection)
    counts = (len(by_person), len(new), len(every))
    return SheetReport(
        chosen, tuple(further), *counts, tuple(writer.changes), tuple(matches), tuple(warnings)
    )


def _label_name(column: str) -> str:
    return f"{column} (sheet)" if details.is_reserved(column) else column


def _entries(
    table: Table, chosen: Mapping[str, str], further: Mapping[str, str], dates: DateOrder | None
) -> dict[str, list[_Entry]]:
    values = {name: sheet_columns.field_values(table, name, column, dates) for name, column in chosen.items()}
    labels = {name: sheet_columns.label_values(table, column) for name, column in further.items()}
    spelling: dict[str, str] = {}
    entries: dict[str, dict[tuple[str, ...], _Entry]] = defaultdict(dict)
    for row in range(len(table)):
        entry = _Entry(table.place(row), _filled(values, row), _filled(labels, row))
        if "participant" not in entry.details:
            raise InputError(f"In {table.path}, {entry.place} has no code. Fill it in or delete the row.")
        code = entry.details.pop("participant")
        code = spelling.setdefault(fold(code), code)
        entry.files = [name for name in re.split(r"\s*[;|]\s*", entry.details.pop("file", "")) if name]
        key = tuple(fold(entry.details.get(name, "")) for name in ("visit", "date", "medication"))
        if (first := entries[code].setdefault(key, entry)) is not entry:
            _merge(
                first, entry, f"In {table.path}, {first.place} and {entry.place} are the same visit of {code}"
            )
    return {code: list(theirs.values()) for code, theirs in entries.items()}


def _filled(columns: Mapping[str, list[Any]], row: int) -> dict[str, Any]:
    return {name: cells[row] for name, cells in columns.items() if cells[row] is not None}


def _merge(first: _Entry, second: _Entry, where: str) -> None:
    for kept, added in ((first.details, second.details), (first.labels, second.labels)):
        for name, value in added.items():
            if fold(label_text(kept.setdefault(name, value))) != fold(label_text(value)):
                raise InputError(
                    f"{where} but differ in {name} ({label_text(kept[name])}, {label_text(value)}). Correct "
                    "one, or tell the visits apart in a column named visit."
                )
    first.files += second.files


def _unify_groups(connection: Connection, entries: Sequence[_Entry]) -> None:
    """ "PD" and "pd" are one group, spelled as the study or most rows spell it."""
    in_sheet = Counter(entry.details["group"] for entry in entries if "group" in entry.details)
    stored = [
        row[0] for row in connection.execute('SELECT DISTINCT "group" FROM visits WHERE "group" NOT NULL')
    ]
    spelling = {fold(name): name for name in reversed([*stored, *dict(in_sheet.most_common())])}
    for entry in entries:
        if "group" in entry.details:
            entry.details["group"] = spelling[fold(entry.details["group"])]


def _doubts(connection: Connection, by_person: Mapping[str, list[_Entry]], new: Sequence[str]) -> list[str]:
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


class _Writer:
    def __init__(self, connection: Connection, path: Path) -> None:
        self.connection, self.path = connection, path
        self.changes: list[str] = []
        self.listed: dict[str, tuple[int, str]] = {}

    def save_person(self, code: str, entries: Sequence[_Entry]) -> None:
        connection = self.connection
        known = people.find_participant(connection, code)
        person = fetch(
            connection, "participants", known or people.save_participant(connection, None, {"code": code})
        )
        given = {name: [e.details[name] for e in entries if name in e.details] for name in _PERSONAL}
        if len(set(map(fold, given["sex"]))) > 1:
            raise InputError(
                f"In {self.path}, the rows of {code} differ in sex. Correct one, or check the code."
            )
        stored = connection.execute(
            "SELECT * FROM visits WHERE participant_id = ?", (person["id"],)
        ).fetchall()
        targets = self._targets(person, entries, stored)
        # An age or height that holds for some visits only is theirs, and the others keep what they had.
        everywhere = {visit["id"] for visit in stored} <= {one for ids in targets for one in ids}
        shared = {
            name: found[0]
            for name, found in given.items()
            if found and (name == "sex" or (everywhere and len(set(found)) == 1))
        }
        self._change("participants", person, shared, code)
        for entry, visit_ids in zip(entries, targets, strict=True):
            for visit_id in visit_ids:
                self._save_visit(code, entry, fetch(connection, "visits", visit_id), shared)
        if given["height_m"] and person["height_m"] is None:
            update(connection, "participants", person["id"], {"height_m": given["height_m"][0]})

    def _targets(self, person: Row, entries: Sequence[_Entry], stored: Sequence[Row]) -> list[list[int]]:
        """The visits that each entry describes, made where they are new."""
        if len(entries) == 1 and len(stored) > 1 and not _identity(entries[0]):
            if entries[0].files or {"stage", "updrs"} & set(entries[0].details):
                raise InputError(
                    f"In {self.path}, {entries[0].place} does not say which of {person['code']}'s "
                    f"{len(stored)} visits it describes. Add a column named visit or date."
                )
            return [[visit["id"] for visit in stored]]
        free, targets = list(stored), []
        for entry in entries:
            name = _name(entry, entries)
            visit = self._same_visit(entry, name, free, alone=len(entries) == len(stored) == 1)
            free = [other for other in free if other is not visit]
            if visit is None and name and people.find_visit(self.connection, person["id"], name):
                name = f"{name} {entry.details.get('date', entry.place)}"
            targets.append([visit["id"] if visit else people.add_visit(self.connection, person["id"], name)])
        return targets

    def _same_visit(self, entry: _Entry, name: str | None, free: Sequence[Row], alone: bool) -> Row | None:
        said = _identity(entry)
        state_fits = [v for v in free if v["medication"] in (None, said.get("medication", v["medication"]))]
        same = [v for v in state_fits if name and fold(v["name"]) == fold(name)]
        if not same:
            possible = [v for v in state_fits if v["date"] in (None, said.get("date", v["date"]))]
            same = [visit for visit in possible if _is_meant(visit, said, alone)]
        if len(same) > 1:
            raise InputError(
                f"In {self.path}, {entry.place} fits several stored visits. Add a column named visit."
            )
        return same[0] if same else None

    def _save_visit(self, code: str, entry: _Entry, visit: Row, shared: Mapping[str, Any]) -> None:
        values = {name: value for name, value in entry.details.items() if name in _CLINICAL}
        for name in ("age", "height_m"):
            if name in entry.details:
                values[name] = None if name in shared else entry.details[name]
        self._change("visits", visit, values, f"{code}, visit {visit['name']}")
        people.set_labels(self.connection, visit["id"], entry.labels)
        if entry.files:
            self.connection.execute("DELETE FROM listed_files WHERE visit_id = ?", (visit["id"],))
        for name in entry.files:
            key = matching.file_key(name)
            visit_id, place = self.listed.setdefault(key, (visit["id"], entry.place))
            if visit_id != visit["id"]:
                raise InputError(f"In {self.path}, {place} and {entry.place} both name {name}. Correct one.")
            self.connection.execute("REPLACE INTO listed_files VALUES (?, ?)", (key, visit_id))

    def _change(self, table: str, row: Row, values: Mapping[str, Any], title: str) -> None:
        self.changes += [
            f"{title}: {name} was {label_text(row[name])}, is now {label_text(value)}."
            for name, value in values.items()
            if value is not None and row[name] not in (None, value)
        ]
        update(self.connection, table, row["id"], values)


def _identity(entry: _Entry) -> dict[str, str]:
    return {name: entry.details[name] for name in ("visit", "date", "medication") if name in entry.details}


def _name(entry: _Entry, entries: Sequence[_Entry]) -> str | None:
    """The sheet's name of the visit; the medication is added where it tells two visits apart."""
    said = _identity(entry)
    base = said.get("visit") or said.get("date")
    twins = [other for other in entries if (other.details.get("visit") or other.details.get("date")) == base]
    return matching.visit_name(base, None, said.get("medication") if len(twins) > 1 else None)


def _is_meant(visit: Row, said: Mapping[str, str], alone: bool) -> bool:
    """Whether a stored visit that a row does not contradict is the one that it describes."""
    if "date" in said and visit["date"] and "visit" not in said:
        return True
    if "visit" in said:
        dated = "date" in said and fold(visit["name"]).startswith(said["date"])
        return dated or matching.is_called(visit, said["visit"]) or (alone and _is_blank_slate(visit))
    return alone or ("date" not in said and visit["medication"] is not None and "medication" in said)


def _is_blank_slate(visit: Row) -> bool:
    return visit["name"] == "1" and all(visit[name] is None for name in _CLINICAL)
