"""Undo and redo for a study's details and assignments.

A step is the difference between two readings of the tables below. It is kept in the study, so the window
and the command line share one history, and it is taken back only while its cells are as it left them.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from sqlite3 import Connection, IntegrityError
from typing import Any, NamedTuple

from gaitvid.study.storage import people
from gaitvid.study.storage.database import fetch, insert
from gaitvid.study.storage.tables import label_text, some_of

_KEPT_STEPS = 200
# Each table's key and other columns. A table comes after those that it refers to.
_TRACKED = {
    "participants": (("id",), ("folded_code", *people.PARTICIPANT_FIELDS)),
    "label_names": (("id",), ("name",)),
    "visits": (("id",), ("participant_id", *people.VISIT_FIELDS)),
    "labels": (("visit_id", "name"), ("value",)),
    "listed_files": (("name",), ("visit_id",)),
    "recordings": (("id",), ("visit_id", "included", "found_as")),
}

_Cells = dict[str, Any]
_Reading = dict[str, dict[tuple[Any, ...], tuple[Any, ...]]]


class _Change(NamedTuple):
    """`before` is None for a new row, and `after` for a deleted one."""

    table: str
    key: _Cells
    before: _Cells | None
    after: _Cells | None


@dataclass
class Step:
    """`title` says what changed, once the step has ended; it is empty if nothing did."""

    title: str = ""


@contextmanager
def recorded(connection: Connection, title: str = "") -> Iterator[Step]:
    step, before = Step(), _read(connection)
    yield step
    if changes := list(_differences(before, _read(connection))):
        told = dict.fromkeys(text for change in changes for text in _told(connection, change))
        step.title = title or some_of(list(told), 3) or "a change of details"
        connection.execute("DELETE FROM history WHERE undone")
        newest = insert(connection, "history", {"title": step.title, "changes": json.dumps(changes)})
        connection.execute("DELETE FROM history WHERE id <= ?", (newest - _KEPT_STEPS,))


def next_title(connection: Connection, redo: bool) -> str | None:
    row = _next(connection, redo)
    return row and row["title"]


def take(connection: Connection, redo: bool) -> bool:
    """Undo or redo the next step. False if later changes stand in its way; it is then forgotten."""
    row = _next(connection, redo)
    changes = [_Change(*change) for change in json.loads(row["changes"])]
    if not redo:
        changes = [change._replace(before=change.after, after=change.before) for change in changes]
    if _applied(connection, changes):
        connection.execute("UPDATE history SET undone = ? WHERE id = ?", (not redo, row["id"]))
        return True
    connection.execute("DELETE FROM history WHERE id = ?", (row["id"],))
    return False


def forget(connection: Connection) -> None:
    connection.execute("DELETE FROM history")


def _next(connection: Connection, redo: bool) -> Any:
    query = f"SELECT * FROM history WHERE undone = ? ORDER BY id {'ASC' if redo else 'DESC'} LIMIT 1"
    return connection.execute(query, (redo,)).fetchone()


def _quoted(names: Any, tail: str = "", joint: str = ", ") -> str:
    return joint.join(f'"{name}"{tail}' for name in names)


def _read(connection: Connection) -> _Reading:
    cursor = connection.cursor()
    cursor.row_factory = None
    return {
        table: {
            row[: len(key)]: row[len(key) :]
            for row in cursor.execute(f"SELECT {_quoted((*key, *others))} FROM {table}")
        }
        for table, (key, others) in _TRACKED.items()
    }


def _differences(first: _Reading, second: _Reading) -> Iterator[_Change]:
    for table, (key_names, names) in _TRACKED.items():
        for key in first[table] | second[table]:
            old, new = first[table].get(key), second[table].get(key)
            if old != new:
                differing = [n for n in range(len(names)) if not (old and new) or old[n] != new[n]]
                before, after = ({names[n]: row[n] for n in differing} if row else None for row in (old, new))
                yield _Change(table, dict(zip(key_names, key, strict=True)), before, after)


def _applied(connection: Connection, changes: list[_Change]) -> bool:
    if not all(_holds(connection, change) for change in changes):
        return False
    deletions = [change for change in reversed(changes) if change.after is None]
    connection.execute("SAVEPOINT step")
    try:
        for change in [*(change for change in changes if change.after is not None), *deletions]:
            _apply(connection, change)
    except IntegrityError:  # such as a visit that has got recordings since
        connection.execute("ROLLBACK TO step")
        return False
    finally:
        connection.execute("RELEASE step")
    return True


def _holds(connection: Connection, change: _Change) -> bool:
    query = f"SELECT * FROM {change.table} WHERE {_quoted(change.key, ' = ?', ' AND ')}"
    row = connection.execute(query, tuple(change.key.values())).fetchone()
    if row is None or change.before is None:
        return row is None and change.before is None
    return all(row[name] == value for name, value in change.before.items())


def _apply(connection: Connection, change: _Change) -> None:
    table, key, before, after = change
    where = _quoted(key, " = ?", " AND ")
    if after is None:
        connection.execute(f"DELETE FROM {table} WHERE {where}", tuple(key.values()))
    elif before is None:
        insert(connection, table, key | after)
    else:
        statement = f"UPDATE {table} SET {_quoted(after, ' = ?')} WHERE {where}"
        connection.execute(statement, (*after.values(), *key.values()))


def _told(connection: Connection, change: _Change) -> list[str]:
    """A change in the user's words; nothing for one that only follows from another."""
    table, key, before, after = change
    if table == "labels":
        old, new = (cells and cells["value"] for cells in (before, after))
        return [_replaced(_visit_title(connection, key["visit_id"]), key["name"], old, new)]
    if after is None or table == "listed_files":
        return []
    row = fetch(connection, table, key["id"])
    if table == "label_names":
        return [f"new column {row['name']}"]
    if table == "recordings":
        moved = [f"{row['name']} given to {_visit_title(connection, row['visit_id']) or 'nobody'}"]
        counts = [f"{row['name']} {'included' if row['included'] else 'excluded'}"]
        return moved * ("visit_id" in after) + counts * ("included" in after)
    whose = row["code"] if table == "participants" else _visit_title(connection, row["id"])
    if before is None:
        return [f"{whose} added"] if whose else []
    return [_replaced(whose, name, before[name], after[name]) for name in after if name != "folded_code"]


def _replaced(whose: str, name: str, old: Any, new: Any) -> str:
    old, new = (label_text(value)[:30] or "empty" for value in (old, new))
    return f"{whose}: {people.DETAIL_WORDS.get(name, name)} from {old} to {new}".removeprefix(": ")


def _visit_title(connection: Connection, visit_id: int) -> str:
    query = "SELECT code, name FROM visits v JOIN participants p ON p.id = participant_id WHERE v.id = ?"
    row = connection.execute(query, (visit_id,)).fetchone()
    return f"{row['code']}, visit {row['name']}" if row else ""
