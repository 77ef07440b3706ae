"""Importing a participant sheet: all of it or, if any cell is wrong, none.

Its visits are matched to the stored ones, so that a sheet can be imported again as it grows.
"""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.formats.tables.reader import Table, read_grids, table_from_grids
from gaitvid.formats.tables.vocabulary import UPDRS_MOTOR_NAMES, all_named, first_named
from gaitvid.study.intake import sheet_columns
from gaitvid.study.intake.sheet_columns import Cells, DateOrder, Objections, Problem
from gaitvid.study.intake.sheet_visits import (
    Entry,
    NewDates,
    Sites,
    people_in,
)
from gaitvid.study.intake.sheet_writer import SheetReport, Writer
from gaitvid.study.storage import people
from gaitvid.study.storage.tables import label_text
from gaitvid.study.study import Study

_NAMES = r"((patient|participant|subject|first|last|family|given|full)_?)?(name|surname|nombre|nom)"
_MEMORY = "sheet_choices"
_PROBLEMS_SHOWN = 50


@dataclass(frozen=True)
class SheetChoices:
    """How to read a sheet; see `import_sheet`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    skip: Sequence[str] = ()
    keep: Sequence[str] = ()
    sheet: str | None = None
    dates: DateOrder | None = None
    sites: Sites | None = None
    new_dates: NewDates | None = None

    def with_roles(self, roles: Mapping[str, str]) -> "SheetChoices":
        """`roles` gives columns their detail, or "own" or "skip". Of two alike, the later counts."""
        skip, keep = ([column for column in roles if roles[column] == role] for role in ("skip", "own"))
        columns = {role: column for column, role in roles.items() if column not in (*skip, *keep)}
        return replace(self, columns=columns, skip=skip, keep=keep)


@dataclass(frozen=True)
class SheetPreview:
    """A sheet as it would be read. `report` holds only while there are no `problems`.

    `roles` has each column's detail, "own" or "skip". `written` and `read` have each column's cells as the
    sheet has them and as the study would. `sheets` are those of a workbook, the one that is read first.
    """

    roles: dict[str, str]
    places: tuple[str, ...]
    written: dict[str, list[str]]
    read: dict[str, list[str]]
    sheets: tuple[str, ...]
    problems: tuple[Problem, ...]
    report: SheetReport


def preview_sheet(study: Study, path: Path | str, choices: SheetChoices) -> SheetPreview:
    """What `import_sheet` would do, with all its problems. Nothing is stored."""
    table, sheets = _read(Path(path), choices.sheet)
    with study.database.writing(keep=False) as connection:
        return replace(_import(study, connection, table, choices), sheets=sheets)


def import_sheet(
    study: Study,
    path: Path | str,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    dates: DateOrder | None = None,
    sites: Sites | None = None,
    new_dates: NewDates | None = None,
    skip: Sequence[str] = (),
    keep: Sequence[str] = (),
    dry_run: bool = False,
) -> SheetReport:
    """Add and update participants and visits from a table with one row a person, visit or file.

    All of it is stored or, if any cell is wrong, none. An empty cell leaves a stored value alone.
    The study remembers `columns`, `dates`, `sites` and `skip` for later sheets.

    Parameters
    ----------
    study : Study
    path : path
        A text table or a workbook.
    columns : mapping, optional
        The column of a detail whose header does not tell, such as ``{"stage": "Grade"}``; "" for none.
    sheet : str, optional
        The sheet of a workbook.
    dates : {"dmy", "mdy"}, optional
        How to read 01/02/2024.
    sites : {"apart", "together"}, optional
        Whether one code at two sites is two people, coded Leeds-1 and York-1, or one.
    new_dates : {"correct", "add"}, optional
        Whether a date near that of a stored visit, which the sheet no longer has, corrects it or adds one.
    skip, keep : sequence of str
        Columns to leave out, and columns to keep as your own whatever their header or an earlier choice.
        Any other that is no detail is kept too.
    dry_run : bool
        Only report.

    Returns
    -------
    SheetReport
        The `columns` used, the numbers of `participants` and `visits`, the stored values that were replaced
        (`changes`), and `warnings`.

    Raises
    ------
    InputError
        With every problem of the sheet.
    """
    table, _ = _read(Path(path), sheet)
    choices = SheetChoices(columns or {}, skip, keep, sheet, dates, sites, new_dates)
    with (
        study.database.writing(keep=not dry_run) as connection,
        study.undoable(f"import of {table.path.name}"),
    ):
        found = _import(study, connection, table, choices)
        if messages := [problem.message for problem in found.problems]:
            more = [f"... and {len(messages) - _PROBLEMS_SHOWN} more."] * (len(messages) > _PROBLEMS_SHOWN)
            opening = f"{table.path} is not imported:"
            raise InputError(
                ("\n  " if messages[1:] else " ").join([opening, *messages[:_PROBLEMS_SHOWN], *more])
            )
    return found.report


def _read(path: Path, sheet: str | None) -> tuple[Table, tuple[str, ...]]:
    grids = read_grids(path)
    table = table_from_grids(path, grids, sheet)
    if not len(table):
        raise InputError(f"{path} has no rows below its header. Check that it is the right file.")
    return table, tuple(dict.fromkeys(filter(None, [table.sheet, *(grid.sheet for grid in grids)])))


def _import(study: Study, connection: Connection, table: Table, choices: SheetChoices) -> SheetPreview:
    objections, memory = Objections(), json.loads(study.recall(_MEMORY) or "{}")
    chosen, roles = _roles(connection, table, choices, memory, objections)
    cells = Cells(table, chosen, objections)
    details = cells.details(choices.dates, memory.get("dates"))
    own = [column for column, role in roles.items() if role in ("own", "site")]
    objections.warnings += [
        f"{column} is kept in the study, and goes into its tables. If it holds names, leave it out."
        for column in all_named(own, _NAMES)
        if column not in choices.keep
    ]
    labels = {sheet_columns.label_name(column): cells.labels(column) for column in own}
    entries = _entries(table, chosen, details, labels, objections)
    by_person = people_in(connection, entries, choices.sites or memory.get("sites"), objections)
    report = Writer(connection, choices.new_dates, objections).save(by_person, list(labels))
    connection.execute("REPLACE INTO imported_sheets VALUES (?)", (os.fsencode(table.path.absolute()),))
    answers = {"dates": choices.dates, "sites": choices.sites}
    study.remember(_MEMORY, json.dumps(memory | {name: said for name, said in answers.items() if said}))
    written = {column: table.texts(column) for column in roles}
    read = written | {chosen[name]: list(map(label_text, values)) for name, values in details.items()}
    problems = sorted(objections.problems, key=lambda problem: (not problem.question, problem.row or 0))
    report = replace(report, columns=chosen, warnings=(*cells.reader_warnings(), *report.warnings))
    places = tuple(map(table.place, range(len(table))))
    return SheetPreview(roles, places, written, read, (), tuple(problems), report)


def _roles(
    connection: Connection,
    table: Table,
    choices: SheetChoices,
    memory: dict[str, Any],
    objections: Objections,
) -> tuple[dict[str, str], dict[str, str]]:
    """Each detail's column, and each column's role. The user's choices go into `memory`."""
    named = sheet_columns.named_columns(table, choices.columns)
    skip = {*map(table.find, choices.skip)}
    kept = {*map(table.find, choices.keep), *named.values()}
    skip |= {column for column in map(table.get, memory.get("skip", ())) if column and column not in kept}
    earlier = {name: table.get(column) for name, column in memory.get("columns", {}).items()}
    said = {name: c for name, c in earlier.items() if c and c not in skip | kept} | named
    # What the study keeps as the user's own column stays so, whatever its header.
    labels = people.label_names(connection)
    spared = skip | kept | {column for column in table.columns if sheet_columns.is_label(column, labels)}
    spared |= _other_updrs(connection, table, memory, objections) if "updrs" not in said else set()
    chosen = sheet_columns.choose_columns(table, said, spared, objections)
    chosen = {name: column for name, column in chosen.items() if column not in skip}
    memory["columns"] = {name: c for name, c in (memory.get("columns", {}) | named).items() if c}
    memory["skip"] = sorted({column for column in memory.get("skip", ()) if not table.get(column)} | skip)
    if "updrs" in chosen:
        memory["updrs_is_motor"] = bool(first_named([chosen["updrs"]], UPDRS_MOTOR_NAMES))
    roles = {column: "skip" if column in skip else "own" for column in table.columns}
    if "height_m" in chosen and (inches := sheet_columns.inches_beside(table, chosen["height_m"])):
        roles[inches] = "height_m"
    return chosen, roles | {column: name for name, column in chosen.items()}


