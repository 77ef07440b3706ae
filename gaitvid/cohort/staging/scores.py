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
    rng = np.random.default_rng(0)
    confusion = confusion_matrix(groups, probabilities)
    sizes, hits = confusion.sum(axis=1), np.diag(confusion)
    aucs = _pair_aucs(groups, probabilities)
    auc = float(np.mean(aucs))
    resampled = [
        (
            mean_auc(groups[units], probabilities[units]),
            _kappa(confusion_matrix(groups[units], probabilities[units]), ordered),
        )
        for units in _resamples(groups, person, rng)
    ]
    aucs_resampled, kappas = np.array(resampled).T
    # Each group's recall gets Jeffreys' posterior, so that 0 or 3 of 3 keep their uncertainty.
    recalls = rng.beta(hits + 0.5, sizes - hits + 0.5, (4000, len(sizes))).mean(axis=1)
    return Scores(
        _estimate("balanced accuracy", balanced_accuracy(groups, probabilities), recalls),
        Estimate("AUC", auc, auc_interval(auc, *sizes))
        if len(sizes) == 2
        else _estimate("AUC", auc, aucs_resampled),
        _estimate(
            "weighted kappa" if ordered and len(sizes) > 2 else "kappa", _kappa(confusion, ordered), kappas
        ),
        float(hits.sum() / sizes.sum()),
        float(sizes.max() / sizes.sum()),
        tuple(map(tuple, confusion.tolist())),
        {f"{a} against {b}": value for (a, b), value in zip(combinations(names, 2), aucs, strict=True)},
    )


def confusion_matrix(groups: Ints, probabilities: Floats) -> Ints:
    count = probabilities.shape[1]
    return np.bincount(groups * count + probabilities.argmax(axis=1), minlength=count**2).reshape(
        count, count
    )


def balanced_accuracy(groups: Ints, probabilities: Floats) -> float:
    return float(np.average(probabilities.argmax(axis=1) == groups, weights=1 / np.bincount(groups)[groups]))


def mean_auc(groups: Ints, probabilities: Floats) -> float:
    return float(np.mean(_pair_aucs(groups, probabilities)))


def _pair_aucs(groups: Ints, probabilities: Floats) -> list[float]:
    """Each pair of groups is ranked by the odds of the one against the other."""
    aucs = []
    for a, b in combinations(np.unique(groups), 2):
        odds = probabilities[:, b] / np.maximum(probabilities[:, a], 1e-300)
        aucs.append(pair_auc(odds[groups == a], odds[groups == b]))
    return aucs


def _kappa(confusion: Ints, ordered: bool) -> float:
    steps = np.subtract.outer(np.arange(len(confusion)), np.arange(len(confusion)))
    cost = steps**2 if ordered else steps != 0
    expected = np.outer(confusion.sum(axis=1), confusion.sum(axis=0)) / confusion.sum()
    return float(1 - (cost * confusion).sum() / (cost * expected).sum())


def _resamples(groups: Ints, person: Ints, rng: np.random.Generator) -> list[Ints]:
    """Whole people, drawn with replacement among those who stand in the same groups."""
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
