"""How well a model tells the groups apart in people whom it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from gaitvid.cohort.cautions import find_cautions
from gaitvid.cohort.checks import Ablation, ablations, shuffled_label_p
from gaitvid.cohort.cross_validation import (
    FOLDS,
    VOTE_SPLITS,
    Unseen,
    plan_splits,
    predict_unseen,
    repeats_for,
)
from gaitvid.cohort.data import CohortLike, listing
from gaitvid.cohort.examples import Examples, gather_examples
from gaitvid.cohort.learning import Method
from gaitvid.cohort.row_filters import as_texts, rows_where
from gaitvid.cohort.sample import AUTOMATIC, Selection
from gaitvid.cohort.scores import Scores, score
from gaitvid.core.errors import InputError
from gaitvid.core.types import Bools, Progress, no_progress

RESEARCH_AID = (
    "This is a research aid, not a diagnosis. A model holds only for people and recordings like those "
    "that it learnt from."
)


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
    """Cross-validate, split by person, a model that predicts the column `label` from the gait features.

    With `hold_out`, such as ["site=B"], the people who meet it are tested and all others train.
    `shuffles` runs on shuffled labels give a p-value; `ablate` retrains without each feature or family.
    """
    examples = gather_examples(table, label, person, method, selection)
    return evaluate_examples(examples, as_texts(hold_out), shuffles, ablate, progress)[0]


# The matrices are small, so threads only slow the solver, and their number would change the last digits.
@threadpool_limits.wrap(limits=1)
def evaluate_examples(
    examples: Examples, hold_out: Sequence[str], shuffles: int, ablate: bool, progress: Progress
) -> tuple[Evaluation, Unseen]:
    held_out = _held_out_units(examples, hold_out) if hold_out else None
    splits = plan_splits(examples, held_out, repeats_for(examples))
    unseen = predict_unseen(examples, splits, partial(progress, "testing on unseen people"))
    found = _summarise(examples, unseen, _protocol(examples, hold_out, len(splits[0][0])))
    if ablate:
        done = partial(progress, "leaving out features")
        found = replace(found, ablations=ablations(examples, held_out, unseen.importance, done))
    if shuffles:
        p = shuffled_label_p(examples, held_out, shuffles, partial(progress, "shuffling labels"))
        found = replace(found, shuffles=shuffles, shuffled_p=p)
    return found, unseen


def _held_out_units(examples: Examples, conditions: Sequence[str]) -> Bools:
    sample = examples.sample
    rows = rows_where(sample.cohort, conditions)[sample.rows]
    held_out = np.isin(examples.person, sample.person[rows])
    if absent := [name for code, name in enumerate(sample.groups) if code not in examples.groups[held_out]]:
        raise InputError(
            f"Nobody in {sample.cohort.name} with {' and '.join(conditions)} has the {sample.label} "
            f"{listing(absent)}, so it cannot be scored. Choose the groups with --order."
        )
    return held_out


def _protocol(examples: Examples, hold_out: Sequence[str], trained: int) -> str:
    if hold_out:
        return f"one test on the people with {' and '.join(hold_out)}, after training on the {trained} others"
    if examples.method == "vote":
        return f"{VOTE_SPLITS} random balanced training sets of {trained} people, each tested on all others"
    repeats = repeats_for(examples)
    nested = "nested " if examples.method == "ordinal" else ""
    return f"{nested}{FOLDS}-fold cross-validation by person" + (
        f", repeated {repeats} times" * (repeats > 1)
    )


def _summarise(examples: Examples, unseen: Unseen, protocol: str) -> Evaluation:
    sample = examples.sample
    groups, person = examples.groups[unseen.units], examples.person[unseen.units]
    scores = score(groups, unseen.chances, person, sample.groups, sample.ordered)
    shares = dict(sorted(zip(sample.features, unseen.importance.tolist(), strict=True), key=lambda x: -x[1]))
    importance = {name: share for name, share in shares.items() if share > 0}
    unusable = [name for name in shares if name not in importance]
    several = (
        "A person's rows in one group train as their median, and are scored once by their mean estimate."
    )
    first_rows = sample.rows[examples.first[unseen.units]]
    return Evaluation(
        source=sample.cohort.name,
        label=sample.label,
        method=examples.method,
        protocol=protocol,
        groups=dict(zip(sample.groups, np.bincount(groups).tolist(), strict=True)),
        ordered=sample.ordered,
        people=len(np.unique(person)),
        rows=int(np.isin(examples.unit, unseen.units).sum()),
        scores=scores,
        split_accuracy=(float(unseen.split_accuracies.mean()), float(unseen.split_accuracies.std())),
        importance=importance,
        left_out=sample.left_out | dict.fromkeys(unusable, "constant, or missing for most people"),
        cautions=find_cautions(examples, scores, importance),
        simulated=sample.cohort.simulated,
        held_out=tuple(
            HeldOut(
                sample.people.codes[row], int(row), sample.groups[group], sample.groups[chances.argmax()],
                tuple(chances.tolist()),
            )
            for row, group, chances in zip(first_rows, groups, unseen.chances, strict=True)
        ),
        notes=(*sample.notes, *[several] * (len(examples.unit) > len(examples.groups))),
        warnings=sample.warnings,
    )  # fmt: skip
