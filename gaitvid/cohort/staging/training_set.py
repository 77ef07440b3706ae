"""The labelled people and the features that a model learns from, and one fit on some of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort.staging.classifiers import Classifier, importance
from gaitvid.cohort.staging.learning import (
    Method,
    Scaling,
    Tuning,
    fit_perceptron,
    fit_regularised,
    fit_scaling,
    fit_vote,
    inner_folds,
    missing_limit,
    tune,
    with_gaps_filled,
)
from gaitvid.cohort.statistics.design import SPEED
from gaitvid.cohort.tables import domains
from gaitvid.cohort.tables.data import CohortLike, listing
from gaitvid.cohort.tables.names import catalogue_name, feature_label
from gaitvid.cohort.tables.sample import (
    Sample,
    SampleValues,
    Selection,
    named_features,
    select_sample,
    unit_medians,
)
from gaitvid.cohort.tables.tracking import MOSTLY_LIMITED
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats, Ints
from gaitvid.formats.tables.vocabulary import all_named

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


class NoFeaturesError(InputError):
    """Too few features are of use among the people to train on."""


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """`first`, `groups` and `person` have one entry a unit; `unit` has one for each row of the sample.

    A `stepwise` model takes more features only as they earn it, and always those `included`. `ignored`
    ones take no part in that choice, and `added` ones join afterwards. All three are places in the
    sample's features. `limited` names those that tracking limits in most recordings.
    """

    sample: Sample
    method: Method
    values: SampleValues
    first: Ints
    unit: Ints
    groups: Ints
    person: Ints
    stepwise: bool
    limited: frozenset[str]
    included: frozenset[int]
    ignored: frozenset[int]
    added: frozenset[int] = frozenset()
    # A model and its baselines tune many of the same features on the same people.
    tunings: dict[tuple[bytes, ...], Tuning] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Fit:
    """`rows` has the values of all the sample's rows, against the references of this fit.

    `typical` has each group's median of the scaled features. `step` names the features that it earned.
    """

    scaling: Scaling
    classifier: Classifier
    references: dict[str, int]
    rows: Floats
    importance: Floats
    tuning: dict[str, float]
    typical: Floats
    missing_limit: float
    step: str

    def probabilities(self, rows: Ints) -> Floats:
        """All 0 for a row that lacks too much."""
        features = self.scaling.apply(self.rows[rows])
        enough = np.isnan(features) @ self.importance[self.scaling.kept] <= self.missing_limit
        filled = with_gaps_filled(self.classifier, features, self.typical)
        return self.classifier.probabilities(filled) * enough[:, None]


def gather_training_set(
    table: CohortLike,
    label: str,
    person: str | None,
    method: Method,
    selection: Selection,
    fewest_people: int = MIN_PEOPLE,
) -> TrainingSet:
    sample = select_sample(table, label, person, selection)
    stepwise = method == "ordinal" and not selection.features
    features = method_features(sample, method, chosen=bool(selection.features))
    included = named_features(sample.cohort, sample.roles, selection.include) & set(features)
    if stepwise:
        cohort, combined = domains.combined_sides(
            sample.cohort, [name for name in features if name not in included]
        )
        features = (*combined, *(name for name in features if name in included))
        paired = set(sample.features) - set(features)
        roles = {
            name: sample.roles.get(name, "gait") for name in (*sample.roles, *combined) if name not in paired
        }
        sample = replace(sample, cohort=cohort, roles=roles)
    sample = _without_tiny_groups(_without_empty_rows(replace(sample, features=features)), fewest_people)
    limited = frozenset(np.array(features)[sample.limited_shares(features) > MOSTLY_LIMITED].tolist())
    ignored = set(limited - included) if stepwise and len(limited) < len(features) else set()
    # Speed is the yardstick, also of a model that may not use it.
    if (speed := speed_column(sample, sample.cohort.columns)) and speed not in features:
        sample, ignored = replace(sample, features=(*features, speed)), ignored | {speed}
    first, unit = sample.units()
    places = [frozenset(map(sample.features.index, names)) for names in (included, ignored)]
    return TrainingSet(
        sample, method, SampleValues(sample, sample.features), first, unit, sample.group[first],
        sample.person[first], stepwise, limited, places[0], places[1],
    )  # fmt: skip


def speed_column(sample: Sample, columns: Sequence[str]) -> str | None:
    """Of the columns of speed, the one that most rows have; gaitvid's own first."""
    numeric = [name for name in sample.cohort.table.select_dtypes("number").columns if name in columns]
    speeds = all_named(numeric, *domains.SPEED, *SPEED.columns)
    known = np.isfinite(sample.numbers(speeds)).sum(axis=0)
    return speeds[int(known.argmax())] if known.any() else None


