"""What stored results depend on, and so the state of every visit and recording.

Status is derived on each read, so it cannot fall behind.
"""

import datetime
import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from gaitvid.analysis.settings import Settings
from gaitvid.core import version
from gaitvid.study.storage.rows import Clip, Label, Status, Visit

PER_RECORDING = ("start_s", "end_s", "rotate_deg", "capture_fps")
"""The video settings that belong to a recording, not to the study."""

FIXED = "fixed"
"""The key of landmarks that came without a file: no setting can replace them."""

# These change how fast the work goes, never its outcome.
_SPEED_ONLY = {"pose": {"workers", "use_cache"}}

_VISITS = """
    SELECT v.id, v.participant_id, p.code AS participant, v.name, v.date, p.sex,
        v.age, p.age AS usual_age, p.birth_date, v.comment,
        coalesce(v.height_m, p.height_m) AS height_m, v."group", v.stage, v.updrs, v.medication,
        v.failure, v.failure_basis, r.basis, r.quality, r.usable
    FROM visits v LEFT JOIN participants p ON p.id = v.participant_id
        LEFT JOIN results r ON r.visit_id = v.id
    WHERE v.id BETWEEN ? AND ?
    ORDER BY p.id IS NULL, p.folded_code, v.date IS NULL, v.date, v.id"""
_RECORDINGS = """
    SELECT c.*, e.fingerprint AS edits,
        CASE WHEN json_valid(e.content) THEN json_extract(e.content, '$.height_m') END AS height_m
    FROM recordings c LEFT JOIN edits e ON e.recording_id = c.id
    WHERE c.visit_id BETWEEN ? AND ? ORDER BY c.name, c.id"""
_LABELS = "SELECT visit_id, name, value FROM labels WHERE visit_id BETWEEN ? AND ? ORDER BY rowid"

_DETAILS = (
    *("id", "participant_id", "participant", "name", "date", "sex", "comment"),
    *("group", "stage", "updrs", "medication"),
)
_Loading = Literal["loaded", "failed", "waiting"]


class Basis(NamedTuple):
    """Everything that a visit's result was computed from. None of the parts holds a space."""

    version: str
    settings: str
    height: str
    clips: str
    edits: str

    def text(self) -> str:
        return " ".join(self)

    def changes_since(self, stored: str) -> str:
        """In words, what differs from the basis of a stored result."""
        names = ("the gaitvid release", "the settings", "the height", "the recordings", "the corrections")
        changed = [name for name, now, then in zip(names, self, stored.split(), strict=True) if now != then]
        return f"Changed since the analysis: {', '.join(changed)}."


class Keys:
    """The fingerprints of one study's settings."""

    def __init__(self, settings: Settings) -> None:
        content = settings.model_dump(mode="json", exclude_defaults=True, exclude=_SPEED_ONLY)
        self._chosen = {section: values for section, values in content.items() if values}
        self._settings = _digest(self._chosen)
        self._landmark_keys: dict[tuple[str, bool], str] = {}

    def landmarks(self, video: str, is_video: bool) -> str:
        """The key of the slow step for a recording with these video settings (as stored)."""
        if (video, is_video) not in self._landmark_keys:
            sections = ("video", "pose") if is_video else ("imports",)
            key = _digest([json.loads(video), *(self._chosen.get(name) for name in sections)])
            self._landmark_keys[video, is_video] = key
        return self._landmark_keys[video, is_video]

    def attempt(self, video: str) -> str:
        """The key of a try at the slow step, before it is known what kind of file it is."""
        return self.landmarks(video, True) + self.landmarks(video, False)

    def basis(self, height_m: float | None, clips: Sequence[str], edits: Sequence[str]) -> Basis:
        height = "-" if height_m is None else repr(float(height_m))
        return Basis(version.__version__, self._settings, height, _short(clips), _short(edits))


def _digest(content: Any) -> str:
    return _short([json.dumps(content, sort_keys=True)])


