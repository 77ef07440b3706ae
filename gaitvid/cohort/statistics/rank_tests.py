"""Rank tests of one feature, on one value a person and group, with their effect sizes.

Tiny groups get exact or permutation p-values, and 95 % intervals that hold for them.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from gaitvid.core.types import Floats

Z_95 = 1.959963984540054

SMALL_GROUP = 10
MAX_PEOPLE = 300
DRAWS = 19_999


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95 % interval, None where the data allow none."""

    name: str
    value: float
    interval: tuple[float, float] | None


def auc_interval(auc: float, first_count: int, second_count: int) -> tuple[float, float]:
    """Newcombe's (2006) score interval, method 5, which keeps a width when the groups do not overlap."""
    others = (first_count + second_count) / 2 - 1

    def excess(theta: float) -> float:
        spread = 1 + others * ((1 - theta) / (2 - theta) + theta / (1 + theta))
        return abs(auc - theta) - Z_95 * math.sqrt(
            theta * (1 - theta) * spread / (first_count * second_count)
        )

    inside = min(max(auc, 1e-12), 1 - 1e-12)
    low = optimize.brentq(excess, 0, inside) if auc > 0 else 0.0
    high = optimize.brentq(excess, inside, 1) if auc < 1 else 1.0
    return low, high


def pair_auc(first: Floats, second: Floats) -> float:
    """The chance that a value of the second group exceeds one of the first; a tie counts half."""
    ordered = np.sort(first)
    below = np.searchsorted(ordered, second, "left") + np.searchsorted(ordered, second, "right")
    return float(below.sum()) / (2 * len(first) * len(second))


def cliffs_delta(first: Floats, second: Floats) -> Estimate:
    """From -1 to 1; positive when the second group's values are the higher ones."""
    auc = pair_auc(first, second)
    low, high = auc_interval(auc, len(first), len(second))
    return Estimate("Cliff's delta", 2 * auc - 1, (2 * low - 1, 2 * high - 1))


def paired_rank_biserial(differences: Floats) -> Estimate:
    """From -1 to 1; positive for a rise.

    The interval is Wilson's for the positive ranks' share of the rank sum, with continuity correction, so
    it excludes 0 where the signed-rank test is significant. Fisher's z is far too narrow for few pairs.
    """
    moved = differences[differences != 0]
    count = len(moved)
    if not count:
        return Estimate("paired rank-biserial r", 0.0, None)
    total = count * (count + 1) / 2
    value = float(np.sign(moved) @ stats.rankdata(np.abs(moved))) / total
    width = Z_95**2 * (2 * count + 1) / (3 * total)

    def limit(side: int) -> float:
        shifted = min(max(value + side / total, -1), 1)
        return (shifted + side * math.sqrt(width * (1 + width - shifted**2))) / (1 + width)

    return Estimate("paired rank-biserial r", value, (max(limit(-1), -1), min(limit(1), 1)))


def median_change(differences: Floats) -> Estimate:
    """Hodges and Lehmann's estimate, in the feature's unit, with the interval of the signed-rank test."""
    count = len(differences)
    first, second = np.triu_indices(count)
    means = np.sort(differences[first] + differences[second]) / 2
    edge = math.floor(len(means) / 2 - 0.5 - Z_95 * math.sqrt(len(means) * (2 * count + 1) / 12))
    interval = (float(means[edge]), float(means[-1 - edge])) if edge >= 0 else None
    return Estimate("median change", float(np.median(means)), interval)


def eta_squared(statistic: float, group_count: int, people: int) -> Estimate:
    """The share of the ranks' variance that the groups explain, less what chance explains."""
    return _share("eta squared", statistic, group_count - 1, people - group_count)


def kendalls_w(statistic: float, condition_count: int, people: int) -> Estimate:
    """Agreement between people on the order of the conditions, less what chance gives."""
    freedom = condition_count - 1
    return _share("Kendall's W, corrected for chance", statistic, freedom, (people - 1) * freedom)


def _share(name: str, statistic: float, freedom: int, most: int) -> Estimate:
    """The noncentrality of a chi-squared statistic as a share of its largest value, `most`."""

    def limit(probability: float) -> float:
        if special.chdtr(freedom, statistic) <= probability:
            return 0.0
        return min(float(special.chndtrinc(statistic, freedom, probability)) / most, 1.0)

    return Estimate(name, min(max(statistic - freedom, 0) / most, 1.0), (limit(0.975), limit(0.025)))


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


@dataclass(frozen=True)
class Pair:
    """Two groups compared. `statistic` and `effect` are positive where `second` is the higher.

    `statistic` is Dunn's z, or for paired data the sum of the signed ranks. `p_adjusted` is Holm's over
    the feature's pairs. `p_permutation` is the unadjusted Mann-Whitney p of these two alone.
    """

    first: str
    second: str
    statistic: float
    p: float
    p_adjusted: float
    effect: Estimate
    p_permutation: float | None = None


@dataclass(frozen=True)
class Trend:
    """The Jonckheere-Terpstra test, two-sided, with Kendall's tau-b between value and stage."""

    tau: float
    p: float


