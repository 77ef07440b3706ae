"""How large a filmed walk's own tracking error is, as far as it does not repeat from stride to stride.

Two things that a walker cannot cause bear witness to it. In fitted frames: how far the angles move when
halves of the pixels are set against each other. In the others: how much the limbs seem to change in length.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from gaitvid.analysis.tracking_error.cycle import LEG_ANGLES, Cycles, cycles_of
from gaitvid.core.body import distance
from gaitvid.core.filters import moving_mean, savitzky_golay
from gaitvid.core.landmarks import Tracking, point
from gaitvid.core.records import Source
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.kinematics.angles import sagittal_angles
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.walk import Pass, Walk
from gaitvid.repair.record import Repaired

# The true error over that of each witness, from validation/tracking_error.py. Halves of the pixels share
# most of their error (cloth, shadow, blur), so their disagreement is a small part of it.
FIT_FACTORS = {"hip": 7.3, "knee": 7.3, "ankle": 3.0, "shoulder": 6.0}
LENGTH_FACTORS = {"hip": 1.3, "knee": 1.5, "ankle": 1.3, "shoulder": 3.0}
# The angles whose deviations count for each, with their weights. The ankle shares the shank with the knee,
# and the halves of so small a part as the foot disagree by more for the same error.
_MOVED = {
    "hip": (("hip", 1.0),),
    "knee": (("knee", 1.0),),
    "ankle": (("ankle", 1.0), ("knee", 1.6)),
    "shoulder": (("shoulder", 1.0),),
}
# The segments that make each angle, with their weights. Heel and toe slide along the foot far more than
# across it.
_SEGMENTS = {
    "hip": (("hip", "knee", 1.0),),
    "knee": (("hip", "knee", 1.0), ("knee", "ankle", 1.0)),
    "ankle": (("knee", "ankle", 1.0), ("heel", "toe", 0.35)),
    "shoulder": (("shoulder", "elbow", 1.0),),
}
_SIZE_WINDOW_S = 4.0  # slower changes of length are those of the distance from the camera


@dataclass(frozen=True)
class AngleError:
    """SDs in degrees about the mean cycle.

    `scatter` is the error within one way of facing, and `observed` all the variation there. `facing` is the
    error by which the mean cycles of the two ways differ.
    """

    scatter: float
    observed: float
    facing: float

    @property
    def total(self) -> float:
        return float(np.hypot(self.scatter, self.facing))


@dataclass(frozen=True, eq=False)
class TrackingError:
    """`angles` lacks those of which too little is known. `fitted` is the share of frames with a body fit."""

    cycles: Cycles
    angles: dict[str, AngleError]
    fitted: float

    @property
    def of_legs(self) -> dict[str, float]:
        return {name: error.total for name, error in self.angles.items() if name in LEG_ANGLES}

    def share(self, name: str) -> float:
        """The error over the observed variation, which it explains in full at 1. NaN if unknown."""
        if name not in self.angles:
            return np.nan
        error = self.angles[name]
        return min(error.total / max(float(np.hypot(error.observed, error.facing)), 1e-9), 1.0)


def filmed_clips(sources: Sequence[Source], landmarks: Sequence[Repaired | None]) -> dict[int, Repaired]:
    """By clip, the landmarks that were found in pictures. Markers come in metres, with their legs named."""
    return {
        clip: repaired
        for clip, (source, repaired) in enumerate(zip(sources, landmarks, strict=True))
        if repaired and isinstance(source, Tracking) and not (source.metres_per_unit and source.labelled_legs)
    }


def estimate_error(
    walk: Walk, filmed: Mapping[int, Repaired], settings: KinematicsSettings
) -> TrackingError | None:
    """None for a walk without strides, or without a clip that is `filmed`."""
    if not filmed or not walk.used_strides():
        return None
    cycles = cycles_of(walk)
    deviations = [_deviations(pass_, filmed.get(pass_.clip)) for pass_ in walk.passes]
    angles, fitted = {}, 0.0
    for side, joint in product(SIDES, _SEGMENTS):
        name = f"{side}_{joint}"
        values = cycles.angle(name)
        draws = [weight * _draws(walk, deviations, f"{side}_{of}", settings) for of, weight in _MOVED[joint]]
        lengths = _length_changes(walk, filmed, side, joint, settings)
        scatter, share = _scatter(cycles, values, np.array(draws), lengths, joint)
        observed = cycles.spread(values)
        if np.isfinite(scatter + observed):
            angles[name] = AngleError(scatter, observed, _facing_error(cycles, name, observed))
        fitted = max(fitted, share)
    return TrackingError(cycles, angles, fitted)


def _scatter(
    cycles: Cycles, values: Floats, draws: Floats, lengths: Floats, joint: str
) -> tuple[float, float]:
    """The error's SD, and the share of fitted samples. `draws` is (angles, draws, samples).

    The draws soar where a part is hidden for a moment, which the fit bridges well. Hence their robust SD.
    """
    known, count = np.isfinite(values), draws.shape[1]
    fitted = known & np.isfinite(draws).all(axis=(0, 1)) & (count > 0)
    share = cycles.strides(np.where(fitted, values, np.nan)) / max(cycles.strides(values), 1e-9)
    of_fit = [cycles.spread(row, robust=True) for row in np.where(fitted, np.vstack(list(draws)), np.nan)]
    of_rest = [cycles.spread(row, among=~fitted) for row in np.where(known, lengths, np.nan)]
    sds = np.array(
        [
            FIT_FACTORS[joint] * np.linalg.norm(of_fit) / np.sqrt(max(count, 1)),
            LENGTH_FACTORS[joint] * np.linalg.norm(of_rest),
        ]
    )
    weights = np.array([share, 1 - share]) * np.isfinite(sds)
    variance = np.average(np.nan_to_num(sds) ** 2, weights=weights) if weights.any() else np.nan
    return float(np.sqrt(variance)), share


def facing_difference(cycles: Cycles, values: Floats) -> Floats:
    """The mean cycle of each sample's own way of facing, less that of the whole walk."""
    return values - cycles.departures(values) - cycles.mean_cycle(values)


