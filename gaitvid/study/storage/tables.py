"""The table that comparisons read: one row a visit, its details and then its features."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from sqlite3 import Connection
from typing import TYPE_CHECKING, Any

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.errors import GaitvidError
from gaitvid.core.remedies import Remedy
from gaitvid.formats.tables.reader import column_key
from gaitvid.study.storage.people import RESULT_COLUMNS, TABLE_COLUMNS, label_names
from gaitvid.study.storage.recordings import overlap
from gaitvid.study.storage.results import load_numbers
from gaitvid.study.storage.rows import Clip, Label, Participant, Visit
from gaitvid.study.storage.status import VisitState

if TYPE_CHECKING:
    import pandas as pd

_NUMERIC = ("age", "height_m", "stage", "updrs")
_FIRST_FEATURES = ("frame_rate_hz", "angle_noise_deg")
_LEFT_OUT_AS = {
    "stale": "the result is stale",
    "waiting": "not analysed yet",
    "failed": "the analysis failed",
    "empty": "no recording",
}


class StaleError(GaitvidError):
    """Some results no longer fit their settings, corrections, height or recordings."""


def some_of(names: Sequence[str], shown: int = 5) -> str:
    """A list short enough for a message."""
    more = f" and {len(names) - shown} more" if len(names) > shown else ""
    return "; ".join(names[:shown]) + more


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def require_current(visits: Sequence[Visit]) -> None:
    if stale := [visit for visit in visits if visit.status == "stale"]:
        raise StaleError(
            f"The study has {counted(len(stale), 'stale result')} ({some_of([v.title for v in stale], 3)}). "
            f"{stale[0].message} Renew them with {Remedy.RUN_STUDY} first."
        )


def comparable(visits: Sequence[Visit], skip_stale: bool) -> list[Visit]:
    """The visits that may enter a comparison: those of a known person, with a current result."""
    assigned = [visit for visit in visits if visit.participant is not None]
    if not skip_stale:
        require_current(assigned)
    return [visit for visit in assigned if visit.status == "done"]


def left_out(states: Sequence[VisitState]) -> list[str]:
    assigned = [state for state in states if state.visit.participant is not None]
    groups = [
        ("visit", reason, [state.visit.title for state in assigned if state.visit.status == status])
        for status, reason in _LEFT_OUT_AS.items()
    ]
    pooled = [clip for state in assigned if state.visit.status == "done" for clip in state.clips]
    loose = [clip for state in states if state.visit.participant is None for clip in state.clips]
    groups += [
        (
            "recording",
            "failed; the rest of the visit is used",
            [c.name for c in pooled if c.status == "failed"],
        ),
        ("recording", "no participant", [clip.name for clip in loose if clip.included]),
    ]
    notes = [
        f"{counted(len(names), noun)} left out ({why}): {some_of(names)}."
        for noun, why, names in groups
        if names
    ]
    return notes + _doubles([clip for state in assigned for clip in state.clips])


def _doubles(clips: Sequence[Clip]) -> list[str]:
    """One walk under two names counts twice, or counts for a person who may not have walked it."""
    by_content = defaultdict(list)
    for clip in clips:
        by_content[clip.sha256].append(clip)
    notes = []
    for first, second in (pair for same in by_content.values() for pair in pairwise(same)):
        used = [clip.name for clip in (first, second) if clip.included]
        matters = len(used) == 2 or (used and first.participant != second.participant)
        if matters and overlap(first.video, second.video):
            which = "both are" if len(used) == 2 else f"only {used[0]} is"
            notes.append(
                f"{first.name} ({first.participant}) and {second.name} ({second.participant}) are the same "
                f"file, and {which} used. Check whose walk it is."
            )
    return notes


def visit_table(connection: Connection, visits: Sequence[Visit]) -> "pd.DataFrame":
    """The details of the visits, the user's own columns included."""
    import pandas as pd

    columns: dict[str, Any] = {}
    for name in TABLE_COLUMNS:
        values = [getattr(visit, "name" if name == "visit" else name) for visit in visits]
        columns[name] = pd.Series(values, dtype=float if name in _NUMERIC else object)
    for name in label_names(connection):
        labels = [visit.labels.get(name) for visit in visits]
        # Release 0.1.0 allowed the user names that are gaitvid's now.
        header = f"{name} (yours)" if column_key(name) in RESULT_COLUMNS else name
        if any(isinstance(label, str) for label in labels):
            columns[header] = pd.Series([label_text(label) or None for label in labels], dtype=object)
        else:
            columns[header] = pd.Series(labels, dtype=float)
    return pd.DataFrame(columns)


def feature_table(connection: Connection, visits: Sequence[Visit]) -> "pd.DataFrame":
    import pandas as pd

    names, numbers = load_numbers(connection, [visit.id for visit in visits])
    known = set(names)
    order = dict.fromkeys([*_FIRST_FEATURES, *(name for name in CATALOGUE if name in known), *names])
    features = pd.DataFrame(numbers, columns=names).reindex(columns=list(order))
    query = "SELECT visit_id, quality, quality, usable, tracker, limited_by_tracking FROM results"
    described = {row[0]: [text or None for text in row[1:]] for row in connection.execute(query)}
    verdicts = pd.DataFrame([described[visit.id] for visit in visits], columns=RESULT_COLUMNS, dtype=object)
    return pd.concat([visit_table(connection, visits), verdicts, features], axis=1)


def other_heights(participant: Participant, visits: Sequence[Visit]) -> str:
    """Which of a participant's visits their height does not hold for; empty if it holds for all."""
    own = [f"{v.height_m:g} m at visit {v.name}" for v in visits if v.height_m != participant.height_m]
    return f"The height is {' and '.join(own)}." if own else ""


def label_text(label: Label | None) -> str:
    return "" if label is None else label if isinstance(label, str) else f"{label:.15g}"


def visit_details(visit: Visit) -> tuple[tuple[str, str], ...]:
    """Who and when, as labelled facts for a report."""
    facts = {
        "Participant": visit.participant,
        "Visit": visit.name,
        "Date": visit.date,
        "Age": visit.age,
        "Sex": visit.sex,
        "Group": visit.group,
        "Rated stage": visit.stage,
        "UPDRS": visit.updrs,
        "Medication": visit.medication,
    }
    return tuple((label, label_text(value)) for label, value in facts.items() if value is not None)
