"""A video as a stream of upright frames with their true times."""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import av
import cv2
import numpy as np
from av.video.reformatter import VideoReformatter

from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Image
from gaitvid.video.container import open_video
from gaitvid.video.decode import Damage, decode
from gaitvid.video.geometry import Geometry
from gaitvid.video.probe import VideoInfo, check_duration, probe_video
from gaitvid.video.settings import VideoSettings

TIME_TOLERANCE_S = 1e-6
_MISSING_TAIL_S = 0.5


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture. It stays as the decoder left it until its pixels are asked for."""

    time_s: float
    stored: av.VideoFrame
    geometry: Geometry

    def rgb(self) -> Image:
        """The upright picture with square pixels, shape (height, width, 3)."""
        geometry, stored = self.geometry, self.stored
        pixels = VideoReformatter().reformat(stored, format="rgb24").to_ndarray()
        if stored.interlaced_frame:
            pixels = pixels[geometry.first_field :: 2]
        if geometry.transpose:
            pixels = cv2.transpose(pixels)
        if geometry.flip_x or geometry.flip_y:
            pixels = cv2.flip(pixels, -1 if geometry.flip_x and geometry.flip_y else int(geometry.flip_x))
        if pixels.shape[:2] != (geometry.height, geometry.width):
            pixels = cv2.resize(pixels, (geometry.width, geometry.height))
        return np.ascontiguousarray(pixels, dtype=np.uint8)


def read_frames(
    path: Path, settings: VideoSettings | None = None, warnings: list[str] | None = None
) -> Generator[Frame, None, None]:
    """The frames between the start and end settings. What could not be read is added to `warnings`."""
    path, settings = Path(path), settings or VideoSettings()
    info = probe_video(path, settings)
    start_s, end_s = chosen_span_s(info, settings)
    damage, last_s, cut = Damage(), None, False
    for frame in frames_from(path, info, start_s, damage):
        if cut := frame.time_s > end_s + TIME_TOLERANCE_S:
            break
        if frame.time_s >= start_s - TIME_TOLERANCE_S:
            check_duration(path, frame.time_s - start_s)
            last_s = frame.time_s
            yield frame
    if last_s is None:
        raise InputError(
            f"{path} has no frame between the chosen start and end; it lasts "
            f"{info.duration_s / info.time_scale:.1f} s. Change {Remedy.START_END}."
        )
    if warnings is not None:
        warnings.extend(_describe(damage, info, None if cut else last_s))


def chosen_span_s(info: VideoInfo, settings: VideoSettings) -> tuple[float, float]:
    """The start and end settings, which are a player's times, on the frames' clock."""
    return (settings.start_s or 0) * info.time_scale, (settings.end_s or np.inf) * info.time_scale


def frames_from(
    path: Path, info: VideoInfo, time_s: float, damage: Damage, for_display: bool = False
) -> Generator[Frame, None, None]:
    """Frames to the end of the file, beginning at or before `time_s`."""
    wanted_s = time_s / info.time_scale
    # Containers without an index land late or between key frames, so aim ever earlier.
    for lead_s in (0, 1, 4, 16, np.inf):
        from_start = wanted_s - lead_s <= 0
        with open_video(path, for_display) as (container, stream):
            if not from_start:
                try:
                    ticks = (info.origin_s + wanted_s - lead_s) / float(stream.time_base or 1)
                    container.seek(round(ticks), stream=stream)
                except (av.FFmpegError, OSError, OverflowError):
                    continue
            pictures = decode(container, stream, damage)
            first = next(pictures, None)
            if first and (from_start or first[0] - info.origin_s <= wanted_s + TIME_TOLERANCE_S):
                if not from_start:
                    damage.damaged = damage.resumed = False  # Landing between key frames is no damage.
                for stamp_s, picture in chain([first], pictures):
                    yield Frame(round((stamp_s - info.origin_s) * info.time_scale, 9), picture, info.geometry)
                return


def _describe(damage: Damage, info: VideoInfo, last_s: float | None) -> list[str]:
    """Warnings about a reading that ended with the frame at `last_s`, or at the chosen end if None."""
    found = []
    if damage.resumed:
        found.append("Parts of the video are damaged and were left out. Copy it again from its source.")
    if last_s is None:
        return found
    stated_s, read_s = info.duration_s / info.time_scale, (last_s + 1 / info.rate_hz) / info.time_scale
    if damage.restart_s is not None:
        found.append(
            f"The video's clock starts again after {read_s:.1f} s, as when recordings are joined; only the "
            "part before that was analysed. Analyse the original recordings instead."
        )
    elif stated_s - read_s > _MISSING_TAIL_S:
        found.append(
            f"The video is damaged or cut short: only the first {read_s:.1f} s of the {stated_s:.1f} s that "
            "it states could be read and analysed. Copy it again from its source."
        )
    elif damage.damaged and not damage.resumed:
        found.append(
            f"The end of the video is damaged: the first {read_s:.1f} s could be read and analysed. "
            "Copy it again from its source."
        )
    return found
