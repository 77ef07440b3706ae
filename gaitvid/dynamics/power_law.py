"""A straight line on logarithmic axes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class PowerLaw:
    slope: float
    r_squared: float


def fit_power_law(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """Least squares of ln y on ln x. Where y is constant, x explains none of it and R² is 0."""
    (x_variance, covariance), (_, y_variance) = np.cov(np.log(x), np.log(y))
    explained = covariance**2 / (x_variance * y_variance) if y_variance > 1e-24 else 0.0
    return PowerLaw(float(covariance / x_variance), float(explained))