def _short(parts: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class VisitState:
    """A visit, its recordings in the order in which they pool, and what a result made now depends on."""

    visit: Visit
    clips: tuple[Clip, ...]
    basis: Basis


def visit_states(
    connection: sqlite3.Connection, settings: Settings, visit_id: int | None = None
) -> list[VisitState]:
    """Every visit, by participant and date, or only the one asked for."""
    ids = (0, 2**62) if visit_id is None else (visit_id, visit_id)
    keys = Keys(settings)
    recordings = defaultdict(list)
    for row in connection.execute(_RECORDINGS, ids):
        recordings[row["visit_id"]].append(row)
    labels: dict[int, dict[str, Label]] = defaultdict(dict)
    for owner, name, value in connection.execute(_LABELS, ids):
        labels[owner][name] = value
    visits = connection.execute(_VISITS, ids).fetchall()
    return [_state(row, recordings[row["id"]], labels[row["id"]], keys) for row in visits]


def _state(
    row: sqlite3.Row, recordings: list[sqlite3.Row], labels: dict[str, Label], keys: Keys
) -> VisitState:
    loading = [_loading(recording, keys) for recording in recordings]
    used = [
        (recording, state)
        for recording, state in zip(recordings, loading, strict=True)
        if recording["included"]
    ]
    # A height among a recording's corrections serves only a visit that has none.
    height_m = row["height_m"] or next((clip["height_m"] for clip in recordings if clip["height_m"]), None)
    basis = keys.basis(
        height_m,
        [recording["landmarks"] if state == "loaded" else state for recording, state in used],
        [f"{place}:{recording['edits']}" for place, (recording, _) in enumerate(used) if recording["edits"]],
    )
    status, message = _visit_status(row, basis) if used else ("empty", "")
    visit = Visit(
        **{name: row[name] for name in _DETAILS},
        age=_age(row),
        height_m=height_m,
        usable=row["usable"] if status == "done" else None,
        labels=labels,
        recording_ids=tuple(recording["id"] for recording in recordings),
        status=status,
        quality=row["quality"] if status == "done" else None,
        message=message,
    )
    return VisitState(
        visit, tuple(_clip(*pair, visit) for pair in zip(recordings, loading, strict=True)), basis
    )


def _age(row: sqlite3.Row) -> float | None:
    if row["age"] is None and row["birth_date"] and row["date"] and row["birth_date"] <= row["date"]:
        born, day = map(datetime.date.fromisoformat, (row["birth_date"], row["date"]))
        return float(day.year - born.year - ((day.month, day.day) < (born.month, born.day)))
    age: float | None = row["usual_age"] if row["age"] is None else row["age"]
    return age


def _loading(row: sqlite3.Row, keys: Keys) -> _Loading:
    if row["landmarks"] and row["landmarks_key"] in (FIXED, keys.landmarks(row["video"], row["is_video"])):
        return "loaded"
    return "failed" if row["failure"] and row["failure_key"] == keys.attempt(row["video"]) else "waiting"


def _visit_status(row: sqlite3.Row, basis: Basis) -> tuple[Status, str]:
    current = basis.text()
    if row["basis"] == current:
        repeat_failed = row["failure_basis"] == current
        return (
            "done",
            f"Analysing it again failed, so the earlier result stands. {row['failure']}" * repeat_failed,
        )
    if row["failure_basis"] == current:
        return "failed", row["failure"]
    return ("waiting", "") if row["basis"] is None else ("stale", basis.changes_since(row["basis"]))


def _clip_status(row: sqlite3.Row, loading: _Loading, visit: Visit) -> tuple[Status, str]:
    if not row["included"]:
        return "excluded", "" if row["quality"] else row["remark"] or ""
    if loading == "failed":
        return "failed", row["failure"]
    if visit.status == "done":
        # A recording without a verdict gave the visit no usable walking.
        return "done" if row["quality"] else "failed", row["remark"] or ""
    if loading == "waiting" and not row["landmarks"]:
        return "waiting", ""
    return visit.status, visit.message


def _clip(row: sqlite3.Row, loading: _Loading, visit: Visit) -> Clip:
    status, message = _clip_status(row, loading, visit)
    return Clip(
        id=row["id"],
        visit_id=visit.id,
        participant=visit.participant,
        visit=None if visit.participant is None else visit.name,
        name=row["name"],
        path=row["path"],
        sha256=row["sha256"],
        video={} if row["video"] == "{}" else json.loads(row["video"]),
        included=bool(row["included"]),
        loaded=loading == "loaded",
        load_failed=loading == "failed",
        edited=row["edits"] is not None,
        simulated=bool(row["simulated"]),
        is_video=bool(row["is_video"]),
        tracker=row["tracker"],
        status=status,
        quality=row["quality"] if status == "done" else None,
        message=message,
    )
