"""Analysing one file with its saved corrections, for scripts, the command line and the window alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

from gaitvid.analysis import inputs
from gaitvid.analysis.pipeline import analyze_recording, follow_person
from gaitvid.analysis.results import Analysis, Recording, Remark
from gaitvid.analysis.saved import Saved, load_saved
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import UsageError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.quantities import height_in_metres
from gaitvid.core.types import Progress, no_progress
from gaitvid.repair.edits import Edits, fitting_edits, for_person


@dataclass(frozen=True, eq=False)
class OpenFile:
    """A file after its slow step. `edits` are those of `saved` that hold under `settings`."""

    recording: Recording
    settings: Settings
    edits: Edits
    saved: Saved
    notices: tuple[str, ...]


def analyze(
    path: Path | str,
    height_m: float | str | None = None,
    settings: Settings | None = None,
    edits: Edits | None = None,
    progress: Progress = no_progress,
    *,
    person: int | None = None,
    video: Mapping[str, float | None] | None = None,
) -> Analysis:
    """Analyse a video or another tool's file, with the corrections that the window saved for it.

    Saved corrections that were made for another person, in other pixels or on another clock are left out,
    with a warning.

    Parameters
    ----------
    path : path
        A video, or a file or folder of a format in docs/file-formats.md.
    height_m : float or str, optional
        The person's height, for lengths and speed: 1.72, 172 or "172 cm". It outranks a saved one.
    settings : Settings, optional
        Video options that it leaves at their defaults are taken from those saved for the file.
    edits : Edits, optional
        Corrections to use instead of the saved ones; `Edits()` for none.
    progress : callable, optional
        Called with the name of the step and the share done, from 0 to 1.
    person : int, optional
        Follow this person, from 1, instead of the main walker or the saved choice.
    video : mapping, optional
        Video options that outrank all others, even at their default, such as `{"rotate_deg": 0}`.

    Returns
    -------
    Analysis
        The features, the walk and the quality. The methods are in docs/methods.

    Raises
    ------
    InputError
        If the file cannot be read or shows no walking.
    UsageError
        If the height or an option is wrong.

    Examples
    --------
    >>> analysis = analyze("sample_videos/simulated-short.simulated-angles.csv", height_m="172 cm")
    >>> analysis.height_m, 100 < analysis.features["cadence_steps_per_min"] < 120
    (1.72, True)
    """
    height = None if height_m is None else height_in_metres(height_m)
    if person is not None and not (isinstance(person, Integral) and person >= 1):
        raise UsageError(f"There is no person {person!r}. People are numbered from 1.")
    opened = open_file(Path(path), settings or Settings(), progress, edits, person, video)
    progress("Measuring", 1.0)
    chosen = opened.edits if height is None else opened.edits.model_copy(update={"height_m": None})
    return with_notices(analyze_recording(opened.recording, opened.settings, chosen, height), opened.notices)


def open_file(
    path: Path,
    settings: Settings,
    progress: Progress = no_progress,
    edits: Edits | None = None,
    person: int | None = None,
    video: Mapping[str, float | None] | None = None,
) -> OpenFile:
    """The first half of `analyze`, which has the same arguments."""
    saved = load_saved(path, with_edits=edits is None)
    chosen = saved.video.model_dump() | settings.video.model_dump(exclude_defaults=True) | dict(video or {})
    settings = settings.changed("video", **chosen)
    recording = inputs.load_recording(path, settings, progress)
    notices = [saved.notice] if saved.notice and edits is None else []
    given, kept = edits is not None, edits or saved.edits
    if not given and recording.is_video:
        kept = fitting_edits(saved.edits, saved.video, settings.video)
        notices += _left_out(saved.edits, kept, "with other video options")
    if person is not None:
        # Given corrections that name nobody are meant for the person who is given with them.
        same = (given and kept.person is None) or _followed(recording, settings, kept) == person
        before, kept = kept.model_copy(update={"person": person}), for_person(kept, person)
        kept = before if same else kept
        notices += _left_out(before, kept, "for another person")
    return OpenFile(recording, settings, kept, saved, tuple(notices))


def with_notices(analysis: Analysis, notices: tuple[str, ...]) -> Analysis:
    remarks = (*analysis.quality.remarks, *(Remark("saved_corrections", text, "good") for text in notices))
    return replace(analysis, quality=replace(analysis.quality, remarks=remarks))


def _followed(recording: Recording, settings: Settings, edits: Edits) -> int | None:
    """Whom the corrections are about, if that matters."""
    if edits.person or edits == for_person(edits, None) or not isinstance(recording.source, Tracking):
        return edits.person
    return follow_person(recording, settings, edits).person


def _left_out(before: Edits, after: Edits, made: str) -> list[str]:
    lost = [kind.replace("_", " ") for kind, value in before if value != getattr(after, kind)]
    return [f"Corrections that were made {made} are left out ({', '.join(lost)})."] if lost else []
