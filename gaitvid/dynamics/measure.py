"""What every estimator returns, and its input, checked and held as one array that remembers its joins."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints

Segments = ArrayLike | Sequence[ArrayLike]
"""One array, or a list of arrays that were recorded apart; each is (samples,) or (samples, axes)."""

MIN_SAMPLES = 200
# An embedding uses up the end of each segment, so a signal of MIN_SAMPLES gives fewer states.
MIN_STATES = 100
# Variation below this share of a signal's magnitude is rounding.
ROUNDING = 1e-12
# The clock jumps by this much at a join, so no exclusion window reaches across one.
_JOIN_TICKS = 1 << 32

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True, eq=False)
class Curve:
    """The curve that a value was read from, ready to plot.

    Attributes
    ----------
    x, y : arrays of shape (points,)
        In the units that their labels name.
    x_label, y_label : str
        Titles for the axes.
    fit_range : (float, float) or None
        The part that was fitted, in the unit of `x`.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitvid.dynamics import dfa
    >>> curve = dfa(np.random.default_rng(0).normal(size=500)).curve
    >>> curve.x_label, curve.x.shape == curve.y.shape
    ('ln box size', True)
    """

    x: Floats
    y: Floats
    x_label: str
    y_label: str
    fit_range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Measure:
    """A value with its curve and parameters, or the reason that there is none.

    Attributes
    ----------
    value : float or None
        In the unit that the estimator names.
    reason : str or None
        Why there is no value.
    curve : Curve or None
        What the value was read from.
    parameters : dict
        The choices behind the value, given and found.
    interval : (float, float) or None
        The 95 % interval, from leaving out one block of the data at a time.

    Examples
    --------
    >>> from gaitvid.dynamics import sample_entropy
    >>> measure = sample_entropy([1.0] * 500)
    >>> measure.value, measure.reason
    (None, 'The signal is constant.')
    """

    value: float | None
    reason: str | None = None
    curve: Curve | None = None
    parameters: dict[str, float | int | str] = field(default_factory=dict)
    interval: tuple[float, float] | None = None


def missing(reason: str) -> Measure:
    return Measure(None, reason)


class NoValueError(Exception):
    """The data cannot support a measure. The message is the reason that the user reads."""


def gives_reason(estimator: Callable[_Arguments, Measure]) -> Callable[_Arguments, Measure]:
    """Make an estimator return a Measure without a value where one of its steps raises NoValueError."""

    @functools.wraps(estimator)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Measure:
        try:
            return estimator(*args, **kwargs)
        except NoValueError as error:
            return missing(str(error))

    return guarded


def require_positive(**values: float | None) -> None:
    """Refuse a parameter that is given but is not a positive finite number."""
    for name, value in values.items():
        if value is not None and not 0 < value < np.inf:
            raise UsageError(f"{name} must be a positive number, not {value}.")


def as_segments(data: Segments) -> list[Floats]:
    """A list or tuple of arrays as it is; anything else as a single segment."""
    if isinstance(data, list | tuple) and (not data or np.ndim(data[0]) > 0):
        return [np.asarray(part, dtype=float) for part in data]
    return [np.atleast_1d(np.asarray(data, dtype=float))]


def signal_segments(data: Segments) -> list[Floats]:
    """The segments of a signal with one value a sample."""
    segments = as_segments(data)
    if any(part.ndim != 1 for part in segments):
        raise UsageError("The signal must be a one-dimensional array, or a list of them.")
    return segments


@dataclass(frozen=True, eq=False)
class States:
    """The points (states, axes) of all segments in a row, centred and divided by `scale`.

    `scale` is the root mean square of the axes' SDs. One divisor for all axes keeps the geometry.
    """

    points: Floats
    lengths: Ints
    scale: float

    @property
    def clock(self) -> Ints:
        """A time in samples, on which different segments are very far apart."""
        segment = np.repeat(np.arange(len(self.lengths), dtype=np.int64), self.lengths)
        return np.arange(len(self.points), dtype=np.int64) + segment * _JOIN_TICKS

    @property
    def ahead(self) -> Ints:
        """How many states follow each one in its own segment."""
        return np.repeat(np.cumsum(self.lengths), self.lengths) - np.arange(len(self.points)) - 1

    def starts(self, steps: int) -> Ints:
        """The states that can be followed for `steps` without crossing a join."""
        return np.flatnonzero(self.ahead >= steps).astype(np.int64)

    def phase_weights(self, steps: int, period: float | None) -> Floats:
        """A weight for each of `starts(steps)`, by which every phase of a segment's cycle counts alike.

        A segment of 2.5 cycles holds half of the phases three times and the rest twice. If all segments
        begin at one phase, as passes after a turn can, a plain mean leans towards the first half.
        """
        weights = []
        for length in self.lengths[self.lengths > steps] - steps:
            if period is None or length <= period:
                weights.append(np.ones(length))
            else:
                inverse = 1 / np.ceil((length - np.arange(length) % period) / period)
                weights.append(inverse / inverse.mean())
        return np.concatenate(weights)

    def segments(self) -> list[Floats]:
        return np.split(self.points, np.cumsum(self.lengths)[:-1])


def once_each(segments: list[Floats]) -> list[Floats]:
    return list({part.tobytes(): part for part in segments}.values())


def as_states(data: Segments) -> States:
    """Check the data and gather it. A segment given twice counts once: its copy is a false neighbour."""
    parts = [part.reshape(len(part), -1) for part in as_segments(data) if part.size]
    if len({part.shape[1] for part in parts}) > 1:
        raise UsageError("All segments must have the same number of axes.")
    if not all(np.isfinite(part).all() for part in parts):
        raise NoValueError("The signal has missing values. Give its unbroken stretches as separate segments.")
    parts = once_each(parts)
    lengths = np.array([len(part) for part in parts], dtype=np.int64)
    needed = MIN_SAMPLES if not parts or parts[0].shape[1] == 1 else MIN_STATES
    if lengths.sum() < needed:
        raise NoValueError(f"Too little data: {lengths.sum()} usable samples, and {needed} are needed.")
    points = np.concatenate(parts)
    # Dividing by the magnitude first keeps the squares of very large and very small values finite.
    magnitude = float(np.abs(points).max()) or 1.0
    points = points / magnitude
    points -= points.mean(axis=0)
    spread = float(np.sqrt(points.var(axis=0).mean()))
    if spread < ROUNDING:
        raise NoValueError("The signal is constant.")
    return States(np.ascontiguousarray(points / spread), lengths, spread * magnitude)


def signal_states(data: Segments) -> States:
    return as_states(signal_segments(data))


def thinned(indices: Ints, most: int | None) -> Ints:
    """At most `most` of the indices, spread evenly without a fixed step, which could lock on to a cycle."""
    if most is None or len(indices) <= most:
        return indices
    edges = np.linspace(0, len(indices), most + 1).astype(np.int64)
    return indices[np.random.default_rng(0).integers(edges[:-1], edges[1:])]


def usable_pieces(segments: Sequence[Floats], needed: int, shortest: int) -> list[Floats]:
    """The segments of `shortest` samples or more. They must be complete, vary, and total `needed`."""
    if not all(np.isfinite(segment).all() for segment in segments):
        raise NoValueError("There are missing values. Give the unbroken stretches as separate segments.")
    pieces = [segment for segment in segments if len(segment) >= shortest]
    count = sum(map(len, pieces))
    if count < needed:
        raise NoValueError(
            f"Needs {needed} values in unbroken runs of {shortest} or more; there are {count}."
        )
    joined = np.concatenate(pieces)
    if np.ptp(joined, axis=0).max() <= ROUNDING * np.abs(joined).max():
        raise NoValueError("The values do not vary.")
    return pieces
