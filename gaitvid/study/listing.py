"""The state of every visit and recording. Status is derived on each read, so it cannot fall behind."""

import json
import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from gaitvid.analysis.settings import Settings
from gaitvid.study.basis import FIXED, Basis, Keys
from gaitvid.study.rows import Clip, Label, Status, Visit

_VISITS = """
    SELECT v.id, v.participant_id, p.code AS participant, v.name, v.date, p.sex,
        coalesce(v.age, p.age) AS age,
        coalesce(v.height_m, p.height_m) AS height_m, v."group", v.stage, v.updrs, v.medication,
        v.failure, v.failure_basis, r.basis, r.quality
    FROM visits v LEFT JOIN participants p ON p.id = v.participant_id
        LEFT JOIN results r ON r.visit_id = v.id
    WHERE v.id BETWEEN ? AND ?
    ORDER BY p.id IS NULL, p.folded_code, v.date IS NULL, v.date, v.id"""
_RECORDINGS = """
    SELECT c.*, e.fingerprint AS edits FROM recordings c LEFT JOIN edits e ON e.recording_id = c.id
    WHERE c.visit_id BETWEEN ? AND ? ORDER BY c.name, c.id"""
_LABELS = "SELECT visit_id, name, value FROM labels WHERE visit_id BETWEEN ? AND ? ORDER BY rowid"

_DETAILS = (
    *("id", "participant_id", "participant", "name", "date", "age", "sex", "height_m"),
    *("group", "stage", "updrs", "medication"),
)
_Loading = Literal["loaded", "failed", "waiting"]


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
    loading = [_loading(one, keys) for one in recordings]
    used = [(one, state) for one, state in zip(recordings, loading, strict=True) if one["included"]]
    basis = keys.basis(
        row["height_m"],
        [one["landmarks"] if state == "loaded" else state for one, state in used],
        [f"{place}:{one['edits']}" for place, (one, _) in enumerate(used) if one["edits"]],
    )
    status, message = _visit_status(row, basis) if used else ("empty", "")
    visit = Visit(
        **{name: row[name] for name in _DETAILS},
        labels=labels,
        recording_ids=tuple(one["id"] for one in recordings),
        status=status,
        quality=row["quality"] if status == "done" else None,
        message=message,
    )
    return VisitState(
        visit, tuple(_clip(*pair, visit) for pair in zip(recordings, loading, strict=True)), basis
    )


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
        status=status,
        quality=row["quality"] if status == "done" else None,
        message=message,
    )
