"""The files that can be made from the open recording."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from gaitvid.analysis.results import Analysis
from gaitvid.core.types import Progress

Details = list[tuple[str, str]]


@dataclass(frozen=True)
class Export:
    """`task(analysis, details, target, progress)` runs in a worker. No `kinds` means a new folder."""

    title: str
    ending: str
    kinds: dict[str, str]
    task: Callable[..., None]
    needs: str = ""


def _report(analysis: Analysis, details: Details, target: Path, progress: Progress) -> None:
    from gaitvid.report.patient.report import write_patient_report

    write_patient_report(analysis, target, details=details)


def _plain(
    module: str, writer: str, analysis: Analysis, _: Details, target: Path, progress: Progress
) -> None:
    getattr(import_module(f"gaitvid.report.{module}"), writer)(analysis, target)


def _overlay(mode: Any, analysis: Analysis, _: Details, target: Path, progress: Progress) -> None:
    from gaitvid.report.overlay.video import write_overlay

    write_overlay(analysis, target, mode=mode, progress=progress)


_VIDEO = {".mp4": "Video"}
EXPORTS = (
    Export("Report (PDF)", "report", {".pdf": "PDF"}, _report),
    Export(
        "Excel workbook",
        "results",
        {".xlsx": "Excel workbook"},
        partial(_plain, "exports", "export_workbook"),
    ),
    Export("Folder of CSV tables and the report", "results", {}, partial(_plain, "outputs", "write_outputs")),
    Export("Video with skeleton, face blurred", "overlay", _VIDEO, partial(_overlay, "blurred"), "video"),
    Export("Video of the skeleton alone", "skeleton", _VIDEO, partial(_overlay, "skeleton"), "points"),
    Export(
        "Points for OpenSim (TRC)",
        "points",
        {".trc": "TRC"},
        partial(_plain, "exports", "export_trc"),
        "points",
    ),
    Export(
        "Angles for OpenSim (MOT)",
        "angles",
        {".mot": "MOT"},
        partial(_plain, "exports", "export_mot"),
        "angles",
    ),
)
