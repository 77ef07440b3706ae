"""Gauss-Newton steps that move a take's poses, all at once, until the drawn body matches the frames."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve_banded, cholesky_banded

from gaitvid.core.types import Bools, Floats, Image
from gaitvid.fit import drawing, priors
from gaitvid.fit.body import BONES, DEPTHS, LENGTHS, SHEET, Sheets, extents, surfaces
from gaitvid.fit.skeleton import Build, Places, Pose, joint_slopes, joints
from gaitvid.fit.stage import WINDOW, Take

PIXEL_WORTH = 0.06
"""Neighbouring pixels err together, with the cloth that they show, so each counts as a share of one."""
TOLERANCE = 0.003
SHUTTER_S = 1 / 70
OVERSHOOT = 1.3
GAIN_RATE = 0.8

_POSE = len(Pose)
_NO_TALLIES = np.empty((0, 0, drawing.TALLIES), np.float32)
_NO_DRAWING = np.empty((0, 0, 4), np.float32)


@dataclass(frozen=True)
class Focus:
    """How closely the frames are looked at: stage pixels per pixel, and half the width of a drawn edge."""

    spacing: int
    softness: float


BLURRED, ROUGH, SHARP = Focus(2, 3.6), Focus(2, 2.2), Focus(1, 1.3)


@dataclass(frozen=True, eq=False)
class Figure:
    """A body as seen from one side."""

    build: Floats
    outlines: Floats
    colours: Sheets


@dataclass(eq=False)
class Fitting:
    """A take's poses so far. `gains` (frames, parts) is how brightly each part is lit."""

    take: Take
    pose: Floats
    gains: Floats
    exchanged: Bools
    shade: NDArray[np.float32] | None = None
    _views: dict[Focus, tuple[list[Image], list[Image]]] = field(default_factory=dict)

    def views(self, focus: Focus) -> tuple[list[Image], list[Image]]:
        """The frames and the scenery behind each, as blurred as the focus asks."""
        if focus not in self._views:
            take = self.take
            behind = [take.scenery[take.window(frame)] for frame in range(len(take.time_s))]
            if self.shade is not None:
                behind = [_shaded(*pair) for pair in zip(behind, self.shade, strict=True)]
            self._views = {
                focus: ([_focused(p, focus) for p in take.pictures], [_focused(p, focus) for p in behind])
            }
        return self._views[focus]


def begin(take: Take) -> Fitting:
    return Fitting(take, priors.first_pose(take), np.ones((len(take.time_s), len(BONES))), np.zeros(len(take.time_s), dtype=bool))


def _focused(picture: Image, focus: Focus) -> Image:
    if focus.spacing == 1:
        return np.ascontiguousarray(picture)
    small = cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.blur(small, (3, 3)) if focus == BLURRED else small


