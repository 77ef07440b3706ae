"""Keeping a study's folder in order: checking it, deleting orphan files, and withdrawal of consent."""

import os
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from gaitvid.analysis import saved
from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Progress, no_progress
from gaitvid.formats.tables.codes import Codes
from gaitvid.study.storage import consent, people, sources
from gaitvid.study.storage.database import BACKUP_PREFIX, fetch
from gaitvid.study.storage.tables import counted, some_of
from gaitvid.study.study import MODEL_FILE, Study

# A batch that has just been told to stop takes a moment to let go.
_WAIT_FOR_BATCH_S = 15.0


def check_study(study: Study, progress: Progress = no_progress) -> list[str]:
    """Verify the database and each recording's landmarks and corrections, and look for orphan files.

    Parameters
    ----------
    study : Study
    progress : callable, optional
        Called with a step's name and the share done, from 0 to 1.

    Returns
    -------
    list of str
        A sentence for each problem; empty if the study is whole.
    """
    if not _is_sound(study):
        return [f"{study.database.path} is damaged. Restore the folder from a backup."]
    problems = damage(study, progress)
    if found := orphans(study):
        problems.append(
            f"{found[0].parent} holds {counted(len(found), 'orphan file')}, which no recording uses but "
            f"which may hold someone's gait. Delete them with {Remedy.CLEAN_STUDY}."
        )
    return problems


def damage(study: Study, progress: Progress = no_progress) -> list[str]:
    with study.database.reading() as connection:
        rows = connection.execute("SELECT id, name, landmarks FROM recordings ORDER BY name").fetchall()
    problems = []
    for index, (recording_id, name, landmarks) in enumerate(rows):
        progress("Checking", index / len(rows))
        if landmarks and sources.fetch(study.folder, landmarks) is None:
            problems.append(str(sources.LandmarksLostError(recording_id, name)))
        try:
            study.edits(recording_id)
        except InputError as error:
            problems.append(str(error))
    return problems


def _is_sound(study: Study) -> bool:
    with study.database.reading() as connection:
        whole = connection.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        return whole and connection.execute("PRAGMA foreign_key_check").fetchone() is None


def orphans(study: Study) -> list[Path]:
    """Landmark files that no recording uses, as a crash or a restored database leaves them."""
    stored = sources.stored_files(study.folder)
    with study.database.reading() as connection:
        used = {row[0] for row in connection.execute("SELECT landmarks FROM recordings")}
    return [path for path in stored if path.stem not in used and path.exists()]


def delete_orphans(study: Study) -> int:
    with study.database.writing():  # a batch stores a file and its row under this lock
        found = orphans(study)
        _delete(found)
    return len(found)


@dataclass(frozen=True)
class Withdrawal:
    """`notes` say what else has gone. `own_files` are the user's, which gaitvid never deletes."""

    visits: int
    recordings: int
    notes: tuple[str, ...]
    own_files: tuple[Path, ...]


def withdraw(study: Study, code: str, *, dry_run: bool = False) -> Withdrawal:
    """Erase a participant who has withdrawn consent. This cannot be undone.

    Their details, recordings, corrections and results go, with unassigned recordings that equal theirs or
    bear their code. So do the study's orphan files, backups, undo history and own staging model, and their
    entries in this computer's landmark cache. One-way digests of the code and of the files stay, so that
    `add_files` and `import_sheet` pass them over; `Study.add_participant` with that code lifts this.

    Parameters
    ----------
    study : Study
    code : str
        The participant's code.
    dry_run : bool
        Only report.

    Returns
    -------
    Withdrawal
        The numbers of `visits` and `recordings`, `notes` on what else goes, and `own_files`: the videos,
        sheets and reports that hold the person and that you must delete or edit yourself.
    """
    if dry_run:
        return _plan(study, code).report
    with study.only_batch(_WAIT_FOR_BATCH_S):
        with study.database.writing() as connection:
            plan = _plan(study, code)
            # Files first: if one cannot be deleted, the person is still there to be withdrawn again.
            _delete(plan.files)
            _forget_cached(plan.hashes)
            _erase(study, connection, plan)
        delete_orphans(study)
        study.database.compact()
    return plan.report


