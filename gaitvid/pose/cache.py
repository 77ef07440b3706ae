"""Landmarks remembered by the video's content, so that a second analysis skips tracking."""

import hashlib
import logging
from collections.abc import Iterable
from pathlib import Path

from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.files import cache_folder
from gaitvid.core.landmarks import Tracking
from gaitvid.pose.store import load_tracking, save_tracking
from gaitvid.video.settings import VideoSettings

_PREFIX = 32
_log = logging.getLogger(__name__)


def cache_path(sha256: str, video: VideoSettings, method: str) -> Path:
    """The entry for everything that decides the landmarks, named after the video's hash."""
    key = "\n".join([sha256, video.model_dump_json(exclude_defaults=True), method])
    return _folder() / f"{sha256[:_PREFIX]}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.npz"


def forget(hashes: Iterable[str]) -> None:
    """Delete the entries of some videos, and all of release 0.1.0, whose names do not tell their video."""
    prefixes = {sha256[:_PREFIX] for sha256 in hashes}
    for entry in _folder().glob("*"):
        if "-" not in entry.name or any(prefix in entry.name for prefix in prefixes):
            entry.unlink(missing_ok=True)


def _folder() -> Path:
    return cache_folder() / "landmarks"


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
