"""The arguments that the `gaitvid study` commands share, and the rows that they name."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitvid.core.errors import InputError, UsageError

if TYPE_CHECKING:
    from gaitvid.study.storage.rows import Clip, Participant, Visit
    from gaitvid.study.study import Study


Folder = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
Code = Annotated[str, typer.Argument(metavar="PARTICIPANT", help="The participant's code.")]
Recordings = Annotated[
    list[str], typer.Argument(metavar="RECORDING...", help="Names or file names, or id:N from `study list`.")
]
ParticipantOption = Annotated[
    str | None, typer.Option("--participant", metavar="CODE", help="Whose they are.")
]
VisitOption = Annotated[str | None, typer.Option("--visit", metavar="NAME", help="Which visit.")]
PatternOption = Annotated[
    str | None,
    typer.Option(
        "--pattern",
        metavar="TEMPLATE",
        help='Read whose they are from the path, such as "{participant}_{visit}_*" or '
        '"{group}/{participant}/{date}/*". {medication} works too.',
    ),
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would happen, and change nothing.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]


def open_study(folder: Path) -> "Study":
    from gaitvid.study.study import Study

    return Study.open(folder)


def given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def pairs(items: Sequence[str] | None, example: str) -> dict[str, str]:
    """NAME=VALUE arguments."""
    if wrong := [item for item in items or () if "=" not in item]:
        raise UsageError(f"{wrong[0]} needs a name, = and a value, such as {example}.")
    return {name.strip(): value.strip() for name, _, value in (item.partition("=") for item in items or ())}


def find_participant(study: "Study", code: str) -> "Participant":
    from gaitvid.formats.tables.codes import fold

    for participant in study.participants():
        if fold(participant.code) == fold(code):
            return participant
    raise InputError(f"The study has no participant {code}. `gaitvid study list` shows the codes.")


def find_visits(study: "Study", code: str, name: str | None) -> list["Visit"]:
    """The participant's visit of that name, or all of theirs, earliest first."""
    from gaitvid.formats.tables.codes import fold

    participant = find_participant(study, code)
    theirs = [visit for visit in study.visits() if visit.participant_id == participant.id]
    found = [visit for visit in theirs if name is None or fold(visit.name) == fold(name)]
    if name is not None and not found:
        has = ", ".join(visit.name for visit in theirs) or "none"
        raise InputError(f"{participant.code} has no visit named {name}. The visits are: {has}.")
    return found


def find_recordings(study: "Study", names: Sequence[str]) -> list["Clip"]:
    from gaitvid.study.intake.matching import file_key, keys_of

    clips = [
        (clip, {f"id:{clip.id}", file_key(clip.name), *keys_of(clip.path or clip.name)})
        for clip in study.recordings()
    ]
    found = []
    for name in names:
        fitting = [clip for clip, keys in clips if file_key(name) in keys]
        if not fitting:
            raise InputError(f"The study has no recording {name}. `gaitvid study list` shows them.")
        if len(fitting) > 1:
            choices = "; ".join(f"id:{clip.id} for {clip.path}" for clip in fitting[:5])
            raise InputError(f"{len(fitting)} recordings are called {name}. Write {choices}.")
        found += fitting
    return found
