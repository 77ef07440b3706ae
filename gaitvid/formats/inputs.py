"""Telling from its content what an input is, and reading it."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path

from gaitvid.core.body import frame_interval_s
from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input
from gaitvid.core.records import Source
from gaitvid.core.remedies import Remedy
from gaitvid.formats.clock import NoRateError
from gaitvid.formats.keypoints.deeplabcut import is_deeplabcut, read_deeplabcut
from gaitvid.formats.keypoints.kinovea import from_drawings
from gaitvid.formats.keypoints.kinovea_angles import read_angle_plot
from gaitvid.formats.keypoints.kinovea_layouts import (
    csv_drawings,
    is_kinovea_text,
    json_drawings,
    sheet_drawings,
    text_drawings,
)
from gaitvid.formats.keypoints.openpose import read_openpose
from gaitvid.formats.keypoints.point_table import read_point_table
from gaitvid.formats.mocap.c3d import damaged, is_c3d, read_c3d
from gaitvid.formats.mocap.opensim import is_mot, is_trc, read_mot, read_trc
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import read_angles, read_forces, read_pressure, read_strides
from gaitvid.formats.tables.cells import Grid, listed
from gaitvid.formats.tables.reader import read_grids, table_from_grids
from gaitvid.formats.tables.workbook import ZIP_MAGIC, is_workbook
from gaitvid.formats.text import head_text, read_head, read_json

_SAME_RATE = 0.002
_HDF5_MAGIC = b"\x89HDF"
# Videos with a header in plain text.
_TEXT_VIDEO = re.compile(rb"YUV4MPEG2|--\w+\r?\nContent-")


def read_input(path: Path | str, settings: ImportSettings) -> Source | None:
    """The content of any input but a video, for which the result is None."""
    path = Path(path)
    require_input(path)
    source = _read(path, settings)
    if source is None or not _ignores_rate(path, source, settings):
        return source
    warning = f"{path.name} has its own clock, which is used. The frame rate of {settings.rate_hz:g} is not."
    return replace(source, warnings=(*source.warnings, warning))


def _ignores_rate(path: Path, source: Source, settings: ImportSettings) -> bool:
    """Whether the file's times belie a given rate, and it can be read without one."""
    if settings.rate_hz is None or abs(frame_interval_s(source.time_s) * settings.rate_hz - 1) < _SAME_RATE:
        return False
    try:
        _read(path, settings.model_copy(update={"rate_hz": None}))
    except NoRateError:
        return False
    return True


def _read(path: Path, settings: ImportSettings) -> Source | None:
    if path.is_dir():
        return read_openpose(path, settings)
    head = read_head(path)
    if is_c3d(head):
        return read_c3d(path, settings)
    if head.startswith(ZIP_MAGIC) and _holds_arrays(path):
        from gaitvid.pose.store import load_tracking

        return load_tracking(path)
    if is_workbook(head):
        return _from_grids(path, read_grids(path), settings)
    if (text := head_text(head)) is not None and not _TEXT_VIDEO.match(head):
        return _from_text(path, text, settings)
    if path.suffix.lower() == ".c3d":
        raise damaged(path, "it does not begin as one")
    if head.startswith(_HDF5_MAGIC):
        raise InputError(f"{path} is an HDF5 file. For DeepLabCut, use the CSV that save_as_csv=True writes.")
    return None


def _holds_arrays(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return path.suffix.lower() == ".npz"


def _from_text(path: Path, head: str, settings: ImportSettings) -> Source:
    if is_trc(head):
        return read_trc(path, settings)
    if is_mot(head):
        return read_mot(path)
    if is_kinovea_text(head):
        return from_drawings(path, text_drawings(path), settings)
    if re.match(r'\s*(\{|\[\s*[\[{"])', head):
        return from_drawings(path, json_drawings(path, read_json(path)), settings)
    if re.match(r"\s*(#EXTM3U|ffconcat|\[playlist|v=0\s|\[InternetShortcut|\w+://|<)", head, re.IGNORECASE):
        raise InputError(
            f"{path} is a playlist, link or markup file, not a video or other recording. gaitvid opens only "
            "recordings saved on this computer."
        )
    return _from_grids(path, read_grids(path), settings)


def _from_grids(path: Path, grids: list[Grid], settings: ImportSettings) -> Source:
    for grid in grids:
        if is_deeplabcut(grid):
            return read_deeplabcut(grid, settings)
        if drawings := csv_drawings(grid) or sheet_drawings(grid):
            return from_drawings(path, drawings, settings)
    table = table_from_grids(path, grids)
    if not len(table):
        raise InputError(
            f"{path} is not a video, and as a table it has no rows of data. Check that it is the right file."
        )
    for reader in (read_pressure, read_angle_plot, read_point_table, read_angles, read_forces, read_strides):
        if source := reader(table, settings):
            return source
    has = (
        f"the columns {listed(table.columns, 20)}"
        if table.has_header
        else f"{len(table.columns)} unnamed column(s)"
    )
    raise InputError(
        f"{path} is not a video, nor a table of angles, points, forces, stride times or centre of "
        f"pressure: it has {has}. Name angle columns like time_s and left_knee_deg, or use "
        f"{Remedy.SERIES} for any one signal."
    )
