"""One reading of a study, as the three tables that the window shows. It needs no window."""

from collections.abc import Collection
from dataclasses import dataclass, field

from gaitvid import UsageError
from gaitvid.study import Clip, Label, Participant, Study, Visit, fold, label_text, missing_files
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import VERDICT_TONES

PARTICIPANT_COLUMNS = {"Participant": "code", "Age": "age", "Sex": "sex", "Height (m)": "height_m"}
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
    """`missing` has the recordings whose file is not where it was. The keys of the sheets' rows are ids."""

    participants: dict[int, Participant] = field(default_factory=dict)
    visits: dict[int, Visit] = field(default_factory=dict)
    clips: dict[int, Clip] = field(default_factory=dict)
    labels: tuple[str, ...] = ()
    missing: frozenset[int] = frozenset()
    sheets: dict[str, Sheet] = field(default_factory=dict, compare=False)

    @property
    def simulated(self) -> bool:
        return any(clip.simulated for clip in self.clips.values())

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
        return [
            Cell(clip.name, tip=clip.path or ""),
            _detail(clip.participant),
            _detail(clip.visit),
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
            Cell(in_window_terms(visit.message), tone="muted"),
        ]

    headers = ["Participant", *VISIT_COLUMNS, *listing.labels, "Recordings", "Status", "Quality", "Note"]
    return headers, [Row(visit.id, cells(visit)) for visit in listing.visits.values() if visit.participant]


def _participant_sheet(listing: Listing) -> Sheet:
    visits: dict[int | None, list[str]] = {}
    for visit in listing.visits.values():
        visits.setdefault(visit.participant_id, []).append(visit.name)
    return [*PARTICIPANT_COLUMNS, "Visits"], [
        Row(
            participant.id,
            [
                *(_detail(getattr(participant, name)) for name in PARTICIPANT_COLUMNS.values()),
                Cell(", ".join(visits.get(participant.id, ()))),
            ],
        )
        for participant in listing.participants.values()
    ]


def edit_cell(study: Study, listing: Listing, sheet: str, key: int, column: int, text: str) -> list[int]:
    """Store what was typed into a cell, and return the recordings whose result this may have changed."""
    if sheet == "Participants":
        study.update_participant(key, **{list(PARTICIPANT_COLUMNS.values())[column]: text})
        return [
            recording_id
            for visit in listing.visits.values()
            if visit.participant_id == key
            for recording_id in visit.recording_ids
        ]
    if sheet == "Visits":
        fields = list(VISIT_COLUMNS.values())
        if column <= len(fields):
            study.update_visit(key, **{fields[column - 1]: text})
        else:
            study.set_labels(key, {listing.labels[column - 1 - len(fields)]: text})
        return list(listing.visits[key].recording_ids)
    clip = listing.clips[key]
    if column == 1:
        study.assign(key, text.strip() or None, _visit_for(listing, text, clip))
    elif clip.participant is None:
        raise UsageError("Type the participant’s code first, then the visit.")
    else:
        study.assign(key, clip.participant, text.strip() or None)
    return list(listing.visits[clip.visit_id].recording_ids)


def _visit_for(listing: Listing, code: str, clip: Clip) -> str | None:
    """With several visits to choose from, a new one: pooling into the wrong visit would go unnoticed."""
    theirs = [visit for visit in listing.visits.values() if fold(visit.participant or "") == fold(code)]
    return clip.name if len(theirs) > 1 else None
