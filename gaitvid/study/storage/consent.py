"""Knowing again the files and the code of someone who has withdrawn, from one-way digests alone."""

import hashlib
from collections.abc import Iterable
from sqlite3 import Connection

from gaitvid.formats.tables.codes import Codes, parts_of, unpadded, words_of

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
        staying = connection.execute("SELECT code FROM participants") if self._digests else ()
        self._staying = Codes(row[0] for row in staying)

    def has_code(self, code: str) -> bool:
        return _code_digest(code) in self._digests

    def has_file(self, sha256: str, found_as: str) -> bool:
        """Whether the file was theirs, under any name, or is named after them and nobody else."""
        if not self._digests:
            return False
        runs = {
            " ".join(words[start : start + length])
            for words in map(words_of, parts_of(found_as))
            for start in range(len(words))
            for length in range(1, _MOST_WORDS_IN_A_CODE + 1)
        }
        named = Codes(filter(self.has_code, runs)).found_in(found_as)
        return _digest(sha256) in self._digests or (bool(named) and not self._staying.found_in(found_as))


def _code_digest(code: str) -> str:
    return _digest(unpadded(" ".join(words_of(code)) or code))


def _digest(text: str) -> str:
    return hashlib.sha256(f"withdrawn {text}".encode()).hexdigest()[:32]
