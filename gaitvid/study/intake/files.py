"""Adding files to a study, and finding moved ones again. They stay where they are, known by their content."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection, Row
from typing import Any

from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.files import content_hash, require_input
from gaitvid.core.types import Progress, no_progress
from gaitvid.formats.keypoints.openpose import is_openpose_folder
from gaitvid.formats.tables.codes import tidy
from gaitvid.repair.edits import Edits, edits_path, load_edits
from gaitvid.study.intake import matching
from gaitvid.study.intake.matching import Match
from gaitvid.study.intake.names import Pattern, is_called
from gaitvid.study.storage import people, recordings
from gaitvid.study.storage.consent import Withdrawn
from gaitvid.study.storage.database import BACKUP_PREFIX, fetch, update
from gaitvid.study.storage.sources import LANDMARKS_FOLDER
from gaitvid.study.study import Study, is_study

# These may hold a recording or anything else, so they are read before they are added.
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".xml", ".json")
_MOTION_SUFFIXES = (".c3d", ".trc", ".mot", ".sto", ".npz")
# Notes and participant sheets are smaller; a larger table is taken for a recording unread.
_SHEET_BYTES = 500_000
_STUDY_FILES = ("study.sqlite", BACKUP_PREFIX, "batch.lock")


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
    return list({found_file.path: found_file for found_file in found}.values())


def _common_folder(path: Path, others: list[Path]) -> Path:
    return next(
        (folder for folder in path.parents if all(o.is_relative_to(folder) for o in others)), path.parent
    )


def _from(folder: Path, path: Path) -> str:
    root = folder if path.is_relative_to(folder) else path.parent
    return path.relative_to(root.parent).as_posix()


def _holds_results(folder: Path) -> bool:
    """Whether `gaitvid analyze` wrote it: its angles would pass for a recording, and the walk count twice."""
    return (folder / "result.json").is_file() and (folder / "angles.csv").is_file()


def _walk(root: Path) -> Iterator[Path]:
    for folder, subfolders, files in os.walk(root):
        here = Path(folder)
        if here != root and _holds_results(here):
            subfolders.clear()
            continue
        if is_openpose_folder(here):
            subfolders.clear()
            yield here
            continue
        own = {LANDMARKS_FOLDER} if is_study(here) else set()
        subfolders[:] = sorted(name for name in subfolders if not name.startswith(".") and name not in own)
        # Hidden files include the ._ twins that macOS leaves on memory cards; ~$ marks Excel's lock files.
        yield from (here / name for name in sorted(files) if not name.startswith((".", "~$")))


@dataclass(frozen=True)
class AddReport:
    """Where the added recordings went, and sentences on the other files.

    `known` are in the study already. `copies` equal another file and are added as excluded: show these.
    `skipped` lie in a folder and are no recordings. `failed` should have been added and were not.
    `withdrawn` are of people who have withdrawn consent.
    """

    added: tuple[Match, ...]
    known: tuple[str, ...]
    copies: tuple[str, ...]
    skipped: tuple[str, ...]
    failed: tuple[str, ...]
    withdrawn: tuple[str, ...] = ()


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

    The files stay where they are. In any doubt a recording gets no participant, with the reason.

    Parameters
    ----------
    study : Study
    paths : iterable of paths
        Videos, other recordings, or folders of them.
    progress : callable, optional
        Called with a step's name and the share done, from 0 to 1.
    participant, visit : str, optional
        Whose they are. Otherwise the sheet's file column decides, or a known code in their names.
    pattern : str, optional
        A template for the end of their paths, such as ``"{participant}_{visit}_*"``.
    video : mapping, optional
        Their `start_s`, `end_s`, `rotate_deg` or `capture_fps`.
    dry_run : bool
        Only report.

    Returns
    -------
    AddReport
        Where each went (`added`), and sentences on the files that were `known`, `copies`, `skipped`,
        `failed`, or of someone who has `withdrawn`.
    """
    if participant and pattern:
        raise UsageError("Give a participant or a pattern, not both.")
    template, video_text = Pattern(pattern) if pattern else None, recordings.video_text(video or {})
    files, skipped, failed = _inspect_all(study, find_files(paths), progress)
    with study.database.writing(keep=not dry_run) as connection:
        ids, known, copies = [], [], []
        withdrawn = Withdrawn(connection)
        barred = [f for f in files if _is_barred(f, withdrawn, participant, template)]
        for file in (file for file in files if file not in barred):
            values = {**file.values, "video": video_text}
            twins = _twins(connection, values)
            if same := _recognised(connection, twins, Path(values["path"]), study.folder):
                owner = matching.describe(connection, same["id"]).participant or "no participant"
                known.append(f"{values['path']} is in the study already, with {owner}.")
                continue
            if twins:
                values |= {"included": False, "remark": f"It is a copy of {twins[0]['name']}."}
                copies.append(
                    f"{values['path']} has the same content as {twins[0]['path'] or twins[0]['name']}, so "
                    "it is excluded. If they should be different walks, one of the files is wrong."
                )
            visit_id = people.ensure_visit(connection, participant, visit) if participant else None
            ids.append(recordings.add_recording(connection, visit_id, values))
            recordings.save_edits(connection, ids[-1], file.edits)
        if participant:
            added = [matching.describe(connection, recording_id) for recording_id in ids]
        else:
            added = matching.match(
                connection,
                [fetch(connection, "recordings", recording_id) for recording_id in ids],
                template,
                visit,
            )
    passed_over = [f"{file.values['path']} is of someone who has withdrawn consent." for file in barred]
    return AddReport(tuple(added), *map(tuple, (known, copies, skipped, failed, passed_over)))


