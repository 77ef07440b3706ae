"""Recurrence structure analysis: a trajectory as a sequence of metastable states (beim Graben and Hutt)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.dynamics.measure import Curve, Measure, missing
from gaitvid.dynamics.states import ROUNDING

EpsRule = Literal["entropy", "markov"]

TRANSIENT = 0
MIN_FRAMES, MAX_FRAMES = 20, 2000


@dataclass(frozen=True, eq=False)
class RecurrenceStructure:
    """The chosen `eps`, with the score of every candidate as its curve, and the symbol of each frame.

    States are numbered from 1 in order of first appearance; 0 is a transient. Where `eps` has no value,
    the arrays are empty.
    """

    eps: Measure
    symbols: Ints
    points: Floats

    def matrix(self) -> Bools:
        """The recurrence plot: which pairs of frames are nearer than eps."""
        return np.linalg.norm(self.points[:, None] - self.points[None], axis=-1) < (self.eps.value or 0.0)


def recurrence_structure(
    points: ArrayLike, rule: EpsRule = "entropy", min_state_frames: int = 5
) -> RecurrenceStructure:
    """Segment one unbroken window of shape (frames, coordinates) into states and transients.

    States are the connected components of "distance < eps". A frame unlike both its neighbours in time
    is transient, and so is a state left with fewer than `min_state_frames` frames. The components change
    only at the edge lengths of the minimum spanning tree, so trying one eps between each two of them is
    an exact sweep. The best eps maximises `symbol_entropy` or `markov_utility`; ties go to the smallest.
    """
    if rule not in ("entropy", "markov"):
        raise UsageError('The rule must be "entropy" or "markov".')
    frames = np.asarray(points, dtype=float)
    frames = frames[:, None] if frames.ndim == 1 else frames
    problem = _problem(frames)
    if problem:
        return _no_structure(problem)
    candidates, components = _sweep(frames)
    sequences = _mark_transients(components, min_state_frames)
    if not sequences.any():
        return _no_structure("The trajectory dwells in no state.")
    scores = _entropies(sequences) if rule == "entropy" else np.array(list(map(markov_utility, sequences)))
    best = int(np.argmax(np.where(sequences.any(axis=1), scores.round(12), -1)))
    curve = Curve(candidates, scores, "eps", "Entropy (bits)" if rule == "entropy" else "Markov utility")
    eps = Measure(float(candidates[best]), curve=curve, parameters={"rule": rule, "score": scores[best]})
    return RecurrenceStructure(eps, _renumber(sequences[best]), frames)


def symbol_entropy(symbols: ArrayLike) -> float:
    """The entropy of the symbols' shares in bits, the transient included."""
    return float(_entropies(np.unique(np.ravel(symbols), return_inverse=True)[1][None])[0])


def markov_utility(symbols: ArrayLike) -> float:
    """u = (tr P + h_r + h_c) / (n + 2) for n symbols with transition matrix P (beim Graben et al. 2016).

    h_r and h_c are the entropies of row and column 0 without P00, renormalised and divided by ln(n - 1).
    A row of P is divided by how often its symbol occurs, the last frame included.
    """
    alphabet, ranks = np.unique(np.r_[TRANSIENT, np.ravel(symbols)], return_inverse=True)
    size = len(alphabet)
    counts = np.bincount(ranks[1:-1] * size + ranks[2:], minlength=size**2).reshape(size, size)
    transition = counts / np.maximum(np.bincount(ranks[1:], minlength=size), 1)[:, None]
    return float(
        (np.trace(transition) + _evenness(transition[0, 1:]) + _evenness(transition[1:, 0])) / (size + 2)
    )


def _no_structure(reason: str) -> RecurrenceStructure:
    return RecurrenceStructure(missing(reason), np.empty(0, dtype=np.int64), np.empty((0, 0)))


def _problem(frames: Floats) -> str | None:
    if not MIN_FRAMES <= len(frames) <= MAX_FRAMES:
        return f"A window needs {MIN_FRAMES} to {MAX_FRAMES} frames; this one has {len(frames)}."
    if not np.isfinite(frames).all():
        return "The window has gaps."
    if np.ptp(frames, axis=0).max() <= ROUNDING * np.abs(frames).max():
        return "The trajectory does not move."
    return None


def _sweep(frames: Floats) -> tuple[Floats, Ints]:
    """Each eps worth trying, and the component (from 1) of every frame at it."""
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import pdist

    # Single linkage is the minimum spanning tree. In its leaf order every component is one unbroken run,
    # which ends where the gap to the next leaf reaches eps.
    merges = linkage(pdist(frames), "single")
    groups = {frame: [frame] for frame in range(len(frames))}
    gap_before = np.full(len(frames), np.inf)
    for name, (first, second, height, _) in enumerate(merges.tolist(), start=len(frames)):
        gap_before[groups[int(second)][0]] = height
        groups[name] = groups.pop(int(first)) + groups.pop(int(second))
    (order,) = groups.values()
    heights = np.r_[0.0, merges[:, 2]]
    distinct = np.flatnonzero(np.diff(heights) > 1e-9 * heights[-1])
    candidates = (heights[distinct] + heights[distinct + 1]) / 2
    return candidates, np.cumsum(gap_before[order] >= candidates[:, None], axis=1)[:, np.argsort(order)]


def _mark_transients(components: Ints, min_state_frames: int) -> Ints:
    stays = components[:, 1:] == components[:, :-1]
    dwelling = np.zeros(components.shape, dtype=bool)
    dwelling[:, 1:] = stays
    dwelling[:, :-1] |= stays
    sequences = components * dwelling
    return sequences * (np.take_along_axis(_counts(sequences), sequences, axis=1) >= min_state_frames)


def _counts(sequences: Ints) -> Ints:
    """How often each symbol occurs in each row."""
    rows, size = len(sequences), int(sequences.max()) + 1
    return np.bincount((sequences + size * np.arange(rows)[:, None]).ravel(), minlength=rows * size).reshape(
        rows, size
    )


def _entropies(sequences: Ints) -> Floats:
    shares = np.arange(1, sequences.shape[1] + 1) / sequences.shape[1]
    return np.r_[0.0, -shares * np.log2(shares)][_counts(sequences)].sum(axis=1)


def _evenness(weights: Floats) -> float:
    if len(weights) < 2 or not weights.any():
        return 0.0
    shares = weights[weights > 0] / weights.sum()
    return float(-shares @ np.log(shares) / np.log(len(weights)))


def _renumber(sequence: Ints) -> Ints:
    numbers = {TRANSIENT: TRANSIENT}
    return np.array(
        [numbers.setdefault(symbol, len(numbers)) for symbol in sequence.tolist()], dtype=np.int64
    )
