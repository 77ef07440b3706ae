"""The video options of a file outside any study. They lie beside it, since its corrections rest on them."""

from pathlib import Path

from gaitvid.analysis.settings import SETTINGS_FORMAT, load_settings
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.files import write_text
from gaitvid.video.settings import VideoSettings


def _options_path(video: Path) -> Path:
    return video.absolute().with_name(f"{video.name}.video.toml")


def stored_video_options(video: Path) -> VideoSettings:
    """What was saved beside a video; the defaults if nothing was."""
    if not video.is_file() or not _options_path(video).is_file():
        return VideoSettings()
    try:
        return load_settings(_options_path(video)).video
    except UsageError as error:
        raise InputError(str(error)) from error


def save_video_options(video: Path, options: VideoSettings) -> None:
    chosen = [f"{name} = {value}\n" for name, value in options.model_dump(exclude_defaults=True).items()]
    write_text(_options_path(video), "".join([f"format = {SETTINGS_FORMAT}\n\n[video]\n", *chosen]))
