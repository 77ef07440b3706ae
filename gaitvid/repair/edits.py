"""A user's corrections. They are stored apart from the raw landmarks and outrank every automatic choice.

Times are on the input's clock and positions are pixels of the upright picture. Left and right mean
the legs as they are shown, after the automatic repair and the user's swaps.
"""

import hashlib
import json
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from gaitvid.core.errors import InputError
from gaitvid.core.files import to_json, write_text
from gaitvid.core.landmarks import Point
from gaitvid.core.quantities import MAX_HEIGHT_M, MIN_HEIGHT_M
from gaitvid.core.records import EventKind
from gaitvid.core.settings import Section, describe_invalid
from gaitvid.core.types import Bools, Floats, Side
from gaitvid.video.settings import VideoSettings

EDITS_FORMAT = 2
"""Format 2 is format 1 with one more entry, `recording`: whose corrections these are, and notes on it."""
_OF_THE_PERSON = ("swapped_legs", "moved_points", "wrong_points", "added_events", "deleted_events")
# The corrections that a video setting invalidates: it renumbers the people, or moves the clock or pixels.
_INVALIDATED_BY = {
    "start_s": ("person",),
    "end_s": ("person",),
    "rotate_deg": ("person", "known_distance", "moved_points", "swapped_legs", "wrong_points"),
    "capture_fps": ("person", "excluded", *_OF_THE_PERSON),
}
# Absorbs the rounding of a stored timestamp; far below any frame interval.
_TIME_TOLERANCE_S = 1e-4


class Span(Section):
    """A stretch of time, both ends included."""

    start_s: float
    end_s: float

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.end_s < self.start_s:
            raise ValueError("the range ends before it starts")
        return self

    def covers(self, time_s: Floats) -> Bools:
        return (time_s >= self.start_s - _TIME_TOLERANCE_S) & (time_s <= self.end_s + _TIME_TOLERANCE_S)


class _OfPoint(Section):
    point: str = Field(description="A point's name in lower case, such as left_knee.")

    @field_validator("point")
    @classmethod
    def _check_point(cls, name: str) -> str:
        if name.upper() not in Point.__members__:
            raise ValueError(f"{name!r} is not a body point")
        return name


class MovedPoint(_OfPoint):
    """A point placed by hand in one frame."""

    time_s: float
    x: float
    y: float


class WrongPoint(_OfPoint, Span):
    """A point to drop and interpolate over a stretch of time."""


class EventEdit(Section):
    """An event to add or to delete; a move is one of each."""

    time_s: float
    side: Side
    kind: EventKind


class KnownDistance(Section):
    """Two points marked on the floor along the walking line, and how far apart they are."""

    start: tuple[float, float]
    end: tuple[float, float]
    metres: float = Field(gt=0, le=100)


class Edits(Section):
    """All the corrections of one recording. Immutable; times are on the input's clock.

    Attributes
    ----------
    person : int or None
        Whom to follow, from 1; by default the main walker.
    height_m : float or None
        The person's height in metres.
    known_distance : dict or None
        `start` and `end` (pixels of two points on the floor, along the walk) and the `metres` between.
    swapped_legs, excluded : sequence of dict
        Ranges (`start_s`, `end_s`) in which to exchange the legs, and ranges to leave out.
    moved_points : sequence of dict
        `point` (such as "left_knee"), `time_s`, and where it is: `x`, `y` in pixels of the upright picture.
    wrong_points : sequence of dict
        `point`, `start_s`, `end_s`: a point to drop and interpolate.
    added_events, deleted_events : sequence of dict
        `time_s`, `side`, and `kind` ("heel_strike" or "toe_off").

    Examples
    --------
    >>> edits = Edits(person=2, excluded=[{"start_s": 0, "end_s": 1.5}])
    >>> edits.excluded[0].end_s
    1.5
    """

    format: Literal[1] = 1
    person: int | None = Field(None, ge=1)
    height_m: float | None = Field(None, ge=MIN_HEIGHT_M, le=MAX_HEIGHT_M)
    known_distance: KnownDistance | None = None
    swapped_legs: tuple[Span, ...] = ()
    moved_points: tuple[MovedPoint, ...] = ()
    wrong_points: tuple[WrongPoint, ...] = ()
    added_events: tuple[EventEdit, ...] = ()
    deleted_events: tuple[EventEdit, ...] = ()
    excluded: tuple[Span, ...] = ()

    def fingerprint(self) -> str:
        """A hash that changes with any correction."""
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()


def for_person(edits: Edits, person: int | None) -> Edits:
    """Follow someone else. Corrections of points, legs and events were about the first person, so they go."""
    return Edits.model_validate({**edits.model_dump(exclude=set(_OF_THE_PERSON)), "person": person})


def fitting_edits(edits: Edits, before: VideoSettings, after: VideoSettings) -> Edits:
    """The corrections that still mean the same after a change of video settings."""
    changed = [name for name in _INVALIDATED_BY if getattr(before, name) != getattr(after, name)]
    if changed and edits.person:
        edits = for_person(edits, None)
    lost = {kind for name in changed for kind in _INVALIDATED_BY[name]}
    return Edits.model_validate(edits.model_dump(exclude=lost))


def edits_path(recording: Path) -> Path:
    """Where the corrections of a file outside any study are kept: beside it."""
    return recording.with_name(f"{recording.name}.edits.json")


def parse_edits(text: str | bytes, origin: str) -> Edits:
    """Read stored corrections; `origin` names them in messages."""
    return _parsed(text, origin)[0]


def _parsed(text: str | bytes, origin: str) -> tuple[Edits, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin} is not a corrections file ({error}). Restore or remove it.") from error
    if isinstance(content, dict) and content.pop("format", 1) not in range(1, EDITS_FORMAT + 1):
        raise InputError(f"{origin} was saved by a newer gaitvid. Update gaitvid to use these corrections.")
    recording = content.pop("recording", {}) if isinstance(content, dict) else {}
    try:
        return Edits.model_validate(content), recording
    except ValidationError as error:
        raise wrong_entry(origin, error) from error


def wrong_entry(origin: str, error: ValidationError) -> InputError:
    return InputError(f"{origin} has a wrong entry, {describe_invalid(error)}. Correct or remove it.")


def read_edits_file(path: Path) -> tuple[Edits, Any]:
    """The corrections, and the file's entry on their recording, unchecked."""
    try:
        return _parsed(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(
            f"Cannot read the corrections in {path}: {error.strerror}. Check its name."
        ) from error


def load_edits(path: Path) -> Edits:
    return read_edits_file(path)[0]


def save_edits(edits: Edits, path: Path, recording: dict[str, Any] | None = None) -> None:
    about = {"format": EDITS_FORMAT, "recording": recording} if recording else {}
    write_text(path, to_json(edits.model_dump(mode="json") | about))


def stored_edits(recording: Path) -> Edits:
    """The corrections kept under a file's name; none if there is no such file."""
    path = edits_path(recording.absolute())
    return load_edits(path) if path.is_file() else Edits()