def _other_updrs(
    connection: Connection, table: Table, memory: Mapping[str, Any], objections: Objections
) -> set[str]:
    """Total and motor scores must not meet in one column."""
    if not connection.execute("SELECT 1 FROM visits WHERE updrs NOT NULL").fetchone():
        return set()
    is_motor, scores = (
        memory.get("updrs_is_motor", False),
        all_named(table.columns, *sheet_columns.HEADERS["updrs"]),
    )
    others = [column for column in scores if bool(first_named([column], UPDRS_MOTOR_NAMES)) != is_motor]
    if others and others == scores:
        kind = "motor" if is_motor else "total"
        objections.warnings.append(
            f"{others[0]} is kept as your own column: the study's UPDRS is the {kind} score."
        )
    return set(others)


def _entries(
    table: Table,
    chosen: Mapping[str, str],
    details: Mapping[str, list[Any]],
    labels: Mapping[str, list[Any]],
    objections: Objections,
) -> list[Entry]:
    """A row whose date is not known cannot be told from the person's other rows, and waits."""
    undated = {problem.row for problem in objections.problems if problem.column == chosen.get("date", "")}
    if "participant" not in chosen or any(problem.question == "dates" for problem in objections.problems):
        return []
    stages = table.texts(chosen["stage"]) if "stage" in chosen else [""] * len(table)
    entries = []
    for row in (row for row in range(len(table)) if row not in undated):
        entry = Entry(row, table.place(row), _filled(details, row), _filled(labels, row))
        entry.files = [name for name in re.split(r"\s*[;|]\s*", entry.details.pop("file", "")) if name]
        entry.is_control = people.is_control(stages[row])
        if "participant" in entry.details:
            entries.append(entry)
        else:
            message = f"{entry.place} has no code. Fill it in or delete the row."
            objections.problems.append(Problem(message, row, chosen["participant"]))
    return entries


def _filled(columns: Mapping[str, list[Any]], row: int) -> dict[str, Any]:
    return {name: cells[row] for name, cells in columns.items() if cells[row] is not None}
