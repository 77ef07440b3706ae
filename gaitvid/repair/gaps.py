"""Filling short gaps."""

import numpy as np

from gaitvid.core.body import frame_interval_s
from gaitvid.core.types import Floats


def fill_gaps(time_s: Floats, values: Floats, max_gap_s: float) -> Floats:
    """One signal with its gaps of up to `max_gap_s` interpolated linearly. Nothing is extrapolated."""
    known = np.isfinite(values)
    if known.sum() < 2 or known.all():
        return values.copy()
    known_s = time_s[known]
    following = np.clip(np.searchsorted(known_s, time_s), 1, len(known_s) - 1)
    interval_s = frame_interval_s(time_s)
    missing_s = known_s[following] - known_s[following - 1] - interval_s
    bridged = np.interp(time_s, known_s, values[known], left=np.nan, right=np.nan)
    return np.where(known | (missing_s <= max_gap_s + 0.1 * interval_s), bridged, np.nan)
