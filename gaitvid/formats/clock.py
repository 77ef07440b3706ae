"""A file's time column, checked, and freed of rounding."""

from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats
from gaitvid.formats.limits import MAX_DURATION_S, check_limit
from gaitvid.formats.settings import ImportSettings

# Far beyond any calendar clock, and far below any sampling step.
_LATEST_S, _SHORTEST_STEP_S = 1e12, 1e-7


class NoRateError(InputError):
    """The file has no clock, and the settings give no frame rate."""


def check_times(path: Path, time_s: Floats, lines: list[int] | None = None) -> None:
    """Refuse times that are too few, missing, out of order or absurdly far apart."""
    if len(time_s) < 2:
        raise InputError(f"{path} has fewer than two rows of data. Export the whole recording.")
    for faulty, fault in (
        (~(np.abs(time_s) < _LATEST_S), "is missing"),
        (
            np.append(False, time_s[1:] <= time_s[:-1] + _SHORTEST_STEP_S),
            "does not come after the one before it",
        ),
    ):
        if faulty.any():
            row = int(np.argmax(faulty))
            place = f"line {lines[row]}" if lines else f"sample {row + 1}"
            raise InputError(
                f"In {path}, the time in {place} {fault}. Give each row its own time, in rising order and "
                "with enough decimals."
            )
    check_limit(path, time_s[-1] - time_s[0], MAX_DURATION_S, "seconds of recording")


def unrounded(time_s: Floats) -> Floats:
    """Evenly spaced times, if the given ones are just those cut to a few decimals; otherwise as given.

    At 150 Hz, times in milliseconds step by 6 or 7, which would put 15 % of jitter into every velocity.
    """
    places = next((n for n in range(1, 5) if np.allclose(time_s, time_s.round(n), rtol=0, atol=1e-6)), None)
    if places is None or len(time_s) < 10 or np.ptp(np.diff(time_s)) < 1e-6:
        return time_s
    index = np.arange(len(time_s))
    step, start = np.polyfit(index, time_s, 1)
    resolution = 10.0**-places
    if np.ptp(time_s - step * index) > 1.2 * resolution or step < 1.2 * resolution:
        return time_s
    rate = round(1 / step)
    if rate and np.ptp(time_s - index / rate) <= 1.001 * resolution:
        step = 1 / rate
    return time_s[0] + step * index if abs(start - time_s[0]) <= resolution else time_s


def evenly_sampled(path: Path, time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Samples (one a row) on an even clock, with NaN rows where samples are missing.

    The step is the usual one in the file, so a time column that drifts by rounding does not set the rate.
    """
    steps = np.diff(time_s)
    usual = np.median(steps)
    counts = np.rint(steps / usual)
    if counts.min() < 1 or np.mean(np.abs(steps / usual - 1) < 0.35) < 0.9 or counts.sum() > 2 * len(steps):
        raise InputError(f"{path} is not evenly sampled. Export it at a constant rate, without long gaps.")
    index = np.concatenate(([0], np.cumsum(counts))).astype(int)
    rate_hz = index[-1] / (time_s[-1] - time_s[0])
    if abs(rate_hz - round(rate_hz)) < 2e-4 * rate_hz:
        rate_hz = round(rate_hz)
    filled = np.full((index[-1] + 1, values.shape[1]), np.nan)
    filled[index] = values
    return time_s[0] + np.arange(len(filled)) / rate_hz, filled


def required_rate(path: Path, settings: ImportSettings, what: str) -> float:
    """The frame rate of a file that numbers its frames but does not time them."""
    if settings.rate_hz is None:
        raise NoRateError(
            f"{path} holds {what}, which do not state their frame rate. Give the rate of the recording with "
            f"{Remedy.RATE}."
        )
    return settings.rate_hz
