"""The files that can be made from the open recording."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import gaitvid
from gaitvid.frontend import Analysis, Notes, Progress

Details = list[tuple[str, str]]


@dataclass(frozen=True)
class Export:
    """`task(analysis, details, notes, target, progress)` runs in a worker. No `kinds` means a new folder."""

    title: str
    ending: str
    kinds: dict[str, str]
    task: Callable[..., None]
    needs: str = ""


def _file(
    picture: Any, analysis: Analysis, details: Details, notes: Notes, target: Path, progress: Progress
) -> None:
    gaitvid.export(analysis, target, picture=picture, notes=notes, details=details, progress=progress)


def _folder(analysis: Analysis, _: Details, notes: Notes, target: Path, progress: Progress) -> None:
    gaitvid.write_outputs(analysis, target, notes)


_VIDEO, _FILE = {".mp4": "Video"}, partial(_file, "blurred")
EXPORTS = (
    Export("Report (PDF)", "report", {".pdf": "PDF"}, _FILE),
    Export("Excel workbook", "results", {".xlsx": "Excel workbook"}, _FILE),
    Export("Folder of CSV tables and the report", "results", {}, _folder),
    Export("Video with skeleton, faces hidden", "overlay", _VIDEO, _FILE, "video"),
    Export(
        "Video with skeleton and faces, for the clinic only",
        "overlay with faces",
        _VIDEO,
        partial(_file, "unblurred"),
        "video",
    ),
    Export("Video of the skeleton alone", "skeleton", _VIDEO, partial(_file, "skeleton"), "points"),
    Export("Points for OpenSim (TRC)", "points", {".trc": "TRC"}, _FILE, "points"),
    Export("Angles for OpenSim (MOT)", "angles", {".mot": "MOT"}, _FILE, "angles"),
)
