"""Predictions for people whom the model has not seen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gaitvid.cohort.examples import Examples, fit_units
from gaitvid.cohort.splits import Split, balanced_third, person_folds
from gaitvid.core.types import Bools, Floats, Ints

FOLDS = 5
VOTE_SPLITS = 100


@dataclass(frozen=True, eq=False)
class Unseen:
    """For the tested `units`: `chances`, averaged over their rows and the splits that left them out.

    `single` is from one row and one model, as a new patient's estimate is.
    """

    units: Ints
    chances: Floats
    single: Floats
    importance: Floats
    split_accuracies: Floats


def repeats_for(examples: Examples) -> int:
    """The luck of one split matters less, and a repeat costs more, the more people there are."""
    return 3 if len(examples.groups) <= 200 else 1


def plan_splits(examples: Examples, held_out: Bools | None, repeats: int) -> list[Split]:
    rng = np.random.default_rng(0)
    person, groups = examples.person, examples.groups
    if held_out is not None:
        return [(np.flatnonzero(~np.isin(person, person[held_out])), np.flatnonzero(held_out))]
    if examples.method == "vote":
        return [balanced_third(person, groups, rng) for _ in range(VOTE_SPLITS)]
    return [split for _ in range(repeats) for split in person_folds(person, groups, FOLDS, rng)]


def predict_unseen(examples: Examples, splits: list[Split], done: Callable[[float], None]) -> Unseen:
    shape = (len(examples.groups), len(examples.sample.groups))
    total, single = np.zeros(shape), np.zeros(shape)
    importances, accuracies = [], []
    for number, (train, test) in enumerate(splits):
        done(number / len(splits))
        fit = fit_units(examples, train, np.random.default_rng(number))
        rows = np.flatnonzero(np.isin(examples.unit, test))
        summed = np.zeros(shape)
        np.add.at(summed, examples.unit[rows], fit.probabilities(rows))
        total += summed
        single[test] = fit.probabilities(examples.first[test])
        importances.append(fit.importance)
        accuracies.append(np.mean(summed[test].argmax(axis=1) == examples.groups[test]))
    units = np.flatnonzero(total.any(axis=1))
    chances = total[units] / total[units].sum(axis=1, keepdims=True)
    return Unseen(units, chances, single[units], np.mean(importances, axis=0), np.array(accuracies))
