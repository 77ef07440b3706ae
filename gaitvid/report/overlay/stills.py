"""One stride as pictures with the skeleton, cut out around the walker: for the report and for comparing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from gaitvid.analysis.results import Analysis
from gaitvid.core.body import centre
from gaitvid.core.files import content_hash
from gaitvid.core.landmarks import Landmarks, Tracking
from gaitvid.core.types import Floats, Image, Side
from gaitvid.kinematics.walk import Stride, Walk
from gaitvid.report.overlay.drawing import draw_skeleton
from gaitvid.report.overlay.privacy import FaceCover, body_sizes
from gaitvid.report.provenance import followed_people
from gaitvid.video.seek import FrameReader
from gaitvid.video.settings import VideoSettings

# The cut-out in leg lengths: half its width, and its reach above and below the hips.
_HALF_WIDTH, _ABOVE, _BELOW = 0.8, 1.15, 1.2
ASPECT = 2 * _HALF_WIDTH / (_ABOVE + _BELOW)
_BLANK = 243


@dataclass(frozen=True)
class Footage:
    """Where a recording's video is now, and how it was read."""

    path: Path
    settings: VideoSettings


def own_footage(analysis: Analysis) -> list[Footage | None]:
    """A pooled analysis does not know how each of its videos was read; its study does."""
    first, *others = analysis.recordings
    if others or not first.is_video or first.path is None:
        return [None] * len(analysis.recordings)
    return [Footage(first.path, analysis.settings.video)]


def typical_strides(walk: Walk, side: Side | None = None) -> list[Stride]:
    """The used strides that have body points: first those with angles, of the near leg, and usual in time."""
    strides = [stride for stride in walk.used_strides(side) if walk.pass_of(stride).points is not None]
    usual_s = float(np.median([stride.stride_time_s for stride in strides])) if strides else 0.0

    def rank(stride: Stride) -> tuple[bool, bool, float]:
        withheld = f"{stride.side}_knee" not in walk.pass_of(stride).angles
        return withheld, stride.leg == "far", abs(stride.stride_time_s - usual_s)

    return sorted(strides, key=rank)


def stride_stills(
    analysis: Analysis,
    stride: Stride,
    percents: Sequence[float],
    footage: Sequence[Footage | None],
    height_px: int,
    hide_faces: bool = True,
) -> list[Image]:
    """The frame nearest to each percent of the stride. Without the very video, the skeleton stands alone."""
    assert analysis.walk is not None
    pass_ = analysis.walk.pass_of(stride)
    recording, walker = analysis.recordings[pass_.clip], followed_people(analysis)[pass_.clip].landmarks
    assert isinstance(recording.source, Tracking)
    wanted_s = stride.start_s + np.array(percents) / 100 * stride.stride_time_s
    rows = np.rint(np.interp(wanted_s, walker.time_s, np.arange(len(walker.time_s)))).astype(int)
    video = footage[pass_.clip]
    # On any other video, the clear area could fall on a face.
    at_hand = video and video.path.is_file() and content_hash(video.path) == recording.sha256
    frames = _frames(video, walker.time_s[rows]) if video and at_hand else [None] * len(rows)
    cover = FaceCover(walker, recording.source.people) if hide_faces and at_hand else None
    size, stills = (round(ASPECT * height_px), height_px), []
    for row, frame, to_still in zip(rows, frames, _cut_outs(walker, stride, rows, height_px), strict=True):
        if frame is None:
            still = np.full((*size[::-1], 3), _BLANK, np.uint8)
        else:
            shown = cover.hide(frame, walker.xy[row], walker.time_s[row]) if cover else frame
            still = _cut(shown, to_still, size)
        xy = walker.xy[row] * to_still[0, 0] + to_still[:, 2]
        draw_skeleton(still, xy, pass_.near_side, with_head=frame is None)
        stills.append(still)
    return stills


def _frames(video: Footage, times_s: Floats) -> Iterator[Image]:
    with FrameReader(video.path, video.settings) as reader:
        yield from (reader.frame_at(time_s).rgb() for time_s in times_s)


def _cut_outs(walker: Landmarks, stride: Stride, rows: np.ndarray, height_px: int) -> list[Floats]:
    """Affine maps from the video to each still. They glide at an even pace, so the body's own sway shows."""
    hips = centre(walker.xy, "hip")
    within = (walker.time_s >= stride.start_s) & (walker.time_s <= stride.end_s) & np.isfinite(hips[:, 0])
    leg_px = float(np.nanmedian(body_sizes(walker.xy[within])))
    scale = height_px / ((_ABOVE + _BELOW) * leg_px)
    slope, start = np.polyfit(walker.time_s[within] - stride.start_s, hips[within], 1)
    corners = (
        start
        + np.outer(walker.time_s[rows] - stride.start_s, slope)
        - leg_px * np.array([_HALF_WIDTH, _ABOVE])
    )
    return [np.column_stack([scale * np.eye(2), -scale * corner]) for corner in corners]


def _cut(frame: Image, to_still: Floats, size: tuple[int, int]) -> Image:
    """At twice the size and then halved, since warping alone would alias."""
    large = cv2.warpAffine(frame, 2 * to_still, (2 * size[0], 2 * size[1]), borderValue=(_BLANK,) * 3)
    return cv2.resize(large, size, interpolation=cv2.INTER_AREA)
