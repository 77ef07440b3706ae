"""Knowing again the files and the code of someone who has withdrawn, from one-way digests alone."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from sqlite3 import Connection

from gaitvid.formats.tables.codes import Codes, fold, parts_of, unpadded, words_of

_MOST_WORDS_IN_A_CODE = 6


def bar(connection: Connection, code: str, hashes: Iterable[str]) -> None:
    person = _code_digest(code)
    rows = [(digest, person) for digest in (person, *map(_digest, hashes))]
    connection.executemany("REPLACE INTO withdrawn VALUES (?, ?)", rows)


def lift(connection: Connection, code: str) -> None:
    connection.execute("DELETE FROM withdrawn WHERE person = ?", (_code_digest(code),))


class Withdrawn:
    def __init__(self, connection: Connection) -> None:
        self._digests = {row[0] for row in connection.execute("SELECT digest FROM withdrawn")}
        self._connection = connection

    @cached_property
    def _staying(self) -> Codes:
        return Codes(row[0] for row in self._connection.execute("SELECT code FROM participants"))

    def has_code(self, code: str) -> bool:
        stays = self._connection.execute("SELECT 1 FROM participants WHERE folded_code = ?", (fold(code),))
        return _code_digest(code) in self._digests and stays.fetchone() is None

    def has_content(self, sha256: str) -> bool:
        return _digest(sha256) in self._digests

    def has_name(self, found_as: str) -> bool:
        """Whether a file is named after one of them, and after nobody who stays."""
        if not self._digests:
            return False
        runs = {
            " ".join(words[start : start + length])
            for words in map(words_of, parts_of(found_as))
            for start in range(len(words))
            for length in range(1, _MOST_WORDS_IN_A_CODE + 1)
        }
        named = Codes(filter(self.has_code, runs)).found_in(found_as)
        return bool(named) and not self._staying.found_in(found_as)


def _code_digest(code: str) -> str:
    return _digest(unpadded(" ".join(words_of(code)) or code))


def _digest(text: str) -> str:
    return hashlib.sha256(f"withdrawn {text}".encode()).hexdigest()[:32]
