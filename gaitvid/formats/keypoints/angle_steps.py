"""Whether angles from a pose network show even steps.

Points can be mended where a network mixes up the legs. Angles cannot: its faults then look like uneven
steps, and nothing tells the two apart.
"""

from itertools import product

import numpy as np

from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats, Ints

_PROMINENCE = 0.15  # of the foot's travel; any wobble that could pass for a step is above it
_EVEN_WITHIN = 0.1  # of the usual stride time
_MOST_END_STEPS = 2  # while the walker is half in the picture
_AROUND_A_STEP = 0.2  # of a stride: the flank by which the outermost heel strike is found


def uneven_samples(time_s: Floats, angles: dict[str, Floats]) -> Bools:
    """The uneven ends of each unbroken stretch, or all of it if it is uneven in between."""
    reaches = [_reach(angles, side) for side in SIDES if {f"{side}_hip", f"{side}_knee"} <= set(angles)]
    uneven = np.zeros(len(time_s), dtype=bool)
    if not reaches:
        return uneven
    known = np.isfinite(reaches).all(axis=0)
    for run in true_runs(known):
        uneven[run] = _uneven(time_s[run], [reach[run] for reach in reaches])
    return uneven | ~known


def _reach(angles: dict[str, Floats], side: str) -> Floats:
    thigh, knee = np.radians(angles[f"{side}_hip"]), np.radians(angles[f"{side}_knee"])
    return np.sin(thigh) + np.sin(thigh - knee)


def _uneven(time_s: Floats, reaches: list[Floats]) -> Bools:
    steps = sorted((index, leg) for leg, reach in enumerate(reaches) for index in _foremost(reach))
    count = len(reaches)
    if len(steps) <= count:
        return np.zeros(len(time_s), dtype=bool)
    indices, legs = np.array(steps).T
    for first, last in sorted(product(range(_MOST_END_STEPS + 1), repeat=2), key=sum):
        kept = slice(first, len(steps) - last)
        steps_s = time_s[indices[kept]]
        # Two strides of each leg are the least that can vouch for a cut.
        if (first + last == 0 or len(steps_s) >= 3 * count) and _is_even(steps_s, legs[kept], count):
            margin_s = _AROUND_A_STEP * (steps_s[count] - steps_s[0])
            # The step next to a fault may be on time by chance.
            early, late = time_s < steps_s[1] - margin_s, time_s > steps_s[-2] + margin_s
            return early & (first > 0) | late & (last > 0)
    return np.ones(len(time_s), dtype=bool)


def _foremost(reach: Floats) -> Ints:
    """Low ends let a peak count whose outer flank is cut off."""
    from scipy.signal import find_peaks

    least = _PROMINENCE * np.ptp(np.percentile(reach, [5, 95]))
    peaks = find_peaks(np.pad(reach, 1, constant_values=reach.min()), prominence=least)[0] - 1
    return peaks[(peaks > 0) & (peaks < len(reach) - 1)]


def _is_even(steps_s: Floats, legs: Ints, count: int) -> bool:
    strides_s = steps_s[count:] - steps_s[:-count]
    in_turn = count == 1 or np.diff(legs).all()
    return bool(in_turn and np.abs(strides_s / np.median(strides_s) - 1).max() <= _EVEN_WITHIN)
