"""Giving recordings to participants and visits. In any doubt one stays unassigned, with the reason."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from sqlite3 import Connection, Row

from gaitvid.core.errors import InputError
from gaitvid.formats.tables.codes import Codes, fold, words_of
from gaitvid.study.intake import names
from gaitvid.study.intake.names import Hints, Pattern
from gaitvid.study.storage import people, recordings
from gaitvid.study.storage.database import fetch, update
from gaitvid.study.storage.people import check


@dataclass(frozen=True)
class Match:
    """Where a recording went; `participant` is None if nowhere, and `reason` then says why."""

    recording_id: int
    name: str
    participant: str | None
    visit: str | None
    reason: str = ""


def unassigned(connection: Connection) -> list[Row]:
    query = """SELECT c.* FROM recordings c JOIN visits v ON v.id = c.visit_id
        WHERE v.participant_id IS NULL ORDER BY c.found_as, c.id"""
    return connection.execute(query).fetchall()


def match(
    connection: Connection, rows: Sequence[Row], pattern: Pattern | None = None, visit: str | None = None
) -> list[Match]:
    """Assign by the pattern if there is one, else by the sheet's file column, else by codes in names.

    `visit` names the visit of all of them. Where nothing names it, the files' names must leave no doubt.
    """
    reasons: dict[int, str] = {}
    by_owner: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
    codes = Codes(row[0] for row in connection.execute("SELECT code FROM participants"))
    listed = _Listed(connection)
    for row in rows:
        try:
            if not pattern and not visit and (visit_id := listed.visit_of(row)):
                recordings.move(connection, row["id"], visit_id)
                continue
            said = (
                pattern.read(row["path"] or row["name"])
                if pattern
                else {"participant": _only_code(codes, row)}
            )
            code, name = check("code", said.pop("participant")), said.pop("visit", visit)
            details = {field: check(field, text) for field, text in said.items()}
            if name or set(details) - {"group"}:
                _put(connection, [row], _named_visit(connection, code, name, details), details)
            else:
                stored = fetch(connection, "participants", people.ensure_participant(connection, code))
                by_owner[stored["code"], details.get("group")].append(row)
        except InputError as error:
            reasons[row["id"]] = str(error)
    for (code, group), theirs in by_owner.items():
        reasons |= _into_visits(connection, code, theirs, group)
    return [describe(connection, row["id"], reasons.get(row["id"], "")) for row in rows]


def describe(connection: Connection, recording_id: int, reason: str = "") -> Match:
    query = """SELECT c.name, p.code, v.name FROM recordings c JOIN visits v ON v.id = c.visit_id
        LEFT JOIN participants p ON p.id = v.participant_id WHERE c.id = ?"""
    name, code, visit = connection.execute(query, (recording_id,)).fetchone()
    return Match(recording_id, name, code, visit if code else None, reason)


def misplaced(connection: Connection) -> list[str]:
    """Sentences on recordings that the sheet lists for another visit than theirs."""
    listed, notes = _Listed(connection), []
    for row in connection.execute("SELECT * FROM recordings").fetchall():
        with suppress(InputError):
            if listed.visit_of(row) not in (None, row["visit_id"]):
                now = describe(connection, row["id"])
                notes.append(
                    f"{now.name} stays with {now.participant}, visit {now.visit}, but the sheet lists it "
                    "elsewhere. Assign it again if the sheet is right."
                )
    return notes


def visit_name(visit: str | None, date: str | None, medication: str | None) -> str | None:
    """What a new visit is called, given what is known of it."""
    return " ".join(filter(None, (visit or date, medication))) or None


def file_key(name: str) -> str:
    """A file's name in a sheet, as it is compared with the end of a recording's path."""
    return "/".join(part for part in fold(name).replace("\\", "/").split("/") if part not in ("", ".", ".."))


def keys_of(path: str) -> list[str]:
    """Every way in which a sheet may name the file: with or without folders and suffix, the fullest first."""
    parts = file_key(path).split("/")
    tails = ["/".join(parts[start:]) for start in range(len(parts))]
    suffix = PurePosixPath(parts[-1]).suffix
    return list(dict.fromkeys(key for tail in tails for key in (tail, tail.removesuffix(suffix))))


class _Listed:
    """The sheet's file column. A name that fits several files assigns none of them."""

    def __init__(self, connection: Connection) -> None:
        self._visits = dict(map(tuple, connection.execute("SELECT name, visit_id FROM listed_files")))
        self._files: dict[str | None, set[str]] = defaultdict(set)
        if self._visits:
            for row in connection.execute("SELECT path, name, sha256 FROM recordings"):
                self._files[self._key(row)].add(row["sha256"])

    def visit_of(self, row: Row) -> int | None:
        if (key := self._key(row)) is None:
            return None
        if len(self._files[key]) > 1:
            raise InputError(
                f'The sheet\'s "{key}" fits several files. Write their folders in the sheet too.'
            )
        visit_id: int = self._visits[key]
        return visit_id

    def _key(self, row: Row) -> str | None:
        return next((key for key in keys_of(row["path"] or row["name"]) if key in self._visits), None)