@dataclass(frozen=True)
class RankTest:
    """`p_permutation` is given where a group is small; `exact` says that every reassignment was tried."""

    test: str
    statistic: float
    p: float
    effect: Estimate
    pairs: tuple[Pair, ...] = ()
    trend: Trend | None = None
    p_permutation: float | None = None
    exact: bool = False


def independent_test(groups: Mapping[str, Floats], ordered: bool) -> RankTest | str:
    """Mann-Whitney for two groups, else Kruskal-Wallis with Dunn's test; or why there is no test."""
    # Ranking and counting are several times faster on sorted runs.
    groups = {name: np.sort(values) for name, values in groups.items() if len(values)}
    samples = list(groups.values())
    sizes = [len(values) for values in samples]
    if len(groups) < 2 or max(sizes) < 2:
        return "Too few people have a value: it takes two groups, one with two people or more."
    if np.ptp(np.concatenate(samples)) == 0:
        return "Everyone has the same value."
    if len(groups) == 2:
        found = stats.mannwhitneyu(*samples)
        result = RankTest("Mann-Whitney", float(found.statistic), float(found.pvalue), cliffs_delta(*samples))
    else:
        result = _kruskal_wallis(groups, ordered)
    if wants_permutation(sizes):
        return replace(result, p_permutation=permutation_p(samples), exact=is_exact(sizes))
    return result


def _kruskal_wallis(groups: Mapping[str, Floats], ordered: bool) -> RankTest:
    """H, Dunn's z and the effect all come from one ranking, whose variance corrects for ties."""
    names, samples = list(groups), list(groups.values())
    sizes = np.array([len(values) for values in samples])
    values, codes = np.concatenate(samples), np.repeat(np.arange(len(sizes)), sizes)
    ranks = stats.rankdata(values)
    means, variance = np.bincount(codes, ranks) / sizes, float(ranks.var(ddof=1))
    statistic = float(sizes @ (means - ranks.mean()) ** 2) / variance
    pairs = []
    for a, b in combinations(range(len(names)), 2):
        z = float(means[b] - means[a]) / math.sqrt(variance * (1 / sizes[a] + 1 / sizes[b]))
        p = float(2 * special.ndtr(-abs(z)))
        two = (samples[a], samples[b])
        alone = permutation_p(two) if wants_permutation([len(two[0]), len(two[1])]) else None
        pairs.append(Pair(names[a], names[b], z, p, p, cliffs_delta(*two), alone))
    trend = stats.kendalltau(codes, values, method="asymptotic") if ordered else None
    return RankTest(
        "Kruskal-Wallis",
        statistic,
        float(special.chdtrc(len(names) - 1, statistic)),
        eta_squared(statistic, len(names), len(values)),
        _holm(pairs),
        Trend(float(trend.statistic), float(trend.pvalue)) if trend else None,
    )


def paired_test(conditions: Mapping[str, Floats]) -> RankTest | str:
    """Wilcoxon's signed-rank test for two conditions, else Friedman's. Arrays list the same people."""
    names, table = list(conditions), np.array(list(conditions.values()))
    people = table.shape[1]
    if people < 2:
        return "Fewer than two people have a value in every condition."
    if np.ptp(table, axis=0).max() == 0:
        return "Nobody's value changes between the conditions."
    if len(names) == 2:
        return _signed_rank(table[0], table[1])
    pairs = []
    for a, b in combinations(range(len(names)), 2):
        found = _signed_rank(table[a], table[b])
        moved = np.count_nonzero(table[a] != table[b])
        signed = found.effect.value * moved * (moved + 1) / 2
        pairs.append(Pair(names[a], names[b], signed, found.p, found.p, found.effect))
    statistic, p = map(float, stats.friedmanchisquare(*table))
    return RankTest("Friedman", statistic, p, kendalls_w(statistic, len(names), people), _holm(pairs))


def _signed_rank(first: Floats, second: Floats) -> RankTest:
    differences = second - first
    moved = differences[differences != 0]
    doubled = np.rint(2 * stats.rankdata(np.abs(moved))).astype(int)
    statistic = min(doubled[moved > 0].sum(), doubled[moved < 0].sum()) / 2
    exact = _exact_signed_rank_p(doubled.tolist(), statistic) if len(moved) <= 50 else None
    # For up to 13 pairs scipy's p is this exact one, which it takes a second to enumerate under ties.
    small = len(differences) <= 13 or not len(moved)
    p = exact if exact is not None and small else float(stats.wilcoxon(differences).pvalue)
    effect = paired_rank_biserial(differences)
    return RankTest(
        "Wilcoxon signed-rank", statistic, p, effect, p_permutation=exact, exact=exact is not None
    )


def _exact_signed_rank_p(doubled_ranks: Sequence[int], statistic: float) -> float:
    probabilities = np.zeros(sum(doubled_ranks) + 1)
    probabilities[0] = 1
    for rank in doubled_ranks:
        probabilities = (probabilities + np.roll(probabilities, rank)) / 2
    return min(2 * float(probabilities[: round(2 * statistic) + 1].sum()), 1.0)


def _holm(pairs: list[Pair]) -> tuple[Pair, ...]:
    p = np.array([pair.p for pair in pairs])
    order = np.argsort(p)
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return tuple(replace(pair, p_adjusted=float(value)) for pair, value in zip(pairs, p, strict=True))
