"""The files under the paths that a user names."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from gaitvid.formats.openpose import is_openpose_folder
from gaitvid.study.sources import LANDMARKS_FOLDER
from gaitvid.study.study import is_study


@dataclass(frozen=True)
class Found:
    """`found_as` is the path from the named folder on, that one included. `named` files came singly."""

    path: Path
    found_as: str
    named: bool


def find_files(paths: Iterable[Path | str]) -> list[Found]:
    """Named files, and all files under named folders; a folder of OpenPose frames counts as one file."""
    absolute = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 - links keep their own names
    singles = [path for path in absolute if not path.is_dir() or is_openpose_folder(path)]
    root = _common_folder(singles[0], singles) if singles else Path()
    found = [Found(path, _from(root, path), True) for path in singles]
    for folder in absolute:
        if folder.is_dir() and not is_openpose_folder(folder):
            found += [Found(path, _from(folder, path), False) for path in _walk(folder)]
    return list({one.path: one for one in found}.values())


def _common_folder(path: Path, others: list[Path]) -> Path:
    return next(
        (folder for folder in path.parents if all(o.is_relative_to(folder) for o in others)), path.parent
    )


def _from(folder: Path, path: Path) -> str:
    root = folder if path.is_relative_to(folder) else path.parent
    return path.relative_to(root.parent).as_posix()


def _walk(root: Path) -> Iterator[Path]:
    for folder, subfolders, files in os.walk(root):
        here = Path(folder)
        if is_openpose_folder(here):
            subfolders.clear()
            yield here
            continue
        own = {LANDMARKS_FOLDER} if is_study(here) else set()
        subfolders[:] = sorted(name for name in subfolders if not name.startswith(".") and name not in own)
        # Hidden files include the ._ twins that macOS leaves on memory cards; ~$ marks Excel's lock files.
        yield from (here / name for name in sorted(files) if not name.startswith((".", "~$")))
