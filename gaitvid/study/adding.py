"""Adding files to a study. They stay where they are, and are known by their content."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.files import content_hash, require_input
from gaitvid.core.types import Progress, no_progress
from gaitvid.repair.edits import Edits, edits_path, load_edits
from gaitvid.study import matching, people, recordings
from gaitvid.study.database import fetch, update
from gaitvid.study.details import tidy
from gaitvid.study.finding import Found, find_files
from gaitvid.study.matching import Match
from gaitvid.study.names import Pattern
from gaitvid.study.study import Study

# These may hold a recording or anything else, so they are read before they are added.
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".xml", ".json")
_MOTION_SUFFIXES = (".c3d", ".trc", ".mot", ".sto", ".npz")
_STUDY_FILES = ("study.sqlite", "batch.lock")


@dataclass(frozen=True)
class AddReport:
    """`known` and `skipped` are sentences on files that the study has already, and on files in a folder
    that are not recordings. `failed` are those on files that should have been added and were not."""

    added: tuple[Match, ...]
    known: tuple[str, ...]
    skipped: tuple[str, ...]
    failed: tuple[str, ...]


@dataclass(frozen=True)
class _File:
    values: dict[str, Any]
    edits: Edits


def add_files(
    study: Study,
    paths: Iterable[Path | str],
    progress: Progress = no_progress,
    *,
    participant: str | None = None,
    visit: str | None = None,
    pattern: str | None = None,
    video: Mapping[str, object] | None = None,
    dry_run: bool = False,
) -> AddReport:
    """Add files and the recordings under folders, in one step, with any corrections saved beside them.

    They go to `participant` and `visit` if given, else where `pattern` or their names say (see
    `matching.match`). `video` holds their own video settings. `dry_run` only reports.
    """
    if (visit and not participant) or (participant and pattern):
        raise UsageError("Give a participant (with a visit if there are several), or a pattern, or neither.")
    template, video_text = Pattern(pattern) if pattern else None, recordings.video_text(video or {})
    files, skipped, failed = _inspect_all(study, find_files(paths), progress)
    with study.database.writing(keep=not dry_run) as connection:
        ids, known = [], []
        for file in files:
            values = {**file.values, "video": video_text}
            if note := _already_there(connection, values, study.folder):
                known.append(note)
                continue
            visit_id = people.ensure_visit(connection, participant, visit) if participant else None
            ids.append(recordings.add_recording(connection, visit_id, values))
            recordings.save_edits(connection, ids[-1], file.edits)
        if participant:
            added = [matching.describe(connection, recording_id) for recording_id in ids]
        else:
            added = matching.match(
                connection, [fetch(connection, "recordings", one) for one in ids], template
            )
    return AddReport(tuple(added), tuple(known), tuple(skipped), tuple(failed))


def match_unassigned(study: Study, pattern: str | None = None, dry_run: bool = False) -> list[Match]:
    """Try again to place the recordings that have no participant."""
    with study.database.writing(keep=not dry_run) as connection:
        return matching.match(
            connection, matching.unassigned(connection), Pattern(pattern) if pattern else None
        )


def _inspect_all(
    study: Study, found: list[Found], progress: Progress
) -> tuple[list[_File], list[str], list[str]]:
    from gaitvid.video.probe import VIDEO_SUFFIXES

    settings, files, skipped, failed = study.settings, [], [], []
    with study.database.reading() as connection:
        hashes = {row[0] for row in connection.execute("SELECT sha256 FROM recordings")}
    for index, one in enumerate(found):
        progress(f"Reading {one.path.name}", index / len(found))
        suffix = one.path.suffix.lower()
        surely = one.named or one.path.is_dir() or suffix in (*VIDEO_SUFFIXES, *_MOTION_SUFFIXES)
        if one.path.name.endswith(".edits.json") or one.path.name.startswith(_STUDY_FILES):
            continue
        try:
            if not surely and suffix not in _TABLE_SUFFIXES:
                raise InputError(f"{one.path} is not a kind of file that holds a recording.")
            files.append(_inspect(one, study.folder, settings, hashes))
        except InputError as error:
            (failed if surely else skipped).append(str(error))
    return files, skipped, failed


def _inspect(found: Found, study_folder: Path, settings: Settings, hashes: set[str]) -> _File:
    path = found.path
    require_input(path)
    if str(path).encode("utf-8", "replace").decode() != str(path):
        raise InputError(
            f"The name of {tidy(path)} is in an unknown encoding. Rename the file or its folder."
        )
    sha256 = content_hash(path)
    if path.suffix.lower() in _TABLE_SUFFIXES and sha256 not in hashes:
        from gaitvid.formats.inputs import read_input

        read_input(path, settings.imports)
    values = {
        "name": tidy(path.name if path.is_dir() else path.stem),
        "sha256": sha256,
        "found_as": found.found_as + (".folder" if path.is_dir() else ""),
        **recordings.place_of(path, study_folder),
    }
    return _File(values, load_edits(edits_path(path)) if edits_path(path).is_file() else Edits())


def _already_there(connection: Connection, values: Mapping[str, Any], study_folder: Path) -> str | None:
    """The same walking must not count twice. One video may come again with another stretch of time."""
    start_s, end_s = _stretch(values["video"])
    for row in connection.execute(
        "SELECT * FROM recordings WHERE sha256 = ?", (values["sha256"],)
    ).fetchall():
        other_start_s, other_end_s = _stretch(row["video"])
        if max(start_s, other_start_s) < min(end_s, other_end_s):
            if recordings.locate(row, study_folder) is None:
                place = recordings.place_of(Path(values["path"]), study_folder)
                update(connection, "recordings", row["id"], place)
            as_other = "" if row["name"] == values["name"] else f": it is a copy of {row['name']}"
            return f"{values['path']} is in the study already{as_other}."
    return None


def _stretch(video: str) -> tuple[float, float]:
    values = json.loads(video)
    return values.get("start_s", 0.0), values.get("end_s", math.inf)
