"""A user's corrections. They are stored apart from the raw landmarks and outrank every automatic choice.

Times are on the input's clock and positions are pixels of the upright picture. Left and right mean
the legs as they are shown, after the automatic repair and the user's swaps.
"""

import hashlib
import json
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from gaitvid.core.errors import InputError
from gaitvid.core.files import write_text
from gaitvid.core.landmarks import Point
from gaitvid.core.quantities import MAX_HEIGHT_M, MIN_HEIGHT_M
from gaitvid.core.records import EventKind
from gaitvid.core.settings import Section, describe_invalid
from gaitvid.core.types import Bools, Floats, Side

EDITS_FORMAT = 1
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
    """All the corrections of one recording."""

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
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()


def edits_path(recording: Path) -> Path:
    """Where the corrections of a file outside any study are kept: beside it."""
    return recording.with_name(f"{recording.name}.edits.json")


def parse_edits(text: str | bytes, origin: str) -> Edits:
    """Read stored corrections; `origin` names them in messages."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin} is not a corrections file ({error}). Restore or remove it.") from error
    if isinstance(content, dict) and content.get("format", EDITS_FORMAT) != EDITS_FORMAT:
        raise InputError(f"{origin} was saved by a newer gaitvid. Update gaitvid to use these corrections.")
    try:
        return Edits.model_validate(content)
    except ValidationError as error:
        raise InputError(
            f"{origin} has a wrong entry, {describe_invalid(error)}. Correct or remove it."
        ) from error


def load_edits(path: Path) -> Edits:
    try:
        return parse_edits(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(
            f"Cannot read the corrections in {path}: {error.strerror}. Check its name."
        ) from error


def save_edits(edits: Edits, path: Path) -> None:
    write_text(path, edits.model_dump_json(indent=2) + "\n")


def stored_edits(recording: Path) -> Edits:
    """The corrections kept beside a file; none if there is no such file."""
    path = edits_path(recording.absolute())
    return load_edits(path) if path.is_file() else Edits()
