"""Scaling, fitting and tuning a classifier on the training people alone.

A unit is one person in one group. No split has a person on both sides.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from gaitvid.cohort.staging.classifiers import (
    Classifier,
    Layer,
    Ordinal,
    Pairwise,
    Perceptron,
    Vote,
    balanced_weights,
    ordinal_path,
)
from gaitvid.core.types import Floats, Ints

_IQR_OF_NORMAL = 1.349

Split = tuple[Ints, Ints]
"""The units to train on and the units to test."""

Method = Literal["ordinal", "vote", "perceptron"]

# Features are scaled to a total variance near 1, so a penalty is one over the expected variance of the
# log-odds, whatever the number of features or people.
PENALTIES = (10.0, 2.0, 0.5, 0.12, 0.03, 0.005)
# Each feature is multiplied by this power of its own correlation with the groups: 0 treats all alike,
# and 3 leaves little but the strongest.
EMPHASES = (0, 1, 3)
MAX_TUNING_PEOPLE = 400
# A larger model must make the unseen people's labels e^3, or 20 times, as likely.
EARNED_LOG_LIKELIHOOD = 3.0
MISSING_WEIGHT, MOST_MISSING_WEIGHT = 0.3, 0.5
_FILLING_ROUNDS = 3
HIDDEN_UNITS = (10, 6)
PERCEPTRON_L2 = 0.01


@dataclass(frozen=True, eq=False)
class Scaling:
    """`kept` are the columns that vary and that at least half of the people have."""

    kept: Ints
    centre: Floats
    scale: Floats

    def apply(self, values: Floats) -> Floats:
        """Robust z-scores through asinh, which tames the long tails of variability measures; NaN stays."""
        return np.arcsinh((values[:, self.kept] - self.centre) / self.scale)


def with_gaps_filled(classifier: Classifier, features: Floats, typical: Floats) -> Floats:
    """A gap takes the medians, `typical`, of the groups that the row's other features point to.

    The median of everyone would draw the worst walkers, who lack most, towards the healthy. It remains
    for the models of release 0.1.0, which have no `typical`.
    """
    gaps, filled = np.isnan(features), np.nan_to_num(features, nan=0.0)
    for _ in range(_FILLING_ROUNDS if typical.size and gaps.any() else 0):
        filled = np.where(gaps, classifier.probabilities(filled) @ typical, features)
    return filled


def missing_limit(features: Floats, shares: Floats) -> float:
    """The share of a model's weight that a row may lack: as much as its training rows often do."""
    return float(np.clip(np.percentile(np.isnan(features) @ shares, 90), MISSING_WEIGHT, MOST_MISSING_WEIGHT))


def fit_scaling(values: Floats) -> Scaling:
    counts = np.isfinite(values).sum(axis=0)
    lowest, lower, median, upper, highest = _quartiles(values, counts)
    kept = np.flatnonzero((2 * counts >= len(values)) & (highest - lowest > 1e-12 * np.abs(median)))
    spread = (upper - lower)[kept] / _IQR_OF_NORMAL
    tied = spread <= 1e-9 * (highest - lowest)[kept]
    spread[tied] = np.nanstd(values[:, kept[tied]], axis=0)
    return Scaling(kept, median[kept], spread)


def _quartiles(values: Floats, counts: Ints) -> Floats:
    """As numpy.nanpercentile at 0, 25, ... 100, which loops over columns and is fifty times slower."""
    ordered = np.sort(values, axis=0)
    places = np.linspace(0, 1, 5)[:, None] * np.maximum(counts - 1, 0)
    below = np.take_along_axis(ordered, np.floor(places).astype(int), axis=0)
    above = np.take_along_axis(ordered, np.ceil(places).astype(int), axis=0)
    return below + (above - below) * (places % 1)


