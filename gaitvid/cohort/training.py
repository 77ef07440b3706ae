"""Training a model on all of a lab's labelled people."""

import numpy as np
from threadpoolctl import threadpool_limits

from gaitvid.cohort.data import CohortLike
from gaitvid.cohort.evaluation import evaluate_examples
from gaitvid.cohort.examples import Examples, Fit, fit_units, gather_examples
from gaitvid.cohort.learning import Method
from gaitvid.cohort.model import ModelFeature, StagingModel
from gaitvid.cohort.novelty import condition_ranges, distance_limit, missing_limit, row_digests
from gaitvid.cohort.sample import AUTOMATIC, Selection, unit_medians
from gaitvid.core.types import Floats, Progress, no_progress
from gaitvid.core.version import __version__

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
    """Evaluate as `evaluate` does, then fit on everyone. The model carries that evaluation."""
    examples = gather_examples(table, label, person, method, selection)
    evaluation, unseen = evaluate_examples(examples, (), shuffles, ablate, progress)
    progress("fitting on everyone", 1.0)
    with threadpool_limits(limits=1):
        fit = fit_units(examples, np.arange(len(examples.groups)), np.random.default_rng(0))
    sample, groups = examples.sample, examples.groups[unseen.units]
    features, rows = _features(examples, fit), fit.rows[:, fit.scaling.kept]
    settings, stored = sample.cohort.settings, sum(f.name in sample.cohort.table.columns for f in features)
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
            tuple(np.sort(unseen.single[groups == group, group]).tolist())
            for group in range(len(sample.groups))
        ),
        distance_limit=distance_limit(features, rows),
        missing_limit=missing_limit(features, rows),
        conditions=condition_ranges(sample),
        references={
            signal: tuple(examples.values.spectra[signal][row].tolist())
            for signal, row in fit.references.items()
        },
        settings=settings.model_dump(mode="json") if settings else None,
        # With fewer features, a new person may match by chance.
        training_rows=tuple(sorted(row_digests(features, fit.references, rows))) if stored >= 3 else (),
    )


def _features(examples: Examples, fit: Fit) -> tuple[ModelFeature, ...]:
    medians = unit_medians(fit.rows, examples.unit)
    groups = range(len(examples.sample.groups))
    return tuple(
        ModelFeature(
            name=examples.sample.features[column],
            centre=float(centre),
            scale=float(scale),
            lowest=float(np.nanmin(fit.rows[:, column])),
            highest=float(np.nanmax(fit.rows[:, column])),
            importance=float(fit.importance[column]),
            quantiles=tuple(_quantiles(medians[examples.groups == group, column]) for group in groups),
        )
        for column, centre, scale in zip(fit.scaling.kept, fit.scaling.centre, fit.scaling.scale, strict=True)
    )


def _quantiles(values: Floats) -> tuple[float, ...]:
    known = values[np.isfinite(values)]
    if not len(known):
        return ()
    return tuple(np.quantile(known, np.linspace(0, 1, min(len(known), _MAX_QUANTILES))).tolist())
