"""The phase of a walk at every sample, and a signal's mean cycle along it.

What is left of a signal without its mean cycle is what the descriptors measure: the walker's own departures,
and the tracking error that does not repeat.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from gaitvid.core.body import known_mean, known_median
from gaitvid.core.types import JOINTS, SIDES, Bools, Floats
from gaitvid.kinematics.walk import Pass, Walk

LEG_ANGLES = tuple(f"{side}_{joint}" for side in SIDES for joint in JOINTS)
_HARMONICS = 8
_FEWEST_STRIDES = 1.5
_PACE_STRIDES = 0.25  # SD of the window over which the pace counts as even
_ROUNDS = 4
_MEDIAN_TO_SD = 1.4826
_LARGEST_STEP = 0.1


@dataclass(frozen=True, eq=False)
class Cycles:
    """A walk's passes laid end to end. `phase` counts strides, and is NaN outside steady walking.

    Mean cycles and SDs are taken from the samples `in_strides`, which leaves out starting and stopping.
    """

    walk: Walk
    phase: Floats
    in_strides: Bools

    @cached_property
    def period(self) -> float:
        """The samples in a stride."""
        return _stride_time_s(self.walk) * self.walk.rate_hz

    @cached_property
    def facings(self) -> list[Bools]:
        """The samples of each way of facing."""
        facing = np.concatenate([np.full(len(p.time_s), p.facing) for p in self.walk.passes])
        return [facing == way for way in np.unique(facing)]

    @cached_property
    def terms(self) -> Floats:
        return _terms(self.phase)

    def angle(self, name: str) -> Floats:
        return np.concatenate([p.angles.get(name, p.time_s * np.nan) for p in self.walk.passes])

    def by_pass(self, values: Floats) -> list[Floats]:
        return np.split(values, np.cumsum([len(pass_.time_s) for pass_ in self.walk.passes])[:-1])

    def strides(self, values: Floats) -> float:
        """The amount of a signal that is known."""
        return float((self.in_strides & np.isfinite(values)).sum() / self.period)

    def weights(self, values: Floats) -> Floats:
        """Of the Fourier series of the phase that fits best; NaN if too little of the signal is known."""
        if self.strides(values) < _FEWEST_STRIDES:
            return np.full(self.terms.shape[1], np.nan)
        known = self.in_strides & np.isfinite(values)
        return np.linalg.lstsq(self.terms[known], values[known], rcond=1e-3)[0]

    def mean_cycle(self, values: Floats) -> Floats:
        return self.terms @ self.weights(values)

    def departures(self, values: Floats) -> Floats:
        """From the mean cycle of each way of facing."""
        left = np.full(len(values), np.nan)
        for own in self.facings:
            left[own] = (values - self.mean_cycle(np.where(own, values, np.nan)))[own]
        return left

    def rms(self, values: Floats) -> float:
        return float(np.sqrt(known_mean(values[self.in_strides] ** 2)))

    def spread(self, values: Floats, among: Bools | bool = True, robust: bool = False) -> float:
        """The SD about the mean cycles, each of which takes up one stride's worth of the variance.

        The cycles are of all samples, and the SD of those `among` them. If `robust`, it is from their median.
        """
        left = self.departures(values)
        strides, cycles = self.strides(left), sum(np.isfinite(left[own]).any() for own in self.facings)
        if not cycles:
            return np.nan
        left = np.where(among, left, np.nan)
        size = robust_sd(left[self.in_strides]) if robust else self.rms(left)
        return size * float(np.sqrt(strides / (strides - cycles)))


def robust_sd(departures: Floats) -> float:
    return _MEDIAN_TO_SD * known_median(np.abs(departures))


def cycles_of(walk: Walk) -> Cycles:
    """Of a walk with used strides. Heel strikes give a first phase, then the angles' mean cycles a better.

    A heel strike that is timed a frame late would otherwise count as a departure of the angles.
    """
    phase = np.concatenate([_from_strikes(walk, pass_) for pass_ in walk.passes])
    in_strides = np.concatenate([_in_used_strides(walk, pass_) for pass_ in walk.passes]) & np.isfinite(phase)
    cycles = Cycles(walk, phase, in_strides)
    for _ in range(_ROUNDS):
        cycles = Cycles(walk, cycles.phase + _phase_step(cycles), in_strides)
    return cycles


def _stride_time_s(walk: Walk) -> float:
    return float(np.median([stride.stride_time_s for stride in walk.used_strides()]))


def _in_used_strides(walk: Walk, pass_: Pass) -> Bools:
    inside = np.zeros(len(pass_.time_s), dtype=bool)
    for stride in walk.used_strides():
        if stride.pass_number == pass_.number:
            inside[slice(*np.searchsorted(pass_.time_s, [stride.start_s, stride.end_s]))] = True
    return inside


def _from_strikes(walk: Walk, pass_: Pass) -> Floats:
    """The right heel strikes half a stride after the left. Beyond the strikes, their pace goes on."""
    strides = [stride for stride in walk.strides if stride.pass_number == pass_.number]
    if not strides:
        return pass_.time_s * np.nan
    period_s = _stride_time_s(walk)
    strikes = {(at_s, stride.side) for stride in strides for at_s in (stride.start_s, stride.end_s)}
    times_s, halves = np.array(sorted((at_s, SIDES.index(side) / 2) for at_s, side in strikes)).T
    steps = np.diff(halves) % 1
    steps += np.maximum(np.round(np.diff(times_s) / period_s - steps), steps == 0)
    inner = np.interp(pass_.time_s, times_s, halves[0] + np.concatenate([[0], np.cumsum(steps)]))
    beyond = (pass_.time_s - np.clip(pass_.time_s, times_s[0], times_s[-1])) / period_s
    return np.where(pass_.steady, inner + beyond, np.nan)


def _phase_step(cycles: Cycles) -> Floats:
    """One Gauss-Newton step."""
    nudge = 1e-4
    slopes = (_terms(cycles.phase + nudge) - cycles.terms) / nudge
    pull, stiffness = np.zeros((2, len(slopes)))
    for values in map(cycles.angle, LEG_ANGLES):
        weights = cycles.weights(values)
        left, slope = values - cycles.terms @ weights, slopes @ weights
        pull += np.nan_to_num(left * slope)
        stiffness += np.where(np.isfinite(left), slope**2, 0)
    width = _PACE_STRIDES * cycles.period
    pull, stiffness = (
        np.concatenate([ndimage.gaussian_filter1d(part, width) for part in cycles.by_pass(values)])
        for values in (pull, stiffness)
    )
    return np.clip(pull / np.maximum(stiffness, 1e-9), -_LARGEST_STEP, _LARGEST_STEP)


def _terms(phase: Floats) -> Floats:
    turns = 2 * np.pi * phase[:, None] * np.arange(1, _HARMONICS + 1)
    return np.column_stack([1 + 0 * phase, np.cos(turns), np.sin(turns)])
