"""A study as tidy tables, or as a copy to pass on, which has no images, file names or dates.

It is built anew from a list of what may be kept, so that nothing else can linger in the file.
"""

import datetime
import hashlib
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path, PureWindowsPath
from sqlite3 import Connection
from typing import Any

import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import save_settings
from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.core.types import Progress, no_progress
from gaitvid.formats.tables.writer import write_csv, write_workbook
from gaitvid.study.storage import people, recordings, results, sources, tables
from gaitvid.study.storage.database import fetch
from gaitvid.study.storage.people import fold
from gaitvid.study.storage.rows import Clip, Result, Visit
from gaitvid.study.storage.status import FIXED, PER_RECORDING, VisitState
from gaitvid.study.study import Study, building_study

_VALUE_COLUMNS = (
    *("participant", "visit", "feature", "value", "unit"),
    *("interval_low", "interval_high", "tier", "noise", "surrogate_p", "reason"),
)
_CLIP_COLUMNS = (
    "participant",
    "visit",
    "path",
    "sha256",
    "edited",
    "simulated",
    "status",
    "quality",
    "message",
)

DAYS_COLUMN = "days_since_first_visit"
_KEPT_DETAILS = ("group", "stage", "updrs", "medication", "height_m")
# Ages above this are rare enough to single a person out.
_OLDEST_SHOWN = 90

_Scrub = Callable[[str], str]


def study_tables(study: Study, skip_stale: bool = False) -> dict[str, pd.DataFrame]:
    """`features` has a row for each current result, and `values` one for each of its numbers.

    Recordings without a participant are there too, with their name as the visit. Raises StaleError if any
    result is stale, unless `skip_stale` leaves those out.
    """
    with study.database.reading() as connection:
        states = study.states()
        visits = [state.visit for state in states]
        if not skip_stale:
            tables.require_current(visits)
        done = [visit for visit in visits if visit.status == "done"]
        people = [
            (participant.code, participant.age, participant.sex, participant.height_m)
            for participant in study.participants()
        ]
        features = tables.feature_table(connection, done)
        details = tables.visit_table(connection, [visit for visit in visits if visit.participant is not None])
        stored = [(visit, results.fetch_result(connection, visit.id)) for visit in done]
    found = [(visit, results.decode_result(row)) for visit, row in stored if row]
    values = [line for visit, result in found for line in _value_rows(visit, result)]
    warnings = [(v.participant, v.name, r.verdict, r.message) for v, result in found for r in result.remarks]
    return {
        "features": features,
        "values": pd.DataFrame(values, columns=_VALUE_COLUMNS),
        "warnings": pd.DataFrame(warnings, columns=["participant", "visit", "allows_quality", "message"]),
        "participants": pd.DataFrame(people, columns=["participant", "age", "sex", "height_m"]),
        "visits": details,
        "recordings": recording_table(states),
    }


def recording_table(states: Sequence[VisitState]) -> pd.DataFrame:
    rows = [
        [clip.name, *(getattr(clip, name) for name in _CLIP_COLUMNS), *map(clip.video.get, PER_RECORDING)]
        for state in states
        for clip in state.clips
    ]
    return pd.DataFrame(rows, columns=["recording", *_CLIP_COLUMNS, *PER_RECORDING])


def export_study(study: Study, target: Path | str, skip_stale: bool = False) -> list[Path]:
    """Write the tables and the settings to a folder or, if the name ends in .xlsx, to a workbook."""
    target, found = Path(target), study_tables(study, skip_stale)
    if target.suffix.lower() == ".xlsx":
        _spare_inputs(study, [target])
        write_workbook({**found, "settings": _settings_table(study)}, target)
        return [target]
    if target.suffix.lower() == ".csv":
        _spare_inputs(study, [target])
        write_csv(found["features"], target)
        return [target]
    written = [*(target / f"{name}.csv" for name in found), target / "study-settings.toml"]
    _spare_inputs(study, written)
    for table, path in zip(found.values(), written, strict=False):
        write_csv(table, path)
    save_settings(study.settings, written[-1])
    return written


