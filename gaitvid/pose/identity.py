"""Joining the trails of one person who left the picture, or was hidden, and came back."""

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.pose.appearance import colour_distance
from gaitvid.pose.trail import Trail

_SAME_CLOTHES = 12.0
_SAME_SIZE = 0.4
_CONTINUES_S = 3.0
_WALKING_RADII_PER_S = 1.5


def group_by_person(trails: list[Trail]) -> list[list[Trail]]:
    """Each person's trails, in order of first appearance. Trails that share a moment are two people."""
    trails = sorted(trails, key=lambda trail: (trail.start_s, -trail.sightings[0].region.radius))
    looks = {trail: _looks(trail) for trail in trails}
    links = [
        (_misfit(first, second, looks), first, second)
        for index, first in enumerate(trails)
        for second in trails[index + 1 :]
    ]
    person = {trail: [trail] for trail in trails}
    moments = {trail: {sighting.time_s for sighting in trail.sightings} for trail in trails}
    for _, first, second in sorted((link for link in links if link[0] < 1), key=lambda link: link[0]):
        kept, joined = person[first], person[second]
        if kept is not joined and moments[kept[0]].isdisjoint(moments[joined[0]]):
            moments[kept[0]] |= moments[joined[0]]
            kept += joined
            person |= dict.fromkeys(joined, kept)
    return list({id(person[trail]): person[trail] for trail in trails}.values())


def _looks(trail: Trail) -> tuple[Floats, float]:
    """The usual colours and size, from the clearer half of the sightings."""
    clear = sorted(trail.sightings, key=lambda sighting: sighting.clarity)[len(trail.sightings) // 2 :]
    colours = np.median([sighting.colours for sighting in clear], axis=0)
    return colours, float(np.median([sighting.region.radius for sighting in clear]))


def _misfit(first: Trail, second: Trail, looks: dict[Trail, tuple[Floats, float]]) -> float:
    """Under 1 if they may be one person. Coming back soon and nearby excuses a change of light."""
    (colours, radius), (other_colours, other_radius) = looks[first], looks[second]
    misfit = np.hypot(
        colour_distance(colours, other_colours) / _SAME_CLOTHES, np.log(radius / other_radius) / _SAME_SIZE
    )
    before = first.around(second.start_s - _CONTINUES_S / 2, _CONTINUES_S / 2)
    if not before:
        return float(misfit)
    unseen_s = second.start_s - before[-1].time_s
    apart = before[-1].region.offset(second.sightings[0].region)
    continues = apart < 1 + _WALKING_RADII_PER_S * unseen_s
    return float(misfit) / (1.5 if continues else 1)
