"""How well a model tells the groups apart in unseen people, and reasons to trust that less.

No caution names a person.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from gaitvid.cohort.staging.baselines import Baseline, Kind, baselines
from gaitvid.cohort.staging.cross_validation import (
    FOLDS,
    VOTE_SPLITS,
    Ablation,
    Unseen,
    ablations,
    plan_splits,
    predict_unseen,
    repeats_for,
    shuffled_label_p,
)
from gaitvid.cohort.staging.learning import Method
from gaitvid.cohort.staging.scores import Scores, score
from gaitvid.cohort.staging.training_set import TrainingSet, gather_training_set, usable_columns
from gaitvid.cohort.statistics.comparison import check_confounders
from gaitvid.cohort.statistics.rank_tests import pair_auc
from gaitvid.cohort.tables.data import CohortLike, counted, listing
from gaitvid.cohort.tables.groups import as_texts, rows_where
from gaitvid.cohort.tables.names import feature_spec
from gaitvid.cohort.tables.sample import AUTOMATIC, Exclusion, Selection, unit_medians
from gaitvid.cohort.tables.tracking import limited_warning, mixed_trackers
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats, Progress, no_progress

_SMALL_GROUP = 10

RESEARCH_AID = (
    "This is a research aid, not a diagnosis. A model holds only for people and recordings like those "
    "that it learnt from."
)


def find_cautions(training_set: TrainingSet, scores: Scores, importance: dict[str, float]) -> tuple[str, ...]:
    sample = training_set.sample
    cautions = []
    if scores.auc.value <= 0.5 or (scores.auc.interval and scores.auc.interval[0] <= 0.5):
        cautions.append("These data do not show that the model does better than chance.")
    sizes = zip(sample.groups, np.bincount(training_set.groups), strict=True)
    if small := [f"{name} (n = {size})" for name, size in sizes if size < _SMALL_GROUP]:
        cautions.append(
            f"Few people have the {sample.label} {listing(small, 12)}, so the scores are rough."
            + " Cross-validation of so few tends to score too low." * (len(small) == len(sample.groups))
        )
    if foreign := [name for name in importance if sample.roles[name] != "gait"]:
        cautions.append(f"The model also learns from {listing(foreign)}: the scores are not of gait alone.")
    if telling := _perfect_separators(training_set, list(importance)[:5]):
        cautions.append(
            f"By itself, {listing(telling)} separates the groups without overlap. If it is not a gait "
            f"measure, leave it out with {Remedy.EXCLUDE}."
        )
    cautions += limited_warning(list(importance), sample.limited_shares(list(importance)))
    cautions += mixed_trackers(sample.cohort, sample.rows)
    if sample.people.guessed:
        cautions.append("Who is who was guessed from the table, and the split by person rests on that.")
    # Slowness is part of what a model should see.
    confounders = [found for found in check_confounders(sample) if found.name != "walking speed"]
    cautions += [confounder.warning for confounder in confounders if confounder.warning]
    return tuple(cautions)


def _perfect_separators(training_set: TrainingSet, names: list[str]) -> list[str]:
    """A clinical score under an unknown name shows itself by being too good."""
    sample, groups = training_set.sample, training_set.groups
    unknown = [name for name in names if name in sample.cohort.table.columns and not feature_spec(name)]
    found = []
    for name in unknown if len(groups) >= 2 * _SMALL_GROUP else []:
        values = unit_medians(sample.numbers([name]), training_set.unit)[:, 0]
        first, rest = (values[np.isfinite(values) & side] for side in (groups == 0, groups > 0))
        if len(first) and len(rest) and pair_auc(first, rest) in (0, 1):
            found.append(name)
    return found


@dataclass(frozen=True)
class HeldOut:
    """One person's estimate from models that never saw them. `row` is their first row in the table."""

    person: str
    row: int
    group: str
    predicted: str
    probabilities: tuple[float, ...]


