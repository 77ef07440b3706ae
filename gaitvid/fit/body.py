"""The body's parts: their outlines and colours, which are learnt from the recording.

A part is a sheet of texels along its bone. Its outline is a distance from the bone at each place around it,
and its surface bulges towards the camera, so that its colours shift as the line of sight turns.
"""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Floats, Ints
from gaitvid.fit.skeleton import LEG_PX, Joint

Sheets = NDArray[np.float32]

MARGIN = 26  # texels before a bone's start; as many follow the longest bone
SHEET = (104, 64)  # texels along and across
_STATIONS = 48
_RIM_PX = 1.5
# Against the pixels' mean hold of 10 on a station: keep the outline smooth, and near the first one.
_STIFFNESS, _HOLD = 6.0, 0.02


@dataclass(frozen=True)
class Shape:
    """An outline to start from, in leg lengths: the distance from the bone at its start, middle and end.

    `ahead` and `behind` are as for a hanging limb, so they are a foot's top and sole, and the trunk's back
    and chest. `ends` is how far the part reaches past its bone, and `depth` its breadth over its thickness.
    `trust` weights its pixels: little where cloth slides over a joint, and much on a shoe.
    """

    length: float
    ahead: tuple[float, float, float]
    behind: tuple[float, float, float]
    ends: tuple[float, float]
    depth: float = 1.0
    trust: tuple[float, float, float] = (1.0, 1.0, 1.0)


# A slim adult, with lengths after Drillis and Contini. An outline grows into a limb more surely than it
# shrinks on to one.
_TRUNK = Shape(0.62, (0.10, 0.10, 0.06), (0.11, 0.10, 0.07), (0.06, 0.05), trust=(1.0, 0.7, 0.3))
_THIGH = Shape(0.51, (0.08, 0.075, 0.055), (0.08, 0.075, 0.055), (0.04, 0.05), trust=(0.15, 0.7, 1.0))
_SHANK = Shape(0.49, (0.052, 0.045, 0.034), (0.052, 0.055, 0.034), (0.045, 0.025))
_FOOT = Shape(
    0.18, (0.06, 0.065, 0.028), (0.015, 0.015, 0.015), (0.02, 0.015), depth=0.8, trust=(2.0, 2.0, 2.0)
)
_TOES = Shape(0.05, (0.024, 0.02, 0.015), (0.015, 0.015, 0.012), (0.012, 0.012), depth=0.8)
_UPPER_ARM = Shape(0.33, (0.045, 0.045, 0.038), (0.045, 0.045, 0.038), (0.03, 0.03))
_FOREARM = Shape(0.29, (0.038, 0.034, 0.03), (0.038, 0.034, 0.03), (0.03, 0.13))
SHAPES = (_FOREARM, _UPPER_ARM, _TRUNK, _THIGH, _SHANK, _FOOT, _TOES)

PARTS = (
    (_FOREARM, Joint.ELBOW, Joint.WRIST),
    (_UPPER_ARM, Joint.SHOULDER, Joint.ELBOW),
    (_TRUNK, Joint.WAIST, Joint.NECK),
    (_THIGH, Joint.NEAR_HIP, Joint.NEAR_KNEE),
    (_SHANK, Joint.NEAR_KNEE, Joint.NEAR_ANKLE),
    (_FOOT, Joint.NEAR_HEEL, Joint.NEAR_BALL),
    (_TOES, Joint.NEAR_BALL, Joint.NEAR_TIP),
    (_THIGH, Joint.FAR_HIP, Joint.FAR_KNEE),
    (_SHANK, Joint.FAR_KNEE, Joint.FAR_ANKLE),
    (_FOOT, Joint.FAR_HEEL, Joint.FAR_BALL),
    (_TOES, Joint.FAR_BALL, Joint.FAR_TIP),
)
"""From the camera backwards, each with its bone. The far arm is too seldom in view to be learnt."""

BONES = np.array([(start, end) for _, start, end in PARTS])
LENGTHS = np.array([shape.length * LEG_PX for shape, _, _ in PARTS])
DEPTHS = np.array([shape.depth for shape, _, _ in PARTS])
_SHAPE_OF = np.array([SHAPES.index(shape) for shape, _, _ in PARTS])


@dataclass(frozen=True, eq=False)
class _Layout:
    """Each texel's distance from the bone and its place around it, counted in stations."""

    distance: Floats
    station: Floats
    trust: Floats
    first_outline: Floats


