"""Text with separated fields, split into cells; and rows of numbers below a program's header."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import median_low

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.types import Floats
from gaitvid.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit, check_table_size
from gaitvid.formats.tables.cells import Grid, Notation, Refusal, looks_numeric, parse_numbers
from gaitvid.formats.text import read_text

SPACES = " "
ONE_COLUMN = "\x1f"
# In order of precedence: a comma is the likeliest to be part of a value.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 200
_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[,;\t]*(?=\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_COMMA_NUMBER = re.compile(r"\s*[-+−]?\d+(,\d+)?([eE][-+]?\d+)?\s*")


def read_delimited(path: Path) -> Grid:
    text, warnings = read_text(path)
    return split_text(path, text, warnings=warnings)


def split_text(path: Path, text: str, separator: str | None = None, warnings: tuple[str, ...] = ()) -> Grid:
    """Split at `separator`, or at the one that the text declares or uses."""
    check_limit(path, text.count("\n"), MAX_ROWS, "rows")
    if text.startswith("```"):
        text = _CODE_FENCE.sub("", text)
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    separator = separator or _find_separator(text[:2_000_000])
    if separator == ONE_COLUMN:
        # This is how programs keep the empty cell of a lone column from looking like an empty line.
        text = re.sub(r'(?m)^""$', "NA", text)
    if separator != SPACES:
        check_limit(path, text.count(separator), MAX_CELLS, "cells")
    rows: list[list[str]] = []
    lines: list[int] = []
    line = width = 0
    try:
        for line, row in _rows(text, separator, strict=True):
            if any(map(str.strip, row)):
                rows.append(row)
                lines.append(line)
                if len(row) > width or len(rows) % 1024 == 0:
                    width = max(width, len(row))
                    check_table_size(path, len(rows), width)
    except csv.Error as error:
        raise InputError(
            f"{path} cannot be split into cells at line {line + 1}: a quotation mark is unmatched or a "
            "cell is far too long. Correct that line."
        ) from error
    check_table_size(path, len(rows), width)
    return Grid(path, rows, lines, separator, warnings=warnings)


def _rows(text: str, separator: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    if separator == SPACES:
        for number, line in enumerate(text.split("\n"), 1):
            cells = line.split(maxsplit=MAX_COLUMNS)
            yield number, [cell.strip('"') for cell in cells] if '"' in line else cells
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    for row in reader:
        yield reader.line_num, row


def _sample(text: str, separator: str) -> list[list[str]]:
    rows = (row for _, row in _rows(text, separator, strict=False) if "".join(row).strip())
    try:
        return list(islice((row for row in rows if not row[0].startswith("#") or row[1:]), _SAMPLE_ROWS))
    except csv.Error:
        return []


def _find_separator(text: str) -> str:
    """The separator that splits the last rows of a sample, preferring one that also splits a header."""
    samples = {separator: _sample(text, separator) for separator in _SEPARATORS if separator in text}
    reach = {
        mark: sum(len(row) > 1 for row in rows) for mark, rows in samples.items() if _usual_width(rows) > 1
    }
    splitting = [mark for mark, count in reach.items() if count > 0.6 * max(reach.values())]
    headed = [separator for separator in splitting if _has_header(samples[separator])]
    if headed or splitting not in ([], [","]):
        return (headed or splitting)[0]
    if _is_spaced(_sample(text, SPACES)):
        return SPACES
    lines = [row[0] for row in _sample(text, ONE_COLUMN)]
    if splitting and not all(_COMMA_NUMBER.fullmatch(line) for line in lines[len(lines) // 2 :]):
        return ","
    # Rows that stop after their first cell leave only the header to show the separator.
    if not splitting and not any(map(looks_numeric, lines)):
        return next((mark for mark, rows in samples.items() if rows and len(rows[0]) > 1), ONE_COLUMN)
    return ONE_COLUMN


def _usual_width(rows: list[list[str]]) -> int:
    widths = [len(row) for row in rows[len(rows) // 2 :]]
    return sorted(widths)[len(widths) // 2] if widths else 0


def _has_header(rows: list[list[str]]) -> bool:
    width = _usual_width(rows)
    # Split at the wrong mark, data rows look like words too, but words with many digits.
    return any(
        len(row) >= width and not any(map(looks_numeric, row)) and _is_wordy("".join(row))
        for row in rows[:40]
    )


def _is_wordy(text: str) -> bool:
    return sum(map(str.isalpha, text)) >= sum(map(str.isdigit, text)) and not re.search(r"[;\t][-\d]", text)


def _is_spaced(rows: list[list[str]]) -> bool:
    body = rows[len(rows) // 2 :]
    if not body or any(cell.endswith(",") for cell in body[0]):
        return False
    width = median_low(len(row) for row in body)
    regular = [row for row in body if len(row) == width and 2 * sum(map(looks_numeric, row)) > width]
    return width > 1 and len(regular) >= 0.8 * len(body)


def number_block(grid: Grid, rows: slice, width: int) -> Floats:
    """Some rows of a grid as an array of `width` columns; NaN where a cell is empty or absent."""
    lines, block = grid.lines[rows], []
    for line, row in zip(lines, grid.rows[rows], strict=True):
        if "".join(row[width:]).strip():
            raise InputError(
                f"{grid.path} has more values in {grid.place(line)} than its header names. Export it again."
            )
        block.append(row[:width] + [""] * (width - len(row)))
    columns = [[_trimmed(cell) for cell in column] for column in zip(*block, strict=True)]
    # Programs do not group thousands, so the one mark in a column is its decimal mark.
    notation = Notation(",", lambda: frozenset(","))
    values = np.empty((len(block), width))
    for at, cells in enumerate(columns):
        parsed = parse_numbers(cells, notation)
        if isinstance(parsed, Refusal):
            raise InputError(
                f'In {grid.path}, "{cells[parsed.row][:40]}" ({grid.place(lines[parsed.row])}) is not a '
                "plain number. Correct it, or export the file again."
            )
        values[:, at] = parsed
    return values


def _trimmed(cell: str) -> str:
    return cell.strip() if cell[-1:].isspace() or cell[:1].isspace() else cell
