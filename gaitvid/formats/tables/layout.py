"""Where a table lies in a grid: its header, its units row, and which rows below are data."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from gaitvid.core.errors import InputError
from gaitvid.formats.tables.cells import Grid, is_missing_number, listed, looks_numeric
from gaitvid.formats.tables.units import is_unit

_HEADER_WITHIN_ROWS = 60
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_SUMMARY = re.compile(
    r"(grand |sub|group |overall )?(totals?|totale|sum|summe|gesamt|mean|average|avg|median|mittelwert|"
    r"moyenne|media|média|promedio|std\.? ?dev\.?|standard deviation)( ?\(.*\)| ?± ?sd)?:?",
    re.IGNORECASE,
)
# These are also names and initials, so they count only below another summary row.
_FURTHER_SUMMARY = re.compile(r"(sd|std|sem?|cv|min|max|minimum|maximum|n|count|range|iqr):?", re.IGNORECASE)

Row = list[str]


@dataclass(frozen=True, eq=False)
class Layout:
    """`header` and `units` are empty where the table has none. All rows have the same length."""

    header: Row
    units: Row
    rows: list[Row]
    lines: list[int]
    warnings: tuple[str, ...]


def find_layout(grid: Grid) -> Layout:
    numeric = _numeric_columns(grid.rows)
    header_at = _find_header(grid, numeric)
    header = [] if header_at is None else _trimmed(grid.rows[header_at])
    start = _first_data_row(grid.rows, numeric) if header_at is None else header_at + 1
    notes = []
    if above := grid.lines[: start - bool(header)]:
        notes.append(f"what stands above the table ({_places(grid, above)}) is left out")
    units: Row = []
    if header and start < len(grid.rows) and _is_units_row(grid.rows[start], numeric):
        units = grid.rows[start]
        notes.append(f"{grid.place(grid.lines[start])} is read as the columns' units")
        start += 1
    body = dict(zip(grid.lines[start:], grid.rows[start:], strict=True))
    notes += _drop_other_rows(grid, body, header, numeric)
    width = _width(grid, body, grid.rows[header_at] if header_at is not None else [])
    if grid.sheet is None:
        notes += _mend_short_rows(grid, body, len(header) or width)
    if width == 1:
        notes += _lone_column_doubts(grid, body, bool(header))
    rows = [row if len(row) == width else _fitted(row, width) for row in body.values()]
    warnings = tuple(f"In {grid.path.name}, {note}." for note in notes)
    return Layout(
        header and _fitted(header, width), units and _fitted(units, width), rows, list(body), warnings
    )


def _lone_column_doubts(grid: Grid, body: dict[int, Row], has_header: bool) -> list[str]:
    notes = []
    if gaps := [after - 1 for line, after in pairwise(body) if after > line + 1]:
        notes.append(f"empty rows ({_places(grid, gaps)}) are skipped; write NA where a value is unknown")
    if not has_header and grid.sheet is None and all("," in row[0] for row in body.values()):
        notes.append("the commas are read as decimal commas; if they separate two columns, add a header")
    return notes


def _trimmed(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return row[:end]


def _fitted(row: Row, width: int) -> Row:
    return row[:width] + [""] * (width - len(row))


def _filled(row: Row) -> Row:
    return [cell.strip() for cell in row if cell.strip()]


def _places(grid: Grid, lines: list[int]) -> str:
    word = grid.place(0).split()[0] + ("s" if len(lines) > 1 else "")
    return f"{word} {listed([str(line) for line in lines], 6)}"


def _is_word(cell: str) -> bool:
    return not (is_missing_number(cell) or looks_numeric(cell) or _DATE.match(cell.strip()))


def _numeric_columns(rows: list[Row]) -> set[int]:
    """The columns in which numbers are at least as common as words, judged well below any title."""
    sample = rows[: 2 * _HEADER_WITHIN_ROWS]
    numbers: Counter[int] = Counter()
    words: Counter[int] = Counter()
    for row in sample[len(sample) // 2 :][:20]:
        numbers.update(column for column, cell in enumerate(row) if looks_numeric(cell))
        words.update(column for column, cell in enumerate(row) if _is_word(cell))
    return {column for column, count in numbers.items() if count >= words[column]}


def _is_data(row: Row, numeric: set[int]) -> bool:
    cells = [row[column] for column in numeric if column < len(row) and not is_missing_number(row[column])]
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def _first_data_row(rows: list[Row], numeric: set[int]) -> int:
    return next((at for at, row in enumerate(rows[:_HEADER_WITHIN_ROWS]) if _is_data(row, numeric)), 0)


def _find_header(grid: Grid, numeric: set[int]) -> int | None:
    """The first wide row of words, unless a later one shows it to be a title or a row of group names."""
    top = grid.rows[:_HEADER_WITHIN_ROWS]
    if top and len(top[0]) > 1 and top[0] == ["", *map(str, range(len(top[0]) - 1))]:
        return 0  # as pandas heads an array
    counts = sorted(len(_filled(row)) for row in top[len(top) // 2 :])
    usual = counts[len(counts) // 2] if counts else 0
    found, data_rows = None, 0
    for at, row in enumerate(top):
        wide = len(_filled(row)) > usual / 2
        if wide and _names_columns(row, numeric):
            if found is None or _outranks(grid, at, found, numeric):
                found = at
            data_rows = 0
        elif wide and _is_data(row, numeric):
            data_rows += 1
            if data_rows == 3:
                break
    return found


def _names_columns(row: Row, numeric: set[int]) -> bool:
    cells = _filled([row[column] for column in numeric if column < len(row)] if numeric else row)
    return 2 * sum(map(_is_word, cells)) > len(cells)


def _outranks(grid: Grid, later: int, earlier: int, numeric: set[int]) -> bool:
    """Whether the later of two rows of words is the header."""
    row, above = grid.rows[later], grid.rows[earlier]
    names, names_above = _filled(row), _filled(above)
    if row == above or _is_units_row(row, numeric) or _resembles(row, grid.rows[later + 1 : later + 30]):
        return False
    if len(set(names)) < len(names) or len(names) < len(names_above) or not all(map(_is_word, names)):
        return False
    if names_above[0].startswith("#") or names_above[0].endswith(":"):
        return True
    has_gaps = len(_filled(above[1:])) < len(_filled(row[1:]))
    repeats = len(set(names_above)) < len(names_above)
    stands_apart = _gap_before(grid, later) and not _gap_before(grid, later + 1)
    # Where every column is numeric, a row without a digit cannot be data.
    heads_numbers = len(numeric) == len(names) and not re.search(r"\d", "".join(names))
    return has_gaps or heads_numbers or (bool(numeric) and (repeats or stands_apart))


def _gap_before(grid: Grid, at: int) -> bool:
    return at < len(grid.lines) and grid.lines[at] > grid.lines[at - 1] + 1


def _resembles(row: Row, rows_below: list[Row]) -> bool:
    """Whether a cell recurs in its column, but for its digits: `PD` above `PD`, or `P001` above `P002`."""
    stems = [re.sub(r"\d+", "0", cell.strip()) for cell in row]
    return any(
        stem and stem == re.sub(r"\d+", "0", cell.strip())
        for below in rows_below
        if below != row
        for stem, cell in zip(stems, below, strict=False)
    )


def _is_units_row(row: Row, numeric: set[int]) -> bool:
    if set(_filled(row)) == {"-"}:
        return True
    cells = [cell for cell in _filled(row) if not is_missing_number(cell)]
    over_numbers = [row[column] for column in numeric if column < len(row) and _is_word(row[column])]
    if not over_numbers or any(map(looks_numeric, cells)):
        return False
    return 2 * sum(map(is_unit, over_numbers)) >= len(over_numbers) and 2 * sum(map(is_unit, cells)) > len(
        cells
    )


def _drop_other_rows(grid: Grid, body: dict[int, Row], header: Row, numeric: set[int]) -> list[str]:
    """Take repeated headers, totals and closing remarks out of `body`, and say so."""
    repeated = [line for line, row in body.items() if header and row[: len(header)] == header]
    remarks = _closing_remarks(body)
    summaries = _summary_rows(body, numeric)
    notes = []
    for lines, what in ((repeated, "a repeated header"), (summaries, "a summary"), (remarks, "a remark")):
        if lines := [line for line in lines if body.pop(line, None)]:
            notes.append(f"{what} ({_places(grid, lines)}) is left out")
    return notes


def _summary_rows(body: dict[int, Row], numeric: set[int]) -> list[int]:
    """Rows labelled Total, Mean or the like, whose other cells hold no words."""
    found: list[int] = []
    follows_summary = False
    for line, row in body.items():
        label = row[0].strip() or _filled(row)[0]
        labelled = _SUMMARY.fullmatch(label) or (follows_summary and _FURTHER_SUMMARY.fullmatch(label))
        follows_summary = bool(labelled) and not any(map(_is_word, _filled(row)[1:]))
        if follows_summary:
            found.append(line)
    return found if numeric and len(found) < len(body) else []


def _closing_remarks(body: dict[int, Row]) -> list[int]:
    """Last rows that are a sentence on their own rather than a participant with empty cells."""
    lines = list(body)
    found: list[int] = []
    for line in reversed(lines[1:]):
        row, first = body[line], body[lines[0]]
        cells = _filled(row)
        if len(cells) > 2 or not all(map(_is_word, cells)) or row[0].strip() != cells[0]:
            break
        is_sentence = len(cells[0].split()) > max(2, len(first[0].split()) + 1)
        is_marked = cells[0].startswith(("#", "*")) or ": " in cells[0] or cells[0].endswith(":")
        if not (is_marked or (is_sentence and len(cells) < len(_filled(first)))):
            break
        found.insert(0, line)
    return found


def _width(grid: Grid, body: dict[int, Row], header: Row) -> int:
    """The number of columns. In a text file, a cell beyond the header means that a row has shifted."""
    named = len(_trimmed(header))
    ends = {line: len(_trimmed(row)) for line, row in body.items() if len(row) > named}
    if grid.sheet is None and ends:
        allowed = len(header) or Counter(map(len, body.values())).most_common(1)[0][0]
        for line, end in ends.items():
            if end > allowed:
                raise InputError(
                    f"{grid.path} has {end} cells in line {line} but {allowed} columns. Look there for a "
                    "decimal comma or a separator inside a value, and put that value in quotation marks."
                )
    return max([named, *ends.values()])


def _mend_short_rows(grid: Grid, body: dict[int, Row], width: int) -> list[str]:
    """Join rows that a stray line break has split, and name those that remain short."""
    joined, short = [], []
    for line in [line for line, row in body.items() if len(row) < width]:
        if line not in body:
            continue
        rest = body.get(line + 1, [])
        if rest and not rest[0].strip() and len(body[line]) + len(rest) - 1 == width > len(rest):
            body[line] = body[line] + body.pop(line + 1)[1:]
            joined.append(line)
        else:
            short.append(line)
    notes = [f"a row that is split over two lines ({_places(grid, joined)}) is joined"] if joined else []
    if short:
        notes.append(f"cells are lacking in {_places(grid, short)}; the last columns count as empty there")
    return notes
