"""Rows of numbers below a header that a program wrote."""

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.types import Floats
from gaitvid.formats.grid import Grid
from gaitvid.formats.numbers import Notation, Refusal, parse_numbers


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
