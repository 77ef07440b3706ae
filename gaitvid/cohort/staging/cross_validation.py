"""Predictions for people whom the model has not seen, and the checks that repeat them on request."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gaitvid.cohort.staging.learning import Split, balanced_third, person_folds, shuffled_groups
from gaitvid.cohort.staging.scores import balanced_accuracy, mean_auc
from gaitvid.cohort.staging.training_set import NoFeaturesError, TrainingSet, fit_units
from gaitvid.cohort.tables.names import feature_spec
from gaitvid.core.errors import UsageError
from gaitvid.core.types import Bools, Floats, Ints

FOLDS = 5
VOTE_SPLITS = 100

MAX_ABLATIONS = 20


@dataclass(frozen=True, eq=False)
class Unseen:
    """For the tested `units`: `probabilities`, averaged over their rows and the splits that left them out.

    `single` is from one row and one model, as a new patient's estimate is. The units `declined` lacked too
    much for any estimate. `steps` counts the splits by the features that they earned.
    """

    units: Ints
    probabilities: Floats
    single: Floats
    importance: Floats
    split_accuracies: Floats
    declined: Ints
    steps: dict[str, int]


def repeats_for(training_set: TrainingSet) -> int:
    """The luck of one split matters less, and a repeat costs more, the more people there are."""
    return 3 if len(training_set.groups) <= 200 else 1


def plan_splits(training_set: TrainingSet, held_out: Bools | None, repeats: int) -> list[Split]:
    rng = np.random.default_rng(0)
    person, groups = training_set.person, training_set.groups
    if held_out is not None:
        return [(np.flatnonzero(~np.isin(person, person[held_out])), np.flatnonzero(held_out))]
    if training_set.method == "vote":
        return [balanced_third(person, groups, rng) for _ in range(VOTE_SPLITS)]
    return [split for _ in range(repeats) for split in person_folds(person, groups, FOLDS, rng)]


def predict_unseen(training_set: TrainingSet, splits: list[Split], done: Callable[[float], None]) -> Unseen:
    shape = (len(training_set.groups), len(training_set.sample.groups))
    total, single = np.zeros(shape), np.zeros(shape)
    importances, accuracies, steps = [], [], []
    for number, (train, test) in enumerate(splits):
        done(number / len(splits))
        fit = fit_units(training_set, train, np.random.default_rng(number))
        rows = np.flatnonzero(np.isin(training_set.unit, test))
        summed = np.zeros(shape)
        estimates = fit.probabilities(rows)
        np.add.at(summed, training_set.unit[rows], estimates)
        total += summed
        given = np.flatnonzero(estimates.any(axis=1))
        estimated, earliest = np.unique(training_set.unit[rows[given]], return_index=True)
        single[estimated] = estimates[given[earliest]]
        importances.append(fit.importance)
        steps.append(fit.step)
        if len(estimated):
            accuracies.append(np.mean(summed[estimated].argmax(axis=1) == training_set.groups[estimated]))
    units = np.flatnonzero(total.any(axis=1))
    return Unseen(
        units,
        total[units] / total[units].sum(axis=1, keepdims=True),
        single[units],
        np.mean(importances, axis=0),
        np.array(accuracies),
        np.setdiff1d(np.concatenate([test for _, test in splits]), units),
        dict(Counter(filter(None, steps)).most_common()),
    )


@dataclass(frozen=True)
class Ablation:
    """What is lost when the model is trained and tested anew without a feature or a family of them."""

    without: str
    balanced_accuracy_loss: float
    auc_loss: float


def shuffled_label_p(
    training_set: TrainingSet, held_out: Bools | None, shuffles: int, done: Callable[[float], None]
) -> float:
    """The share of runs on shuffled labels with an AUC as high as one run on the true labels."""
    rng = np.random.default_rng(0)
    observed = _one_run(training_set, held_out, lambda _: done(0))[1]
    sides = [np.ones(len(training_set.groups), dtype=bool)] if held_out is None else [held_out, ~held_out]
    as_high = 0
    for number in range(shuffles):
        groups = training_set.groups.copy()
        for side in sides:
            groups[side] = shuffled_groups(training_set.person[side], groups[side], rng)
        done(number / shuffles)
        as_high += (
            _one_run(replace(training_set, groups=groups, tunings={}), held_out, _unwatched)[1]
            >= observed - 1e-12
        )
    return (as_high + 1) / (shuffles + 1)


def ablations(
    training_set: TrainingSet, held_out: Bools | None, importance: Floats, done: Callable[[float], None]
) -> tuple[Ablation, ...]:
    if training_set.method == "vote" or len(importance) - len(training_set.ignored) < 2:
        raise UsageError("Ablation needs two or more features, and the vote needs all its three. Omit it.")
    accuracy, auc = _one_run(training_set, held_out, lambda _: done(0))
    sets = _feature_sets(training_set.sample.features, importance)
    found = []
    for number, (name, columns) in enumerate(sets.items()):
        done(number / len(sets))
        try:
            without = _one_run(
                replace(training_set, ignored=training_set.ignored | set(columns)), held_out, _unwatched
            )
        except NoFeaturesError:
            without = _chance(training_set)
        found.append(Ablation(name, accuracy - without[0], auc - without[1]))
    return tuple(sorted(found, key=lambda ablation: -ablation.auc_loss))


def _feature_sets(features: tuple[str, ...], importance: Floats) -> dict[str, list[int]]:
    """Among hundreds of related features no single one is missed, so whole families are removed."""
    used = [int(column) for column in np.argsort(-importance, kind="stable") if importance[column] > 0]
    families: dict[str, list[int]] = {}
    for column in used:
        spec = feature_spec(features[column])
        families.setdefault(spec.family if spec else "other features", []).append(column)
    if len(used) > MAX_ABLATIONS and len(families) > 1:
        return families
    return {features[column]: [column] for column in used[:MAX_ABLATIONS]}


def _one_run(
    training_set: TrainingSet, held_out: Bools | None, done: Callable[[float], None]
) -> tuple[float, float]:
    unseen = predict_unseen(training_set, plan_splits(training_set, held_out, repeats=1), done)
    groups = training_set.groups[unseen.units]
    if len(np.unique(groups)) < 2:
        return _chance(training_set)
    return balanced_accuracy(groups, unseen.probabilities), mean_auc(groups, unseen.probabilities)


def _chance(training_set: TrainingSet) -> tuple[float, float]:
    return 1 / len(training_set.sample.groups), 0.5


def _unwatched(share: float) -> None:
    """A single run is too short to report on."""
