"""Where an output may go."""

from collections.abc import Iterable
from pathlib import Path

from gaitvid.analysis.results import Analysis
from gaitvid.core.errors import GaitvidError
from gaitvid.repair.edits import edits_path


def inputs_of(analysis: Analysis) -> list[Path]:
    """The files that an analysis was made from, with their corrections."""
    paths = [recording.path for recording in analysis.recordings if recording.path]
    return [*paths, *(edits_path(path) for path in paths if path.name)]


def spare_inputs(target: Path | str, inputs: Iterable[Path]) -> Path:
    """The target as a path, unless it is one of the inputs under any name or link."""
    target = Path(target)
    for path in inputs:
        if target.exists() and path.exists() and target.samefile(path):
            raise GaitvidError(
                f"Writing {target} would overwrite the input {path}. Choose another name or folder."
            )
    return target
