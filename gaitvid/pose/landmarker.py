"""One look at one person through BlazePose's landmark network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaitvid.core.landmarks import Point, midpoint
from gaitvid.core.types import Floats
from gaitvid.pose.appearance import sample_colours
from gaitvid.pose.engine import BLAZEPOSE_POINTS
from gaitvid.pose.heatmaps import LEGS, find_legs, refine, sigmoid
from gaitvid.pose.neighbour_mask import hide_neighbours
from gaitvid.pose.network_files import NETWORK_POINTS, pruned, unusable_network
from gaitvid.pose.region import Region
from gaitvid.pose.runtime import Network
from gaitvid.video.planar import PlanarFrame

MARGIN = 1.3  # crop over body: a little more than the stock graph leaves, for the swinging feet
_MIN_PRESENCE = 0.5  # as in the stock graph
# The circle about a standing adult has about this radius, in lengths of leg plus trunk.
_RADIUS_PER_BODY = 0.75
OTHER_SIDE = np.array([0, *(index + (1 if index % 2 else -1) for index in range(1, len(Point)))])
_TRUNK_AND_HEAD = [0, 7, 8, 11, 12, 23, 24]


@dataclass(frozen=True, eq=False)
class Sighting:
    """A person in one picture. `points` has a row (x, y, depth, confidence) for each `Point`.

    `clarity` (0 to 1) is the mean heat at the head, trunk and legs: high for a person in plain view.
    """

    time_s: float
    region: Region
    points: Floats
    clarity: float
    colours: Floats

    @cached_property
    def step(self) -> float:
        """How far the ankles are apart along the floor, in radii."""
        return abs(self.points[Point.LEFT_ANKLE, 0] - self.points[Point.RIGHT_ANKLE, 0]) / self.region.radius

    @property
    def standing(self) -> bool:
        """Whether it has the build of a person on their feet. The network also fits bodies to cars."""
        shoulders, hips, ankles = (
            midpoint(self.points[:, :2], part) for part in ("shoulder", "hip", "ankle")
        )
        return bool(0.9 < (ankles - hips)[1] / max(np.linalg.norm(hips - shoulders), 1) < 3)


class Landmarker:
    def __init__(self, content: bytes, name: str, narrowed: bool = False) -> None:
        try:
            self._network = network = Network(pruned(content, name, narrowed), darkest=0)
            network.run(np.zeros((network.side_px, network.width_px, 3), np.uint8))
        except (ValueError, RuntimeError, IndexError) as error:
            raise unusable_network(name) from error

    def look(
        self, frame: PlanarFrame, region: Region, neighbours: Sequence[Region] = (), zoom: float = 1
    ) -> Sighting | None:
        """The person in `region`, if there is one."""
        side_px, width_px = self._network.side_px, self._network.width_px
        trimmed_px = (side_px - width_px) / 2
        matrix = region.to_upright(side_px, MARGIN / zoom)
        matrix[:, 2] += trimmed_px * matrix[:, 0]
        crop = frame.crop(matrix, width_px, side_px)
        hide_neighbours(crop, matrix, region, neighbours)
        values, presence, logits = self._network.run(crop)
        if not presence[0] >= _MIN_PRESENCE:
            return None
        values = values.reshape(NETWORK_POINTS, -1).astype(float)
        cell_px = side_px / len(logits)
        cells, heat = refine((values[:, :2] - (trimmed_px, 0)) / cell_px, logits)
        cells[LEGS], heat[LEGS] = find_legs(cells, logits)
        in_crop = cells * cell_px
        xy = in_crop @ matrix[:2, :2].T + matrix[:2, 2]
        depth = values[:, 2] * np.hypot(*matrix[:2, 0])
        # Visibility alone is low for the whole far side, even where the heatmap shows it plainly.
        confidence = sigmoid(values[:, 4]) * (sigmoid(values[:, 3]) + heat) / 2
        confidence *= ((xy >= 0) & (xy <= (frame.width, frame.height))).all(axis=1)
        points = np.column_stack([xy, depth, confidence])[BLAZEPOSE_POINTS]
        return Sighting(
            frame.time_s,
            _region_of(points[:, :2]),
            points[OTHER_SIDE] if region.mirrored else points,
            float(heat[_TRUNK_AND_HEAD].mean() + heat[LEGS].mean()) / 2,
            sample_colours(crop, in_crop),
        )


def _region_of(xy: Floats) -> Region:
    """From the skeleton. The network's own size point only echoes the crop when the face is blurred."""
    hips = midpoint(xy, "hip")
    right, down = midpoint(xy, "shoulder") - hips
    trunk = max(math.hypot(right, down), 1)
    legs = xy[Point.LEFT_HIP : Point.LEFT_HEEL].reshape(3, 2, 2)
    leg = np.linalg.norm(np.diff(legs, axis=0), axis=2).sum(axis=0).mean()
    ahead = xy[Point.NOSE] - midpoint(xy, "ear") + midpoint(xy, "toe") - midpoint(xy, "heel")
    facing = float(np.clip(2 * ahead[0] / trunk, -1, 1))
    return Region(hips[0], hips[1], _RADIUS_PER_BODY * (leg + trunk), math.atan2(right, -down), facing)
