"""The features that each kind of classifier takes unless the user names them."""

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort.data import listing
from gaitvid.cohort.learning import Method
from gaitvid.cohort.names import catalogue_name
from gaitvid.cohort.sample import Sample
from gaitvid.core.errors import InputError, UsageError

# The paper's trajectories, and from video their nearest kin.
_TRAJECTORIES = ("force", "sway", "knees")
_RECURRENCE = "Recurrence structure"


def method_features(sample: Sample, method: Method, chosen: bool) -> tuple[str, ...]:
    if not sample.features:
        raise InputError(
            f"{sample.cohort.name} has no gait features, only {listing(sample.roles) or 'labels'}. "
            "Give the features.csv of `gaitvid analyze`, or name the columns to use with --features."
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
            "with --order."
        )
    if len(sample.features) == 3:
        return sample.features
    columns = {catalogue_name(column): column for column in sample.features}
    for trajectory in () if chosen else _TRAJECTORIES:
        triple = tuple(columns[name] for kind in "hed" if (name := f"{trajectory}_chain_{kind}") in columns)
        if len(triple) == 3 and np.isfinite(sample.numbers(triple)).any():
            return triple
    raise UsageError(
        'The vote takes three features, h, E and D. Name them with --features, such as "knees_chain_*".'
    )


def _recurrence_features(sample: Sample) -> tuple[str, ...]:
    """Another tool's table has no known families, so all its features are taken."""
    families = {
        column: CATALOGUE[name].family for column in sample.features if (name := catalogue_name(column))
    }
    return tuple(column for column, family in families.items() if family == _RECURRENCE) or sample.features
