"""One person in the picture: the mesh moved by bones and cloth, lit, and drawn with its shadow."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import cv2
import numpy as np

from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Floats, Image, Ints
from gaitvid.simulate import cloth, raster
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.geometry import UP, dot, unit
from gaitvid.simulate.look import Look
from gaitvid.simulate.mesh import Tube, dress
from gaitvid.simulate.paint import mottle
from gaitvid.simulate.rig import BONES, bone_motions
from gaitvid.simulate.truth import SimulatedWalk

Key = TypeVar("Key", bound=Hashable)

_TEXELS = (256, 96)
# Lamps above the camera's side of the room, so that the light changes along the walkway.
_LAMPS = np.array([(-2.2, -2.0, 3.2), (2.8, -1.2, 3.4)])
_LAMP_STRENGTHS, _AMBIENT = (0.42, 0.28), 0.6
_SHADOW_DEPTH, _SHADOW_FADES_M, _SHADOW_SHRINK = 0.4, 1.6, 4
# Balls that keep light from what is near them: between two joints, the share of the way, the radius.
_SHADING_BALLS = (
    ("hip", "knee", 0.35, 0.05),
    ("hip", "knee", 0.75, 0.04),
    ("knee", "ankle", 0.25, 0.032),
    ("knee", "ankle", 0.7, 0.024),
    ("shoulder", "elbow", 0.7, 0.028),
    ("elbow", "wrist", 0.5, 0.024),
    ("elbow", "wrist", 1.25, 0.022),
)


class Figure:
    """One person at the given times."""

    def __init__(self, walk: SimulatedWalk, look: Look, camera: Camera, time_s: Floats) -> None:
        self.walk, self.camera = walk, camera
        shutter_s = (time_s[:, None] + camera.exposure_s * np.array([-0.5, 0.5])).ravel()
        heading = np.interp(shutter_s, walk.time_s, walk.heading_rad)
        self._motions = bone_motions(walk.points_at(shutter_s), heading, walk.plan.height_m).reshape(
            len(time_s), 2, -1, 3
        )
        self._samples = np.minimum(np.rint(time_s / walk.time_s[1]).astype(int), len(walk.time_s) - 1)
        random, tubes = np.random.default_rng([look.seed, 5]), dress(look)
        rest = np.concatenate([tube.vertices.reshape(-1, 3) for tube in tubes])
        shares = _columns(tubes, [tube.bones for tube in tubes], BONES)
        self._skinning = (shares[:, :, None] * np.column_stack([rest, np.ones(len(rest))])[:, None]).reshape(
            len(rest), -1
        )
        self._up = (shares[:, :, None] * np.array([0, 0, 1, 0])).reshape(len(rest), -1) / walk.plan.height_m
        self._slack_m = walk.plan.height_m * _spread(tubes, [tube.slack for tube in tubes])
        self._swings = self._slack_m[:, None] * _columns(tubes, [tube.swings for tube in tubes], list(Point))
        self._rides_m = walk.plan.height_m * _columns(tubes, [tube.rides for tube in tubes], SIDES)
        self._folds = _spread(tubes, [tube.folds for tube in tubes])
        self._ripples = cloth.ripple_shapes(rest, random)
        self._swinging, self._rippling = cloth.swinging(walk, random), cloth.rippling(walk, random)
        self._bend = np.column_stack([walk.angles[f"{side}_knee"] / 60 for side in SIDES])
        self._fold_places = np.column_stack([420 * rest[:, 2], 900 * (rest[:, 0] + rest[:, 1])]) + 4096
        self.triangles, self._welded = _triangles(tubes)
        self.atlas, self._texels = _atlas(tubes)
        self.fold_map = _fold_map(look.seed)

    def posed(self, frame: int, pan_rad: float) -> "Pose":
        motions, sample = self._motions[frame], self._samples[frame]
        skinned, up = self._skinning @ motions, self._up @ motions[0]
        ripple, crease = (self._ripples @ np.roll(self._rippling[sample], shift) for shift in (0, 3))
        swing = self._swings @ self._swinging[sample]
        swing += up * (self._rides_m @ self._bend[sample] - 0.6 * dot(swing, up))[:, None]
        normals = raster.vertex_normals(skinned[0], self.triangles, self._welded)
        ends = skinned + swing + normals * (0.22 * self._slack_m * ripple)[:, None]
        vertices = ends.mean(axis=0)
        folds = self._fold_places + self._folds[:, None] * np.column_stack([3 * crease, 5 * ripple])
        depth = self._folds * (0.11 + 0.06 * np.tanh(crease))
        light = self._light(vertices, self.walk.points[sample])
        return Pose(self, ends, np.column_stack([self._texels, folds, depth, light]), pan_rad)

    def _light(self, vertices: Floats, points: Floats) -> Floats:
        normals = raster.vertex_normals(vertices, self.triangles, self._welded)
        balls = [
            [*((1 - share) * points[point(side, start)] + share * points[point(side, end)]), radius]
            for side in SIDES
            for start, end, share, radius in _SHADING_BALLS
        ]
        direct = np.maximum(normals @ unit(_LAMPS - points[Point.LEFT_HIP]).T, 0) @ _LAMP_STRENGTHS
        light = _AMBIENT * (1 + 0.25 * normals @ UP) + direct
        return light * raster.openness(
            vertices, normals, np.array(balls) * [1, 1, 1, self.walk.plan.height_m]
        )


@dataclass(frozen=True, eq=False)
class Pose:
    """A figure in one frame. `ends` (2, vertices, 3) is the mesh as the shutter opens and as it closes."""

    figure: Figure
    ends: Floats
    surface: Floats
    pan_rad: float

    @property
    def distance_m(self) -> float:
        return float(np.linalg.norm(self.ends[0].mean(axis=0) - self.figure.camera.position))

    def draw(self, picture: Image) -> None:
        figure = self.figure
        xy, depth_m = figure.camera.project(self.ends, self.pan_rad)
        box, corner = _box(picture, xy, 2)
        if box.size:
            surface, patch = np.column_stack([depth_m[0], self.surface]), box.copy()
            raster.expose(patch, xy - corner, surface, figure.triangles, figure.atlas, figure.fold_map)
            box[:] = patch

    def cast_shadow(self, picture: Image) -> None:
        """Each lamp's shadow on the floor, soft, and fading with the height of what casts it."""
        camera, vertices = self.figure.camera, self.ends.mean(axis=0)
        rays = vertices.mean(axis=0) * [1, 1, 0] - _LAMPS
        height_m = np.clip(vertices[:, 2], 0, _SHADOW_FADES_M)
        on_floor = (vertices - height_m[:, None] * (rays / rays[:, 2:])[:, None]) * [1, 1, 0]
        xy, _ = camera.project(on_floor, self.pan_rad)
        box, corner = _box(picture, xy, 4 * _SHADOW_SHRINK)
        shape = np.array(box.shape[:2]) // _SHADOW_SHRINK
        if not shape.all():
            return
        light, left_over = np.ones(shape, np.float32), 1 - _SHADOW_DEPTH * (1 - height_m / _SHADOW_FADES_M)
        for outline in (xy - corner + 0.5) * (shape / box.shape[:2])[::-1] - 0.5:
            light *= raster.least_values(outline, left_over, self.figure.triangles, np.ones_like(light))
        soft = (255 * cv2.GaussianBlur(light, (0, 0), 0.9)).round().astype(np.uint8)
        box[:] = cv2.multiply(
            box, cv2.cvtColor(cv2.resize(soft, box.shape[1::-1]), cv2.COLOR_GRAY2RGB), scale=1 / 255
        )


