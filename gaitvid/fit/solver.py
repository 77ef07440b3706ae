"""Gauss-Newton steps that move a take's poses, all at once, until the drawn body matches the frames."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from gaitvid.core.types import Floats
from gaitvid.fit import drawing, priors
from gaitvid.fit.body import BONES
from gaitvid.fit.evidence import Evidence, Figure, Fitting, Focus, look
from gaitvid.fit.skeleton import Build, Places, Pose, joint_slopes, joints
from gaitvid.fit.stage import Take

# Neighbouring pixels err together, with the cloth that they show, so each counts as a share of one. The
# error on the walkers that served to choose methods changes by under a tenth from 0.06 to 0.4.
_PIXEL_WORTH = 0.06
_OVERSHOOT = 1.3
_GAIN_RATE = 0.8
_POSE = len(Pose)


@dataclass(frozen=True, eq=False)
class Equations:
    """A take's normal equations, with the poses already factorised.

    `coupling` (frames × Pose, Build) links poses and build. `pulls` (frames, sources, Pose + Build) has the
    pixels' four quarters and then the network's points; `rest` is the pull of anatomy and smoothness.
    """

    factor: Floats
    coupling: Floats
    build_curvature: Floats
    pulls: Floats
    rest: Floats

    def solve(self, pull: Floats) -> Floats:
        return cho_solve_banded((self.factor, True), pull, check_finite=False)

    @property
    def pose_pull(self) -> Floats:
        return (self.pulls[..., :_POSE].sum(axis=1) + self.rest).ravel()


def equations(fitting: Fitting, build: Floats, evidence: Evidence | None) -> Equations:
    take, pose = fitting.take, fitting.pose
    slopes = joint_slopes(pose, build, take.stage)
    curvature, pull = _from_network(take, joints(pose, build, take.stage), slopes)
    pulls = np.concatenate([np.zeros((len(pose), drawing.QUARTERS, pull.shape[1])), pull[:, None]], axis=1)
    if evidence is not None:
        ends = (slopes[:, 0::2] + 1j * slopes[:, 1::2])[:, BONES]
        ends *= evidence.directions.conj()[..., None, None]
        by_part = np.stack([ends.real, ends.imag], axis=3).reshape(len(pose), -1, slopes.shape[2])
        curvature += by_part.transpose(0, 2, 1) @ (evidence.curvature @ by_part) * _PIXEL_WORTH
        pulls[:, : drawing.QUARTERS] = evidence.pull @ by_part * _PIXEL_WORTH
    anatomy = priors.anatomy()
    bands, weights = priors.smoothness(take.time_s)
    rest = -pose @ anatomy - _banded_product(bands, pose) * weights
    factor = _factorised(curvature[:, :_POSE, :_POSE] + anatomy, bands, weights)
    coupling = curvature[:, :_POSE, _POSE:].reshape(-1, len(Build))
    return Equations(factor, coupling, curvature[:, _POSE:, _POSE:].sum(axis=0), pulls, rest)


def _from_network(take: Take, at: Places, slopes: Floats) -> tuple[Floats, Floats]:
    """A Cauchy prior: a point that is far off loses its hold."""
    wanted, sd = priors.network_joints(take)
    miss = np.ascontiguousarray(np.nan_to_num(wanted - at))
    weight = np.repeat(np.isfinite(wanted) / (sd**2 + np.abs(miss) ** 2 / 4), 2, axis=1)
    weighted = slopes.transpose(0, 2, 1) * weight[:, None]
    return weighted @ slopes, (weighted @ miss.view(np.float64)[..., None])[..., 0]


def _banded_product(bands: Floats, values: Floats) -> Floats:
    product = bands[0][:, None] * values
    for lag, band in enumerate(bands[1:], start=1):
        product[:-lag] += band[:-lag, None] * values[lag:]
        product[lag:] += band[:-lag, None] * values[:-lag]
    return product


def _factorised(blocks: Floats, bands: Floats, weights: Floats) -> Floats:
    lower = np.zeros((priors.SMOOTHNESS_ORDER * _POSE + 1, len(blocks), _POSE))
    for offset in range(_POSE):
        lower[offset, :, : _POSE - offset] = np.diagonal(blocks, -offset, 1, 2)
    lower[::_POSE] += bands[:, :, None] * weights
    return cholesky_banded(lower.reshape(len(lower), -1), lower=True, check_finite=False)


def advance(fitting: Fitting, step: Floats, evidence: Evidence | None) -> None:
    """Take a step of the poses and of the parts' brightness. Robust weights make plain steps too short."""
    fitting.pose = fitting.pose + step.reshape(fitting.pose.shape) * (1 if evidence is None else _OVERSHOOT)
    if evidence is not None:
        brighter, firmness = evidence.scores["brighter"], evidence.scores["firmness"]
        hold = 0.1 * firmness.mean(axis=0) + 1e-6
        change = (brighter - hold * np.log(fitting.gains)) / (firmness + hold)
        fitting.gains = np.clip(fitting.gains * (1 + _GAIN_RATE * change), 0.6, 1.6)


def improve(fitting: Fitting, figure: Figure, focus: Focus | None) -> None:
    """One step with the figure held. Without a focus, it only follows the network's points."""
    evidence = None if focus is None else look(fitting, figure, focus)
    system = equations(fitting, figure.build, evidence)
    advance(fitting, system.solve(system.pose_pull), evidence)
