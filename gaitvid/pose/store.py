"""Raw landmarks on disk: a versioned NumPy archive without pickles."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.files import atomic_path
from gaitvid.core.landmarks import BodyFit, Landmarks, Point, Tracking
from gaitvid.core.types import Floats

TRACKING_FORMAT = 2
"""Version 2 adds the tracker's name, the picture's changes and the body fit."""
_PERSON_ARRAYS = ("time_s", "xy", "confidence", "depth")
_MAX_BYTES = 4 * 2**30


def save_tracking(tracking: Tracking, path: Path) -> None:
    header = {
        "format": TRACKING_FORMAT,
        "people": len(tracking.people),
        "engine": tracking.engine,
        "tracker": tracking.tracker,
        "frame_size": tracking.frame_size and [int(side) for side in tracking.frame_size],
        "metres_per_unit": tracking.metres_per_unit,
        "labelled_legs": bool(tracking.labelled_legs),
        "warnings": tracking.warnings,
        "events": tracking.events,
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(header).encode("ascii"), np.uint8),
        "time_s": tracking.time_s,
        "background_shift": tracking.background_shift,
        "picture_change": tracking.picture_change,
        "top_change_x": tracking.top_change_x,
    }
    for index, person in enumerate(tracking.people):
        arrays |= {f"person{index}_{name}": getattr(person, name) for name in _PERSON_ARRAYS}
        if person.fit is not None:
            arrays[f"person{index}_fit_xy"] = person.fit.xy
            arrays[f"person{index}_fit_deviations"] = person.fit.deviations
            arrays[f"person{index}_fit_company"] = person.fit.company
    with atomic_path(Path(path)) as partial, partial.open("wb") as file:
        np.savez_compressed(file, **{name: array for name, array in arrays.items() if array is not None})


def load_tracking(path: Path) -> Tracking:
    try:
        with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as archive:
            if sum(member.file_size for member in archive.zip.infolist()) > _MAX_BYTES:
                raise ValueError("too large")
            if "header" not in archive.files:
                raise InputError(
                    f"{path} is a NumPy archive that gaitvid did not write. Use the video, or save the "
                    "points as a table with columns such as left_knee_x and left_knee_y."
                )
            header = json.loads(archive["header"].tobytes())
            if header["format"] > TRACKING_FORMAT:
                raise InputError(f"{path} was written by a newer gaitvid. Update gaitvid to open it.")
            return _tracking(header, archive)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Track the video again.") from error
    except (
        *(ValueError, KeyError, TypeError, EOFError, RuntimeError, MemoryError),
        *(zipfile.BadZipFile, zlib.error),
    ) as error:
        raise InputError(
            f"{path} is damaged or holds no gaitvid landmarks. Track the video again."
        ) from error


def _tracking(header: dict[str, Any], archive: Mapping[str, Any]) -> Tracking:
    time_s = _array(archive, "time_s", (-1,))
    size = header["frame_size"]
    return Tracking(
        time_s=time_s,
        people=tuple(_person(archive, f"person{index}_") for index in range(header["people"])),
        engine=str(header["engine"]),
        frame_size=None if size is None else (int(size[0]), int(size[1])),
        metres_per_unit=header["metres_per_unit"],
        background_shift=_optional(archive, "background_shift", (len(time_s), 2)),
        labelled_legs=bool(header["labelled_legs"]),
        warnings=tuple(header["warnings"]),
        tracker=header.get("tracker"),
        picture_change=_optional(archive, "picture_change", time_s.shape),
        top_change_x=_optional(archive, "top_change_x", time_s.shape),
        events=tuple((float(time_s), side, kind) for time_s, side, kind in header.get("events", ())),
    )


def _person(archive: Mapping[str, Any], prefix: str) -> Landmarks:
    time_s = _array(archive, prefix + "time_s", (-1,))
    shape = (len(time_s), len(Point))
    return Landmarks(
        time_s,
        _array(archive, prefix + "xy", (*shape, 2)),
        _array(archive, prefix + "confidence", shape),
        _optional(archive, prefix + "depth", shape),
        _fit(archive, prefix + "fit_", (*shape, 2)),
    )


def _fit(archive: Mapping[str, Any], prefix: str, shape: tuple[int, ...]) -> BodyFit | None:
    xy = _optional(archive, prefix + "xy", shape)
    if xy is None:
        return None
    deviations = np.asarray(archive[prefix + "deviations"], dtype=np.float32).reshape(-1, *shape)
    return BodyFit(xy, deviations, _optional(archive, prefix + "company", (len(xy), 2)))


def _array(archive: Mapping[str, Any], name: str, shape: tuple[int, ...]) -> Floats:
    return np.asarray(archive[name], dtype=np.float64).reshape(shape)


def _optional(archive: Mapping[str, Any], name: str, shape: tuple[int, ...]) -> Floats | None:
    return _array(archive, name, shape) if name in archive else None
