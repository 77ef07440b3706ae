"""How well predictions for unseen people agree with their labels."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gaitvid.cohort.statistics.rank_tests import Estimate, auc_interval, pair_auc
from gaitvid.core.types import Floats, Ints

_RESAMPLES = 500


@dataclass(frozen=True)
class Scores:
    """`confusion` counts people, true group by row. `majority_baseline` is an accuracy.

    With more than two groups, `auc` is the mean of `pair_auc` (Hand and Till 2001). `kappa` has
    quadratic weights where the groups are ordered.
    """

    balanced_accuracy: Estimate
    auc: Estimate
    kappa: Estimate
    accuracy: float
    majority_baseline: float
    confusion: tuple[tuple[int, ...], ...]
    pair_auc: dict[str, float]

    @property
    def recall(self) -> list[float]:
        return [row[group] / sum(row) for group, row in enumerate(self.confusion)]

    @property
    def chance(self) -> float:
        """The balanced accuracy of any rule that ignores the features."""
        return 1 / len(self.confusion)


def score(groups: Ints, probabilities: Floats, person: Ints, names: tuple[str, ...], ordered: bool) -> Scores:
    from sklearn import metrics
    from statsmodels.stats.inter_rater import cohens_kappa

    rng, estimated, count = np.random.default_rng(0), probabilities.argmax(axis=1), len(names)
    confusion = metrics.confusion_matrix(groups, estimated, labels=range(count))
    sizes, hits = confusion.sum(axis=1), np.diag(confusion)
    weights = "quadratic" if ordered and count > 2 else None
    # scikit-learn checks its input at every call, which takes too long for the resamples.
    cells = groups * count + estimated
    tables = (
        np.bincount(cells[units], minlength=count**2).reshape(count, -1)
        for units in _resamples(groups, person)
    )
    kappas = np.array([cohens_kappa(table, wt=weights, return_results=False) for table in tables])
    kappa = float(metrics.cohen_kappa_score(groups, estimated, weights=weights))
    # Each group's recall gets Jeffreys' posterior, so that 0 or 3 of 3 keep their uncertainty.
    recalls = rng.beta(hits + 0.5, sizes - hits + 0.5, (4000, count)).mean(axis=1)
    pairs = (f"{first} against {second}" for first, second in combinations(names, 2))
    return Scores(
        _estimate("balanced accuracy", balanced_accuracy(groups, probabilities), recalls),
        auc_estimate(groups, probabilities, person),
        _estimate("weighted kappa" if weights else "kappa", kappa, kappas),
        float(metrics.accuracy_score(groups, estimated)),
        float(sizes.max() / sizes.sum()),
        tuple(map(tuple, confusion.tolist())),
        dict(zip(pairs, _pair_aucs(groups, probabilities), strict=True)),
    )


def balanced_accuracy(groups: Ints, probabilities: Floats) -> float:
    from sklearn.metrics import recall_score

    return float(
        recall_score(groups, probabilities.argmax(axis=1), labels=np.unique(groups), average="macro")
    )


def auc_estimate(groups: Ints, probabilities: Floats, person: Ints) -> Estimate:
    auc = mean_auc(groups, probabilities)
    if probabilities.shape[1] == 2:
        return Estimate("AUC", auc, auc_interval(auc, *np.bincount(groups)))
    draws = [mean_auc(groups[units], probabilities[units]) for units in _resamples(groups, person)]
    return _estimate("AUC", auc, np.array(draws))


def auc_gain(groups: Ints, first: Floats, second: Floats, person: Ints) -> Estimate:
    """The first model's AUC less the second's, on the same people."""
    gains = [
        mean_auc(groups[units], first[units]) - mean_auc(groups[units], second[units])
        for units in (np.arange(len(groups)), *_resamples(groups, person))
    ]
    return _estimate("difference in AUC", gains[0], np.array(gains[1:]))


def mean_auc(groups: Ints, probabilities: Floats) -> float:
    return float(np.mean(_pair_aucs(groups, probabilities)))


def _pair_aucs(groups: Ints, probabilities: Floats) -> list[float]:
    """Each pair of groups is ranked by the odds of the one against the other."""
    aucs = []
    for a, b in combinations(np.unique(groups), 2):
        odds = probabilities[:, b] / np.maximum(probabilities[:, a], 1e-300)
        aucs.append(pair_auc(odds[groups == a], odds[groups == b]))
    return aucs


def _resamples(groups: Ints, person: Ints) -> list[Ints]:
    """Whole people, drawn with replacement among those who stand in the same groups."""
    rng = np.random.default_rng(0)
    who = np.unique(person, return_inverse=True)[1]
    pattern = np.bincount(who, 2**groups)[who]
    strata = [
        np.flatnonzero(pattern == value).reshape(-1, int(value).bit_count()) for value in np.unique(pattern)
    ]
    return [
        np.concatenate([rng.choice(units, len(units)).ravel() for units in strata]) for _ in range(_RESAMPLES)
    ]


def _estimate(name: str, value: float, draws: Floats) -> Estimate:
    low, high = np.percentile(draws, [2.5, 97.5]).tolist()
    return Estimate(name, value, (min(low, value), max(high, value)) if high - low > 1e-9 else None)