def _value_rows(visit: Visit, result: Result) -> Iterator[tuple[Any, ...]]:
    for name, item in result.values.items():
        unit = CATALOGUE[name].unit if name in CATALOGUE else None
        beside = (*(item.interval or (None, None)), item.tier, item.noise, item.surrogate_p, item.reason)
        yield (visit.participant, visit.name, name, item.value, unit, *beside)


def _settings_table(study: Study) -> pd.DataFrame:
    rows = [
        (section, name, json.dumps(value, ensure_ascii=False))
        for section, values in study.settings.model_dump(mode="json").items()
        for name, value in values.items()
    ]
    return pd.DataFrame(rows, columns=["section", "setting", "value"])


def _spare_inputs(study: Study, targets: Sequence[Path]) -> None:
    existing = {target.resolve() for target in targets if target.exists()}
    for path in study.input_paths() if existing else ():
        if path.resolve() in existing:
            raise UsageError(
                f"{path} is an input of the study and would be overwritten. Export to another place."
            )


@dataclass(frozen=True)
class ShareReport:
    """`codes` gives each participant's code in the copy; it is not stored there."""

    codes: dict[str, str]
    visits: int
    dropped_columns: tuple[str, ...]
    left_out: tuple[str, ...]


def share_study(
    study: Study,
    folder: Path | str,
    progress: Progress = no_progress,
    *,
    keep_codes: bool = False,
    keep_columns: Sequence[str] = (),
) -> ShareReport:
    """Copy the visits that have a current result into a new folder.

    Participants get new codes and visits new names; dates become days since the person's first visit. The
    user's columns may hold anything, so only those in `keep_columns` are copied.
    """
    kept = _chosen_columns(study, keep_columns)
    states = study.states()
    shown = {visit.id for visit in tables.comparable([state.visit for state in states], skip_stale=False)}
    if not shown:
        raise InputError(f"{study.folder} has no participant with a result yet. Process the study first.")
    states = [state for state in states if state.visit.id in shown]
    codes = _new_codes(states, keep_codes)
    # A network's path tells of the lab's computers, and the landmarks are there already.
    with building_study(folder, study.settings.changed("pose", network=None)) as copy:
        _fill(study, copy, states, codes, kept, progress)
    dropped = tuple(name for name in study.label_names() if name not in kept)
    return ShareReport(codes, len(states), dropped, tuple(study.left_out()))


def _chosen_columns(study: Study, wanted: Sequence[str]) -> list[str]:
    names = {fold(name): name for name in study.label_names()}
    if unknown := [name for name in wanted if fold(name) not in names]:
        has = ", ".join(names.values()) or "none"
        raise UsageError(f"The study has no column of yours named {unknown[0]}. It has: {has}.")
    return [names[fold(name)] for name in wanted]


def _new_codes(states: Sequence[VisitState], keep_codes: bool) -> dict[str, str]:
    """Numbered in the order of their files' hashes, which says nothing of names or of when people came."""
    order = {str(s.visit.participant): min(clip.sha256 for clip in s.clips) for s in states}
    ranked = sorted(order, key=order.__getitem__)
    digits = max(3, len(str(len(ranked))))
    return {code: code if keep_codes else f"S{n:0{digits}}" for n, code in enumerate(ranked, 1)}


def _fill(
    study: Study,
    copy: Study,
    states: list[VisitState],
    codes: dict[str, str],
    kept: list[str],
    progress: Progress,
) -> None:
    states = sorted(states, key=lambda state: codes[str(state.visit.participant)])
    with copy.database.writing() as connection:
        for index, (code, grouped) in enumerate(groupby(states, lambda s: codes[str(s.visit.participant)])):
            progress("Copying", index / len(codes))
            theirs = list(grouped)
            first = theirs[0].visit
            person = copy.add_participant(code, age=_age(first), sex=first.sex)
            for state in theirs:
                details = {name: getattr(state.visit, name) for name in _KEPT_DETAILS}
                visit_id = copy.add_visit(person, age=_age(state.visit), **details)
                labels = {name: state.visit.labels.get(name) for name in kept}
                people.set_labels(connection, visit_id, labels | _days(state.visit, first))
                _copy_visit(study, state, copy, visit_id, connection)


