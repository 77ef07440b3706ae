"""Entropies of each spectrum against a reference that is chosen among a cohort's controls."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.relative_entropy import choose_reference, kl_entropy, renormalized_entropy

_KINDS = ("renormalized_entropy", "kl_entropy")


def entropy_names(signals: Iterable[str]) -> list[str]:
    return [f"{signal}_{kind}" for signal in signals for kind in _KINDS]


def signals_behind(features: Iterable[str], signals: Iterable[str]) -> list[str]:
    wanted = set(features)
    return [signal for signal in signals if wanted & set(entropy_names([signal]))]


def has_spectrum(spectra: Floats) -> np.ndarray:
    return (spectra > 0).all(axis=1)


def reference_row(spectra: Floats, controls: Ints) -> int | None:
    """Which of the rows `controls` has beta < 1 against most others; None if they have no spectrum."""
    candidates = controls[has_spectrum(spectra[controls])]
    return int(candidates[choose_reference(list(spectra[candidates]))]) if len(candidates) else None


def reference_entropies(
    signal: str, spectra: Floats, reference: Sequence[float] | Floats
) -> dict[str, Floats]:
    """Each row's renormalized and Kullback-Leibler entropy, by feature name."""
    values = np.full((2, len(spectra)), np.nan)
    for row in np.flatnonzero(has_spectrum(spectra)):
        renormalized = renormalized_entropy(spectra[row], reference).value
        values[:, row] = np.nan if renormalized is None else renormalized, kl_entropy(spectra[row], reference)
    return dict(zip(entropy_names([signal]), values, strict=True))


def columns_or_missing(names: Sequence[str], known: Mapping[str, Floats], rows: int) -> Floats:
    missing = np.full(rows, np.nan)
    return np.column_stack([known.get(name, missing) for name in names]) if names else np.empty((rows, 0))
