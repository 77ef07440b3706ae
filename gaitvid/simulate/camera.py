"""A camera beside the walkway."""

import numpy as np
from pydantic import Field
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gaitvid.core.landmarks import Point
from gaitvid.core.settings import Section
from gaitvid.core.types import Floats
from gaitvid.simulate.truth import SimulatedWalk

_NEAREST_M = 0.2
_OPERATOR_LAG_S = 0.3


class Camera(Section):
    """It stands `distance_m` from the middle of the walkway and looks at it. `size` is (width, height).

    `tilt_deg` looks down. `roll_deg` turns the camera clockwise as its operator sees it. `yaw_deg` carries
    it round the walkway's middle towards the right-hand end: 0 is a side view and 90 a frontal one.
    `pan` is how closely it turns to follow the walker, from 0 (a tripod) to 1 (keeps them centred).
    `distortion` is the lens's radial term k1; below 0 it bulges like a barrel. `exposure_s` blurs what
    moves, and `noise` is the sensor's SD in grey levels.
    """

    distance_m: float = Field(default=5.0, ge=1, le=200)
    height_m: float = Field(default=0.95, gt=0, le=20)
    focal_px: float = Field(default=1000.0, ge=50)
    size: tuple[int, int] = (1280, 720)
    tilt_deg: float = Field(default=0.0, ge=-45, le=60)
    roll_deg: float = Field(default=0.0, ge=-45, le=45)
    yaw_deg: float = Field(default=0.0, ge=-90, le=90)
    pan: float = Field(default=0.0, ge=0, le=1)
    distortion: float = Field(default=0.0, ge=-0.15, le=0.15)
    exposure_s: float = Field(default=0.0, ge=0, le=0.05)
    noise: float = Field(default=0.0, ge=0, le=30)

    @property
    def position(self) -> Floats:
        yaw = np.radians(self.yaw_deg)
        return np.array([self.distance_m * np.sin(yaw), -self.distance_m * np.cos(yaw), self.height_m])

    @property
    def centre_px(self) -> Floats:
        return (np.array(self.size) - 1) / 2

    def axes(self, pan_rad: Floats | float = 0.0) -> Floats:
        """Rows: the picture's right, its down and the line of sight; one matrix for each pan angle."""
        turn = np.radians(self.yaw_deg) - np.asarray(pan_rad)
        angles = np.broadcast_arrays(turn, -np.radians(self.tilt_deg), np.radians(self.roll_deg))
        rotation = Rotation.from_euler("ZXY", np.stack(angles, axis=-1)).as_matrix()
        return np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]]) @ np.swapaxes(rotation, -1, -2)

    def project(self, points: Floats, pan_rad: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """Pixels and distances along the line of sight of points (..., points, 3); NaN behind the lens."""
        seen = (points - self.position) @ np.swapaxes(self.axes(pan_rad), -1, -2)
        depth_m = np.where(seen[..., 2] > _NEAREST_M, seen[..., 2], np.nan)
        ideal = seen[..., :2] / depth_m[..., None]
        return self.centre_px + self.focal_px * ideal * self._bulge(ideal), depth_m

    def undistorted(self, xy: Floats) -> Floats:
        """Where a perfect lens would put these pixels, from the centre, in focal lengths."""
        ideal = seen = (xy - self.centre_px) / self.focal_px
        for _ in range(6 if self.distortion else 0):
            ideal = seen / self._bulge(ideal)
        return ideal

    def _bulge(self, ideal: Floats) -> Floats:
        # Far outside the picture the polynomial would fold points back into it.
        return 1 + self.distortion * np.minimum(ideal[..., :1] ** 2 + ideal[..., 1:] ** 2, 2.0)

    def pan_angles(self, walk: SimulatedWalk, time_s: Floats) -> Floats:
        """Radians to the right at each time."""
        seen = (walk.points[:, Point.LEFT_HIP] - self.position) @ self.axes().T
        bearing = np.arctan2(seen[:, 0].copy(), seen[:, 2].copy())
        steadied = gaussian_filter1d(bearing, _OPERATOR_LAG_S / walk.time_s[1], mode="nearest")
        return self.pan * np.interp(time_s, walk.time_s, steadied)


def framed(walk: SimulatedWalk, camera: Camera | None = None, margin: float = 0.1) -> Camera:
    """The camera zoomed so that the whole walk stays in the picture."""
    camera = camera or Camera()
    pixels, _ = camera.project(walk.points[::5], camera.pan_angles(walk, walk.time_s[::5]))
    reach = np.nanmax(np.abs(pixels - camera.centre_px), axis=(0, 1)) / camera.centre_px
    # The top of the head is above the highest point, so the height needs more room.
    zoom = 1 / np.max(reach * (1 + margin * np.array([1, 3])))
    return camera.model_copy(update={"focal_px": float(round(camera.focal_px * zoom))})


def frame_times(walk: SimulatedWalk, rate_hz: float) -> Floats:
    return np.arange(int(walk.duration_s * rate_hz + 1e-6) + 1) / rate_hz
