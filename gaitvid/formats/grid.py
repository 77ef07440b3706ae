"""The cells of a text file or worksheet, before anything is known of their meaning."""

from dataclasses import dataclass
from pathlib import Path


class StoredNumber(str):
    """A number that a workbook stores as such, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, each with its line number. Rows may differ in length.

    `separator` is None for a worksheet, whose name is `sheet`.
    """

    path: Path
    rows: list[list[str]]
    lines: list[int]
    separator: str | None = None
    sheet: str | None = None
    warnings: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        """A line as the user's program calls it."""
        return f"line {line}" if self.sheet is None else f"row {line}"


def listed(names: list[str] | tuple[str, ...], most: int = 30) -> str:
    """Names for a message, cut short when there are many."""
    shown = ", ".join(name if len(name) <= 40 else name[:37] + "..." for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
