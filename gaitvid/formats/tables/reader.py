"""The one reader of tables: participant sheets, feature tables and series, however they were saved."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.types import Floats
from gaitvid.formats.tables.cells import (
    MISSING_TEXT,
    Grid,
    Notation,
    Refusal,
    StoredNumber,
    decimal_marks,
    is_failed_result,
    is_missing_number,
    listed,
    parse_dates,
    parse_numbers,
    unescape,
)
from gaitvid.formats.tables.delimited import read_delimited
from gaitvid.formats.tables.layout import Layout, find_layout
from gaitvid.formats.tables.units import split_unit, standard_unit, units_conflict
from gaitvid.formats.tables.workbook import is_workbook, read_workbook
from gaitvid.formats.text import read_head

if TYPE_CHECKING:
    import pandas as pd

_CODE = re.compile(r"\n(?:0\d+|\d{16,})\n")
_NEARLY_NUMBER = re.compile(r"[-+−(<>~≈]?\s*\d[\d.,]*\s*(?:[-)*%°]|[^\W\d][\w/]{0,9})?")


@dataclass(frozen=True, eq=False)
class Column:
    """`unit` is from the units row, else from the end of the name."""

    name: str
    unit: str | None
    cells: Sequence[str]
    values: Floats | Refusal


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of equal length. Without a header, the names are `1`, `2`, ...

    `warnings` says what was left out or inferred.
    """

    path: Path
    content: tuple[Column, ...]
    lines: Sequence[int]
    has_header: bool
    sheet: str | None
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.content)

    def place(self, row: int) -> str:
        """Where a row stands in the file, for messages: `line 7` or `row 7`."""
        return f"{'line' if self.sheet is None else 'row'} {self.lines[row]}"

    def get(self, *names: str) -> str | None:
        """The file's spelling of the first of `names` that it has, whatever the case, spaces and brackets."""
        return next((self._column(name).name for name in names if column_key(name) in self._by_key), None)

    def find(self, name: str) -> str:
        """As `get`, but a column that is absent is an error."""
        return self._column(name).name

    def unit(self, column: str) -> str | None:
        return self._column(column).unit

    def is_numeric(self, column: str) -> bool:
        """Whether the column holds numbers only, and none that is a code such as `007`."""
        return _is_numeric(self._column(column))

    def numbers(self, column: str) -> Floats:
        """NaN where a cell is empty or says "unknown". Anything else that is no number is an error."""
        found = self._column(column)
        if isinstance(found.values, Refusal):
            raise InputError(f"In {self.path}, {self.complaint(found)}")
        return found.values.copy()

    def texts(self, column: str) -> list[str]:
        """The trimmed cells; empty where a cell says "unknown"."""
        return ["" if cell.lower() in MISSING_TEXT else unescape(cell) for cell in self._column(column).cells]

    def dates(self, column: str) -> list[datetime.date | None]:
        cells = self.texts(column)
        dates = parse_dates(cells)
        if isinstance(dates, Refusal):
            fault = (
                "is not a date"
                if dates.kind == "word"
                else "leaves open which is the day and which the month"
            )
            raise InputError(
                f'In {self.path}, "{cells[dates.row][:40]}" ({self.place(dates.row)}, column '
                f"{self.find(column)}) {fault}. Write dates as year-month-day, such as 2024-01-31."
            )
        return dates

    def frame(self, text_columns: Iterable[str] = ()) -> "pd.DataFrame":
        """Numbers where a column is numeric, otherwise text; missing values are NaN in both.

        `text_columns` stay text in any case; those that the table lacks are ignored.
        """
        import pandas as pd

        as_text = {self.get(name) for name in text_columns}
        content: dict[str, object] = {}
        for column in self.content:
            in_doubt = isinstance(column.values, Refusal) and column.values.kind == "ambiguous"
            if column.name not in as_text and (in_doubt or _is_numeric(column)):
                content[column.name] = self.numbers(column.name)
            else:
                content[column.name] = pd.Series(
                    [text or np.nan for text in self.texts(column.name)], dtype=object
                )
        return pd.DataFrame(content)

    def complaint(self, column: Column) -> str:
        """Why a column is not numeric, and the remedy."""
        assert isinstance(column.values, Refusal)
        cell = column.cells[column.values.row][:40]
        where = f'"{cell}" ({self.place(column.values.row)}, column {column.name})'
        if column.values.kind == "word":
            return f"{where} is not a plain number. Write the number alone, or leave the cell empty."
        return (
            f"{where} could be a decimal number or a number of thousands. Save the table "
            "without thousands separators and with one kind of decimal mark, or as an Excel workbook."
        )

    @cached_property
    def _by_key(self) -> dict[str, list[Column]]:
        groups: dict[str, list[Column]] = {}
        for column in self.content:
            groups.setdefault(column_key(column.name), []).append(column)
        return groups

    def _column(self, name: str) -> Column:
        alike = self._by_key.get(column_key(name), [])
        matches = [column for column in alike if column.name == name] or alike
        if not matches:
            has = "Its columns are" if self.has_header else "It has no header, so its columns are called"
            raise InputError(f'{self.path} has no column "{name}". {has}: {listed(self.columns)}.')
        if any(column.cells != matches[0].cells for column in matches[1:]):
            raise InputError(
                f'{self.path} has {len(matches)} columns called "{matches[0].name}" with different values. '
                "Rename or remove all but one."
            )
        return matches[0]


