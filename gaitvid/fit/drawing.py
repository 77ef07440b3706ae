"""Drawing the body over the scenery and comparing it with a frame, pixel by pixel, in compiled code."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.compiling import compiled
from gaitvid.fit.body import MARGIN, SHEET

QUARTERS = 4
"""Each part's pull is summed apart for its two sides and its two ends."""

PLACEMENT = np.dtype(
    [
        (name, "f4")
        for name in ("x", "y", "ex", "ey", "length", "along", "across", "gain", "shift_u", "shift_v")
    ]
    + [(name, "f4") for name in ("smear_x", "smear_y", "smear_end_x", "smear_end_y")]
)
"""A part in a frame: its bone's start, direction and length; texels per pixel along and across it; its
brightness; how far a texel that bulges by 1 is shifted; and the motion blur at the bone's start and end."""

SCORE = np.dtype([(name, "f4") for name in ("area", "miss", "excess", "brighter", "firmness")])
"""A part in a frame: its drawing's misfit, the excess of that over the bare scenery's, and the sums for its
brightness."""

TALLIES = 6
"""For each texel: the error in three colours, its weight, the push on the outline, and its firmness."""

# A part at a pixel. `light` is what the parts before it let through. `edge` is the slope of its cover, and
# (nu, nv) the way out of it. `du` and `dv` are its colour's slopes, `contrast` its step from what is behind.
_LAYER = np.dtype(
    [(name, "i4") for name in ("part", "texel", "painted")]
    + [(name, "f4") for name in ("cover", "light", "share", "offset", "edge", "nu", "nv", "trust")]
    + [(name, "f4", 3) for name in ("colour", "du", "dv", "contrast")]
)
_MIDDLE = SHEET[1] // 2
_UNLIKE = 0.03  # Colours a tenth of their range apart in each channel score half a miss.
_LENIENT = 0.25  # A first colour may be far off, as on a white band, and must still be learnt.
_compiled = partial(compiled, fastmath=True)
_inlined = partial(compiled, fastmath=True, inline="always")


class Model(NamedTuple):
    """The parts' surfaces, colours and boxes, and how they are compared with a frame.

    `spacing` is stage pixels per pixel, `softness` half the width of an edge, and `tolerance` the squared
    colour distance at which a pixel counts half.
    """

    sheets: NDArray
    colours: NDArray
    boxes: NDArray
    spacing: float
    softness: float
    tolerance: float


class Sums(NamedTuple):
    """Each part has four unknowns: how far its bone's start and end move, along it and across it.

    Only the lower half of `curvature` is filled. `tallies` and `drawing` are left alone if they are empty.
    """

    curvature: NDArray
    pull: NDArray
    scores: NDArray
    tallies: NDArray
    drawing: NDArray


@_compiled
def compare(picture: NDArray, scenery: NDArray, placements: NDArray, model: Model, sums: Sums) -> None:
    """Add one frame's normal equations and scores to `sums`. The scenery's fourth channel is its trust."""
    sheets, colours, boxes, spacing, softness, tolerance = model
    curvature, pull, scores, tallies, drawing = sums
    layers, spans = np.empty(len(boxes), _LAYER), np.empty((len(boxes), 3), np.int64)
    slopes, error = np.empty((4 * len(boxes), 3), np.float32), np.empty(3, np.float32)
    for row in range(picture.shape[0]):
        y = (row + 0.5) * spacing
        crossed, first, stop = _spans(placements, boxes, y, spacing, softness, spans)
        for column in range(max(first, 0), min(stop, picture.shape[1])):
            count, bare = 0, 1.0
            for span in range(crossed):
                if spans[span, 1] <= column < spans[span, 2] and bare > 0.01:
                    part, layer = spans[span, 0], layers[count]
                    if _cover(
                        placements[part], sheets, part, (column + 0.5) * spacing, y, softness, layer, colours
                    ):
                        layer.light, bare, count = bare, bare * (1 - layer.cover), count + 1
            if count == 0 or scenery[row, column, 3] == 0:
                continue
            miss, plain = _compose(layers, count, picture, scenery, row, column, error)
            trust = layers[0].trust * (1 - bare * (1 - scenery[row, column, 3] / 255)) * spacing**2
            weight = trust / (tolerance + miss)
            _add_equations(layers, count, placements, error, weight, slopes, curvature, pull)
            _add_scores(layers, count, error, weight, miss, plain, scores)
            if len(tallies):
                _add_tallies(layers, count, error, weight, trust / (_LENIENT + miss), tallies)
            if len(drawing):
                drawing[row, column, 3] = 1 - bare
                for channel in range(3):
                    drawing[row, column, channel] = picture[row, column, channel] / 255 - error[channel]


