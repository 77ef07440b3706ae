"""What every estimator returns."""

from dataclasses import dataclass, field

from gaitvid.core.types import Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """The curve that a value was read from, ready to plot; `fit_range` is in the units of `x`."""

    x: Floats
    y: Floats
    x_label: str
    y_label: str
    fit_range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Measure:
    """A value with its curve and parameters, or the reason that there is none."""

    value: float | None
    reason: str | None = None
    curve: Curve | None = None
    parameters: dict[str, float | int | str] = field(default_factory=dict)
    interval: tuple[float, float] | None = None


def missing(reason: str) -> Measure:
    return Measure(None, reason)