def _is_barred(file: _File, withdrawn: Withdrawn, participant: str | None, template: Pattern | None) -> bool:
    """A name counts only where the user does not say that the file is someone else's: 1.mp4 is any clip."""
    if template:
        with suppress(InputError):
            participant = template.read(file.values["path"])["participant"]
    by_name = withdrawn.has_code(participant) if participant else withdrawn.has_name(file.values["found_as"])
    return by_name or withdrawn.has_content(file.values["sha256"])


def match_unassigned(
    study: Study,
    pattern: str | None = None,
    dry_run: bool = False,
    ids: Iterable[int] | None = None,
    visit: str | None = None,
) -> list[Match]:
    """Try again to place the recordings that have no participant, or those with the given ids."""
    with study.database.writing(keep=not dry_run) as connection, study.undoable():
        rows = (
            matching.unassigned(connection)
            if ids is None
            else [fetch(connection, "recordings", i) for i in ids]
        )
        return matching.match(connection, rows, Pattern(pattern) if pattern else None, visit)


def assign_all(
    study: Study, ids: Sequence[int], participant: str | None, visit: str | None, dry_run: bool = False
) -> list[Match]:
    """`Study.assign` for several recordings, in one step that can be undone."""
    with study.database.writing(keep=not dry_run) as connection, study.undoable():
        if participant and visit:  # "v2" is the visit "2", not a new one
            names = [row["name"] for row in matching.visits_of(connection, participant)]
            meant = [name for name in names if is_called(name, visit)]
            visit = meant[0] if len(meant) == 1 else visit
        for recording_id in ids:
            study.assign(recording_id, participant, visit)
        return [matching.describe(connection, recording_id) for recording_id in ids]


def _inspect_all(
    study: Study, found: list[Found], progress: Progress
) -> tuple[list[_File], list[str], list[str]]:
    from gaitvid.video.probe import VIDEO_SUFFIXES

    settings, files = study.settings, []
    skipped: list[str] = []
    failed: list[str] = []
    with study.database.reading() as connection:
        hashes = {row[0] for row in connection.execute("SELECT sha256 FROM recordings")}
    for index, found_file in enumerate(found):
        progress(f"Reading {found_file.path.name}", index / len(found))
        suffix = found_file.path.suffix.lower()
        surely = (
            found_file.named or found_file.path.is_dir() or suffix in (*VIDEO_SUFFIXES, *_MOTION_SUFFIXES)
        )
        if found_file.path.name.endswith(".edits.json") or found_file.path.name.startswith(_STUDY_FILES):
            continue
        try:
            if not surely and suffix not in _TABLE_SUFFIXES:
                raise InputError(f"{found_file.path} is not a kind of file that holds a recording.")
            if suffix in VIDEO_SUFFIXES and _is_overlay(found_file.path):
                skipped.append(f"{found_file.path} is a video that gaitvid exported, not a recording.")
                continue
            files.append(_inspect(found_file, study.folder, settings, hashes))
        except InputError as error:
            (failed if surely else skipped).append(str(error))
    return files, skipped, failed


