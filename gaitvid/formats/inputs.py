"""Telling from its content what an input is, and reading it."""

from pathlib import Path

from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input
from gaitvid.core.records import Source
from gaitvid.formats.angle_table import read_angles
from gaitvid.formats.grid import listed
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import read_forces, read_pressure, read_strides
from gaitvid.formats.table import Table, read_table
from gaitvid.formats.text import head_text, read_head
from gaitvid.formats.workbook import is_workbook


def read_input(path: Path | str, settings: ImportSettings) -> Source | None:
    """The content of any input but a video, for which the result is None."""
    path = Path(path)
    require_input(path)
    head = read_head(path)
    if path.suffix == ".npz":
        from gaitvid.pose.store import load_tracking

        return load_tracking(path)
    if not is_workbook(head) and head_text(head) is None:
        return None
    return _from_table(read_table(path), settings)


def _from_table(table: Table, settings: ImportSettings) -> Source:
    for reader in (read_angles, read_forces, read_pressure, read_strides):
        if source := reader(table, settings):
            return source
    raise InputError(f"{table.path} is not a recording. Its columns are: {listed(table.columns)}.")
