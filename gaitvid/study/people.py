"""Adding and changing participants and visits, inside a transaction."""

from collections.abc import Iterable, Mapping
from itertools import count
from sqlite3 import Connection

from gaitvid.core.errors import InputError
from gaitvid.formats.table import column_key
from gaitvid.study import details
from gaitvid.study.database import fetch, insert, update
from gaitvid.study.details import PARTICIPANT_FIELDS, VISIT_FIELDS, fold


def find_participant(connection: Connection, code: str) -> int | None:
    """Codes match in any letter case."""
    row = connection.execute("SELECT id FROM participants WHERE folded_code = ?", (fold(code),)).fetchone()
    return row and row["id"]


def find_visit(connection: Connection, participant_id: int, name: str) -> int | None:
    rows = connection.execute("SELECT id, name FROM visits WHERE participant_id = ?", (participant_id,))
    return next((row["id"] for row in rows.fetchall() if fold(row["name"]) == fold(name)), None)


def save_participant(connection: Connection, participant_id: int | None, fields: Mapping[str, object]) -> int:
    """Change the given fields of a participant, or add one where the id is None."""
    values = details.checked(fields, PARTICIPANT_FIELDS)
    if "code" in values:
        if find_participant(connection, values["code"]) not in (None, participant_id):
            raise InputError(f"The study already has a participant {values['code']}. Choose another code.")
        values["folded_code"] = fold(values["code"])
    if participant_id is None:
        return insert(connection, "participants", values)
    fetch(connection, "participants", participant_id)
    update(connection, "participants", participant_id, values)
    return participant_id


def add_visit(connection: Connection, participant_id: int, name: str | None) -> int:
    """A visit without a name takes the first free number."""
    fetch(connection, "participants", participant_id)
    if name is None:
        name = next(str(n) for n in count(1) if find_visit(connection, participant_id, str(n)) is None)
    name = details.check("name", name)
    _require_free_name(connection, participant_id, name, None)
    return insert(connection, "visits", {"participant_id": participant_id, "name": name})


def update_visit(connection: Connection, visit_id: int, fields: Mapping[str, object]) -> None:
    values = details.checked(fields, VISIT_FIELDS)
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
        if (value := details.label_value(raw)) is None:
            connection.execute("DELETE FROM labels WHERE visit_id = ? AND name = ?", (visit_id, name))
        else:
            connection.execute("INSERT OR REPLACE INTO labels VALUES (?, ?, ?)", (visit_id, name, value))


def add_label_names(connection: Connection, typed: Iterable[str]) -> list[str]:
    """Make the columns that are new, and return each name as the study spells it."""
    spelling = {column_key(name): name for name in label_names(connection)}
    names = []
    for one in typed:
        if column_key(one) not in spelling:
            spelling[column_key(one)] = details.label_name(one)
        names.append(spelling[column_key(one)])
    connection.executemany("INSERT OR IGNORE INTO label_names (name) VALUES (?)", [(name,) for name in names])
    return names


def label_names(connection: Connection) -> list[str]:
    """The user's columns, in the order in which they were made."""
    return [row["name"] for row in connection.execute("SELECT name FROM label_names ORDER BY id")]


def ensure_participant(connection: Connection, code: str) -> int:
    return find_participant(connection, code) or save_participant(connection, None, {"code": code})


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
