"""Chaos settings under which all of a cohort is measured alike."""

import numpy as np

from gaitvid.cohort.names import catalogue_name
from gaitvid.cohort.sample import Sample
from gaitvid.core.types import Floats

_FEWEST_STRIDES = 4


def matched_settings(sample: Sample) -> dict[str, float]:
    """Values for the section `chaos`, for whatever still varies between recordings.

    The stride count is that which nine in ten recordings reach, the delay the median, and the dimension
    the one that suffices for nine in ten.
    """
    settings = sample.cohort.settings
    delays, dimensions = _values(sample, "_embedding_delay_s"), _values(sample, "_embedding_dimension")
    strides = _values(sample, "left_stride_count")
    strides = strides[strides >= _FEWEST_STRIDES]
    matched: dict[str, float] = {}
    if len(delays) and len(np.unique(strides)) > 1 and not (settings and settings.chaos.stride_count):
        matched["stride_count"] = int(np.percentile(strides, 10, method="lower"))
    if len(np.unique(delays)) > 1:
        matched["delay_s"] = round(float(np.median(delays)), 2)
    if len(np.unique(dimensions)) > 1:
        matched["dimension"] = int(np.percentile(dimensions, 90, method="higher"))
    return matched


def matching_note(matched: dict[str, float]) -> list[str]:
    values = ", ".join(f"{name} = {value}" for name, value in matched.items())
    note = (
        "People's chaos descriptors rest on different stride counts or embeddings. To measure everyone "
        f"alike, analyse again with {values} in the settings' section [chaos]."
    )
    return [note] if matched else []


def _values(sample: Sample, ending: str) -> Floats:
    numeric = [column for column, role in sample.roles.items() if role != "text"]
    values = sample.numbers([c for c in numeric if (catalogue_name(c) or "").endswith(ending)])
    return values[np.isfinite(values)]
