"""Tables as CSV and Excel files in which users' text stays text."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gaitvid.core.errors import GaitvidError
from gaitvid.core.files import atomic_path
from gaitvid.formats.tables.cells import MISSING_TEXT, escape, unescape

if TYPE_CHECKING:
    import pandas as pd

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_SHEET_NAME = 1_048_576, 16_384, 31
# Control characters and lone surrogates (from undecodable file names) fit in neither XML nor UTF-8.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_csv(frame: "pd.DataFrame", path: Path | str, byte_order_mark: bool = False) -> None:
    """Write UTF-8 with commas, decimal points and full precision, and leave unknown values empty.

    Text that a spreadsheet would calculate gets a leading apostrophe, which `read_table` takes off again.
    `byte_order_mark` makes Excel show accents rightly on a double click, but trips some scripts.
    """
    encoding = "utf-8-sig" if byte_order_mark else "utf-8"
    with atomic_path(Path(path)) as partial, partial.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for row in _rows(frame):
            writer.writerow([escape(value) if isinstance(value, str) else value for value in row])


def write_workbook(sheets: Mapping[str, "pd.DataFrame"], path: Path | str) -> None:
    """Write one sheet a table, with a bold header that stays in view."""
    import openpyxl

    for name, frame in sheets.items():
        if len(frame) >= _EXCEL_ROWS or len(frame.columns) > _EXCEL_COLUMNS:
            raise GaitvidError(f'The table "{name}" is too large for an Excel sheet. Export it as CSV.')
    with atomic_path(Path(path)) as partial:
        # In memory first: a half-written zip file prints a traceback when it is collected.
        book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
        for name, frame in sheets.items():
            with _closing(book.create_sheet(_sheet_name(name, book.sheetnames))) as sheet:
                _fill(sheet, frame)
        book.save(content)
        partial.write_bytes(content.getbuffer())


@contextmanager
def _closing(sheet: Any) -> Iterator[Any]:
    """openpyxl streams a sheet to a temporary file. If that disk fills, it leaves the stream open."""
    try:
        yield sheet
        sheet.close()
    except OSError:
        if sheet._writer is not None:
            for finish in (sheet._writer.close, sheet._writer.cleanup):
                with suppress(OSError):
                    finish()
        raise


def _rows(frame: "pd.DataFrame") -> Iterator[list[Any]]:
    """The header and the rows, as plain Python values with None for "unknown"."""
    yield [_plain(str(name)) for name in frame.columns]
    known = frame.notna().to_numpy()
    for row, row_known in zip(frame.itertuples(index=False, name=None), known, strict=False):
        yield [_plain(value) if is_known else None for value, is_known in zip(row, row_known, strict=True)]


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None) if value.time() != datetime.time() else value.date()
    if isinstance(value, int | datetime.date):
        return value
    return _UNWRITABLE.sub("\ufffd", str(value).replace("\r\n", "\n").replace("\r", "\n"))


def _sheet_name(wanted: str, taken: list[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\]", "_", _plain(wanted)).strip("'")[:_EXCEL_SHEET_NAME] or "Sheet"
    name, number = base, 1
    while name.lower() in map(str.lower, taken):
        number += 1
        name = f"{base[: _EXCEL_SHEET_NAME - 6]} ({number})"
    return name


def _fill(sheet: Any, frame: "pd.DataFrame") -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for number, name in enumerate(frame.columns, 1):
        sheet.column_dimensions[get_column_letter(number)].width = min(max(len(str(name)) + 3, 12), 45)
    rows = _rows(frame)
    header = [_text_cell(sheet, name) for name in next(rows)]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in rows:
        sheet.append([_text_cell(sheet, value) if isinstance(value, str) else value for value in row])


def _text_cell(sheet: Any, text: str) -> Any:
    """A cell typed as text, so that it needs an apostrophe only where reading would change it."""
    from openpyxl.cell import WriteOnlyCell

    changed_by_reading = text.lower() in MISSING_TEXT or unescape(text) != text
    cell = WriteOnlyCell(sheet, escape(text) if changed_by_reading else text)
    cell.data_type = "s"
    cell.number_format = "@"
    return cell
