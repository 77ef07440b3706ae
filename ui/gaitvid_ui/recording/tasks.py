"""What workers do for the open recording. The library is imported only in the worker."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import UUID, uuid4

from gaitvid.analysis.results import Analysis, Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.files import content_hash
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Progress
from gaitvid.repair.edits import Edits, stored_edits
from gaitvid.repair.record import Repaired


@dataclass(frozen=True, eq=False)
class Inputs:
    """Everything that a result depends on. `video` is None where there is no picture, or it has moved.

    `token` stays the same while only the edits change.
    """

    recording: Recording
    settings: Settings
    edits: Edits
    height_m: float | None
    video: Path | None
    token: UUID = field(default_factory=uuid4)


@dataclass(frozen=True, eq=False)
class Outcome:
    """An analysis, or why there is none; then the skeleton is still given where possible."""

    analysis: Analysis | None = None
    repaired: Repaired | None = None
    problem: str | None = None


_latest: Inputs | None = None


def load_file(path: Path, settings: Settings, height_m: float | None, progress: Progress) -> Inputs:
    from gaitvid.analysis.inputs import load_recording

    edits = stored_edits(path)
    recording = load_recording(path, settings, progress)
    return Inputs(recording, settings, edits, height_m, path if recording.is_video else None)


def confirm_content(path: Path, sha256: str, progress: Progress) -> Path:
    if content_hash(path) != sha256:
        raise InputError(f"{path} is another video. Choose the very file that was analysed, under any name.")
    return path


def _as_before(inputs: Inputs) -> Inputs:
    """The library remembers its automatic repair for each landmarks object, but each job brings a copy."""
    global _latest
    if _latest is None or _latest.token != inputs.token:
        _latest = inputs
    return replace(inputs, recording=_latest.recording)


def analyse(inputs: Inputs, dynamics: bool, progress: Progress) -> Outcome:
    from gaitvid.analysis.pipeline import analyze_recording

    inputs = _as_before(inputs)
    try:
        analysis = analyze_recording(
            inputs.recording, inputs.settings, inputs.edits, inputs.height_m, dynamics=dynamics
        )
    except InputError as error:
        return Outcome(repaired=_skeleton(inputs), problem=str(error))
    # The window has the recording already, and it is most of the bytes.
    return Outcome(replace(analysis, recordings=()), analysis.repaired)


def _skeleton(inputs: Inputs) -> Repaired | None:
    from gaitvid.analysis.pipeline import follow_person

    if not isinstance(inputs.recording.source, Tracking):
        return None
    try:
        return follow_person(inputs.recording, inputs.settings, inputs.edits)
    except InputError:
        return None  # The analysis has given the reason already.
