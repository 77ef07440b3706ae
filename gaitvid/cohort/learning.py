"""Fitting each kind of classifier to the training people, with its tuning."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Literal

import numpy as np

from gaitvid.cohort.classifiers import Classifier, Layer, Ordinal, Pairwise, Perceptron, Vote
from gaitvid.cohort.ordinal import balanced_weights, ordinal_path
from gaitvid.cohort.scaling import fit_scaling
from gaitvid.cohort.splits import person_folds
from gaitvid.core.types import Floats, Ints

Method = Literal["ordinal", "vote", "perceptron"]

# Features are scaled to a total variance near 1, so a penalty is one over the expected variance of the
# log-odds, whatever the number of features or people.
PENALTIES = (10.0, 2.0, 0.5, 0.12, 0.03, 0.005)
# Each feature is multiplied by this power of its own correlation with the groups: 0 treats all alike,
# and 3 leaves little but the strongest.
EMPHASES = (0, 1, 3)
MAX_TUNING_PEOPLE = 400
HIDDEN_UNITS = (10, 6)
PERCEPTRON_L2 = 0.01


def fit_regularised(
    features: Floats, groups: Ints, ordered: bool, emphasis: int, penalty: float
) -> Classifier:
    warm_up = [larger for larger in PENALTIES[2::2] if larger > penalty]
    *_, classifier = _path(features, groups, ordered, emphasis, [*warm_up, penalty])
    return classifier


def tune(
    values: Floats, groups: Ints, person: Ints, ordered: bool, rng: np.random.Generator
) -> tuple[int, float]:
    """The emphasis and penalty with the least log loss in a cross-validation of their own."""
    if len(groups) > MAX_TUNING_PEOPLE:
        each = MAX_TUNING_PEOPLE // (groups.max() + 1)
        some = np.concatenate(
            [rng.permutation(np.flatnonzero(groups == g))[:each] for g in np.unique(groups)]
        )
        values, groups, person = values[some], groups[some], person[some]
    weights = balanced_weights(groups)
    losses = np.zeros((len(EMPHASES), len(PENALTIES)))
    for train, test in person_folds(person, groups, 5 if len(groups) <= 150 else 3, rng):
        scaling = fit_scaling(values[train])
        if not len(scaling.kept) or len(np.unique(groups[train])) <= groups.max():
            continue
        known, unseen = scaling.apply(values[train]), scaling.apply(values[test])
        for loss, emphasis in zip(losses, EMPHASES, strict=True):
            for at, classifier in enumerate(_path(known, groups[train], ordered, emphasis, PENALTIES)):
                chances = classifier.probabilities(unseen)[np.arange(len(test)), groups[test]]
                loss[at] -= weights[test] @ np.log(chances)
    row, column = np.unravel_index(np.round(losses, 6).argmin(), losses.shape)
    return EMPHASES[row], PENALTIES[column]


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