def person_folds(person: Ints, groups: Ints, count: int, rng: np.random.Generator) -> list[Split]:
    """Deal whole people to folds, the rarest groups first, so that every group is spread evenly."""
    who = np.unique(person, return_inverse=True)[1]
    member = np.zeros((who.max() + 1, groups.max() + 1))
    member[who, groups] = 1
    rarity = member / np.maximum(member.sum(axis=0), 1)
    held = np.zeros((min(count, len(member)), member.shape[1]))
    fold = np.empty(len(member), dtype=int)
    for unit in np.lexsort((rng.random(len(member)), -rarity.max(axis=1))):
        fold[unit] = np.lexsort((held.sum(axis=1), held @ rarity[unit]))[0]
        held[fold[unit]] += member[unit]
    return [(np.flatnonzero(fold[who] != k), np.flatnonzero(fold[who] == k)) for k in range(len(held))]


def balanced_third(person: Ints, groups: Ints, rng: np.random.Generator) -> Split:
    """Pena-Mendieta et al.: equally many of each group, a third of all at most, and test on the rest."""
    sizes = np.bincount(groups)
    each = max(min(len(groups) // (3 * len(sizes)), sizes.min() // 2), 1)
    picks = [rng.choice(np.flatnonzero(groups == group), each, replace=False) for group in range(len(sizes))]
    train = np.concatenate(picks)
    return train, np.flatnonzero(~np.isin(person, person[train]))


def shuffled_groups(person: Ints, groups: Ints, rng: np.random.Generator) -> Ints:
    """Labels dealt anew among people with equally many units. Units must be sorted by person."""
    units_each = np.bincount(person)[person]
    shuffled = groups.copy()
    for count in np.unique(units_each):
        block = groups[units_each == count].reshape(-1, count)
        shuffled[units_each == count] = rng.permuted(rng.permutation(block), axis=1).ravel()
    return shuffled


def fit_regularised(
    features: Floats, groups: Ints, ordered: bool, emphasis: int, penalty: float
) -> Classifier:
    warm_up = [larger for larger in PENALTIES[2::2] if larger > penalty]
    *_, classifier = _path(features, groups, ordered, emphasis, [*warm_up, penalty])
    return classifier


@dataclass(frozen=True, eq=False)
class Tuning:
    """`losses` has the weighted log loss of each unit while it was unseen."""

    emphasis: int
    penalty: float
    losses: Floats

    def earns_its_place(self, simpler: "Tuning") -> bool:
        gains = simpler.losses - self.losses
        return bool(gains.sum() > max(EARNED_LOG_LIKELIHOOD, gains.std() * np.sqrt(len(gains))))


def inner_folds(person: Ints, groups: Ints, rng: np.random.Generator) -> list[Split]:
    """The splits for tuning; in a large cohort, of a part of it."""
    some = np.arange(len(groups))
    if len(groups) > MAX_TUNING_PEOPLE:
        each = MAX_TUNING_PEOPLE // (groups.max() + 1)
        some = np.concatenate(
            [rng.permutation(np.flatnonzero(groups == g))[:each] for g in np.unique(groups)]
        )
    folds = person_folds(person[some], groups[some], 5 if len(some) <= 150 else 3, rng)
    return [
        (some[train], some[test])
        for train, test in folds
        if len(np.unique(groups[some[train]])) > groups.max()
    ]


def tune(values: Floats, groups: Ints, folds: list[Split], ordered: bool) -> Tuning:
    """The emphasis and penalty with the least log loss over `folds`."""
    scalings = [(fit_scaling(values[train]), train, test) for train, test in folds]
    parts = [
        (
            np.nan_to_num(scaling.apply(values[train])),
            groups[train],
            np.nan_to_num(scaling.apply(values[test])),
        )
        for scaling, train, test in scalings
    ]
    tested = groups[np.concatenate([np.empty(0, dtype=int), *(test for _, test in folds)])]
    if not folds or not all(len(scaling.kept) for scaling, _, _ in scalings):
        return Tuning(EMPHASES[0], PENALTIES[0], np.full(len(tested), np.log(groups.max() + 1)))
    weights, tried = balanced_weights(tested), []
    for emphasis in EMPHASES if values.shape[1] > 1 else EMPHASES[:1]:
        paths = [_path(known, labels, ordered, emphasis, PENALTIES) for known, labels, _ in parts]
        for at, (penalty, *classifiers) in enumerate(zip(PENALTIES, *paths, strict=True)):
            unseen = [
                classifier.probabilities(part[2]) for classifier, part in zip(classifiers, parts, strict=True)
            ]
            tried.append(
                Tuning(
                    emphasis, penalty, -weights * np.log(np.vstack(unseen)[np.arange(len(tested)), tested])
                )
            )
            # Past the best penalty, weaker ones only overfit more.
            if at and tried[-1].losses.sum() > tried[-2].losses.sum():
                break
    return min(tried, key=lambda tuning: round(tuning.losses.sum(), 6))


def _path(
    features: Floats, groups: Ints, ordered: bool, emphasis: int, penalties: Sequence[float]
) -> Iterator[Classifier]:
    if ordered or groups.max() == 1:
        return _ordinal_path(features, groups, emphasis, penalties)
    paths = []
    for first, second in combinations(range(groups.max() + 1), 2):
        both = np.isin(groups, (first, second))
        paths.append(
            _ordinal_path(features[both], (groups[both] == second).astype(np.int64), emphasis, penalties)
        )
    return (Pairwise(members) for members in zip(*paths, strict=True))


def _ordinal_path(
    features: Floats, groups: Ints, emphasis: int, penalties: Sequence[float]
) -> Iterator[Ordinal]:
    weights = balanced_weights(groups)
    gains = (_correlations(features, groups, weights) + 1e-6) ** emphasis
    gains /= np.linalg.norm(gains)
    for found, thresholds in ordinal_path(features * gains, groups, weights, penalties):
        yield Ordinal(tuple((found * gains).tolist()), tuple(thresholds.tolist()))


def _correlations(features: Floats, groups: Ints, weights: Floats) -> Floats:
    """The size of each feature's weighted correlation with the group's number."""
    shares = weights / weights.sum()
    x, y = features - shares @ features, groups - shares @ groups
    return np.abs((shares * y) @ x) / np.sqrt((shares @ x**2) * (shares @ y**2) + 1e-24)


def fit_vote(features: Floats, groups: Ints) -> Vote:
    """Pena-Mendieta et al.: logistic models of (h, E), (h, D), (E, D) and (h, E, D).

    The paper leaves the L2 penalty to Mathematica; here it is 1.
    """
    members = []
    for columns in (*combinations(range(3), 2), (0, 1, 2)):
        used = np.isin(np.arange(3), columns)
        found, thresholds = next(ordinal_path(features * used, groups, balanced_weights(groups), [1.0]))
        members.append(Ordinal(tuple((found * used).tolist()), tuple(thresholds.tolist())))
    return Vote(tuple(members))


def fit_perceptron(features: Floats, groups: Ints) -> Perceptron:
    """Debes et al.'s network, fitted by L-BFGS, with smaller groups repeated to the size of the largest."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    sizes = np.bincount(groups)
    rows = np.concatenate([np.resize(np.flatnonzero(groups == g), sizes.max()) for g in range(len(sizes))])
    # Their penalty is added to the mean loss; scikit-learn's is halved and divided by the number of rows.
    alpha = 2 * PERCEPTRON_L2 * len(rows)
    network = MLPClassifier(HIDDEN_UNITS, solver="lbfgs", alpha=alpha, max_iter=300, random_state=0)
    with warnings.catch_warnings():
        # A network that stops at the limit is scored as it stands.
        warnings.simplefilter("ignore", ConvergenceWarning)
        network.fit(features[rows], groups[rows])
    weights, biases = list(network.coefs_), list(network.intercepts_)
    if len(sizes) == 2:
        weights[-1], biases[-1] = np.pad(weights[-1], ((0, 0), (1, 0))), np.r_[0.0, biases[-1]]
    return Perceptron(
        tuple(
            Layer(tuple(map(tuple, w.tolist())), tuple(b.tolist()))
            for w, b in zip(weights, biases, strict=True)
        )
    )
