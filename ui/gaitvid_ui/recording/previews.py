"""A small copy of every frame, in memory only.

A jump in a video decodes from the key frame before it, which in phone videos is up to half a second of
work. The copy of that very frame is shown meanwhile, so scrubbing keeps up with the mouse.
"""

import threading
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
from PySide6.QtGui import QImage

from gaitvid.frontend import Floats, GaitvidError, VideoSettings
from gaitvid_ui.recording.playhead import nearest_index

_BUDGET_BYTES = 150_000_000
_BYTES_PER_PIXEL = 0.08
_LONG_SIDE_PX = (320, 960)
_JPEG_QUALITY = 75
_SAME_FRAME_S = 1e-4


class Previews:
    """A thread makes them from first to last, and waits while `allow(False)` holds."""

    def __init__(self, path: Path, settings: VideoSettings, times_s: Floats) -> None:
        self._times_s = times_s
        self._pictures: dict[int, bytes] = {}
        self._allowed, self._closed = threading.Event(), False
        self._thread = threading.Thread(target=self._make, args=(path, settings), daemon=True)
        self._thread.start()

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive()

    def allow(self, allowed: bool) -> None:
        (self._allowed.set if allowed or self._closed else self._allowed.clear)()

    def at(self, time_s: float) -> QImage | None:
        picture = self._pictures.get(nearest_index(self._times_s, time_s))
        return None if picture is None else QImage.fromData(picture)

    def close(self) -> None:
        self._closed = True
        self._allowed.set()
        self._thread.join()

    def _make(self, path: Path, settings: VideoSettings) -> None:
        import cv2

        from gaitvid.frontend.drawing import read_frames

        pixels_each = _BUDGET_BYTES / _BYTES_PER_PIXEL / len(self._times_s)
        long_side, spent = np.clip(np.sqrt(pixels_each * 16 / 9), *_LONG_SIDE_PX), 0
        # The player meets the same failure, and reports it.
        with suppress(GaitvidError), closing(read_frames(path, settings)) as frames:
            for frame in frames:
                self._allowed.wait()
                if self._closed or spent > _BUDGET_BYTES:
                    return
                index = nearest_index(self._times_s, frame.time_s)
                if abs(self._times_s[index] - frame.time_s) < _SAME_FRAME_S:
                    pixels = frame.rgb()
                    scale = min(long_side / max(pixels.shape), 1)
                    small = cv2.cvtColor(cv2.resize(pixels, None, fx=scale, fy=scale), cv2.COLOR_RGB2BGR)
                    encoded = cv2.imencode(".jpg", small, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1]
                    self._pictures[index] = encoded.tobytes()
                    spent += encoded.size