@_inlined
def _spans(
    placements: NDArray, boxes: NDArray, y: float, spacing: float, softness: float, spans: NDArray
) -> tuple[int, int, int]:
    """List (part, first column, stop) for the boxes that a row crosses. Gives their count and joint range."""
    count, leftmost, rightmost = 0, 10_000, 0
    for part in range(len(boxes)):
        at = placements[part]
        reach = softness + np.sqrt(max(at.smear_x**2 + at.smear_y**2, at.smear_end_x**2 + at.smear_end_y**2))
        first, last = -1e4, 1e4
        for axis in range(2):
            per_x = at.ex * at.along if axis == 0 else -at.ey * at.across
            per_y = at.ey * at.along if axis == 0 else at.ex * at.across
            per_x = per_x if abs(per_x) > 1e-4 else 1e-4
            low = (boxes[part, 2 * axis] - reach - per_y * (y - at.y)) / per_x
            high = (boxes[part, 2 * axis + 1] + reach - per_y * (y - at.y)) / per_x
            first, last = max(first, min(low, high)), min(last, max(low, high))
        if first < last:
            start, stop = int((at.x + first) / spacing), int((at.x + last) / spacing) + 1
            spans[count, 0], spans[count, 1], spans[count, 2] = part, start, stop
            count, leftmost, rightmost = count + 1, min(leftmost, start), max(rightmost, stop)
    return count, leftmost, rightmost


@_inlined
def _cover(
    at: np.record,
    sheets: NDArray,
    part: int,
    x: float,
    y: float,
    softness: float,
    layer: np.record,
    colours: NDArray,
) -> bool:
    """Whether a part covers some of a pixel. If so, `layer` describes it."""
    along, across = (x - at.x) * at.ex + (y - at.y) * at.ey, (y - at.y) * at.ex - (x - at.x) * at.ey
    u, v = along * at.along + MARGIN, across * at.across + _MIDDLE
    i, j = np.uint64(min(max(u + 0.5, 0), SHEET[0] - 1)), np.uint64(min(max(v + 0.5, 0), SHEET[1] - 1))
    nu, nv = sheets[part, i, j, 1], sheets[part, i, j, 2]
    outside, share = sheets[part, i, j, 0] + nu * (u - i) + nv * (v - j), along / at.length
    smear_x = at.smear_x + (at.smear_end_x - at.smear_x) * share
    smear_y = at.smear_y + (at.smear_end_y - at.smear_y) * share
    smear = nu * (smear_x * at.ex + smear_y * at.ey) + nv * (smear_y * at.ex - smear_x * at.ey)
    width = softness * softness + smear * smear
    covers = outside < 0 or outside * outside < width
    if covers:
        sharpness = 1 / np.sqrt(width)
        depth = min(0.5 - 0.5 * outside * sharpness, 1.0)
        layer.cover, layer.edge = depth * depth * (3 - 2 * depth), 3 * depth * (1 - depth) * sharpness
        layer.part, layer.texel, layer.trust = part, i * SHEET[1] + j, sheets[part, i, j, 4]
        layer.share, layer.offset, layer.nu, layer.nv = share, across, nu * at.along, nv * at.across
        bulge = sheets[part, i, j, 3]
        _paint(colours, part, u + bulge * at.shift_u, v + bulge * at.shift_v, at.gain, layer)
    return covers


