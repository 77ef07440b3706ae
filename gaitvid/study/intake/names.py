"""What the name of a file, and of its folders, says about whose it is."""

import re
from dataclasses import dataclass

from gaitvid.core.errors import InputError, UsageError
from gaitvid.formats.tables.codes import DATE_IN_NAME, OCCASION, fold, parts_of, tidy, unpadded, words_of
from gaitvid.study.storage.people import parse_date

PATTERN_FIELDS = ("participant", "visit", "date", "medication", "group")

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


def rest_of(found_as: str, code: str) -> str:
    """The words of a name without the participant's code and any date."""
    text = f" {' '.join(words_of(re.sub(DATE_IN_NAME, ' ', ' / '.join(parts_of(found_as)))))} "
    spelt = f"0*{unpadded(code)}" if code.isdecimal() else re.escape(" ".join(words_of(code)))
    return re.sub(rf"(?<= ){spelt}(?= )", "", text)


def hints_in(found_as: str, code: str) -> Hints:
    rest = rest_of(found_as, code)
    dates = {_date_or_text(match[0]) for match in re.finditer(DATE_IN_NAME, found_as)}
    states = {word for word in rest.split() if word in ("on", "off")}
    occasions = {f"{m[1] or ''} {int(m[2])}".strip() if m[2] else m[0] for m in OCCASION.finditer(rest)}
    # Several of a kind are kept together: they then equal no visit's, and the file is left to the user.
    return Hints(*(" and ".join(sorted(found)) or None for found in (dates, states, occasions)))


def telling_words(found_as: str, code: str) -> frozenset[str]:
    """The words of a name that do more than count clips or give their direction."""
    rest = OCCASION.sub("", rest_of(found_as, code))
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
