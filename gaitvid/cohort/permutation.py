"""Exact or permutation p-values of rank tests, for groups too small for the chi-squared approximation."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gaitvid.core.types import Floats

SMALL_GROUP = 10
MAX_PEOPLE = 300
DRAWS = 19_999


def wants_permutation(sizes: Sequence[int]) -> bool:
    return min(sizes) < SMALL_GROUP and sum(sizes) <= MAX_PEOPLE


def is_exact(sizes: Sequence[int]) -> bool:
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes)) <= DRAWS


def permutation_p(groups: Sequence[Floats]) -> float:
    """The share of reassignments of the values with as large a Kruskal-Wallis statistic, ties included.

    For two groups this is the two-sided Mann-Whitney test. All reassignments are tried where there are
    at most `DRAWS`, and otherwise that many random ones.
    """
    groups = sorted(groups, key=len)
    sizes = tuple(map(len, groups))
    ranks = stats.rankdata(np.concatenate(groups))
    observed = _spread(ranks[None, : sum(sizes[:-1])], sizes)[0]
    null = _null_distribution(np.sort(ranks).tobytes(), sizes)
    as_large = len(null) - int(np.searchsorted(null, observed * (1 - 1e-12)))
    return as_large / len(null) if is_exact(sizes) else (as_large + 1) / (len(null) + 1)


def _spread(ranks: Floats, sizes: tuple[int, ...]) -> Floats:
    """The sum of squared rank sums over sizes. `ranks` omits the last group, which has the rest."""
    sums = np.add.reduceat(ranks, np.cumsum((0, *sizes[:-2])), axis=1)
    rest = sum(sizes) * (sum(sizes) + 1) / 2 - sums.sum(axis=1)
    return (sums**2 / sizes[:-1]).sum(axis=1) + rest**2 / sizes[-1]


@lru_cache(maxsize=64)
def _null_distribution(sorted_ranks: bytes, sizes: tuple[int, ...]) -> Floats:
    """Features without ties or gaps all share one."""
    picks = _all_assignments(sizes) if is_exact(sizes) else _shuffles(sum(sizes))[:, : sum(sizes[:-1])]
    return np.sort(_spread(np.frombuffer(sorted_ranks)[picks], sizes))


@lru_cache(maxsize=128)
def _all_assignments(sizes: tuple[int, ...]) -> NDArray[np.int16]:
    def deal(free: Sequence[int], hands: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        for hand in combinations(free, hands[0]):
            if len(hands) == 1:
                yield hand
            else:
                yield from (hand + rest for rest in deal([i for i in free if i not in hand], hands[1:]))

    return np.array(list(deal(range(sum(sizes)), sizes[:-1])), dtype=np.int16)


@lru_cache(maxsize=24)
def _shuffles(count: int) -> NDArray[np.int16]:
    rows = np.tile(np.arange(count, dtype=np.int16), (DRAWS, 1))
    return np.random.default_rng(0).permuted(rows, axis=1)
