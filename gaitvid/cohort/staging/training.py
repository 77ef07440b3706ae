"""Training a model on everyone, with its evaluation and the limits of what it knows."""

import numpy as np
from threadpoolctl import threadpool_limits

from gaitvid.cohort.staging import limits
from gaitvid.cohort.staging.classifiers import Ordinal, balanced_weights
from gaitvid.cohort.staging.evaluation import evaluate_training_set
from gaitvid.cohort.staging.learning import Method, fit_scaling, with_gaps_filled
from gaitvid.cohort.staging.model import ModelFeature, StagingModel
from gaitvid.cohort.staging.training_set import (
    Fit,
    TrainingSet,
    fit_units,
    gather_training_set,
    usable_columns,
)
from gaitvid.cohort.tables.data import CohortLike
from gaitvid.cohort.tables.domains import domain_columns
from gaitvid.cohort.tables.sample import AUTOMATIC, Selection, unit_medians
from gaitvid.cohort.tables.spectral import signals_behind
from gaitvid.core.types import Floats, Ints, Progress, no_progress
from gaitvid.core.version import __version__

_RULED_OUT_SHARE = 0.1
_RULE_OUT_BETWEEN = (0.01, 0.05)
_MAX_QUANTILES = 21


def train(
    table: CohortLike,
    label: str,
    *,
    person: str | None = None,
    method: Method = "ordinal",
    selection: Selection = AUTOMATIC,
    shuffles: int = 0,
    ablate: bool = False,
    progress: Progress = no_progress,
) -> StagingModel:
    """Evaluate a model as `evaluate` does, then fit it on everyone.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording or visit.
    label : str
        The column of stages or groups to learn. A group needs three people.
    person, method, selection, shuffles, ablate, progress
        As for `evaluate`.

    Returns
    -------
    StagingModel
        For `predict` and `save_model`. Its `evaluation` is on unseen people; `features` are those it uses.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> table = pd.DataFrame({"participant": list("ABCDEF"), "group": ["control"] * 3 + ["PD"] * 3})
    >>> table["stride_length_m"] = [1.35, 1.3, 1.4, 0.9, 0.85, 0.8]
    >>> model = cohort.train(table, "group")
    >>> model.groups, [feature.name for feature in model.features]
    (('control', 'PD'), ['stride_length_m'])
    """
    return train_on(gather_training_set(table, label, person, method, selection), shuffles, ablate, progress)


def train_on(
    training_set: TrainingSet, shuffles: int = 0, ablate: bool = False, progress: Progress = no_progress
) -> StagingModel:
    evaluation, unseen = evaluate_training_set(training_set, (), shuffles, ablate, progress)
    progress("fitting on everyone", 1.0)
    with threadpool_limits(limits=1):
        fit = fit_units(training_set, np.arange(len(training_set.groups)), np.random.default_rng(0))
    sample, groups = training_set.sample, training_set.groups[unseen.units]
    used, others = fit.scaling.kept.tolist(), _context_columns(training_set, fit)
    features, context = _features(training_set, fit, used), _features(training_set, fit, others)
    stored = sum(feature.name in sample.cohort.table.columns for feature in (*features, *context))
    digests = limits.row_digests((*features, *context), fit.references, fit.rows[:, [*used, *others]])
    own = unseen.single[np.arange(len(groups)), groups]
    return StagingModel(
        version=__version__,
        label=sample.label,
        groups=sample.groups,
        ordered=sample.ordered,
        evaluation=evaluation,
        tuning=fit.tuning,
        features=features,
        classifier=fit.classifier,
        calibration=tuple(
            tuple(np.sort(own[groups == group]).tolist()) for group in range(len(sample.groups))
        ),
        distance_limit=limits.distance_limit(features, fit.rows[:, used]),
        missing_limit=fit.missing_limit,
        conditions=limits.condition_ranges(sample),
        references={
            signal: tuple(training_set.values.spectra[signal][row].tolist())
            for signal, row in fit.references.items()
            if signals_behind((feature.name for feature in features), [signal])
        },
        settings=sample.cohort.settings.model_dump(mode="json") if sample.cohort.settings else None,
        # With fewer features, a new person may match by chance.
        training_rows=tuple(sorted(digests)) if stored >= 3 else (),
        context=context,
        typical=tuple(map(tuple, fit.typical.tolist())),
        rule_out_below=_rule_out_below(own, groups),
        stage_limits=_stage_limits(training_set, fit),
        circumstances=limits.circumstances(sample),
    )


def _rule_out_below(own: Floats, groups: Ints) -> float:
    """The probability that nine in ten unseen people got for their own group, all groups weighing alike."""
    order = np.argsort(own)
    shares = np.cumsum(balanced_weights(groups)[order]) / len(own)
    return float(np.clip(own[order][np.searchsorted(shares, _RULED_OUT_SHARE)], *_RULE_OUT_BETWEEN))


def _stage_limits(training_set: TrainingSet, fit: Fit) -> tuple[float | None, float | None]:
    if not isinstance(fit.classifier, Ordinal):
        return None, None
    scaled = fit.scaling.apply(unit_medians(fit.rows, training_set.unit))
    scores = with_gaps_filled(fit.classifier, scaled, fit.typical) @ fit.classifier.weights
    return limits.stage_limits(training_set.sample, scores, training_set.groups)


def _context_columns(training_set: TrainingSet, fit: Fit) -> list[int]:
    """The measures of the gait domains that the model does without."""
    usable = usable_columns(unit_medians(fit.rows, training_set.unit), training_set.groups)
    names = {training_set.sample.features[at]: at for at in usable if at not in training_set.ignored}
    return [names[name] for name in domain_columns(list(names)) if names[name] not in fit.scaling.kept]


def _features(training_set: TrainingSet, fit: Fit, columns: list[int]) -> tuple[ModelFeature, ...]:
    medians = unit_medians(fit.rows, training_set.unit)
    scaling, groups = fit_scaling(medians[:, columns]), range(len(training_set.sample.groups))
    return tuple(
        ModelFeature(
            name=training_set.sample.features[column],
            centre=float(centre),
            scale=float(scale),
            lowest=float(np.nanmin(fit.rows[:, column])),
            highest=float(np.nanmax(fit.rows[:, column])),
            importance=float(fit.importance[column]),
            quantiles=tuple(_quantiles(medians[training_set.groups == group, column]) for group in groups),
        )
        for column, centre, scale in zip(columns, scaling.centre, scaling.scale, strict=True)
    )


def _quantiles(values: Floats) -> tuple[float, ...]:
    known = values[np.isfinite(values)]
    if not len(known):
        return ()
    return tuple(np.quantile(known, np.linspace(0, 1, min(len(known), _MAX_QUANTILES))).tolist())
