"""Moving shapes as tall as a person. They lead to people whose faces are too small, dark or blurred."""

from collections.abc import Sequence

import cv2
import numpy as np

from gaitvid.core.types import Image
from gaitvid.pose.landmarker import Sighting
from gaitvid.pose.region import Region

GREY_SIDE_PX = 320  # small enough to average out sensor noise
_MIN_HEIGHT_PX = 14  # 84 pixels at 1080p, below which no joint can be placed
_MIN_CHANGE = 5  # grey levels, above what compression leaves after the blur
_RADIUS_PER_HEIGHT = 0.56  # half the height, and a little for what did not move


def moving_regions(before: Image, now: Image, scale: float, known: Sequence[Sighting]) -> list[Region]:
    """Regions about what changed between two small grey pictures, away from `known` people; tallest first.

    `scale` is the size of a small picture's pixel in upright pixels.
    """
    change = cv2.absdiff(cv2.blur(before, (3, 3)), cv2.blur(now, (3, 3)))
    # Most of the picture is scenery, so the median change measures noise and flicker.
    moving = (change > _MIN_CHANGE + 3 * np.median(change[::4, ::4])).astype(np.uint8)
    for person in known:
        pad = 0.2 * person.region.radius
        corners = [person.points[:, :2].min(axis=0) - pad, person.points[:, :2].max(axis=0) + pad]
        cv2.rectangle(moving, *(np.array(corners) / scale).astype(int).tolist(), 0, cv2.FILLED)
    moving = cv2.morphologyEx(moving, cv2.MORPH_CLOSE, np.ones((15, 7), np.uint8))
    boxes = cv2.connectedComponentsWithStats(moving)[2][1:].tolist()
    regions = [
        Region((left + width / 2) * scale, (top + height / 2) * scale, _RADIUS_PER_HEIGHT * height * scale)
        for left, top, width, height, area in boxes
        if height >= _MIN_HEIGHT_PX and width < 1.3 * height and area > 0.06 * height**2
    ]
    return sorted(regions, key=lambda region: -region.radius)
