"""The details of participants and visits, checked. Typed text, sheet cells and numbers all pass here."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.errors import InputError, UsageError
from gaitvid.formats.dates import parse_dates
from gaitvid.formats.numbers import Refusal, is_missing_number
from gaitvid.formats.stage import parse_stage
from gaitvid.formats.table import column_key
from gaitvid.formats.units import METRES, standard_unit
from gaitvid.repair.edits import MAX_HEIGHT_M, MIN_HEIGHT_M
from gaitvid.study.rows import Label

PARTICIPANT_FIELDS = ("code", "age", "sex", "height_m")
VISIT_FIELDS = ("name", "date", "group", "stage", "updrs", "medication", "age", "height_m")
TABLE_COLUMNS = (
    *("participant", "visit", "date", "age", "sex", "height_m"),
    *("group", "stage", "updrs", "medication"),
)
"""The columns that describe a visit in every table, before the user's own."""

_MAX_AGE_YEARS = 125
_MAX_UPDRS = 272
# A bare height from 2.5 to 90 may be in feet, inches or centimetres.
_SURELY = {"cm": (90, 250), "mm": (900, 2500)}
_YEARS = range(1900, 2200)
_SEXES = {"m": "M", "male": "M", "man": "M", "f": "F", "female": "F", "woman": "F"}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?", re.I)


def tidy(text: object) -> str:
    """One spelling for text that looks the same: composed accents, single spaces, no invisible marks."""
    spaced = " ".join(unicodedata.normalize("NFC", str(text)).split())
    return "".join(c for c in spaced if unicodedata.category(c) not in ("Cc", "Cf", "Cs")).strip()


def fold(text: str) -> str:
    """The form in which codes and names are compared."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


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
    return None if is_blank(value) else _CHECKS[field](tidy(value))


def height_in_metres(text: str, unit: str | None = None) -> float:
    """A height in the unit that it names, else in `unit`, else in the only unit that fits a person."""
    if feet := re.fullmatch(r"(\d)\s*(?:'|’|ft)\s*(\d{1,2}(?:\.\d+)?)?\s*(?:\"|”|''|in)?", text, re.ASCII):
        text = f"{int(feet[1]) * 12 + float(feet[2] or 0)} in"
    named = re.search(r"[A-Za-z]{1,12}$", text)
    number = _number(text[: named.start()] if named else text, "height")
    units = [standard_unit(named[0]) if named else unit]
    if not named and unit != "in":
        units += ["m", *(name for name, (low, high) in _SURELY.items() if low <= number <= high)]
    # 5.8 ft may stand for 5 ft 8 in.
    for candidate in (name for name in units if name in METRES and name != "ft"):
        if MIN_HEIGHT_M <= (metres := round(number * METRES[candidate], 4)) <= MAX_HEIGHT_M:
            return metres
    raise InputError(f"{text!r} is not clearly a person's height. Write it as 1.72, 172 cm or 68 in.")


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
    return column_key(name) in (*TABLE_COLUMNS, "quality", "recording") or column_key(name) in CATALOGUE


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
    "height_m": height_in_metres,
    "date": parse_date,
    "group": str,
    "stage": parse_stage,
    "updrs": _up_to(_MAX_UPDRS, "UPDRS score"),
    "medication": lambda text: keyword(text) if keyword(text) in ("on", "off") else text,
}