def _age(visit: Visit) -> float | None:
    return None if visit.age is None else min(int(visit.age), _OLDEST_SHOWN)


def _days(visit: Visit, first: Visit) -> dict[str, int]:
    if visit.date is None or first.date is None:
        return {}
    return {
        DAYS_COLUMN: (datetime.date.fromisoformat(visit.date) - datetime.date.fromisoformat(first.date)).days
    }


def _copy_visit(study: Study, state: VisitState, copy: Study, visit_id: int, connection: Connection) -> None:
    visit = copy.visit(visit_id)
    clips = [clip for clip in state.clips if clip.included and clip.loaded]
    names = {clip.id: f"{visit.participant}_{visit.name}_{n:02}" for n, clip in enumerate(clips, 1)}
    scrub = _scrubber(state, names, visit.title)
    for clip in clips:
        _copy_clip(study, clip, copy, visit_id, names[clip.id], scrub)
    with study.database.reading():
        result = study.result(state.visit.id)
        if result is None or study.states(state.visit.id)[0] != state:
            raise GaitvidError(f"{state.visit.title} changed while the study was copied. Try again.")
    results.save_result(connection, visit_id, copy.states(visit_id)[0].basis.text(), _scrubbed(result, scrub))


def _copy_clip(study: Study, clip: Clip, copy: Study, visit_id: int, name: str, scrub: _Scrub) -> None:
    with study.database.reading() as connection:
        row = fetch(connection, "recordings", clip.id)
    if (content := sources.fetch(study.folder, row["landmarks"])) is None:
        raise sources.LandmarksLostError(clip.id, clip.name)
    source = sources.unpack(content)
    content = sources.pack(replace(source, warnings=tuple(map(scrub, source.warnings))))
    values = {
        "name": name,
        "sha256": hashlib.sha256(content).hexdigest(),
        "landmarks": sources.store(copy.folder, content),
        "landmarks_key": FIXED,
        "remark": scrub(row["remark"] or ""),
        **{column: row[column] for column in ("video", "is_video", "simulated", "quality")},
    }
    with copy.database.writing() as connection:
        recordings.save_edits(
            connection, recordings.add_recording(connection, visit_id, values), study.edits(clip.id)
        )


def _scrubber(state: VisitState, names: dict[int, str], title: str) -> _Scrub:
    """Messages may name a file, at any of the places where it has been; one that shows a path goes whole."""
    swaps = {state.visit.title: title}
    for clip in state.clips:
        file_name = PureWindowsPath(clip.path or clip.name).name
        swaps |= dict.fromkeys(
            (clip.path or clip.name, file_name, clip.name), names.get(clip.id, "a recording")
        )
    # A name such as "3" or "a" is also a number or a word, except at the start of a message.
    words = "|".join("^" * (len(old) < 3) + re.escape(old) for old in sorted(swaps, key=len, reverse=True))
    known = re.compile(rf"(?<![\w.])(?:{words})(?!\w|\.\d)")
    path = re.compile(r"(?:^|[\s(\"'])(?:[A-Za-z]:[\\/]|\\\\|/\S)|\w\.[A-Za-z][A-Za-z0-9]{1,3}\b")

    def scrub(message: str) -> str:
        message = known.sub(lambda found: swaps[found[0]], message)
        return "A message that named a file was removed." if path.search(message) else message

    return scrub


def _scrubbed(result: Result, scrub: _Scrub) -> Result:
    return replace(
        result,
        values={n: replace(v, reason=v.reason and scrub(v.reason)) for n, v in result.values.items()},
        remarks=tuple(replace(remark, message=scrub(remark.message)) for remark in result.remarks),
        settings={**result.settings, "pose": {**result.settings["pose"], "network": None}},
    )