def _named_visit(connection: Connection, code: str, name: str | None, details: Mapping[str, str]) -> int:
    telling = {field: details[field] for field in ("date", "medication") if field in details}
    called = [v for v in visits_of(connection, code) if name is None or names.is_called(v["name"], name)]
    fitting = [visit for visit in called if _has(visit, telling)]
    exact = [visit for visit in fitting if name and fold(visit["name"]) == fold(name)]
    if len(exact or fitting) > 1:
        raise InputError(f"{code} has several such visits ({', '.join(v['name'] for v in fitting)}).")
    new_name = visit_name(name, details.get("date"), details.get("medication"))
    visit_id: int = (
        (exact or fitting)[0]["id"] if fitting else people.ensure_visit(connection, code, new_name)
    )
    return visit_id


def _put(
    connection: Connection, rows: Sequence[Row], visit_id: int, details: Mapping[str, str | None]
) -> None:
    """Fill in what the names say of the visit, and move the recordings there, unless it says otherwise."""
    visit = fetch(connection, "visits", visit_id)
    for field, value in details.items():
        if value and visit[field] and fold(visit[field]) != fold(value):
            raise InputError(f"Its name says {value}, but the visit's {field} is {visit[field]}.")
    update(
        connection, "visits", visit_id, {field: value for field, value in details.items() if not visit[field]}
    )
    for row in rows:
        recordings.move(connection, row["id"], visit_id)


def _has(visit: Row, details: Mapping[str, str | None]) -> bool:
    return all(visit[field] == value for field, value in details.items())


def visits_of(connection: Connection, code: str) -> list[Row]:
    query = """SELECT v.*, EXISTS (SELECT 1 FROM recordings WHERE visit_id = v.id) AS has_recordings,
            EXISTS (SELECT 1 FROM listed_files WHERE visit_id = v.id) AS has_list
        FROM visits v WHERE participant_id = ?"""
    participant_id = people.find_participant(connection, people.known_code(connection, code))
    return connection.execute(query, (participant_id,)).fetchall()


def _only_code(codes: Codes, row: Row) -> str:
    found = codes.found_in(row["found_as"])
    if len(found) != 1:
        raise InputError(
            f"Its name fits {' and '.join(found)}." if found else "Its name has no participant's code."
        )
    return found[0]


def _into_visits(connection: Connection, code: str, rows: Sequence[Row], group: str | None) -> dict[int, str]:
    """Assign one participant's recordings, and return the reasons of those that are left."""
    visits = visits_of(connection, code)
    reasons: dict[int, str] = {}
    claims: dict[int | Hints, list[Row]] = defaultdict(list)
    for row in rows:
        try:
            claims[_claim(row, code, visits) if visits else names.hints_in(row["found_as"], code)].append(row)
        except InputError as error:
            reasons[row["id"]] = str(error)
    for target, claimants in claims.items():
        try:
            kinds = {_kind(row["found_as"], code) for row in claimants}
            if len(kinds) > 1 or (target == Hints() and len(claims) > 1):
                raise InputError(f"The files of {code} may be of different visits or tasks. Name the visit.")
            visit_id = _new_visit(connection, code, target) if isinstance(target, Hints) else target
            _put(connection, claimants, visit_id, {"group": group})
        except InputError as error:
            reasons |= {row["id"]: str(error) for row in claimants}
    return reasons


def _kind(found_as: str, code: str) -> tuple[object, ...]:
    """Files pool unasked only if they share a folder and their names differ by no more than a count."""
    return PurePosixPath(found_as).parent, names.hints_in(found_as, code), names.telling_words(found_as, code)


def _claim(row: Row, code: str, visits: Sequence[Row]) -> int:
    hints, rest = names.hints_in(row["found_as"], code), names.rest_of(row["found_as"], code)
    possible = [visit for visit in visits if not visit["has_list"] and not _contradicts(hints, visit)]
    named = [visit for visit in possible if _confirms(hints, rest, visit)]
    if len(named or possible) != 1:
        listed = ", ".join(visit["name"] for visit in visits)
        raise InputError(
            f"Its name fits {'several' if possible else 'none'} of the visits of {code} ({listed})."
        )
    (visit,) = named or possible
    if visit["has_recordings"] and not named:
        raise InputError(f"{code}'s visit {visit['name']} already has recordings; this may be a later visit.")
    visit_id: int = visit["id"]
    return visit_id


def _contradicts(hints: Hints, visit: Row) -> bool:
    pairs = (
        (hints.date, visit["date"]),
        (hints.medication, visit["medication"]),
        (hints.occasion, names.occasion_of(visit["name"])),
    )
    # The number of a visit that was never named says nothing against "baseline".
    return any(
        said and known and said != known and said.isdecimal() == known.isdecimal() for said, known in pairs
    )


def _confirms(hints: Hints, rest: str, visit: Row) -> bool:
    words = " ".join(words_of(visit["name"]))
    return (
        (hints.date is not None and hints.date == visit["date"])
        or (hints.occasion is not None and hints.occasion == names.occasion_of(visit["name"]))
        or (any(map(str.isalpha, words)) and words not in ("on", "off") and f" {words} " in rest)
    )


def _new_visit(connection: Connection, code: str, hints: Hints) -> int:
    visit_id = people.ensure_visit(connection, code, visit_name(hints.occasion, hints.date, hints.medication))
    known = {"date": hints.date, "medication": hints.medication}
    for field, text in known.items():
        try:
            people.update_visit(connection, visit_id, {field: text})
        except InputError:  # such as a date that reads two ways: it stays in the visit's name only
            continue
    return visit_id
