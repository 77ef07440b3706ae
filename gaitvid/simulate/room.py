"""The textured room behind the walker, as a panorama from which a panning camera's frames are cut."""

from collections.abc import Iterator

import cv2
import numpy as np

from gaitvid.core.types import Floats, Image
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.truth import SimulatedWalk

_WALL_GAP_M = 2.5
_GRAIN_M = 0.035
_LARGEST_PANORAMA_PX = 6000
_STEEPEST = 6.0


def backgrounds(walk: SimulatedWalk, camera: Camera, pan_rad: Floats) -> Iterator[Image]:
    """A fresh picture of the empty room for each pan angle."""
    bearing, slope = _pixel_directions(camera)
    first, last, lowest = bearing.min() + pan_rad.min(), bearing.max() + pan_rad.max(), slope.min()
    scale = min(camera.focal_px, _LARGEST_PANORAMA_PX / max(last - first, np.ptp(slope)))
    bearings = np.arange(first, last + 2 / scale, 1 / scale, dtype=np.float32) - np.radians(camera.yaw_deg)
    slopes = np.arange(lowest, slope.max() + 2 / scale, 1 / scale, dtype=np.float32)
    panorama = cv2.GaussianBlur(_panorama(walk, camera, bearings, slopes), (0, 0), 0.7)
    rows = ((slope - lowest) * scale).astype(np.float32)
    shown_rad, picture = None, panorama
    for angle in pan_rad:
        if angle != shown_rad:
            columns = ((bearing + angle - first) * scale).astype(np.float32)
            picture = cv2.remap(panorama, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
            shown_rad = angle
        yield picture.copy()


def _pixel_directions(camera: Camera) -> tuple[Floats, Floats]:
    """Each pixel's bearing to the right of the line of sight, and its rise per metre."""
    ideal = camera.undistorted(np.dstack(np.meshgrid(*map(np.arange, camera.size))))
    rays = np.dstack([ideal, np.ones(ideal.shape[:2])]) @ camera.axes(np.radians(camera.yaw_deg))
    slope = rays[..., 2] / np.maximum(np.hypot(rays[..., 0], rays[..., 1]), 1e-6)
    return np.arctan2(rays[..., 0], rays[..., 1]), np.clip(slope, -_STEEPEST, _STEEPEST)


def _panorama(walk: SimulatedWalk, camera: Camera, bearings: np.ndarray, slopes: np.ndarray) -> Image:
    """Follow each ray to the floor or to the nearest of four walls."""
    origin, level = camera.position, np.stack([np.sin(bearings), np.cos(bearings)])
    places = np.vstack([walk.points[:, 0, :2], origin[:2]])
    walls = np.where(
        level > 0, places.max(axis=0)[:, None] + _WALL_GAP_M, places.min(axis=0)[:, None] - _WALL_GAP_M
    )
    to_walls = np.abs(walls - origin[:2, None]) / np.maximum(np.abs(level), 1e-9)
    to_wall = to_walls.min(axis=0)
    to_floor = origin[2] / np.maximum(-slopes[:, None], 1e-9)
    distance = np.minimum(to_wall, to_floor)
    x, y, z = (
        origin[0] + distance * level[0],
        origin[1] + distance * level[1],
        origin[2] + distance * slopes[:, None],
    )
    on_floor = to_floor < to_wall
    along = np.where(to_walls[0] < to_walls[1], y, x)
    colours = np.where(on_floor[..., None], _floor(x, y, walk), _wall(along, z))
    grain = _grain(np.where(on_floor, x, along), np.where(on_floor, y, z))
    return np.clip(colours * grain[..., None], 0, 255).astype(np.uint8)


def _floor(x: Floats, y: Floats, walk: SimulatedWalk) -> Image:
    colours = np.array([(158, 164, 160), (146, 153, 150), (84, 86, 90)], dtype=np.uint8)
    tile = ((np.floor(x / 0.6) + np.floor(y / 0.6)) % 2).astype(int)
    middle_x, middle_y = walk.plan.offset_m
    belt = walk.plan.treadmill & (np.abs(x - middle_x) < 1.0) & (np.abs(y - middle_y) < 0.35)
    return colours[np.where(belt, 2, tile)]


def _wall(along: Floats, z: Floats) -> Image:
    """Plaster with panels, a rail, skirting, notice boards, and doors and cabinets as dark as clothes."""
    colours = np.array(
        [
            (216, 216, 208),
            (196, 204, 204),
            (150, 152, 150),
            (176, 192, 200),
            (188, 200, 180),
            (132, 98, 70),
            (70, 78, 96),
        ],
        dtype=np.uint8,
    )
    bay, within = np.divmod(along, 1.7)
    board = (np.abs(within - 0.85) < 0.42) & (np.abs(z - 2.55 + 0.1 * (bay % 3)) < 0.25)
    trim = (z < 0.09) | (np.abs(z - 0.9) < 0.012) | ((within < 0.015) & (z < 0.9))
    door = (bay % 4 == 1) & (np.abs(within - 0.85) < 0.45) & (z < 2.05)
    cabinet = (bay % 4 == 2) & (np.abs(within - 1.1) < 0.35) & (z < 0.75)
    return colours[
        np.select([door, cabinet, trim, board, z < 0.9], [5, 6, 2, 3 + (bay % 2).astype(int), 1], 0)
    ]


def _grain(u: Floats, v: Floats) -> Floats:
    tile = np.random.default_rng(0).normal(1.0, 0.02, (256, 256)).astype(np.float32)
    maps = ((axis / _GRAIN_M % 256).astype(np.float32) for axis in (u, v))
    return cv2.remap(tile, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
