"""Local dynamic stability as gait laboratories report it (Bruijn et al. 2013)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.divergence import Pairing
from gaitvid.dynamics.embedding import delay_embedding
from gaitvid.dynamics.measure import Measure, missing
from gaitvid.dynamics.states import (
    NoValueError,
    Segments,
    as_states,
    gives_reason,
    require_positive,
    signal_segments,
    signal_states,
)

_SAMPLES_A_CYCLE, _DELAY, _DIMENSION = 100, 10, 5
_FEWEST_CYCLES = 4
# Enough to follow a pair for 10 cycles from any of several starting cycles.
LONG_TERM_CYCLES = 15


class Stability(NamedTuple):
    """The exponents per cycle over 0 to 0.5 and over 4 to 10 cycles."""

    short_term: Measure
    long_term: Measure


def local_stability(signal: Segments, cycle_starts: Segments, cycle_count: int | None = None) -> Stability:
    """Rosenstein's exponents of the first `cycle_count` cycles, at 100 samples a cycle on average.

    `cycle_starts` gives, for each segment, the rising sample positions of its heel strikes, which may be
    fractions. The stretch between the first and last is resampled as a whole, so strides keep their
    differences in time. The space has dimension 5 and delay 10, and each state one neighbour more than half
    a cycle away. The long-term exponent uses only segments of 15 cycles or more.
    """
    require_positive(cycle_count=cycle_count)
    try:
        signal_states(signal)
        segments = _normalised(signal_segments(signal), signal_segments(cycle_starts), cycle_count)
    except NoValueError as error:
        return Stability(missing(str(error)), missing(str(error)))
    half = _SAMPLES_A_CYCLE // 2
    short_term = _exponent(segments, np.arange(2 * half, dtype=np.int64), 0, half - 1)
    long = [part for part in segments if len(part) >= LONG_TERM_CYCLES * _SAMPLES_A_CYCLE]
    if not long:
        reason = f"Needs {LONG_TERM_CYCLES} strides in one unbroken stretch, as on a treadmill."
        return Stability(short_term, missing(reason))
    first, last = 4 * _SAMPLES_A_CYCLE, 10 * _SAMPLES_A_CYCLE
    return Stability(short_term, _exponent(long, np.arange(0, last + 1, 5, dtype=np.int64), first, last))


def _normalised(segments: list[Floats], cycle_starts: list[Floats], cycle_count: int | None) -> list[Floats]:
    if len(segments) != len(cycle_starts):
        raise UsageError("cycle_starts must hold one array for each segment of the signal.")
    held = sum(max(len(starts) - 1, 0) for starts in cycle_starts)
    left = max(cycle_count or held, _FEWEST_CYCLES)
    if held < left:
        raise NoValueError(f"Needs a fixed count of {left} whole strides; there are {held}.")
    normalised = []
    for values, starts in zip(segments, cycle_starts, strict=True):
        cycles = min(len(starts) - 1, left)
        if cycles < 1:
            continue
        if not ((np.diff(starts) > 0).all() and starts[0] >= 0 and starts[-1] <= len(values) - 1):
            raise UsageError("cycle_starts must be rising sample positions within their segment.")
        times = np.linspace(starts[0], starts[cycles], cycles * _SAMPLES_A_CYCLE, endpoint=False)
        normalised.append(CubicSpline(np.arange(len(values)), values)(times))
        left -= cycles
    return normalised


@gives_reason
def _exponent(segments: list[Floats], steps: Ints, first: int, last: int) -> Measure:
    states, half = as_states(delay_embedding(segments, _DELAY, _DIMENSION)), _SAMPLES_A_CYCLE // 2
    divergence = Pairing(states, half, period=_SAMPLES_A_CYCLE).follow(steps, whole_steps=half - 1)
    measure = divergence.slope(first, last, _SAMPLES_A_CYCLE)
    curve = measure.curve and replace(measure.curve, x_label="Time (strides)")
    return replace(measure, curve=curve, parameters={"cycles": sum(map(len, segments)) // _SAMPLES_A_CYCLE})
