"""Autoregressive spectra, the distributions on which Afsar, Tirnakli and Kurths (2016) compute entropies."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.dynamics.measure import Curve, Measure
from gaitvid.dynamics.pieces import usable_pieces
from gaitvid.dynamics.relative_entropy import shannon_entropy
from gaitvid.dynamics.states import (
    Segments,
    gives_reason,
    require_positive,
    signal_segments,
)

SPECTRUM_POINTS = 513
MAX_FPE_ORDER = 100
_SAMPLES_PER_COEFFICIENT = 5


@gives_reason
def spectral_entropy(signal: Segments, rate_hz: float, order: int | Literal["fpe"] = 30) -> Measure:
    """Shannon entropy, in nats, of a signal's autoregressive spectrum; the spectrum is `curve.y`.

    The mean is removed and the model fitted by Yule-Walker. The spectrum is taken at 513 frequencies from
    0 to half of `rate_hz` and sums to 1. With `order="fpe"` the order, up to 100, minimises the final
    prediction error. Lagged products are summed within segments, so short segments widen the peaks.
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
