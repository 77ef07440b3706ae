"""Gait analysis from side-view video.

>>> import gaitvid
>>> analysis = gaitvid.analyze("sample_videos/simulated-short.simulated-angles.csv")  # or a video
>>> gaitvid.CATALOGUE["cadence_steps_per_min"].unit, analysis.features["cadence_steps_per_min"] > 0
('steps/min', True)
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.core.version import __version__

# pip refuses other versions; this is for a checkout that is run as it is, or a forced install.
if sys.version_info[:2] not in ((3, 11), (3, 12)):
    raise ImportError(
        "gaitvid needs Python 3.11 or 3.12, as MediaPipe's offline releases do; this is "
        f"{sys.version.split()[0]}. "
        "Install one of those, or let `uv run gaitvid` fetch it."
    )

if TYPE_CHECKING:
    from gaitvid.analysis.catalogue import CATALOGUE
    from gaitvid.analysis.results import Analysis
    from gaitvid.analysis.saved import Notes
    from gaitvid.analysis.settings import Settings, load_settings
    from gaitvid.analysis.single_file import analyze
    from gaitvid.repair.edits import Edits
    from gaitvid.report.exports import export
    from gaitvid.report.outputs import write_outputs
    from gaitvid.report.patient.visit import write_visit_report
    from gaitvid.study.study import Study

__all__ = [
    "CATALOGUE",
    "Analysis",
    "Edits",
    "GaitvidError",
    "InputError",
    "Notes",
    "Settings",
    "Study",
    "UsageError",
    "__version__",
    "analyze",
    "export",
    "load_settings",
    "write_outputs",
    "write_visit_report",
]

# Loaded on first use, so that the window and `gaitvid --help` start quickly.
_HOMES = {
    "CATALOGUE": "analysis.catalogue",
    "Analysis": "analysis.results",
    "Edits": "repair.edits",
    "Settings": "analysis.settings",
    "Notes": "analysis.saved",
    "Study": "study.study",
    "analyze": "analysis.single_file",
    "export": "report.exports",
    "write_visit_report": "report.patient.visit",
    "load_settings": "analysis.settings",
    "write_outputs": "report.outputs",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gaitvid' has no attribute {name!r}")
    return getattr(import_module(f"gaitvid.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
