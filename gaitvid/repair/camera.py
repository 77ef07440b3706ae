"""The camera's tilt and roll and the walkway's obliquity, estimated from the walk and undone.

In a true side view, a walker's lean and size do not depend on their place in the picture, and their
feet trace a level line. Tilt shows in the lean, obliquity in the size, and roll in the line of the feet.
A wide lens shrinks the walker towards both edges and bends that line.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from gaitvid.core.types import Floats, Ints
from gaitvid.repair.edits import KnownDistance

_UNKNOWNS = ("tilt_deg", "obliquity_deg", "roll_deg", "barrel_percent")
# How much lean (radians), size and foot level (shares of body size) vary from step to step at the least.
_LEAST_SCATTER = np.array([0.012, 0.01, 0.008])
_MARK_SCATTER = 0.004  # radians
_STANDARD_ERRORS_NEEDED = 2.5
_LARGEST_ERROR = 8.0  # degrees, or percent
_LARGEST_VALUE = 45.0
_FEWEST_WINDOWS = 4
_WINDOWS_PER_STEP = 2


@dataclass(frozen=True)
class View:
    """A camera. What is not well determined is None.

    Tilt is positive downwards. `barrel_percent` is how far the lens draws the picture's edge inwards.
    """

    centre: tuple[float, float]
    focal_px: float
    tilt_deg: float | None = None
    obliquity_deg: float | None = None
    roll_deg: float | None = None
    barrel_percent: float | None = None

    def off_axis_deg(self, x: Floats) -> Floats:
        """How far to the right of the camera's axis a column of the picture lies."""
        return np.degrees(np.arctan((x - self.centre[0]) / self.focal_px))

    def straighten(self, xy: Floats) -> Floats:
        """Pixels as a level camera square to the walkway would have them, measured from its centre."""
        offset = xy - np.array(self.centre)
        towards_edge = (offset**2).sum(axis=-1, keepdims=True) / max(self.centre) ** 2
        offset = offset * (1 + (self.barrel_percent or 0.0) / 100 * towards_edge)
        rays = np.concatenate([offset, np.full_like(towards_edge, self.focal_px)], axis=-1)
        turned = rays @ self._rotation().T
        return self.focal_px * turned[..., :2] / turned[..., 2:]

    def in_picture(self, straight: Floats) -> Floats:
        """The pixels that `straighten` takes to these places."""
        rays = np.concatenate([straight, np.full_like(straight[..., :1], self.focal_px)], axis=-1)
        turned = rays @ self._rotation()
        offset = self.focal_px * turned[..., :2] / turned[..., 2:]
        barrel = (self.barrel_percent or 0.0) / 100 * (offset**2).sum(axis=-1) / max(self.centre) ** 2
        shrink = np.ones_like(barrel)
        for _ in range(8):  # Newton's method on shrink + barrel shrink³ = 1
            shrink -= (shrink + barrel * shrink**3 - 1) / (1 + 3 * barrel * shrink**2)
        return offset * shrink[..., None] + np.array(self.centre)

    def _rotation(self) -> Floats:
        angles = [self.roll_deg or 0.0, -(self.tilt_deg or 0.0), self.obliquity_deg or 0.0]
        return Rotation.from_euler("zxy", angles, degrees=True).as_matrix()


@dataclass(frozen=True, eq=False)
class BodyAxes:
    """The mean place of the ankles and of the shoulders in windows of one step, two windows a step."""

    feet: Floats
    top: Floats
    pass_number: Ints


def plain_view(frame_size: tuple[int, int], field_of_view_deg: float) -> View:
    focal_px = max(frame_size) / 2 / np.tan(np.radians(field_of_view_deg) / 2)
    return View((frame_size[0] / 2, frame_size[1] / 2), float(focal_px))


def estimate_view(plain: View, axes: BodyAxes, floor: KnownDistance | None) -> View:
    """Fit all the unknowns, then drop the least certain one and fit again until all left are certain."""
    if len(axes.pass_number) - len(set(axes.pass_number)) + 1 < _FEWEST_WINDOWS:
        return plain
    free = list(_UNKNOWNS)
    while free:
        values, errors = _fit(plain, axes, floor, free)
        certainty = np.abs(values) / errors
        certainty[(errors > _LARGEST_ERROR) | (np.abs(values) >= 0.99 * _LARGEST_VALUE)] = 0
        # Wide lenses only ever draw the edges inwards.
        certainty[(np.array(free) == "barrel_percent") & (values < 0)] = 0
        if certainty.min() >= _STANDARD_ERRORS_NEEDED:
            return _with_values(plain, free, values)
        del free[int(certainty.argmin())]
    return plain


def _with_values(view: View, names: list[str], values: Floats) -> View:
    known = {name: float(value) for name, value in zip(names, values, strict=True)}
    return View(view.centre, view.focal_px, *(known.get(name) for name in _UNKNOWNS))


def _fit(plain: View, axes: BodyAxes, floor: KnownDistance | None, free: list[str]) -> tuple[Floats, Floats]:
    """The values and their standard errors. A second round weights each cue by its own scatter."""

    def residuals(values: Floats, scatter: Floats) -> Floats:
        view = _with_values(plain, free, values)
        cues = (_departures(view, axes) / scatter[:, None]).ravel() / np.sqrt(_WINDOWS_PER_STEP)
        return cues if floor is None else np.append(cues, _slope(view, floor) / _MARK_SCATTER)

    values, scatter = np.zeros(len(free)), _LEAST_SCATTER
    for _ in range(2):
        bounds = (-_LARGEST_VALUE, _LARGEST_VALUE)
        fit = least_squares(residuals, values, args=(scatter,), bounds=bounds, loss="soft_l1", xtol=1e-4)
        values = fit.x
        scatter = np.maximum(_departures(_with_values(plain, free, values), axes).std(axis=1), _LEAST_SCATTER)
    return values, np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac + 1e-9 * np.eye(len(free)))))


def _departures(view: View, axes: BodyAxes) -> Floats:
    """Lean, size and foot level in each window, less their mean in its pass."""
    feet, top = view.straighten(axes.feet), view.straighten(axes.top)
    across, up = (top - feet).T * np.array([[1], [-1]])
    size = np.hypot(across, up)
    cues = np.stack([np.arctan2(across, up), np.log(size), feet[:, 1] / size.mean()])
    for number in set(axes.pass_number):
        cues[:, axes.pass_number == number] -= cues[:, axes.pass_number == number].mean(axis=1, keepdims=True)
    return cues


def _slope(view: View, floor: KnownDistance) -> float:
    along, down = np.diff(view.straighten(np.array([floor.start, floor.end])), axis=0)[0]
    return float(down / max(np.hypot(along, down), 1e-9))
