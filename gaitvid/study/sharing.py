"""A copy of a study to pass on, which has no images, file names, dates or free text.

It is built anew from a list of what may be kept, so that nothing else can linger in the file.
"""

import datetime
import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path, PureWindowsPath
from sqlite3 import Connection

import pandas as pd

from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.core.files import spare_inputs
from gaitvid.core.types import Progress, no_progress
from gaitvid.formats.tables.codes import fold
from gaitvid.formats.tables.writer import write_csv
from gaitvid.study.export import export_study
from gaitvid.study.storage import people, recordings, results, sources, tables
from gaitvid.study.storage.database import fetch
from gaitvid.study.storage.rows import Clip, Result, Visit
from gaitvid.study.storage.status import FIXED, VisitState
from gaitvid.study.study import Study, building_study

DAYS_COLUMN = "days_since_first_visit"
_KEPT_NUMBERS = ("stage", "updrs", "height_m")
# Any other text may hold a name or a date.
_PLAIN_SEX, _PLAIN_MEDICATION = re.compile(r"[MF\d]"), re.compile("on|off")
_PLAIN_GROUP = re.compile(r"\d|pd|parkinson(['’]?s)?( disease)?|patients?|placebo|treatment|intervention")
# Ages above this are rare enough to single a person out.
_OLDEST_SHOWN = 90

_Scrub = Callable[[str], str]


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
    key: Path | None = None,
) -> ShareReport:
    """Copy the visits that have a current result into a new study, with its tables in `tables/`.

    Participants get new codes and visits new names; dates become days since the person's first visit.
    The copy is coded, not anonymous: gait, age and height can still single a person out.

    Parameters
    ----------
    study : Study
    folder : path
        A new or empty folder.
    progress : callable, optional
        Called with a step's name and the share done, from 0 to 1.
    keep_codes : bool
        Keep the participants' codes.
    keep_columns : sequence of str
        Columns to copy as they are written: your own, which may hold anything, or `group`.
    key : Path, optional
        A CSV file, outside the copy, for the list of old and new codes.

    Returns
    -------
    ShareReport
        `codes` (old to new), the number of `visits`, `dropped_columns`, and sentences on what is `left_out`.
    """
    if key and spare_inputs(key, study.input_paths()).resolve().is_relative_to(Path(folder).resolve()):
        raise UsageError("The key would be passed on with the copy. Write it to another folder.")
    kept = _chosen_columns(study, keep_columns)
    states = study.states()
    shown = {visit.id for visit in tables.comparable([state.visit for state in states], skip_stale=False)}
    if not shown:
        raise InputError(f"{study.folder} has no participant with a result yet. Process the study first.")
    states = [state for state in states if state.visit.id in shown]
    codes = _new_codes(states, keep_codes)
    groups = _new_groups(states, "group" in map(fold, keep_columns))
    # A network's path tells of the lab's computers, and the landmarks are there already.
    with building_study(folder, study.settings.changed("pose", network=None)) as copy:
        _fill(study, copy, states, codes, groups, kept, progress)
    export_study(Study.open(folder), Path(folder, "tables"))
    if key:
        write_csv(pd.DataFrame(codes.items(), columns=["participant", "shared_as"]), key)
    dropped = tuple(name for name in study.label_names() if name not in kept)
    return ShareReport(codes, len(states), dropped, (*study.left_out(), *_text_notes(states, groups)))


def _chosen_columns(study: Study, wanted: Sequence[str]) -> list[str]:
    names = {fold(name): name for name in study.label_names()}
    wanted = [name for name in wanted if fold(name) != "group"]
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


def _new_groups(states: Sequence[VisitState], as_written: bool) -> dict[str, str]:
    """A group keeps a name such as "PD" or "control". Any other is numbered, so it can still be compared."""
    names = sorted({state.visit.group for state in states if state.visit.group})
    plain = [n for n in names if as_written or people.is_control(n) or _PLAIN_GROUP.fullmatch(fold(n))]
    others = [name for name in names if name not in plain]
    return {name: name for name in plain} | {name: f"group {n}" for n, name in enumerate(others, 1)}


def _plain(text: str | None, allowed: re.Pattern[str]) -> str | None:
    return text if text and allowed.fullmatch(text) else None


def _text_notes(states: Sequence[VisitState], groups: dict[str, str]) -> Iterator[str]:
    yield from (f"The group “{old}” is “{new}” in the copy." for old, new in groups.items() if old != new)
    for name, allowed in (("medication", _PLAIN_MEDICATION), ("sex", _PLAIN_SEX)):
        texts = [getattr(state.visit, name) for state in states]
        if number := sum(text != _plain(text, allowed) for text in texts):
            yield f"The {name} of {tables.counted(number, 'visit')} is free text, and is left empty."


def _fill(
    study: Study,
    copy: Study,
    states: list[VisitState],
    codes: dict[str, str],
    groups: dict[str, str],
    kept: list[str],
    progress: Progress,
) -> None:
    states = sorted(states, key=lambda state: codes[str(state.visit.participant)])
    with copy.database.writing() as connection:
        for index, (code, grouped) in enumerate(groupby(states, lambda s: codes[str(s.visit.participant)])):
            progress("Copying", index / len(codes))
            theirs = list(grouped)
            first = theirs[0].visit
            person = copy.add_participant(code, age=_age(first), sex=_plain(first.sex, _PLAIN_SEX))
            for state in theirs:
                details = {name: getattr(state.visit, name) for name in _KEPT_NUMBERS}
                details["group"] = groups.get(state.visit.group or "")
                details["medication"] = _plain(state.visit.medication, _PLAIN_MEDICATION)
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
        **{column: row[column] for column in ("video", "is_video", "simulated", "quality", "tracker")},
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
        values={
            n: replace(v, reason=v.reason and scrub(v.reason), limit=v.limit and scrub(v.limit))
            for n, v in result.values.items()
        },
        usable=result.usable and scrub(result.usable),
        remarks=tuple(replace(remark, message=scrub(remark.message)) for remark in result.remarks),
        settings={**result.settings, "pose": {**result.settings["pose"], "network": None}},
    )
