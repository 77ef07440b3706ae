"""Shannon, Kullback-Leibler and renormalized entropy of spectra (Afsar, Tirnakli and Kurths 2016).

A spectrum is any list of positive powers; it is scaled to sum 1. All entropies are in nats.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats
from gaitvid.dynamics.measure import Measure, missing

_MAX_BETA = 1e6


def shannon_entropy(spectrum: ArrayLike) -> float:
    """-sum f ln f: low when the power sits at a few frequencies."""
    shares = _shares(spectrum)
    return float(-shares @ np.log(shares))


def kl_entropy(spectrum: ArrayLike, reference: ArrayLike) -> float:
    """The Kullback-Leibler entropy of a spectrum relative to a reference, sum f1 ln(f1 / f0)."""
    own, other = _pair(spectrum, reference)
    return _divergence(own, np.log(other))


def renormalized_entropy(spectrum: ArrayLike, reference: ArrayLike) -> Measure:
    """Negative where a spectrum is more ordered than the reference at equal mean energy, else positive.

    With g proportional to f0^beta, beta solves sum g ln f0 = sum f1 ln f0 (the paper's equation 5 misprints
    the left side). If beta <= 1 the result is -KL(f1 | g). Otherwise the two exchange roles and the result
    is +KL. `parameters` holds `beta`, and `swapped_beta` after an exchange.
    """
    own, other = _pair(spectrum, reference)
    beta = _effective_beta(own, other)
    if np.isfinite(beta) and beta <= 1:
        return Measure(0.0 - _divergence(own, _log_tempered(other, beta)), parameters={"beta": beta})
    swapped = _effective_beta(other, own)
    if not np.isfinite(swapped):
        return missing("No temperature gives the two spectra the same mean energy.")
    value = _divergence(other, _log_tempered(own, swapped))
    return Measure(value, parameters={"beta": beta, "swapped_beta": swapped})


def choose_reference(spectra: Sequence[ArrayLike]) -> int:
    """The index of the most disordered control: beta < 1 against every other, or else against the most.

    Ties go to the higher Shannon entropy, so the order of the list does not matter.
    """
    if len(spectra) == 0:
        raise UsageError("A reference needs at least one spectrum.")
    shares = np.stack([_shares(spectrum) for spectrum in spectra])
    # Mean energy falls as beta rises, so beta < 1 exactly where the other's energy exceeds the candidate's.
    energy = -np.log(shares) @ shares.T
    entropy = np.diag(energy)
    wins = (energy > entropy[:, None] * (1 + 1e-12)).sum(axis=1)
    return int(np.lexsort((entropy, wins))[-1])


def _shares(spectrum: ArrayLike) -> Floats:
    power = np.asarray(spectrum, dtype=float)
    if power.ndim != 1 or len(power) < 2 or not (np.isfinite(power) & (power > 0)).all():
        raise UsageError("A spectrum must be a list of two or more finite, positive powers.")
    return power / power.sum()


def _pair(spectrum: ArrayLike, reference: ArrayLike) -> tuple[Floats, Floats]:
    own, other = _shares(spectrum), _shares(reference)
    if len(own) != len(other):
        raise UsageError(f"The spectrum has {len(own)} frequencies and the reference {len(other)}.")
    return own, other


def _divergence(shares: Floats, log_reference: Floats) -> float:
    return max(0.0, float(shares @ (np.log(shares) - log_reference)))


def _log_tempered(shares: Floats, beta: float) -> Floats:
    """ln g for g proportional to shares^beta, without overflow."""
    exponent = beta * np.log(shares)
    exponent -= exponent.max()
    return exponent - np.log(np.exp(exponent).sum())


def _effective_beta(shares: Floats, reference: Floats) -> float:
    """The beta that gives the reference the mean energy of `shares`; infinite if there is none."""
    from scipy.optimize import brentq

    def excess(beta: float) -> float:
        return float((np.exp(_log_tempered(reference, beta)) - shares) @ np.log(reference))

    # Equal spectra, or a flat reference, match at any beta.
    if abs(excess(1.0)) < 1e-13:
        return 1.0
    bound = 2.0
    while excess(-bound) > 0 or excess(bound) < 0:
        bound *= 4
        if bound > _MAX_BETA:
            return np.inf
    return float(brentq(excess, -bound, bound, xtol=1e-12))
