"""Which column of a participant sheet is which detail, and its cells as checked values."""

import datetime
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.formats.tables.cells import Refusal
from gaitvid.formats.tables.codes import tidy
from gaitvid.formats.tables.reader import Table, column_key
from gaitvid.formats.tables.vocabulary import DETAILS, all_named, words
from gaitvid.study.storage import people
from gaitvid.study.storage.rows import Label

DateOrder = Literal["dmy", "mdy"]
Question = Literal["dates", "sites", "new_dates"]

HEADERS = {**DETAILS, "comment": ("report_comment",)}
_ALSO_CALLED = {"height": "height_m", "code": "participant", "dob": "birth_date"}
# `id` beside `subject` may number the rows or be the code, so the user is asked. A name is no code.
_RANKS = {
    "participant": (
        r"(participant|subject|patient|person)(_?(id|code))?|id|code",
        *(rf"(?!.*(name|nombre|nom)$)({pattern})" for pattern in HEADERS["participant"]),
    )
}
_FEET = re.compile(r"(^|_)(ft|feet)$")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?:[ T].*)?")
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")


@dataclass(frozen=True)
class Problem:
    """What keeps a sheet from being imported. `question` names the option that would settle it."""

    message: str
    row: int | None = None
    column: str | None = None
    question: Question | None = None


@dataclass
class Objections:
    """Reading goes on past a problem, so that the user sees them all at once."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def named_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, str]:
    """The user's choices as the study and the sheet spell them; "" stays, for none."""
    chosen = {_ALSO_CALLED.get(name.lower(), name.lower()): column for name, column in chosen.items()}
    if unknown := [name for name in chosen if name not in HEADERS]:
        raise UsageError(f"{unknown[0]!r} is not a detail of a study. Choose from {', '.join(HEADERS)}.")
    return {name: column and table.find(column) for name, column in chosen.items()}


def choose_columns(
    table: Table, chosen: Mapping[str, str], spared: Collection[str], objections: Objections
) -> dict[str, str]:
    """The column of each detail. `chosen` outranks the headers, which may not claim a `spared` column."""
    columns = {name: column for name, column in chosen.items() if column}
    for name in (name for name in HEADERS if name not in chosen):
        free = [column for column in table.columns if column not in columns.values()]
        fitting = _fitting(table, name, [column for column in free if name == "site" or column not in spared])
        if fitting:
            columns[name] = fitting[0]
        if len({tuple(table.texts(column)) for column in fitting}) > 1:
            message = (
                f"{' and '.join(fitting)} could each be the {people.DETAIL_WORDS.get(name, name)}. Say "
                f"which one is, with {Remedy.COLUMN}."
            )
            objections.problems.append(Problem(message, column=fitting[0]))
    if "participant" not in columns:
        message = (
            f"No column is named participant, code or ID; the sheet has {', '.join(table.columns)}. Name the "
            f"column of codes with {Remedy.COLUMN}."
        )
        objections.problems.append(Problem(message))
    return {name: columns[name] for name in HEADERS if name in columns}


def _fitting(table: Table, name: str, columns: list[str]) -> list[str]:
    """The columns that fit equally well."""
    ranks = _RANKS.get(name, HEADERS[name])
    fitting = next(filter(None, (all_named(columns, pattern) for pattern in ranks)), [])
    if name == "height_m":
        fitting = [column for column in fitting if inches_beside(table, column)] or fitting
    elif name == "medication":  # "Levodopa: 600" is a dose
        fitting = [c for c in fitting if not (table.is_numeric(c) and any(table.numbers(c) > 1))]
    return (all_named(fitting, name.removesuffix("_m")) or fitting)[: 1 if name == "site" else None]


def inches_beside(table: Table, column: str) -> str | None:
    """The column of inches that goes with a height in feet."""
    if not _FEET.search(words(column)):
        return None
    heights = all_named(table.columns, *HEADERS["height_m"], "in(ch(es)?)?")
    return next((c for c in heights if table.unit(c) == "in" or words(c).startswith("in")), None)


