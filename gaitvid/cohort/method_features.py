"""The features that each kind of classifier takes unless the user names them."""

from gaitvid.cohort.data import listing
from gaitvid.cohort.learning import Method
from gaitvid.cohort.sample import Sample
from gaitvid.core.errors import InputError, UsageError


def method_features(sample: Sample, method: Method, chosen: bool) -> tuple[str, ...]:
    if not sample.features:
        raise InputError(
            f"{sample.cohort.name} has no gait features, only {listing(sample.roles) or 'labels'}. "
            "Give the features.csv of `gaitvid analyze`, or name the columns to use with --features."
        )
    if method == "vote" and (len(sample.groups) != 2 or len(sample.features) != 3):
        raise UsageError("The vote takes two groups and three features.")
    return sample.features
