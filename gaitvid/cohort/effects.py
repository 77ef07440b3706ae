"""Effect sizes of rank tests, with 95 % intervals that hold for tiny groups."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from gaitvid.core.types import Floats

Z_95 = 1.959963984540054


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