class Cells:
    """Reads the chosen columns. A cell that is blank or wrong gives None."""

    def __init__(self, table: Table, chosen: Mapping[str, str], objections: Objections) -> None:
        self.table, self.chosen, self.objections = table, chosen, objections

    def details(self, dates: DateOrder | None, usual: DateOrder | None) -> dict[str, list[Any]]:
        """`dates` is the order of day and month if the user says so, `usual` their choice of last time."""
        order = dates or self._date_order(usual)
        return {name: self._values(name, column, order) for name, column in self.chosen.items()}

    def labels(self, column: str) -> list[Label | None]:
        return [people.label_value(cell) for cell in self._cells(column)]

    def reader_warnings(self) -> list[str]:
        """None that a detail is not a number: details have their own checks."""
        table = self.table
        as_text = [
            c for c in table.content if c.name in self.chosen.values() and isinstance(c.values, Refusal)
        ]
        complaints = tuple(map(table.complaint, as_text))
        return [warning for warning in table.warnings if not warning.endswith(complaints)]

    def _values(self, name: str, column: str, order: DateOrder | None) -> list[Any]:
        table = self.table
        if name in ("participant", "visit", "file", "site"):
            return [tidy(text) or None for text in self._texts(column)]
        if name == "comment":
            return [people.check(name, text) for text in table.texts(column)]
        if name in ("date", "birth_date"):
            return self._each(column, table.texts(column), lambda text: _date(text, order, name != "date"))
        if name == "height_m":
            return self._heights(column)
        if name == "age" and (table.unit(column) not in (None, "years") or "month" in words(column)):
            self.objections.problems.append(Problem(f"The column {column} is not in years.", column=column))
        cells = self._cells(column) if name in ("age", "updrs") else self._texts(column)
        return self._each(column, cells, lambda text: people.check(name, text))

    def _heights(self, column: str) -> list[float | None]:
        cells, unit = self._cells(column), self.table.unit(column)
        if inches := inches_beside(self.table, column):
            both = zip(self._texts(column), self.table.texts(inches), strict=True)
            cells = [f"{feet} ft {rest.replace(',', '.')}" if feet or rest else "" for feet, rest in both]
        return self._each(column, cells, lambda text: people.parse_height(text, unit))

    def _date_order(self, usual: DateOrder | None) -> DateOrder | None:
        """By the sheet's own evidence, else as last time, else by custom; or a question."""
        columns = [self.chosen[name] for name in ("date", "birth_date") if name in self.chosen]
        texts = [
            (row, column, text) for column in columns for row, text in enumerate(self.table.texts(column))
        ]
        found = [(row, column, m) for row, column, text in texts if (m := _DAY_AND_MONTH.fullmatch(text))]
        # With a short year, 14/03/24 may also have the year first.
        full = [m for _, _, m in found if len(m[4]) == 4]
        proven = {
            order for m in full for order, day in zip(_ORDERS, (m[1], m[3]), strict=True) if int(day) > 12
        }
        if len(proven) == 1:
            return proven.pop()
        open_cells = [(row, column, m) for row, column, m in found if int(m[1]) != int(m[3]) or m not in full]
        if not open_cells:
            return "dmy"
        if usual and not proven:
            first = "day" if usual == "dmy" else "month"
            self.objections.warnings.append(
                f"Dates are read with the {first} first, as chosen for an earlier sheet."
            )
            return usual
        if not proven and all(m[2] == "." and m in full for _, _, m in open_cells):
            self.objections.warnings.append(
                f"{open_cells[0][2][0]} is read with the day first. If it is not, say so with {Remedy.DATES}."
            )
            return "dmy"
        row, column, cell = open_cells[0]
        message = (
            f'"{cell[0]}" ({self.table.place(row)}, column {column}) leaves open which is the day and which '
            f"the month. Say so with {Remedy.DATES}."
        )
        self.objections.problems.append(Problem(message, row, column, "dates"))
        return None

    def _texts(self, column: str) -> list[str]:
        """Statistics programs write the codes and visit numbers 1 and 2 as 1.0 and 2.0."""
        texts = self.table.texts(column)
        whole = [re.fullmatch(r"(\d+)[.,]0+|", text) for text in texts]
        return [match[1] or "" for match in whole if match] if all(whole) else texts

    def _cells(self, column: str) -> list[Any]:
        """Numbers where the reader understands them, since it knows the file's decimal mark."""
        table = self.table
        return table.numbers(column).tolist() if table.is_numeric(column) else table.texts(column)

    def _each(self, column: str, cells: list[Any], parse: Callable[[str], Any]) -> list[Any]:
        values: list[Any] = [None] * len(cells)
        for row, cell in enumerate(cells):
            text = f"{cell:.12g}" if isinstance(cell, float) else cell
            try:
                values[row] = None if people.is_blank(text) else parse(tidy(text))
            except InputError as error:
                message = f"{self.table.place(row)}, column {column}: {error}"
                self.objections.problems.append(Problem(message, row, column))
        return values


def _date(text: str, order: DateOrder | None, is_birth: bool) -> str | None:
    """None while the order is an open question."""
    if parts := _DAY_AND_MONTH.fullmatch(text):
        if order is None:
            return None
        day, month = (parts[1], parts[3]) if order == "dmy" else (parts[3], parts[1])
        year = parts[4]
        if len(year) == 2:
            year = f"19{year}" if is_birth and 2000 + int(year) > datetime.date.today().year else f"20{year}"
        with suppress(InputError):  # the message should quote the cell
            return people.parse_date(f"{year}-{month}-{day}")
        first = "day" if order == "dmy" else "month"
        raise InputError(
            f"{text!r} is no date with the {first} first. Correct it, or choose the other order."
        )
    if is_birth and re.fullmatch(r"\d{4}", text):
        raise InputError(
            f"{text!r} is a year, not a date. Give the whole date, or the age in its own column."
        )
    return people.parse_date(text)


def label_name(column: str) -> str:
    return f"{column} (sheet)" if people.is_reserved(column) else column


def is_label(column: str, label_names: Collection[str]) -> bool:
    return column_key(column) in map(column_key, label_names)
