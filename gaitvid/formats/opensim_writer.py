"""Markers as TRC and angles as MOT, for OpenSim and other readers of those formats."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from gaitvid.core.errors import GaitvidError
from gaitvid.core.files import write_text
from gaitvid.core.types import SIDES, Floats
from gaitvid.formats.opensim import COORDINATES

_ORIGINAL = ("OrigDataRate", "OrigDataStartFrame", "OrigNumFrames")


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
