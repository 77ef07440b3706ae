"""Where the open recording comes from, and where its corrections go."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol

from gaitvid.analysis.settings import Settings
from gaitvid.analysis.video_options import save_video_options, stored_video_options
from gaitvid.repair.edits import Edits, edits_path, save_edits
from gaitvid.video.settings import VideoSettings
from gaitvid_ui.recording.tasks import Inputs, load_file


def named_like_video(path: Path) -> bool:
    from gaitvid.video.probe import VIDEO_SUFFIXES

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

    @property
    def title(self) -> str:
        return self.path.name

    @property
    def video_settings(self) -> VideoSettings:
        return stored_video_options(self.path)

    @property
    def may_be_video(self) -> bool:
        return named_like_video(self.path)

    def loader(self) -> Callable[..., Inputs]:
        settings = self.settings().model_copy(update={"video": self.video_settings})
        return partial(load_file, self.path, settings, self.height_m)

    def details(self) -> list[tuple[str, str]]:
        return []

    def save_edits(self, edits: Edits, replacing: Edits) -> None:
        save_edits(edits, edits_path(self.path))

    def save_video_settings(self, video: VideoSettings) -> None:
        save_video_options(self.path, video)
