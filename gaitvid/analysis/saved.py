"""A file outside any study, with what was saved beside it: corrections, video options and notes.

`NAME.edits.json` names its recording by content, so a renamed or moved file finds it again, and another
file that takes the name does not get it. The cache remembers in which folder to look.
"""

import filecmp
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import Field, ValidationError

from gaitvid.analysis.results import Analysis
from gaitvid.analysis.settings import SETTINGS_FORMAT, load_settings
from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.core.files import cache_folder, content_hash, write_text
from gaitvid.core.settings import Section, describe_invalid
from gaitvid.repair.edits import Edits, edits_path, read_edits_file, save_edits, wrong_entry
from gaitvid.video.settings import VideoSettings

_EDITS_SUFFIX = edits_path(Path("x")).name[1:]


class Notes(Section):
    """What a report takes from the clinician.

    Attributes
    ----------
    age : float or None
        In years. It chooses the reference ranges.
    comment : str
        Printed on the first page.

    Examples
    --------
    >>> Notes(age=71).changed(comment="Walks with a stick at home.").age
    71.0
    """

    age: float | None = Field(default=None, ge=0, le=125)
    comment: str = ""

    def changed(self, **values: object) -> "Notes":
        try:
            return Notes.model_validate({**dict(self), **values})
        except ValidationError as error:
            raise UsageError(f"Wrong {describe_invalid(error)}.") from error


class _About(Notes):
    sha256: str | None = None
    size: int | None = None


@dataclass(frozen=True)
class Saved:
    """The corrections rest on the video options. `notice` tells of work that was found or passed over."""

    edits: Edits = field(default_factory=Edits)
    video: VideoSettings = field(default_factory=VideoSettings)
    notes: Notes = field(default_factory=Notes)
    notice: str | None = None


def load_saved(path: Path, sha256: str | None = None, with_edits: bool = True) -> Saved:
    """What was saved for this content, under its present name or an earlier one. Nothing is written.

    Without `with_edits`, a damaged corrections file is no obstacle: the video options serve alone.
    """
    try:
        return _find(path, sha256)
    except InputError:
        if with_edits:
            raise
        return Saved(video=_video_options(path.absolute()))


def _find(path: Path, sha256: str | None) -> Saved:
    path = path.absolute()
    if not path.name or not path.exists():
        return Saved()
    own, about = _read(path)
    if edits_path(path).is_file() and about.sha256 is None:
        return own
    earlier = [] if path.is_dir() else list(_left_behind(path))
    if about.sha256 is None and not earlier:
        return own
    sha256 = sha256 or content_hash(path)
    if about.sha256 == sha256:
        return own
    for name, saved, owner in earlier:
        if owner == sha256:
            return replace(saved, notice=f"The corrections made when this file was {name} are used.")
    if about.sha256 is None:
        return own
    return Saved(
        notice=f"{edits_path(path).name} was saved for another file of this name, so it is not used. "
        "If this is the same walk, make the corrections again."
    )


def saved_notes(analysis: Analysis) -> Notes:
    """The notes that were saved for the file that an analysis was made from."""
    recording, *others = analysis.recordings
    if others or recording.path is None:
        return Notes()
    return load_saved(recording.path, recording.sha256, with_edits=False).notes


def store_saved(path: Path, saved: Saved, sha256: str | None = None) -> None:
    """Write beside the file. What another file of this name left there is kept under a name of its own."""
    path, sha256 = path.absolute(), sha256 or content_hash(path)
    owner = _read(path)[1].sha256 if edits_path(path).is_file() else None
    if owner not in (None, sha256):
        former, about = _read(path)
        _write(path.with_name(f"{path.name}.{str(owner)[:8]}"), former, about)
    size = path.stat().st_size if path.is_file() else None
    _write(path, saved, _About(**dict(saved.notes), sha256=sha256, size=size))


def forget(sha256: str) -> None:
    """Drop the cache's hint at where a file of this content was corrected."""
    for hint in _hints().glob(f"*-{sha256}.txt"):
        hint.unlink(missing_ok=True)


def _write(path: Path, saved: Saved, about: _About) -> None:
    save_edits(saved.edits, edits_path(path), about.model_dump(exclude_defaults=True))
    if saved.video != VideoSettings() or _options_path(path).exists():
        values = saved.video.model_dump(exclude_defaults=True)
        lines = "".join(f"{name} = {value}\n" for name, value in values.items())
        write_text(_options_path(path), f"format = {SETTINGS_FORMAT}\n\n[video]\n{lines}")
    if about.sha256 and about.size:
        # The work itself is saved; without this hint it is still found in its own folder.
        with suppress(GaitvidError, UnicodeError):
            write_text(_hints() / f"{about.size}-{about.sha256}.txt", str(path))


def _read(path: Path) -> tuple[Saved, _About]:
    edits, entry = read_edits_file(edits_path(path)) if edits_path(path).is_file() else (Edits(), {})
    try:
        about = _About.model_validate(entry)
    except ValidationError as error:
        raise wrong_entry(str(edits_path(path)), error) from error
    return Saved(edits, _video_options(path), Notes(age=about.age, comment=about.comment)), about


def _video_options(path: Path) -> VideoSettings:
    try:
        return load_settings(_options_path(path)).video if _options_path(path).is_file() else VideoSettings()
    except UsageError as error:
        raise InputError(str(error)) from error


def _left_behind(path: Path) -> Iterator[tuple[str, Saved, str | None]]:
    """Work on a file of this size that is no longer where it was. A copy does not take the original's."""
    size = path.stat().st_size
    hinted = [Path(hint.read_text("utf-8", "replace")) for hint in _hints().glob(f"{size}-*.txt")]
    beside = [
        found.with_name(found.name.removesuffix(_EDITS_SUFFIX))
        for found in sorted(path.parent.glob(f"?*{_EDITS_SUFFIX}"))
    ]
    for former in dict.fromkeys([*hinted, *beside]):
        # Another file's damaged corrections, or a disk that is gone, must not stop this one.
        with suppress(InputError, OSError, ValueError):
            if former != path and not _still_holds(former, size, path):
                saved, about = _read(former)
                if about.size == size:
                    yield former.name, saved, about.sha256


def _still_holds(former: Path, size: int, path: Path) -> bool:
    return former.is_file() and former.stat().st_size == size and filecmp.cmp(former, path, shallow=False)


def _options_path(video: Path) -> Path:
    return video.with_name(f"{video.name}.video.toml")


def _hints() -> Path:
    return cache_folder() / "corrected-files"
