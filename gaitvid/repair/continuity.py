"""The likeliest labelling of two legs over a stretch of frames, by dynamic programming.

The left leg minus the right swings like an oscillator at the stride frequency, and a swap flips its
sign. Each frame is taken as labelled, taken exchanged, or skipped as nonsense (the legs collapsed onto
each other, say). Every candidate path carries a Kalman filter of the oscillator, which keeps the gait
phase through skipped frames and so tells legs that cross from legs that seem to bounce apart.
"""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.body import frame_interval_s
from gaitvid.core.filters import jitter
from gaitvid.core.types import Bools, Floats, Ints

# Costs are negative log probabilities. The network is right in about nine frames of ten, and errs in runs.
_COST_OF_A_CHANGE = 3.0  # one frame in twenty begins or ends a run
_COST_OF_A_SWAPPED_SECOND = 5.0  # -30 log(0.85): 85 % right at 30 frames a second
_COST_OF_A_SKIP = 2.0  # one frame in seven is nonsense
_INDEPENDENT_FRAMES_PER_S = 30.0  # faster frames repeat the same errors
_LONGEST_SKIP_S = 0.6  # about a step
_TRUST_BESIDE_THE_FEET = 0.5  # the knees and the height of the ankles repeat what the feet say
_LEAST_NOISE = 0.02  # leg lengths
_STEP_FREQUENCIES_HZ = (0.2, 5.5)  # festination reaches five steps a second
# Gait is no pure sine: the rest is an acceleration of about this share, which lasts about 0.1 s.
_ANHARMONIC_SHARE, _ANHARMONIC_S = 0.6, 0.1
# As the legs pass each other, the network tends to put both on one. Within this share of the usual
# distance, a frame says little, and the filter carries on with the swing that it had.
_OVERLAP_SHARE = 0.3
_SUSPICIOUS_SHARE_OF_SWAPS = 0.35  # every other step is 0.5; clean clips have up to 0.16
_SIGNS = np.array([1.0, -1.0])[:, None, None, None]


@dataclass(frozen=True, eq=False)
class _Model:
    angular_frequency: float
    amplitude: Floats
    noise_variance: Floats
    drive: Floats


def label_legs(time_s: Floats, difference: Floats) -> tuple[Bools, Bools]:
    """Which frames are swapped, and which are nonsense.

    `difference` (frames, coordinates) is left minus right in leg lengths; its first column is the feet's
    fore-aft distance. Rows with NaN are passed over.
    """
    swapped, skipped = np.zeros((2, len(time_s)), dtype=bool)
    rows = np.flatnonzero(np.isfinite(difference).all(axis=1))
    if len(rows) < 6:
        return swapped, skipped
    labels, skips = _best_path(time_s[rows], difference[rows], _OVERLAP_SHARE)
    if labels.mean() > _SUSPICIOUS_SHARE_OF_SWAPS and len(np.flatnonzero(np.diff(labels))) > 3:
        # Every other step exchanged: more likely one foot is only drawn up to the other, and never passes.
        cautious = _best_path(time_s[rows], difference[rows], overlap_share=1e-3)
        if cautious[0].mean() < 0.5 * labels.mean():
            labels, skips = cautious
    nearest = np.clip(np.searchsorted(rows, np.arange(len(time_s))), 0, len(rows) - 1)
    skipped[rows] = skips > 0
    return labels[nearest] == 1, skipped


def _fit_model(time_s: Floats, difference: Floats) -> _Model:
    size = np.abs(difference)  # unchanged by swaps; it repeats with every step
    even = np.interp(np.arange(time_s[0], time_s[-1], 0.02), time_s, size[:, 0])
    length = max(4096, len(even))
    power, hz = np.abs(np.fft.rfft(even - even.mean(), length)), np.fft.rfftfreq(length, 0.02)
    in_band = (hz >= _STEP_FREQUENCIES_HZ[0]) & (hz <= _STEP_FREQUENCIES_HZ[1])
    # Weighting by frequency keeps slow drifts, such as standing and then walking, from winning.
    omega = np.pi * float(hz[in_band][np.argmax((power * hz)[in_band])])
    noise = np.maximum([jitter(column) for column in size.T], _LEAST_NOISE)
    amplitude = np.maximum(np.percentile(size, 90, axis=0), 3 * noise)
    drive = (_ANHARMONIC_SHARE * max(omega, np.pi) ** 2 * amplitude) ** 2 * _ANHARMONIC_S
    return _Model(omega, amplitude, noise**2, drive)


