"""Landmarks remembered by the video's content, so that a second analysis skips tracking."""

import hashlib
import logging
from pathlib import Path

from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.files import cache_folder
from gaitvid.core.landmarks import Tracking
from gaitvid.pose.engine import Engine
from gaitvid.pose.store import load_tracking, save_tracking
from gaitvid.video.settings import VideoSettings

_log = logging.getLogger(__name__)


def cache_path(sha256: str, video: VideoSettings, engine: Engine) -> Path:
    """The entry for everything that decides the landmarks, and nothing else."""
    key = "\n".join([sha256, video.model_dump_json(exclude_defaults=True), engine.name, engine.version])
    return cache_folder() / "landmarks" / f"{hashlib.sha256(key.encode()).hexdigest()[:40]}.npz"


def recall(entry: Path) -> Tracking | None:
    """A damaged entry counts as none: the video is tracked again."""
    try:
        return load_tracking(entry) if entry.is_file() else None
    except (InputError, OSError) as error:
        _log.info("Ignoring a cache entry: %s", error)
        return None


def remember(tracking: Tracking, entry: Path) -> None:
    """A cache that cannot be written costs time later, but never this result."""
    try:
        save_tracking(tracking, entry)
    except GaitvidError as error:
        _log.warning("The landmarks were not cached. %s", error)
