"""Raw landmarks and signals beside the database. A file is named by its own hash, so damage shows."""

import dataclasses
import hashlib
import io
import json
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.files import atomic_path
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord, ForceRecord, PressureRecord, Source, StrideRecord
from gaitvid.core.remedies import Remedy
from gaitvid.pose.store import load_tracking, save_tracking

LANDMARKS_FOLDER = "landmarks"
RECORD_FORMAT = 1
_RECORDS: dict[str, Any] = {
    "angles": AngleRecord,
    "forces": ForceRecord,
    "strides": StrideRecord,
    "pressure": PressureRecord,
}


@dataclass(frozen=True)
class Packed:
    """The outcome of the slow step, as it travels between processes."""

    content: bytes
    is_video: bool
    simulated: bool
    tracker: str | None = None


class LandmarksLostError(InputError):
    """The file with a recording's landmarks is missing or damaged."""

    def __init__(self, recording_id: int, name: str) -> None:
        super().__init__(
            f"The stored landmarks of {name} are missing or damaged. Copy the study's whole folder again, "
            f"or use {Remedy.REDO_STUDY} with the recording's file at hand."
        )
        self.recording_id = recording_id


def tracker_of(source: Source) -> str | None:
    return source.made_by if isinstance(source, Tracking) else None


def pack(source: Source) -> bytes:
    if not isinstance(source, Tracking):
        return _pack_record(source)
    with tempfile.TemporaryDirectory(prefix="gaitvid-") as folder:
        path = Path(folder, "landmarks.npz")
        save_tracking(source, path)
        return path.read_bytes()


def unpack(content: bytes) -> Source:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        if "record" in archive:
            return _unpack_record(archive)
    with tempfile.TemporaryDirectory(prefix="gaitvid-") as folder:
        path = Path(folder, "landmarks.npz")
        path.write_bytes(content)
        return load_tracking(path)


def store(study_folder: Path, content: bytes) -> str:
    """Write packed landmarks and return the name under which `fetch` finds them."""
    name = _name(content)
    with atomic_path(_path(study_folder, name)) as partial:
        partial.write_bytes(content)
    return name


def fetch(study_folder: Path, name: str) -> bytes | None:
    """The packed landmarks, or None if their file is missing or damaged."""
    path = _path(study_folder, name)
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check that its disk is connected."
        ) from error
    return content if _name(content) == name else None


def stored_files(study_folder: Path) -> list[Path]:
    """The files that `store` wrote or began; the user may keep others in a folder of that name."""
    own = re.compile(r"[0-9a-f]{32}\.npz|\.partial-.*")
    return sorted(path for path in (study_folder / LANDMARKS_FOLDER).glob("*") if own.fullmatch(path.name))


def discard(study_folder: Path, name: str) -> None:
    _path(study_folder, name).unlink(missing_ok=True)


def _name(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _path(study_folder: Path, name: str) -> Path:
    # The name comes from a database that may be someone else's: it must not lead out of the folder.
    return study_folder / LANDMARKS_FOLDER / f"{''.join(filter(str.isalnum, name))}.npz"


def _pack_record(record: Source) -> bytes:
    kind = next(name for name, record_type in _RECORDS.items() if isinstance(record, record_type))
    plain: dict[str, Any] = {}
    arrays: dict[str, Any] = {}
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        if isinstance(value, dict):
            arrays |= {f"{field.name}:{key}": array for key, array in value.items()}
            plain[field.name] = {}
        elif isinstance(value, np.ndarray):
            arrays[field.name] = value
        else:
            plain[field.name] = value
    header = json.dumps({"format": RECORD_FORMAT, "kind": kind, "fields": plain})
    buffer = io.BytesIO()
    np.savez_compressed(buffer, record=np.frombuffer(header.encode("ascii"), np.uint8), **arrays)
    return buffer.getvalue()


def _unpack_record(archive: Any) -> Source:
    header = json.loads(archive["record"].tobytes())
    if header["format"] > RECORD_FORMAT:
        raise InputError("These signals were stored by a newer gaitvid. Update gaitvid to use them.")
    fields: dict[str, Any] = {
        name: tuple(v) if isinstance(v, list) else v for name, v in header["fields"].items()
    }
    for member in archive.files:
        name, colon, key = member.partition(":")
        if colon:
            fields[name][key] = archive[member]
        elif name != "record":
            fields[name] = archive[member]
    record: Source = _RECORDS[header["kind"]](**fields)
    return record
