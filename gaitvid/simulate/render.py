"""A simulated walk as video."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2

from gaitvid.core.types import Image, Progress, no_progress
from gaitvid.simulate.anatomy import OUTFITS
from gaitvid.simulate.camera import Camera, frame_times
from gaitvid.simulate.figure import Figure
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
) -> None:
    """Write H.264 in which frame n shows the walk at n / rate_hz, marked as simulated in picture and tag."""
    write_video(
        Path(path), render_frames(walk, camera, rate_hz, others, progress), rate_hz, SIMULATED_MARK, crf
    )


def render_frames(
    walk: SimulatedWalk,
    camera: Camera | None = None,
    rate_hz: float = 30.0,
    others: Sequence[SimulatedWalk] = (),
    progress: Progress = no_progress,
) -> Iterator[Image]:
    camera = camera or Camera()
    time_s = frame_times(walk, rate_hz)
    pan_rad = camera.pan_angles(walk, time_s)
    figures = [
        Figure(one, OUTFITS[min(index, 1)], camera, time_s, pan_rad)
        for index, one in enumerate((walk, *others))
    ]
    scale = min(camera.size) / 900
    for frame, picture in enumerate(backgrounds(walk, camera, pan_rad)):
        progress("Rendering", frame / len(time_s))
        for figure in sorted(figures, key=lambda one: -one.distance_m[frame]):
            figure.draw(picture, frame)
        corner = (round(20 * scale), round(42 * scale))
        cv2.putText(
            picture, "simulated", corner, cv2.FONT_HERSHEY_DUPLEX, scale, (70, 70, 70), 1, cv2.LINE_AA
        )
        yield picture
