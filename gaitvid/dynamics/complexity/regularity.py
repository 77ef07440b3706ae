"""Approximate and sample entropy: how often patterns that are alike stay alike for one more step."""

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.fitting import jackknife_interval, label_blocks
from gaitvid.dynamics.measure import (
    MIN_STATES,
    Measure,
    NoValueError,
    Segments,
    States,
    as_states,
    missing,
    require_positive,
)

# With fewer matches than this, one match more or less moves sample entropy by over 0.1.
_FEWEST_MATCHES = 10


def approximate_entropy(
    data: Segments, m: int = 2, r: float = 0.2, *, period: float | None = None
) -> Measure:
    """Pincus' approximate entropy of a signal, or of states (templates of `m` successive states).

    It uses the maximum norm and a tolerance of `r` SDs, and counts self-matches. The thesis prints
    0.2 times the variance and no self-matches, which depends on the unit and takes the logarithm of zero.
    No template crosses a join. With the `period` of a cycle, in samples, all its phases weigh alike
    however the segments are cut, and the interval's blocks are whole cycles.
    """
    return template_entropies(data, m, r, period)["apen"]


def sample_entropy(data: Segments, m: int = 2, r: float = 0.2, *, period: float | None = None) -> Measure:
    """Richman and Moorman's sample entropy, -ln(matches of length m + 1 / matches of length m).

    It leaves out self-matches, and so depends less on the length of the data than `approximate_entropy`,
    whose arguments it shares.
    """
    return template_entropies(data, m, r, period)["sampen"]


def template_entropies(data: Segments, m: int, r: float, period: float | None) -> dict[str, Measure]:
    """`apen` and `sampen` from one count of the matches."""
    require_positive(m=m, r=r, period=period)
    try:
        return _entropies(as_states(data), m, r, period)
    except NoValueError as error:
        return dict.fromkeys(("apen", "sampen"), missing(str(error)))


def _entropies(states: States, m: int, r: float, period: float | None) -> dict[str, Measure]:
    starts = states.starts(m)
    if len(starts) < MIN_STATES // 2:
        raise NoValueError("The unbroken stretches are too short to compare patterns.")
    order = np.argsort(states.points[starts, 0])
    starts, weights = starts[order], states.phase_weights(m, period)[order]
    axes = np.ascontiguousarray(np.hstack([states.points[starts + step] for step in range(m + 1)]).T)
    blocks = np.unique(label_blocks(states.lengths, period)[starts], return_inverse=True)[1].astype(np.int64)
    counts = _count_matches(axes, blocks, m, r)
    totals = counts.sum(axis=1, dtype=np.int64)
    if totals[1].sum() - len(starts) < 2 * _FEWEST_MATCHES:
        raise NoValueError("Too few patterns of the signal recur. It needs more data.")
    apen, sampen = _from_counts(totals, weights)
    if len(states.lengths) == 1:
        apen += _last_template_term(states.points[-m:].ravel(), axes, totals[0], r)
    kept = [(block, blocks != block) for block in range(counts.shape[1]) if counts.shape[1] > 1]
    left_out = [_from_counts((totals - counts[:, block])[:, rest], weights[rest]) for block, rest in kept]
    parameters: dict[str, float | int | str] = {"m": m, "r": r, "templates": len(starts)}
    return {
        name: Measure(value, parameters=parameters, interval=jackknife_interval(value, values, lowest=0.0))
        for name, value, values in zip(
            ("apen", "sampen"), (apen, sampen), np.reshape(left_out, (-1, 2)).T, strict=True
        )
    }


def _count_matches(axes: Floats, blocks: Ints, m: int, r: float) -> NDArray[np.int32]:
    """`counts[length, block, template]` for the lengths m and m + 1."""
    from gaitvid.dynamics.pair_kernels import count_matches

    width = len(axes) // (m + 1)
    counts = np.zeros((2, blocks.max() + 1, len(blocks)), dtype=np.int32)
    ends = np.array([m * width, (m + 1) * width], dtype=np.int64)
    starts, stops = np.searchsorted(axes[0], axes[0] - r), np.searchsorted(axes[0], axes[0] + r, side="right")
    count_matches(axes, ends, starts, stops, blocks, float(r), np.empty(len(blocks), dtype=np.int32), counts)
    return counts


def _from_counts(counts: Ints, weights: Floats) -> tuple[float, float]:
    """Both entropies from each template's matches (2, templates), itself included."""
    # A pair counts with both of its weights, and templates that match share a phase.
    shorter, longer = (counts - 1) @ weights**2
    apen = float(np.average(np.log(counts[0] / counts[1]), weights=weights))
    return apen, float(np.log(shorter / longer)) if longer else np.nan


def _last_template_term(last: Floats, axes: Floats, counts: Ints, r: float) -> float:
    """What Pincus' one further template of length m, at the end of the data, adds to the entropy.

    It counts for unbroken data only: passes tend to end at one phase, which would then weigh too much.
    """
    matches = (np.abs(axes[: len(last)] - last[:, None]) <= r).all(axis=0)
    with_last = np.append(counts + matches, matches.sum() + 1)
    return float(np.log(with_last / len(with_last)).mean() - np.log(counts / len(counts)).mean())
