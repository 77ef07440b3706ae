"""Triangles to pixels. Compiled, since these loops visit every vertex and every pixel of the figure."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.compiling import compiled
from gaitvid.core.types import Floats, Image, Ints

Singles = NDArray[np.float32]
Owners = NDArray[np.int16]

# Each sample of a pixel is taken at its own moment of the exposure and its own place in the pixel.
_SAMPLES = np.array([(0.1, 0.2, 0.0), (0.3, -0.4, 0.2), (0.5, 0.0, -0.4), (0.7, 0.4, 0.4), (0.9, -0.2, -0.2)])
FOLD_MAP_SIZE = 256
_WRAP = FOLD_MAP_SIZE - 1


@partial(compiled, fastmath=True)
def vertex_normals(vertices: Floats, triangles: Ints, welded: Ints) -> Floats:
    """`welded` names each vertex's twin across a tube's seam, or the vertex itself."""
    sums = np.zeros_like(vertices)
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        for axis in range(3):
            i, j = (axis + 1) % 3, (axis + 2) % 3
            area = (vertices[b, i] - vertices[a, i]) * (vertices[c, j] - vertices[a, j]) - (
                vertices[b, j] - vertices[a, j]
            ) * (vertices[c, i] - vertices[a, i])
            for corner in (a, b, c):
                sums[welded[corner], axis] += area
    normals = np.empty_like(vertices)
    for index in range(len(vertices)):
        twin = welded[index]
        length = np.sqrt(sums[twin, 0] ** 2 + sums[twin, 1] ** 2 + sums[twin, 2] ** 2) + 1e-12
        for axis in range(3):
            normals[index, axis] = sums[twin, axis] / length
    return normals


@partial(compiled, fastmath=True)
def openness(vertices: Floats, normals: Floats, balls: Floats) -> Floats:
    """The share of the room's light that reaches each vertex past balls (x, y, z, radius)."""
    shares = np.ones(len(vertices))
    for index in range(len(vertices)):
        for ball in range(len(balls)):
            squared, facing = 1e-9, 0.0
            for axis in range(3):
                offset = balls[ball, axis] - vertices[index, axis]
                squared += offset * offset
                facing += offset * normals[index, axis]
            if facing > 0:
                shares[index] *= 1 - 0.8 * facing / np.sqrt(squared) * min(0.6, balls[ball, 3] ** 2 / squared)
    return shares


@partial(compiled, fastmath=True)
def _planes(xy: Floats, values: Floats, triangles: Ints) -> Singles:
    """For each triangle and column of `values`: the value at pixel (0, 0), and its slopes along x and y."""
    planes = np.empty((len(triangles), values.shape[1], 3), np.float32)
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        bx, by, cx, cy = xy[b, 0] - xy[a, 0], xy[b, 1] - xy[a, 1], xy[c, 0] - xy[a, 0], xy[c, 1] - xy[a, 1]
        scale = 1 / (bx * cy - by * cx)
        for kind in range(values.shape[1]):
            to_b, to_c = values[b, kind] - values[a, kind], values[c, kind] - values[a, kind]
            along_x, along_y = (to_b * cy - to_c * by) * scale, (to_c * bx - to_b * cx) * scale
            planes[index, kind, 0] = values[a, kind] - along_x * xy[a, 0] - along_y * xy[a, 1]
            planes[index, kind, 1], planes[index, kind, 2] = along_x, along_y
    return planes


