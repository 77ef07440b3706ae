"""Several force, stride or pressure records of one visit. They have no passes to pool, so their values do."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from gaitvid.analysis.results import Analysis, Recording, Remark
from gaitvid.core.features import FeatureValue
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord


def have_no_passes(recordings: Iterable[Recording]) -> bool:
    kinds = {type(recording.source) for recording in recordings}
    return len(kinds) == 1 and kinds <= {ForceRecord, PressureRecord, StrideRecord}


def median_of(name: str, analyses: Sequence[Analysis]) -> Analysis:
    """Each feature's median, and each spectrum's mean, over the records; poor ones count only if all are."""
    kept = [one for one in analyses if one.quality.verdict != "poor"] or list(analyses)
    first = kept[0]
    names = dict.fromkeys(feature for one in kept for feature in one.values)
    values = {
        feature: _median([one.values[feature] for one in kept if feature in one.values]) for feature in names
    }
    summary = (
        f"The values are medians over {', '.join(one.name for one in kept)}, and the curves are those of "
        f"{first.name}. If these are different tasks, give each a visit of its own."
    )
    remarks = [Remark("medians", summary, "good")]
    remarks += [replace(r, message=f"{one.name}: {r.message}") for one in kept for r in one.quality.remarks]
    remarks += [
        Remark("recording_left_out", f"{one.name} is left out: its quality is poor.", "usable")
        for one in analyses
        if one not in kept
    ]
    spectra = [one.complexity.spectra for one in kept if one.complexity]
    means = {
        key: np.mean([s[key] for s in spectra if key in s], axis=0) for found in spectra for key in found
    }
    return replace(
        first,
        name=name,
        recordings=tuple(recording for one in kept for recording in one.recordings),
        values=values,
        quality=replace(first.quality, remarks=tuple(remarks)),
        complexity=first.complexity and replace(first.complexity, spectra=means),
    )


def _median(items: Sequence[FeatureValue]) -> FeatureValue:
    known = [item.value for item in items if item.value is not None]
    if not known:
        return items[0]
    exploratory = any(item.tier == "exploratory" for item in items)
    return FeatureValue(float(np.median(known)), tier="exploratory" if exploratory else items[0].tier)
