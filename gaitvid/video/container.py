"""Opening one local video file, and nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input

MAX_SIDE_PX = 8192
# Only containers that hold their own pictures and times. Playlists, concat scripts and stream descriptions
# name other files or hosts, and a bare H.264 stream has no clock.
_CONTAINERS = "mov,matroska,avi,mpegts,mpeg,asf,flv,ogg,dv,mxf,nut,ivf,yuv4mpegpipe"
_PIXEL_LIMIT = {"max_pixels": str(MAX_SIDE_PX**2)}


@contextmanager
def open_video(path: Path, for_display: bool = False) -> Iterator[tuple[InputContainer, VideoStream]]:
    """The file and its main video stream. FFmpeg gets an open file and no protocol to open another with."""
    with _open_file(path) as file, _open_container(file, path) as container:
        stream = _main_stream(container, path)
        check_size(path, stream.codec_context.width, stream.codec_context.height)
        stream.codec_context.options = dict(_PIXEL_LIMIT)
        # Decoding several frames at once is faster, but then chance decides which ones count as damaged.
        stream.codec_context.thread_type = "AUTO" if for_display else "SLICE"
        stream.codec_context.thread_count = 0 if for_display else 1
        yield container, stream


def check_size(path: Path, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE_PX:
        raise InputError(
            f"{path} has pictures of {width} × {height} pixels, and the limit is {MAX_SIDE_PX} a side. "
            "Save it at a lower resolution; 1920 × 1080 is enough."
        )


def _open_file(path: Path) -> BinaryIO:
    require_input(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a video. Choose a video file inside it.")
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check that you may open it.") from error


def _open_container(file: BinaryIO, path: Path) -> InputContainer:
    try:
        return av.open(
            file,
            "r",
            options=dict(_PIXEL_LIMIT),
            container_options={"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"},
            metadata_errors="replace",
        )
    except (av.FFmpegError, OSError) as error:
        raise InputError(f"{path} {_why_unreadable(file)}") from error


def _why_unreadable(file: BinaryIO) -> str:
    file.seek(0)
    head = file.read(512)
    if head[4:8] == b"ftyp":
        return (
            "is damaged or incomplete: the index of its frames cannot be read. "
            "Copy it again from the camera, and let the copy finish."
        )
    if b"\0" not in head and any(mark in head for mark in (b"://", b"#EXTM3U", b"ffconcat", b"<MPD")):
        return "is a playlist or a link, which gaitvid does not follow. Open the video file itself."
    return "is not a video that gaitvid can read, or it is damaged. Use an MP4, MOV, MTS, AVI or WebM file."


def _main_stream(container: InputContainer, path: Path) -> VideoStream:
    """The largest moving picture: files may also hold cover art, previews and depth maps."""
    cover = av.stream.Disposition.attached_pic
    streams = [stream for stream in container.streams.video if not stream.disposition & cover]
    if not streams:
        raise InputError(f"{path} holds no video, only sound or data. Choose the file with the picture.")
    decodable = [stream for stream in streams if stream.codec_context is not None]
    if not decodable:
        raise InputError(f"{path} uses a video codec that gaitvid cannot decode. Save it as H.264 MP4.")
    return max(decodable, key=lambda stream: stream.codec_context.width * stream.codec_context.height)
