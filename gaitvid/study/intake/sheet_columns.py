"""Which column of a participant sheet is which detail, and its cells as checked values."""

import re
from collections.abc import Callable, Mapping
from typing import Any, Literal

from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.formats.tables.cells import Refusal
from gaitvid.formats.tables.codes import tidy
from gaitvid.formats.tables.reader import Table
from gaitvid.formats.tables.vocabulary import DETAILS, all_named
from gaitvid.study.storage import people
from gaitvid.study.storage.rows import Label

DateOrder = Literal["dmy", "mdy"]

HEADERS = {name: named for name, named in DETAILS.items() if name not in ("birth_date", "site")}
_DAY_AND_MONTH = re.compile(r"(\d{1,2})[-/](\d{1,2})[-/](\d{4}|\d\d)\b.*")


def choose_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """The sheet's column for each detail that it has. `chosen` outranks the headers; "" means none."""
    chosen = {
        {"height": "height_m", "code": "participant"}.get(f.lower(), f.lower()): c for f, c in chosen.items()
    }
    if unknown := [field for field in chosen if field not in HEADERS]:
        raise UsageError(f"{unknown[0]!r} is not a detail of a study. Choose from {', '.join(HEADERS)}.")
    columns = {field: table.find(column) for field, column in chosen.items() if column}
    free = [column for column in table.columns if column not in columns.values()]
    for field in HEADERS:
        if field not in chosen and (column := _column_for(field, free, table)):
            columns[field] = column
    if "participant" not in columns:
        raise InputError(
            f"{table.path} has no column named participant, code or ID; it has {', '.join(table.columns)}. "
            f"Name the column of codes with {Remedy.COLUMN}."
        )
    return {field: columns[field] for field in HEADERS if field in columns}


def field_values(table: Table, field: str, column: str, order: DateOrder | None) -> list[Any]:
    """A detail's checked value in each row; None where the cell is blank."""
    if field == "date" and order is None:
        dates = table.dates(column)
        return _each(table, column, [date and date.isoformat() for date in dates], people.parse_date)
    if field == "date":
        return _each(table, column, table.texts(column), lambda text: _ordered_date(text, order))
    if field in ("participant", "visit", "file"):
        return [tidy(text) or None for text in _texts(table, column)]
    cells = _cells(table, column) if field in ("age", "height_m", "updrs") else _texts(table, column)
    if field == "height_m":
        return _each(table, column, cells, lambda text: people.parse_height(text, table.unit(column)))
    if field == "age" and table.unit(column) not in (None, "years"):
        raise InputError(f"In {table.path}, the column {column} is not in years. Give the age in years.")
    return _each(table, column, cells, lambda text: people.check(field, text))


def label_values(table: Table, column: str) -> list[Label | None]:
    cells: list[Any] = table.numbers(column).tolist() if table.is_numeric(column) else table.texts(column)
    return [people.label_value(cell) for cell in cells]


def warnings_of(table: Table, chosen: Mapping[str, str]) -> list[str]:
    """The reader's warnings, but none that a detail is not a number: details have their own checks."""
    details_as_text = [
        c for c in table.content if c.name in chosen.values() and isinstance(c.values, Refusal)
    ]
    complaints = tuple(map(table.complaint, details_as_text))
    return [warning for warning in table.warnings if not warning.endswith(complaints)]


def _texts(table: Table, column: str) -> list[str]:
    """Statistics programs write the codes and visit numbers 1 and 2 as 1.0 and 2.0."""
    texts = table.texts(column)
    whole = [re.fullmatch(r"(\d+)[.,]0+|", text) for text in texts]
    return [match[1] or "" for match in whole if match] if all(whole) else texts


def _column_for(field: str, columns: list[str], table: Table) -> str | None:
    word = field.removesuffix("_m")
    fitting = all_named(columns, *HEADERS[field])
    fitting = all_named(fitting, word) or fitting
    if len({tuple(table.texts(column)) for column in fitting}) > 1:
        raise InputError(
            f"In {table.path}, {' and '.join(fitting)} could each be the {word}. Say which one is, with "
            f"{Remedy.COLUMN}."
        )
    return fitting[0] if fitting else None


def _cells(table: Table, column: str) -> list[Any]:
    """Numbers where the reader understands them, since it knows the file's decimal mark."""
    return table.numbers(column).tolist() if table.is_numeric(column) else table.texts(column)


def _each(table: Table, column: str, cells: list[Any], parse: Callable[[str], Any]) -> list[Any]:
    values = []
    for row, cell in enumerate(cells):
        try:
            text = f"{cell:.12g}" if isinstance(cell, float) else cell
            values.append(None if people.is_blank(text) else parse(tidy(text)))
        except InputError as error:
            raise InputError(f"In {table.path}, {table.place(row)}, column {column}: {error}") from error
    return values


def _ordered_date(text: str, order: DateOrder | None) -> str:
    if parts := _DAY_AND_MONTH.fullmatch(text):
        first, second, year = parts.groups()
        day, month = (first, second) if order == "dmy" else (second, first)
        text = f"{year if len(year) == 4 else '20' + year}-{month}-{day}"
    return people.parse_date(text)
