"""Painting a figure: part by part from far to near, each shaded in layers."""

from dataclasses import dataclass
from itertools import groupby

import cv2
import numpy as np

from gaitvid.core.landmarks import midpoint, point
from gaitvid.core.types import SIDES, Floats, Image
from gaitvid.simulate import anatomy
from gaitvid.simulate.anatomy import Colour, Outfit, Part
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.geometry import dot, forward
from gaitvid.simulate.truth import SimulatedWalk

_TURN = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_RING = np.column_stack([np.cos(_TURN), np.sin(_TURN)])
# Share of the radius and brightness of each layer; the light comes from the upper left.
_LAYERS = ((1.0, 0.7), (0.86, 0.85), (0.66, 0.97), (0.38, 1.06))
_LIGHT = np.array([-0.35, -0.3])
_SUBPIXEL_BITS = 4
# The cosine between the line of sight and the way ahead beyond which the view counts as frontal.
_FRONTAL = 0.9
_FAR_LIMB_BRIGHTNESS = 0.86


@dataclass(frozen=True, eq=False)
class _Shape:
    """A part as the camera sees it in each frame; NaN where it is hidden."""

    xy: Floats
    radii_px: Floats
    colour: Colour


class Figure:
    """One person at the given times."""

    def __init__(
        self, walk: SimulatedWalk, outfit: Outfit, camera: Camera, time_s: Floats, pan_rad: Floats
    ) -> None:
        points, heading = walk.points_at(time_s), np.interp(time_s, walk.time_s, walk.heading_rad)
        height_m, pelvis = walk.plan.height_m, midpoint(points, "hip")
        self.distance_m = np.linalg.norm(pelvis - camera.position, axis=1)
        sight = (pelvis - camera.position) / self.distance_m[:, None]
        # From the side only a limb's side of the body may count, or the legs would swap as they pass.
        along = dot(sight, forward(heading))[:, None]
        ordering = np.where(np.abs(along) > _FRONTAL, sight, sight - along * forward(heading)) * [1, 1, 0]
        groups = [
            (
                pelvis,
                anatomy.trunk(points, heading, height_m, outfit)
                + anatomy.head(points, heading, height_m, outfit),
            )
        ]
        for side in SIDES:
            groups.append((points[:, point(side, "knee")], anatomy.leg(points, side, height_m, outfit)))
            groups.append((points[:, point(side, "elbow")], anatomy.arm(points, side, outfit)))
        self._behind_m = np.column_stack([dot(anchor - pelvis, ordering) for anchor, _ in groups])
        self._shapes = [
            [_seen(part, height_m, camera, pan_rad, sight) for part in parts] for _, parts in groups
        ]

    def draw(self, picture: Image, frame: int) -> None:
        behind_m = self._behind_m[frame]
        for group in np.argsort(-behind_m):
            brightness = np.interp(behind_m[group], [0, 0.06], [1, _FAR_LIMB_BRIGHTNESS])
            for colour, shapes in groupby(self._shapes[group], lambda shape: shape.colour):
                balls = [(shape.xy[frame], shape.radii_px[frame]) for shape in shapes]
                _paint(picture, balls, brightness * np.array(colour))


def _seen(part: Part, height_m: float, camera: Camera, pan_rad: Floats, sight: Floats) -> _Shape:
    xy, depth_m = camera.project(part.centres, pan_rad)
    if part.normal is not None:
        xy[dot(part.normal, sight) > part.hidden_beyond] = np.nan
    return _Shape(xy, part.radii * height_m * camera.focal_px / depth_m, part.colour)


def _paint(picture: Image, parts: list[tuple[Floats, Floats]], colour: Floats) -> None:
    """Parts of one colour are shaded together, layer by layer, so that no seam shows at a joint."""
    shown = [(xy, radii) for xy, radii in parts if np.abs(xy).max() < 20 * max(picture.shape)]
    tiny = all(radii.max() < 2.5 for _, radii in shown)
    for share, brightness in ((1.0, 0.9),) if tiny else _LAYERS:
        for xy, radii in shown:
            rings = xy[:, None] + radii[:, None, None] * (share * _RING + (1 - share) * _LIGHT)
            outline = cv2.convexHull(np.rint(rings.reshape(-1, 2) * 2**_SUBPIXEL_BITS).astype(np.int32))
            cv2.fillConvexPoly(picture, outline, (brightness * colour).tolist(), cv2.LINE_AA, _SUBPIXEL_BITS)
