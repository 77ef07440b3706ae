"""Autoregressive spectra, and their Shannon, Kullback-Leibler and renormalized entropy.

After Afsar, Tirnakli and Kurths (2016).

A spectrum is any list of positive powers; it is scaled to sum 1. All entropies are in nats.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats
from gaitvid.dynamics.measure import (
    Curve,
    Measure,
    Segments,
    gives_reason,
    missing,
    require_positive,
    signal_segments,
    usable_pieces,
)

_MAX_BETA = 1e6

SPECTRUM_POINTS = 513
MAX_FPE_ORDER = 100
_SAMPLES_PER_COEFFICIENT = 5


def shannon_entropy(spectrum: ArrayLike) -> float:
    """-sum f ln f: low when the power sits at a few frequencies.

    Parameters
    ----------
    spectrum : array of shape (frequencies,)
        Positive powers in any unit; they are scaled to sum 1.

    Returns
    -------
    float
        In nats.

    References
    ----------
    Afsar, Tirnakli and Kurths (2016), Chaos 26, 023115. doi:10.1063/1.4942352

    Examples
    --------
    >>> round(shannon_entropy([5, 5]), 3)  # ln 2
    0.693
    """
    shares = _shares(spectrum)
    return float(-shares @ np.log(shares))


def kl_entropy(spectrum: ArrayLike, reference: ArrayLike) -> float:
    """The Kullback-Leibler entropy of a spectrum relative to a reference, sum f1 ln(f1 / f0).

    Parameters
    ----------
    spectrum : array of shape (frequencies,)
        Positive powers in any unit; they are scaled to sum 1.
    reference : array of shape (frequencies,)
        The spectrum to compare with, at the same frequencies.

    Returns
    -------
    float
        In nats; 0 for equal spectra, else positive.

    References
    ----------
    Afsar, Tirnakli and Kurths (2016), Chaos 26, 023115. doi:10.1063/1.4942352

    Examples
    --------
    >>> round(kl_entropy([3, 1], [1, 1]), 3)  # 0.75 ln 1.5 + 0.25 ln 0.5
    0.131
    """
    own, other = _pair(spectrum, reference)
    return _divergence(own, np.log(other))


def renormalized_entropy(spectrum: ArrayLike, reference: ArrayLike) -> Measure:
    """Negative where a spectrum is more ordered than the reference at equal mean energy, else positive.

    With g proportional to f0^beta, beta solves sum g ln f0 = sum f1 ln f0 (the paper's equation 5 misprints
    the left side). If beta <= 1 the result is -KL(f1 | g). Otherwise the two exchange roles and the result
    is +KL. `parameters` holds `beta`, and `swapped_beta` after an exchange.

    Parameters
    ----------
    spectrum : array of shape (frequencies,)
        Positive powers in any unit; they are scaled to sum 1.
    reference : array of shape (frequencies,)
        The spectrum to compare with, at the same frequencies.

    Returns
    -------
    Measure
        In nats.

    References
    ----------
    Afsar, Tirnakli and Kurths (2016), Chaos 26, 023115. doi:10.1063/1.4942352

    Examples
    --------
    A spectrum that is only a colder reference differs by nothing:

    >>> import numpy as np
    >>> reference = np.array([4.0, 3, 2, 1])
    >>> round(renormalized_entropy(reference**2, reference).value, 6)
    0.0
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

    Parameters
    ----------
    spectra : sequence of arrays of shape (frequencies,)
        The controls' positive powers, all at the same frequencies.

    Returns
    -------
    int
        A position in `spectra`.

    References
    ----------
    Afsar, Tirnakli and Kurths (2016), Chaos 26, 023115. doi:10.1063/1.4942352

    Examples
    --------
    The paper's sense of "disordered" is not Shannon's. The last spectrum has to be heated (beta < 1) to reach
    the mean energy of either other one:

    >>> choose_reference([[9, 2, 1], [4, 3, 2], [20, 2, 1]])
    2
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


@gives_reason
def spectral_entropy(signal: Segments, rate_hz: float, order: int | Literal["fpe"] = 30) -> Measure:
    """Shannon entropy, in nats, of a signal's autoregressive spectrum; the spectrum is `curve.y`.

    The mean is removed and the model fitted by Yule-Walker. The spectrum is taken at 513 frequencies from
    0 to half of `rate_hz` and sums to 1. With `order="fpe"` the order, up to 100, minimises the final
    prediction error. Lagged products are summed within segments, so short segments widen the peaks.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    rate_hz : float
        Samples a second.
    order : int or "fpe"
        The number of the model's coefficients.

    Returns
    -------
    Measure
        In nats; the curve's `x` is in Hz.

    References
    ----------
    Afsar, Tirnakli and Kurths (2016), Chaos 26, 023115. doi:10.1063/1.4942352

    Examples
    --------
    White noise comes near the most there is, ln 513 = 6.24:

    >>> import numpy as np
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> round(spectral_entropy(noise, rate_hz=50).value, 1)
    6.2
    """
    lags = MAX_FPE_ORDER if order == "fpe" else order
    require_positive(rate_hz=rate_hz, order=lags)
    pieces = usable_pieces(signal_segments(signal), _SAMPLES_PER_COEFFICIENT * lags, shortest=lags + 1)
    coefficients = _yule_walker(pieces, lags, by_fpe=order == "fpe")
    power = np.abs(np.fft.rfft(np.r_[1.0, -coefficients], 2 * (SPECTRUM_POINTS - 1))) ** -2
    shares = power / power.sum()
    curve = Curve(np.linspace(0, rate_hz / 2, SPECTRUM_POINTS), shares, "Frequency (Hz)", "Share of power")
    return Measure(shannon_entropy(shares), curve=curve, parameters={"order": len(coefficients)})


def resample_intervals(time_s: Floats, intervals: Floats, step_s: float = 0.04) -> Floats:
    """An unevenly timed series on an even clock, by a not-a-knot cubic spline that never extrapolates."""
    from scipy.interpolate import CubicSpline

    if len(time_s) < 2:
        return np.empty(0)
    steps = int((time_s[-1] - time_s[0]) / step_s + 1e-9)
    return CubicSpline(time_s, intervals)(time_s[0] + step_s * np.arange(steps + 1))


def _yule_walker(pieces: Sequence[Floats], lags: int, by_fpe: bool) -> Floats:
    from scipy.linalg import solve_toeplitz

    joined = np.concatenate(pieces)
    mean, spread, count = joined.mean(), joined.std(), len(joined)
    # Dividing every lag by the full count keeps the covariance matrix positive definite.
    covariance = np.sum([_lagged_products((piece - mean) / spread, lags) for piece in pieces], axis=0) / count

    def fit(order: int) -> Floats:
        return solve_toeplitz(covariance[:order], covariance[1 : order + 1])

    def final_prediction_error(coefficients: Floats) -> float:
        order = len(coefficients)
        variance = covariance[0] - coefficients @ covariance[1 : order + 1]
        return variance * (count + order + 1) / (count - order - 1)

    return min(map(fit, range(1, lags + 1)), key=final_prediction_error) if by_fpe else fit(lags)


def _lagged_products(values: Floats, lags: int) -> Floats:
    return np.correlate(np.r_[values, np.zeros(lags)], values, mode="valid")
