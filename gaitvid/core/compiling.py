"""Compiling loops with numba, and keeping the result in a folder that can be written."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from gaitvid.core.files import cache_folder


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """The machine code is kept beside the source, else in the user's cache, else not at all.

    numba would find that out itself, but on Windows it retries a forbidden folder almost for ever.
    `options` go to `numba.njit`.
    """
    chosen = numba.config.CACHE_DIR
    keeps = _writable(Path(chosen or Path(function.__code__.co_filename).parent / "__pycache__"))
    if not keeps:
        numba.config.CACHE_DIR = str(cache_folder() / "compiled")
        keeps = _writable(Path(numba.config.CACHE_DIR))
    try:
        return numba.njit(cache=keeps, nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = chosen


def _writable(folder: Path) -> bool:
    trial = folder / f"trial-{os.getpid()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink(missing_ok=True)
    except OSError:
        return False
    return True