@_inlined
def _paint(colours: NDArray, part: int, u: float, v: float, gain: float, layer: np.record) -> None:
    u, v = min(max(u, 0), SHEET[0] - 1.01), min(max(v, 0), SHEET[1] - 1.01)
    layer.painted = int(u + 0.5) * SHEET[1] + int(v + 0.5)
    i, j, next_i, next_j = np.uint64(u), np.uint64(v), np.uint64(u + 1), np.uint64(v + 1)
    u, v = u - float(i), v - float(j)
    for channel in range(3):
        a, b = colours[part, i, j, channel], colours[part, i, next_j, channel]
        c, d = colours[part, next_i, j, channel], colours[part, next_i, next_j, channel]
        before, after = a + v * (b - a), c + v * (d - c)
        layer.colour[channel] = gain * (before + u * (after - before))
        layer.du[channel], layer.dv[channel] = gain * (after - before), gain * (b - a + u * (d - c - b + a))


@_inlined
def _compose(
    layers: NDArray, count: int, picture: NDArray, scenery: NDArray, row: int, column: int, error: NDArray
) -> tuple[float, float]:
    """Lay the parts over the scenery. Gives the squared error of that drawing, and of the bare scenery."""
    miss, plain = 0.0, 0.0
    for channel in range(3):
        seen, drawn = picture[row, column, channel] * (1 / 255), scenery[row, column, channel] * (1 / 255)
        plain += (seen - drawn) ** 2
        for index in range(count):
            layer = layers[count - 1 - index]
            layer.contrast[channel] = layer.colour[channel] - drawn
            drawn += layer.cover * layer.contrast[channel]
        error[channel] = seen - drawn
        miss += (seen - drawn) ** 2
    return miss, plain


@_inlined
def _add_equations(
    layers: NDArray,
    count: int,
    placements: NDArray,
    error: NDArray,
    weight: float,
    slopes: NDArray,
    curvature: NDArray,
    pull: NDArray,
) -> None:
    quarter = 2 * (layers[0].share > 0.5) + (layers[0].offset > 0)
    for index in range(count):
        layer = layers[index]
        share, lever = layer.share, layer.offset / placements[layer.part].length
        edge, shown = layer.light * layer.edge, layer.light * layer.cover
        for channel in range(3):
            along = edge * layer.contrast[channel] * layer.nu - shown * layer.du[channel]
            across = edge * layer.contrast[channel] * layer.nv - shown * layer.dv[channel]
            slopes[4 * index, channel] = (1 - share) * along
            slopes[4 * index + 1, channel] = (1 - share) * across + lever * along
            slopes[4 * index + 2, channel] = share * along
            slopes[4 * index + 3, channel] = share * across - lever * along
        for way in range(4):
            slope, unknown = 4 * index + way, np.uint64(4 * layer.part + way)
            red, green, blue = weight * slopes[slope, 0], weight * slopes[slope, 1], weight * slopes[slope, 2]
            pull[quarter, unknown] += red * error[0] + green * error[1] + blue * error[2]
            for nearer in range(index + 1):
                for other_way in range(4):
                    other = 4 * nearer + other_way
                    product = red * slopes[other, 0] + green * slopes[other, 1] + blue * slopes[other, 2]
                    curvature[unknown, np.uint64(4 * layers[nearer].part + other_way)] += product


@_inlined
def _add_scores(
    layers: NDArray, count: int, error: NDArray, weight: float, miss: float, plain: float, scores: NDArray
) -> None:
    miss, plain = miss / (_UNLIKE + miss), plain / (_UNLIKE + plain)
    scores[layers[0].part].excess += miss - plain
    for index in range(count):
        layer = layers[index]
        score, shown = scores[layer.part], layer.light * layer.cover
        score.area += shown
        score.miss += shown * miss
        if shown > 0.95:
            for channel in range(3):
                score.brighter += weight * layer.colour[channel] * error[channel]
                score.firmness += weight * layer.colour[channel] ** 2


@_inlined
def _add_tallies(
    layers: NDArray, count: int, error: NDArray, weight: float, lenient: float, tallies: NDArray
) -> None:
    for index in range(count):
        layer = layers[index]
        shown = lenient * (layer.light * layer.cover) ** 2
        tallies[layer.part, layer.painted, 3] += shown
        for channel in range(3):
            contrast = layer.light * layer.edge * layer.contrast[channel]
            tallies[layer.part, layer.painted, channel] += shown * error[channel]
            tallies[layer.part, layer.texel, 4] += weight * contrast * error[channel]
            tallies[layer.part, layer.texel, 5] += weight * contrast * contrast
