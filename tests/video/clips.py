"""Small videos in the forms that cameras and converters produce, with known content."""

import struct
from fractions import Fraction

import av
import numpy as np

WIDTH, HEIGHT = 192, 96
RED, GREEN, BLUE = (200, 40, 40), (40, 180, 60), (40, 60, 200)
_BITS = 8


def card(number):
    """Red, green and blue quarters, and the frame's number in bars in the fourth."""
    pixels = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    pixels[:48, :96], pixels[:48, 96:], pixels[48:, :96] = RED, GREEN, BLUE
    pixels[48:, 96:] = np.repeat([255 * (number >> bit & 1) for bit in range(_BITS)], 12)[None, :, None]
    return pixels


def number_on(pixels):
    height, width = pixels.shape[:2]
    bars = pixels[height * 3 // 4, [round(width * (0.5 + (bit + 0.5) / 16)) for bit in range(_BITS)], 1]
    return sum(int(level > 128) << bit for bit, level in enumerate(bars))


def colour_error(pixels):
    height, width = pixels.shape[:2]
    found = pixels[[height // 4, height // 4, height * 3 // 4], [width // 4, width * 3 // 4, width // 4]]
    return np.abs(found.astype(int) - [RED, GREEN, BLUE]).max()


def cards(count):
    return [card(number) for number in range(count)]


def encode(path, pictures, rate=30, codec="libx264", pix_fmt="yuv420p", times_s=None, **choices):
    """`choices`: `options` for the encoder, `muxing` for the container, `context` for the codec's fields."""
    options = {"libx264": {"g": "15", "preset": "veryfast"}, "libx265": {"x265-params": "log-level=none"}}
    container_format = "mpegts" if path.suffix.lower() == ".mts" else None
    with av.open(str(path), "w", container_format, container_options=choices.get("muxing", {})) as container:
        stream = container.add_stream(
            codec, rate, options=options.get(codec, {}) | choices.get("options", {})
        )
        stream.height, stream.width = pictures[0].shape[:2]
        stream.pix_fmt = pix_fmt
        tick_s = Fraction(1, rate if times_s is None else 3000)
        stream.codec_context.time_base = tick_s
        context = choices.get("context", {})
        for name, value in context.items():
            setattr(stream.codec_context, name, value)
        for index, pixels in enumerate(pictures):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), format="rgb24")
            frame = frame.reformat(
                format=pix_fmt, dst_colorspace="itu709" if "colorspace" in context else None
            )
            frame.pts, frame.time_base = index if times_s is None else round(times_s[index] / tick_s), tick_s
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def set_display_matrix(path, a, b, c, d):
    """Patch an MP4's track header: a stored point (x, y) is shown at (a x + c y, b x + d y)."""
    content = bytearray(path.read_bytes())
    matrix = struct.pack(">9i", a << 16, b << 16, 0, c << 16, d << 16, 0, 0, 0, 1 << 30)
    at = content.rindex(b"tkhd") + 44
    content[at : at + 36] = matrix
    path.write_bytes(content)
    return path


def encode_interlaced(path, pictures, rate=25, **choices):
    """Weave each two pictures into one frame, the earlier in the top field."""
    woven = [later.copy() for later in pictures[1::2]]
    for frame, earlier in zip(woven, pictures[::2], strict=True):
        frame[::2] = earlier[::2]
    options = {"flags": "+ildct+ilme", "x264-params": "tff=1"}
    return encode(path, woven, rate, options=options, **choices)