@partial(compiled, fastmath=True)
def _facing_us(xy: Floats, triangles: Ints) -> Ints:
    kept, count = np.empty_like(triangles), 0
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        if (xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (
            xy[c, 0] - xy[a, 0]
        ) < -1e-3:
            kept[count, 0], kept[count, 1], kept[count, 2] = a, b, c
            count += 1
    return kept[:count]


@partial(compiled, fastmath=True)
def _scan(xy: Floats, triangles: Ints, planes: Singles, least: Singles, owner: Owners) -> None:
    """Keep in `least` each pixel's lowest value of the first plane, and in `owner` its triangle."""
    rows, columns = least.shape
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        a, b = (a, b) if xy[a, 1] <= xy[b, 1] else (b, a)
        b, c = (b, c) if xy[b, 1] <= xy[c, 1] else (c, b)
        a, b = (a, b) if xy[a, 1] <= xy[b, 1] else (b, a)
        ax, ay, bx, by, cx, cy = xy[a, 0], xy[a, 1], xy[b, 0], xy[b, 1], xy[c, 0], xy[c, 1]
        long, upper, lower = (cx - ax) / (cy - ay), (bx - ax) / (by - ay + 1e-9), (cx - bx) / (cy - by + 1e-9)
        origin, along_x, along_y = planes[index, 0, 0], planes[index, 0, 1], planes[index, 0, 2]
        for row in range(max(math.ceil(ay), 0), min(math.ceil(cy), rows)):
            first, second = ax + long * (row - ay), bx + (upper if row < by else lower) * (row - by)
            for column in range(
                max(math.ceil(min(first, second)), 0), min(math.ceil(max(first, second)), columns)
            ):
                # Unsigned indices spare numba its test for negative ones.
                pixel, value = (np.uint64(row), np.uint64(column)), origin + along_x * column + along_y * row
                if value < least[pixel]:
                    least[pixel], owner[pixel] = value, index


def least_values(xy: Floats, values: Floats, triangles: Ints, blank: Singles) -> Singles:
    """The image `blank`, lowered to the values of the mesh wherever that covers it."""
    seen, least = _facing_us(xy, triangles), blank.copy()
    _scan(xy, seen, _planes(xy, values.reshape(-1, 1), seen), least, np.empty(least.shape, np.int16))
    return least


@partial(compiled, fastmath=True)
def _shade(sums: Singles, owner: Owners, planes: Singles, atlas: Image, fold_map: Singles) -> None:
    for row in range(owner.shape[0]):
        for column in range(owner.shape[1]):
            if owner[row, column] < 0:
                continue
            plane, x, y = planes[np.uint64(owner[row, column])], np.float32(column), np.float32(row)
            down = np.uint64(min(max(int(_at(plane, 1, x, y)), 0), atlas.shape[0] - 1))
            across = np.uint64(min(max(int(_at(plane, 2, x, y)), 0), atlas.shape[1] - 1))
            fold = fold_map[int(_at(plane, 3, x, y)) & _WRAP, int(_at(plane, 4, x, y)) & _WRAP]
            light = _at(plane, 6, x, y) * (np.float32(1) + _at(plane, 5, x, y) * fold)
            for channel in range(3):
                sums[row, column, channel] += light * np.float32(atlas[down, across, channel])
            sums[row, column, 3] += np.float32(1)


@partial(compiled, fastmath=True, inline="always")
def _at(plane: Singles, kind: int, x: np.float32, y: np.float32) -> np.float32:
    return plane[kind, 0] + plane[kind, 1] * x + plane[kind, 2] * y


@partial(compiled, fastmath=True)
def _blend(picture: Image, sums: Singles, samples: int) -> None:
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            if sums[row, column, 3]:
                for channel in range(3):
                    behind = (samples - sums[row, column, 3]) * picture[row, column, channel]
                    level = (sums[row, column, channel] + behind) / samples
                    picture[row, column, channel] = min(255.0, max(0.0, level + 0.5))


def expose(
    picture: Image, xy: Floats, surface: Floats, triangles: Ints, atlas: Image, fold_map: Singles
) -> None:
    """Draw a mesh that moves from `xy[0]` to `xy[1]` while the shutter is open.

    `surface` has for each vertex its distance, its row and column in the atlas, those in the fold map, the
    folds' depth and the light.
    """
    shape = picture.shape[:2]
    sums, nearest, owner = (
        np.zeros((*shape, 4), np.float32),
        np.empty(shape, np.float32),
        np.empty(shape, np.int16),
    )
    for moment, *place in _SAMPLES:
        now = xy[0] + moment * (xy[1] - xy[0]) + place
        seen = _facing_us(now, triangles)
        planes = _planes(now, surface, seen)
        nearest.fill(1e9)
        owner.fill(-1)
        _scan(now, seen, planes, nearest, owner)
        _shade(sums, owner, planes, atlas, fold_map)
    _blend(picture, sums, len(_SAMPLES))
