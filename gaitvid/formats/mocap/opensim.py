"""Reading and writing OpenSim's marker files (TRC) and joint-angle files (MOT, STO)."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.core.files import write_text
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import SIDES, Floats
from gaitvid.formats.body_points import Marker
from gaitvid.formats.clock import check_times, unrounded
from gaitvid.formats.keypoints import sports2d
from gaitvid.formats.mocap.markers import from_markers
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.cells import Grid, listed, looks_numeric
from gaitvid.formats.tables.delimited import SPACES, number_block, split_text
from gaitvid.formats.text import read_text

COORDINATES = {"hip": "hip_flexion", "knee": "knee_angle", "ankle": "ankle_angle"}
_END_OF_HEADER = re.compile(r'^[ \t"]*endheader\b.*$', re.IGNORECASE | re.MULTILINE)
_LARGEST_IN_RADIANS = 3.2

_ORIGINAL = ("OrigDataRate", "OrigDataStartFrame", "OrigNumFrames")


def is_trc(head: str) -> bool:
    return head.lstrip('" \r\n').lower().startswith("pathfiletype")


def is_mot(head: str) -> bool:
    return bool(_END_OF_HEADER.search(head.replace("\r", "\n")))


def read_trc(path: Path, settings: ImportSettings) -> Tracking:
    text, warnings = read_text(path)
    grid = split_text(path, text, "\t" if "\t" in text else None)
    header = next((at for at, row in enumerate(grid.rows[:10]) if row[0].lower().startswith("frame")), 0)
    if header < 2:
        raise InputError(
            f"{path} lacks a TRC file's line of marker names (Frame#, Time, ...). Export it again."
        )
    facts = _trc_facts(*grid.rows[header - 2 : header])
    start = next(
        (at for at in range(header, len(grid.rows)) if looks_numeric(grid.rows[at][0])), len(grid.rows)
    )
    grid = _without_doubled_tabs(grid, header, start)
    labels = _marker_labels(grid, header, start)
    width = 2 + 3 * len(labels)
    stop, cut = _complete_rows(grid, start, width, facts.get("numframes", ""), text)
    values = number_block(grid, slice(start, stop), width)
    time_s = _trc_times(grid, values, facts.get("datarate", ""), grid.lines[start:stop])
    markers = [Marker(label, values[:, 2 + 3 * at : 5 + 3 * at]) for at, label in enumerate(labels)]
    tracking = from_markers(path, "TRC", time_s, markers, facts.get("units", ""), settings)
    return replace(tracking, warnings=warnings + cut + tracking.warnings)


def _trc_facts(keys: list[str], values: list[str]) -> dict[str, str]:
    """Some programs pad these two lines with further tabs."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in (keys, values)]
    if len(filled[0]) == len(filled[1]):
        keys, values = filled
    return {key.strip().lower(): value for key, value in zip(keys, values, strict=False)}


def _without_doubled_tabs(grid: Grid, header: int, start: int) -> Grid:
    """An empty cell is a lost marker, but no marker can stand before the time."""
    body = grid.rows[start:]
    if not body or any("".join(row[1:2]).strip() for row in body):
        return grid
    if any("".join(row[1::2]).strip() for row in body):
        body = [row[:1] + row[2:] for row in body]
    else:
        body = [row[::2] for row in body]
    names = [cell for cell in grid.rows[header] if cell.strip()]
    return replace(grid, rows=[*grid.rows[:header], names, *grid.rows[header + 1 : start], *body])


