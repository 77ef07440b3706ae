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
    thinned,
)

# With fewer matches than this, one match more or less moves sample entropy by over 0.1.
_FEWEST_MATCHES = 10
# Up to 50,000 templates, each is compared with all. Beyond, a sample of them is, so time grows with length.
_MOST_PAIRS, _FEWEST_REFERENCES = 2_500_000_000, 10_000
_NAMES = ("apen", "sampen")


def approximate_entropy(
    data: Segments, m: int = 2, r: float = 0.2, *, period: float | None = None
) -> Measure:
    """Pincus' approximate entropy of a signal, or of states (templates of `m` successive states).

    It uses the maximum norm and a tolerance of `r` SDs, and counts self-matches. A tolerance of 0.2 times
    the variance without self-matches, as sometimes printed, depends on the unit and takes the log of zero.
    No template crosses a join. With the `period` of a cycle, in samples, all its phases weigh alike
    however the segments are cut, and the interval's blocks are whole cycles.

    Parameters
    ----------
    data : array of shape (samples,) or (samples, axes), or a list of them
        A signal, or states, in any unit.
    m : int
        The length of a template in samples.
    r : float
        The tolerance in SDs of the data.
    period : float, optional
        The length of a cycle in samples, if the signal has one.

    Returns
    -------
    Measure
        In nats, with a 95 % interval.
        Beyond 50,000 samples, some of the templates are compared with all the others, and
        `parameters["sampling_error"]` is the standard error that this adds.

    References
    ----------
    Pincus (1991), Proceedings of the National Academy of Sciences 88, 2297.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> sine = np.sin(np.arange(2000) / 6.1)
    >>> approximate_entropy(sine).value < 0.3 < 1.5 < approximate_entropy(noise).value
    True
    """
    return template_entropies(data, m, r, period)["apen"]


def sample_entropy(data: Segments, m: int = 2, r: float = 0.2, *, period: float | None = None) -> Measure:
    """Richman and Moorman's sample entropy, -ln(matches of length m + 1 / matches of length m).

    It leaves out self-matches, and so depends less on the length of the data than `approximate_entropy`,
    whose arguments it shares.

    Parameters
    ----------
    data : array of shape (samples,) or (samples, axes), or a list of them
        A signal, or states, in any unit.
    m : int
        The length of a template in samples.
    r : float
        The tolerance in SDs of the data.
    period : float, optional
        The length of a cycle in samples, if the signal has one.

    Returns
    -------
    Measure
        In nats, with a 95 % interval.
        Beyond 50,000 samples, some of the templates are compared with all the others, and
        `parameters["sampling_error"]` is the standard error that this adds.

    References
    ----------
    Richman and Moorman (2000), American Journal of Physiology 278, H2039.

    Examples
    --------
    Gaussian white noise has -ln erf(r / 2) = 2.19:

    >>> import numpy as np
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> round(sample_entropy(noise).value, 1)
    2.2
    """
    return template_entropies(data, m, r, period)["sampen"]


def template_entropies(data: Segments, m: int, r: float, period: float | None) -> dict[str, Measure]:
    """`apen` and `sampen` from one count of the matches."""
    require_positive(m=m, r=r, period=period)
    try:
        return _entropies(as_states(data), m, r, period)
    except NoValueError as error:
        return dict.fromkeys(_NAMES, missing(str(error)))


def _entropies(states: States, m: int, r: float, period: float | None) -> dict[str, Measure]:
    starts = states.starts(m)
    if len(starts) < MIN_STATES // 2:
        raise NoValueError("The unbroken stretches are too short to compare patterns.")
    blocks = np.unique(label_blocks(states.lengths, period)[starts], return_inverse=True)[1].astype(np.int64)
    axes = np.ascontiguousarray(np.hstack([states.points[starts + step] for step in range(m + 1)]).T)
    chosen = thinned(np.arange(len(starts)), max(_FEWEST_REFERENCES, _MOST_PAIRS // len(starts)))
    counts = _count_matches(axes, blocks, chosen, m, r)
    totals, weights = counts.sum(axis=0, dtype=np.int64), states.phase_weights(m, period)[chosen]
    if totals[1].sum() - len(chosen) < 2 * _FEWEST_MATCHES:
        raise NoValueError("Too few patterns of the signal recur. It needs more data.")
    values = dict(zip(_NAMES, _from_counts(totals, weights), strict=True))
    parameters: dict[str, dict[str, float | int | str]] = {
        name: {"m": m, "r": r, "templates": len(starts)} for name in _NAMES
    }
    if len(chosen) < len(starts):
        for name, error in zip(_NAMES, _sampling_errors(totals, len(chosen) / len(starts)), strict=True):
            parameters[name] |= {"sampled_templates": len(chosen), "sampling_error": error}
    elif len(states.lengths) == 1:
        values["apen"] += _last_template_term(states.points[-m:].ravel(), axes, totals[0], r)
    kept = [(block, blocks[chosen] != block) for block in range(len(counts)) if len(counts) > 1]
    left_out = [_from_counts((totals - counts[block])[:, rest], weights[rest]) for block, rest in kept]
    return {
        name: Measure(
            value, parameters=parameters[name], interval=jackknife_interval(value, rest, lowest=0.0)
        )
        for (name, value), rest in zip(values.items(), np.reshape(left_out, (-1, 2)).T, strict=True)
    }


def _count_matches(axes: Floats, blocks: Ints, chosen: Ints, m: int, r: float) -> NDArray[np.int32]:
    """`counts[block, length, chosen template]` for the lengths m and m + 1; a template matches itself."""
    from gaitvid.dynamics.pair_kernels import count_matches

    width, references = len(axes) // (m + 1), np.ascontiguousarray(axes[:, chosen])
    counts = np.zeros((blocks.max() + 1, 2, len(chosen)), dtype=np.int32)
    ends = np.array([m * width, (m + 1) * width], dtype=np.int64)
    scratch = np.empty(len(blocks), dtype=np.int32)
    for block, own_counts in enumerate(counts):
        others = axes[:, blocks == block]
        others = np.ascontiguousarray(others[:, np.argsort(others[0])])
        starts = np.searchsorted(others[0], references[0] - r)
        stops = np.searchsorted(others[0], references[0] + r, side="right")
        count_matches(references, others, ends, starts, stops, float(r), scratch, own_counts)
    return counts


def _sampling_errors(counts: Ints, sampled_share: float) -> tuple[float, float]:
    """The standard errors of both entropies about what all templates would give: a mean's, and a ratio's."""
    shorter, longer = counts - 1
    terms = np.log(counts[0] / counts[1]), shorter / shorter.mean() - longer / longer.mean()
    apen, sampen = np.std(terms, axis=1) * np.sqrt((1 - sampled_share) / counts.shape[1])
    return float(apen), float(sampen)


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
