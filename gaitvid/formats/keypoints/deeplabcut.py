"""DeepLabCut's tables of predictions, for one individual or several."""

from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Floats
from gaitvid.formats.body_points import (
    Marker,
    body_points,
    locate,
    no_leg_error,
    sighted,
    whole_legs,
    with_side,
)
from gaitvid.formats.clock import check_times, required_rate
from gaitvid.formats.keypoints.stand_ins import without_stand_ins
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.cells import Grid
from gaitvid.formats.tables.delimited import number_block

_HEADER_ROWS = 4
# The model zoo's full_human, whose points are those of the MPII data set: side 1 is the right.
_FULL_HUMAN = {
    f"{part}{number}": f"{side}_{part}"
    for part in ("ankle", "knee", "hip", "wrist", "elbow", "shoulder")
    for number, side in ((1, "right"), (2, "left"))
}


def is_deeplabcut(grid: Grid) -> bool:
    return {"bodyparts", "coords"} <= set(_header(grid))


def read_deeplabcut(grid: Grid, settings: ImportSettings) -> Tracking:
    """Each individual that has a leg. A frame's time is its number over the rate."""
    path, header = grid.path, _header(grid)
    start = 1 + max(grid.rows.index(row) for row in header.values())
    values = number_block(grid, slice(start, None), len(header["coords"]))
    individuals = _individuals(path, header, values, settings.least_likelihood)
    bodies, warnings = [], grid.warnings
    for tracks in individuals.values():
        is_full_human = {*_FULL_HUMAN, "chin", "forehead"} <= {track.label.lower() for track in tracks}
        given = _FULL_HUMAN | settings.markers if is_full_human else settings.markers
        sites, notes = with_side(path, locate(tracks, given), settings.side)
        if legs := whole_legs(sites):
            bodies.append((body_points(sites), len(legs)))
            warnings += notes
    if not bodies:
        raise no_leg_error(
            path, [track for tracks in individuals.values() for track in tracks], settings.markers
        )
    time_s = values[:, 0] / required_rate(path, settings, "DeepLabCut's frames")
    check_times(path, time_s, grid.lines[start:])
    people = tuple(sighted(time_s, points[..., :2], points[..., 2]) for points, _ in bodies)
    # A network mixes up two legs, but a single tracked leg has no other to be exchanged with.
    one_leg = all(legs == 1 for _, legs in bodies)
    tracking = Tracking(
        time_s, people, "DeepLabCut", labelled_legs=one_leg, warnings=tuple(dict.fromkeys(warnings))
    )
    return without_stand_ins(path, tracking)


def _header(grid: Grid) -> dict[str, list[str]]:
    rows = {row[0].strip().lower(): row for row in grid.rows[: _HEADER_ROWS + 2]}
    return {name: rows[name] for name in ("individuals", "bodyparts", "coords") if name in rows}


def _individuals(
    path: Path, header: dict[str, list[str]], values: Floats, least_likelihood: float
) -> dict[str, list[Marker]]:
    """Each individual's tracks, with the channels x, y and likelihood."""
    owners = header.get("individuals", [""] * len(header["coords"]))
    channels: dict[tuple[str, str], dict[str, Floats]] = {}
    for owner, part, name, column in list(
        zip(owners, header["bodyparts"], header["coords"], values.T, strict=False)
    )[1:]:
        if name.strip():
            channels.setdefault((owner.strip(), part.strip()), {})[name.strip().lower()] = column
    individuals: dict[str, list[Marker]] = {}
    for (owner, part), found in channels.items():
        if not {"x", "y"} <= set(found) or "z" in found:
            raise InputError(
                f"In {path}, {part} has the coordinates {', '.join(found)} instead of x, y and likelihood. "
                "Use the predictions for one side-view video."
            )
        track = np.column_stack([found["x"], found["y"], found.get("likelihood", np.ones(len(values)))])
        track[track[:, 2] < least_likelihood] = np.nan
        individuals.setdefault(owner, []).append(Marker(part, track))
    return individuals
