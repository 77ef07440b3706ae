"""The layouts in which Kinovea exports trajectories: text, spreadsheets old and new, CSV and JSON."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from statistics import median_low
from typing import Any

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.types import Floats
from gaitvid.formats.tables.cells import Grid, StoredNumber
from gaitvid.formats.tables.delimited import SPACES, number_block, split_text
from gaitvid.formats.tables.units import standard_unit
from gaitvid.formats.text import read_text

_TIMECODE = re.compile(r"(\d+):(\d\d):(\d\d)[:.,](\d+)|(?:(?:(\d+):)?(\d+):)(\d\d)[.,](\d+)")
_STARTS_AS_NUMBER = re.compile(r"\s*[-+]?[.,]?\d|\s*nan\s*$", re.IGNORECASE)
_POINT_COLUMN = re.compile(r"(.+)/([^/]*)/([XY])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Drawing:
    """A tracked object: a trajectory has one point, an angle the three points `o`, `a` and `b`.

    The units are empty where the layout states none. `own_clock` says that its time starts with its track.
    """

    name: str
    time: Floats
    points: dict[str, Floats]
    time_unit: str = ""
    length_unit: str = ""
    own_clock: bool = False


def is_kinovea_text(head: str) -> bool:
    return bool(re.match(r"\s*#\s*Kinovea", head, re.IGNORECASE))


def text_drawings(path: Path) -> list[Drawing]:
    """Blocks of `T X Y`, set apart by empty lines or a `# name`. Unnamed ones are called 1, 2, ..."""
    grid = split_text(path, read_text(path)[0], SPACES)
    for line, row in zip(grid.lines, grid.rows, strict=True):
        if not (_is_data(row) or row[0].startswith("#")):
            raise InputError(f"In {path}, line {line} is not a time and a position. Export the file again.")
    starts = [
        at
        for at, row in enumerate(grid.rows)
        if at and _is_data(row) and (not _is_data(grid.rows[at - 1]) or _starts_anew(grid, at))
    ]
    drawings = []
    for number, (start, limit) in enumerate(zip(starts, [*starts[1:], None], strict=False), 1):
        name = _track_name(grid, start)
        width = median_low(len(row) for row in grid.rows[start:limit] if _is_data(row)) // 2 * 2 + 1
        values, unit = _timed_block(grid, start, limit, width, time_at=0)
        keys = "oab" if width == 7 else [str(key) for key in range(width // 2)]
        points = {key: values[:, 1 + 2 * at : 3 + 2 * at] for at, key in enumerate(keys)}
        drawings.append(Drawing(name or str(number), values[:, 0], points, unit, own_clock=not name))
    return drawings


def _track_name(grid: Grid, start: int) -> str:
    """The comment above a block, passing over the file's heading and notes such as `# Date: ...`."""
    above = takewhile(lambda row: not _is_data(row), reversed(grid.rows[:start]))
    comments = [" ".join(row).lstrip("# ") for row in above]
    names = [text for text in comments if not re.fullmatch(r"T X Y|Kinovea.*", text, re.IGNORECASE)]
    return min(names, key=lambda text: ": " in text, default="")


def _starts_anew(grid: Grid, at: int) -> bool:
    """Whether an empty line stands above the row and its time does not go on from the row before."""
    if grid.lines[at] == grid.lines[at - 1] + 1:
        return False
    before, now = (_seconds(grid.rows[row][0]) or grid.rows[row][0].replace(",", ".") for row in (at - 1, at))
    try:
        return float(now) <= float(before)
    except ValueError:
        return True


def sheet_drawings(grid: Grid) -> list[Drawing]:
    """The blocks of a spreadsheet export; none if the grid is not one."""
    drawings, grid = [], _without_margin(grid)
    for at, row in enumerate(grid.rows):
        if at < 2 or len(row) < 3 or not row[0][:1].isalpha():
            continue
        cells = [cell.strip().lower() for cell in row if cell.strip()]
        if cells == ["x", "y", "t"] and grid.rows[at - 1][0].lower().startswith("coords"):
            drawings.append(_old_block(grid, at))
        elif (
            re.fullmatch(r"time \(.*\)(x \([^()]*\)y \([^()]*\))+", "".join(cells))
            and not grid.rows[at - 1][0]
        ):
            drawings.append(_new_block(grid, at))
    return drawings


def _without_margin(grid: Grid) -> Grid:
    """The grid from its first column with content, as when the export is pasted beside an empty one."""
    margin = 0
    while grid.rows and all(len(row) > margin + 1 and not row[margin] for row in grid.rows):
        margin += 1
    return replace(grid, rows=[row[margin:] for row in grid.rows]) if margin else grid


