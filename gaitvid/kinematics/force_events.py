"""Heel strikes and toe offs from the vertical force under each foot."""

import numpy as np

from gaitvid.core.records import Event, ForceRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Floats, Side

# Shares of a foot's usual full load, so that neither body weight nor an insole's gain matters.
_LOADED_SHARE = 0.4
_UNLOADED_SHARE = 0.15
# A foot that is free for less time than this has lost samples or been shifted, not swung.
_SHORTEST_SWING_S = 0.08


def force_events(record: ForceRecord, contact_share: float) -> list[Event]:
    """The events of both feet in time order, interpolated between samples.

    A swing is a stretch between two full loads in which the foot comes free. The foot lands when its force
    last rises through `contact_share` of the full load, counted from the sensor's reading in that swing,
    which follows any drift. So a scuff in mid-swing is no heel strike.
    """
    events = []
    for side, force_n in record.force_n.items():
        if not np.isfinite(force_n).any():
            continue
        load = foot_load(force_n)
        for run in true_runs(np.isfinite(load)):
            for gap in true_runs(load[run] < _LOADED_SHARE):
                around = slice(max(gap.start - 1, 0), gap.stop + 1)
                events += _swing_events(side, record.time_s[run][around], load[run][around], contact_share)
    return sorted(events)


def unloaded_force_n(force_n: Floats) -> float:
    """What the sensor reads with the foot in the air."""
    return float(np.nanpercentile(force_n, 2))


def foot_load(force_n: Floats) -> Floats:
    """The force as a share of the usual full load; unknown throughout where the force hardly changes."""
    above_n = force_n - unloaded_force_n(force_n)
    full_n = float(np.nanpercentile(above_n, 95))
    # A foot that walks comes free; the sway of standing, scaled up, would look like steps.
    if full_n <= max(unloaded_force_n(force_n), 0.0):
        return np.full(len(force_n), np.nan)
    return above_n / full_n


def _swing_events(side: Side, time_s: Floats, load: Floats, contact_share: float) -> list[Event]:
    """The events in one spell of low load, given with the loaded sample at each end that the record has."""
    free = load < _UNLOADED_SHARE
    if not free.any() or np.ptp(time_s[free]) < _SHORTEST_SWING_S:
        return []
    threshold = float(np.percentile(load[free], 25)) + contact_share
    first, last = np.flatnonzero(load < threshold)[[0, -1]]
    events = []
    if load[0] >= _LOADED_SHARE:
        pair = [first, first - 1]
        events.append(Event(float(np.interp(threshold, load[pair], time_s[pair])), side, "toe_off"))
    if load[-1] >= _LOADED_SHARE:
        pair = [last, last + 1]
        events.append(Event(float(np.interp(threshold, load[pair], time_s[pair])), side, "heel_strike"))
    return events
