"""Lempel-Ziv phrase counts of symbol sequences, and the entropy measures estimated from them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.types import Floats, Ints

_EXTRA_BLOCK_SIZES = 10


def lempel_ziv(symbols: ArrayLike, self_overlap: bool = True) -> int:
    """The number of phrases: each is the longest copy of earlier text plus one new symbol.

    With `self_overlap` a copy may run into the phrase itself, which is LZ76; without, it lies wholly in
    the phrases before. An unfinished last phrase counts.

    Parameters
    ----------
    symbols : array of shape (symbols,)
        Numbers or letters.
    self_overlap : bool
        Whether a copy may run into its own phrase.

    Returns
    -------
    int
        The number of phrases.

    References
    ----------
    Lempel and Ziv (1976), IEEE Transactions on Information Theory 22, 75.

    Examples
    --------
    The phrases are 0, 001, 10, 100, 1000 and 101:

    >>> lempel_ziv(list("0001101001000101"))
    6
    """
    ranks = np.unique(np.ravel(symbols), return_inverse=True)[1]
    if self_overlap:
        return phrase_count(ranks, np.empty(0, dtype=np.int64))
    text = "".join(map(chr, ranks))
    phrases = start = 0
    while start < len(text):
        end = start + 1
        while end < len(text) and text.find(text[start:end], 0, start) >= 0:
            end += 1
        phrases, start = phrases + 1, end
    return phrases


def phrase_count(code: Ints, joins: Ints) -> int:
    """The LZ76 count of symbols from 0 up. No phrase or copy spans one of the positions in `joins`."""
    from gaitvid.dynamics.complexity.phrase_kernel import count_phrases

    separator = int(code.max(initial=0)) + 1
    return int(count_phrases(np.insert(code.astype(np.int32), joins, separator), separator))


def entropy_density(codes: Sequence[Ints]) -> float:
    """h = C log2(N) / N, in bits a symbol."""
    code, joins = _joined(_in_fixed_order(codes))
    return float(phrase_count(code, joins) * np.log2(len(code)) / len(code))


def largest_block(length: int) -> int:
    """The whole number nearest to the M that solves N = M 2^M, plus 10."""
    from scipy.special import lambertw

    return round(lambertw(length * np.log(2)).real / np.log(2)) + _EXTRA_BLOCK_SIZES


def shuffling_gains(codes: Sequence[Ints], largest: int, seed: int) -> Floats:
    """How far h moves when the code is shuffled in blocks of 1 to `largest` symbols. Their sum is E.

    No block spans a join. The shuffled code is cut where the original is, so joins cost both the same.
    """
    code, joins = _joined(_in_fixed_order(codes))
    phrases = phrase_count(code, joins)
    random = np.random.default_rng(seed)
    place = np.concatenate([np.arange(len(part)) for part in np.split(code, joins)])
    shuffled = [
        phrase_count(_shuffle_blocks(code, np.flatnonzero(place % size == 0), random), joins)
        for size in range(1, largest + 1)
    ]
    return np.abs(np.array(shuffled) - phrases) * np.log2(len(code)) / len(code)


def _in_fixed_order(codes: Sequence[Ints]) -> list[Ints]:
    """A parse depends a little on which segment comes first; the order of recording should not matter."""
    return sorted(codes, key=lambda code: (-len(code), np.count_nonzero(np.diff(code)), code.tobytes()))


def _joined(codes: Sequence[Ints]) -> tuple[Ints, Ints]:
    return np.concatenate(codes), np.cumsum([len(part) for part in codes])[:-1]


def _shuffle_blocks(code: Ints, starts: Ints, random: np.random.Generator) -> Ints:
    order = random.permutation(len(starts))
    lengths = np.diff(starts, append=len(code))[order]
    shifts = starts[order] - (np.cumsum(lengths) - lengths)
    return code[np.arange(len(code)) + np.repeat(shifts, lengths)]
