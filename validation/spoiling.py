"""Ways to turn a clean clip of one pass into a scene as clinics film it. The walk itself stays the same."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial, reduce

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitvid.core.body import centre, known_median, leg_lengths
from gaitvid.core.landmarks import BONES, Point, point
from gaitvid.core.types import Floats, Image

_LEG_M = 0.83  # thigh plus shank of a person 1.70 m tall
_CHANGED_LEVELS = 18
_METAL, _RUBBER = (70, 75, 90), (25, 25, 25)


@dataclass(frozen=True, eq=False)
class Clip:
    """A still camera's frames, and the walker's points in each (NaN while out of view)."""

    frames: list[Image]
    rate_hz: float
    xy: Floats

    @cached_property
    def seen(self) -> np.ndarray:
        return np.flatnonzero(np.isfinite(centre(self.xy, "hip")[:, 0]))

    @cached_property
    def metre(self) -> float:
        return known_median(leg_lengths(self.xy)) / _LEG_M

    @cached_property
    def hip_x(self) -> Floats:
        """Smooth, and carried on at the mean speed beyond the picture."""
        frames, x = np.arange(len(self.frames)), centre(self.xy, "hip")[self.seen, 0]
        line = np.polyval(np.polyfit(self.seen, x, 1), frames)
        return line + gaussian_filter1d(
            np.interp(frames, self.seen, x - line[self.seen]), 0.15 * self.rate_hz
        )

    @cached_property
    def facing(self) -> int:
        return int(np.sign(self.hip_x[-1] - self.hip_x[0]))

    def level(self, part: str) -> float:
        return known_median(centre(self.xy, part)[:, 1])

    @cached_property
    def masks(self) -> list[Image]:
        """The walker's pixels: those that differ from the empty room, near the skeleton."""
        room = np.median(self.frames[:: max(1, len(self.frames) // 15)], axis=0).astype(np.uint8)
        return [self._mask(index, room) for index in range(len(self.frames))]

    def _mask(self, index: int, room: Image) -> Image:
        xy, (near, core) = self.xy[index], np.zeros((2, *room.shape[:2]), np.uint8)
        necks = [(Point.LEFT_SHOULDER, Point.LEFT_EAR), (Point.RIGHT_SHOULDER, Point.RIGHT_EAR)]
        for start, end in [*(bone[1:] for bone in BONES), *necks]:
            if np.isfinite(xy[[start, end]]).all():
                ends = xy[[start, end]].astype(int).tolist()
                cv2.line(near, *ends, 1, round((0.18 if start >= Point.LEFT_ANKLE else 0.34) * self.metre))
                cv2.line(core, *ends, 1, round(0.04 * self.metre))
        change = cv2.absdiff(self.frames[index], room)
        changed = reduce(cv2.max, cv2.split(change)) > _CHANGED_LEVELS
        light = cv2.split(cv2.divide(self.frames[index], room, scale=100))
        most, least = reduce(cv2.max, light), reduce(cv2.min, light)
        changed &= ~((least > 40) & (most < 100) & (most - least < 15))  # A shadow dims all colours alike.
        return cv2.morphologyEx(changed & near | core, cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))


def _topped(clip: Clip, upper: str, lower: str, share: float) -> Iterator[Image]:
    top = round(clip.level(upper) + share * (clip.level(lower) - clip.level(upper)))
    return (frame[top:] for frame in clip.frames)


def _portrait_pan(clip: Clip) -> Iterator[Image]:
    """A 9:16 window that follows the walker, lagging and shaking as a hand does."""
    height, width = clip.frames[0].shape[:2]
    window = round(height * 9 / 32) * 2
    shake = gaussian_filter1d(np.random.default_rng(0).normal(size=(len(clip.frames), 2)), 4, axis=0)
    shake *= np.array([0.03, 0.008]) * clip.metre / shake.std(axis=0)
    left = np.clip(gaussian_filter1d(clip.hip_x, 0.4 * clip.rate_hz) - window / 2, 0, width - window)
    for frame, x, (across, down) in zip(clip.frames, left, shake, strict=True):
        shift = np.array([[1, 0, -x - across], [0, 1, down]])
        yield cv2.warpAffine(frame, shift, (window, height), borderMode=cv2.BORDER_REFLECT)


def _swaying(clip: Clip) -> Iterator[Image]:
    """The whole walkway from a hand that tries to keep still, and strays by 2.5 % of the width."""
    height, width = clip.frames[0].shape[:2]
    time_s = np.arange(len(clip.frames)) / clip.rate_hz
    across = 0.02 * np.sin(1.3 * time_s) + 0.005 * np.sin(4.7 * time_s)
    for frame, x, y in zip(clip.frames, width * across, 0.008 * width * np.sin(1.9 * time_s), strict=True):
        shift = np.array([[1, 0, x], [0, 1, y]])
        yield cv2.warpAffine(frame, shift, (width, height), borderMode=cv2.BORDER_REPLICATE)


def _cut(clip: Clip) -> Iterator[Image]:
    at = round(np.percentile(clip.seen, 60))
    return iter(clip.frames[:at] + clip.frames[at + round(0.4 * clip.rate_hz) :])


def _paused(clip: Clip) -> Iterator[Image]:
    at = round(np.percentile(clip.seen, 40))
    return iter(clip.frames[:at] + [clip.frames[at]] * round(1.5 * clip.rate_hz) + clip.frames[at:])


def _behind(clip: Clip, index: int, source: int, matrix: Floats, tint: Callable[[Image], Image]) -> Image:
    """A frame with the walker of frame `source` moved by `matrix`, behind the walker."""
    frame = clip.frames[index].copy()
    moved, mask = (
        cv2.warpAffine(part[source], matrix, frame.shape[1::-1]) for part in (clip.frames, clip.masks)
    )
    return cv2.copyTo(tint(moved), mask & (1 - clip.masks[index]), frame)


def _helper(clip: Clip, behind_m: float) -> Iterator[Image]:
    """A recoloured copy, a little further off, whose steps come 0.3 s after the walker's."""
    scale, delay = 0.94, round(0.3 * clip.rate_hz)
    for index in range(len(clip.frames)):
        source = max(index - delay, 0)
        x = clip.hip_x[index] - clip.facing * behind_m * clip.metre - scale * clip.hip_x[source]
        matrix = np.array([[scale, 0, x], [0, scale, (1 - scale) * clip.level("shoulder")]])
        yield _behind(clip, index, source, matrix, lambda pixels: cv2.transform(pixels, _OTHER_CLOTHES))


_OTHER_CLOTHES = np.array([[0, 0.85, 0, 35], [0.7, 0, 0, 15], [0, 0, 0.45, 0]])


def _mirror(clip: Clip) -> Iterator[Image]:
    """In a mirror on the wall, the walker goes along in step, smaller and nearer the picture's middle."""
    scale, middle = 0.75, (clip.frames[0].shape[1] / 2, clip.level("hip") - 0.2 * clip.metre)
    matrix = np.column_stack([scale * np.eye(2), (1 - scale) * np.array(middle)])
    for index in range(len(clip.frames)):
        yield _behind(clip, index, index, matrix, lambda pixels: cv2.convertScaleAbs(pixels, alpha=0.9))


def _floor(clip: Clip) -> Floats:
    lowest = np.fmax(*(clip.xy[:, point(side, "heel"), 1] for side in ("left", "right")))
    known = np.flatnonzero(np.isfinite(lowest))
    return np.polyval(np.polyfit(known, lowest[known], 1), np.arange(len(lowest))) + 0.03 * clip.metre


def _rollator(clip: Clip) -> Iterator[Image]:
    """Both sides of the frame, a seat and four wheels; the swinging feet pass behind the near side."""
    tubes = [
        [(0.05, 0.88), (0.25, 0.88), (0.68, 0.1)],
        [(0.42, 0.58), (0.1, 0.1)],
        [(0.25, 0.33), (0.56, 0.33)],
    ]
    for frame, x, floor in zip(clip.frames, clip.hip_x, _floor(clip), strict=True):
        drawn, per_m = frame.copy(), np.array([clip.facing, -1]) * clip.metre
        for origin in np.array([(x + 0.06 * per_m[0], floor + 0.05 * per_m[1]), (x, floor)]):
            lines = [(origin + np.array(tube) * per_m).astype(np.int32) for tube in tubes]
            cv2.polylines(drawn, lines, False, _METAL, round(0.03 * clip.metre), cv2.LINE_AA)
            for hub in (origin + np.array([(0.1, 0.1), (0.68, 0.1)]) * per_m).astype(int).tolist():
                cv2.circle(drawn, hub, round(0.085 * clip.metre), _RUBBER, round(0.035 * clip.metre))
            seat = (origin + np.array([(0.28, 0.6), (0.62, 0.48)]) * per_m).astype(int).tolist()
            cv2.rectangle(drawn, *seat, _RUBBER, cv2.FILLED)
        yield drawn


def _cane(clip: Clip) -> Iterator[Image]:
    """In the near hand; its tip goes with the far foot."""
    near, far = ("right", "left") if clip.facing > 0 else ("left", "right")
    for frame, xy, floor in zip(clip.frames, clip.xy, _floor(clip), strict=True):
        tip = (xy[point(far, "toe"), 0] + 0.1 * clip.facing * clip.metre, floor)
        ends, drawn = np.array([xy[point(near, "wrist")], tip]), frame.copy()
        if np.isfinite(ends).all():
            cv2.line(drawn, *ends.astype(int).tolist(), _RUBBER, round(0.028 * clip.metre), cv2.LINE_AA)
        yield drawn


SPOILS: dict[str, Callable[[Clip], Iterator[Image]]] = {
    "head out": partial(_topped, upper="ear", lower="shoulder", share=0.7),
    "chest down": partial(_topped, upper="shoulder", lower="hip", share=0.3),
    "waist down": partial(_topped, upper="shoulder", lower="hip", share=0.8),
    "portrait pan": _portrait_pan,
    "swaying": _swaying,
    "cut": _cut,
    "paused": _paused,
    "helper beside": partial(_helper, behind_m=0.2),
    "helper behind": partial(_helper, behind_m=0.5),
    "mirror": _mirror,
    "rollator": _rollator,
    "cane": _cane,
}
