"""What stored landmarks and results depend on, which tells when they are out of date."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from gaitvid.analysis.settings import Settings
from gaitvid.core import version

PER_RECORDING = ("start_s", "end_s", "rotate_deg", "capture_fps")
"""The video settings that belong to a recording, not to the study."""

FIXED = "fixed"
"""The key of landmarks that came without a file: no setting can replace them."""

# These change how fast the work goes, never its outcome.
_SPEED_ONLY = {"pose": {"workers", "use_cache"}}


class Basis(NamedTuple):
    """Everything that a visit's result was computed from. None of the parts holds a space."""

    version: str
    settings: str
    height: str
    clips: str
    edits: str

    def text(self) -> str:
        return " ".join(self)

    def changes_since(self, stored: str) -> str:
        """In words, what differs from the basis of a stored result."""
        names = ("the gaitvid release", "the settings", "the height", "the recordings", "the corrections")
        changed = [name for name, now, then in zip(names, self, stored.split(), strict=True) if now != then]
        return f"Changed since the analysis: {', '.join(changed)}."


class Keys:
    """The fingerprints of one study's settings."""

    def __init__(self, settings: Settings) -> None:
        content = settings.model_dump(mode="json", exclude_defaults=True, exclude=_SPEED_ONLY)
        self._chosen = {section: values for section, values in content.items() if values}
        self._settings = _digest(self._chosen)
        self._landmark_keys: dict[tuple[str, bool], str] = {}

    def landmarks(self, video: str, is_video: bool) -> str:
        """The key of the slow step for a recording with these video settings (as stored)."""
        if (video, is_video) not in self._landmark_keys:
            sections = ("video", "pose") if is_video else ("imports",)
            key = _digest([json.loads(video), *(self._chosen.get(name) for name in sections)])
            self._landmark_keys[video, is_video] = key
        return self._landmark_keys[video, is_video]

    def attempt(self, video: str) -> str:
        """The key of a try at the slow step, before it is known what kind of file it is."""
        return self.landmarks(video, True) + self.landmarks(video, False)

    def basis(self, height_m: float | None, clips: Sequence[str], edits: Sequence[str]) -> Basis:
        height = "-" if height_m is None else repr(float(height_m))
        return Basis(version.__version__, self._settings, height, _short(clips), _short(edits))


def _digest(content: Any) -> str:
    return _short([json.dumps(content, sort_keys=True)])


def _short(parts: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:20]
