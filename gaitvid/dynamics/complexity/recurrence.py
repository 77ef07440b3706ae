"""A trajectory as a sequence of metastable states, and the complexity of that sequence.

Recurrence structure analysis is beim Graben and Hutt's; the measures are those of Debes et al. (supplement).
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.dynamics.complexity.phrases import lempel_ziv
from gaitvid.dynamics.measure import ROUNDING, Curve, Measure, missing

EpsRule = Literal["entropy", "markov"]

TRANSIENT = 0
MIN_FRAMES, MAX_FRAMES = 20, 2000

# Patterns are searched in strings with one character a symbol.
_PAUSE = chr(TRANSIENT)


@dataclass(frozen=True, eq=False)
class RecurrenceStructure:
    """What `recurrence_structure` finds. Where `eps` has no value, the arrays are empty.

    Attributes
    ----------
    eps : Measure
        The chosen distance, with the score of every candidate as its curve.
    symbols : array of int of shape (frames,)
        States are numbered from 1 in order of first appearance; 0 is a transient.
    points : array of shape (frames, coordinates)
        The window that was segmented.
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

    Parameters
    ----------
    points : array of shape (frames, coordinates)
        20 to 2000 frames, all coordinates in one unit.
    rule : {"entropy", "markov"}
        What the best eps maximises.
    min_state_frames : int
        The fewest frames of a state.

    Returns
    -------
    RecurrenceStructure
        eps in the unit of `points`, and a symbol for each frame.

    References
    ----------
    beim Graben, Sellers, Fröhlich and Hutt (2016), Europhysics Letters 114, 38003.

    Examples
    --------
    >>> import numpy as np
    >>> rests = np.repeat([0.0, 5.0, 0.0, 5.0], 6)
    >>> recurrence_structure(rests).symbols[::6].tolist()
    [1, 2, 1, 2]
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


@dataclass(frozen=True)
class SymbolComplexity:
    """What `symbol_complexity` finds. A measure is None where no state qualifies for it.

    Attributes
    ----------
    alphabet, words, lempel_ziv : int
        The numbers of distinct symbols, of distinct runs, and of phrases.
    appearance : float or None
        How far states are from appearing once a cycle.
    patterns, iterated_patterns : int or None
        C1 and C2 of Debes et al.
    deviation : float or None
        In frames.
    """

    alphabet: int
    words: int
    lempel_ziv: int
    appearance: float | None
    patterns: int | None
    iterated_patterns: int | None
    deviation: float | None


def symbol_complexity(symbols: ArrayLike, cycle_starts: Sequence[int]) -> SymbolComplexity:
    """Measure a window of whole cycles. Symbol 0 is a transient; `cycle_starts` are frames, the first 0.

    - alphabet: distinct symbols. words: distinct runs, told apart by symbol and length.
    - lempel_ziv: phrases, without self-overlap, in the order of appearances (one symbol a run).
    - appearance: the mean over states of |appearances - cycles| / cycles.
    - patterns: distinct pieces when the appearances are cut wherever a state would repeat.
    - iterated_patterns: how many longest repeats can be taken out, plus the pieces of what is left.
    - deviation: the population SD of the spacing of a state's centres, averaged over the states that appear
      once in every cycle.

    Parameters
    ----------
    symbols : array of int of shape (frames,)
        As from `recurrence_structure`.
    cycle_starts : sequence of int
        The first frame of each cycle.

    Returns
    -------
    SymbolComplexity
        The measures above.

    References
    ----------
    Debes et al. Gait motion classification for neurodegenerative diseases by recurrence structure analysis.

    Examples
    --------
    >>> found = symbol_complexity([1, 1, 0, 2, 2, 0] * 3, cycle_starts=[0, 6, 12])
    >>> found.alphabet, found.appearance, found.deviation
    (3, 0.0, 0.0)
    """
    sequence = np.asarray(symbols, dtype=np.int64).tolist()
    bounds = [*cycle_starts, len(sequence)]
    if bounds[0] != 0 or len(bounds) < 2 or min(np.diff(bounds)) < 1 or min(sequence) < 0:
        raise UsageError("Symbols must be 0 or more, and cycle_starts must rise from 0 within the sequence.")
    runs = _runs(sequence)
    order = [symbol for symbol, _ in runs]
    appearances = Counter(symbol for symbol in order if symbol != TRANSIENT)
    misses = [abs(count / len(cycle_starts) - 1) for count in appearances.values()]
    text = _whole_cycles("".join(map(chr, order)))
    return SymbolComplexity(
        alphabet=len(set(order)),
        words=len(set(runs)),
        lempel_ziv=lempel_ziv(order, self_overlap=False),
        appearance=sum(misses) / len(misses) if misses else None,
        patterns=len(set(_distinct_state_pieces(text))) if misses else None,
        iterated_patterns=_iterated_patterns(text) if misses else None,
        deviation=_deviation(sequence, bounds),
    )


def _runs(sequence: list[int]) -> list[tuple[int, int]]:
    return [(symbol, len(list(run))) for symbol, run in groupby(sequence)]


def _whole_cycles(text: str) -> str:
    """Drop what only shows where the window was cut: a leading transient, and the first state come again."""
    text = text.strip(_PAUSE)
    if len(text) > 1 and text[-1] == text[0]:
        text = text[:-1].rstrip(_PAUSE)
    return text + _PAUSE


def _distinct_state_pieces(text: str) -> list[str]:
    pieces = [""]
    for symbol in text:
        if symbol != _PAUSE and symbol in pieces[-1]:
            pieces.append("")
        pieces[-1] += symbol
    return [piece.strip(_PAUSE) for piece in pieces if piece.strip(_PAUSE)]


def _iterated_patterns(text: str) -> int:
    parts, count = [text], 0
    while repeat := _longest_repeat(parts):
        parts = [rest for part in parts for rest in part.split(repeat) if rest]
        count += 1
    return count + sum(len(_distinct_state_pieces(part)) for part in parts)


def _longest_repeat(parts: list[str]) -> str:
    """The longest text that starts with a state and occurs twice without overlap; the earliest of equals."""
    longest = ""
    for part in parts:
        for start in (index for index, symbol in enumerate(part) if symbol != _PAUSE):
            while start + len(longest) < len(part):
                candidate = part[start : start + len(longest) + 1]
                if sum(other.count(candidate) for other in parts) < 2:
                    break
                longest = candidate
    return longest


def _deviation(sequence: list[int], bounds: list[int]) -> float | None:
    centres: dict[int, list[float]] = defaultdict(list)
    for start, stop in pairwise(bounds):
        runs = _runs(sequence[start:stop])
        appearances = Counter(symbol for symbol, _ in runs)
        position = start
        for symbol, length in runs:
            if symbol != TRANSIENT and appearances[symbol] == 1:
                centres[symbol].append(position + (length - 1) / 2)
            position += length
    regular = [places for places in centres.values() if len(places) == len(bounds) - 1 >= 3]
    return float(np.diff(regular, axis=1).std(axis=1).mean()) if regular else None
