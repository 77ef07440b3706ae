"""Cells as dates. The order of day and month is taken from the column, never assumed."""

import datetime
import re
from collections.abc import Sequence

from gaitvid.formats.numbers import Refusal

_TIME_OF_DAY = re.compile(r"[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z|[-+]\d\d:?\d\d)?$", re.IGNORECASE)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_SERIAL_ZERO = datetime.date(1899, 12, 30)

_Date = datetime.date | None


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
    if parts := re.fullmatch(r"(\d{1,2})\.?[- ]([a-z]{3,9})\.?,?[- ](\d{4})", cell):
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
