"""What a model is worth: beside speed alone, and with and without the chaos and complexity measures."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from gaitvid.cohort.staging.cross_validation import Unseen, predict_unseen
from gaitvid.cohort.staging.learning import Split
from gaitvid.cohort.staging.scores import auc_estimate, auc_gain, balanced_accuracy
from gaitvid.cohort.staging.training_set import NoFeaturesError, TrainingSet, speed_column
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.domains import is_dynamic
from gaitvid.core.types import Ints

Kind = Literal["speed", "ordinary", "with_dynamics", "dynamics"]


@dataclass(frozen=True)
class Baseline:
    """Another model, tested on the same splits. `limited` is the share of its chaos and complexity measures
    that tracking limits in most recordings.

    `gain` is a difference in AUC among the people whom both models estimate: for "speed", the model's less
    this one's; for "with_dynamics" and "dynamics", this one's less that of the ordinary parameters.
    """

    people: int
    auc: Estimate
    balanced_accuracy: float
    gain: Estimate | None
    limited: float = 0.0


def baselines(
    training_set: TrainingSet, splits: list[Split], model: Unseen, done: Callable[[float], None]
) -> dict[Kind, Baseline]:
    """One that the table has no features for is absent."""
    variants = _variants(training_set)
    unseen: dict[Kind, Unseen] = {}

    def report(number: int, share: float) -> None:
        done((number + share) / len(variants))

    for number, (kind, variant) in enumerate(variants.items()):
        try:
            found = predict_unseen(variant, splits, partial(report, number))
        except NoFeaturesError:
            continue
        if _has_every_group(training_set, found.units):
            unseen[kind] = found
    if "dynamics" not in unseen or "ordinary" not in unseen:
        unseen = {kind: found for kind, found in unseen.items() if kind == "speed"}
    dynamic = [name for name in training_set.sample.features if is_dynamic(name)]
    limited = sum(name in training_set.limited for name in dynamic) / max(len(dynamic), 1)
    results = {}
    for kind, found in unseen.items():
        groups, person = training_set.groups[found.units], training_set.person[found.units]
        pair = (model, found) if kind == "speed" else (found, unseen["ordinary"])
        results[kind] = Baseline(
            len(np.unique(person)),
            auc_estimate(groups, found.probabilities, person),
            balanced_accuracy(groups, found.probabilities),
            None if kind == "ordinary" else _gain(training_set, *pair),
            limited * ("dynamics" in kind),
        )
    return results


def _variants(training_set: TrainingSet) -> dict[Kind, TrainingSet]:
    features = training_set.sample.features
    everything = frozenset(range(len(features)))
    dynamic = frozenset(at for at in everything if is_dynamic(features[at]))
    plain = replace(training_set, method="ordinal", stepwise=False)
    variants: dict[Kind, TrainingSet] = {}
    if speed := speed_column(training_set.sample, features):
        variants["speed"] = replace(plain, ignored=everything - {features.index(speed)})
    if training_set.method == "ordinal" and dynamic and everything - dynamic - training_set.ignored:
        variants["ordinary"] = replace(training_set, ignored=training_set.ignored | dynamic)
        variants["with_dynamics"] = replace(variants["ordinary"], added=dynamic)
        variants["dynamics"] = replace(plain, ignored=everything - dynamic)
    return variants


def _has_every_group(training_set: TrainingSet, units: Ints) -> bool:
    return len(np.unique(training_set.groups[units])) == len(training_set.sample.groups)


def _gain(training_set: TrainingSet, first: Unseen, second: Unseen) -> Estimate | None:
    units, in_first, in_second = np.intersect1d(first.units, second.units, return_indices=True)
    if not _has_every_group(training_set, units):
        return None
    groups, person = training_set.groups[units], training_set.person[units]
    return auc_gain(groups, first.probabilities[in_first], second.probabilities[in_second], person)
