"""Writing H.264 video that every player opens."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from pathlib import Path

import av
import numpy as np

from gaitvid.core.errors import GaitvidError
from gaitvid.core.files import atomic_path
from gaitvid.core.types import Image

_BT601 = 6  # FFmpeg's AVCOL_SPC_SMPTE170M, the matrix with which it converts RGB


def write_video(
    path: Path,
    rgb_frames: Iterable[Image],
    rate_hz: float,
    comment: str | None = None,
    crf: int = 23,
    preset: str = "veryfast",
) -> None:
    """Write evenly spaced frames as MP4, whole or not at all. An odd width or height gains one pixel."""
    frames = map(_even_sized, rgb_frames)
    first = next(frames, None)
    if first is None:
        raise GaitvidError(f"Cannot write {path}: there is no frame to put in it.")
    with (
        atomic_path(Path(path)) as partial,
        partial.open("wb") as file,
        av.open(file, "w", format="mp4") as container,
    ):
        if comment:
            container.metadata["comment"] = comment
        rate = Fraction(rate_hz).limit_denominator(1001)
        stream = container.add_stream("libx264", rate, options={"crf": str(crf), "preset": preset})
        stream.height, stream.width = first.shape[:2]
        stream.pix_fmt = "yuv420p"
        stream.codec_context.colorspace = _BT601
        stream.codec_context.thread_type = "FRAME"
        stream.codec_context.gop_size = max(round(2 * rate_hz), 1)
        for pixels in chain([first], frames):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
        container.mux(stream.encode(None))


def _even_sized(pixels: Image) -> Image:
    rows, columns = pixels.shape[0] % 2, pixels.shape[1] % 2
    if rows or columns:
        return np.pad(pixels, ((0, rows), (0, columns), (0, 0)), mode="edge")
    return np.ascontiguousarray(pixels)
