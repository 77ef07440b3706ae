"""Where a new person falls among the groups of a trained model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd

from gaitvid.cohort.staging.classifiers import Ordinal
from gaitvid.cohort.staging.evaluation import RESEARCH_AID
from gaitvid.cohort.staging.limits import condition_doubts, judge_row, model_input, row_digests
from gaitvid.cohort.staging.model import SIMULATED_MODEL, ModelFeature, StagingModel
from gaitvid.cohort.tables.data import Cohort, CohortLike, as_cohort, changed_settings, listing
from gaitvid.cohort.tables.domains import with_side_columns
from gaitvid.cohort.tables.groups import label_key, poor_rows, rows_where
from gaitvid.cohort.tables.names import feature_label, feature_title
from gaitvid.cohort.tables.people import people_of, row_names
from gaitvid.cohort.tables.spectral import columns_or_missing, reference_entropies
from gaitvid.cohort.tables.tracking import limited_values
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats
from gaitvid.formats.tables.reader import column_key

_FORMAT_1_RULE_OUT = 0.1
DRIVERS = 5
_POOR = "The recording's quality is poor. Film the walk again, or correct its tracking."


@dataclass(frozen=True)
class Driver:
    """A feature that moved the estimate `towards` something, by `push` in log-odds.

    `percentiles` places the value among each group's people, and `ranges` has their lowest, median and
    highest value.
    """

    name: str
    value: float
    push: float
    towards: str
    percentiles: dict[str, float | None]
    ranges: dict[str, tuple[float, float, float]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return feature_title(self.name)


@dataclass(frozen=True)
class StageEstimate:
    """For the table's row at position `row`. Either `predicted` or `declined`, the reason, is set.

    `probabilities` take all groups as equally common. `not_ruled_out` are the likeliest groups, which hold
    the true one for about nine in ten people. `context` has measures that played no part in the estimate.
    """

    name: str
    row: int
    predicted: str | None
    probabilities: dict[str, float]
    not_ruled_out: tuple[str, ...] = ()
    drivers: tuple[Driver, ...] = ()
    declined: str | None = None
    warnings: tuple[str, ...] = ()
    context: tuple[Driver, ...] = ()


@dataclass(frozen=True)
class Prediction:
    """`warnings` concern every estimate. `simulated` says that the model learnt from simulated walks."""

    label: str
    groups: tuple[str, ...]
    estimates: tuple[StageEstimate, ...]
    warnings: tuple[str, ...]
    notice: str = RESEARCH_AID
    simulated: bool = False
    rule_out_below: float | None = None


def predict(
    model: StagingModel,
    table: CohortLike,
    *,
    person: str | None = None,
    where: Sequence[str] = (),
    rows: Sequence[int] | None = None,
) -> Prediction:
    """Estimate the stage or group of each row of a table.

    Parameters
    ----------
    model : StagingModel
        From `train` or `load_model`.
    table : Study, DataFrame or path
        One row a recording or visit, with the model's features in the units that it learnt.
    person : str, optional
        The column that names the person; found by its name if not given.
    where : sequence of str
        Conditions that a row must meet, such as "participant=P012".
    rows : sequence of int, optional
        Only the rows at these positions. The others still tell whether the model learnt from the person.

    Returns
    -------
    Prediction
        Each of its `estimates` has `predicted` and `probabilities`, or else `declined`: the reason that a
        poor or incomplete recording, or a walk beyond what the model knows, has none.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> walks = pd.DataFrame({"participant": ["A", "B"], "stride_length_leg_lengths": [1.6, None]})
    >>> first, second = cohort.predict(cohort.load_model("reference"), walks).estimates
    >>> first.predicted, second.predicted
    ('healthy', None)
    """
    cohort = with_side_columns(as_cohort(table), (feature.name for feature in model.watched))
    values = _model_values(model, cohort)
    names, poor, conditions = row_names(cohort, person), poor_rows(cohort), condition_doubts(model, cohort)
    limited = limited_values(cohort, [feature.name for feature in model.features])
    wanted = np.flatnonzero(rows_where(cohort, where)).tolist()
    wanted = wanted if rows is None else sorted(set(rows) & set(wanted))
    estimates = []
    for row in wanted:
        declined, doubts = (_POOR, []) if poor[row] else judge_row(model, values[row])
        estimate = StageEstimate(names[row], row, None, {}, declined=declined)
        if not declined:
            doubts += [*_limited_doubt(model, limited[row]), *conditions[row]]
            estimate = replace(_estimated(estimate, model, values[row]), warnings=tuple(doubts))
        estimates.append(estimate)
    warnings = (*_learnt_from(model, cohort, values, wanted, person), *_warnings(model, cohort))
    return Prediction(
        model.label, model.groups, tuple(estimates), warnings, model.notice, model.evaluation.simulated,
        model.rule_out_below,
    )  # fmt: skip


def _limited_doubt(model: StagingModel, limited: Bools) -> list[str]:
    features = sorted(compress(model.features, limited), key=lambda feature: -feature.importance)
    weight = sum(feature.importance for feature in features)
    names = listing((feature_label(feature.name) for feature in features), 3)
    doubt = f"Features with {100 * weight:.0f} % of the model's weight are limited by tracking ({names})."
    return [doubt] * (weight >= 0.05)


def _learnt_from(
    model: StagingModel, cohort: Cohort, values: Floats, rows: list[int], person: str | None
) -> list[str]:
    """A model names nobody. It knows its recordings by their numbers, until they are analysed again."""
    digests = row_digests(model.watched, model.references, values)
    seen, codes = np.isin(digests, model.training_rows), np.array(people_of(cohort, person).codes)
    label = next((name for name in cohort.columns if column_key(name) == column_key(model.label)), None)
    texts = cohort.texts(label) if label and not model.about else [""] * len(codes)
    labelled = np.array([label_key(text) is not None for text in texts], dtype=bool)
    known = np.isin(codes, codes[seen]) & ~seen
    perhaps = np.isin(codes, codes[labelled]) & ~seen & ~known
    closer = "the estimate is closer to that label than it would be for a new person"
    cases = (
        (seen, "The model was trained on {}, with the label, so agreement with that label proves nothing."),
        (known, f"The model learnt from other walks of the person in {{}}, with their label, so {closer}."),
        (perhaps, f"The person in {{}} has a label of their own. If the model learnt from them, {closer}."),
    )
    return [
        text.format("this recording" if len(rows) == 1 else f"{count} of these {len(rows)} recordings")
        for applies, text in cases
        if (count := int(applies[rows].sum()))
    ]


def _model_values(model: StagingModel, cohort: Cohort) -> Floats:
    columns = {column_key(column): column for column in cohort.columns}
    known = {}
    for feature in model.watched:
        column = (
            feature.name if feature.name in cohort.table.columns else columns.get(column_key(feature.name))
        )
        if column is None or cohort.table[column].isna().all():
            continue
        if not pd.api.types.is_numeric_dtype(cohort.table[column]):
            raise InputError(
                f"The column {column} of {cohort.name} holds text, and the model needs its numbers. Correct "
                f"or empty those cells. {' '.join(w for w in cohort.warnings if column in w)}".strip()
            )
        known[feature.name] = cohort.numbers([column])[:, 0]
    for signal, reference in model.references.items():
        if signal in cohort.spectra:
            known |= reference_entropies(signal, cohort.spectra[signal], reference)
    names = [feature.name for feature in model.watched]
    if not known and not any(column_key(name) in columns for name in names):
        raise InputError(
            f"{cohort.name} has none of the model's features ({listing(map(feature_label, names), 3)}). "
            "Give a table or study of the same kind as the one that the model was trained on."
        )
    return columns_or_missing(names, known, len(cohort.table))


def _estimated(blank: StageEstimate, model: StagingModel, values: Floats) -> StageEstimate:
    features = model_input(model, values[None, : len(model.features)])
    probabilities = _tempered(model, model.classifier.probabilities(features)[0])
    best = int(probabilities.argmax())
    pushes = model.classifier.pushes(features, best)[0]
    order = np.argsort(-np.abs(pushes), kind="stable")
    strongest = [at for at in order if np.isfinite(values[at])][:DRIVERS]
    others = zip(model.context, values[len(model.features) :].tolist(), strict=True)
    return replace(
        blank,
        predicted=model.groups[best],
        probabilities=dict(zip(model.groups, probabilities.tolist(), strict=True)),
        not_ruled_out=_not_ruled_out(model, probabilities),
        drivers=tuple(_driver(model, at, float(values[at]), float(pushes[at]), best) for at in strongest),
        context=tuple(_placed(model, feature, value) for feature, value in others if np.isfinite(value)),
    )


def _tempered(model: StagingModel, probabilities: Floats) -> Floats:
    """A few people cannot show where their group ends, so neighbouring groups share some probability.

    By the rule of succession, one more person falls outside n others with a chance of 1 / (n + 2), which is
    split between the two sides. Format 1 keeps the probabilities that it gave.
    """
    if model.rule_out_below is None:
        return probabilities
    sizes = np.array([model.evaluation.groups[name] for name in model.groups])
    apart = np.abs(np.subtract.outer(*[np.arange(len(sizes))] * 2))
    neighbours = apart == 1 if model.ordered else (apart > 0) / (len(sizes) - 1)
    shared = neighbours / (2 * (np.minimum.outer(sizes, sizes) + 2))
    return probabilities * (1 - shared.sum(axis=1)) + probabilities @ shared


def _not_ruled_out(model: StagingModel, probabilities: Floats) -> tuple[str, ...]:
    if model.rule_out_below is not None:
        return tuple(compress(model.groups, probabilities >= model.rule_out_below))
    # Format 1 rules a group out when hardly any of its own people got so low a probability for it.
    kept = [
        group
        for group, seen in enumerate(model.calibration)
        if group == probabilities.argmax()
        or (1 + np.searchsorted(seen, probabilities[group], "right")) / (1 + len(seen)) > _FORMAT_1_RULE_OUT
    ]
    between = range(kept[0], kept[-1] + 1) if model.ordered else kept
    return tuple(model.groups[group] for group in between)


def _driver(model: StagingModel, at: int, value: float, push: float, best: int) -> Driver:
    if len(model.groups) == 2:
        favoured = 1 if isinstance(model.classifier, Ordinal) else best
        towards = model.groups[favoured if push > 0 else 1 - favoured]
    elif isinstance(model.classifier, Ordinal):
        towards = f"a {'higher' if push > 0 else 'lower'} {model.label}"
    else:
        towards = model.groups[best] if push > 0 else "another group"
    return replace(_placed(model, model.features[at], value), push=abs(push), towards=towards if push else "")


def _placed(model: StagingModel, feature: ModelFeature, value: float) -> Driver:
    groups = dict(zip(model.groups, feature.quantiles, strict=True))
    places = {name: _percentile(value, quantiles) for name, quantiles in groups.items()}
    ranges = {
        name: (values[0], float(np.median(values)), values[-1]) for name, values in groups.items() if values
    }
    return Driver(feature.name, value, 0.0, "", places, ranges)


def _percentile(value: float, quantiles: tuple[float, ...]) -> float | None:
    if len(quantiles) < 2:
        return None
    shares = np.linspace(0, 100, len(quantiles))
    tied = np.equal(quantiles, value)
    return float(shares[tied].mean() if tied.any() else np.interp(value, quantiles, shares))


def _warnings(model: StagingModel, cohort: Cohort) -> tuple[str, ...]:
    warnings = [*cohort.warnings, *(f"About the model: {text}" for text in model.evaluation.cautions)]
    if model.evaluation.simulated:
        warnings.insert(0, SIMULATED_MODEL)
    if model.rule_out_below is None:
        warnings.append(
            "This model is from release 0.1.0, which measured some features differently. It rules no small "
            "group out, however low its probability, and cannot tell a walk beyond its stages. Train it "
            f"again with {Remedy.TRAIN}."
        )
    now = cohort.settings.model_dump(mode="json") if cohort.settings else {}
    if changed := changed_settings(model.settings or {}, now):
        warnings.append(f"The training data was analysed with other settings: {listing(changed)}.")
    return tuple(warnings)
