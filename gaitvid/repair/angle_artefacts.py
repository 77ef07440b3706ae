"""Faults in a table of angles that would pass for gait: spikes, and lost frames written as zeros."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from gaitvid.core.body import frame_interval_s
from gaitvid.core.filters import jitter
from gaitvid.core.records import AngleRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats

_LEAST_SPIKE_DEG = 15.0  # more than a median over the window takes from a knee's true peak
_SPIKE_PER_JITTER = 6.0  # SDs; Gaussian jitter never gets so far
_WINDOW_S = 0.1  # a tenth of a stride
_LOWEST_RATE_HZ = 20.0  # below it, a knee's true peak looks like a spike


def without_artefacts(record: AngleRecord) -> AngleRecord:
    """The record with its faulty samples unknown, and a warning that counts them."""
    table = np.column_stack(list(record.angles.values()))
    lost = (table == 0).all(axis=1) & (table.shape[1] > 1)
    interval_s = frame_interval_s(record.time_s)
    angles, count = {}, 0
    for name, values in record.angles.items():
        kept = np.where(lost, np.nan, values)
        if 0 < interval_s < 1.01 / _LOWEST_RATE_HZ:
            kept[_spikes(kept, record, max(5, round(_WINDOW_S / interval_s) // 2 * 2 + 1))] = np.nan
        angles[name], count = kept, count + int(np.isfinite(values).sum() - np.isfinite(kept).sum())
    if not count:
        return record
    message = (
        f"{count} angle values were spikes, or zeros in every column of a row; they are treated as missing."
    )
    return replace(record, angles=angles, warnings=(*record.warnings, message))


def _spikes(values: Floats, record: AngleRecord, window: int) -> Bools:
    limit = np.fmax(_LEAST_SPIKE_DEG, _SPIKE_PER_JITTER * jitter(values))
    spikes = np.zeros(len(values), dtype=bool)
    passes = np.zeros(len(values)) if record.pass_number is None else record.pass_number
    for run in true_runs(np.isfinite(values[1:] + values[:-1]) & (np.diff(passes) == 0)):
        rows = slice(run.start, run.stop + 1)
        spikes[rows] = (
            np.abs(values[rows] - ndimage.median_filter(values[rows], window, mode="nearest")) > limit
        )
    return spikes
