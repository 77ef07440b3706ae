"""Where an output may go."""

from pathlib import Path

from gaitvid.analysis.results import Analysis
from gaitvid.core.files import spare_inputs
from gaitvid.repair.edits import edits_path

__all__ = ["inputs_of", "spare_inputs"]


def inputs_of(analysis: Analysis) -> list[Path]:
    """The files that an analysis was made from, with their corrections."""
    paths = [recording.path for recording in analysis.recordings if recording.path]
    return [*paths, *(edits_path(path) for path in paths if path.name)]