@cache
def column_key(name: str) -> str:
    """What is left of a column's name without case, spaces and brackets: `Height (m)` gives `height_m`."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("/", " per ").replace("°", " deg ")
    return re.sub(r"[\s_()\[\].:-]+", "_", plain).strip("_") or name


def read_table(path: Path | str, sheet: str | None = None) -> Table:
    """Read a text table or a workbook; of several sheets, `sheet` or else the first that is a table."""
    return table_from_grids(Path(path), read_grids(Path(path)), sheet)


def read_grids(path: Path) -> list[Grid]:
    return read_workbook(path) if is_workbook(read_head(path)) else [read_delimited(path)]


def table_from_grids(path: Path, grids: list[Grid], sheet: str | None = None) -> Table:
    if not any(grid.rows for grid in grids):
        raise InputError(f"{path} has no cells with content. Check that it is the right file.")
    grid = _choose_sheet(path, grids, sheet)
    layout = find_layout(grid)
    columns = _columns(grid, layout)
    warnings = [*grid.warnings, *layout.warnings]
    if sheet is None and len(grids) > 1:
        others = listed([str(other.sheet) for other in grids if other is not grid])
        warnings.append(f'In {path.name}, the sheet "{grid.sheet}" is read, and not: {others}.')
    table = Table(path, columns, layout.lines, bool(layout.header), grid.sheet, ())
    warnings += [f"In {path.name}, {note}" for column in columns if (note := _remark(table, column))]
    return replace(table, warnings=tuple(warnings))


def _choose_sheet(path: Path, grids: list[Grid], sheet: str | None) -> Grid:
    if sheet is None:
        return next((grid for grid in grids if _holds_table(grid, grids)), grids[0])
    for grid in grids:
        if grid.sheet is None or grid.sheet.casefold() == sheet.casefold():
            return grid
    raise InputError(f'{path} has no sheet "{sheet}". It has: {listed([str(g.sheet) for g in grids])}.')


def _holds_table(grid: Grid, grids: list[Grid]) -> bool:
    """False for a sheet of notes: one or two columns without a number, beside a larger sheet."""
    has_numbers = any(isinstance(cell, StoredNumber) for row in grid.rows[:100] for cell in row)
    sizes = [sum(map(len, other.rows[:100])) for other in grids]
    width = max(map(len, grid.rows))
    return width > 2 or (has_numbers and len(grid.rows) > 10) or sizes[grids.index(grid)] == max(sizes)


def _columns(grid: Grid, layout: Layout) -> tuple[Column, ...]:
    width = len(layout.header or (layout.rows[0] if layout.rows else []))
    cells = [_tidied(column) for column in zip(*layout.rows, strict=True)] or [[] for _ in range(width)]
    names = [" ".join(unescape(name).split()) for name in _tidied(layout.header)] or [""] * width
    kept = [at for at in range(width) if names[at] or any(cells[at])]
    notation = Notation(grid.separator, cache(lambda: decimal_marks(cells)))
    columns = []
    for number, at in enumerate(kept, 1):
        name = names[at] or (f"column_{number}" if layout.header else str(number))
        unit = _unit(grid, name, layout.units[at] if layout.units else "")
        columns.append(Column(name, unit, cells[at], _values(cells[at], split_unit(name)[1], notation)))
    return tuple(columns)


def _tidied(cells: Sequence[str]) -> list[str]:
    """Trimmed cells with one spelling of each accent and space."""
    joined = "".join(cells)
    if joined.isascii() and not any(space in joined for space in " \t\n"):
        return list(cells)
    return [cell if isinstance(cell, StoredNumber) else _tidy(cell) for cell in cells]


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\ufeff\u200b")
    return cell.strip()


def _unit(grid: Grid, name: str, stated: str) -> str | None:
    named = split_unit(name)[1]
    unit = None if is_missing_number(stated) else standard_unit(stated)
    if units_conflict(named, unit):
        raise InputError(
            f'In {grid.path}, the column {name} has the unit "{stated}" below it. Make them agree.'
        )
    return unit or named


def _values(cells: list[str], unit: str | None, notation: Notation) -> Floats | Refusal:
    values = parse_numbers(cells, notation)
    if isinstance(values, Refusal) and unit:
        # "1.72 m" is a number in a column of metres.
        bare = parse_numbers([_without_unit(cell, unit) for cell in cells], notation)
        return values if isinstance(bare, Refusal) else bare
    return values


def _without_unit(cell: str, unit: str) -> str:
    parts = re.fullmatch(r"([-+\d.,]+) ?([^\d\s.,]+)", cell)
    return parts[1] if parts and standard_unit(parts[2]) == unit else cell


def _is_numeric(column: Column) -> bool:
    if isinstance(column.values, Refusal):
        return False
    if np.isnan(column.values).all():
        # Without any number beside it, "none" is a word.
        return all(cell.lower() in MISSING_TEXT or not cell.isalpha() for cell in column.cells)
    return not _CODE.search("\n".join(["", *column.cells, ""]))


def _respelt_label(cells: Sequence[str]) -> list[str]:
    """The spellings of the first label that has several, such as `PD`, `pd` and `PD.`."""
    spellings: dict[str, list[str]] = {}
    for cell in dict.fromkeys(cells):
        spellings.setdefault(unicodedata.normalize("NFKC", cell).casefold().rstrip("."), []).append(cell)
    return next((found for label, found in spellings.items() if label and len(found) > 1), [])


def _remark(table: Table, column: Column) -> str | None:
    """What a user who takes the column for numbers should know."""
    if isinstance(column.values, Refusal):
        filled = [cell for cell in column.cells[:200] if not is_missing_number(cell)]
        nearly = sum(bool(_NEARLY_NUMBER.fullmatch(cell[:60])) for cell in filled)
        if filled and 2 * nearly >= len(filled):
            return table.complaint(column)
        spellings = _respelt_label(column.cells)
        return (
            f"the column {column.name} spells one label in several ways: {listed(spellings)}."
            if spellings
            else None
        )
    failed = [row for row in np.flatnonzero(np.isnan(column.values)) if is_failed_result(column.cells[row])]
    if failed:
        where = f"{table.place(failed[0])}, column {column.name}"
        return f'"{column.cells[failed[0]]}" ({where}) counts as unknown; {len(failed)} such in that column.'
    return None
