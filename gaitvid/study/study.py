"""A study: one folder with a lab's participants, visits, recordings, corrections and results."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Self

import filelock
from pydantic import ValidationError

from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.settings import describe_invalid
from gaitvid.core.types import Floats
from gaitvid.repair.edits import Edits
from gaitvid.study.storage import consent, history, people, recordings, results, sources, tables
from gaitvid.study.storage.database import DATABASE_NAME, Database, fetch, update
from gaitvid.study.storage.rows import Clip, Participant, Result, Visit
from gaitvid.study.storage.status import FIXED, PER_RECORDING, VisitState, visit_states

if TYPE_CHECKING:
    import pandas as pd

MODEL_FILE = "staging-model.json"
"""Where, in its folder, a study keeps a model that was trained on it."""


class BusyError(GaitvidError):
    """A batch is working on the study."""


def is_study(path: Path | str) -> bool:
    """Whether the path is a study's folder, or the database file in it."""
    return (_folder_of(path) / DATABASE_NAME).is_file()


def _folder_of(path: Path | str) -> Path:
    path = Path(path).absolute()
    return path.parent if path.name == DATABASE_NAME else path


class Study:
    """A lab's participants, visits, recordings, corrections and results, in one folder.

    Make one with `Study.create(folder)` or `Study.open(folder)`. Every change is saved before its method
    returns, and there is nothing to close. Threads and processes may share a study. Details may be given
    as typed text ("2,5", "III", "172 cm"); a blank clears one, and a wrong one raises InputError.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     study = Study.create(folder)
    ...     person = study.add_participant("P001", height_m="172 cm")
    ...     visit = study.visit(study.add_visit(person, "baseline", stage="III"))
    >>> visit.title, visit.height_m, visit.stage, visit.status
    ('P001, visit baseline', 1.72, 3.0, 'empty')
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder)

    @classmethod
    def create(cls, folder: Path | str, settings: Settings | None = None) -> Self:
        """Start a study in a new folder, or in one that holds other files, such as the videos."""
        study = cls(_folder_of(folder))
        if is_study(folder):
            raise InputError(f"{folder} already holds a study. Open it, or choose another folder.")
        study.database.create({"settings": _settings_text(settings or Settings())})
        return study

    @classmethod
    def open(cls, folder: Path | str) -> Self:
        """The study in a folder, upgraded in place if an earlier release wrote it."""
        if not is_study(folder):
            raise InputError(
                f"{folder} is not a study. Check the name, or make one with {Remedy.CREATE_STUDY}."
            )
        study = cls(_folder_of(folder))
        study.database.upgrade()
        return study

    @property
    def name(self) -> str:
        """The folder's name."""
        return self.folder.resolve().name

    @property
    def simulated(self) -> bool:
        """Whether any recording is simulated."""
        with self.database.reading() as connection:
            return connection.execute("SELECT 1 FROM recordings WHERE simulated").fetchone() is not None

    @property
    def settings(self) -> Settings:
        """The settings with which every recording is analysed."""
        try:
            return Settings.model_validate_json(self.recall("settings") or "")
        except ValidationError as error:
            raise InputError(
                f"The study {self.folder} has a setting that this gaitvid does not know "
                f"({describe_invalid(error)}). Update gaitvid to open it."
            ) from error

    @property
    def model_path(self) -> Path | None:
        """The file of the staging model that the study remembers, if it has one. It may have gone since."""
        stored = self.recall("model")
        if stored is None:  # where the window of 0.1.0 kept it
            return path if (path := self.folder / MODEL_FILE).is_file() else None
        return self.folder / stored if stored else None

    def remember_model(self, path: Path | str | None) -> None:
        """A model inside the study's folder moves with it."""
        place = Path(path).absolute() if path else None
        inside = place and place.is_relative_to(self.folder)
        self.remember(
            "model", place.relative_to(self.folder).as_posix() if place and inside else str(place or "")
        )

    def recall(self, name: str) -> str | None:
        """The text that `remember` stored under a name, if any."""
        with self.database.reading() as connection:
            row = connection.execute("SELECT value FROM properties WHERE name = ?", (name,)).fetchone()
        return row and row[0]

    def remember(self, name: str, text: str) -> None:
        """Store a text with the study, in place of any under that name."""
        with self.database.writing() as connection:
            connection.execute("REPLACE INTO properties VALUES (?, ?)", (name, text))

    def set_settings(self, settings: Settings) -> None:
        """Results made with other settings become stale."""
        self.remember("settings", _settings_text(settings))

    # Lists

    def participants(self) -> list[Participant]:
        """Everyone in the study, in the order of their codes."""
        with self.database.reading() as connection:
            query = "SELECT id, code, age, sex, height_m, birth_date FROM participants ORDER BY folded_code"
            return [Participant(*row) for row in connection.execute(query)]

    def states(self, visit_id: int | None = None) -> list[VisitState]:
        """The visits with their recordings, in one consistent reading."""
        with self.database.reading() as connection:
            if visit_id is not None:
                fetch(connection, "visits", visit_id)
            return visit_states(connection, self.settings, visit_id)

    def visits(self) -> list[Visit]:
        """The visits of all participants."""
        return [state.visit for state in self.states()]

    def visit(self, visit_id: int) -> Visit:
        """One visit, by its number in the study."""
        return self.states(visit_id)[0].visit

    def recordings(self) -> list[Clip]:
        """The recordings of all visits."""
        return [clip for state in self.states() for clip in state.clips]

    def recording(self, recording_id: int) -> Clip:
        """One recording, by its number in the study."""
        with self.database.reading() as connection:
            (state,) = self.states(fetch(connection, "recordings", recording_id)["visit_id"])
        return next(clip for clip in state.clips if clip.id == recording_id)

    def label_names(self) -> list[str]:
        """The user's own columns."""
        with self.database.reading() as connection:
            return people.label_names(connection)

    # Participants and visits

    def add_participant(self, code: str, **details: object) -> int:
        """The details are `age`, `birth_date`, `sex` and `height_m`. This lifts a withdrawal."""
        with self.database.writing() as connection:
            consent.lift(connection, code)
            return people.save_participant(connection, None, {"code": code, **details})

    def update_participant(self, participant_id: int, **details: object) -> None:
        """Change some of a participant's details, and keep the others."""
        with self.database.writing() as connection:
            people.save_participant(connection, participant_id, details)

    def add_visit(self, participant_id: int, name: str | None = None, **details: object) -> int:
        """Details: `date`, `group`, `stage`, `updrs`, `medication`, `age`, `height_m`, `comment`."""
        with self.database.writing() as connection:
            visit_id = people.add_visit(connection, participant_id, name)
            people.update_visit(connection, visit_id, details)
            return visit_id

    def update_visit(self, visit_id: int, **details: object) -> None:
        """Change some of a visit's details, and keep the others."""
        with self.database.writing() as connection:
            people.update_visit(connection, visit_id, details)

    def set_labels(self, visit_id: int, labels: Mapping[str, object]) -> None:
        """Fill in the user's own columns; a new name makes a new column."""
        with self.database.writing() as connection:
            people.set_labels(connection, visit_id, labels)

    def remove(
        self, *, participants: Iterable[int] = (), visits: Iterable[int] = (), clips: Iterable[int] = ()
    ) -> None:
        """Delete these, with all that belongs to them, corrections too. The user's files are not touched."""
        participants, visits, clips = set(participants), set(visits), set(clips)
        with self.database.writing() as connection:
            history.forget(connection)  # it may hold what is to go
            doomed = [v for v in self.visits() if v.id in visits or v.participant_id in participants]
            clips.update(recording_id for visit in doomed for recording_id in visit.recording_ids)
            landmarks = [recordings.remove(connection, recording_id) for recording_id in clips]
            connection.executemany("DELETE FROM visits WHERE id = ?", [(visit.id,) for visit in doomed])
            connection.executemany(
                "DELETE FROM participants WHERE id = ?", [(participant,) for participant in participants]
            )
        self.discard_landmarks(landmarks)

    # Undo

    @contextmanager
    def undoable(self, title: str = "") -> Iterator[history.Step]:
        """Changes of details and assignments inside this block are saved together, as one step for `undo`."""
        with self.database.writing() as connection, history.recorded(connection, title) as step:
            yield step

    def next_steps(self) -> tuple[str | None, str | None]:
        """What `undo` and `redo` would change."""
        with self.database.reading() as connection:
            return history.next_title(connection, redo=False), history.next_title(connection, redo=True)

    def undo(self) -> str:
        """Take back the latest step, and return its title."""
        return self._take_step(redo=False)

    def redo(self) -> str:
        """Make again the last change that was undone."""
        return self._take_step(redo=True)

    def _take_step(self, redo: bool) -> str:
        verb = "redo" if redo else "undo"
        with self.database.writing() as connection:
            if (title := history.next_title(connection, redo)) is None:
                raise InputError(f"The study has nothing to {verb}.")
            if history.take(connection, redo):
                return title
        raise recordings.ConflictError(
            f"Cannot {verb} “{title}”: later changes rest on it. Nothing is changed; correct it by hand."
        )

    # Recordings

    def add_loaded(self, recording: Recording, visit_id: int | None = None) -> int:
        """Add landmarks or signals that have no file. Files are added with `add_files`."""
        content = sources.pack(recording.source)
        with self.database.writing() as connection:
            values = {
                "name": recording.name,
                "sha256": recording.sha256,
                "is_video": recording.is_video,
                "simulated": recording.simulated,
                "landmarks": sources.store(self.folder, content),
                "landmarks_key": FIXED,
                "tracker": sources.tracker_of(recording.source),
            }
            return recordings.add_recording(connection, visit_id, values)

    def assign(self, recording_id: int, participant: str | None, visit: str | None = None) -> None:
        """Give a recording to a participant's visit, both made if new, or with None to nobody."""
        with self.database.writing() as connection:
            visit_id = people.ensure_visit(connection, participant, visit) if participant else None
            recordings.move(connection, recording_id, visit_id)

    def set_included(self, recording_id: int, included: bool) -> None:
        """An excluded recording stays in the study with its corrections, but out of its visit's result."""
        with self.database.writing() as connection:
            fetch(connection, "recordings", recording_id)
            update(connection, "recordings", recording_id, {"included": included})

    def set_video(self, recording_id: int, *, drop_edits: bool = False, **values: object) -> None:
        """Set `start_s`, `end_s`, `rotate_deg` or `capture_fps`.

        Raises ConflictError if corrections would no longer fit, unless `drop_edits` lets them go.
        """
        with self.database.writing() as connection:
            recordings.set_video(connection, recording_id, values, drop_edits)

    def settings_for(self, recording_id: int) -> Settings:
        """The study's settings with the recording's own video settings."""
        with self.database.reading() as connection:
            return self.settings.changed(
                "video", **json.loads(fetch(connection, "recordings", recording_id)["video"])
            )

    def locate(self, recording_id: int) -> Path | None:
        """The recording's file, or None if it is not there (see `relink`)."""
        with self.database.reading() as connection:
            row = fetch(connection, "recordings", recording_id)
        return recordings.locate(row, self.folder)

    def input_paths(self) -> list[Path]:
        """The recordings' files and the imported sheets, which no output may overwrite."""
        with self.database.reading() as connection:
            rows = connection.execute("SELECT * FROM recordings").fetchall()
        return [*self.sheet_paths(), *filter(None, (recordings.locate(row, self.folder) for row in rows))]

    def sheet_paths(self) -> list[Path]:
        """The files of the sheets that were imported."""
        with self.database.reading() as connection:
            return [Path(os.fsdecode(row[0])) for row in connection.execute("SELECT * FROM imported_sheets")]

    def load_recording(self, recording_id: int) -> Recording:
        """The stored landmarks; `path` is None if the file is not there."""
        with self.database.reading() as connection:
            clip, row = self.recording(recording_id), fetch(connection, "recordings", recording_id)
            content = sources.fetch(self.folder, row["landmarks"]) if clip.loaded else None
        if content is None and clip.loaded:
            raise sources.LandmarksLostError(clip.id, clip.name)
        if content is None:
            reason = clip.message if clip.status == "failed" else "Process it first."
            raise InputError(f"The study has no current landmarks of {clip.name}. {reason}")
        path = recordings.locate(row, self.folder)
        return Recording(
            clip.name, sources.unpack(content), clip.sha256, path, bool(row["is_video"]), clip.simulated
        )

    def edits(self, recording_id: int) -> Edits:
        """A recording's corrections."""
        with self.database.reading() as connection:
            return recordings.load_edits(connection, recording_id)

    def save_edits(self, recording_id: int, edits: Edits, replacing: Edits | None = None) -> None:
        """With `replacing`, raises ConflictError rather than overwrite another window's corrections.

        A new height among them becomes the height of the whole visit.
        """
        with self.database.writing() as connection:
            stored = recordings.load_edits(connection, recording_id)
            visit = self.visit(fetch(connection, "recordings", recording_id)["visit_id"])
            if edits.height_m not in (None, (replacing or stored).height_m):
                with self.undoable():
                    people.set_height(connection, visit.id, edits.height_m)
                if replacing and visit.participant:  # or it would come back when the visit's is undone
                    edits = recordings.without_height(edits)
            elif replacing and edits.height_m == replacing.height_m:
                edits = edits.model_copy(update={"height_m": stored.height_m})
            recordings.save_edits(connection, recording_id, edits, replacing)

    def discard_landmarks(self, names: Iterable[str | None]) -> None:
        """Delete those of the landmark files that no recording uses. Call it after the change is saved."""
        if unused := set(filter(None, names)):
            with self.database.writing() as connection:
                unused -= {row[0] for row in connection.execute("SELECT landmarks FROM recordings")}
                for name in unused:
                    sources.discard(self.folder, name)

    @contextmanager
    def only_batch(self, wait_s: float = 0) -> Iterator[None]:
        """Keep other batches away. The system releases the lock when its process ends, however it ends."""
        lock = filelock.FileLock(self.folder / "batch.lock")
        try:
            lock.acquire(timeout=wait_s)
        except filelock.Timeout as error:
            raise BusyError(
                f"{self.folder} is being processed by another gaitvid, which also takes up what is added or "
                "changed meanwhile. Wait for it to finish."
            ) from error
        except OSError as error:
            raise GaitvidError(
                f"Cannot write to {self.folder}: {error.strerror}. Check that the disk has room and that you "
                "may write there."
            ) from error
        try:
            with self.database.writing():  # no landmarks are being written now
                for leftover in (self.folder / sources.LANDMARKS_FOLDER).glob(".partial-*"):
                    leftover.unlink(missing_ok=True)
            yield
        finally:
            lock.release()

    # Results

    def result(self, visit_id: int) -> Result | None:
        """The visit's stored result, stale or not: see the visit's `status`."""
        with self.database.reading() as connection:
            row = results.fetch_result(connection, visit_id)
        return None if row is None else results.decode_result(row)

    def feature_table(self, skip_stale: bool = False) -> "pd.DataFrame":
        """One row for each participant's visit with a current result.

        Raises GaitvidError if any result is stale, unless `skip_stale` leaves those out. `left_out` names
        the visits that are not in the table.
        """
        with self.database.reading() as connection:
            return tables.feature_table(connection, tables.comparable(self.visits(), skip_stale))

    def spectra(self) -> dict[str, Floats]:
        """The stored spectra by name, with a row for each row of `feature_table`; NaN where there is none."""
        with self.database.reading() as connection:
            visits = tables.comparable(self.visits(), skip_stale=True)
            return results.load_spectra(connection, [visit.id for visit in visits])

    def left_out(self) -> list[str]:
        """Sentences that say what `feature_table` lacks and why; show them with any comparison."""
        return tables.left_out(self.states())


def _settings_text(settings: Settings) -> str:
    if own := [name for name in PER_RECORDING if name in settings.video.model_dump(exclude_defaults=True)]:
        raise UsageError(
            f"The video setting {own[0]} belongs to a recording, not to a whole study. Leave it out here, "
            "and set it on the recordings that need it."
        )
    return settings.model_dump_json(exclude_defaults=True)


@contextmanager
def building_study(folder: Path | str, settings: Settings | None = None) -> Iterator[Study]:
    """A study to fill beside `folder`, which must be new or empty; it moves there if the block succeeds."""
    target = Path(folder).resolve()
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{folder} is not empty. Choose a new folder.")
    partial = target.with_name(f".partial-{uuid.uuid4().hex[:12]}")
    try:
        yield Study.create(partial, settings)
        target.mkdir(exist_ok=True)
        # The database goes last: it is what makes a folder a study.
        for part in sorted(partial.iterdir(), key=lambda part: part.name == DATABASE_NAME):
            shutil.move(part, target / part.name)
    except OSError as error:
        raise GaitvidError(f"Cannot write {folder}: {error.strerror}. Choose another folder.") from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
