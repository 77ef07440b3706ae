"""The rows of a participant sheet as people and their visits, and which stored visit each describes."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from sqlite3 import Connection, Row
from typing import Any, Literal

from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.formats.tables.codes import fold
from gaitvid.formats.tables.vocabulary import SITE_NAMES, first_named
from gaitvid.study.intake.names import is_called
from gaitvid.study.intake.sheet_columns import Objections, Problem
from gaitvid.study.storage import people
from gaitvid.study.storage.consent import Withdrawn
from gaitvid.study.storage.rows import Label
from gaitvid.study.storage.tables import label_text, some_of

Sites = Literal["apart", "together"]
NewDates = Literal["correct", "add"]

CLINICAL = ("date", "group", "stage", "updrs", "medication", "comment")
IDENTITY = ("visit", "date", "medication")
_RATINGS = ("stage", "updrs")
# The events at which REDCap and the like register a person, before anything is measured.
_ENROLMENT = re.compile(r"enrol|screening|consent|registration|recruitment|demographic")
# Nearer than this, a date that replaces a stored one in the sheet is as likely a correction as a new visit.
_NEAR_DAYS = 31


class DateDoubtError(InputError):
    """A date may correct a stored visit or add one."""


@dataclass(eq=False)
class Entry:
    """One visit of the sheet, from one row or from one for each of its files. Blank cells are left out."""

    row: int
    place: str
    details: dict[str, Any]
    labels: dict[str, Label]
    files: list[str] = field(default_factory=list)
    is_control: bool = False

    @property
    def says_which(self) -> bool:
        return any(name in self.details for name in IDENTITY)


def people_in(
    connection: Connection, entries: Sequence[Entry], sites: Sites | None, objections: Objections
) -> dict[str, list[Entry]]:
    """Each person's visits, by their code as the study spells it, from one entry a row."""
    by_visit: dict[str, dict[tuple[str, ...], Entry]] = defaultdict(dict)
    for entry, code in _with_codes(connection, entries, sites, objections):
        key = tuple(fold(entry.details.get(name, "")) for name in IDENTITY)
        if (first := by_visit[code].setdefault(key, entry)) is not entry:
            objections.problems += _merge(first, entry, code)
    return {code: _without_enrolment(list(theirs.values())) for code, theirs in by_visit.items()}


def _with_codes(
    connection: Connection, entries: Sequence[Entry], sites: Sites | None, objections: Objections
) -> list[tuple[Entry, str]]:
    written = {fold(entry.details["participant"]) for entry in entries}
    withdrawn, spelling, coded = Withdrawn(connection), dict[str, str](), []
    for entry in entries:
        code = entry.details["participant"]
        known = people.known_code(connection, code)
        coded.append((entry, spelling.setdefault(fold(code), code if fold(known) in written else known)))
    if renamed := {entry.details["participant"]: code for entry, code in coded if code.isdecimal()}:
        pairs = [f"{said} is {code}" for said, code in renamed.items() if said != code]
        objections.warnings += [f"Codes are matched without leading zeros: {some_of(pairs)}."] * bool(pairs)
    coded = _by_site(connection, coded, sites, objections)
    if gone := [entry.place for entry, code in coded if withdrawn.has_code(code)]:
        objections.warnings.append(f"Left out, as the person has withdrawn consent: {some_of(gone)}.")
    return [(entry, code) for entry, code in coded if entry.place not in gone]


