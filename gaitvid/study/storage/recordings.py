"""Changing recordings inside a transaction: their visit, file, video settings, edits and landmarks."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from sqlite3 import Connection, Row
from typing import Any

from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.repair.edits import Edits, fitting_edits, parse_edits
from gaitvid.study.storage.database import fetch, insert, update
from gaitvid.study.storage.status import FIXED, PER_RECORDING
from gaitvid.video.settings import VideoSettings


class ConflictError(GaitvidError):
    """A change would undo corrections that the caller has not seen or has not agreed to drop."""


def add_recording(connection: Connection, visit_id: int | None, values: Mapping[str, Any]) -> int:
    if visit_id is None:
        visit_id = _own_visit(connection, values["name"])
    return insert(
        connection, "recordings", {"visit_id": fetch(connection, "visits", visit_id)["id"], **values}
    )


def move(connection: Connection, recording_id: int, visit_id: int | None) -> None:
    """Put a recording in a visit, or in none. A result that it had on its own goes with it."""
    row = fetch(connection, "recordings", recording_id)
    left = row["visit_id"]
    if visit_id is None:
        visit_id = _own_visit(connection, row["name"])
        update(connection, "recordings", recording_id, {"found_as": ""})  # or its name would put it back
    elif visit_id != left and fetch(connection, "visits", visit_id)["participant_id"] is None:
        raise InputError("That visit has no participant. Assign both recordings to a participant's visit.")
    update(connection, "recordings", recording_id, {"visit_id": visit_id})
    if _is_empty(connection, left):
        connection.execute("UPDATE OR IGNORE results SET visit_id = ? WHERE visit_id = ?", (visit_id, left))
    _clear_if_empty(connection, left)


def remove(connection: Connection, recording_id: int) -> str | None:
    """Delete a recording, and return the name of its landmarks."""
    row = fetch(connection, "recordings", recording_id)
    connection.execute("DELETE FROM recordings WHERE id = ?", (recording_id,))
    _clear_if_empty(connection, row["visit_id"])
    landmarks: str | None = row["landmarks"]
    return landmarks


def place_of(path: Path, study_folder: Path) -> dict[str, Any]:
    """The columns that lead back to a file, also after it has moved together with the study."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 - resolve() would turn a link or drive into its target
    try:
        relative = Path(os.path.relpath(path, study_folder)).as_posix()
    except ValueError:  # on another drive
        relative = None
    return {"path": str(path), "relative_path": relative, "size_bytes": size_of(path)}


def size_of(path: Path) -> int:
    if path.is_dir():
        return sum(child.stat().st_size for child in path.iterdir() if child.is_file())
    return path.stat().st_size


def locate(row: Row, study_folder: Path) -> Path | None:
    """The recording's file, if one of the right size is where it was or where it was from the study."""
    places = [row["relative_path"] and os.path.normpath(study_folder / row["relative_path"]), row["path"]]
    for place in filter(None, places):
        try:
            if size_of(Path(place)) == row["size_bytes"]:
                return Path(place)
        except OSError:
            continue
    return None


def video_text(values: Mapping[str, object]) -> str:
    """A recording's video settings, checked, as they are stored. None stands for the default."""
    if unknown := [name for name in values if name not in PER_RECORDING]:
        raise UsageError(
            f"{unknown[0]} is not a recording's setting. Choose from {', '.join(PER_RECORDING)}."
        )
    video = Settings().changed("video", **{name: v for name, v in values.items() if v is not None}).video
    return json.dumps(video.model_dump(mode="json", exclude_defaults=True), sort_keys=True)


def overlap(video: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether two recordings of one file, with these video settings, share any of its time."""
    both = (video, other)
    return bool(
        max(edits.get("start_s", 0) for edits in both) < min(edits.get("end_s", math.inf) for edits in both)
    )


def set_video(
    connection: Connection, recording_id: int, values: Mapping[str, object], drop_edits: bool
) -> None:
    row = fetch(connection, "recordings", recording_id)
    before = json.loads(row["video"])
    text = video_text({**before, **values})
    if json.loads(text) != before and row["landmarks_key"] == FIXED:
        raise InputError(
            f"{row['name']} has landmarks but no video. Exclude a range in its corrections instead."
        )
    edits = load_edits(connection, recording_id)
    kept = fitting_edits(edits, VideoSettings(**before), VideoSettings.model_validate_json(text))
    if kept != edits and not drop_edits:
        lost = ", ".join(kind.replace("_", " ") for kind, value in edits if value != getattr(kept, kind))
        raise ConflictError(
            f"{row['name']} has corrections that would no longer fit ({lost}). Confirm that they may be "
            f"dropped ({Remedy.DROP_EDITS}), or leave the setting as it is."
        )
    save_edits(connection, recording_id, kept)
    update(connection, "recordings", recording_id, {"video": text})


def load_edits(connection: Connection, recording_id: int) -> Edits:
    name = fetch(connection, "recordings", recording_id)["name"]
    row = connection.execute("SELECT content FROM edits WHERE recording_id = ?", (recording_id,)).fetchone()
    return Edits() if row is None else parse_edits(row["content"], f"The corrections entry of {name}")


def save_edits(
    connection: Connection, recording_id: int, edits: Edits, replacing: Edits | None = None
) -> None:
    recording = fetch(connection, "recordings", recording_id)
    stored = load_edits(connection, recording_id)
    if replacing is not None and without_height(stored) not in map(without_height, (replacing, edits)):
        raise ConflictError(
            f"The corrections of {recording['name']} were changed in another window. Open the recording "
            "again to see them, then repeat this correction."
        )
    chosen_in = person_chosen_in(connection, recording_id) if edits.person == stored.person else None
    connection.execute("DELETE FROM edits WHERE recording_id = ?", (recording_id,))
    if edits != Edits():
        row = {
            "recording_id": recording_id,
            "fingerprint": edits.fingerprint()[:20],
            "person_chosen_in": edits.person and (chosen_in or recording["landmarks"]),
            "content": edits.model_dump_json(),
        }
        insert(connection, "edits", row)


def without_height(edits: Edits) -> Edits:
    """In a study, the visit's height holds for all its recordings."""
    return edits.model_copy(update={"height_m": None})


def person_chosen_in(connection: Connection, recording_id: int) -> str | None:
    """The landmarks whose numbering of people the user's choice refers to."""
    query = "SELECT person_chosen_in FROM edits WHERE recording_id = ?"
    row = connection.execute(query, (recording_id,)).fetchone()
    return row and row[0]


def _own_visit(connection: Connection, name: str) -> int:
    return insert(connection, "visits", {"name": name})


def _is_empty(connection: Connection, visit_id: int) -> bool:
    return connection.execute("SELECT 1 FROM recordings WHERE visit_id = ?", (visit_id,)).fetchone() is None


def _clear_if_empty(connection: Connection, visit_id: int) -> None:
    if _is_empty(connection, visit_id):
        connection.execute("DELETE FROM results WHERE visit_id = ?", (visit_id,))
        connection.execute("DELETE FROM visits WHERE id = ? AND participant_id IS NULL", (visit_id,))
