"""Finding everyone and following them, five times a second, a little ahead of the exact measurement."""

from collections import deque
from dataclasses import dataclass, replace

from gaitvid.core.types import Image
from gaitvid.pose.detector import Detector, search_windows
from gaitvid.pose.landmarker import Landmarker, Sighting
from gaitvid.pose.motion import GREY_SIDE_PX, moving_regions
from gaitvid.pose.region import Region
from gaitvid.pose.tracklet import Tracklet
from gaitvid.video.planar import PlanarFrame

STEP_S = 0.19  # just under 0.2, so that it is five looks a second at any usual frame rate
LOOK_AHEAD_S = 1.6  # beyond the 1.2 s over which a tracklet's crops are smoothed
MAX_UNSEEN_S = 1.25  # about a stride, in which one walker passes behind another
MAX_MISFIT = 2.5  # in standard deviations of place, colour and size together
MAX_PEOPLE = 6  # each costs a run of the network in every frame
_SEARCH_EVERY = 3  # looks; a newcomer is then found well within the look-ahead
_RETRY_S = 3.0  # so that a coat on a hook is not examined at every search
_MIN_RADIUS_PX = 24  # such a crop is already enlarged four times for the network
_MAX_LEAN = 1.0  # radians; camptocormia begins at about 0.8
# It takes a clearer view to accept a new person than to keep one.
_CLARITY_TO_BEGIN = 0.6
_CLARITY_TO_KEEP = 0.35


@dataclass(eq=False)
class _Stop:
    """A picture that the search looked at, and whom it saw there."""

    frame: PlanarFrame
    grey: Image
    seen: list[Sighting]

    @property
    def regions(self) -> list[Region]:
        return [sighting.region for sighting in self.seen]


class PersonSearch:
    """Builds `tracklets` from pictures in time order. It is sequential, so its result is always the same."""

    def __init__(self, landmarker: Landmarker, detector: Detector) -> None:
        self.tracklets: list[Tracklet] = []
        self._landmarker, self._detector = landmarker, detector
        self._stops: deque[_Stop] = deque()
        self._count = self._searches = 0
        self._dead_ends: deque[tuple[float, Region]] = deque(maxlen=32)

    def offer(self, frame: PlanarFrame, last: bool = False) -> None:
        """Look at the picture if it is time to, or if it is the `last`."""
        since_s = frame.time_s - self._stops[-1].frame.time_s if self._stops else STEP_S
        if since_s < STEP_S and not (last and since_s > 0):
            return
        stop = _Stop(frame, frame.grey(GREY_SIDE_PX), [])
        active = [tracklet for tracklet in self.tracklets if frame.time_s - tracklet.end_s <= MAX_UNSEEN_S]
        self._follow(stop, active)
        self._discover(stop)
        newcomers = _assign(stop.seen, active)
        while self._stops and frame.time_s - self._stops[0].frame.time_s > LOOK_AHEAD_S:
            self._stops.popleft()
        for sighting in newcomers:
            if is_convincing(sighting):
                self.tracklets.append(self._traced_back(Tracklet([sighting])))
            else:
                stop.seen.remove(sighting)
        self._stops.append(stop)
        self._count += 1

    def _follow(self, stop: _Stop, active: list[Tracklet]) -> None:
        expected = [tracklet.expected(stop.frame.time_s) for tracklet in active]
        for region in _largest_first(expected)[:MAX_PEOPLE]:
            _admit(self._refind(stop.frame, region, expected), stop.seen)

    def _discover(self, stop: _Stop) -> None:
        """Try the most promising leads. One that led nowhere is left alone for a while."""
        time_s = stop.frame.time_s
        tries = 1 if stop.seen else 3
        for lead in _largest_first(self._leads(stop)):
            tried = any(time_s - at_s < _RETRY_S and lead.offset(old) < 0.35 for at_s, old in self._dead_ends)
            if tries == 0 or tried or _explained(lead, stop.regions):
                continue
            if not _admit(self._examine(stop.frame, lead, stop.regions), stop.seen):
                self._dead_ends.append((time_s, lead))
                tries -= 1

    def _leads(self, stop: _Stop) -> list[Region]:
        """Faces and moving shapes. While someone is followed, the search runs less often."""
        frame, leads = stop.frame, []
        if stop.seen and self._count % _SEARCH_EVERY:
            return []
        windows = search_windows(frame.width, frame.height)
        for window in [windows[self._searches % len(windows)]] if self._count else windows:
            leads += self._detector.find(frame, window)
        self._searches += 1
        if self._stops:
            before = self._stops[-1]
            scale = frame.width / stop.grey.shape[1]
            leads += moving_regions(before.grey, stop.grey, scale, before.seen + stop.seen)
        return [lead for lead in leads if _is_plausible(lead, frame)]

    def _refind(self, frame: PlanarFrame, region: Region, others: list[Region]) -> Sighting | None:
        """A known person, whose size is known too. If they were well off centre, look once more."""
        sighting = self._look(frame, region, others)
        if sighting is not None and sighting.region.offset(region) > 0.25:
            return self._look(frame, replace(sighting.region, radius=region.radius), others)
        return sighting

    def _examine(self, frame: PlanarFrame, lead: Region, others: list[Region]) -> Sighting | None:
        """A new person. The network can take a pair of legs for a whole body, so look above them too."""
        found = self._settle(frame, lead, others)
        if found is None:
            return None
        radius = found.region.radius
        taller = self._settle(
            frame, replace(found.region, y=found.region.y - 0.5 * radius, radius=1.6 * radius), others
        )
        return taller if taller is not None and _outgrows(taller, found) else found

    def _settle(self, frame: PlanarFrame, region: Region, others: list[Region]) -> Sighting | None:
        """Look again where the network points, until the person fills the crop as they should."""
        for _ in range(6):
            sighting = self._look(frame, region, others)
            if sighting is None:
                return None
            turned = sighting.region.mirrored != region.mirrored and abs(sighting.region.facing) > 0.5
            if sighting.region.offset(region) < 0.07 and not turned:
                break
            region = sighting.region
        return sighting if sighting is not None and is_convincing(sighting) else None

    def _look(self, frame: PlanarFrame, region: Region, others: list[Region]) -> Sighting | None:
        sighting = self._landmarker.look(frame, region, others) if _is_plausible(region, frame) else None
        if sighting is None or sighting.clarity < _CLARITY_TO_KEEP:
            return None
        return sighting if _is_plausible(sighting.region, frame) else None

    def _traced_back(self, tracklet: Tracklet) -> Tracklet:
        """People are found late, once in plain view; the pictures still in memory show them arriving."""
        for stop in reversed(self._stops):
            expected = tracklet.expected(stop.frame.time_s)
            sighting = self._refind(stop.frame, expected, stop.regions)
            if (
                sighting is not None
                and tracklet.misfit(sighting, expected) <= MAX_MISFIT
                and _admit(sighting, stop.seen)
            ):
                tracklet.sightings.insert(0, sighting)
            elif tracklet.start_s - stop.frame.time_s > 1.5 * STEP_S:
                break
        return tracklet