def _facing_error(cycles: Cycles, name: str, observed: float) -> float:
    """People walk alike both ways, so the two mean cycles should differ only as means of few strides do."""
    values = cycles.angle(name)
    by_chance = observed**2 / cycles.strides(values)
    return float(np.sqrt(max(cycles.rms(facing_difference(cycles, values)) ** 2 - by_chance, 0)))


def _deviations(pass_: Pass, repaired: Repaired | None) -> list[dict[str, Floats]]:
    """For each of the fit's draws, how far it moves the angles at the pass's samples."""
    if repaired is None or repaired.landmarks.fit is None:
        return []
    time_s, fit = repaired.landmarks.time_s, repaired.landmarks.fit
    first, last = np.searchsorted(time_s, pass_.time_s[[0, -1]])
    frames, upright = slice(max(first - 1, 0), last + 1), np.array([pass_.facing, -1])
    angles = sagittal_angles(fit.xy[frames] * upright)
    moved = [sagittal_angles((fit.xy[frames] + draw[frames]) * upright) for draw in fit.deviations]
    return [
        {
            name: np.interp(pass_.time_s, time_s[frames], values - angles[name])
            for name, values in draw.items()
        }
        for draw in moved
    ]


def _draws(
    walk: Walk, deviations: list[list[dict[str, Floats]]], name: str, settings: KinematicsSettings
) -> Floats:
    """One angle's deviations (draws, samples), smoothed as the angle is."""
    parts = []
    for pass_, of_pass in zip(walk.passes, deviations, strict=True):
        parts.append(np.full((max(map(len, deviations)), len(pass_.time_s)), np.nan))
        for row, draw in enumerate(of_pass):
            if name in draw:
                parts[-1][row] = savitzky_golay(
                    draw[name], settings.smoothing_window, settings.smoothing_order
                )
    return np.hstack(parts)


def _length_changes(
    walk: Walk, filmed: Mapping[int, Repaired], side: Side, joint: str, settings: KinematicsSettings
) -> Floats:
    """(segments, samples), in degrees: an end that errs along its segment errs about as much across it."""

    def change(pass_: Pass, start: str, end: str) -> Floats:
        if pass_.clip not in filmed or pass_.points is None:
            return np.zeros(len(pass_.time_s))
        length = distance(pass_.points[:, point(side, start)], pass_.points[:, point(side, end)])
        relative = length / np.maximum(moving_mean(length, walk.rate_hz, _SIZE_WINDOW_S), 1e-9)
        return savitzky_golay(np.degrees(relative - 1), settings.smoothing_window, settings.smoothing_order)

    return np.array(
        [
            weight * np.concatenate([change(pass_, start, end) for pass_ in walk.passes])
            for start, end, weight in _SEGMENTS[joint]
        ]
    )
