"""Hiding a neighbour from the network, which otherwise builds one body from the limbs of two people."""

from collections.abc import Sequence

import cv2
import numpy as np

from gaitvid.core.types import Floats, Image
from gaitvid.pose.region import Region

# In radii of the person's region: the half-width of a trunk, and how far a foot reaches from under the hips.
_TRUNK = 0.17
_STEP = 0.55
_FAR = 3.0


def hide_neighbours(crop: Image, to_upright: Floats, region: Region, neighbours: Sequence[Region]) -> None:
    """Paint the crop over from halfway to each neighbour, but spare the wedge in which the legs swing."""
    for other in neighbours:
        across, down = (other.x - region.x) / region.radius, (other.y - region.y) / region.radius
        if abs(across) > 1.5 or abs(down) > 1 or region.coincides(other):
            continue
        edge = max(abs(across) * region.radius / (region.radius + other.radius), _TRUNK)
        reach = max(edge, _STEP)
        outline = np.array(
            [(edge, -_FAR), (edge, 0.1), (reach, 0.65), (reach, _FAR), (_FAR, _FAR), (_FAR, -_FAR)]
        )
        outline = outline * (np.sign(across), 1) * region.radius + (region.x, region.y)
        corners = cv2.transform(outline[None], np.linalg.inv(to_upright)[:2])
        covered = cv2.fillPoly(np.zeros(crop.shape[:2], np.uint8), np.rint(corners).astype(np.int32), 1)
        # Each row's usual colour continues the wall and the floor, and draws no shape of its own.
        scenery = np.sort(crop[:, ::8], axis=1)[:, crop.shape[1] // 16, None]
        np.copyto(crop, scenery, where=covered[..., None].astype(bool))
