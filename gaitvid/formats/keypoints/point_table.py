"""Tables of body points, as people's own scripts write them from MediaPipe and other pose networks.

There is no standard. A wide table has a column for each point and axis, a long one a row for each point.
"""

import re
from dataclasses import replace

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import SIDES, Floats
from gaitvid.formats.body_points import (
    Marker,
    body_points,
    find_site,
    leg_length,
    leg_of,
    locate,
    no_leg_error,
    sighted,
    whole_legs,
    with_side,
)
from gaitvid.formats.clock import check_times, unrounded
from gaitvid.formats.keypoints.stand_ins import without_stand_ins
from gaitvid.formats.mocap.markers import from_markers
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.signals import measured, named_columns, table_times
from gaitvid.formats.tables.reader import Table, column_key
from gaitvid.formats.tables.units import METRES, split_unit

_MEDIAPIPE_POINTS = 33
# Each left point is followed by the right one.
_MEDIAPIPE_LEFT = {"ear": 7, "shoulder": 11, "elbow": 13, "wrist": 15, "hip": 23, "knee": 25, "ankle": 27}
_MEDIAPIPE_LEFT |= {"heel": 29, "toe": 31}
_MEDIAPIPE_NAMES = {0: "nose"} | {
    number + offset: f"{side}_{part}"
    for part, number in _MEDIAPIPE_LEFT.items()
    for offset, side in enumerate(("left", "right"))
}
_CERTAINTY = ("visibility", "vis", "v", "confidence", "conf", "score", "likelihood")
_CHANNEL = f"[xyz]|{'|'.join(_CERTAINTY)}"
_COLUMN_FORMS = (
    re.compile(rf"(?P<point>.+)_(?P<channel>{_CHANNEL})"),
    re.compile(rf"(?P<channel>{_CHANNEL})(?:_|(?=\d))(?P<point>.+)"),
    re.compile(r"(?P<point>.+)(?P<channel>[xyz])"),
)
_FILLER = re.compile(r"^(?:(?:pose|landmarks?|lm|keypoint|kp|point|mp|world|[lp](?=\d))_?)+")
_POINT_COLUMNS: tuple[str, ...] = (
    "landmark",
    "landmark_name",
    "landmark_id",
    "landmark_index",
    "landmark_idx",
    "keypoint",
)
_POINT_COLUMNS += ("keypoint_name", "keypoint_id", "joint", "point", "name", "label", "id", "index")
# A leg that is shorter than this is not measured in pixels.
_FEWEST_PIXELS = 3
_LEAST_SHARE = 0.02
_FARTHEST_SHARE = 0.7  # from the middle: MediaPipe places points a little beyond the edge
# MediaPipe's world landmarks give everyone an adult's legs. Shares that a script has centred are smaller.
_WORLD_LEG_M = (0.6, 1.1)
_CLEARLY_STEADIER = 0.75  # in 114 clinic clips, the wrong shape never came below 0.85

_Points = dict[str, dict[str, Floats]]


def read_point_table(table: Table, settings: ImportSettings) -> Tracking | None:
    """One person's points; None if the table holds no leg's."""
    found = _wide_points(table, settings) or _long_points(table, settings)
    if found is None:
        return None
    time_s, points, unit = found
    tracks = _markers(points, "x", "y", "certainty")
    sites = locate(tracks, settings.markers)
    legs = [leg for side in (*SIDES, None) if (leg := leg_of(sites, side)) is not None]
    is_filmed = bool(legs) and (_is_picture(legs[0]) or (not unit and _is_flipped_picture(legs[0], points)))
    if all("z" in channels for channels in points.values()) and not is_filmed:
        tracking = from_markers(table.path, "table", time_s, _markers(points, *"xyz"), unit, settings)
        return replace(tracking, warnings=table.warnings + tracking.warnings)
    sites, warnings = with_side(table.path, sites, settings.side)
    if not (legs := whole_legs(sites)):
        raise no_leg_error(table.path, tracks, settings.markers)
    body, size = body_points(sites), _picture_size(table, settings)
    xy = body[..., :2] * _to_square_units(table, legs, unit, size)
    tracking = Tracking(
        time_s,
        (sighted(time_s, xy, body[..., 2]),),
        "pose network",
        frame_size=size if _is_picture(legs[0]) and not _is_hip_centred(legs) else None,
        labelled_legs=len(legs) == 1,
        warnings=table.warnings + warnings,
    )
    return without_stand_ins(table.path, tracking)


