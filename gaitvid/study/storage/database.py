"""The SQLite file of a study: its tables format by format, transactions, and its errors in plain words.

A released step never changes. A new format appends a step, and older studies catch up when opened.

The file uses a rollback journal, not a write-ahead log: at rest it is one file that can be copied,
and it works on a network share.
"""

import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.files import atomic_path

APPLICATION_ID = 0x47616974  # "Gait"

_FORMAT_1 = (
    "CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    # AUTOINCREMENT: a window or a batch may still hold the id of a deleted row, so ids are never reused.
    """CREATE TABLE participants (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        code TEXT NOT NULL,
        folded_code TEXT NOT NULL UNIQUE,
        age REAL, sex TEXT, height_m REAL)""",
    # A visit without a participant holds one recording whose person is not known yet.
    """CREATE TABLE visits (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
        name TEXT NOT NULL,
        date TEXT, "group" TEXT, stage REAL, updrs REAL, medication TEXT, age REAL, height_m REAL,
        failure TEXT, failure_basis TEXT,
        UNIQUE (participant_id, name))""",
    "CREATE TABLE label_names (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)",
    """CREATE TABLE labels (
        visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE,
        name TEXT NOT NULL REFERENCES label_names (name) ON DELETE CASCADE,
        value NOT NULL,
        PRIMARY KEY (visit_id, name))""",
    # The files that a participant sheet names for a visit, whether or not they have been added yet.
    """CREATE TABLE listed_files (
        name TEXT PRIMARY KEY,
        visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE)""",
    "CREATE TABLE imported_sheets (path BLOB PRIMARY KEY)",
    "CREATE INDEX listed_files_by_visit ON listed_files (visit_id)",
    """CREATE TABLE recordings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        visit_id INTEGER NOT NULL REFERENCES visits,
        name TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        size_bytes INTEGER, path TEXT, relative_path TEXT,
        found_as TEXT NOT NULL DEFAULT '',
        video TEXT NOT NULL DEFAULT '{}',
        included INTEGER NOT NULL DEFAULT 1,
        is_video INTEGER NOT NULL DEFAULT 0,
        simulated INTEGER NOT NULL DEFAULT 0,
        landmarks TEXT, landmarks_key TEXT,
        failure TEXT, failure_key TEXT,
        quality TEXT, remark TEXT)""",
    "CREATE INDEX recordings_by_visit ON recordings (visit_id)",
    "CREATE INDEX recordings_by_content ON recordings (sha256)",
    """CREATE TABLE edits (
        recording_id INTEGER PRIMARY KEY REFERENCES recordings ON DELETE CASCADE,
        fingerprint TEXT NOT NULL,
        person_chosen_in TEXT,
        content TEXT NOT NULL)""",
    "CREATE TABLE feature_lists (id INTEGER PRIMARY KEY, names TEXT NOT NULL UNIQUE)",
    # `numbers` is little-endian float64 in the order of the feature list; `details` is deflated JSON.
    """CREATE TABLE results (
        visit_id INTEGER PRIMARY KEY REFERENCES visits ON DELETE CASCADE,
        basis TEXT NOT NULL,
        quality TEXT NOT NULL,
        feature_list INTEGER NOT NULL REFERENCES feature_lists,
        numbers BLOB NOT NULL,
        details BLOB NOT NULL,
        spectra BLOB NOT NULL)""",
)

_FORMAT_2 = (
    "ALTER TABLE participants ADD COLUMN birth_date TEXT",
    "ALTER TABLE visits ADD COLUMN comment TEXT",
    # A video without a tracker's name was tracked by release 0.1.0.
    "ALTER TABLE recordings ADD COLUMN tracker TEXT",
    "ALTER TABLE results ADD COLUMN tracker TEXT",
    "ALTER TABLE results ADD COLUMN usable TEXT",
    "ALTER TABLE results ADD COLUMN limited_by_tracking TEXT",
    """CREATE TABLE history (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        title TEXT NOT NULL,
        undone INTEGER NOT NULL DEFAULT 0,
        changes TEXT NOT NULL)""",
    "CREATE TABLE withdrawn (digest TEXT PRIMARY KEY, person TEXT NOT NULL)",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_FORMAT_1, _FORMAT_2)
"""The statements of step n turn a study of format n - 1 into one of format n."""

DATABASE_NAME = "study.sqlite"
BACKUP_PREFIX = "study-format-"
_BUSY_TIMEOUT_S = 30.0

_DAMAGED = "is damaged or is not a gaitvid study. Restore the folder from a backup."
_NOT_WRITTEN = "Nothing saved earlier is lost."
_EXPLANATIONS = {
    sqlite3.SQLITE_FULL: f"cannot be written: the disk is full. {_NOT_WRITTEN} Make room and try again.",
    sqlite3.SQLITE_IOERR: (
        f"cannot be read or written. {_NOT_WRITTEN} Check that the disk is connected and has room."
    ),
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that the disk has room and that you may write there.",
    sqlite3.SQLITE_READONLY: "is read-only. Copy the study to a folder that you may write to.",
    sqlite3.SQLITE_BUSY: "is held by another program. Wait for that to finish and try again.",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
}