def _shaded(scenery: Image, shade: NDArray[np.float32]) -> Image:
    light = cv2.resize(shade, (WINDOW, WINDOW))
    return cv2.multiply(scenery, cv2.merge([light, light, light, np.ones_like(light)]), dtype=cv2.CV_8U)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the pixels say, for each frame: the normal equations of the parts' ends, and the parts' scores."""

    curvature: Floats
    pull: Floats
    scores: Floats
    directions: Places
    tallies: Sheets
    drawings: Sheets


def look(fitting: Fitting, figure: Figure, focus: Focus, learn: bool = False, draw: bool = False) -> Evidence:
    """Compare the drawn body with every frame."""
    count, parts = len(fitting.pose), len(BONES)
    placements = _placements(fitting, figure.build)
    sheets = surfaces(figure.outlines)
    colours = figure.colours
    if focus != SHARP:
        colours = np.array([cv2.GaussianBlur(sheet, (0, 0), 0.35 * focus.softness) for sheet in colours])
    model = drawing.Model(sheets, colours, extents(sheets), float(focus.spacing), focus.softness, TOLERANCE)
    side = WINDOW // focus.spacing
    curvature, pull = np.zeros((count, 4 * parts, 4 * parts)), np.zeros((count, drawing.QUARTERS, 4 * parts))
    scores = np.zeros((count, parts), drawing.SCORE)
    tallies = np.zeros((parts, SHEET[0] * SHEET[1], drawing.TALLIES), np.float32) if learn else _NO_TALLIES
    drawings = np.zeros((count, *((side, side, 4) if draw else _NO_DRAWING.shape)), np.float32)
    for frame, (picture, scenery) in enumerate(zip(*fitting.views(focus), strict=True)):
        sums = drawing.Sums(curvature[frame], pull[frame], scores[frame], tallies, drawings[frame])
        drawing.compare(picture, scenery, placements[frame], model, sums)
    curvature = np.tril(curvature) + np.tril(curvature, -1).transpose(0, 2, 1)
    directions = placements["ex"] + 1j * placements["ey"]
    return Evidence(
        curvature, pull, scores, directions, tallies.reshape(-1, *SHEET, drawing.TALLIES), drawings
    )


def _placements(fitting: Fitting, build: Floats) -> Floats:
    take = fitting.take
    at = joints(fitting.pose, build, take.stage)
    start, end = at[:, BONES[:, 0]], at[:, BONES[:, 1]]
    length = np.abs(end - start)
    direction = (end - start) / length
    # The line of sight, along the bone and across it. A round limb looks wider away from the camera's axis.
    sight = (start + end) / 2 * build[Build.PARALLAX] / take.stage.focal_px * direction.conj()
    across = 1 / (np.exp(fitting.pose[:, [Pose.LOG_SIZE]]) * np.hypot(1, DEPTHS * sight.imag))
    smear = np.gradient(at, take.time_s, axis=0) * 0.65 * SHUTTER_S
    in_window = start - (take.corners @ [1, 1j])[:, None]
    columns = [
        in_window.real,
        in_window.imag,
        direction.real,
        direction.imag,
        length,
        LENGTHS / length,
        across,
    ]
    columns += [fitting.gains, -sight.real, -sight.imag * across]
    for joint in BONES.T:
        columns += [smear[:, joint].real, smear[:, joint].imag]
    return np.stack(columns, axis=-1).astype(np.float32).view(drawing.PLACEMENT)[..., 0]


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
        ends = (slopes[:, 0::2] + 1j * slopes[:, 1::2])[:, BONES] * evidence.directions.conj()[
            ..., None, None
        ]
        by_part = np.stack([ends.real, ends.imag], axis=3).reshape(len(pose), -1, slopes.shape[2])
        curvature += by_part.transpose(0, 2, 1) @ (evidence.curvature @ by_part) * PIXEL_WORTH
        pulls[:, : drawing.QUARTERS] = evidence.pull @ by_part * PIXEL_WORTH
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
    fitting.pose = fitting.pose + step.reshape(fitting.pose.shape) * (1 if evidence is None else OVERSHOOT)
    if evidence is not None:
        brighter, firmness = evidence.scores["brighter"], evidence.scores["firmness"]
        hold = 0.1 * firmness.mean(axis=0) + 1e-6
        change = (brighter - hold * np.log(fitting.gains)) / (firmness + hold)
        fitting.gains = np.clip(fitting.gains * (1 + GAIN_RATE * change), 0.6, 1.6)


def improve(fitting: Fitting, figure: Figure, focus: Focus | None) -> Evidence | None:
    """One step with the figure held. Without a focus, it only follows the network's points."""
    evidence = None if focus is None else look(fitting, figure, focus)
    system = equations(fitting, figure.build, evidence)
    advance(fitting, system.solve(system.pose_pull), evidence)
    return evidence


def find_shade(fitting: Fitting, figure: Figure, focus: Focus) -> None:
    """The walker's shadow, and the camera's changing exposure: the light on the scenery around the body."""
    fitting.shade, fitting._views = None, {}
    covers = look(fitting, figure, focus, draw=True).drawings[..., 3]
    shades = []
    for picture, scenery, cover in zip(*fitting.views(ROUGH), covers, strict=True):
        seen, behind = picture.astype(np.float32) + 4, scenery[..., :3].astype(np.float32) + 4
        light = _sum(seen * behind) / _sum(behind * behind)
        tinted = _sum((seen - light[..., None] * behind) ** 2) / _sum(behind * behind)
        # A shadow dims the scenery by half at most and keeps its hue; anything else is a body.
        clear = ((cover < 0.01) & (light > 0.45) & (light < 1.3) & (tinted < 0.12**2)).astype(np.float32)
        weight = cv2.GaussianBlur(clear, (0, 0), SHADE_SD)
        shades.append(1 + cv2.GaussianBlur(clear * (light - 1), (0, 0), SHADE_SD) / (weight + 0.01))
    fitting.shade, fitting._views = np.array(shades), {}


SHADE_SD = 1.5


def _sum(channels: NDArray) -> NDArray:
    return cv2.transform(channels, np.ones((1, 3)))