def _best_path(time_s: Floats, difference: Floats, overlap_share: float) -> tuple[Ints, Ints]:
    """Viterbi over states (label, frames skipped since the last one taken)."""
    model, interval_s = _fit_model(time_s, difference), frame_interval_s(time_s)
    depth = int(np.clip(_LONGEST_SKIP_S / interval_s, 2, 40))
    weight = min(1.0, interval_s * _INDEPENDENT_FRAMES_PER_S)
    entry = _COST_OF_A_CHANGE * (1 - np.eye(2))[:, :, None]
    entry[1] += _COST_OF_A_SWAPPED_SECOND * interval_s
    trust = np.where(np.arange(difference.shape[1]) == 0, 1.0, _TRUST_BESIDE_THE_FEET)
    clutter = (np.log(model.amplitude) + 0.5 * (difference / model.amplitude) ** 2) @ trust
    skip_costs = weight * (clutter + _COST_OF_A_SKIP)
    blur = overlap_share * model.amplitude
    noise = model.noise_variance + blur**2 * np.exp(-((difference[:, :1] / blur[0]) ** 4))
    filters, costs = _fresh_filters(model, depth), np.zeros((2, depth))
    origins = np.zeros((len(time_s), 2), dtype=np.int64)
    for frame, step_s in enumerate(np.diff(time_s, prepend=time_s[0])):
        filters = _predicted(filters, model, step_s)
        error, variance = _SIGNS * difference[frame] - filters[0], filters[2] + noise[frame]
        # Student's t with four degrees of freedom: one stray coordinate does not decide.
        misfit = (0.5 * np.log(variance) + 2.5 * np.log1p(error**2 / (4 * variance))) @ trust
        taken = (costs + entry + weight * misfit).reshape(2, -1)
        origins[frame] = taken.argmin(axis=1)
        chosen = filters.reshape(5, 2 * depth, -1)[:, origins[frame]]
        updated = _updated(chosen, _SIGNS[:, 0, 0] * difference[frame], noise[frame])
        filters = np.concatenate([updated[:, :, None], filters[:, :, :-1]], axis=2)
        costs = np.concatenate([taken.min(axis=1)[:, None], costs[:, :-1] + skip_costs[frame]], axis=1)
    return _trace_back(origins, int(costs.argmin()), depth)


def _fresh_filters(model: _Model, depth: int) -> Floats:
    """Rows: position, velocity, and their variance, covariance and variance."""
    filters = np.zeros((5, 2, depth, len(model.amplitude)))
    filters[2], filters[4] = model.amplitude**2, (model.angular_frequency * model.amplitude) ** 2
    return filters


def _predicted(filters: Floats, model: _Model, step_s: float) -> Floats:
    omega = model.angular_frequency
    a, b, c = np.cos(omega * step_s), np.sin(omega * step_s) / omega, -omega * np.sin(omega * step_s)
    rotation = np.array(
        [
            [a, b, 0, 0, 0],
            [c, a, 0, 0, 0],
            [0, 0, a * a, 2 * a * b, b * b],
            [0, 0, a * c, a * a + b * c, a * b],
            [0, 0, c * c, 2 * a * c, a * a],
        ]
    )
    growth = np.array([0, 0, step_s**3 / 3, step_s**2 / 2, step_s])[:, None, None, None] * model.drive
    return (rotation @ filters.reshape(5, -1)).reshape(filters.shape) + growth


def _updated(filters: Floats, seen: Floats, noise_variance: Floats) -> Floats:
    position, speed, variance, covariance, speed_variance = filters
    total = variance + noise_variance
    error, kept = (seen - position) / total, noise_variance / total
    return np.array(
        [
            position + variance * error,
            speed + covariance * error,
            variance * kept,
            covariance * kept,
            speed_variance - covariance**2 / total,
        ]
    )


def _trace_back(origins: Ints, last: int, depth: int) -> tuple[Ints, Ints]:
    labels, skips = np.zeros((2, len(origins)), dtype=np.int64)
    label, skip = divmod(last, depth)
    for frame in reversed(range(len(origins))):
        labels[frame], skips[frame] = label, skip
        label, skip = (label, skip - 1) if skip else divmod(int(origins[frame, label]), depth)
    return labels, skips