def _markers(points: _Points, *channels: str) -> list[Marker]:
    """Scripts write a point that was not found as one whole number on every axis: 0, -1, -10 and so on."""
    markers = []
    for name, own in points.items():
        values = np.column_stack([own.get(channel, np.ones(len(own["x"]))) for channel in channels])
        is_blank = (own["x"] == own["y"]) & (own["x"] <= 0) & (own["x"] == own["x"].round())
        values[is_blank & (own.get("z", own["x"]) == own["x"])] = np.nan
        markers.append(Marker(name, values))
    return markers


def _wide_points(table: Table, settings: ImportSettings) -> tuple[Floats, _Points, str] | None:
    columns: dict[str, dict[str, str]] = {}
    for column in table.columns:
        key = column_key(split_unit(column)[0] if table.unit(column) in (*METRES, "px") else column)
        if parts := next(filter(None, (form.fullmatch(key) for form in _COLUMN_FORMS)), None):
            channel = "certainty" if parts["channel"] in _CERTAINTY else parts["channel"]
            columns.setdefault(parts["point"], {})[channel] = column
    columns = {label: own for label, own in columns.items() if {"x", "y"} <= set(own)}
    names = _point_names(list(columns), settings)
    if not names:
        return None
    time_s = table_times(table, settings)
    check_times(table.path, time_s, list(table.lines))
    points = {
        name: {channel: measured(table, column) for channel, column in columns[label].items()}
        for label, name in names.items()
    }
    return unrounded(time_s), points, table.unit(columns[next(iter(names))]["x"]) or ""


def _long_points(table: Table, settings: ImportSettings) -> tuple[Floats, _Points, str] | None:
    own = named_columns(table)
    if not {"x", "y"} <= set(own) or (naming := table.get(*_POINT_COLUMNS)) is None:
        return None
    labels = np.array(table.texts(naming))
    names = _point_names(list(dict.fromkeys(labels)), settings)
    if not names:
        return None
    columns = {axis: own[axis] for axis in "xyz" if axis in own}
    if certainty := table.get(*_CERTAINTY):
        columns["certainty"] = certainty
    values = {channel: measured(table, column) for channel, column in columns.items()}
    time_s, frames = np.unique(table_times(table, settings, rows_count=False), return_inverse=True)
    check_times(table.path, time_s)
    points: _Points = {}
    for label, name in names.items():
        rows = np.flatnonzero(labels == label)
        if len(np.unique(frames[rows])) < len(rows):
            raise InputError(
                f"{table.path} has the point {label} twice at one time. Give each person and video a table."
            )
        points[name] = {channel: np.full(len(time_s), np.nan) for channel in values}
        for channel, column in values.items():
            points[name][channel][frames[rows]] = column[rows]
    return unrounded(time_s), points, table.unit(own["x"]) or ""


def _point_names(labels: list[str], settings: ImportSettings) -> dict[str, str]:
    """What to call each point; nothing if they make no leg. Only MediaPipe numbers 33, from 0 or from 1."""
    bare = {label: _FILLER.sub("", label.lower().replace(".", "_")) for label in labels}
    numbers = {label: int(name) for label, name in bare.items() if re.fullmatch(r"\d{1,3}", name)}
    first = min(numbers.values(), default=0)
    if first <= 1 and sorted(numbers.values()) == list(range(first, first + _MEDIAPIPE_POINTS)):
        known = {label: _MEDIAPIPE_NAMES.get(number - first) for label, number in numbers.items()}
        return {label: name for label, name in known.items() if name}
    names = {label: label if find_site(label, settings.markers) else name for label, name in bare.items()}
    sites = locate([Marker(name, np.ones((1, 1))) for name in names.values()], settings.markers)
    has_leg = whole_legs(sites) or leg_of(sites, None) is not None
    return names if has_leg or len(sites) >= 6 else {}