@cache
def _layout(shape: Shape) -> _Layout:
    along, across = np.meshgrid(
        np.arange(SHEET[0]) - MARGIN, np.arange(SHEET[1]) - SHEET[1] // 2, indexing="ij"
    )
    length = shape.length * LEG_PX
    on_bone = np.clip(along, 0, length)
    cap = np.pi * LEG_PX * np.mean([*shape.ahead, *shape.behind])
    turn = np.arctan2(np.abs(along - on_bone), -across) / np.pi
    # Once around: down the side ahead, round the end, up the side behind, and round the start.
    around = np.where(across < 0, on_bone, 2 * length + cap - on_bone)
    around = np.where(along > length, length + cap * turn, around)
    around = np.where(along < 0, 2 * length + cap * (2 - turn), around)
    perimeter = 2 * (length + cap)
    knots = np.cumsum([0, length, length, cap, cap, length, length, cap]) / 2
    sizes = LEG_PX * np.array([*shape.ahead, shape.ends[1], *shape.behind[::-1], shape.ends[0]])
    outline = np.interp(np.arange(_STATIONS) * perimeter / _STATIONS, knots, sizes, period=perimeter)
    trust = np.interp(on_bone / length, (0, 0.5, 1), shape.trust)
    return _Layout(np.hypot(along - on_bone, across), around / perimeter * _STATIONS, trust, outline)


def first_outlines() -> Floats:
    """The outlines (shapes, stations) before anything is learnt."""
    return np.array([_layout(shape).first_outline for shape in SHAPES])


def surfaces(outlines: Floats) -> Sheets:
    """For each part and texel: the distance outside the outline, its two slopes, the bulge and the trust."""
    sheets = []
    for shape, outline in zip(SHAPES, outlines, strict=True):
        layout = _layout(shape)
        radius = np.interp(layout.station, np.arange(_STATIONS), outline, period=_STATIONS)
        outside = _blurred(layout.distance - radius, 0.8)
        thickness = max(-outside.min(), 1.0)
        inside = np.clip(-outside, 0, thickness)
        bulge = _blurred(shape.depth * np.sqrt(inside * (2 * thickness - inside)), 1.0)
        sheets.append(np.stack([outside, *np.gradient(outside), bulge, layout.trust], axis=-1))
    return np.array(sheets, dtype=np.float32)[_SHAPE_OF]


def extents(sheets: Sheets) -> Floats:
    """Each part's box in texels from its bone's start: first and last along, first and last across."""
    boxes = []
    for inside in sheets[..., 0] < 0.5:
        along, across = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
        boxes.append([*(along[[0, -1]] - MARGIN), *(across[[0, -1]] - SHEET[1] // 2)])
    return np.array(boxes, dtype=float)


def moved_outlines(outlines: Floats, push: Sheets, firmness: Sheets, most_px: float) -> Floats:
    """One Newton step on the outlines, from the pixels' push outwards. Both legs share theirs."""
    ring = np.eye(_STATIONS)
    bend = np.roll(ring, 1, axis=0) - ring
    prior = _STIFFNESS * bend.T @ bend + _HOLD * ring
    moved = []
    for index, (shape, outline) in enumerate(zip(SHAPES, outlines, strict=True)):
        layout = _layout(shape)
        stations: Ints = np.rint(layout.station).astype(int).ravel() % _STATIONS
        pushed, firm = (
            np.bincount(stations, sheet[index == _SHAPE_OF].sum(axis=0).ravel(), _STATIONS)
            for sheet in (push, firmness)
        )
        scale = max(float(np.mean(firm)), 1e-6) * 0.1
        step = np.linalg.solve(
            np.diag(firm / scale) + prior + ring, pushed / scale - prior @ (outline - layout.first_outline)
        )
        widest = np.minimum(2 * layout.first_outline + 2, MARGIN - 4)
        moved.append(np.clip(outline + np.clip(1.5 * step, -most_px, most_px), 0.3, widest))
    return np.array(moved)


def moved_colours(colours: Sheets, error: Sheets, weight: Sheets, sheets: Sheets, blur_px: float) -> Sheets:
    """Colours after one step against the summed `error` of the pixels that each texel showed.

    The rim is painted from inside: else it would take the scenery's colour and hide a wrong outline.
    """
    moved = np.empty_like(colours)
    for part, (colour, outside) in enumerate(zip(colours, sheets[..., 0], strict=True)):
        rim_px = min(_RIM_PX, -0.5 * outside.min())
        inner = np.clip(0.5 - outside - rim_px, 0, 1)[..., None] ** 2
        seen = weight[part][..., None] * inner
        moved[part] = spread(colour * seen + error[part] * inner, seen[..., 0], blur_px)
    return moved


def spread(weighted: Sheets, weight: Sheets, blur_px: float) -> Sheets:
    """The weighted mean around each place, taken from ever further away where there is little weight."""
    known = np.dstack([weighted, weight]).astype(np.float32)
    levels = [_blurred(known, blur_px)]
    while min(levels[-1].shape[:2]) > 2:
        levels.append(cv2.pyrDown(levels[-1]))
    total = levels.pop()
    total = total + total.mean(axis=(0, 1)) + np.float32(1e-12)
    for level in reversed(levels):
        total = level + 0.02 * cv2.resize(total, level.shape[1::-1])
    return total[..., :-1] / total[..., -1:]


def _blurred(values: NDArray, sd_px: float) -> NDArray:
    return cv2.GaussianBlur(values, (0, 0), sd_px, borderType=cv2.BORDER_REPLICATE)
