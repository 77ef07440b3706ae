"""Checking, adding and changing participants and visits. Changes run inside a transaction.

Typed text, sheet cells and numbers all pass the same checks.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from sqlite3 import Connection
from typing import Any

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.quantities import height_in_metres
from gaitvid.formats.tables.cells import Refusal, is_missing_number, parse_dates, parse_stage
from gaitvid.formats.tables.codes import fold, tidy, unpadded
from gaitvid.formats.tables.reader import column_key
from gaitvid.study.storage.consent import Withdrawn
from gaitvid.study.storage.database import fetch, insert, update
from gaitvid.study.storage.rows import Label

PARTICIPANT_FIELDS = ("code", "age", "sex", "height_m", "birth_date")
VISIT_FIELDS = ("name", "date", "group", "stage", "updrs", "medication", "age", "height_m", "comment")
TABLE_COLUMNS = (
    *("participant", "visit", "date", "age", "sex", "height_m"),
    *("group", "stage", "updrs", "medication"),
)
"""The columns that describe a visit in every table, before the user's own."""
RESULT_COLUMNS = ("quality", "verdict", "usable", "tracker", "limited_by_tracking")
"""The columns that describe a visit's result, before its features. `quality` repeats `verdict`."""
DETAIL_WORDS = {"height_m": "height", "birth_date": "date of birth", "updrs": "UPDRS"}

_MAX_AGE_YEARS = 125
_MAX_UPDRS = 272
_YEARS = range(1900, 2200)
_SEXES = {"m": "M", "male": "M", "man": "M", "f": "F", "female": "F", "woman": "F"}
_CONTROL = re.compile(r"(healthy )?(controls?|ctrl|ctl)|healthy|hc|co|no pd")
# REDCap's labels describe the stage after its number. "2 - 3" and "II to III" are no such labels.
_DESCRIPTION = re.compile(r"(?<=[\dIV])\s*[-–:=,.(]\s*(?=[^\W\d]{4})\D*$")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?", re.I)


def keyword(text: str) -> str:
    """The form in which the names of groups and states are compared."""
    return fold(text).rstrip(".")


def is_blank(value: object) -> bool:
    """Whether a value says "unknown". "None" does not: it is an answer, as to medication or falls."""
    return value is None or (is_missing_number(tidy(value)) and fold(str(value)) != "none")


def checked(fields: Mapping[str, object], allowed: tuple[str, ...]) -> dict[str, Any]:
    """The fields as they are stored; a blank one becomes None."""
    if unknown := [name for name in fields if name not in allowed]:
        raise UsageError(f"There is no detail named {unknown[0]!r} here. Choose from {', '.join(allowed)}.")
    return {name: check(name, value) for name, value in fields.items()}


def check(field: str, value: object) -> Any:
    if field in ("code", "name"):
        if value is None or not tidy(value):
            raise InputError(
                f"The {field} cannot be empty. Type one, such as {'P001' if field == 'code' else 1}."
            )
        return tidy(value)
    if field == "comment":
        return "\n".join(map(tidy, str(value or "").splitlines())).strip() or None
    return None if is_blank(value) else _CHECKS[field](tidy(value))


def parse_height(text: str, unit: str | None = None) -> float:
    try:
        return height_in_metres(text, unit)
    except UsageError as error:
        raise InputError(str(error)) from error


def parse_date(text: str) -> str:
    """The date as year-month-day. One that reads two ways, such as 01/02/2024, is refused."""
    dates = parse_dates([text])
    if isinstance(dates, Refusal) or dates[0] is None or dates[0].year not in _YEARS:
        raise InputError(f"{text!r} is not clearly a date. Write it as year-month-day, such as 2024-03-31.")
    return dates[0].isoformat()


def label_name(name: str) -> str:
    """The name of a user's column, which must not pass for one of gaitvid's."""
    if not tidy(name):
        raise InputError("A column needs a name. Type one.")
    if is_reserved(name):
        raise InputError(f"{name!r} is the name of one of gaitvid's own columns. Choose another name.")
    return tidy(name)


