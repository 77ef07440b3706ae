"""A simulated walk as video."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np

from gaitvid.core.types import Floats, Image, Progress, no_progress
from gaitvid.simulate.camera import Camera, frame_times
from gaitvid.simulate.figure import Figure
from gaitvid.simulate.geometry import smooth_noise
from gaitvid.simulate.look import COMPANION, Look
from gaitvid.simulate.room import backgrounds
from gaitvid.simulate.truth import SimulatedWalk
from gaitvid.video.probe import SIMULATED_MARK
from gaitvid.video.write import write_video


def render_video(
    walk: SimulatedWalk,
    path: Path | str,
    camera: Camera | None = None,
    rate_hz: float = 30.0,
    others: Sequence[SimulatedWalk] = (),
    progress: Progress = no_progress,
    crf: int = 20,
    look: Look | None = None,
    preset: str = "veryfast",
) -> None:
    """Write H.264 in which frame n shows the walk at n / rate_hz, marked as simulated in picture and tag."""
    frames = render_frames(walk, camera, rate_hz, others, progress, look)
    write_video(Path(path), frames, rate_hz, SIMULATED_MARK, crf, preset)


def render_frames(
    walk: SimulatedWalk,
    camera: Camera | None = None,
    rate_hz: float = 30.0,
    others: Sequence[SimulatedWalk] = (),
    progress: Progress = no_progress,
    look: Look | None = None,
) -> Iterator[Image]:
    camera = camera or Camera()
    time_s = frame_times(walk, rate_hz)
    pan_rad = camera.pan_angles(walk, time_s)
    figures = [
        Figure(walk, look or Look(), camera, time_s),
        *(Figure(other, COMPANION, camera, time_s) for other in others),
    ]
    sensor = _Sensor(camera, time_s, walk.plan.seed)
    scale = min(camera.size) / 900
    for frame, picture in enumerate(backgrounds(walk, camera, pan_rad)):
        progress("Rendering", frame / len(time_s))
        poses = [figure.posed(frame, pan_rad[frame]) for figure in figures]
        for pose in poses:
            pose.cast_shadow(picture)
        for pose in sorted(poses, key=lambda pose: -pose.distance_m):
            pose.draw(picture)
        sensor.record(picture, frame)
        corner = (round(20 * scale), round(42 * scale))
        cv2.putText(
            picture, "simulated", corner, cv2.FONT_HERSHEY_DUPLEX, scale, (70, 70, 70), 1, cv2.LINE_AA
        )
        yield picture


class _Sensor:
    """Grain, and the slow wander of an automatic exposure. A camera without noise has neither."""

    _MARGIN, _ZERO = 128, 128

    def __init__(self, camera: Camera, time_s: Floats, seed: int) -> None:
        self._random = np.random.default_rng([seed, 4])
        self._gain = 1 + 0.01 * smooth_noise(self._random, time_s.shape, 30)
        self._grain = None
        if camera.noise:
            # Fresh noise would cost more than the figure, so each frame cuts its own from one larger sheet.
            shape = (camera.size[1] + self._MARGIN, camera.size[0] + self._MARGIN)
            grain = 0.9 * self._random.normal(size=(*shape, 1)) + 0.44 * self._random.normal(size=(*shape, 3))
            self._grain = np.clip(np.rint(self._ZERO + camera.noise * grain), 0, 255).astype(np.uint8)

    def record(self, picture: Image, frame: int) -> None:
        if self._grain is not None:
            top, left = self._random.integers(self._MARGIN, size=2)
            grain = self._grain[top : top + picture.shape[0], left : left + picture.shape[1]]
            cv2.addWeighted(picture, self._gain[frame], grain, 1, -self._ZERO, dst=picture)
