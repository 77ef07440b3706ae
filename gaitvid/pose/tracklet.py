"""One person's sightings while they stay in view, and the smooth path of crops through them."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.pose.appearance import colour_distance
from gaitvid.pose.landmarker import Sighting
from gaitvid.pose.region import Region

_PLACE_SD_S = 0.2  # one look either way: the crop follows starts and stops, but not jitter
_SHAPE_SD_S = 0.4  # most of a step, over which size and lean swing to and fro
# The ankles' root-mean-square distance in radii: about that of steps of 15 cm and of 35 cm.
_SHORT_STEPS = (0.1, 0.25)
_CLOSEST_ZOOM = 1.18  # leaves a tenth of the crop's margin of 1.3 about the body
_RECENT = 8  # sightings: 1.5 s, more than a stride
_COLOUR_SPREAD = 12.0  # CIELAB units, as in pose.identity
_time = attrgetter("time_s")


@dataclass(eq=False)
class Tracklet:
    """Sightings in time order, a few a second, and the rows (frame, points) measured along them."""

    sightings: list[Sighting]
    frames: list[int] = field(default_factory=list)
    points: list[Floats] = field(default_factory=list)

    @property
    def start_s(self) -> float:
        return self.sightings[0].time_s

    @property
    def end_s(self) -> float:
        return self.sightings[-1].time_s

    def expected(self, time_s: float) -> Region:
        """Where the person should be at a time before the first sighting or after the last."""
        near = self.sightings[-_RECENT:][::-1] if time_s > self.end_s else self.sightings[:_RECENT]
        nearest, earlier = near[0], near[min(2, len(near) - 1)]
        ahead = (time_s - nearest.time_s) / (nearest.time_s - earlier.time_s) if len(near) > 1 else 0
        # The network may overlook a blurred head and see a shorter person. A crop that shrank with that
        # would confirm the mistake, so size and height follow the larger of the recent sightings.
        large = sorted(near, key=lambda sighting: -sighting.region.radius)[len(near) // 4].region
        return Region(
            x=nearest.region.x + ahead * (nearest.region.x - earlier.region.x),
            y=nearest.region.y if nearest.region.radius > 0.9 * large.radius else large.y,
            radius=large.radius,
            lean=float(np.mean([sighting.region.lean for sighting in near[:4]])),
            facing=nearest.region.facing,
        )

    def smooth(self, time_s: float) -> Region:
        """The region at any time along the tracklet, from the sightings before and after it."""
        near = self.around(time_s, 3 * _SHAPE_SD_S)
        ahead_s = np.array([sighting.time_s for sighting in near]) - time_s
        table = np.array([sighting.region.as_row() for sighting in near])
        short = table[:, 2] < 0.85 * np.sort(table[:, 2])[len(near) * 3 // 4]
        if short.any():
            table[short, 1:3] = np.median(table[~short, 1:3], axis=0)
        radius, lean, facing = _bell(ahead_s, _SHAPE_SD_S) @ table[:, 2:]
        # A weighted line rather than a mean, which would lag at the ends of the tracklet.
        weights = _bell(ahead_s, _PLACE_SD_S)
        mean_s, mean_xy = weights @ ahead_s, weights @ table[:, :2]
        centred_s = ahead_s - mean_s
        velocity = (weights * centred_s) @ table[:, :2] / (weights @ centred_s**2 + 1e-4)
        x, y = mean_xy - mean_s * velocity
        return Region(x, y, radius, lean, facing)

    def zoom(self, time_s: float) -> float:
        """How much closer to look. Shuffling feet are two heatmap cells apart, and need no room to swing."""
        near = self.around(time_s, 3 * _SHAPE_SD_S)
        weights = _bell(np.array([sighting.time_s for sighting in near]) - time_s, _SHAPE_SD_S)
        step = np.sqrt(weights @ np.square([sighting.step for sighting in near]))
        return float(np.interp(step, _SHORT_STEPS, (_CLOSEST_ZOOM, 1)))

    def around(self, time_s: float, reach_s: float) -> list[Sighting]:
        first = bisect_left(self.sightings, time_s - reach_s, key=_time)
        return self.sightings[first : bisect_right(self.sightings, time_s + reach_s, key=_time)]

    def colours(self, time_s: float) -> Floats:
        """The usual colours over the seconds about `time_s`."""
        nearest_s = min(max(time_s, self.start_s), self.end_s)
        ordered = np.sort([sighting.colours for sighting in self.around(nearest_s, 2.0)], axis=0)
        return ordered[len(ordered) // 2]

    def misfit(self, sighting: Sighting, region: Region) -> float:
        """How badly a sighting suits this person, who should be in `region`. Under 1 is a good fit."""
        unseen_s = max(sighting.time_s - self.end_s, self.start_s - sighting.time_s, 0)
        # With one sighting the speed is unknown, and a runner covers a radius before the next.
        spread = 0.2 + 0.6 * unseen_s + (0.3 if len(self.sightings) == 1 else 0)
        colour = colour_distance(sighting.colours, self.colours(sighting.time_s)) / _COLOUR_SPREAD
        size = np.log(sighting.region.radius / region.radius) / 0.2
        return float(np.linalg.norm([sighting.region.offset(region) / spread, colour, size]))


def _bell(ahead_s: Floats, sd_s: float) -> Floats:
    weights = np.exp(-0.5 * (ahead_s / sd_s) ** 2) + 1e-6
    return weights / weights.sum()
