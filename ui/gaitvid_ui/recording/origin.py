"""Where the open recording comes from, and where its corrections go."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Protocol

from gaitvid.frontend import Edits, Notes, Saved, Settings, VideoSettings, load_saved, store_saved
from gaitvid_ui.recording.tasks import Inputs, load_file


def named_like_video(path: Path) -> bool:
    from gaitvid.frontend.drawing import VIDEO_SUFFIXES

    return path.suffix.lower() in VIDEO_SUFFIXES


class Origin(Protocol):
    @property
    def title(self) -> str: ...

    @property
    def video_settings(self) -> VideoSettings: ...

    @property
    def may_be_video(self) -> bool:
        """Judged by the name, for a file that could not be read."""

    def loader(self) -> Callable[..., Inputs]:
        """A task that loads the recording in a worker."""

    def details(self) -> list[tuple[str, str]]:
        """Who and when, for the report."""

    def save_edits(self, edits: Edits, replacing: Edits) -> None: ...

    def save_video_settings(self, video: VideoSettings) -> None: ...


@dataclass
class LoneFile:
    """A file outside any study. Its corrections and options lie beside it, for the command line too."""

    path: Path
    settings: Callable[[], Settings]
    height_m: float | None
    _saved: Saved | None = None
    _sha256: str | None = None

    @property
    def title(self) -> str:
        return self.path.name

    @property
    def saved(self) -> Saved:
        return self._saved or load_saved(self.path)

    @property
    def video_settings(self) -> VideoSettings:
        return self.saved.video

    @property
    def notes(self) -> Notes:
        return self.saved.notes

    @property
    def may_be_video(self) -> bool:
        return named_like_video(self.path)

    def loader(self) -> Callable[..., Inputs]:
        return partial(load_file, self.path, self.settings(), self.height_m)

    def loaded(self, inputs: Inputs) -> None:
        self._saved, self._sha256 = inputs.saved, inputs.recording.sha256

    def details(self) -> list[tuple[str, str]]:
        return []

    def save_edits(self, edits: Edits, replacing: Edits) -> None:
        self._store(replace(self.saved, edits=edits))

    def save_video_settings(self, video: VideoSettings) -> None:
        self._store(replace(self.saved, video=video))

    def save_notes(self, notes: Notes) -> None:
        self._store(replace(self.saved, notes=notes))

    def move_to(self, path: Path, edits: Edits) -> None:
        saved = replace(self.saved, edits=edits, notice=None)
        if saved != Saved():
            store_saved(path, saved, self._sha256)
        self.path = path

    def _store(self, saved: Saved) -> None:
        store_saved(self.path, saved, self._sha256)
        self._saved = saved
