"""The cells of a text file or worksheet, and their reading as numbers, dates, stages or text.

A spelling that could mean two numbers or two dates is settled by evidence from its column, or refused.
Users' text is escaped, so that it is never taken for a formula or for "unknown".
"""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.types import Floats

SPREADSHEET_ERRORS = frozenset(
    {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#wert!", "#valeur!", "#¡valor!", "#¡div/0!"}
)
MISSING_TEXT = SPREADSHEET_ERRORS | {"", "na", "n/a", "nan", "<na>", "#n/a", "#nv", "#n/d", "null", "missing"}
"""Cells that mean "unknown" in any column, in lower case."""
_INFINITE = frozenset({"inf", "-inf", "+inf", "infinity", "-infinity", "∞", "-∞"})
_MISSING_NUMBER = (
    MISSING_TEXT
    | _INFINITE
    | {"-", "--", "–", "—", ".", "?", "none", "unknown", "n.a.", "n.a", "nd", "n.d.", "n/d", "k.a.", "-nan"}
    | {"-nan(ind)", "1.#qnan", "-1.#ind"}
)

_PLAIN_CHARACTERS = str.maketrans("", "", "0123456789+-.eE\n")
_SIMPLE = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_CERTAIN_DECIMAL = re.compile(r"[.,](?:\d{0,2}(?!\d)|\d{4}|\d+[eE])|(?:^|[-+\n])0?[.,]|\d{4}[.,]")
_OTHER_MARK = {".": ",", ",": "."}

_TIME_OF_DAY = re.compile(r"[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z|[-+]\d\d:?\d\d)?$", re.IGNORECASE)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_SERIAL_ZERO = datetime.date(1899, 12, 30)

_Date = datetime.date | None

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")  # noqa: RUF001

STAGES = (0.0, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0)
"""The modified scale, with the further half steps that some raters give."""

_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_LABEL = r"(?:(?:h ?[&/+]? ?y|hoehn\W*(?:and|und|y|et)?\W*yahr|stage|stadium|stade|estadio|grade)[\s:.=-]*)*"
_STAGE = re.compile(rf"{_LABEL}(\d|iv|v|i{{1,3}})(?:[.,](\d*)| ?(1⁄2|\b1/2))?")  # noqa: RUF001


class StoredNumber(str):
    """A number that a workbook stores as such, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, each with its line number. Rows may differ in length.

    `separator` is None for a worksheet, whose name is `sheet`.
    """

    path: Path
    rows: list[list[str]]
    lines: list[int]
    separator: str | None = None
    sheet: str | None = None
    warnings: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        """A line as the user's program calls it."""
        return f"line {line}" if self.sheet is None else f"row {line}"


def listed(names: list[str] | tuple[str, ...], most: int = 30) -> str:
    """Names for a message, cut short when there are many."""
    shown = ", ".join(name if len(name) <= 40 else name[:37] + "..." for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


@dataclass(frozen=True)
class Refusal:
    """Why a column has no numbers: the cell at `row` is a word, or could be either of two numbers."""

    row: int
    kind: Literal["word", "ambiguous"]


@dataclass(frozen=True)
class Notation:
    """What the rest of a file says on decimal marks. `marks` is called only when a column is in doubt."""

    separator: str | None
    marks: Callable[[], frozenset[str]]


@dataclass(frozen=True)
class _Reading:
    """A cell's value. `decimal` and `grouping` are marks that it proves, `doubt` one it leaves open."""

    value: float
    decimal: str | None = None
    grouping: str | None = None
    doubt: str | None = None


def looks_numeric(cell: str) -> bool:
    return _read(cell.strip()) is not None


def is_missing_number(cell: str) -> bool:
    return cell.strip().lower() in _MISSING_NUMBER


def is_failed_result(cell: str) -> bool:
    """Whether the cell is infinite or a spreadsheet's error value, rather than simply left out."""
    return cell.lower() in _INFINITE or cell.lower() in SPREADSHEET_ERRORS


def decimal_marks(columns: Iterable[Sequence[str]]) -> frozenset[str]:
    """The marks that some cell proves to be decimal marks, as `0.5` and `12,25` do and `1.234` does not."""
    readings = (_read(cell) for cells in columns for cell in cells[:2000] if "." in cell or "," in cell)
    return frozenset(reading.decimal for reading in readings if reading and reading.decimal)


def parse_numbers(cells: Sequence[str], notation: Notation) -> Floats | Refusal:
    """The numbers in trimmed cells, with NaN for each spelling of "unknown"."""
    values = _parse_plain(cells)
    if values is None:
        return _parse_with_care(cells, notation)
    return np.where(np.isfinite(values), values, np.nan)


def _parse_plain(cells: Sequence[str]) -> Floats | None:
    """The fast way, for a column of nothing but digits and one certain decimal mark."""
    joined = "\n".join(cells)
    others = joined.translate(_PLAIN_CHARACTERS)
    if others.strip(","):
        cells = ["" if cell.lower() in _MISSING_NUMBER else cell for cell in cells]
        joined = "\n".join(cells)
        others = joined.translate(_PLAIN_CHARACTERS)
    if others.strip(",") or (others and "." in joined) or joined.count("\n") != len(cells) - 1:
        return None
    if (others or "." in joined) and not _CERTAIN_DECIMAL.search(joined):
        return None
    if others:
        cells = joined.replace(",", ".").split("\n")
    try:
        return np.array([float(cell) if cell else math.nan for cell in cells], dtype=float)
    except ValueError:
        return None


def _parse_with_care(cells: Sequence[str], notation: Notation) -> Floats | Refusal:
    readings = []
    for row, cell in enumerate(cells):
        reading = _Reading(math.nan) if cell.lower() in _MISSING_NUMBER else _read(cell)
        if reading is None:
            return Refusal(row, "word")
        readings.append(reading)
    values = np.array([reading.value for reading in readings], dtype=float)
    for mark in ".,":
        rows = [row for row, reading in enumerate(readings) if reading.doubt == mark]
        meaning = _settle(mark, readings, notation) if rows else "decimal"
        if meaning is None:
            return Refusal(rows[0], "ambiguous")
        if meaning == "thousands":
            values[rows] = np.round(values[rows] * 1000)
    return np.where(np.isfinite(values), values, np.nan)


def _settle(mark: str, column: list[_Reading], notation: Notation) -> Literal["decimal", "thousands"] | None:
    """What `mark` means in `1.234` or `1,234`: by the column, else by the file, else by custom."""
    decimals = {reading.decimal for reading in column} - {None}
    if any(reading.grouping == mark for reading in column):
        return None if mark in decimals else "thousands"
    if decimals:
        return "decimal" if decimals == {mark} else None
    if any(reading.doubt == _OTHER_MARK[mark] for reading in column):
        return None
    if mark == "." and notation.separator == ",":
        return "decimal"
    if in_file := notation.marks():
        return "decimal" if in_file == {mark} else None
    # Thousands are marked only from 1,000 up, so whole numbers beside them are a sign of grouping.
    has_whole = any(reading.doubt is None and math.isfinite(reading.value) for reading in column)
    customary = mark == "." or notation.separator == ";"
    return "decimal" if customary and not has_whole else None


def _read(cell: str) -> _Reading | None:
    if isinstance(cell, StoredNumber):
        return _Reading(float(cell))
    if len(cell) > 400:
        return None
    cell = _plain_signs(cell)
    if either := _EITHER.fullmatch(cell):
        return _Reading(float(cell.replace(",", ".")), doubt=either[1])
    if _SIMPLE.fullmatch(cell):
        mark = "," if "," in cell else "." if "." in cell else None
        return _Reading(float(cell.replace(",", ".")), decimal=mark)
    if grouped := _GROUPED.fullmatch(cell):
        whole, grouping, mark, fraction = grouped.groups()
        value = float(f"{whole.replace(grouping, '')}.{fraction or 0}")
        return _Reading(value, decimal=mark or _OTHER_MARK.get(grouping), grouping=grouping)
    return None


def _plain_signs(cell: str) -> str:
    """Plain digits and a plain minus. Brackets and a trailing minus are left to be refused: `(3)` and `2-`
    are as often a doubtful score as a negative number."""
    if cell.isascii():
        return cell
    # Only width is folded: full folding would turn a footnote's ² into a digit.
    plain = (
        unicodedata.normalize("NFKC", sign) if sign >= "\uff00" or sign.isspace() else sign for sign in cell
    )
    return "".join(plain).replace("−", "-").replace("–", "-")


def parse_dates(cells: Sequence[str]) -> list[_Date] | Refusal:
    """Dates, and None for empty cells."""
    pairs = [_both_orders(cell) if cell else (None, None) for cell in cells]
    filled = [row for row, cell in enumerate(cells) if cell]
    for row in filled:
        if pairs[row] == (None, None):
            return Refusal(row, "word")
    orders = [[pair[order] for pair in pairs] for order in (0, 1) if all(pairs[row][order] for row in filled)]
    if orders and orders[0] == orders[-1]:
        return orders[0]
    return Refusal(next(row for row in filled if pairs[row][0] != pairs[row][1]), "ambiguous")


def _both_orders(cell: str) -> tuple[_Date, _Date]:
    """The cell read day first and month first; the same date twice where its form leaves no choice."""
    cell = _TIME_OF_DAY.sub("", cell.lower()).strip()
    if parts := re.fullmatch(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})", cell):
        first, mark, second, year = parts.groups()
        day_first = _date(year, second, first)
        # Nobody who writes dates with points puts the month first.
        return day_first, day_first if mark == "." else _date(year, first, second)
    date = _unambiguous(cell)
    return date, date


def _unambiguous(cell: str) -> _Date:
    if parts := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)", cell):
        return _date(*filter(None, parts.groups()))
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", cell):
        return _SERIAL_ZERO + datetime.timedelta(days=int(cell[:5]))
    if parts := re.fullmatch(r"(\d{1,2})\.?[- ]?([a-z]{3,9})\.?,?[- ]?(\d{4})(:[\d:.]+)?", cell):
        return _date(parts[3], _month(parts[2]), parts[1])
    if parts := re.fullmatch(r"([a-z]{3,9})\.? (\d{1,2}),? (\d{4})", cell):
        return _date(parts[3], _month(parts[1]), parts[2])
    return None


