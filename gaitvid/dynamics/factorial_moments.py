"""Scaled factorial moments of a series in sliding windows (Yang, Zhao, Zhuo and Wu)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats, Ints
from gaitvid.dynamics.measure import Curve, Measure, missing
from gaitvid.dynamics.pieces import usable_pieces
from gaitvid.dynamics.power_law import fit_power_law
from gaitvid.dynamics.states import (
    Segments,
    gives_reason,
    signal_segments,
)

MomentForm = Literal["unbiased", "printed", "per_bin"]

BIN_COUNTS = (2, 4, 8, 16, 32, 64, 128)
WINDOWS = (4, 8, 16, 32, 64, 128, 256, 512)
MIN_SAMPLES = 64
_SHORTEST_RUN = 16


@gives_reason
def factorial_moment(
    signal: Segments, q: int, bins: int, window: int, form: MomentForm = "unbiased"
) -> Measure:
    """F_q over all windows of S = `window` samples, with M = `bins` equal bins over the series' range.

    With n^[q] = n (n - 1) ... (n - q + 1) and <> the mean over windows:

    - "unbiased": M^(q-1) sum_m <n_m^[q]> / S^[q], which is 1 for uniform white noise at every M and S;
    - "printed": the paper's divisor S^q, which gives white noise a trend with S;
    - "per_bin": the mean of <n_m^[q]> / <n_m>^q over the occupied bins, the paper's second form.
    """
    _check(q, form)
    if bins < 1 or window < q:
        raise UsageError("There must be a bin, and the window must hold at least q samples.")
    pieces = usable_pieces(signal_segments(signal), window, window)
    return Measure(_moment(_running_counts(pieces, bins), q, window, form))


@gives_reason
def factorial_moment_slope(signal: Segments, q: int = 2, form: MomentForm = "unbiased") -> Measure:
    """The slope of ln F_q against ln N_box, N_box = 1000 M / S; `parameters["r_squared"]` is its fit.

    M runs from 2 to 128 and S from 4 to 512, up to half of the longest segment. The curve has one point
    for each pair, so it is a scatter; pairs where F_q is 0 have no logarithm and are left out.
    """
    _check(q, form)
    pieces = usable_pieces(signal_segments(signal), MIN_SAMPLES, _SHORTEST_RUN)
    windows = [window for window in WINDOWS if q <= window <= max(map(len, pieces)) / 2]
    points = []
    for bins in BIN_COUNTS:
        running = _running_counts(pieces, bins)
        points += [(1000 * bins / window, _moment(running, q, window, form)) for window in windows]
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


def _running_counts(pieces: Sequence[Floats], bins: int) -> list[Ints]:
    """For each segment, how many of its first i samples fall in each bin; shape (samples + 1, bins)."""
    joined = np.concatenate(pieces)
    low, span = joined.min(), np.ptp(joined)
    running = []
    for piece in pieces:
        # Rounding first puts a value on a bin's edge in the same bin whatever the unit.
        place = np.minimum(np.round((piece - low) / span * bins, 8).astype(np.int64), bins - 1)
        hits = np.zeros((len(piece) + 1, bins), dtype=np.int64)
        hits[np.arange(1, len(piece) + 1), place] = 1
        running.append(hits.cumsum(axis=0))
    return running


def _moment(running: Sequence[Ints], q: int, window: int, form: MomentForm) -> float:
    counts = np.concatenate([sums[window:] - sums[:-window] for sums in running if len(sums) > window])
    falling = np.prod(np.arange(window + 1.0)[:, None] - np.arange(q), axis=1)
    by_bin = falling[counts].mean(axis=0)
    if form == "per_bin":
        filling = counts.mean(axis=0)
        return float(np.mean(by_bin[filling > 0] / filling[filling > 0] ** q))
    divisor = falling[window] if form == "unbiased" else float(window) ** q
    return float(float(counts.shape[1]) ** (q - 1) * by_bin.sum() / divisor)
