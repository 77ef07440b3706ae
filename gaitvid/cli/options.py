"""The options that say how to read and analyse an input, shared by the commands that do so."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitvid.core.errors import UsageError
from gaitvid.core.quantities import height_in_metres
from gaitvid.core.types import Progress

if TYPE_CHECKING:
    from gaitvid.analysis.results import Analysis
    from gaitvid.analysis.saved import Notes
    from gaitvid.analysis.settings import Settings

Job = Callable[[Path, Progress], "Analysis"]
_VIDEO, _OTHER = "Video", "Other tools' files"

Height = Annotated[
    str | None,
    typer.Option(metavar="METRES", help="The person's height, for lengths and speed: 1.72, or 172 in cm."),
]
Age = Annotated[
    float | None, typer.Option(metavar="YEARS", min=0, max=125, help="For the report's reference ranges.")
]
Comment = Annotated[
    str | None, typer.Option(metavar="TEXT", help="Your comment, for the report's first page.")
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
PictureSize = Annotated[
    str | None,
    typer.Option(metavar="WxH", help="The video's size, for MediaPipe's points.", rich_help_panel=_OTHER),
]
LabelledEvents = Annotated[
    bool,
    typer.Option(
        "--labelled-events", help="Use the foot events that a C3D file holds.", rich_help_panel=_OTHER
    ),
]


def chosen_settings(file: Path | None, **sections: dict[str, object]) -> "Settings":
    """The file's settings or the defaults, with the options that were given on top."""
    from gaitvid.analysis.settings import Settings, load_settings

    settings = Settings() if file is None else load_settings(file)
    for section, values in sections.items():
        settings = settings.changed(section, **given(**values))
    return settings


def marker_map(pairs: list[str] | None) -> dict[str, str] | None:
    for pair in pairs or ():
        if "=" not in pair:
            raise UsageError(f"--marker {pair} lacks its point. Write NAME=POINT, such as M3=left_knee.")
    return dict(pair.rsplit("=", 1) for pair in pairs) if pairs else None


def given(**values: Any) -> dict[str, Any]:
    """The options that were given."""
    return {name: value for name, value in values.items() if value is not None}


def analysis_job(
    height: str | None, settings: "Settings", edits_file: Path | None, person: int | None, **video: Any
) -> Job:
    """How to analyse each input. Wrong options are refused now rather than after minutes of tracking."""
    from gaitvid.analysis.single_file import analyze
    from gaitvid.repair.edits import load_edits

    height_m, video = None if height is None else height_in_metres(height), given(**video)
    settings = settings.changed("video", **video)
    edits = None if edits_file is None else load_edits(edits_file)
    return lambda path, progress: analyze(
        path, height_m, settings, edits, progress, person=person, video=video
    )


def chosen_notes(analysis: "Analysis", age: float | None, comment: str | None) -> "Notes":
    from gaitvid.analysis.saved import saved_notes

    return saved_notes(analysis).changed(**given(age=age, comment=comment))
