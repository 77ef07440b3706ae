"""What workers do for the open recording. The library is imported only in the worker."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import UUID, uuid4

from gaitvid.frontend import (
    Analysis,
    Edits,
    InputError,
    Progress,
    Recording,
    Repaired,
    Saved,
    Settings,
    Tracking,
    VideoSettings,
    content_hash,
)


@dataclass(frozen=True, eq=False)
class Inputs:
    """Everything that a result depends on. `video` is None where there is no picture, or it has moved.

    `saved` and `notices` are of a file outside any study. `token` stays the same while only the edits change.
    """

    recording: Recording
    settings: Settings
    edits: Edits
    height_m: float | None
    video: Path | None
    saved: Saved | None = None
    notices: tuple[str, ...] = ()
    token: UUID = field(default_factory=uuid4)


@dataclass(frozen=True, eq=False)
class Outcome:
    """An analysis, or why there is none; then the skeleton is still given where possible."""

    analysis: Analysis | None = None
    repaired: Repaired | None = None
    problem: str | None = None


_latest: Inputs | None = None


def load_file(path: Path, settings: Settings, height_m: float | None, progress: Progress) -> Inputs:
    from gaitvid.frontend.jobs import open_file

    opened = open_file(path, settings.model_copy(update={"video": VideoSettings()}), progress)
    video = path if opened.recording.is_video else None
    return Inputs(
        opened.recording, opened.settings, opened.edits, height_m, video, opened.saved, opened.notices
    )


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
    from gaitvid.frontend.jobs import analyze_recording, with_notices

    inputs = _as_before(inputs)
    try:
        analysis = analyze_recording(
            inputs.recording, inputs.settings, inputs.edits, inputs.height_m, dynamics=dynamics
        )
    except InputError as error:
        return Outcome(repaired=_skeleton(inputs), problem=str(error))
    # The window has the recording already, and it is most of the bytes.
    return Outcome(replace(with_notices(analysis, inputs.notices), recordings=()), analysis.repaired)


def _skeleton(inputs: Inputs) -> Repaired | None:
    from gaitvid.frontend.jobs import follow_person

    if not isinstance(inputs.recording.source, Tracking):
        return None
    try:
        return follow_person(inputs.recording, inputs.settings, inputs.edits)
    except InputError:
        return None  # The analysis has given the reason already.
