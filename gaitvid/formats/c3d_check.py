"""Checks on a C3D file's structure. ezc3d allocates whatever a damaged file asks for, so they come first."""

import math
import struct
from dataclasses import dataclass
from pathlib import Path

from gaitvid.core.errors import InputError
from gaitvid.formats.limits import MAX_FRAMES, check_limit

_BLOCK = 512
_KEY = 0x50
_INTEL, _DEC, _MIPS = 84, 85, 86


@dataclass(frozen=True)
class Storage:
    """Where the frames lie. `room` is how many the file could hold, `stated` how many its header counts."""

    start: int
    frame_bytes: int
    room: int
    stated: int


def is_c3d(head: bytes) -> bool:
    """A C3D file names the block of its parameters, whose fourth byte names a processor."""
    if len(head) < 2 or head[1] != _KEY or head[0] < 2:
        return False
    processor = head[(head[0] - 1) * _BLOCK + 3 :][:1]
    return bool(processor) and processor[0] in (_INTEL, _DEC, _MIPS) and 0 in head[:_BLOCK]


def damaged(path: Path, what: str) -> InputError:
    return InputError(f"{path} is a damaged C3D file: {what}. Export it again from the capture software.")


def check_structure(path: Path, content: bytes) -> Storage:
    """Refuse a file whose parameters overrun their section."""
    start = (content[0] - 1) * _BLOCK
    if content[start + 3] == _MIPS:
        raise InputError(f"{path} is a C3D file in SGI byte order. Export it again in PC (Intel) format.")
    points, analog, first, last = struct.unpack_from("<4H", content, 2)
    data_start = (struct.unpack_from("<H", content, 16)[0] - 1) * _BLOCK
    if not start < data_start <= len(content):
        raise damaged(path, "it ends before its marker data begins")
    try:
        _walk_parameters(content[start + 4 : data_start])
    except (struct.error, ValueError) as error:
        raise damaged(path, "its parameter section is cut short or overwritten") from error
    if not points:
        raise InputError(f"{path} has no markers. Export it with the labelled marker trajectories.")
    # A negative scale marks floating-point data; the two processors keep its sign in different bytes.
    is_float = content[15 if content[start + 3] == _INTEL else 13] >= 0x80
    frame_bytes = (4 * points + analog) * (4 if is_float else 2)
    room = (len(content) - data_start) // frame_bytes
    check_limit(path, room, MAX_FRAMES, "frames")
    return Storage(data_start, frame_bytes, room, last - first + 1)


def _walk_parameters(section: bytes) -> None:
    at = 0
    while at + 2 <= len(section):
        name_length, group = struct.unpack_from("<bb", section, at)
        if name_length == 0:
            return
        at += 2 + abs(name_length)
        (step,) = struct.unpack_from("<H", section, at)
        end = at + 2
        if group > 0:
            kind, rank = struct.unpack_from("<bB", section, end)
            shape = struct.unpack_from(f"{rank}B", section, end + 2)
            if kind not in (-1, 1, 2, 4) or rank > 7 or math.prod(filter(None, shape)) > 2**17:
                raise ValueError("no such type")
            end += 2 + rank + abs(kind) * math.prod(shape)
        if end > len(section) or (step and at + step < end):
            raise ValueError("overrun")
        if step == 0:
            return
        at += step
