"""Joining the tracklets of one person who left the picture, or was hidden, and came back."""

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.pose.appearance import colour_distance
from gaitvid.pose.tracklet import Tracklet

_SAME_CLOTHES = 12.0  # CIELAB units: about five just-noticeable differences, which allows for shade
_SAME_SIZE = 0.4  # log ratio: as from walking half as far again from the camera
_CONTINUES_S = 3.0  # time for a turn out of view
_WALKING_RADII_PER_S = 1.5  # a radius is about 1 m, so this is a brisk walk


def group_by_person(tracklets: list[Tracklet]) -> list[list[Tracklet]]:
    """Each person's tracklets, in order of first appearance. Tracklets that share a moment are two people."""
    tracklets = sorted(
        tracklets, key=lambda tracklet: (tracklet.start_s, -tracklet.sightings[0].region.radius)
    )
    looks = {tracklet: _looks(tracklet) for tracklet in tracklets}
    links = [
        (_misfit(first, second, looks), first, second)
        for index, first in enumerate(tracklets)
        for second in tracklets[index + 1 :]
    ]
    person = {tracklet: [tracklet] for tracklet in tracklets}
    moments = {tracklet: {sighting.time_s for sighting in tracklet.sightings} for tracklet in tracklets}
    for _, first, second in sorted((link for link in links if link[0] < 1), key=lambda link: link[0]):
        kept, joined = person[first], person[second]
        if kept is not joined and moments[kept[0]].isdisjoint(moments[joined[0]]):
            moments[kept[0]] |= moments[joined[0]]
            kept += joined
            person |= dict.fromkeys(joined, kept)
    return list({id(person[tracklet]): person[tracklet] for tracklet in tracklets}.values())


def _looks(tracklet: Tracklet) -> tuple[Floats, float]:
    """The usual colours and size, from the clearer half of the sightings."""
    clear = sorted(tracklet.sightings, key=lambda sighting: sighting.clarity)[len(tracklet.sightings) // 2 :]
    colours = np.median([sighting.colours for sighting in clear], axis=0)
    return colours, float(np.median([sighting.region.radius for sighting in clear]))


def _misfit(first: Tracklet, second: Tracklet, looks: dict[Tracklet, tuple[Floats, float]]) -> float:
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
