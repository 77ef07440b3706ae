"""The rank tests of one feature, on one value a person and group."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import special, stats

from gaitvid.cohort.effects import Estimate, cliffs_delta, eta_squared, kendalls_w, paired_rank_biserial
from gaitvid.cohort.permutation import is_exact, permutation_p, wants_permutation
from gaitvid.core.types import Floats


@dataclass(frozen=True)
class Pair:
    """Two groups compared. `statistic` and `effect` are positive where `second` is the higher.

    `statistic` is Dunn's z, or for paired data the signed-rank sum. `p_adjusted` is Holm's over the
    feature's pairs. `p_permutation` is the unadjusted Mann-Whitney p of these two groups alone.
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
        signed = math.copysign(found.statistic, found.effect.value)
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
    chances = np.zeros(sum(doubled_ranks) + 1)
    chances[0] = 1
    for rank in doubled_ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return min(2 * float(chances[: round(2 * statistic) + 1].sum()), 1.0)


def _holm(pairs: list[Pair]) -> tuple[Pair, ...]:
    p = np.array([pair.p for pair in pairs])
    order = np.argsort(p)
    p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return tuple(replace(pair, p_adjusted=float(value)) for pair, value in zip(pairs, p, strict=True))