def _old_block(grid: Grid, header: int) -> Drawing:
    """`Label :` and the name, `Coords (x,y:cm; t:time)`, then `x y t`."""
    values, unit = _timed_block(grid, header + 1, None, 3, time_at=2)
    length = re.search(r"x,y\s*:\s*(\w+)", ",".join(grid.rows[header - 1]))
    name = "".join(grid.rows[header - 2][1:2]).strip() or f"row {grid.lines[header]}"
    return Drawing(
        name, values[:, 2], {"0": values[:, :2]}, unit, length[1] if length else "", own_clock=True
    )


def _new_block(grid: Grid, header: int) -> Drawing:
    """The name, the points' keys, then `Time (s)`, `X (px)`, `Y (px)`, ..."""
    units = [standard_unit(cell.partition("(")[2]) for cell in grid.rows[header] if cell.strip()]
    values, unit = _timed_block(grid, header + 1, None, len(units), time_at=0)
    keys = grid.rows[header - 1][1 : len(units) - 1 : 2]
    points = {key.strip(): values[:, 1 + 2 * at : 3 + 2 * at] for at, key in enumerate(keys)}
    return Drawing(grid.rows[header - 2][0].strip(), values[:, 0], points, unit or units[0], units[1])


def csv_drawings(grid: Grid) -> list[Drawing]:
    """One table with the columns `Time`, `name/key/X`, `name/key/Y`, ...; none if the grid is not one."""
    header = [cell.strip() for cell in grid.rows[0] if cell.strip()] if grid.rows else []
    columns = [parts for cell in header[1:] if (parts := _POINT_COLUMN.fullmatch(cell))]
    axes = "".join(parts[3] for parts in columns).lower()
    if not columns or axes != "xy" * (len(header) // 2) or len(columns) != len(header) - 1:
        return []
    values, unit = _timed_block(grid, 1, None, len(header), time_at=0)
    points: dict[str, dict[str, Floats]] = {}
    for at in range(0, len(columns), 2):
        points.setdefault(columns[at][1], {})[columns[at][2]] = values[:, 1 + at : 3 + at]
    unit = unit or standard_unit(header[0].partition("(")[2])
    return [Drawing(name, values[:, 0], found, unit) for name, found in points.items()]


def json_drawings(path: Path, content: Any) -> list[Drawing]:
    try:
        return [_json_drawing(series) for series in content["data"]["timeseries"]]
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{path} is JSON, but not Kinovea's export of trajectories. For OpenPose's output, name the "
            "folder that holds the files."
        ) from error


def _json_drawing(series: Any) -> Drawing:
    time = np.array(series["time"], dtype=float).reshape(-1)
    points = {key: np.array(xy, dtype=float).reshape(len(time), 2) for key, xy in series["data"].items()}
    units = (standard_unit(series.get(name, "")) for name in ("timeUnit", "dataUnit"))
    return Drawing(str(series["name"]), time, points, next(units), next(units))


def _is_data(row: list[str]) -> bool:
    return len(row) > 2 and bool(_STARTS_AS_NUMBER.match(row[0])) and any(map(str.strip, row[1:]))


def _timed_block(grid: Grid, start: int, limit: int | None, width: int, time_at: int) -> tuple[Floats, str]:
    """The data rows from `start` on, and `s` as the unit if their times were timecodes."""
    rows, unit = [], ""
    for at in range(start, limit or len(grid.rows)):
        row = list(grid.rows[at])
        if not _STARTS_AS_NUMBER.match(row[0]) or (grid.sheet is not None and len(row) == 1):
            break
        if time_at < len(row) and (seconds := _seconds(row[time_at])):
            row[time_at], unit = seconds, "s"
        rows.append(row)
    block = Grid(grid.path, rows, grid.lines[start : start + len(rows)], grid.separator, grid.sheet)
    return number_block(block, slice(None), width), unit


def _seconds(cell: str) -> StoredNumber | None:
    """`0:01:02:50` and `1:02.50` are 62.5 s; a frame number in brackets may follow."""
    parts = _TIMECODE.fullmatch(cell[:40].partition("(")[0].strip())
    if parts is None:
        return None
    hours, minutes, seconds, fraction = parts.groups()[:4] if parts[1] else parts.groups()[4:]
    return StoredNumber(
        f"{int(hours or 0) * 3600 + int(minutes) * 60 + int(seconds)}.{int(fraction):0{len(fraction)}}"
    )