@dataclass(frozen=True)
class _Plan:
    participant_id: int
    code: str
    recording_ids: set[int]
    hashes: set[str]
    files: list[Path]
    report: Withdrawal


def _plan(study: Study, typed: str) -> _Plan:
    with study.database.reading() as connection:
        participant_id = people.find_participant(connection, typed)
        if participant_id is None:
            raise InputError(f"The study has no participant {typed}. Check the code.")
        code = fetch(connection, "participants", participant_id)["code"]
        found_as = dict(map(tuple, connection.execute("SELECT id, found_as FROM recordings")))
        codes = Codes(participant.code for participant in study.participants())
        states, sheets = study.states(), study.sheet_paths()
    clips = [clip for state in states for clip in state.clips]
    hashes = {clip.sha256 for clip in clips if clip.participant == code}
    theirs = [
        clip
        for clip in clips
        if clip.participant == code
        or (
            clip.participant is None
            and (clip.sha256 in hashes or codes.found_in(found_as[clip.id] or clip.name) == [code])
        )
    ]
    backups, model = sorted(study.folder.glob(f"{BACKUP_PREFIX}*.backup")), study.model_path
    own_models = {study.folder / MODEL_FILE, model if model and model.is_relative_to(study.folder) else None}
    models = [path for path in own_models if path and path.is_file()]
    notes = [
        f"{clip.name} stays with {clip.participant}, though it is the same file as one of {code}'s."
        for clip in clips
        if clip.sha256 in hashes and clip.participant not in (None, code)
    ]
    if loose := [clip.name for clip in theirs if clip.participant is None]:
        notes.append(f"Without a participant, but theirs by name or content: {some_of(loose, 20)}.")
    notes += [f"The backup {path.name} goes too, since it holds everyone." for path in backups]
    notes += [f"The model {path.name} goes too, since it may have learnt from {code}." for path in models]
    if model and model.is_file() and model not in models:
        notes.append(f"If {model} learnt from {code}, train it again.")
    beside = [path for path in study.folder.iterdir() if codes.found_in(path.name) == [code]]
    own = [*filter(None, (study.locate(clip.id) for clip in theirs)), *filter(Path.exists, sheets), *beside]
    visits = sum(state.visit.participant_id == participant_id for state in states)
    report = Withdrawal(visits, len(theirs), tuple(notes), tuple(dict.fromkeys(own)))
    ids, every_hash = {clip.id for clip in theirs}, {clip.sha256 for clip in theirs}
    return _Plan(participant_id, code, ids, every_hash, [*backups, *models], report)


def _erase(study: Study, connection: Connection, plan: _Plan) -> None:
    for path in study.sheet_paths():
        if Codes([plan.code]).found_in(str(path)):
            connection.execute("DELETE FROM imported_sheets WHERE path = ?", (os.fsencode(path),))
    # Someone else's copy of a file names the original.
    connection.executemany(
        "UPDATE recordings SET remark = NULL WHERE sha256 = ? AND NOT included", [(h,) for h in plan.hashes]
    )
    study.remove(participants=[plan.participant_id], clips=plan.recording_ids)
    # A result from before its visit's recordings changed may have pooled one of theirs.
    for state in study.states():
        connection.execute(
            "DELETE FROM results WHERE visit_id = ? AND NOT instr(basis, ?)",
            (state.visit.id, state.basis.clips),
        )
    consent.bar(connection, plan.code, plan.hashes)
    if (model := study.model_path) and not model.exists():
        study.remember_model(None)


def _forget_cached(hashes: set[str]) -> None:
    from gaitvid.pose import cache

    cache.forget(hashes)
    for sha256 in hashes:
        saved.forget(sha256)


def _delete(paths: list[Path]) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise GaitvidError(
                f"Cannot delete {path}: {error.strerror}. Close the program that uses it, and try again."
            ) from error
