"""Excel workbooks (.xlsx, .xls and XML Spreadsheet 2003) as grids of cells."""

import datetime
import io
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.formats.limits import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_TEXT_BYTES,
    MAX_UNPACKED_WORKBOOK_BYTES,
    check_limit,
    check_table_size,
)
from gaitvid.formats.tables.cells import Grid, StoredNumber
from gaitvid.formats.text import head_text, read_bytes, read_head

ZIP_MAGIC = b"PK\x03\x04"
_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_XML_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_XML_NAMESPACE}}}"
# A formula whose result was never stored, as scripts leave it. An empty text result is marked t="str".
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
# The workbook libraries report damage with whatever their parsing happens to raise.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, SyntaxError, LookupError),
    *(ValueError, TypeError, AttributeError, AssertionError, ArithmeticError, RuntimeError),
)

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')

_Merged = list[tuple[int, int, int]]
"""Cells merged downwards: the column from 0, and the first and last row from 1."""
_Sheets = Iterator[tuple[str, Iterable[list[str]]]]


def is_workbook(head: bytes) -> bool:
    return head.startswith((ZIP_MAGIC, _OLE_MAGIC)) or _XML_NAMESPACE in (head_text(head) or "")[:2000]


def read_workbook(path: Path) -> list[Grid]:
    """Every visible sheet that has cells, with formulas as their stored results and dates in ISO form."""
    head = read_head(path)
    reader = {ZIP_MAGIC: _xlsx_sheets, _OLE_MAGIC: _xls_sheets}.get(head[:4], _xml_sheets)
    content = read_bytes(path, MAX_TEXT_BYTES)
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not bear on the values.
            warnings.simplefilter("ignore", UserWarning)
            grids = [_grid(path, name, rows) for name, rows in reader(path, content)]
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, protected by a password, or not an Excel workbook. Open it in your "
            "spreadsheet program and save it as .xlsx or CSV, without a password."
        ) from error
    return [grid for grid in grids if grid.rows]


def _grid(path: Path, sheet: str, cells: Iterable[list[str]]) -> Grid:
    rows, lines, width, count = [], [], 0, 0
    for line, row in enumerate(cells, 1):
        count += len(row)
        check_limit(path, line, MAX_ROWS, "rows")
        check_limit(path, count, MAX_CELLS, "cells")
        while row and not row[-1]:
            row.pop()
        if any(map(str.strip, row)):
            rows.append(row)
            lines.append(line)
            width = max(width, len(row))
            check_table_size(path, len(rows), width)
    return Grid(path, rows, lines, sheet=sheet)


def _cell_text(value: Any, number_format: str | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        if abs(value) >= 1e15 or value != int(value):
            return StoredNumber(repr(value))
        # A code typed as 7 and shown as 007 is the code 007.
        if number_format and len(number_format) > 1 and not number_format.strip("0"):
            return str(int(value)).zfill(len(number_format))
        return StoredNumber(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _xlsx_sheets(path: Path, content: bytes) -> _Sheets:
    import openpyxl
    from openpyxl.utils import range_boundaries

    _check_archive(path, content)
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            # Some programs state a wrong size, which would cut the table short.
            sheet.reset_dimensions()
            rows = ([_xlsx_text(cell) for cell in row] for row in sheet.iter_rows())
            # Read-only sheets do not list their merged cells.
            with sheet._get_source() as source:
                ranges = [range_boundaries(found.decode()) for found in _MERGED.findall(source.read())]
            yield sheet.title, _unmerged(rows, [(left - 1, top, bottom) for left, top, _, bottom in ranges])


def _unmerged(rows: Iterable[list[str]], merged: _Merged) -> Iterator[list[str]]:
    """A cell merged downwards holds for each of its rows. One merged across stays one cell: a title."""
    starting: dict[int, _Merged] = {}
    for span in merged:
        starting.setdefault(span[1], []).append(span)
    running: dict[int, tuple[str, int]] = {}
    for line, row in enumerate(rows, 1):
        running = {column: held for column, held in running.items() if line <= held[1]}
        for column, (text, _) in running.items() if any(row) else ():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        running |= {c: (row[c], last) for c, _, last in starting.get(line, ()) if c < len(row)}
        yield row


def _xlsx_text(cell: Any) -> str:
    value = cell.value
    return _cell_text(value, cell.number_format if isinstance(value, int) else None)


def _check_archive(path: Path, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_limit(path, unpacked, MAX_UNPACKED_WORKBOOK_BYTES, "bytes when unpacked")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                sheet = archive.read(name)
                check_limit(path, sheet.count(b"<c "), MAX_CELLS, "cells")
                if b"<f>" in sheet and (formula := _UNCALCULATED.search(sheet)):
                    raise InputError(
                        f"{path} has a formula without a result in cell {formula[1].decode()}. Open the "
                        "workbook in your spreadsheet program and save it, which calculates it."
                    )


def _xls_sheets(path: Path, content: bytes) -> _Sheets:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise ValueError(str(error)) from error
    for sheet in book.sheets():
        if not sheet.visibility:
            rows = ([_xls_text(book, cell) for cell in row] for row in sheet.get_rows())
            yield (
                sheet.name,
                _unmerged(rows, [(left, top + 1, end) for top, end, left, _ in sheet.merged_cells]),
            )


def _xls_text(book: Any, cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        return _cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return _cell_text(cell.value, shown_as and shown_as.format_str)


def _xml_sheets(path: Path, content: bytes) -> _Sheets:
    from defusedxml import ElementTree

    # The parser itself cannot decode the code pages of China, Japan and Korea.
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", content, re.IGNORECASE)
    text = content.decode(declared[1].decode()) if declared else content
    for sheet in ElementTree.fromstring(text).iter(f"{_SS}Worksheet"):
        placed = _placed(path, sheet.iter(f"{_SS}Row"), MAX_ROWS, "rows")
        rows, merged = [], []
        for line, row in enumerate(placed, 1):
            cells = [] if row is None else list(_placed(path, row.iter(f"{_SS}Cell"), MAX_COLUMNS, "columns"))
            rows.append([_xml_text(None if cell is None else cell.find(f"{_SS}Data")) for cell in cells])
            below = [0 if cell is None else int(cell.get(f"{_SS}MergeDown", 0)) for cell in cells]
            merged += [(column, line, line + more) for column, more in enumerate(below) if more]
            check_table_size(path, len(rows), len(cells))
        yield sheet.get(f"{_SS}Name", ""), _unmerged(rows, merged)


def _xml_text(data: Any) -> str:
    if data is None:
        return ""
    text = "".join(data.itertext())
    if data.get(f"{_SS}Type") == "Number" and re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", text):
        return StoredNumber(text)
    return text.removesuffix("T00:00:00.000")


def _placed(path: Path, elements: Iterable[Any], limit: int, unit: str) -> Iterator[Any]:
    """The elements, with None for each place that an index or a merged cell skips."""
    place = 1
    for element in elements:
        index = max(place, int(element.get(f"{_SS}Index", place)))
        merged = max(0, int(element.get(f"{_SS}MergeAcross", 0)))
        check_limit(path, index + merged, limit, unit)
        yield from [None] * (index - place) + [element] + [None] * merged
        place = index + merged + 1
