"""How far a foot or the body has come over the floor, read through the noise and jumps of tracking."""

import heapq

import numpy as np
from scipy import ndimage
from scipy.optimize import isotonic_regression

from gaitvid.core.body import centre, known_mean, known_median
from gaitvid.core.filters import moving_mean
from gaitvid.core.landmarks import point
from gaitvid.core.types import SIDES, Bools, Floats, Ints, Side
from gaitvid.kinematics.walk import Pass, Walk

LEAST_STEP = 0.035
"""In leg lengths: 3 cm, the least by which a foot must advance. Tracked feet drift by less as they stand."""
_JITTER = 0.005  # leg lengths: misfits below this weigh alike
_ROUNDS = 12  # of reweighting; each shrinks the pull of a jump severalfold
_SHORTEST_STANDSTILL_S = 1.0  # ten times the double support of a healthy step


def never_falling(values: Floats) -> Floats:
    """The rising curve with the least absolute misfit, bridged over gaps; NaN if nothing is known.

    Nobody who walks forwards moves a foot back, so a jump that returns is tracking error and is ignored.
    """
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return values
    weights = np.ones(len(known))
    for _ in range(_ROUNDS):
        fit = isotonic_regression(values[known], weights=weights).x
        weights = 1 / np.maximum(np.abs(values[known] - fit), _JITTER)
    return np.interp(np.arange(len(values)), known, fit)


def turning_points(values: Floats, least: float, share: float = 0.0) -> Ints:
    """Where a signal without gaps turns, with the start of its first swing and the end of its last.

    A swing counts if it is `least` or more, and `share` of the lesser of the swings beside it. So a
    wobble is told from a step by the steps around it, whatever their pace.
    """
    points = _reversals(values)
    before, after = list(range(-1, len(points) - 1)), [*range(1, len(points)), -1]
    alive = np.ones(len(points), dtype=bool)

    def size(start: int) -> float:
        ends = start >= 0 and after[start] >= 0
        return abs(float(values[points[after[start]]] - values[points[start]])) if ends else np.inf

    queue = [(size(start), start) for start in range(len(points) - 1)]
    heapq.heapify(queue)
    while queue:
        swing, start = heapq.heappop(queue)
        if not alive[start] or swing != size(start) or after[start] < 0:
            continue
        end = after[start]
        beside = min(size(before[start]), size(end))
        if swing > beside or swing >= max(least, share * beside if np.isfinite(beside) else 0.0):
            continue
        # At an edge only the outer point goes: the inner one ends a swing that counts.
        first, last = (start, start) if before[start] < 0 else (end, end) if after[end] < 0 else (start, end)
        alive[[first, last]] = False
        left, right = before[first], after[last]
        if left >= 0:
            after[left] = right
        if right >= 0:
            before[right] = left
        for neighbour in (before[left] if left >= 0 else -1, left, right):
            if np.isfinite(size(neighbour)):
                heapq.heappush(queue, (size(neighbour), neighbour))
    return points[alive]


def _reversals(values: Floats) -> Ints:
    moving = np.flatnonzero(np.diff(values))
    rising = np.diff(values)[moving] > 0
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    return np.array([0, *(moving[turns] + 1 + moving[turns + 1]) // 2, len(values) - 1])


def foot_place(points: Floats, side: Side) -> Floats:
    """The fore-aft place of a foot: its ankle, steadied by heel and toe, any of which may be unknown."""
    ankle = points[:, point(side, "ankle"), 0]
    others = [points[:, point(side, part), 0] for part in ("heel", "toe")]
    return known_mean(np.stack([ankle, *(x - known_median(x - ankle) for x in others)]))


def on_the_floor(pass_: Pass) -> bool:
    """Whether places in the pass are places on the floor."""
    return pass_.points is not None and not (pass_.treadmill or pass_.moving_camera)


def advance(pass_: Pass) -> Floats:
    """The pelvis' place along a pass that has points, in leg lengths."""
    assert pass_.points is not None
    return never_falling(centre(pass_.points, "hip")[:, 0] * (-1 if pass_.backward else 1))


def distance_walked(walk: Walk) -> float:
    """In leg lengths, over the forward passes on the floor."""
    return sum(float(np.ptp(advance(pass_))) for pass_ in floor_passes(walk))


def floor_passes(walk: Walk) -> list[Pass]:
    """The passes over a floor that count: backward ones do not among forward ones."""
    any_forward = any(not pass_.backward for pass_ in walk.passes)
    return [pass_ for pass_ in walk.passes if on_the_floor(pass_) and pass_.backward != any_forward]


def standstill(pass_: Pass, rate_hz: float) -> Bools:
    """The samples of any second in which the two feet together gain less than the least step."""
    assert pass_.points is not None
    feet = np.stack([foot_place(pass_.points, side) for side in SIDES]) * (-1 if pass_.backward else 1)
    gained = 2 * known_mean(np.stack([never_falling(moving_mean(foot, rate_hz, 0.1)) for foot in feet]))
    size = round(_SHORTEST_STANDSTILL_S * rate_hz)
    starts = np.zeros(len(gained), dtype=bool)
    starts[: max(0, len(gained) - size)] = gained[size:] - gained[:-size] < LEAST_STEP
    return ndimage.maximum_filter1d(starts, size + 1, origin=size // 2, mode="constant")