def _month(name: str) -> int:
    return next((number for number, month in enumerate(_MONTHS, 1) if month.startswith(name)), 0)


def _date(year: str, month: str | int, day: str) -> _Date:
    try:
        return datetime.date(int(year), int(month), int(day))
    except ValueError:
        return None


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would calculate or a reader would drop."""
    return f"'{text}" if _needs_escape(text) else text


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_escape(cell[1:]) else cell


def _needs_escape(text: str) -> bool:
    bare = text.lstrip("' ")
    return bare.startswith(_FORMULA_STARTS) or (bool(bare) and bare.lower() in MISSING_TEXT)


def parse_stage(text: str | float | None) -> float | None:
    """The stage in `3`, `2,5`, `III` or `H&Y 2½`; None for an empty or "unknown" cell.

    Anything else, such as `2-3` or `7`, raises InputError.
    """
    cell = "" if text is None else str(text).strip()
    if is_missing_number(cell):
        return None
    if parts := _STAGE.fullmatch(unicodedata.normalize("NFKC", cell[:60]).lower()):
        whole, decimals, half = parts.groups()
        stage = float(f"{_ROMAN.get(whole, whole)}.{5 if half else decimals or 0}")
        if stage in STAGES:
            return stage
    raise InputError(
        f'"{cell[:40]}" is not a Hoehn and Yahr stage. Write one of 0 to 5, such as 2, 2.5 or III.'
    )
