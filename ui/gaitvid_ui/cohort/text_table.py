"""The library's tables of text, in the window's table."""

import re
from typing import TYPE_CHECKING

from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row

if TYPE_CHECKING:
    from gaitvid.cohort import TextTable

_NUMBER = re.compile(r"[−-]?\d+(\.\d+)?")


def show_text_table(table: Table, content: "TextTable") -> None:
    keys = content.keys or range(len(content.rows))
    rows = [Row(key, list(map(_cell, cells))) for key, cells in zip(keys, content.rows, strict=True)]
    table.show_rows(content.header, rows)


def _cell(text: str) -> Cell:
    """A plain number sorts as one."""
    number = float(text.replace("−", "-")) if _NUMBER.fullmatch(text) else None
    return Cell(text, number, tip=text if len(text) > 30 else "")
