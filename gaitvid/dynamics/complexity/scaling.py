"""How a series' fluctuations scale with the window.

Detrended fluctuation analysis (Peng et al. 1994), and scaled factorial moments (Yang, Zhao, Zhuo and Wu).
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.fitting import fit_power_law
from gaitvid.dynamics.measure import (
    Curve,
    Measure,
    Segments,
    gives_reason,
    missing,
    signal_segments,
    usable_pieces,
)

_MIN_DFA_SAMPLES = 64
_MIN_BOXES = 4
_MIN_BOX_RANGE = 3
_SIZES_PER_OCTAVE = 4
# Below this share of the signal's SD, what is left after detrending is rounding error.
_ROUNDING = 1e-9

MomentForm = Literal["unbiased", "printed", "per_bin"]

BIN_COUNTS = (2, 4, 8, 16, 32, 64, 128)
WINDOWS = (4, 8, 16, 32, 64, 128, 256, 512)
_MIN_MOMENT_SAMPLES = 64
_SHORTEST_RUN = 16


@gives_reason
def dfa(signal: Segments, order: int = 1, box_sizes: Sequence[int] | None = None) -> Measure:
    """The scaling exponent alpha: 0.5 for white noise, 1 for 1/f noise, 1.5 for a random walk.

    The running sum is cut into boxes that do not overlap, from the start and again from the end of each
    segment, and a polynomial of `order` is removed from each. Alpha is the slope of ln F against ln size.
    By default sizes run from 4 x order (smaller boxes inflate alpha) to the largest that fits four times.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    order : int
        The degree of the trend that is removed from each box.
    box_sizes : sequence of int, optional
        In samples.

    Returns
    -------
    Measure
        Alpha, with ln F against ln size as its curve.

    References
    ----------
    Peng et al. (1994), Physical Review E 49, 1685.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> round(dfa(noise).value, 1), round(dfa(noise.cumsum()).value, 1)
    (0.5, 1.5)
    """
    if order < 1 or (box_sizes is not None and (len(set(box_sizes)) < 2 or min(box_sizes) < order + 2)):
        raise UsageError("The order must be 1 or more, with two or more box sizes of at least order + 2.")
    shortest = _MIN_BOX_RANGE * 4 * order if box_sizes is None else max(box_sizes)
    needed = max(_MIN_DFA_SAMPLES, _MIN_BOXES * shortest if box_sizes is None else shortest)
    pieces = usable_pieces(signal_segments(signal), needed, shortest)
    sizes = _default_sizes(pieces, order) if box_sizes is None else np.unique(box_sizes)
    if sizes[-1] < shortest:
        return missing(f"Needs room for {_MIN_BOXES} boxes of {shortest} values without a break.")
    profiles = [np.cumsum(piece - piece.mean()) for piece in pieces]
    fluctuation = np.array([_fluctuation(profiles, size, order) for size in sizes])
    if fluctuation.min() <= _ROUNDING * np.concatenate(pieces).std():
        return missing("The signal is a smooth trend with no fluctuation around it.")
    fit = fit_power_law(sizes, fluctuation)
    x = np.log(sizes)
    curve = Curve(x, np.log(fluctuation), "ln box size", "ln fluctuation", (float(x[0]), float(x[-1])))
    boxes = {"smallest_box": int(sizes[0]), "largest_box": int(sizes[-1])}
    return Measure(fit.slope, curve=curve, parameters={"order": order, "r_squared": fit.r_squared, **boxes})


def _default_sizes(pieces: Sequence[Floats], order: int) -> Ints:
    lengths = np.array([len(piece) for piece in pieces])
    candidates = (lengths[:, None] // np.arange(1, _MIN_BOXES + 1)).ravel()
    largest = np.sort(candidates)[-_MIN_BOXES]
    smallest = 4 * order
    count = max(2, round(_SIZES_PER_OCTAVE * np.log2(largest / smallest)) + 1)
    return np.unique(np.geomspace(smallest, largest, count).round().astype(np.int64))


def _fluctuation(profiles: Sequence[Floats], size: int, order: int) -> float:
    cuts = []
    for profile in profiles:
        spare = len(profile) % size
        cuts += [profile[: len(profile) - spare].reshape(-1, size), profile[spare:].reshape(-1, size)]
    boxes = np.concatenate(cuts)
    basis, _ = np.linalg.qr(np.vander(np.linspace(-1, 1, size), order + 1))
    return float(np.sqrt(np.mean((boxes - boxes @ basis @ basis.T) ** 2)))


@gives_reason
def factorial_moment(
    signal: Segments, q: int, bins: int, window: int, form: MomentForm = "unbiased"
) -> Measure:
    """F_q over all windows of S = `window` samples, with M = `bins` equal bins over the series' range.

    With n^[q] = n (n - 1) ... (n - q + 1) and <> the mean over windows:

    - "unbiased": M^(q-1) sum_m <n_m^[q]> / S^[q], which is 1 for uniform white noise at every M and S;
    - "printed": the paper's divisor S^q, which gives white noise a trend with S;
    - "per_bin": the mean of <n_m^[q]> / <n_m>^q over the occupied bins, the paper's second form.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    q : int
        The order, from 2.
    bins : int
        M.
    window : int
        S, in samples.
    form : {"unbiased", "printed", "per_bin"}
        As above.

    Returns
    -------
    Measure
        F_q, which has no unit.

    References
    ----------
    Yang, Zhao, Zhuo and Wu. Investigation on gait time series by means of factorial moments.

    Examples
    --------
    >>> import numpy as np
    >>> uniform = np.random.default_rng(0).uniform(size=5000)
    >>> round(factorial_moment(uniform, q=2, bins=4, window=16).value, 1)
    1.0
    """
    _check(q, form)
    if bins < 1 or window < q:
        raise UsageError("There must be a bin, and the window must hold at least q samples.")
    pieces = usable_pieces(signal_segments(signal), window, window)
    return Measure(_moment(_bin_numbers(pieces, bins), bins, q, window, form))


@gives_reason
def factorial_moment_slope(signal: Segments, q: int = 2, form: MomentForm = "unbiased") -> Measure:
    """The slope of ln F_q against ln N_box, N_box = 1000 M / S; `parameters["r_squared"]` is its fit.

    M runs from 2 to 128 and S from 4 to 512, up to half of the longest segment. The curve has one point
    for each pair, so it is a scatter; pairs where F_q is 0 have no logarithm and are left out.

    Parameters
    ----------
    signal : array of shape (samples,), or a list of them
        In any unit. No measure reaches across the join of two segments.
    q : int
        The order, from 2.
    form : {"unbiased", "printed", "per_bin"}
        See `factorial_moment`.

    Returns
    -------
    Measure
        The slope, which has no unit.

    References
    ----------
    Yang, Zhao, Zhuo and Wu. Investigation on gait time series by means of factorial moments.

    Examples
    --------
    Uniform noise does not cluster at any scale:

    >>> import numpy as np
    >>> uniform = np.random.default_rng(0).uniform(size=5000)
    >>> abs(factorial_moment_slope(uniform).value) < 0.02
    True
    """
    _check(q, form)
    pieces = usable_pieces(signal_segments(signal), _MIN_MOMENT_SAMPLES, _SHORTEST_RUN)
    windows = [window for window in WINDOWS if q <= window <= max(map(len, pieces)) / 2]
    points = []
    for bins in BIN_COUNTS:
        places = _bin_numbers(pieces, bins)
        points += [(1000 * bins / window, _moment(places, bins, q, window, form)) for window in windows]
    points = sorted(point for point in points if point[1] > 0)
    if len({boxes for boxes, _ in points}) < 3:
        return missing(f"Too few windows hold {q} values in one bin.")
    boxes, moments = np.transpose(points)
    fit = fit_power_law(boxes, moments)
    x = np.log(boxes)
    curve = Curve(x, np.log(moments), "ln number of boxes", f"ln F{q}", (float(x[0]), float(x[-1])))
    settings: dict[str, float | int | str] = {"q": q, "form": form, "largest_window": windows[-1]}
    return Measure(fit.slope, curve=curve, parameters={"r_squared": fit.r_squared, **settings})


def _check(q: int, form: str) -> None:
    if q < 2 or form not in ("unbiased", "printed", "per_bin"):
        raise UsageError('q must be 2 or more, and form "unbiased", "printed" or "per_bin".')


def _bin_numbers(pieces: Sequence[Floats], bins: int) -> list[Ints]:
    joined = np.concatenate(pieces)
    low, span = joined.min(), np.ptp(joined)
    # Rounding first puts a value on a bin's edge in the same bin whatever the unit.
    return [
        np.minimum(np.round((piece - low) / span * bins, 8).astype(np.int64), bins - 1) for piece in pieces
    ]


def _moment(places: Sequence[Ints], bins: int, q: int, window: int, form: MomentForm) -> float:
    from gaitvid.dynamics.pair_kernels import add_window_counts

    windows = np.zeros((bins, window + 1), dtype=np.int64)
    for part in places:
        if len(part) >= window:
            add_window_counts(part, int(window), windows)
    shares, held = windows / windows[0].sum(), np.arange(window + 1.0)
    falling = np.prod(held[:, None] - np.arange(q), axis=1)
    by_bin = shares @ falling
    if form == "per_bin":
        filling = shares @ held
        return float(np.mean(by_bin[filling > 0] / filling[filling > 0] ** q))
    divisor = falling[window] if form == "unbiased" else float(window) ** q
    return float(float(bins) ** (q - 1) * by_bin.sum() / divisor)
