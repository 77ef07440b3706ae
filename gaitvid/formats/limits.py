"""How much gaitvid reads. Each limit is far above real use and is checked before the work it guards."""

from pathlib import Path

from gaitvid.core.errors import InputError

MAX_TEXT_BYTES = 256_000_000
MAX_UNPACKED_WORKBOOK_BYTES = 512_000_000
MAX_C3D_BYTES = 2_000_000_000
MAX_JSON_BYTES = 16_000_000
MAX_JSON_DEPTH = 32
MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
MAX_FRAMES = 1_000_000
MAX_POSES = 2_000_000
MAX_PEOPLE_IN_FRAME = 100
MAX_DURATION_S = 24 * 3600


def check_limit(path: Path, amount: float, limit: int, unit: str) -> None:
    if amount > limit:
        raise InputError(
            f"{path} has more than {limit:,} {unit}, which is the most that gaitvid reads. "
            "Check that it is the right file, or split it."
        )


def check_table_size(path: Path, rows: int, columns: int) -> None:
    check_limit(path, rows, MAX_ROWS, "rows")
    check_limit(path, columns, MAX_COLUMNS, "columns")
    check_limit(path, rows * columns, MAX_CELLS, "cells")