@dataclass(frozen=True)
class Evaluation:
    """`groups` counts the people tested. `importance` has the features used, the weightiest first.

    `split_accuracy` is the mean and SD of plain accuracy over the splits, the papers' figure. `cautions`
    concern the result; `notes` and `warnings` concern the table and may name people.

    `baselines` are other models on the same splits. `steps` counts the splits by the features that they
    earned. `declined` counts, by group, the people who lacked too much for an estimate and are not scored.
    """

    source: str
    label: str
    method: Method
    protocol: str
    groups: dict[str, int]
    ordered: bool
    people: int
    rows: int
    scores: Scores
    split_accuracy: tuple[float, float]
    importance: dict[str, float]
    left_out: dict[str, str]
    cautions: tuple[str, ...]
    simulated: bool = False
    shuffles: int = 0
    shuffled_p: float | None = None
    ablations: tuple[Ablation, ...] = ()
    held_out: tuple[HeldOut, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    baselines: dict[Kind, Baseline] = field(default_factory=dict)
    steps: dict[str, int] = field(default_factory=dict)
    declined: dict[str, int] = field(default_factory=dict)
    excluded: tuple[Exclusion, ...] = ()

    @property
    def balanced_accuracy(self) -> float:
        return self.scores.balanced_accuracy.value

    @property
    def auc(self) -> float:
        return self.scores.auc.value


def evaluate(
    table: CohortLike,
    label: str,
    *,
    person: str | None = None,
    method: Method = "ordinal",
    selection: Selection = AUTOMATIC,
    hold_out: Sequence[str] = (),
    shuffles: int = 0,
    ablate: bool = False,
    progress: Progress = no_progress,
) -> Evaluation:
    """Score a model of a stage or group on people whom it has not seen, by cross-validation.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording or visit. No split has a person on both sides.
    label : str
        The column of stages or groups to estimate.
    person : str, optional
        The column that names the person; found by its name if not given.
    method : {"ordinal", "vote", "perceptron"}
        By default a regularised ordinal model, which starts from stride length and takes more features only
        as they earn it. The others follow Peña-Mendieta et al. and Debes et al.
    selection : Selection
        Which rows, groups and features to use.
    hold_out : sequence of str
        Conditions such as "site=B": the people who meet them are tested, and all others train.
    shuffles : int
        So many runs on shuffled labels give a p-value of the AUC.
    ablate : bool
        Also train and test without each feature, or each family of them.
    progress : callable, optional
        Called with the step's name and the share done.

    Returns
    -------
    Evaluation
        `scores` has the AUC, balanced accuracy and kappa with 95 % intervals. `baselines` has speed alone,
        and the ordinary parameters with and without the chaos and complexity measures.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": list("ABCDEFGH"), "group": ["control"] * 4 + ["PD"] * 4})
    >>> table["stride_length_m"] = [1.35, 1.3, 1.4, 1.25, 0.9, 0.95, 0.85, 0.8]
    >>> cohort.evaluate(table, "group").auc
    1.0
    """
    training_set = gather_training_set(table, label, person, method, selection)
    return evaluate_training_set(training_set, as_texts(hold_out), shuffles, ablate, progress)[0]


# The matrices are small, so threads only slow the solver, and their number would change the last digits.
@threadpool_limits.wrap(limits=1)
def evaluate_training_set(
    training_set: TrainingSet, hold_out: Sequence[str], shuffles: int, ablate: bool, progress: Progress
) -> tuple[Evaluation, Unseen]:
    held_out = _held_out_units(training_set, hold_out) if hold_out else None
    splits = plan_splits(training_set, held_out, repeats_for(training_set))
    unseen = predict_unseen(training_set, splits, partial(progress, "testing on unseen people"))
    found = _summarise(training_set, unseen, _protocol(training_set, hold_out, len(splits[0][0])))
    others = baselines(training_set, splits, unseen, partial(progress, "testing simpler models"))
    found = replace(found, baselines=others)
    if ablate:
        done = partial(progress, "leaving out features")
        found = replace(found, ablations=ablations(training_set, held_out, unseen.importance, done))
    if shuffles:
        p = shuffled_label_p(training_set, held_out, shuffles, partial(progress, "shuffling labels"))
        found = replace(found, shuffles=shuffles, shuffled_p=p)
    return found, unseen


def _held_out_units(training_set: TrainingSet, conditions: Sequence[str]) -> Bools:
    sample = training_set.sample
    rows = rows_where(sample.cohort, conditions)[sample.rows]
    held_out = np.isin(training_set.person, sample.person[rows])
    if absent := [
        name for code, name in enumerate(sample.groups) if code not in training_set.groups[held_out]
    ]:
        raise InputError(
            f"Nobody in {sample.cohort.name} with {' and '.join(conditions)} has the {sample.label} "
            f"{listing(absent)}, so it cannot be scored. Choose the groups with {Remedy.ORDER}."
        )
    return held_out


def _protocol(training_set: TrainingSet, hold_out: Sequence[str], trained: int) -> str:
    if hold_out:
        return f"one test on the people with {' and '.join(hold_out)}, after training on the {trained} others"
    if training_set.method == "vote":
        return f"{VOTE_SPLITS} random balanced training sets of {trained} people, each tested on all others"
    repeats = repeats_for(training_set)
    nested = "nested " if training_set.method == "ordinal" else ""
    return f"{nested}{FOLDS}-fold cross-validation by person" + (
        f", repeated {repeats} times" * (repeats > 1)
    )


def _unused(training_set: TrainingSet, importance: Floats) -> dict[str, str]:
    values = training_set.values.against(training_set.values.references(training_set.first))
    usable = set(usable_columns(unit_medians(values, training_set.unit), training_set.groups))
    reasons = {}
    for column in np.flatnonzero(importance == 0).tolist():
        name = training_set.sample.features[column]
        if column in training_set.ignored:
            reasons[name] = "limited by tracking" if name in training_set.limited else "not selected"
        else:
            reasons[name] = (
                "did not earn a place" if column in usable else "constant, or missing for most of a group"
            )
    return reasons


def _declined_caution(label: str, declined: Counter[str]) -> list[str]:
    groups = listing(f"{count} of {label} {name}" for name, count in declined.items())
    who = counted(declined.total(), "person", "people")
    return [f"{who} ({groups}) lacked too much for an estimate, and the scores leave them out."] * bool(
        declined
    )


def _summarise(training_set: TrainingSet, unseen: Unseen, protocol: str) -> Evaluation:
    sample = training_set.sample
    groups, person = training_set.groups[unseen.units], training_set.person[unseen.units]
    if absent := [name for code, name in enumerate(sample.groups) if code not in groups]:
        raise InputError(
            f"Everyone tested with the {sample.label} {listing(absent)} lacks too many features for an "
            f"estimate. Name features that they have, with {Remedy.FEATURES}."
        )
    declined = Counter(sample.groups[group] for group in training_set.groups[unseen.declined])
    lacking = sample.only(~np.isin(training_set.unit, unseen.declined), "with too little for an estimate")
    scores = score(groups, unseen.probabilities, person, sample.groups, sample.ordered)
    shares = dict(sorted(zip(sample.features, unseen.importance.tolist(), strict=True), key=lambda x: -x[1]))
    importance = {name: share for name, share in shares.items() if share > 0}
    several = (
        "A person's rows in one group train as their median, and are scored once by their mean estimate."
    )
    cautions = find_cautions(training_set, scores, importance)
    first_rows = sample.rows[training_set.first[unseen.units]]
    return Evaluation(
        source=sample.cohort.name,
        label=sample.label,
        method=training_set.method,
        protocol=protocol,
        groups=dict(zip(sample.groups, np.bincount(groups).tolist(), strict=True)),
        ordered=sample.ordered,
        people=len(np.unique(person)),
        rows=int(np.isin(training_set.unit, unseen.units).sum()),
        scores=scores,
        split_accuracy=(float(unseen.split_accuracies.mean()), float(unseen.split_accuracies.std())),
        importance=importance,
        left_out=sample.left_out | _unused(training_set, unseen.importance),
        cautions=(*_declined_caution(sample.label, declined), *cautions),
        steps=unseen.steps,
        declined=dict(declined),
        excluded=lacking.excluded,
        simulated=sample.cohort.simulated,
        held_out=tuple(
            HeldOut(
                sample.people.codes[row], int(row), sample.groups[group],
                sample.groups[probabilities.argmax()], tuple(probabilities.tolist()),
            )
            for row, group, probabilities in zip(first_rows, groups, unseen.probabilities, strict=True)
        ),
        notes=(*sample.notes, *[several] * (len(training_set.unit) > len(training_set.groups))),
        warnings=tuple(text for text in sample.warnings if text not in cautions),
    )  # fmt: skip
