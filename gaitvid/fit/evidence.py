"""Looking at a take: what its pixels say about a figure in given poses."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Bools, Floats, Image
from gaitvid.fit import drawing, priors
from gaitvid.fit.body import BONES, DEPTHS, LENGTHS, SHEET, Sheets, extents, surfaces
from gaitvid.fit.skeleton import Build, Places, Pose, joints
from gaitvid.fit.stage import WINDOW, Take

# The squared colour distance at which a pixel counts half: 8 levels of 255 in each channel, or about three
# times a phone's noise indoors.
_TOLERANCE = 0.003
# Half the reach of motion blur, as a time: cameras expose for 1/50 to 1/100 s indoors, and a smooth edge
# must be 1.3 times as wide as a straight ramp to be as steep.
_SMEAR_S = 1.3 / 70 / 2
_SHADE_BLUR_PX = 1.5
_NO_TALLIES = np.empty((0, 0, drawing.TALLIES), np.float32)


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
    """A take's poses so far.

    `gains` (frames, parts) is how brightly each part is lit, and `shade` the light on the
    scenery. `exchanged` marks the frames whose legs the fit names otherwise than the network.
    """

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
            self._views = {focus: (_focused(take.pictures, focus), _focused(behind, focus))}
        return self._views[focus]

    def relight(self, shade: NDArray[np.float32] | None) -> None:
        self.shade, self._views = shade, {}


def begin(take: Take) -> Fitting:
    return Fitting(
        take,
        priors.first_pose(take),
        np.ones((len(take.time_s), len(BONES))),
        np.zeros(len(take.time_s), dtype=bool),
    )


def _focused(pictures: list[Image], focus: Focus) -> list[Image]:
    if focus.spacing == 1:
        return [np.ascontiguousarray(picture) for picture in pictures]
    halved = [cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) for picture in pictures]
    return [cv2.blur(picture, (3, 3)) for picture in halved] if focus == BLURRED else halved


def _shaded(scenery: Image, shade: NDArray[np.float32]) -> Image:
    light = cv2.resize(shade, (WINDOW, WINDOW))
    return cv2.multiply(scenery, cv2.merge([light, light, light, np.ones_like(light)]), dtype=cv2.CV_8U)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the pixels say, for each frame: the normal equations of the parts' ends, and the parts' scores."""

    curvature: Floats
    pull: Floats
    scores: NDArray[np.void]
    directions: Places
    tallies: Sheets
    drawings: Sheets


def look(fitting: Fitting, figure: Figure, focus: Focus, learn: bool = False, draw: bool = False) -> Evidence:
    """Compare the drawn body with every frame. `learn` adds the tallies, and `draw` the drawings."""
    count, parts = len(fitting.pose), len(BONES)
    placements = _placements(fitting, figure.build)
    sheets = surfaces(figure.outlines)
    colours = figure.colours
    if focus != SHARP:
        colours = np.array([cv2.GaussianBlur(sheet, (0, 0), 0.35 * focus.softness) for sheet in colours])
    model = drawing.Model(sheets, colours, extents(sheets), float(focus.spacing), focus.softness, _TOLERANCE)
    side = WINDOW // focus.spacing
    curvature, pull = np.zeros((count, 4 * parts, 4 * parts)), np.zeros((count, drawing.QUARTERS, 4 * parts))
    scores = np.zeros((count, parts), drawing.SCORE)
    tallies = np.zeros((parts, SHEET[0] * SHEET[1], drawing.TALLIES), np.float32) if learn else _NO_TALLIES
    drawings = np.zeros((count, *((side, side, 4) if draw else (0, 0, 4))), np.float32)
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
    smear = np.gradient(at, take.time_s, axis=0) * _SMEAR_S
    in_window = start - (take.corners @ [1, 1j])[:, None]
    columns = [in_window.real, in_window.imag, direction.real, direction.imag, length, LENGTHS / length]
    columns += [across, fitting.gains, -sight.real, -sight.imag * across]
    for joint in BONES.T:
        columns += [smear[:, joint].real, smear[:, joint].imag]
    return np.stack(columns, axis=-1).astype(np.float32).view(drawing.PLACEMENT)[..., 0]


def find_shade(fitting: Fitting, figure: Figure, focus: Focus) -> None:
    """The walker's shadow, and the camera's changing exposure: the light on the scenery around the body."""
    fitting.relight(None)
    covers = look(fitting, figure, focus, draw=True).drawings[..., 3]
    shades = []
    for picture, scenery, cover in zip(*fitting.views(ROUGH), covers, strict=True):
        light, tint = light_and_tint(picture, scenery, haze=4)
        # A shadow dims the scenery by half at most and keeps its hue; anything else is a body.
        clear = ((cover < 0.01) & (light > 0.45) & (light < 1.3) & (tint < 0.12)).astype(np.float32)
        weight = cv2.GaussianBlur(clear, (0, 0), _SHADE_BLUR_PX)
        shades.append(1 + cv2.GaussianBlur(clear * (light - 1), (0, 0), _SHADE_BLUR_PX) / (weight + 0.01))
    fitting.relight(np.array(shades))


def light_and_tint(picture: Image, scenery: Image, haze: float) -> tuple[NDArray, NDArray]:
    """How much brighter each pixel is than the scenery, and how far from its hue. `haze` is added to both."""
    seen, behind = picture.astype(np.float32) + haze, scenery[..., :3].astype(np.float32) + haze
    light = _sum(seen * behind) / _sum(behind * behind)
    return light, np.sqrt(_sum((seen - light[..., None] * behind) ** 2) / _sum(behind * behind))


def _sum(channels: NDArray) -> NDArray:
    return cv2.transform(channels, np.ones((1, 3)))
