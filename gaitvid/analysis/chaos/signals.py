"""The signals of a walk that chaos descriptors are taken from, and whether there is enough of each."""

from dataclasses import dataclass

import numpy as np
from scipy import signal as filters

from gaitvid.analysis.chaos.centre import CENTRE, with_centre_of_mass
from gaitvid.analysis.settings import Settings
from gaitvid.core.features import Tier
from gaitvid.core.filters import low_pass, savitzky_golay
from gaitvid.core.types import SIDES, Floats
from gaitvid.dynamics.chaos.noise import noise_level
from gaitvid.dynamics.measure import MIN_SAMPLES, NoValueError
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.walk import Pass, Walk

MIN_STRIDES, ADEQUATE_STRIDES = 4, 25
# Above nearly all of gait, and below the 12 Hz that the slowest usual video (24 fps) can hold.
_NOISE_BAND_HZ = 9.0
_LARGEST_NOISE_SHARE = 0.6
REMEDY = "Film a longer walk, or pool several clips."


@dataclass(frozen=True, eq=False)
class Signal:
    """One signal's unbroken stretches of steady walking, with enough data for the descriptors.

    `noise` is the SD of its frame-to-frame jitter, to report. `white_noise` is the SD of the white noise,
    at `rate_hz`, that disturbs the gait frequencies as much; unlike `noise` it allows for the frame rate.
    """

    name: str
    rate_hz: float
    stride_time_s: float
    stretches: list[tuple[Pass, slice]]
    noise: float
    white_noise: float
    smoothing: KinematicsSettings

    @property
    def segments(self) -> list[Floats]:
        return self._inner([pass_.angles[self.name][run] for pass_, run in self.stretches])

    def smoothed(self, unsmoothed: list[Floats]) -> list[Floats]:
        """Other data, such as a surrogate, prepared as `segments` are."""
        window, order = self.smoothing.smoothing_window, self.smoothing.smoothing_order
        return self._inner([savitzky_golay(part, window, order) for part in unsmoothed])

    def _inner(self, parts: list[Floats]) -> list[Floats]:
        """Near an end the smoother sees one side only, and its output strays from the other strides'."""
        edge = self.smoothing.smoothing_window // 2
        return [part[edge:-edge] for part in parts]

    @property
    def unsmoothed(self) -> list[Floats]:
        return [pass_.unsmoothed[self.name][run] for pass_, run in self.stretches]

    @property
    def period(self) -> float:
        """The samples in a stride."""
        return self.stride_time_s * self.rate_hz

    @property
    def strides(self) -> float:
        """The amount of data, in strides; parts of strides at the ends of passes count."""
        return _samples(self.stretches) / self.period

    @property
    def tier(self) -> Tier:
        return tier_of(self.strides)

    def noise_after(self, weights: Floats) -> float:
        """The share of noise in the SD of the smoothed signal after the filter `weights`."""
        smoother = filters.savgol_coeffs(self.smoothing.smoothing_window, self.smoothing.smoothing_order)
        filtered = [np.correlate(part, weights) for part in self.segments if len(part) >= len(weights)]
        spread = float(np.concatenate(filtered).std()) if filtered else 0.0
        return self.white_noise * float(np.linalg.norm(np.convolve(smoother, weights))) / (spread or np.inf)


def tier_of(strides: float) -> Tier:
    return "adequate" if round(strides) >= ADEQUATE_STRIDES else "exploratory"


def signal_of(walk: Walk, name: str, settings: Settings, together_with: tuple[str, ...] = ()) -> Signal:
    """The stretches in which `name` and the signals `together_with` are known; else NoValueError."""
    if name == CENTRE:
        walk = with_centre_of_mass(walk, settings.kinematics)
    stretches = _once_each(walk.stretches(name, *together_with), name)
    if not stretches:
        raise NoValueError(f"The recording has no {_in_words(name, *together_with)} during steady walking.")
    stride_time_s = _stride_time_s(walk, stretches, settings.chaos.stride_count)
    stretches = _enough(stretches, stride_time_s * walk.rate_hz, settings.chaos.stride_count)
    white_noise = _white_noise(
        [pass_.unsmoothed[name][run] for pass_, run in stretches], name, walk, settings
    )
    noise = walk.noise_deg.get(name, white_noise)
    signal = Signal(name, walk.rate_hz, stride_time_s, stretches, noise, white_noise, settings.kinematics)
    if signal.noise_after(np.ones(1)) > _LARGEST_NOISE_SHARE:
        raise NoValueError(f"The {_in_words(name)} moves hardly more than it jitters.")
    return signal


def _in_words(*names: str) -> str:
    return " with the ".join(
        "centre of mass" if n == CENTRE else f"{n.replace('_', ' ')} angle" for n in names
    )


def _samples(stretches: list[tuple[Pass, slice]]) -> int:
    return sum(run.stop - run.start for _, run in stretches)


def _once_each(stretches: list[tuple[Pass, slice]], name: str) -> list[tuple[Pass, slice]]:
    """A clip that was pooled twice is no more data."""
    return list({pass_.angles[name][run].tobytes(): (pass_, run) for pass_, run in stretches}.values())


def _stride_time_s(walk: Walk, stretches: list[tuple[Pass, slice]], most: int | None) -> float:
    """Both legs share one stride time, and either leg's strides vouch for the amount of walking."""
    numbers = {pass_.number for pass_, _ in stretches}
    strides = [stride for stride in walk.used_strides() if stride.pass_number in numbers]
    times_s = [[stride.stride_time_s for stride in strides if stride.side == side][:most] for side in SIDES]
    count = max(map(len, times_s))
    if count < MIN_STRIDES:
        raise NoValueError(
            f"Too few strides: {count} of one leg, and chaos descriptors need {MIN_STRIDES} "
            f"({ADEQUATE_STRIDES} to be more than exploratory). {REMEDY}"
        )
    return float(np.median(np.concatenate(times_s)))


def _enough(
    stretches: list[tuple[Pass, slice]], period: float, count: int | None
) -> list[tuple[Pass, slice]]:
    """All the stretches, or their first `count` strides."""
    held = _samples(stretches)
    left = held if count is None else round(count * period)
    if held < left:
        raise NoValueError(
            f"The settings ask for an equal count of {count} strides; there are {held // period:.0f}."
        )
    if left < max(MIN_SAMPLES, round(MIN_STRIDES * period)):
        raise NoValueError(
            f"Too little of this signal: {left} samples ({left / period:.1f} strides), and chaos descriptors "
            f"need {MIN_SAMPLES} samples and {MIN_STRIDES} strides. {REMEDY}"
        )
    kept = []
    for pass_, run in stretches:
        if left > 0:
            kept.append((pass_, slice(run.start, min(run.stop, run.start + left))))
        left -= run.stop - run.start
    return kept


def _white_noise(unsmoothed: list[Floats], name: str, walk: Walk, settings: Settings) -> float:
    frequency = min(_NOISE_BAND_HZ / walk.rate_hz, 0.375)
    level = noise_level(unsmoothed, frequency)
    if level.value is None:
        raise NoValueError(level.reason)
    if name != CENTRE:
        return level.value
    # The body points have passed the event filter already, which hides part of their noise.
    response = low_pass(filters.unit_impulse(1001, "mid"), walk.rate_hz, settings.kinematics.event_cutoff_hz)
    return level.value / float(np.abs(response @ np.exp(2j * np.pi * frequency * np.arange(len(response)))))
