"""Further checks of a model, made on request because each repeats the whole cross-validation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort.cross_validation import plan_splits, predict_unseen
from gaitvid.cohort.examples import Examples
from gaitvid.cohort.names import catalogue_name
from gaitvid.cohort.scores import balanced_accuracy, mean_auc
from gaitvid.cohort.splits import shuffled_groups
from gaitvid.core.errors import UsageError
from gaitvid.core.types import Bools, Floats

MAX_ABLATIONS = 20


@dataclass(frozen=True)
class Ablation:
    """What is lost when the model is trained and tested anew without a feature or a family of them."""

    without: str
    balanced_accuracy_loss: float
    auc_loss: float


def shuffled_label_p(
    examples: Examples, held_out: Bools | None, shuffles: int, done: Callable[[float], None]
) -> float:
    """The share of runs on shuffled labels with an AUC as high as one run on the true labels."""
    rng = np.random.default_rng(0)
    observed = _one_run(examples, held_out, lambda _: done(0))[1]
    sides = [np.ones(len(examples.groups), dtype=bool)] if held_out is None else [held_out, ~held_out]
    as_high = 0
    for number in range(shuffles):
        groups = examples.groups.copy()
        for side in sides:
            groups[side] = shuffled_groups(examples.person[side], groups[side], rng)
        done(number / shuffles)
        as_high += _one_run(replace(examples, groups=groups), held_out, _unwatched)[1] >= observed - 1e-12
    return (as_high + 1) / (shuffles + 1)


def ablations(
    examples: Examples, held_out: Bools | None, importance: Floats, done: Callable[[float], None]
) -> tuple[Ablation, ...]:
    if examples.method == "vote" or np.count_nonzero(importance) < 2:
        raise UsageError("Ablation needs two or more features, and the vote needs all its three. Omit it.")
    accuracy, auc = _one_run(examples, held_out, lambda _: done(0))
    sets = _feature_sets(examples.sample.features, importance)
    found = []
    for number, (name, columns) in enumerate(sets.items()):
        done(number / len(sets))
        without = _one_run(replace(examples, ignored=tuple(columns)), held_out, _unwatched)
        found.append(Ablation(name, accuracy - without[0], auc - without[1]))
    return tuple(sorted(found, key=lambda ablation: -ablation.auc_loss))


def _feature_sets(features: tuple[str, ...], importance: Floats) -> dict[str, list[int]]:
    """Among hundreds of related features no single one is missed, so whole families are removed."""
    used = [int(column) for column in np.argsort(-importance, kind="stable") if importance[column] > 0]
    families: dict[str, list[int]] = {}
    for column in used:
        known = catalogue_name(features[column])
        families.setdefault(CATALOGUE[known].family if known else "other features", []).append(column)
    if len(used) > MAX_ABLATIONS and len(families) > 1:
        return families
    return {features[column]: [column] for column in used[:MAX_ABLATIONS]}


def _one_run(
    examples: Examples, held_out: Bools | None, done: Callable[[float], None]
) -> tuple[float, float]:
    unseen = predict_unseen(examples, plan_splits(examples, held_out, repeats=1), done)
    groups = examples.groups[unseen.units]
    return balanced_accuracy(groups, unseen.chances), mean_auc(groups, unseen.chances)


def _unwatched(share: float) -> None:
    """A single run is too short to report on."""
