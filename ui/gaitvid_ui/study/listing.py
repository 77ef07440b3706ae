"""One reading of a study, as the three tables that the window shows. It needs no window."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from gaitvid.study import (
    Clip,
    Label,
    Participant,
    Study,
    Visit,
    fold,
    label_text,
    missing_files,
    other_heights,
    tracked_by_another,
)
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import VERDICT_TONES

PARTICIPANT_COLUMNS = {
    "Participant": "code",
    "Age": "age",
    "Born": "birth_date",
    "Sex": "sex",
    "Height (m)": "height_m",
}
VISIT_COLUMNS = {
    "Visit": "name",
    "Date": "date",
    "Group": "group",
    "Stage": "stage",
    "UPDRS": "updrs",
    "Medication": "medication",
    "Age": "age",
    "Height (m)": "height_m",
}
_ANOTHER_VISIT = "A new visit…"
_STATUS = {
    "empty": Cell("no recording", tone="muted"),
    "waiting": Cell("waiting", tone="muted"),
    "stale": Cell("out of date", tone="warning"),
    "done": Cell("done"),
    "failed": Cell("failed", tone="bad"),
    "excluded": Cell("excluded", tone="muted"),
    "running": Cell("processing…", tone="accent"),
}
_QUALITY: dict[str | None, Cell] = {
    None: Cell(),
    **{verdict: Cell(verdict, tone=tone) for verdict, tone in VERDICT_TONES.items()},
}

Sheet = tuple[list[str], list[Row]]


@dataclass(frozen=True)
class Listing:
    """The keys of the sheets' rows are ids.

    `missing` has the recordings whose file is not where it was, and `older` those that another tracker than
    today's has seen. `next_steps` are what Undo and Redo would change.
    """

    participants: dict[int, Participant] = field(default_factory=dict)
    visits: dict[int, Visit] = field(default_factory=dict)
    clips: dict[int, Clip] = field(default_factory=dict)
    labels: tuple[str, ...] = ()
    missing: frozenset[int] = frozenset()
    older: frozenset[int] = field(default=frozenset(), compare=False)
    next_steps: tuple[str | None, str | None] = field(default=(None, None), compare=False)
    sheets: dict[str, Sheet] = field(default_factory=dict, compare=False)

    @property
    def simulated(self) -> bool:
        return any(clip.simulated for clip in self.clips.values())

    @property
    def settled(self) -> list[int]:
        """The recordings that wait for nothing. If a change outdates their result, it is renewed at once."""
        return [clip.id for clip in self.clips.values() if clip.status not in ("waiting", "stale")]

    def visits_of(self, participant_id: int | None) -> list[Visit]:
        return self._visits_by_participant.get(participant_id, [])

    @cached_property
    def _visits_by_participant(self) -> dict[int | None, list[Visit]]:
        found: dict[int | None, list[Visit]] = {}
        for visit in (visit for visit in self.visits.values() if visit.participant):
            found.setdefault(visit.participant_id, []).append(visit)
        return found

    def count(self, *statuses: str) -> int:
        return sum(clip.status in statuses for clip in self.clips.values())


def read_listing(study: Study, running: Collection[int] = ()) -> Listing:
    with study.database.reading():
        states, participants, labels = study.states(), study.participants(), study.label_names()
    listing = Listing(
        {participant.id: participant for participant in participants},
        {state.visit.id: state.visit for state in states},
        {clip.id: clip for state in states for clip in state.clips},
        tuple(labels),
        frozenset(missing_files(study)),
        frozenset(
            clip.id for clip in tracked_by_another(study, [c for state in states for c in state.clips])
        ),
        study.next_steps(),
    )
    listing.sheets.update(
        Recordings=_clip_sheet(listing, running),
        Visits=_visit_sheet(listing),
        Participants=_participant_sheet(listing),
    )
    return listing


def _detail(value: Label | None) -> Cell:
    number = value if isinstance(value, int | float) else None
    return Cell(label_text(value), number, editable=True)


def _clip_sheet(listing: Listing, running: Collection[int]) -> Sheet:
    def cells(clip: Clip) -> list[Cell]:
        moved = "The file has moved. " * (clip.id in listing.missing)
        visits = [visit.name for visit in listing.visits_of(listing.visits[clip.visit_id].participant_id)]
        return [
            Cell(clip.name, tip=clip.path or ""),
            _detail(clip.participant),
            Cell(clip.visit or "", editable=bool(visits), choices=(*visits, _ANOTHER_VISIT)),
            _STATUS["running" if clip.id in running else clip.status],
            _QUALITY[clip.quality],
            Cell("yes" if clip.edited else ""),
            Cell(moved + in_window_terms(clip.message), tone="muted"),
        ]

    headers = ["Recording", "Participant", "Visit", "Status", "Quality", "Corrected", "Note"]
    return headers, [Row(clip.id, cells(clip)) for clip in listing.clips.values()]


def _visit_sheet(listing: Listing) -> Sheet:
    def cells(visit: Visit) -> list[Cell]:
        return [
            Cell(visit.participant or ""),
            *(_detail(getattr(visit, name)) for name in VISIT_COLUMNS.values()),
            *(_detail(visit.labels.get(name)) for name in listing.labels),
            Cell(str(len(visit.recording_ids)), len(visit.recording_ids)),
            _STATUS[visit.status],
            _QUALITY[visit.quality],
            Cell(in_window_terms(visit.message or visit.usable or ""), tone="muted"),
        ]

    headers = ["Participant", *VISIT_COLUMNS, *listing.labels, "Recordings", "Status", "Quality", "Note"]
    return headers, [Row(visit.id, cells(visit)) for visit in listing.visits.values() if visit.participant]


def _participant_sheet(listing: Listing) -> Sheet:
    def cells(participant: Participant) -> list[Cell]:
        visits = listing.visits_of(participant.id)
        return [
            *(_detail(getattr(participant, name)) for name in PARTICIPANT_COLUMNS.values()),
            Cell(", ".join(visit.name for visit in visits)),
            Cell(other_heights(participant, visits), tone="warning"),
        ]

    rows = [Row(participant.id, cells(participant)) for participant in listing.participants.values()]
    return [*PARTICIPANT_COLUMNS, "Visits", "Note"], rows


class VisitUnclearError(Exception):
    """A recording is to go to this participant, but the user must say to which visit."""

    def __init__(self, participant_id: int | None) -> None:
        self.participant_id = participant_id


def edit_cell(study: Study, listing: Listing, sheet: str, key: int, column: int, text: str) -> None:
    """Store what was typed or chosen in a cell."""
    if sheet == "Participants":
        study.update_participant(key, **{list(PARTICIPANT_COLUMNS.values())[column]: text})
    elif sheet == "Visits":
        fields = list(VISIT_COLUMNS.values())
        if column <= len(fields):
            study.update_visit(key, **{fields[column - 1]: text})
        else:
            study.set_labels(key, {listing.labels[column - 1 - len(fields)]: text})
    elif column == 1:
        known = [p.id for p in listing.participants.values() if fold(p.code) == fold(text)]
        if known and len(listing.visits_of(known[0])) > 1:
            raise VisitUnclearError(known[0])
        study.assign(key, text.strip() or None)
    elif text == _ANOTHER_VISIT:
        raise VisitUnclearError(listing.visits[listing.clips[key].visit_id].participant_id)
    else:
        study.assign(key, listing.clips[key].participant, text)