def is_convincing(sighting: Sighting) -> bool:
    return sighting.clarity >= _CLARITY_TO_BEGIN and sighting.standing


def _assign(sightings: list[Sighting], tracklets: list[Tracklet]) -> list[Sighting]:
    """Give each tracklet at most one sighting, best fits first, and return the rest."""
    fits = [
        (tracklet.misfit(sighting, tracklet.expected(sighting.time_s)), tracklet, sighting)
        for tracklet in tracklets
        for sighting in sightings
    ]
    free, waiting = list(sightings), list(tracklets)
    for misfit, tracklet, sighting in sorted(fits, key=lambda fit: fit[0]):
        if misfit <= MAX_MISFIT and sighting in free and tracklet in waiting:
            tracklet.sightings.append(sighting)
            free.remove(sighting)
            waiting.remove(tracklet)
    return free


def _largest_first(regions: list[Region]) -> list[Region]:
    return sorted(regions, key=lambda region: -region.radius)


def _admit(sighting: Sighting | None, seen: list[Sighting]) -> bool:
    """Add a sighting to `seen`, unless it is of someone there. The whole of a person replaces a part."""
    if sighting is None:
        return False
    same = [other for other in seen if sighting.region.coincides(other.region)]
    if not all(_outgrows(sighting, other) for other in same):
        return False
    seen[:] = [*(other for other in seen if other not in same), sighting]
    return True


def _outgrows(sighting: Sighting, other: Sighting) -> bool:
    larger = sighting.region.radius > 1.2 * other.region.radius
    return larger and sighting.region.coincides(other.region) and sighting.clarity > other.clarity - 0.08


def _explained(lead: Region, regions: list[Region]) -> bool:
    """Whether a lead points at someone known, or at someone behind a crowd of nearer people."""
    known = any(lead.coincides(region) and lead.radius < 1.4 * region.radius for region in regions)
    return known or sum(region.radius > lead.radius for region in regions) >= MAX_PEOPLE


def _is_plausible(region: Region, frame: PlanarFrame) -> bool:
    """Roughly upright, of a size that the network can measure, with the hips in the picture."""
    inside = 0 <= region.x <= frame.width and 0 <= region.y <= frame.height
    sized = _MIN_RADIUS_PX <= region.radius <= frame.height
    return inside and sized and abs(region.lean) < _MAX_LEAN
