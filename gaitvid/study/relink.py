"""Finding moved or renamed files again by their content."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Row

from gaitvid.core.errors import InputError
from gaitvid.core.files import content_hash, require_input
from gaitvid.core.types import Progress, no_progress
from gaitvid.study import recordings
from gaitvid.study.database import update
from gaitvid.study.finding import find_files
from gaitvid.study.study import Study


@dataclass(frozen=True)
class RelinkReport:
    """The new place of each recording that was found, and the names of those that are still missing."""

    found: dict[int, Path]
    missing: tuple[str, ...]


def missing_files(study: Study) -> list[int]:
    """The recordings whose file is not where it was. This looks at the disk, which the lists never do."""
    return [row["id"] for row in _missing(study)]


def relink(study: Study, places: Iterable[Path | str], progress: Progress = no_progress) -> RelinkReport:
    """Look in these files and folders. Only a file with the very same content is accepted."""
    paths = [Path(place) for place in places]
    for path in paths:
        require_input(path)
    with study.database.reading() as connection:
        rows = connection.execute("SELECT * FROM recordings WHERE path IS NOT NULL").fetchall()
    missing, candidates = _missing(study), find_files(paths)
    sizes = {row["size_bytes"] for row in missing}
    by_hash: dict[str, Path] = {}
    for index, one in enumerate(candidates):
        progress(f"Looking at {one.path.name}", index / len(candidates))
        try:
            if one.named or recordings.size_of(one.path) in sizes:
                by_hash.setdefault(content_hash(one.path), one.path)
        except (OSError, InputError):  # a file that cannot be read is not the one
            continue
    found = {row["id"]: by_hash[row["sha256"]] for row in rows if row["sha256"] in by_hash}
    with study.database.writing() as connection:
        for recording_id, path in found.items():
            place = recordings.place_of(path, study.folder)
            update(connection, "recordings", recording_id, {**place, "failure": None})
    return RelinkReport(found, tuple(row["name"] for row in missing if row["id"] not in found))


def _missing(study: Study) -> list[Row]:
    with study.database.reading() as connection:
        rows = connection.execute("SELECT * FROM recordings WHERE path IS NOT NULL ORDER BY name").fetchall()
    return [row for row in rows if recordings.locate(row, study.folder) is None]