def _without_empty_rows(sample: Sample) -> Sample:
    stored = [name for name in sample.features if name in sample.cohort.table.columns]
    empty = np.isnan(sample.numbers(stored)).all(axis=1)
    if not stored or not empty.any():
        return sample
    who = listing(dict.fromkeys(sample.people.codes[row] for row in sample.rows[empty]))
    warning = f"Left out rows without a value in any feature: {who}."
    return replace(
        sample.only(~empty, "without a value in any feature"), warnings=(*sample.warnings, warning)
    )


def _without_tiny_groups(sample: Sample, fewest: int) -> Sample:
    sizes = np.bincount(sample.group[sample.units()[0]], minlength=len(sample.groups))
    enough = sizes >= fewest
    tiny = [f"{name} (n = {size})" for name, size in zip(sample.groups, sizes, strict=True) if size < fewest]
    if enough.sum() < 2:
        raise InputError(
            f"Too few people in {sample.cohort.name} have features and the {sample.label} {listing(tiny)}. "
            f"A model needs two groups of at least {fewest} people, and far more to be of use."
        )
    if not tiny:
        return sample
    warning = (
        f"Left out the {sample.label} {listing(tiny)}: it takes {fewest} people to learn and test a "
        "group. The model cannot give it as an estimate."
    )
    kept = sample.only(enough[sample.group], "in too small a group")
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
    values = unit_medians(rows, training_set.unit)[train]
    usable = usable_columns(values, groups)
    columns = [column for column in usable if column not in training_set.ignored]
    if len(columns) < (3 if training_set.method == "vote" else 1):
        raise NoFeaturesError(
            f"Too few features of {sample.cohort.name} ({listing(map(feature_label, sample.features), 3)}) "
            "vary between people and are known for half of each group. Add people, or choose other "
            "features."
        )
    step, tuning = "", None
    if training_set.method == "ordinal":
        step, columns, tuning = _earned(training_set, train, values, columns, usable, rng)
    scaling = fit_scaling(np.where(np.isin(np.arange(values.shape[1]), columns), values, np.nan))
    scaled = scaling.apply(values)
    features = np.nan_to_num(scaled)
    classifier: Classifier
    if tuning:
        classifier = fit_regularised(features, groups, sample.ordered, tuning.emphasis, tuning.penalty)
    else:
        classifier = (fit_vote if training_set.method == "vote" else fit_perceptron)(features, groups)
    shares = np.zeros(rows.shape[1])
    shares[scaling.kept] = importance(classifier, features, len(sample.groups))
    typical = np.array([np.nanmedian(scaled[groups == group], axis=0) for group in range(len(sample.groups))])
    limit = missing_limit(rows[np.isin(training_set.unit, train)], shares)
    tuned = {"emphasis": tuning.emphasis, "penalty": tuning.penalty} if tuning else {}
    return Fit(scaling, classifier, references, rows, shares, tuned, typical, limit, step)


def usable_columns(values: Floats, groups: Ints) -> list[int]:
    """Those that vary and that half of each group has: what the worst walkers lack cannot place them."""
    known = np.array([np.isfinite(values[groups == group]).mean(axis=0) for group in np.unique(groups)])
    return [column for column in fit_scaling(values).kept.tolist() if known[:, column].min() >= 0.5]


def _earned(
    training_set: TrainingSet,
    train: Ints,
    values: Floats,
    columns: list[int],
    usable: list[int],
    rng: np.random.Generator,
) -> tuple[str, list[int], Tuning]:
    """The step of features that the training people earn, with its columns and tuning."""
    groups = training_set.groups[train]
    folds = inner_folds(training_set.person[train], groups, rng)
    fold_key = b"".join(test.tobytes() for _, test in folds)

    def tuned(chosen: list[int]) -> Tuning:
        key = (train.tobytes(), groups.tobytes(), fold_key, np.array(chosen).tobytes())
        if key not in training_set.tunings:
            training_set.tunings[key] = tune(values[:, chosen], groups, folds, training_set.sample.ordered)
        return training_set.tunings[key]

    steps = _steps(training_set, columns) if training_set.stepwise else {"": columns}
    held = next(iter(steps))
    for step, larger in steps.items():
        if tuned(larger).earns_its_place(tuned(steps[held])):
            held = step
    chosen = sorted({*steps[held], *(training_set.added & set(usable))})
    return held, chosen, tuned(chosen)


def _steps(training_set: TrainingSet, columns: list[int]) -> dict[str, list[int]]:
    """Ever larger sets of features, fixed beforehand; see docs/methods/staging.md."""
    place = {training_set.sample.features[column]: column for column in columns}
    names = list(place)
    pace = domains.column_of((*domains.STRIDE_LENGTH, *domains.SPEED), names)
    steps = {
        "pace alone": [pace] if pace else [],
        "the gait domains": domains.domain_columns(names),
        "the ordinary parameters": [name for name in names if not domains.is_dynamic(name)],
        "all features": names,
    }
    included = training_set.included & set(columns)
    return {
        step: sorted({*map(place.__getitem__, chosen), *included}) for step, chosen in steps.items() if chosen
    }