class Database:
    """Each transaction has its own connection, so one object serves any number of threads."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / DATABASE_NAME
        self._open = threading.local()

    def create(self, properties: Mapping[str, str]) -> None:
        with atomic_path(self.path) as partial, self._connect(partial) as connection:
            connection.execute("BEGIN")
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            _migrate(connection, 0)
            connection.executemany("INSERT INTO properties VALUES (?, ?)", properties.items())
            connection.execute("COMMIT")

    def upgrade(self) -> None:
        """Bring an older study to today's format, whole or not at all, and keep a copy of the old file."""
        with self._connect(self.path) as connection:
            if self._format(connection) == len(MIGRATIONS):
                return
            # A step may rebuild a table, which must not cascade to the rows that refer to it.
            connection.execute("PRAGMA foreign_keys = OFF")
            connection.execute("BEGIN IMMEDIATE")
            found = self._format(connection)
            if found < len(MIGRATIONS):
                with atomic_path(self.folder / f"{BACKUP_PREFIX}{found}.backup") as partial:
                    _copy_database(self.path, partial)
                _migrate(connection, found)
            connection.execute("COMMIT")

    def compact(self) -> None:
        """Write the file anew, so that no trace of a deleted row stays in it."""
        with self._connect(self.path) as connection:
            connection.execute("VACUUM")

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """One consistent view of the study."""
        return self._transaction("BEGIN")

    def writing(self, keep: bool = True) -> AbstractContextManager[sqlite3.Connection]:
        """Changes that are saved together or not at all; without `keep`, only tried.

        Transactions opened inside it join it.
        """
        return self._transaction("BEGIN IMMEDIATE", keep)

    @contextmanager
    def _transaction(self, begin: str, keep: bool = True) -> Iterator[sqlite3.Connection]:
        if joined := getattr(self._open, "connection", None):
            yield joined
            return
        if not self.path.is_file():
            raise InputError(f"{self.path} is gone. Reconnect its disk, or open the study where it is now.")
        with self._connect(self.path) as connection:
            connection.execute(begin)
            self._format(connection)  # a newer gaitvid may have upgraded the study since it was opened
            self._open.connection = connection
            try:
                yield connection
                connection.execute("COMMIT" if keep else "ROLLBACK")
            finally:
                self._open.connection = None

    @contextmanager
    def _connect(self, path: Path) -> Iterator[sqlite3.Connection]:
        """Closing the connection rolls back whatever is not committed."""
        try:
            with closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S, isolation_level=None)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("PRAGMA synchronous = FULL")
                connection.execute("PRAGMA fullfsync = ON")  # macOS does not empty the disk's cache otherwise
                connection.execute("PRAGMA secure_delete = ON")
                yield connection
        except sqlite3.DatabaseError as error:
            explanation = _EXPLANATIONS.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            if explanation is None:
                raise
            raise GaitvidError(f"{self.path} {explanation}") from error

    def _format(self, connection: sqlite3.Connection) -> int:
        if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise InputError(f"{self.path} {_DAMAGED}")
        found: int = connection.execute("PRAGMA user_version").fetchone()[0]
        if found > len(MIGRATIONS):
            raise InputError(
                f"The study {self.folder} was saved by a newer gaitvid (format {found}; this one reads up "
                f"to {len(MIGRATIONS)}). Update gaitvid to open it."
            )
        return found


def _copy_database(source: Path, target: Path) -> None:
    # Through SQLite: closing a plain handle on the file would drop this process's locks on it.
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as copy:
        old.backup(copy)


def _migrate(connection: sqlite3.Connection, found: int) -> None:
    for step in MIGRATIONS[found:]:
        for statement in step:
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def insert(connection: sqlite3.Connection, table: str, values: Mapping[str, object]) -> int:
    """Add a row and return its id. Table and column names come from the code, never from a user."""
    names = ", ".join(f'"{name}"' for name in values)
    marks = ", ".join("?" * len(values))
    cursor = connection.execute(f"INSERT INTO {table} ({names}) VALUES ({marks})", tuple(values.values()))
    return int(cursor.lastrowid or 0)


def update(connection: sqlite3.Connection, table: str, row_id: int, values: Mapping[str, object]) -> None:
    if values:
        changes = ", ".join(f'"{name}" = ?' for name in values)
        connection.execute(f"UPDATE {table} SET {changes} WHERE id = ?", (*values.values(), row_id))


def fetch(connection: sqlite3.Connection, table: str, row_id: int) -> sqlite3.Row:
    row: sqlite3.Row | None = connection.execute(f"SELECT * FROM {table} WHERE id = ?", (row_id,)).fetchone()
    if row is None:
        raise RemovedError(f"That {table.removesuffix('s')} is no longer in the study. Refresh the list.")
    return row


class RemovedError(GaitvidError):
    """The participant, visit or recording has been removed, perhaps from another window."""
