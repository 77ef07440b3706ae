"""What the name of a file, and of its folders, says about whose it is."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from gaitvid.core.errors import InputError, UsageError
from gaitvid.study.storage.people import fold, parse_date, tidy

PATTERN_FIELDS = ("participant", "visit", "date", "medication", "group")

_DATE = r"(?<!\d)(?:(?:19|20)\d\d([-_.]?)[01]\d\1[0-3]\d|[0-3]?\d([-_.])[0-3]?\d\2(?:19|20)\d\d)(?!\d)"
_OCCASION = re.compile(
    r"\b(?:(?:v|visit|visita|s|ses|session|(week|month|year|day)) ?(\d{1,3})"
    r"|baseline|follow ?up|pre|post|before|after|retest)\b"
)
_PLAIN_WORD = re.compile(
    r"(?!(?:19|20)\d\d$)(?:[a-elr]|lr|rl|left|right|back|forth|to|side|walk|gait|clip|pass|trial|take|part"
    r"|rep|cam|img|vid|video|mvi|dsc|gopr)?\d*"
)


@dataclass(frozen=True)
class Hints:
    """What a name says about the visit. `occasion` is the number after "visit" or a word like "pre"."""

    date: str | None = None
    medication: str | None = None
    occasion: str | None = None


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", fold(text)))


def parts_of(found_as: str) -> list[str]:
    """The folders and the stem of a path with forward slashes."""
    path = PurePosixPath(found_as)
    return [*path.parent.parts, path.stem]


class Codes:
    """Finds participants' codes as whole words, so that P1 is never seen in P10."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._by_words: dict[tuple[str, ...], list[str]] = {}
        for code in codes:
            self._by_words.setdefault(words_of(code), []).append(code)
        self._lengths = {len(words) for words in self._by_words} - {0}

    def found_in(self, found_as: str) -> list[str]:
        parts = parts_of(found_as)
        sure: list[str] = []
        doubtful: list[str] = []
        for depth, part in enumerate(parts):
            words = words_of(re.sub(_DATE, " ", part))
            # Under a numbered folder, a bare number may count clips or months instead of people.
            above = " ".join(words_of(re.sub(_DATE, " ", " ".join(parts[len(words) > 1 : depth]))))
            numbered = bool(re.search(r"\d", _OCCASION.sub("", above)))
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
                if codes := self._by_words.get(run := words[start : start + length]):
                    yield run, codes


def _is_weak(code: tuple[str, ...]) -> bool:
    """A bare number or letter is a code only at the start of a name; elsewhere it counts clips."""
    return "".join(code).isdigit() or len("".join(code)) == 1


def rest_of(found_as: str, code: str) -> str:
    """The words of a name without the participant's code and any date."""
    text = f" {' '.join(words_of(re.sub(_DATE, ' ', ' / '.join(parts_of(found_as)))))} "
    return re.sub(rf"(?<= ){re.escape(' '.join(words_of(code)))}(?= )", "", text)


def hints_in(found_as: str, code: str) -> Hints:
    rest = rest_of(found_as, code)
    dates = {_date_or_text(match[0]) for match in re.finditer(_DATE, found_as)}
    states = {word for word in rest.split() if word in ("on", "off")}
    occasions = {f"{m[1] or ''} {int(m[2])}".strip() if m[2] else m[0] for m in _OCCASION.finditer(rest)}
    # Several of a kind are kept together: they then equal no visit's, and the file is left to the user.
    return Hints(*(" and ".join(sorted(found)) or None for found in (dates, states, occasions)))


def telling_words(found_as: str, code: str) -> frozenset[str]:
    """The words of a name that do more than count clips or give their direction."""
    rest = _OCCASION.sub("", rest_of(found_as, code))
    return frozenset(word for word in rest.split() if not _PLAIN_WORD.fullmatch(word))


def occasion_of(visit_name: str) -> str | None:
    """The number or word by which a file's name may refer to a visit with this name."""
    words = [word for word in words_of(visit_name) if word not in ("on", "off")]
    if len(words) == 1 and words[0].isdecimal():
        return str(int(words[0]))
    return hints_in(f"{visit_name}.x", "").occasion


def is_called(visit_name: str, name: str) -> bool:
    """Whether `name` is a way to write the visit's name, as "v2" and "02" are for "2" and for "2 on"."""
    if fold(visit_name) == fold(name):
        return True
    own, said = telling_words(f"{visit_name}.x", ""), telling_words(f"{name}.x", "")
    same_number = occasion_of(name) is not None and occasion_of(name) == occasion_of(visit_name)
    return same_number and said in (own, own - {"on", "off"})


class Pattern:
    """A template such as `{participant}/{visit}_*` for the end of a path, without the file's suffix."""

    def __init__(self, template: str) -> None:
        self.template = template
        pieces = re.split(r"(\{[^{}]*\}|\*)", template.replace("\\", "/"))
        fields = [piece[1:-1] for piece in pieces if piece.startswith("{")]
        if (
            "participant" not in fields
            or not set(fields) <= set(PATTERN_FIELDS)
            or len(set(fields)) < len(fields)
        ):
            raise UsageError(
                f"The pattern {template!r} needs {{participant}}, and may have {{visit}}, {{date}}, "
                "{medication} and {group}, each once, and * for anything. Try {participant}_{visit}_*"
            )
        self._regex = re.compile(r"(?:^|/)" + "".join(map(_piece_regex, pieces)) + r"(?:\.\w{1,5})?$", re.I)

    def read(self, path: str) -> dict[str, str]:
        match = self._regex.search(tidy(path).replace("\\", "/"))
        if match is None:
            raise InputError(f"The name does not fit the pattern {self.template}.")
        fields = match.groupdict()
        if "date" in fields:
            fields["date"] = parse_date(fields["date"].replace("_", "-"))
        return fields


def _piece_regex(piece: str) -> str:
    if piece == "{date}":
        return r"(?P<date>\d{8}|\d{1,4}[-_.]\d{1,2}[-_.]\d{1,4})"
    if piece.startswith("{"):
        return f"(?P<{piece[1:-1]}>[^/]+?)"
    return "[^/]*?" if piece == "*" else re.escape(piece)


def _date_or_text(text: str) -> str:
    try:
        return parse_date(text.replace("_", "-"))
    except InputError:
        return text
