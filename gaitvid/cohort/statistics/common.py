"""What correlations, changes over visits and reliability all say of the rows behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from gaitvid.cohort.tables.data import listing
from gaitvid.cohort.tables.names import feature_label
from gaitvid.cohort.tables.sample import Exclusion, Sample
from gaitvid.cohort.tables.tracking import limited_warning
from gaitvid.core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class FeatureStatistics:
    """`unavailable` says why a feature has no result. `limited` has those that tracking limits, with the
    share of their values that it does."""

    source: str
    people: int
    unavailable: dict[str, str]
    limited: dict[str, float]
    excluded: tuple[Exclusion, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    simulated: bool


def described(sample: Sample, results: Mapping[str, object], warnings: Sequence[str] = ()) -> dict[str, Any]:
    """The fields of `FeatureStatistics`. A result that is text is the reason that there is none."""
    unavailable = {name: result for name, result in results.items() if isinstance(result, str)}
    names = [name for name in results if name not in unavailable]
    if not results:
        raise InputError(f"{sample.cohort.name} has no gait features, only {listing(sample.cohort.columns)}.")
    if not names:
        name, reason = next(iter(unavailable.items()))
        raise InputError(
            f"No feature of {sample.cohort.name} gives a result. For {feature_label(name)}: {reason}"
        )
    shares = sample.limited_shares(names)
    return {
        "source": sample.cohort.name,
        "people": len(np.unique(sample.person)),
        "unavailable": unavailable,
        "limited": {name: float(share) for name, share in zip(names, shares, strict=True) if share},
        "excluded": sample.excluded,
        "notes": sample.notes,
        "warnings": (*warnings, *sample.warnings, *limited_warning(names, shares)),
        "simulated": sample.cohort.simulated,
    }


def stored_features(sample: Sample) -> list[str]:
    """Without the entropies against a control, which only a comparison or a model can choose."""
    return [name for name in sample.features if name in sample.cohort.table.columns]


def false_discovery(p: Mapping[str, float]) -> dict[str, float]:
    """Benjamini and Hochberg's adjusted p-values."""
    adjusted = np.atleast_1d(stats.false_discovery_control(list(p.values()))).tolist() if p else []
    return dict(zip(p, adjusted, strict=True))