def _marker_labels(grid: Grid, header: int, start: int) -> list[str]:
    """A name heads three columns, and may be blank; some programs leave out the empty cells between names."""
    cells = [cell.strip() for cell in grid.rows[header][2:]]
    if any(cells[1::3]) or any(cells[2::3]):
        return [cell for cell in cells if cell]
    named = max((at for at, label in enumerate(cells[::3], 1) if label), default=0)
    # Unlabelled markers follow the named ones, with or without headings. One long row is damage.
    widths = sorted(len("\t".join(row).rstrip().split("\t")) for row in grid.rows[start:])
    headed = max((sum(map(bool, map(str.strip, row))) for row in grid.rows[header + 1 : start]), default=0)
    is_ragged = any((width - 2) % 3 for width in widths if width > 2 + 3 * named)
    count = max(named, headed // 3, 0 if is_ragged or not widths else (widths[-1] - 2) // 3)
    return [("".join(cells[3 * at : 3 * at + 1]) or f"unnamed {at + 1}") for at in range(count)]


def _complete_rows(grid: Grid, start: int, width: int, stated: str, text: str) -> tuple[int, tuple[str, ...]]:
    """Where the whole rows end, and a warning if the file has fewer than it states."""
    stop = len(grid.rows)
    lacks_rows = stated.strip().isdecimal() and stop - start < float(stated)
    # A file that was cut off may end in half a number.
    if stop > start and not text.endswith("\n") and (lacks_rows or len(grid.rows[-1]) < width):
        stop, lacks_rows = stop - 1, True
    if grid.separator == SPACES:
        for line, row in zip(grid.lines[start:stop], grid.rows[start:stop], strict=True):
            if len(row) < width:
                raise InputError(
                    f"{grid.path} lacks values in line {line}, and without tabs it is unclear which. Export "
                    "it again with tabs between the values."
                )
    warning = (
        f"{grid.path.name} has fewer rows than its header states; the {stop - start} whole ones are read."
    )
    return stop, (warning,) if lacks_rows else ()


def _trc_times(grid: Grid, values: Floats, rate: str, lines: list[int]) -> Floats:
    """The time column; the frame numbers and the rate restore the digits that it drops."""
    frames, time_s = values[:, 0], values[:, 1]
    rate_hz = float(rate.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d*)?", rate.strip()) else 0
    if rate_hz and len(time_s):
        exact = time_s[0] + (frames - frames[0]) / rate_hz
        if np.allclose(exact, time_s, rtol=0, atol=0.0011):
            time_s = exact
    check_times(grid.path, time_s, lines)
    return unrounded(time_s)


def read_mot(path: Path) -> AngleRecord:
    """Sagittal angles in gaitvid's convention from a model's coordinates."""
    text, warnings = read_text(path)
    header = _END_OF_HEADER.split(text, maxsplit=1)[0]
    body = "\n" * header.count("\n") + text[len(header) :]
    grid = split_text(path, _END_OF_HEADER.sub("", body, count=1), "\t" if "\t" in body else None)
    labels = [cell.strip() for cell in grid.rows[0] if cell.strip()] if grid.rows else []
    # States files name a coordinate by its path: /jointset/knee_r/knee_angle_r/value.
    names = [" ".join(label.lower().split()).removesuffix("/value").rpartition("/")[2] for label in labels]
    wanted = {f"{side}_{joint}": f"{name}_{side[0]}" for side in SIDES for joint, name in COORDINATES.items()}
    if "time" not in names or not {*wanted.values(), *sports2d.NAMES} & set(names):
        raise InputError(
            f"{path} lacks time or joint angles such as knee_angle_r; it has: {listed(labels)}. Use the "
            "result of inverse kinematics."
        )
    stated = re.search(r"(?:nRows\s*=|datarows)\s*(\d+)", header, re.IGNORECASE)
    stop, cut = _complete_rows(grid, 1, len(names), stated[1] if stated else "", text)
    columns = dict(zip(names, number_block(grid, slice(1, stop), len(names)).T, strict=True))
    check_times(path, columns["time"], grid.lines[1:stop])
    if not set(wanted.values()) & set(names):
        angles, notes = sports2d.sports2d_angles(path, columns)
        return AngleRecord(unrounded(columns["time"]), angles, warnings=warnings + cut + notes)
    angles = {
        ours: columns[name] for ours, name in wanted.items() if np.isfinite(columns.get(name, np.nan)).any()
    }
    if not angles:
        raise InputError(f"The joint angles in {path} are all empty. Run inverse kinematics again.")
    to_degrees, unit_notes = _degrees_per_unit(path, header, angles)
    angles = {name: _flexion_positive(name, values * to_degrees) for name, values in angles.items()}
    hip_notes = _refer_hips_to_vertical(path, angles, columns, to_degrees)
    return AngleRecord(unrounded(columns["time"]), angles, warnings=warnings + cut + unit_notes + hip_notes)


def _degrees_per_unit(path: Path, header: str, angles: dict[str, Floats]) -> tuple[float, tuple[str, ...]]:
    small = max(np.nanmax(np.abs(values)) for values in angles.values()) < _LARGEST_IN_RADIANS
    factor, unit = (float(np.degrees(1)), "radians") if small else (1.0, "degrees")
    stated = re.search(r"inDegrees\s*=\s*(\w+)", header, re.IGNORECASE) or re.search(
        r"Angles are in (\w+)", header
    )
    if stated is None:
        return factor, (f"{path.name} states no unit; by their size, its angles are read as {unit}.",)
    if (stated[1].lower() in ("yes", "true", "degrees")) == small:
        raise InputError(
            f'{path} says "{stated[0]}", but its values have the size of {unit} in walking. Correct that '
            "line, and check that the file holds joint angles."
        )
    return factor, ()


def _flexion_positive(name: str, values: Floats) -> Floats:
    """Some models count knee flexion as negative (gait2392), others as positive (Rajagopal 2016)."""
    is_flipped = name.endswith("knee") and np.nanpercentile(values, [5, 95]).sum() < 0
    return -values if is_flipped else values


def _refer_hips_to_vertical(
    path: Path, angles: dict[str, Floats], columns: dict[str, Floats], to_degrees: float
) -> tuple[str, ...]:
    """Add the pelvis' backward tilt to the hip angles, which a model measures against the pelvis."""
    hips = [name for name in angles if name.endswith("hip")]
    if "pelvis_tilt" not in columns:
        warning = (
            f"{path.name} has no pelvis_tilt, so its hip angles stay relative to the pelvis and are offset "
            "from gaitvid's thigh-to-vertical angle by the pelvic tilt."
        )
        return (warning,) if hips else ()
    tilt, lean, turn = (
        np.radians(columns.get(f"pelvis_{name}", 0.0) * to_degrees) for name in ("tilt", "list", "rotation")
    )
    # The pelvis turns about the lab's Z, then X, then Y, so "tilt" is its own only when it faces along X.
    # These are the heights of its forward and upward axes.
    forward = np.sin(tilt) * np.cos(turn) + np.cos(tilt) * np.sin(lean) * np.sin(turn)
    upward = np.cos(tilt) * np.cos(lean)
    for name in hips:
        angles[name] = angles[name] + np.degrees(np.arctan2(forward, upward))
    return ()


def write_trc(path: Path | str, time_s: Floats, markers: Mapping[str, Floats], unit: str = "m") -> None:
    """Write positions of shape (samples, 3), Y up as OpenSim expects, on an even clock; NaN is unknown."""
    path = Path(path)
    time_s, values, rate_hz = _even_rows(path, time_s, markers)
    rate, count = f"{rate_hz:.6f}", len(time_s)
    header = [
        ["PathFileType", "4", "(X/Y/Z)", _word(path.name)],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units", *_ORIGINAL],
        [rate, rate, str(count), str(len(markers)), unit, rate, "1", str(count)],
        ["Frame#", "Time", *(cell for name in markers for cell in (_word(name), "", ""))],
        ["", "", *(f"{axis}{number}" for number in range(1, len(markers) + 1) for axis in "XYZ")],
        [],
    ]
    rows = np.column_stack([time_s, values])
    _write(path, [*header, *([str(frame), *_numbers(row)] for frame, row in enumerate(rows, 1))])


def write_mot(path: Path | str, time_s: Floats, angles: Mapping[str, Floats]) -> None:
    """Write the hip, knee and ankle among `angles` (`left_knee`, in degrees) as a model's coordinates.

    The pelvis is upright, so that hip flexion is the thigh's angle from the vertical.
    """
    path = Path(path)
    columns = {
        f"{name}_{side[0]}": angles[f"{side}_{joint}"]
        for side in reversed(SIDES)
        for joint, name in COORDINATES.items()
        if f"{side}_{joint}" in angles
    }
    time_s, values, _ = _even_rows(path, time_s, columns)
    header = [
        "Coordinates",
        # With version 1, OpenSim's Storage stops at the first NaN without a word.
        "version=2",
        f"nRows={len(time_s)}",
        f"nColumns={len(columns) + 2}",
        "inDegrees=yes",
        "",
        "Written by gaitvid. Knee flexion is positive, as in the Rajagopal model; negate it for gait2392.",
        "The pelvis is held upright, so hip flexion is the angle of the thigh from the vertical.",
        "",
        "endheader",
    ]
    rows = np.column_stack([time_s, np.zeros(len(time_s)), values])
    _write(path, [*([line] for line in header), ["time", "pelvis_tilt", *columns], *map(_numbers, rows)])


def _even_rows(path: Path, time_s: Floats, columns: Mapping[str, Floats]) -> tuple[Floats, Floats, float]:
    """Times, values and rate at the usual step, with NaN in gaps: both formats' readers assume one rate."""
    steps = np.diff(time_s)
    if not columns or not len(steps) or not (steps > 0).all():
        raise GaitvidError(
            f"There is no recording with rising times to write to {path}. Export one at a time."
        )
    values = np.column_stack(list(columns.values()))
    usual = np.median(steps)
    step = float(steps[np.abs(steps - usual) <= 0.25 * usual].mean() if usual in steps else usual)
    even = time_s[0] + step * np.arange(int((time_s[-1] - time_s[0]) / step + 1e-3) + 1)
    place = np.interp(even, time_s, np.arange(len(time_s)))
    place = np.where(np.abs(place - place.round()) < 1e-3 * step / steps.max(), place.round(), place)
    before, after = np.floor(place).astype(int), np.ceil(place).astype(int)
    resampled = values[before] + (place - before)[:, None] * (values[after] - values[before])
    resampled[time_s[after] - time_s[before] > 2.5 * step] = np.nan
    return even, resampled, 1 / step


def _word(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name).lstrip("-") or "_"


def _numbers(row: Floats) -> list[str]:
    return [f"{value:.6f}" if np.isfinite(value) else "NaN" for value in row]


def _write(path: Path, rows: Iterable[list[str]]) -> None:
    write_text(path, "".join("\t".join(row) + "\n" for row in rows))
