"""Which stored visit each visit of a sheet is, so that a sheet can be imported again as it grows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from sqlite3 import Connection, Row
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.study import people
from gaitvid.study.details import fold
from gaitvid.study.names import is_called
from gaitvid.study.rows import Label

CLINICAL = ("date", "group", "stage", "updrs", "medication")
IDENTITY = ("visit", "date", "medication")
_RATINGS = ("stage", "updrs")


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
