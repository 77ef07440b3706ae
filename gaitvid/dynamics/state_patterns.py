"""Complexity measures of a sequence of metastable states (Debes et al., supplementary material)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.dynamics.phrases import lempel_ziv
from gaitvid.dynamics.recurrence import TRANSIENT

# Patterns are searched in strings with one character a symbol.
_PAUSE = chr(TRANSIENT)


@dataclass(frozen=True)
class SymbolComplexity:
    """`patterns` and `iterated_patterns` are the paper's C1 and C2; `deviation` is in frames.

    A measure is None where the sequence has no state that qualifies for it.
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