def _by_site(
    connection: Connection, coded: list[tuple[Entry, str]], sites: Sites | None, objections: Objections
) -> list[tuple[Entry, str]]:
    """Sites that each count from 1 give two people one code. Apart, they are Leeds-1 and York-1."""
    query = """SELECT folded_code, l.name, value FROM labels l JOIN visits v ON v.id = visit_id
        JOIN participants p ON p.id = participant_id"""
    stored: dict[str, dict[str, str]] = defaultdict(dict)
    for code, name, value in connection.execute(query):
        if first_named([name], SITE_NAMES):
            stored[code][fold(label_text(value))] = label_text(value)
    known = {fold(code): dict(stored[fold(code)]) for _, code in coded}
    # REDCap gives the site on one of a person's rows only.
    for entry, code in coded:
        if site := entry.details.get("site"):
            known[fold(code)].setdefault(fold(site), site)
    twice = {code: entry for entry, code in coded if len(known[fold(code)]) > 1}
    if sites is None and twice:
        where = [f"{code} at {' and '.join(known[fold(code)].values())}" for code in twice]
        message = (
            f"One code is used at several sites: {some_of(where)}. Say whether these are different people, "
            f"with {Remedy.SITES}."
        )
        objections.problems.append(Problem(message, next(iter(twice.values())).row, question="sites"))
    if sites == "together" or not (sites or twice):
        return coded

    def with_site(entry: Entry, code: str) -> str:
        only = known[fold(code)].values() if code not in twice else ()
        site = entry.details.get("site") or next(iter(only), "")
        if not site and code in twice:
            objections.problems.append(
                Problem(f"{entry.place} does not say at which site {code} is.", entry.row)
            )
        return f"{site}-{code}" if site and fold(site) not in stored[fold(code)] else code

    return [(entry, with_site(entry, code)) for entry, code in coded]


def _merge(first: Entry, second: Entry, code: str) -> list[Problem]:
    first.files += second.files
    return [
        Problem(
            f"{first.place} and {second.place} are the same visit of {code} but differ in {name} "
            f"({label_text(kept[name])}, {label_text(value)}). Correct one, or tell the visits apart in a "
            "column named visit.",
            second.row,
        )
        for kept, added in ((first.details, second.details), (first.labels, second.labels))
        for name, value in added.items()
        if fold(label_text(kept.setdefault(name, value))) != fold(label_text(value)) and name != "participant"
    ]


def _without_enrolment(entries: list[Entry]) -> list[Entry]:
    """A row that only registers the person is no visit; what it says holds for those that follow."""
    enrolments = [entry for entry in entries if is_enrolment(entry)]
    visits = [entry for entry in entries if entry not in enrolments]
    for enrolment, visit in product(enrolments, visits):
        visit.details = {n: v for n, v in enrolment.details.items() if n not in IDENTITY} | visit.details
        visit.labels = enrolment.labels | visit.labels
    return visits or entries


def is_enrolment(entry: Entry) -> bool:
    measured = entry.files or any(name in entry.details for name in (*_RATINGS, "medication"))
    return not measured and _ENROLMENT.search(fold(entry.details.get("visit", ""))) is not None


def target_visits(
    connection: Connection,
    person: Row,
    entries: Sequence[Entry],
    stored: Sequence[Row],
    new_dates: NewDates | None,
) -> list[list[int]]:
    """The visits that each of a person's entries describes, made where they are new."""
    if all(map(is_enrolment, entries)) and not any(
        _has_name(v, e, _name(e, entries)) for v in stored for e in entries
    ):
        return [[] for _ in entries]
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
    for entry in (entry for entry in entries if entry not in found):
        if visit := _redated(
            entry, [visit for visit in stored if visit["id"] not in found.values()], new_dates
        ):
            found[entry] = visit["id"]
            renamed = visit["name"].replace(visit["date"], entry.details["date"])
            people.update_visit(connection, visit["id"], {"name": renamed})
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


def _redated(entry: Entry, free: Sequence[Row], new_dates: NewDates | None) -> Row | None:
    """The stored visit, gone from the sheet, whose date the entry corrects."""
    if new_dates == "add" or "visit" in entry.details or "date" not in entry.details:
        return None
    new = datetime.date.fromisoformat(entry.details["date"])
    mistakable = {}
    for visit in (visit for visit in free if visit["date"] and _agrees(visit, entry, "medication")):
        old = datetime.date.fromisoformat(visit["date"])
        mistyped = (old.month, old.day) == (new.month, new.day) or old.timetuple()[:3] == (
            new.year,
            new.day,
            new.month,
        )
        if abs((new - old).days) <= _NEAR_DAYS or (
            mistyped and all(_agrees(visit, entry, n) for n in _RATINGS)
        ):
            mistakable[abs((new - old).days)] = visit
    nearest = mistakable[min(mistakable)] if mistakable else None
    if nearest and new_dates is None:
        raise DateDoubtError(
            f"{entry.place} has the date {new}, and the stored visit of {nearest['date']} is not in "
            f"the sheet. Say whether it corrects that date or adds a visit, with {Remedy.NEW_DATES}."
        )
    return nearest
