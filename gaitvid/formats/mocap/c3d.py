"""C3D files: markers and labelled events, on the file's own clock.

ezc3d allocates whatever a damaged file asks for, so the file's structure is checked first.
"""

import json
import math
import re
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gaitvid.core.error_log import load_failure
from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import Event, EventKind
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Side
from gaitvid.formats.body_points import Marker
from gaitvid.formats.clock import check_times
from gaitvid.formats.limits import MAX_C3D_BYTES, MAX_FRAMES, check_limit
from gaitvid.formats.mocap import c3d_worker
from gaitvid.formats.mocap.event_labels import misfit
from gaitvid.formats.mocap.markers import from_markers
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.text import read_bytes

_BLOCK = 512
_KEY = 0x50
_INTEL, _DEC, _MIPS = 84, 85, 86

_MOST_COUNTED = 0xFFFF
_BASE_SECONDS = 60
_SAME_EVENT_S = 0.1
_BYTES_PER_SECOND = 500_000
# Model outputs are stored as points too; these parameters list them.
_NOT_POSITIONS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")
_EVENT_NAMES: dict[EventKind, re.Pattern[str]] = {
    "heel_strike": re.compile(r"(left|right|l|r)?(footstrike|heelstrike|initialcontact|hs|fs|ic|on)\d*"),
    "toe_off": re.compile(r"(left|right|l|r)?(footoff|toeoff|to|fo|off)\d*"),
}


@dataclass(frozen=True)
class Storage:
    """Where the frames lie. `room` is how many the file could hold, `stated` how many its header counts."""

    start: int
    frame_bytes: int
    room: int
    stated: int
    point_bytes: int
    word_bytes: int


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
    word_bytes = 4 if is_float else 2
    frame_bytes = (4 * points + analog) * word_bytes
    room = (len(content) - data_start) // frame_bytes
    check_limit(path, room, MAX_FRAMES, "frames")
    return Storage(data_start, frame_bytes, room, last - first + 1, 4 * points * word_bytes, word_bytes)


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


@dataclass(frozen=True, eq=False)
class Capture:
    """What gaitvid uses of a C3D file. Frame 1 is at time 0, whichever frame is stored first."""

    time_s: Floats
    markers: list[Marker]
    unit: str
    events: tuple[Event, ...]
    warnings: tuple[str, ...]


def read_c3d(path: Path, settings: ImportSettings) -> Tracking:
    capture = read_capture(path)
    tracking = from_markers(path, "C3D", capture.time_s, capture.markers, capture.unit, settings)
    tracking = replace(tracking, warnings=capture.warnings + tracking.warnings)
    return _with_events(path, tracking, capture.events) if settings.labelled_events else tracking


def _with_events(path: Path, tracking: Tracking, events: tuple[Event, ...]) -> Tracking:
    events = tuple(event for event in events if tracking.time_s[0] <= event.time_s <= tracking.time_s[-1])
    if not any(event.kind == "heel_strike" for event in events) or len(tracking.people) > 1:
        lack = "holds several people" if len(tracking.people) > 1 else "has no labelled heel strike"
        raise InputError(f"{path} {lack}. Do without {Remedy.LABELLED_EVENTS}, and gaitvid finds the events.")
    if fault := misfit(tracking.people[0], events):
        raise InputError(
            f"In {path}, {fault}. Do without {Remedy.LABELLED_EVENTS}, and gaitvid finds the events."
        )
    note = f"The {len(events)} foot events labelled in {path.name} are used, and none is detected."
    fields = tuple((event.time_s, event.side, event.kind) for event in events)
    return replace(tracking, events=fields, warnings=(*tracking.warnings, note))


def read_capture(path: Path) -> Capture:
    content = read_bytes(path, MAX_C3D_BYTES)
    storage = check_structure(path, content)
    points, facts = _all_frames(path, content, storage)
    rate_hz = facts["frame_rate"]
    if not 1 <= rate_hz <= 100_000:
        raise damaged(path, "it states no frame rate")
    # The rate is stored in single precision.
    time_s = (facts["first_frame"] + np.arange(len(points))) / float(f"{rate_hz:.7g}")
    check_times(path, time_s)
    labels = [label for suffix in ("", 2, 3, 4) for label in _texts(facts, f"POINT:LABELS{suffix}")]
    computed = {label for kind in _NOT_POSITIONS for label in _texts(facts, f"POINT:{kind}")}
    named = zip(labels, points.swapaxes(0, 1), strict=False)
    markers = [Marker(label, values) for label, values in named if label not in computed]
    warnings: tuple[str, ...] = ()
    if len(points) < (expected := storage.room if storage.room > _MOST_COUNTED else storage.stated):
        warnings = (f"{path.name} is cut short or miscounted: {len(points)} of {expected} frames are read.",)
    return Capture(time_s, markers, "".join(_texts(facts, "POINT:UNITS")[:1]), _events(facts), warnings)