def _is_picture(leg: Floats) -> bool:
    """In a picture y points down, which no laboratory's axes do. Its z is only the network's guess."""
    across, down = np.median(leg[:, 2, :2] - leg[:, 0, :2], axis=0)
    return bool(down > 2 * abs(across))


def _is_flipped_picture(leg: Floats, points: _Points) -> bool:
    """Scripts turn y up for their plots. The points then still have a visibility, or are shares."""
    has_certainty = any("certainty" in channels for channels in points.values())
    are_shares = np.abs(leg[..., :2] - 0.5).max() < _FARTHEST_SHARE
    return _is_picture(leg * [1, -1, 1]) and bool(has_certainty or are_shares)


def _is_hip_centred(legs: list[Floats]) -> bool:
    """MediaPipe's world landmarks are metres from the middle of the hips."""
    hips = np.concatenate([leg[:, 0, :2] for leg in legs])
    return bool(np.abs(np.median(hips[:, 1])) < 0.05 and np.median(np.abs(hips[:, 0])) < 0.15)


def _picture_size(table: Table, settings: ImportSettings) -> tuple[int, int] | None:
    for prefix in ("", "image_", "frame_", "video_", "img_"):
        width, height = (table.get(prefix + name) for name in ("width", "height"))
        if width and height:
            sizes = np.column_stack([measured(table, width), measured(table, height)])
            if (sizes == sizes[0]).all() and sizes.min() >= 100:
                return int(sizes[0, 0]), int(sizes[0, 1])
    return settings.picture_pixels


def _to_square_units(table: Table, legs: list[Floats], unit: str, size: tuple[int, int] | None) -> Floats:
    """The factors for x and y that make both the same unit, with y down."""
    drop = np.median(legs[0][:, 2, 1] - legs[0][:, 0, 1])
    is_world = _is_hip_centred(legs) and _WORLD_LEG_M[0] < leg_length(legs[0][..., :2]) < _WORLD_LEG_M[1]
    if unit or abs(drop) >= _FEWEST_PIXELS or is_world:
        return np.array([1.0, np.sign(drop)])
    if abs(drop) < _LEAST_SHARE:
        raise InputError(
            f"In {table.path}, the ankle lies {abs(drop):.2g} below the hip, which is neither pixels, metres "
            "nor a share of the picture. Export the points as the pose network gives them."
        )
    if size is None:
        raise InputError(
            f"The points in {table.path} are shares of the picture's width and height, so their angles "
            "depend on its shape. Give the video's size as it is shown, such as 1920x1080, with "
            f"{Remedy.PICTURE_SIZE}. If they are metres, end the columns' names with (m)."
        )
    if _shank_spread(legs, size[::-1]) < _CLEARLY_STEADIER * _shank_spread(legs, size):
        raise InputError(
            f"In a picture of {size[0]}x{size[1]}, the legs in {table.path} change length as they swing. "
            f"They fit {size[1]}x{size[0]}. Give the video's size as it is shown with {Remedy.PICTURE_SIZE}."
        )
    return np.array([size[0], size[1] * np.sign(drop)], dtype=float)


def _shank_spread(legs: list[Floats], size: tuple[int, int]) -> float:
    """How much the shanks' length varies in a picture of this shape. Wild points count for little."""
    lengths = np.linalg.norm(np.concatenate([leg[:, 2, :2] - leg[:, 1, :2] for leg in legs]) * size, axis=1)
    usual = np.median(lengths)
    return float(np.std(np.log(np.clip(lengths / usual, 0.6, 1.6)))) if usual else 0.0
