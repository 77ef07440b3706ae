"""Any one frame of a video, for playing and stepping."""

from collections import deque
from collections.abc import Generator
from pathlib import Path
from typing import Self

from gaitvid.core.errors import InputError
from gaitvid.video.decode import Damage
from gaitvid.video.frames import TIME_TOLERANCE_S, Frame, frames_from
from gaitvid.video.probe import probe_video
from gaitvid.video.settings import VideoSettings

_DECODE_ON_S = 1.5
_KEPT_PIXELS = 16 * 1920 * 1080


class FrameReader:
    """Frames by time, on the clock of `read_frames`, from the whole file. For one thread at a time."""

    def __init__(self, path: Path, settings: VideoSettings | None = None) -> None:
        self.path = Path(path)
        self.info = probe_video(self.path, settings)
        self._frames: Generator[Frame, None, None] | None = None
        # The latest frames are kept, so that stepping back seldom decodes again from a key frame.
        kept = min(max(_KEPT_PIXELS // (self.info.width * self.info.height), 2), 64)
        self._recent: deque[Frame] = deque(maxlen=kept)

    def frame_at(self, time_s: float) -> Frame:
        """The frame that a player shows at `time_s`: the last one that begins no later."""
        limit_s = max(time_s, 0) + TIME_TOLERANCE_S
        recent = self._recent
        if self._frames is None or not recent[0].time_s <= limit_s <= recent[-1].time_s + _DECODE_ON_S:
            self.close()
            self._frames = frames_from(self.path, self.info, max(time_s, 0), Damage(), for_display=True)
        while not recent or recent[-1].time_s <= limit_s:
            if (frame := next(self._frames, None)) is None:
                break
            recent.append(frame)
        if not recent:
            self.close()
            raise InputError(f"{self.path} can no longer be read. Check that it has not been changed.")
        return next((frame for frame in reversed(recent) if frame.time_s <= limit_s), recent[0])

    def close(self) -> None:
        """Release the file. A later `frame_at` opens it again."""
        if self._frames is not None:
            self._frames.close()
        self._frames = None
        self._recent.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