def _is_overlay(path: Path) -> bool:
    from gaitvid.video.probe import probe_video

    try:
        return probe_video(path).exported
    except InputError:  # a damaged video is added, and fails where the study lists it with the reason
        return False


def _inspect(found: Found, study_folder: Path, settings: Settings, hashes: set[str]) -> _File:
    path = found.path
    require_input(path)
    if str(path).encode("utf-8", "replace").decode() != str(path):
        raise InputError(
            f"The name of {tidy(path)} is in an unknown encoding. Rename the file or its folder."
        )
    sha256 = content_hash(path)
    if path.suffix.lower() in _TABLE_SUFFIXES and path.stat().st_size < _SHEET_BYTES and sha256 not in hashes:
        from gaitvid.formats.inputs import read_input

        read_input(path, settings.imports)
    values = {
        "name": tidy(path.name if path.is_dir() else path.stem),
        "sha256": sha256,
        "found_as": found.found_as + (".folder" if path.is_dir() else ""),
        **recordings.place_of(path, study_folder),
    }
    return _File(values, load_edits(edits_path(path)) if edits_path(path).is_file() else Edits())


def _twins(connection: Connection, values: Mapping[str, Any]) -> list[Row]:
    """The recordings of the same walking. One video may come again with another stretch of time."""
    rows = connection.execute("SELECT * FROM recordings WHERE sha256 = ?", (values["sha256"],)).fetchall()
    return [row for row in rows if recordings.overlap(json.loads(row["video"]), json.loads(values["video"]))]


def _recognised(connection: Connection, twins: list[Row], path: Path, study_folder: Path) -> Row | None:
    """The twin that is this very file, perhaps moved, rather than a copy under another name."""
    places = [(row, recordings.locate(row, study_folder)) for row in twins]
    for row, place in places:
        if place and (place.samefile(path) or place.parts[-2:] == path.parts[-2:]):
            return row
    for row, place in places:
        if place is None and row["name"] in (tidy(path.stem), tidy(path.name)):
            update(connection, "recordings", row["id"], recordings.place_of(path, study_folder))
            return row
    return None


@dataclass(frozen=True)
class RelinkReport:
    """The new place of each recording that was found, and the names of those that are still missing."""

    found: dict[int, Path]
    missing: tuple[str, ...]


def missing_files(study: Study) -> list[int]:
    """The recordings whose file is not where it was. This looks at the disk, which the lists never do."""
    return [row["id"] for row in _missing(study)]


def relink(study: Study, places: Iterable[Path | str], progress: Progress = no_progress) -> RelinkReport:
    """Find moved or renamed files again. Only a file with the very same content is accepted.

    Parameters
    ----------
    study : Study
    places : iterable of paths
        The files and folders in which to look.
    progress : callable, optional
        Called with a step's name and the share done, from 0 to 1.

    Returns
    -------
    RelinkReport
        The new path of each recording that was `found`, by id, and the names of those still `missing`.
    """
    paths = [Path(place) for place in places]
    for path in paths:
        require_input(path)
    with study.database.reading() as connection:
        rows = connection.execute("SELECT * FROM recordings WHERE path IS NOT NULL").fetchall()
    missing, candidates = _missing(study), find_files(paths)
    sizes = {row["size_bytes"] for row in missing}
    by_hash: dict[str, Path] = {}
    for index, found_file in enumerate(candidates):
        progress(f"Looking at {found_file.path.name}", index / len(candidates))
        try:
            if found_file.named or recordings.size_of(found_file.path) in sizes:
                by_hash.setdefault(content_hash(found_file.path), found_file.path)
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
