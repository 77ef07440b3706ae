"""Entropies of each spectrum against a reference that is chosen among a cohort's controls."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.dynamics.complexity.spectrum import choose_reference

_KINDS = ("renormalized_entropy", "kl_entropy")
_BATCH = 128
_MAX_STEPS = 200


def entropy_names(signals: Iterable[str]) -> list[str]:
    return [f"{signal}_{kind}" for signal in signals for kind in _KINDS]


def signals_behind(features: Iterable[str], signals: Iterable[str]) -> list[str]:
    wanted = set(features)
    return [signal for signal in signals if wanted & set(entropy_names([signal]))]


def has_spectrum(spectra: Floats) -> Bools:
    return (spectra > 0).all(axis=1)


def reference_row(spectra: Floats, controls: Ints) -> int | None:
    """Which of the rows `controls` has beta < 1 against most others; None if they have no spectrum."""
    candidates = controls[has_spectrum(spectra[controls])]
    return int(candidates[choose_reference(list(spectra[candidates]))]) if len(candidates) else None


def reference_entropies(
    signal: str, spectra: Floats, reference: Sequence[float] | Floats
) -> dict[str, Floats]:
    """Each row's renormalized and Kullback-Leibler entropy, by feature name.

    These are the values of `dynamics.relative_entropy`, solved for thousands of spectra at once.
    """
    values = np.full((2, len(spectra)), np.nan)
    usable = np.flatnonzero(has_spectrum(spectra))
    other = np.log(np.divide(reference, np.sum(reference)))
    for start in range(0, len(usable), _BATCH):
        rows = usable[start : start + _BATCH]
        shares = spectra[rows] / spectra[rows].sum(axis=1, keepdims=True)
        own = np.log(shares)
        # Where beta would exceed 1, the two spectra exchange roles and the sign turns.
        swap = (shares @ other > np.exp(other) @ other)[:, None]
        divergence = _tempered_divergence(np.where(swap, other, own), np.where(swap, own, other))
        values[0, rows] = np.where(swap[:, 0], divergence, -divergence)
        values[1, rows] = np.maximum((shares * (own - other)).sum(axis=1), 0)
    return dict(zip(entropy_names([signal]), values, strict=True))


def _tempered_divergence(log_fixed: Floats, log_tempered: Floats) -> Floats:
    """Row by row, the least KL(fixed | g) over g proportional to tempered^beta; NaN where none is reached.

    The minimum is where the mean energies are equal. KL is convex in beta, so damped Newton steps find it.
    """
    fixed = np.exp(log_fixed)
    energy = log_tempered - (fixed * log_tempered).sum(axis=1, keepdims=True)
    entropy, longest = -(fixed * log_fixed).sum(axis=1), 8 / np.maximum(np.ptp(energy, axis=1), 1e-12)
    beta, found = np.ones(len(fixed)), np.full(len(fixed), np.nan)
    low, high = np.full(len(fixed), -np.inf), np.full(len(fixed), np.inf)
    rows = np.arange(len(fixed))
    for _ in range(_MAX_STEPS):
        log_sum, mean, variance = _energy_moments(energy[rows], beta[rows])
        done = mean**2 <= 1e-13 * variance + 1e-26
        found[rows[done]] = np.maximum(log_sum - entropy[rows], 0)[done]
        rows, mean, variance = rows[~done], mean[~done], variance[~done]
        if not len(rows):
            break
        high[rows[mean > 0]], low[rows[mean < 0]] = beta[rows[mean > 0]], beta[rows[mean < 0]]
        beta[rows] -= np.clip(mean / np.maximum(variance, 1e-300), -longest[rows], longest[rows])
        outside = rows[(beta[rows] <= low[rows]) | (beta[rows] >= high[rows])]
        beta[outside] = (low[outside] + high[outside]) / 2
    return found


def _energy_moments(energy: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """ln sum exp(beta energy), and the mean and variance of the energy under those weights."""
    exponent = energy * beta[:, None]
    top = exponent.max(axis=1)
    weights = np.exp(exponent - top[:, None])
    total = weights.sum(axis=1)
    weights *= energy
    mean = weights.sum(axis=1) / total
    return top + np.log(total), mean, np.einsum("ij,ij->i", weights, energy) / total - mean**2


def columns_or_missing(names: Sequence[str], known: Mapping[str, Floats], rows: int) -> Floats:
    missing = np.full(rows, np.nan)
    return np.column_stack([known.get(name, missing) for name in names]) if names else np.empty((rows, 0))