def _texts(facts: dict[str, Any], name: str) -> list[str]:
    # Labels are bytes in no stated encoding.
    return [str(value).encode(errors="replace").decode().strip() for value in facts.get(name, [])]


def _all_frames(path: Path, content: bytes, storage: Storage) -> tuple[Floats, dict[str, Any]]:
    """ezc3d stops where the header's count does, so a longer capture is handed to it in parts."""
    points, facts = _decode(path, content)
    expected_bytes = storage.point_bytes + facts["analog_words"] * storage.word_bytes
    if expected_bytes != storage.frame_bytes and storage.room >= storage.stated:
        check_limit(path, storage.room * expected_bytes, MAX_C3D_BYTES, "bytes")
        content = _with_frames_of(expected_bytes, content, storage)
        storage = replace(storage, frame_bytes=expected_bytes)
        points, facts = _decode(path, content)
    is_count_full = facts["first_frame"] + len(points) >= _MOST_COUNTED and len(points) > _MOST_COUNTED / 2
    while is_count_full and len(points) < storage.room:
        rest = content[storage.start + len(points) * storage.frame_bytes :]
        part = _decode(path, content[: storage.start] + rest)[0]
        points, is_count_full = np.concatenate([points, part]), len(part) > _MOST_COUNTED / 2
    return points[: storage.room], facts


def _with_frames_of(frame_bytes: int, content: bytes, storage: Storage) -> bytes:
    """The file with as many analog words in a frame as its parameters count, which ezc3d goes by.

    BTS stores analog words and counts them in the header, while ANALOG:USED says that there are none.
    """
    stored = np.frombuffer(content, np.uint8, storage.room * storage.frame_bytes, storage.start)
    frames = np.zeros((storage.room, frame_bytes), np.uint8)
    frames[:, : storage.point_bytes] = stored.reshape(storage.room, -1)[:, : storage.point_bytes]
    return content[: storage.start] + frames.tobytes()


def _decode(path: Path, content: bytes) -> tuple[Floats, dict[str, Any]]:
    """Points (frames, markers, 3) and parameters. The copy's plain name also spares ezc3d accented paths."""
    try:
        with tempfile.TemporaryDirectory(prefix="gaitvid-") as folder:
            Path(folder, "input.c3d").write_bytes(content)
            subprocess.run(
                [sys.executable, "-P", c3d_worker.__file__],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_BASE_SECONDS + len(content) / _BYTES_PER_SECOND,
                check=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            with np.load(Path(folder, "output.npz")) as output:
                return output["points"], json.loads(str(output["facts"]))
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
        if c3d_worker.LOADED.encode() not in (error.stdout or b""):
            cause = (error.stderr or b"").decode(errors="replace")
            raise GaitvidError(f"{path} is not read. {load_failure('ezc3d', cause)}") from error
        raise damaged(path, "the C3D library cannot read it") from error
    except OSError as error:
        raise InputError(
            f"Cannot unpack {path}: {error.strerror or error}. Check that the temporary folder has room."
        ) from error


def _events(facts: dict[str, Any]) -> tuple[Event, ...]:
    """Foot events from the EVENT parameters, or else from the header."""
    labels, contexts = _texts(facts, "EVENT:LABELS"), _texts(facts, "EVENT:CONTEXTS")
    stamps = [value for value in facts.get("EVENT:TIMES", []) if not isinstance(value, str)]
    times = [60 * minutes + seconds for minutes, seconds in zip(stamps[::2], stamps[1::2], strict=False)]
    if not times:
        labels, contexts, times = _texts(facts, "events_label"), [], facts.get("events_time", [])
    listed = zip(times, labels, contexts + [""] * len(labels), strict=False)
    found = sorted(event for fields in listed if (event := _event(*fields)))
    # A force plate and a person may each have labelled the same event.
    latest_s: dict[tuple[Side, EventKind], float] = {}
    events = []
    for event in found:
        if event.time_s - latest_s.get((event.side, event.kind), -math.inf) > _SAME_EVENT_S:
            events.append(event)
            latest_s[event.side, event.kind] = event.time_s
    return tuple(events)


def _event(time_s: float, label: str, context: str) -> Event | None:
    """Some files leave the label empty, and put all of `RHS` in the context."""
    for kind, form in _EVENT_NAMES.items():
        if parts := form.fullmatch(re.sub(r"[\W_]", "", (label or context).lower())):
            sides: dict[str, Side] = {"l": "left", "r": "right"}
            side = sides.get((parts[1] or context.lower())[:1])
            return Event(time_s, side, kind) if side else None
    return None