def _box(picture: Image, xy: Floats, margin: int) -> tuple[Image, Ints]:
    """The part of the picture about these pixels, and its corner. It is empty if any lies behind the lens."""
    if not np.isfinite(xy).all():
        return picture[:0], np.zeros(2, np.int64)
    x, y = xy[..., 0], xy[..., 1]
    reach = [(x.min() - margin, y.min() - margin), (x.max() + margin + 1, y.max() + margin + 1)]
    first, last = np.clip(reach, 0, picture.shape[1::-1]).astype(np.int64)
    return picture[first[1] : last[1], first[0] : last[0]], first


def _spread(tubes: list[Tube], values: Sequence[Floats | float]) -> Floats:
    """A value for each tube, ring or vertex, as one for each vertex of the whole mesh."""
    pairs = zip(tubes, values, strict=True)
    return np.concatenate([np.broadcast_to(value, tube.vertices.shape[:2]).ravel() for tube, value in pairs])


def _columns(tubes: list[Tube], shares: Sequence[Mapping[Key, Floats]], keys: Sequence[Key]) -> Floats:
    return np.column_stack([_spread(tubes, [own.get(key, 0.0) for own in shares]) for key in keys])


def _triangles(tubes: list[Tube]) -> tuple[Ints, Ints]:
    """Corners, anticlockwise from outside, and each vertex's twin across the seam."""
    triangles, welded, count = [], [], 0
    for tube in tubes:
        grid = count + np.arange(tube.vertices[..., 0].size).reshape(tube.vertices.shape[:2])
        for corners in (
            [grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:]],
            [grid[:-1, :-1], grid[1:, 1:], grid[1:, :-1]],
        ):
            triangles.append(np.dstack(corners).reshape(-1, 3))
        welded.append(np.column_stack([grid[:, :-1], grid[:, 0]]).ravel())
        count += grid.size
    return np.concatenate(triangles).astype(np.int64), np.concatenate(welded).astype(np.int64)


def _atlas(tubes: list[Tube]) -> tuple[Image, Floats]:
    """The tubes' colours one above the other, and each vertex's row and column there."""
    rows, columns = _TEXELS
    sheets, down, across = [], [], []
    for index, tube in enumerate(tubes):
        first, last = tube.along[0], tube.along[-1]
        places = np.meshgrid(
            np.linspace(first, last, rows), np.linspace(-np.pi, np.pi, columns), indexing="ij"
        )
        sheets.append(tube.paint(*places))
        down.append((index * rows + 0.5 + (rows - 1) * (tube.along - first) / (last - first))[:, None])
        across.append(np.linspace(0.5, columns - 0.5, tube.vertices.shape[1]))
    atlas = np.clip(np.concatenate(sheets), 0, 255).astype(np.uint8)
    return atlas, np.column_stack([_spread(tubes, down), _spread(tubes, across)])


def _fold_map(seed: int) -> raster.Singles:
    """Light and dark streaks, of about unit SD: long ones that hang and short ones that cross them."""
    shape = (raster.FOLD_MAP_SIZE,) * 2
    hanging, crossing = mottle(shape, (7, 22), seed), np.tanh(2 * mottle(shape, (34, 7), seed + 1))
    return (0.7 * hanging + 0.5 * crossing).astype(np.float32)
