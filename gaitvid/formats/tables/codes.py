"""Participants' codes: when two are the same, and which one the name of a file holds."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

DATE_IN_NAME = r"(?<!\d)(?:(?:19|20)\d\d([-_.]?)[01]\d\1[0-3]\d|[0-3]?\d([-_.])[0-3]?\d\2(?:19|20)\d\d)(?!\d)"
OCCASION = re.compile(
    r"\b(?:(?:v|visit|visita|s|ses|session|(week|month|year|day)) ?(\d{1,3})"
    r"|baseline|follow ?up|pre|post|before|after|retest)\b"
)

_SUFFIX = re.compile(r"\.[A-Za-z][A-Za-z0-9]{1,6}$|\.3gp$")
_INVISIBLE = ("Cc", "Cf", "Cs")
# Invisible, but part of the spelling: Persian and Indic words and emoji have joiners, and flags have tags.
_SPELLING = re.compile("[\u200c\u200d\U000e0020-\U000e007f]")


def tidy(text: object) -> str:
    """One spelling for text that looks the same: composed accents, single spaces, no stray marks."""
    spaced = " ".join(unicodedata.normalize("NFC", str(text)).split())
    if spaced.isascii() and spaced.isprintable():
        return spaced
    kept = "".join(c for c in spaced if unicodedata.category(c) not in _INVISIBLE or _SPELLING.match(c))
    return kept.strip(" \u200c\u200d")


def fold(text: str) -> str:
    """The form in which codes and names are compared."""
    return unicodedata.normalize("NFKC", _SPELLING.sub("", tidy(text))).casefold()


def unpadded(code: str) -> str:
    """The folded code, as Excel leaves it: a number loses its leading zeros."""
    folded = fold(code)
    return folded.lstrip("0") or "0" if folded.isdecimal() else folded


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", fold(text)))


def parts_of(name: str) -> list[str]:
    """The folders and the stem of a path."""
    path = PurePosixPath(name.replace("\\", "/"))
    return [*path.parent.parts, _SUFFIX.sub("", path.name)]


class Codes:
    """Finds codes as whole words, so that P1 is never seen in P10.

    >>> Codes(["P1", "P10"]).found_in("clinic/p10_walk.mp4")
    ['P10']
    >>> Codes(["1", "2"]).found_in("001_walk_2.mp4")
    ['1']
    """

    def __init__(self, codes: Iterable[str]) -> None:
        self._by_words: dict[tuple[str, ...], list[str]] = {}
        self._by_number: dict[str, list[str]] = {}
        for code in codes:
            self._by_words.setdefault(words_of(code), []).append(code)
            if code.isdecimal():
                self._by_number.setdefault(unpadded(code), []).append(code)
        self._lengths = {len(words) for words in self._by_words} - {0}

    def found_in(self, name: str) -> list[str]:
        """Every code that the name of a file, or of its folders, may hold. More than one is a doubt."""
        parts = parts_of(name)
        sure: list[str] = []
        doubtful: list[str] = []
        for depth, part in enumerate(parts):
            words = words_of(re.sub(DATE_IN_NAME, " ", part))
            # Under a numbered folder, a bare number may count clips or months instead of people.
            above = " ".join(words_of(re.sub(DATE_IN_NAME, " ", " ".join(parts[len(words) > 1 : depth]))))
            numbered = bool(re.search(r"\d", OCCASION.sub("", above)))
            for run, codes in self._among(words):
                if not _is_weak(run):
                    sure += codes
                elif words[: len(run)] == run:
                    (doubtful if numbered else sure).extend(codes)
            sure += [
                code for run, codes in self._among(words_of(part)) if not _is_weak(run) for code in codes
            ]
        return list(dict.fromkeys(sure + doubtful)) if sure else []

    def _among(self, words: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[str]]]:
        for length in sorted(self._lengths):
            for start in range(len(words) - length + 1):
                run = words[start : start + length]
                # The file keeps the zeros that a sheet has lost.
                padded = length == 1 and run[0].startswith("0") and self._by_number.get(unpadded(run[0]))
                if codes := self._by_words.get(run) or [c for c in padded or () if c == unpadded(c)]:
                    yield run, codes


def _is_weak(code: tuple[str, ...]) -> bool:
    """A bare number or letter is a code only at the start of a name; elsewhere it counts clips."""
    return "".join(code).isdigit() or len("".join(code)) == 1
