"""The options that say how to read and analyse an input, shared by the commands that do so."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitvid.core.errors import UsageError

if TYPE_CHECKING:
    from gaitvid.analysis.settings import Settings
    from gaitvid.repair.edits import Edits

_VIDEO, _OTHER = "Video", "Other tools' files"

Height = Annotated[
    float | None, typer.Option(metavar="METRES", help="The person's height, for lengths and speed.")
]
SettingsFile = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE.toml", help="See `gaitvid settings`.")
]
Person = Annotated[int | None, typer.Option(min=1, help="Follow this person (from 1), not the main walker.")]
EditsFile = Annotated[
    Path | None,
    typer.Option(
        "--edits", metavar="FILE.json", help="Corrections; by default those saved beside the input."
    ),
]
Start = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Skip what comes before.", rich_help_panel=_VIDEO)
]
End = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Skip what comes after.", rich_help_panel=_VIDEO)
]
Rotate = Annotated[
    int | None,
    typer.Option(metavar="DEGREES", help="Turn clockwise by 90, 180 or 270.", rich_help_panel=_VIDEO),
]
CaptureFps = Annotated[
    float | None, typer.Option(metavar="FPS", help="The filming rate of slow motion.", rich_help_panel=_VIDEO)
]
Network = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Another BlazePose network (.tflite, .task).", rich_help_panel=_VIDEO),
]
Rate = Annotated[
    float | None,
    typer.Option(metavar="HZ", help="The frame rate of a file without a clock.", rich_help_panel=_OTHER),
]
Markers = Annotated[
    list[str] | None,
    typer.Option(
        "--marker", metavar="NAME=POINT", help="Such as M3=left_knee; repeatable.", rich_help_panel=_OTHER
    ),
]
SideOfPoints = Annotated[
    str | None,
    typer.Option(
        "--side", metavar="left|right", help="For points named without one.", rich_help_panel=_OTHER
    ),
]


def chosen_settings(file: Path | None, **sections: dict[str, object]) -> "Settings":
    """The file's settings or the defaults, with the options that were given on top."""
    from gaitvid.analysis.settings import Settings, load_settings

    settings = Settings() if file is None else load_settings(file)
    for section, values in sections.items():
        settings = settings.changed(
            section, **{name: value for name, value in values.items() if value is not None}
        )
    return settings


def marker_map(pairs: list[str] | None) -> dict[str, str] | None:
    for pair in pairs or ():
        if "=" not in pair:
            raise UsageError(f"--marker {pair} lacks its point. Write NAME=POINT, such as M3=left_knee.")
    return dict(pair.rsplit("=", 1) for pair in pairs) if pairs else None


def chosen_edits(recording: Path, file: Path | None, person: int | None) -> "Edits":
    from gaitvid.repair.edits import load_edits, stored_edits

    edits = stored_edits(recording) if file is None else load_edits(file)
    return edits if person is None else edits.model_copy(update={"person": person})
