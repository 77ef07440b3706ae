"""The stock MediaPipe graph: the fallback where LiteRT is missing, and the baseline."""

import locale
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version

import numpy as np

from gaitvid.core.landmarks import Landmarks
from gaitvid.pose.engine import BLAZEPOSE_POINTS, to_landmarks
from gaitvid.pose.runtime import native_log_hidden
from gaitvid.video.planar import PlanarFrame

_LONG_SIDE_PX = 1280
_MIN_FRAMES = 10


class StockEngine:
    """MediaPipe's Pose solution with its smoothing off. It follows one person."""

    name = "mediapipe"

    def __init__(self) -> None:
        self.version = f"2 {version('mediapipe')}"

    def track(self, frames: Iterator[PlanarFrame]) -> list[Landmarks]:
        from mediapipe.python.solutions.pose import Pose

        time_s, numbers, rows = [], [], []
        with native_log_hidden(), _utf8_paths():
            graph = Pose(model_complexity=1, smooth_landmarks=False)
            graph.process(np.zeros((64, 64, 3), np.uint8))  # The graph starts on its first picture.
        with graph:
            for number, frame in enumerate(frames):
                time_s.append(frame.time_s)
                long_side = min(max(frame.width, frame.height), _LONG_SIDE_PX)
                if found := graph.process(frame.whole(long_side)).pose_landmarks:
                    points = np.array([(p.x, p.y, p.z, p.visibility) for p in found.landmark])
                    numbers.append(number)
                    rows.append(points[BLAZEPOSE_POINTS] * [frame.width, frame.height, frame.width, 1])
        if len(numbers) < _MIN_FRAMES:
            return []
        return [to_landmarks(np.array(time_s), np.array(numbers), np.array(rows))]


@contextmanager
def _utf8_paths() -> Iterator[None]:
    """MediaPipe opens its own files by UTF-8 names, which Windows would read in the local code page."""
    before = locale.setlocale(locale.LC_CTYPE)
    if sys.platform == "win32":
        locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, before)
