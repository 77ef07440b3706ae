"""What a video file holds, found from its header and its first frames."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.video.container import MAX_SIDE_PX, check_size, open_video
from gaitvid.video.decode import Damage, decode, last_stamp_s
from gaitvid.video.geometry import Geometry, find_geometry
from gaitvid.video.settings import VideoSettings

VIDEO_SUFFIXES = (
    *(".mp4", ".mov", ".m4v", ".3gp", ".mts", ".m2ts", ".ts", ".avi", ".webm", ".mkv"),
    *(".mpg", ".mpeg", ".mod", ".vob", ".wmv", ".flv", ".ogv", ".dv", ".mxf"),
)
SIMULATED_MARK = "gaitvid simulated"
EXPORT_MARK = "gaitvid export"
MAX_DURATION_S = 2 * 3600
MIN_SIDE_PX = 32
_FRAMES_FOR_RATE = 16
_BOTTOM_FIELD_FIRST = (3, 5)  # FFmpeg's AV_FIELD_BB and AV_FIELD_BT


@dataclass(frozen=True)
class VideoInfo:
    """A video on gaitvid's clock: real seconds, with the file's first frame at 0.

    `rate_hz` is the usual frame rate and `duration_s` the whole file's length as its header states it; only
    the frames' own times are exact. A raw timestamp t is the time (t - `origin_s`) × `time_scale`, where
    the scale is 1 unless a filming rate is set. `exported` says that gaitvid drew a skeleton on it.
    """

    geometry: Geometry
    rate_hz: float
    duration_s: float
    simulated: bool
    origin_s: float
    time_scale: float
    exported: bool = False

    @property
    def width(self) -> int:
        return self.geometry.width

    @property
    def height(self) -> int:
        return self.geometry.height


def probe_video(path: Path, settings: VideoSettings | None = None) -> VideoInfo:
    """Describe a video, or raise InputError if it is unreadable or beyond the limits."""
    path, settings = Path(path), settings or VideoSettings()
    with open_video(path) as (container, stream):
        pictures = decode(container, stream, Damage())
        origin_s, first = next(pictures, (0.0, None))
        if first is None:
            raise InputError(
                f"{path} has no frame that can be decoded: it is damaged, or beyond the limit of "
                f"{MAX_SIDE_PX} pixels a side. Copy it again from its source, or save it as 1080p H.264."
            )
        geometry = _geometry(path, stream, first, settings)
        stamps_s = [origin_s, *(stamp_s for stamp_s, _ in islice(pictures, _FRAMES_FOR_RATE))]
        rate_hz = _rate_hz(stamps_s, stream)
        duration_s = max(_duration_s(container, stream, origin_s), stamps_s[-1] - origin_s + 1 / rate_hz)
        if "matroska" in container.format.name and container.duration is None:
            duration_s = max(duration_s, _counted_s(path, origin_s, rate_hz))
        comments = [text for key, text in container.metadata.items() if key.lower() == "comment"]
    scale = rate_hz / settings.capture_fps if settings.capture_fps else 1.0
    check_duration(path, (min(duration_s, settings.end_s or duration_s) - (settings.start_s or 0)) * scale)
    simulated = any(SIMULATED_MARK in comment for comment in comments)
    exported = any(EXPORT_MARK in comment for comment in comments)
    return VideoInfo(geometry, rate_hz / scale, duration_s * scale, simulated, origin_s, scale, exported)


def check_duration(path: Path, duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"{path} lasts longer than the limit of {MAX_DURATION_S // 3600} hours. "
            f"Choose a part of it with {Remedy.START_END}."
        )


def _geometry(path: Path, stream: VideoStream, first: av.VideoFrame, settings: VideoSettings) -> Geometry:
    aspect = float(stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1)
    first_field = int(getattr(stream.codec_context, "field_order", 0) in _BOTTOM_FIELD_FIRST)
    geometry = find_geometry(first, aspect, settings.rotate_deg, first_field)
    check_size(path, geometry.width, geometry.height)
    if min(geometry.width, geometry.height, first.width) < MIN_SIDE_PX:
        raise InputError(
            f"{path} has pictures of only {geometry.width} × {geometry.height} pixels. "
            "Use the original recording."
        )
    return geometry


def _rate_hz(stamps_s: list[float], stream: VideoStream) -> float:
    """The rate of the first frames, dropped ones aside; the header's figure, being rounder, if it agrees."""
    stated = [float(rate) for rate in (stream.guessed_rate, stream.average_rate) if rate]
    if len(stamps_s) < 2:
        return stated[0] if stated else 1.0
    steps_s = np.diff(stamps_s)
    measured = 1 / float(steps_s[steps_s < 1.6 * np.median(steps_s)].mean())
    return next((rate for rate in stated if abs(rate / measured - 1) < 0.03), measured)


def _duration_s(container: InputContainer, stream: VideoStream, origin_s: float) -> float:
    """The header's figure; where that is missing or beyond the limit, the packets' own."""
    if stream.duration and stream.time_base:
        stated_s = float(stream.duration * stream.time_base)
    else:
        # Matroska counts its duration from 0 rather than from the first frame.
        stated_s = (container.duration or 0) / 1e6 - origin_s
    if 0 < stated_s <= MAX_DURATION_S:
        return stated_s
    end_s = last_stamp_s(container, stream, origin_s + MAX_DURATION_S)
    return max(stated_s, end_s - origin_s) if end_s > origin_s + MAX_DURATION_S else end_s - origin_s


def _counted_s(path: Path, origin_s: float, rate_hz: float) -> float:
    """Matroska keeps no time before 0. Where even the last frames have none, they are counted."""
    stamped_s, unstamped = 0.0, 0
    # As in decoding, the video ends where it cannot be read any more.
    with open_video(path) as (container, stream), suppress(av.FFmpegError, OSError, IndexError):
        for packet in container.demux(stream):
            if packet.pts is not None:
                end_s = float(packet.pts * (stream.time_base or 0)) - origin_s + 1 / rate_hz
                stamped_s, unstamped = max(stamped_s, end_s), 0
            elif packet.size:
                unstamped += 1
            if stamped_s > MAX_DURATION_S:
                break
    return stamped_s + unstamped / rate_hz if unstamped else 0.0