def is_reserved(name: str) -> bool:
    return column_key(name) in (*TABLE_COLUMNS, *RESULT_COLUMNS, "recording") or column_key(name) in CATALOGUE


def label_value(value: object) -> Label | None:
    """A number if it is plainly one; codes such as 007 and long identifiers stay text."""
    if is_blank(value):
        return None
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else None
    text = tidy(value)
    return float(text) if re.fullmatch(r"-?(?:0|[1-9][0-9]{0,11})(?:\.[0-9]+)?", text) else text


def _number(text: str, what: str) -> float:
    if not _NUMBER.fullmatch(text.strip()):
        raise InputError(f"{text!r} is not a number, which the {what} must be. Correct it or leave it empty.")
    return float(text.replace(",", "."))


def is_control(text: str) -> bool:
    return _CONTROL.fullmatch(keyword(text)) is not None


def _stage(text: str) -> float | None:
    """A control has no signs of the disease, which is stage 0."""
    return 0.0 if is_control(text) else parse_stage(_DESCRIPTION.sub("", text))


def _up_to(limit: float, what: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        number = _number(text, what)
        if not 0 <= number <= limit:
            raise InputError(f"The {what} cannot be {text}: it runs from 0 to {limit}. Correct it.")
        return number

    return parse


_CHECKS: dict[str, Callable[[str], Any]] = {
    "age": _up_to(_MAX_AGE_YEARS, "age"),
    "sex": lambda text: _SEXES.get(keyword(text), text),
    "height_m": parse_height,
    "date": parse_date,
    "birth_date": parse_date,
    "group": str,
    "stage": _stage,
    "updrs": _up_to(_MAX_UPDRS, "UPDRS score"),
    "medication": lambda text: keyword(text) if keyword(text) in ("on", "off") else text,
}


def find_participant(connection: Connection, code: str) -> int | None:
    """Codes match in any letter case."""
    row = connection.execute("SELECT id FROM participants WHERE folded_code = ?", (fold(code),)).fetchone()
    return row and row["id"]


def known_code(connection: Connection, code: str) -> str:
    """The study's spelling of a code. Excel makes 1 of 001, so either stands for the other."""
    if code.isdecimal() and find_participant(connection, code) is None:
        query = "SELECT code FROM participants WHERE ltrim(folded_code, '0') = ltrim(?, '0')"
        alike = [row[0] for row in connection.execute(query, (fold(code),))]
        if len(alike) == 1 and unpadded(code) in (fold(code), fold(alike[0])):
            return str(alike[0])
    return code


def find_visit(connection: Connection, participant_id: int, name: str) -> int | None:
    rows = connection.execute("SELECT id, name FROM visits WHERE participant_id = ?", (participant_id,))
    return next((row["id"] for row in rows.fetchall() if fold(row["name"]) == fold(name)), None)


def save_participant(connection: Connection, participant_id: int | None, fields: Mapping[str, object]) -> int:
    """Change the given fields of a participant, or add one where the id is None."""
    values = checked(fields, PARTICIPANT_FIELDS)
    if "code" in values:
        if find_participant(connection, values["code"]) not in (None, participant_id):
            raise InputError(f"The study already has a participant {values['code']}. Choose another code.")
        values["folded_code"] = fold(values["code"])
    if participant_id is None:
        return insert(connection, "participants", values)
    before = fetch(connection, "participants", participant_id)
    update(connection, "participants", participant_id, values)
    if values.get("height_m") is not None:
        # A visit keeps its own height only where that was set apart from the person's other visits.
        connection.execute(
            """UPDATE visits SET height_m = NULL WHERE participant_id = :id
                AND (height_m = :before OR (SELECT count(*) FROM visits WHERE participant_id = :id) = 1)""",
            {"id": participant_id, "before": before["height_m"]},
        )
    return participant_id


def set_height(connection: Connection, visit_id: int, height_m: float) -> None:
    """Give a visit its height: as the participant's, unless that would change their other visits."""
    query = """SELECT p.id, p.height_m IS NULL OR count(*) = 1 FROM visits v
        JOIN participants p ON p.id = v.participant_id JOIN visits other ON other.participant_id = p.id
        WHERE v.id = ?"""
    participant_id, is_theirs = connection.execute(query, (visit_id,)).fetchone()
    if participant_id and is_theirs:
        update(connection, "participants", participant_id, {"height_m": height_m})
    # A recording without a participant keeps the height among its corrections, and takes it along.
    update(
        connection, "visits", visit_id, {"height_m": height_m if participant_id and not is_theirs else None}
    )


def add_visit(connection: Connection, participant_id: int, name: str | None) -> int:
    """A visit without a name takes the first free number."""
    fetch(connection, "participants", participant_id)
    if name is None:
        name = next(str(n) for n in count(1) if find_visit(connection, participant_id, str(n)) is None)
    name = check("name", name)
    _require_free_name(connection, participant_id, name, None)
    return insert(connection, "visits", {"participant_id": participant_id, "name": name})


def update_visit(connection: Connection, visit_id: int, fields: Mapping[str, object]) -> None:
    values = checked(fields, VISIT_FIELDS)
    participant_id = fetch(connection, "visits", visit_id)["participant_id"]
    if participant_id is None and set(values) - {"height_m"}:
        raise InputError("This recording has no participant yet. Assign it to one, then fill in the visit.")
    if "name" in values:
        _require_free_name(connection, participant_id, values["name"], visit_id)
    update(connection, "visits", visit_id, values)


def set_labels(connection: Connection, visit_id: int, labels: Mapping[str, object]) -> None:
    """Set the user's columns of a visit; a blank value clears one."""
    if not labels:
        return
    if fetch(connection, "visits", visit_id)["participant_id"] is None:
        raise InputError("This recording has no participant yet. Assign it to one, then fill in the visit.")
    for name, raw in zip(add_label_names(connection, labels), labels.values(), strict=True):
        if (value := label_value(raw)) is None:
            connection.execute("DELETE FROM labels WHERE visit_id = ? AND name = ?", (visit_id, name))
        else:
            connection.execute("INSERT OR REPLACE INTO labels VALUES (?, ?, ?)", (visit_id, name, value))


def add_label_names(connection: Connection, typed: Iterable[str]) -> list[str]:
    """Make the columns that are new, and return each name as the study spells it."""
    spelling = {column_key(name): name for name in label_names(connection)}
    names = []
    for label in typed:
        if column_key(label) not in spelling:
            spelling[column_key(label)] = label_name(label)
        names.append(spelling[column_key(label)])
    connection.executemany("INSERT OR IGNORE INTO label_names (name) VALUES (?)", [(name,) for name in names])
    return names


def label_names(connection: Connection) -> list[str]:
    """The user's columns, in the order in which they were made."""
    return [row["name"] for row in connection.execute("SELECT name FROM label_names ORDER BY id")]


def ensure_participant(connection: Connection, code: str) -> int:
    if found := find_participant(connection, known_code(connection, code)):
        return found
    if Withdrawn(connection).has_code(code):
        raise InputError(
            f"{code} has withdrawn consent. If they consent again, add them as a new participant."
        )
    return save_participant(connection, None, {"code": code})


def ensure_visit(connection: Connection, code: str, name: str | None) -> int:
    """The named visit of the participant, both made if new. Without a name, the participant's only visit."""
    participant_id = ensure_participant(connection, code)
    if name is not None:
        return find_visit(connection, participant_id, name) or add_visit(connection, participant_id, name)
    visits = connection.execute("SELECT * FROM visits WHERE participant_id = ?", (participant_id,)).fetchall()
    if len(visits) > 1:
        names = ", ".join(row["name"] for row in visits)
        raise InputError(f"{code} has several visits ({names}). Say which one is meant.")
    return visits[0]["id"] if visits else add_visit(connection, participant_id, None)


def _require_free_name(connection: Connection, participant_id: int, name: str, visit_id: int | None) -> None:
    if find_visit(connection, participant_id, name) not in (None, visit_id):
        code = fetch(connection, "participants", participant_id)["code"]
        raise InputError(f"{code} already has a visit named {name}. Choose another name.")
