"""A video of the walk with its skeleton, fit to show: faces are hidden unless asked otherwise."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, get_args

import cv2
import numpy as np

from gaitvid.analysis.results import Analysis
from gaitvid.core.body import frame_interval_s
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.files import content_hash, require_input, spare_inputs
from gaitvid.core.landmarks import Landmarks, Point, Tracking
from gaitvid.core.types import Floats, Image, Progress, no_progress
from gaitvid.report.overlay.drawing import draw_caption, draw_skeleton, near_side_at
from gaitvid.report.overlay.privacy import FaceCover
from gaitvid.report.targets import inputs_of
from gaitvid.video.frames import Frame, read_frames
from gaitvid.video.probe import EXPORT_MARK, SIMULATED_MARK
from gaitvid.video.write import write_video

Mode = Literal["blurred", "skeleton", "unblurred"]

_LONGEST_SIDE_PX = 1920
_STAGE_SIZE, _STAGE_GREY = (1280, 720), 250
_FASTEST_HZ = 61.0
_SAME_FRAME_S = 1e-3


def write_overlay(
    analysis: Analysis,
    path: Path | str,
    mode: Mode = "blurred",
    progress: Progress = no_progress,
    video: Path | None = None,
) -> None:
    """Write H.264 without sound or metadata. `video` is the recording's file, if it has moved.

    `blurred` hides every face and the room, and leaves the posture. `skeleton` uses no pixel of the
    recording, and also serves markers and other tools' points.
    """
    if mode not in get_args(Mode):
        raise UsageError(f"{mode!r} is no kind of overlay. Choose one of: {', '.join(get_args(Mode))}.")
    tracking, walk, repaired = analysis.recordings[0].source, analysis.walk, analysis.repaired
    if not isinstance(tracking, Tracking) or walk is None or repaired is None:
        raise InputError(
            f"{analysis.name} is not a single recording with body points, so it has no skeleton to show."
        )
    target = spare_inputs(path, [*inputs_of(analysis), *([video] if video else [])])
    rate_hz = _rate_hz(tracking.time_s)
    clock_s = np.arange(tracking.time_s[0], tracking.time_s[-1] + 0.5 / rate_hz, 1 / rate_hz)
    # An uneven recording plays at its true pace: each moment shows the nearest tracked frame.
    shown_s = tracking.time_s[_nearest(tracking.time_s, clock_s)]
    if mode == "skeleton":
        scenes = _on_stage(repaired.landmarks, tracking.frame_size, shown_s)
    else:
        cover = FaceCover(repaired.landmarks, tracking.people) if mode == "blurred" else None
        frames = read_frames(_same_video(analysis, video), analysis.settings.video)
        scenes = _on_video(_frames_at(frames, shown_s, analysis.name), repaired.landmarks, cover)

    def pictures() -> Iterator[Image]:
        for index, (time_s, (picture, xy)) in enumerate(zip(shown_s, scenes, strict=True)):
            progress("Writing the video", index / len(shown_s))
            draw_skeleton(picture, xy, near_side_at(walk, time_s), with_head=mode == "skeleton")
            draw_caption(picture, walk, time_s, analysis.simulated)
            yield picture

    write_video(target, pictures(), rate_hz, EXPORT_MARK + f", {SIMULATED_MARK}" * analysis.simulated)


def _rate_hz(time_s: Floats) -> float:
    """The recording's usual rate, or a whole fraction of it that any player keeps up with."""
    steps_s = np.diff(time_s)
    rate_hz = 1 / float(steps_s[steps_s < 1.5 * frame_interval_s(time_s)].mean())
    return round(rate_hz / np.ceil(rate_hz / _FASTEST_HZ), 3)


def _nearest(time_s: Floats, wanted_s: Floats) -> np.ndarray:
    return np.rint(np.interp(wanted_s, time_s, np.arange(len(time_s)))).astype(int)


def _points_at(person: Landmarks, time_s: float) -> Floats:
    row = min(int(np.searchsorted(person.time_s, time_s - _SAME_FRAME_S)), len(person.time_s) - 1)
    return (
        person.xy[row]
        if abs(person.time_s[row] - time_s) <= _SAME_FRAME_S
        else np.full((len(Point), 2), np.nan)
    )


def _same_video(analysis: Analysis, video: Path | None) -> Path:
    """On any other video, the clear area could fall on a face."""
    recording = analysis.recordings[0]
    path = video or recording.path
    if not recording.is_video or path is None:
        raise InputError(f"The video of {analysis.name} is not at hand. Export the skeleton alone instead.")
    require_input(path)
    if content_hash(path) != recording.sha256:
        raise InputError(
            f"{path} is not the video that was analysed, or has changed since. Analyse it again."
        )
    return path


def _frames_at(frames: Iterator[Frame], shown_s: Floats, name: str) -> Iterator[Frame]:
    frame = next(frames, None)
    for time_s in shown_s:
        while frame is not None and frame.time_s < time_s - _SAME_FRAME_S:
            frame = next(frames, None)
        if frame is None:
            raise InputError(f"The video of {name} ends before its landmarks do. Analyse it again.")
        yield frame


def _on_video(
    frames: Iterable[Frame], walker: Landmarks, cover: FaceCover | None
) -> Iterator[tuple[Image, Floats]]:
    for frame in frames:
        picture = frame.rgb()
        scale = min(1.0, _LONGEST_SIDE_PX / max(picture.shape))
        # Drawing must not reach the decoder's own buffer, which a repeated frame is read from again.
        picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        xy = _points_at(walker, frame.time_s) * scale
        yield cover.hide(picture, xy, frame.time_s, scale) if cover else picture, xy


def _on_stage(
    walker: Landmarks, frame_size: tuple[int, int] | None, shown_s: Floats
) -> Iterator[tuple[Image, Floats]]:
    """A blank picture that the recording's frame, or else the whole walk, fits into."""
    if frame_size:
        scale = min(1.0, _LONGEST_SIDE_PX / max(frame_size))
        size, shift = np.rint(np.array(frame_size) * scale).astype(int), np.zeros(2)
    else:
        low, high = np.nanpercentile(walker.xy.reshape(-1, 2), [0.1, 99.9], axis=0)
        size = np.array(_STAGE_SIZE)
        scale = float(np.min(size * [0.92, 0.78] / (high - low)))
        shift = size / 2 - scale * (low + high) / 2
    for time_s in shown_s:
        yield (
            np.full((size[1], size[0], 3), _STAGE_GREY, np.uint8),
            _points_at(walker, time_s) * scale + shift,
        )
