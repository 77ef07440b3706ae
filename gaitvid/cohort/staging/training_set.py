"""The labelled people and the features that a model learns from, and one fit on some of them."""

from dataclasses import dataclass, replace

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort.staging.classifiers import Classifier, importance
from gaitvid.cohort.staging.learning import (
    Method,
    Scaling,
    fit_perceptron,
    fit_regularised,
    fit_scaling,
    fit_vote,
    tune,
)
from gaitvid.cohort.tables.data import CohortLike, listing
from gaitvid.cohort.tables.names import catalogue_name
from gaitvid.cohort.tables.sample import Sample, SampleValues, Selection, select_sample, unit_medians
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints

# The paper's trajectories, and from video their nearest kin.
_TRAJECTORIES = ("force", "sway", "knees")
_RECURRENCE = "Recurrence structure"

MIN_PEOPLE = 3


def method_features(sample: Sample, method: Method, chosen: bool) -> tuple[str, ...]:
    if not sample.features:
        raise InputError(
            f"{sample.cohort.name} has no gait features, only {listing(sample.roles) or 'labels'}. "
            f"Give the features.csv of {Remedy.ANALYZE}, or name the columns to use with {Remedy.FEATURES}."
        )
    if method not in ("ordinal", "vote", "perceptron"):
        raise UsageError(f"There is no method '{method}'. Choose ordinal, vote or perceptron.")
    if method == "vote":
        return _triple(sample, chosen)
    if method == "perceptron" and not chosen:
        return _recurrence_features(sample)
    return sample.features


def _triple(sample: Sample, chosen: bool) -> tuple[str, ...]:
    if len(sample.groups) != 2:
        raise UsageError(
            f"The vote tells two groups apart, and {sample.label} has {listing(sample.groups)}. Choose two "
            f"with {Remedy.ORDER}."
        )
    if len(sample.features) == 3:
        return sample.features
    columns = {catalogue_name(column): column for column in sample.features}
    for trajectory in () if chosen else _TRAJECTORIES:
        triple = tuple(columns[name] for kind in "hed" if (name := f"{trajectory}_chain_{kind}") in columns)
        if len(triple) == 3 and np.isfinite(sample.numbers(triple)).any():
            return triple
    raise UsageError(
        f'The vote takes three features, h, E and D. Name them with {Remedy.FEATURES}, as "knees_chain_*".'
    )


def _recurrence_features(sample: Sample) -> tuple[str, ...]:
    """Another tool's table has no known families, so all its features are taken."""
    families = {
        column: CATALOGUE[name].family for column in sample.features if (name := catalogue_name(column))
    }
    return tuple(column for column, family in families.items() if family == _RECURRENCE) or sample.features


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """`first`, `groups` and `person` have one entry a unit; `unit` has one for each row of the sample."""

    sample: Sample
    method: Method
    values: SampleValues
    first: Ints
    unit: Ints
    groups: Ints
    person: Ints
    ignored: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Fit:
    """`rows` has the values of all the sample's rows, against the references of this fit."""

    scaling: Scaling
    classifier: Classifier
    references: dict[str, int]
    rows: Floats
    importance: Floats
    tuning: dict[str, float]

    def probabilities(self, rows: Ints) -> Floats:
        return self.classifier.probabilities(self.scaling.apply(self.rows[rows]))


def gather_training_set(
    table: CohortLike, label: str, person: str | None, method: Method, selection: Selection
) -> TrainingSet:
    sample = select_sample(table, label, person, selection)
    sample = replace(sample, features=method_features(sample, method, chosen=bool(selection.features)))
    sample = _without_tiny_groups(_without_empty_rows(sample))
    first, unit = sample.units()
    values = SampleValues(sample, sample.features)
    return TrainingSet(sample, method, values, first, unit, sample.group[first], sample.person[first])


def _without_empty_rows(sample: Sample) -> Sample:
    stored = [name for name in sample.features if name in sample.cohort.table.columns]
    empty = np.isnan(sample.numbers(stored)).all(axis=1)
    if not stored or not empty.any():
        return sample
    who = listing(dict.fromkeys(sample.people.codes[row] for row in sample.rows[empty]))
    warning = f"Left out rows without a value in any feature: {who}."
    return replace(sample.only(~empty), warnings=(*sample.warnings, warning))


def _without_tiny_groups(sample: Sample) -> Sample:
    sizes = np.bincount(sample.group[sample.units()[0]], minlength=len(sample.groups))
    enough = sizes >= MIN_PEOPLE
    tiny = [
        f"{name} (n = {size})" for name, size in zip(sample.groups, sizes, strict=True) if size < MIN_PEOPLE
    ]
    if enough.sum() < 2:
        raise InputError(
            f"Too few people in {sample.cohort.name} have features and the {sample.label} {listing(tiny)}. "
            f"A model needs two groups of at least {MIN_PEOPLE} people, and far more to be of use."
        )
    if not tiny:
        return sample
    warning = (
        f"Left out the {sample.label} {listing(tiny)}: it takes {MIN_PEOPLE} people to learn and test a "
        "group. The model will place such a person in another group."
    )
    kept = sample.only(enough[sample.group])
    return replace(
        kept,
        group=(np.cumsum(enough) - 1)[kept.group],
        groups=tuple(name for name, keep in zip(sample.groups, enough, strict=True) if keep),
        warnings=(*sample.warnings, warning),
    )


def fit_units(training_set: TrainingSet, train: Ints, rng: np.random.Generator) -> Fit:
    """Everything that is learnt, from the reference spectrum to the weights, sees only the units `train`."""
    sample, groups = training_set.sample, training_set.groups[train]
    if absent := [name for code, name in enumerate(sample.groups) if code not in groups]:
        raise InputError(
            f"Nobody with the {sample.label} {listing(absent)} is left to train on in {sample.cohort.name}. "
            f"Add people of that group, or choose the groups with {Remedy.ORDER}."
        )
    references = training_set.values.references(training_set.first[train[groups == 0]])
    rows = training_set.values.against(references)
    rows[:, list(training_set.ignored)] = np.nan
    values = unit_medians(rows, training_set.unit)[train]
    scaling = fit_scaling(values)
    if len(scaling.kept) < (3 if training_set.method == "vote" else 1):
        raise InputError(
            f"Too few features of {sample.cohort.name} ({listing(sample.features, 3)}) vary between people "
            "and are known for half of them. Add people, or choose other features."
        )
    features, tuning = scaling.apply(values), {}
    classifier: Classifier
    if training_set.method == "vote":
        classifier = fit_vote(features, groups)
    elif training_set.method == "perceptron":
        classifier = fit_perceptron(features, groups)
    else:
        emphasis, penalty = tune(values, groups, training_set.person[train], sample.ordered, rng)
        classifier = fit_regularised(features, groups, sample.ordered, emphasis, penalty)
        tuning = {"emphasis": emphasis, "penalty": penalty}
    shares = np.zeros(rows.shape[1])
    shares[scaling.kept] = importance(classifier, features, len(sample.groups))
    return Fit(scaling, classifier, references, rows, shares, tuning)
