"""Where gaitvid keeps its files, writing them whole or not at all, and knowing them by content.

The variable GAITVID_HOME moves all of gaitvid's own files into one folder.
"""

import hashlib
import json
import math
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from gaitvid.core.errors import GaitvidError, InputError


def cache_folder() -> Path:
    return _folder("cache", platformdirs.user_cache_path("gaitvid", appauthor=False))


def config_folder() -> Path:
    return _folder("config", platformdirs.user_config_path("gaitvid", appauthor=False))


def log_folder() -> Path:
    return _folder("logs", platformdirs.user_log_path("gaitvid", appauthor=False))


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("GAITVID_HOME")
    return Path(home) / name if home else usual


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `target` only if the block succeeds."""
    partial = target.with_name(f".partial-{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise GaitvidError(
            f"Cannot write {target}: {error.strerror or error}. Check that the disk has room, that you "
            "may write to the folder, and that the file is not open in another program."
        ) from error


def spare_inputs(target: Path | str, inputs: Iterable[Path]) -> Path:
    """The target as a path, unless it is one of the inputs under any name or link."""
    target = Path(target)
    for path in inputs if target.exists() else ():
        if path.exists() and target.samefile(path):
            raise GaitvidError(
                f"Writing {target} would overwrite the input {path}. Choose another name or folder."
            )
    return target


def write_text(target: Path, text: str) -> None:
    with atomic_path(target) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def to_json(value: Any) -> str:
    """Strict JSON: numpy values become plain ones, and NaN and infinity become null."""
    return json.dumps(_plain(value), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def require_input(path: Path) -> None:
    """Refuse a path that is missing, empty, or neither a plain file nor a folder."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    if path.is_dir():
        return
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Save the recording to disk and open that.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty (0 bytes). Copy it again from its source.")


def input_name(path: Path) -> str:
    """What a recording is called: its file's stem, or its folder's name."""
    return path.resolve().name if path.is_dir() else path.stem


def content_hash(path: Path) -> str:
    """SHA-256 of a file, or of the hashes of a folder's files in name order."""
    if path.is_dir():
        digests = [content_hash(child) for child in sorted(path.iterdir()) if child.is_file()]
        return hashlib.sha256("".join(digests).encode()).hexdigest()
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check that it exists and that you may open it."
        ) from error
