"""Cutting small upright crops out of a frame before its colours are converted."""

import math
from dataclasses import dataclass
from functools import cache

import av
import cv2
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from gaitvid.core.types import Floats, Image
from gaitvid.video.frames import Frame

# Larger pictures are halved on arrival: seconds of them wait in memory, and the networks see 256 pixels.
_MAX_PIXELS = 2_400_000
_PLANAR = {f"yuv{full}{sampling}p" for full in ("", "j") for sampling in ("420", "422", "444", "411")}
_PLANAR_10_BIT = {"yuv420p10le", "yuv422p10le", "yuv444p10le"}
_FULL_RANGE = 2
# The red and blue shares of luma, by FFmpeg's number of the colour space.
_BT601, _BT709, _BT2020 = (0.299, 0.114), (0.2126, 0.0722), (0.2627, 0.0593)
_LUMA_SHARES = {1: _BT709, 9: _BT2020, 10: _BT2020}


@dataclass(frozen=True, eq=False)
class Plane:
    """One of Y, U and V, with the 3 × 3 matrix from upright pixels to its own, and its value for black."""

    pixels: Image
    from_upright: Floats
    black: int


@dataclass(frozen=True, eq=False)
class PlanarFrame:
    """A frame as 8-bit planes. Coordinates start at the upright picture's corner, not at a pixel's middle."""

    time_s: float
    width: int
    height: int
    planes: tuple[Plane, ...]
    to_rgb: Floats

    def crop(self, to_upright: Floats, width: int, height: int) -> Image:
        """An anti-aliased RGB crop, black outside the picture. The 3 × 3 matrix places its pixels."""
        # Video keeps colour at half resolution, so it is cut out at half the size too.
        half = (width + 1) // 2, (height + 1) // 2
        half_to_upright = to_upright @ np.diag([width / half[0], height / half[1], 1])
        colours = (
            cv2.resize(_sample(plane, half_to_upright, *half), (width, height)) for plane in self.planes[1:]
        )
        planes = [_sample(self.planes[0], to_upright, width, height), *colours]
        return cv2.transform(cv2.merge(planes), self.to_rgb)

    def warp(self, places: NDArray[np.float32]) -> Image:
        """An anti-aliased RGB picture whose pixels lie at `places` (height, width, 2) of the upright one."""
        return cv2.transform(cv2.merge([_remapped(plane, places) for plane in self.planes]), self.to_rgb)

    def whole(self, long_side: int) -> Image:
        """The whole picture in RGB, scaled to `long_side`."""
        return self.crop(*self._fit(long_side))

    def grey(self, long_side: int) -> Image:
        """The whole picture's brightness, scaled to `long_side`."""
        return _sample(self.planes[0], *self._fit(long_side))

    def _fit(self, long_side: int) -> tuple[Floats, int, int]:
        step = max(self.width, self.height) / long_side
        width, height = max(round(self.width / step), 1), max(round(self.height / step), 1)
        return np.diag([self.width / width, self.height / height, 1]), width, height


def to_planar(frame: Frame) -> PlanarFrame:
    stored, geometry = frame.stored, frame.geometry
    field = geometry.first_field if stored.interlaced_frame else None
    if stored.format.name not in _PLANAR | _PLANAR_10_BIT:
        stored = VideoReformatter().reformat(stored, format="yuv444p")
    full_range = stored.color_range == _FULL_RANGE or stored.format.name.startswith("yuvj")
    halvings = max(math.ceil(math.log(stored.width * stored.height / _MAX_PIXELS, 4)), 0)
    blacks = (0 if full_range else 16, 128, 128)
    planes = tuple(
        _plane(
            _pixels(plane, stored.format.name in _PLANAR_10_BIT), geometry.to_stored(), field, halvings, black
        )
        for plane, black in zip(stored.planes, blacks, strict=True)
    )
    to_rgb = _colour_matrix(_LUMA_SHARES.get(stored.colorspace, _BT601), full_range)
    return PlanarFrame(frame.time_s, geometry.width, geometry.height, planes, to_rgb)


def _pixels(plane: av.video.plane.VideoPlane, ten_bit: bool) -> NDArray:
    rows = np.frombuffer(memoryview(plane), np.uint16 if ten_bit else np.uint8).reshape(plane.height, -1)
    return rows[:, : plane.width]


def _plane(pixels: NDArray, to_stored: Floats, field: int | None, halvings: int, black: int) -> Plane:
    matrix = np.diag([pixels.shape[1], pixels.shape[0], 1.0]) @ to_stored
    if field is not None:
        # The two fields were filmed at different times; woven together they show every limb twice.
        pixels = pixels[field::2]
        matrix = np.array([[1, 0, 0], [0, 0.5, 0.25 - field / 2], [0, 0, 1]]) @ matrix
    for _ in range(halvings):
        pixels, matrix = _halved(pixels), np.diag([0.5, 0.5, 1]) @ matrix
    if pixels.dtype != np.uint8:
        pixels = cv2.convertScaleAbs(pixels, alpha=0.25)
    return Plane(pixels, matrix, black)


def _halved(pixels: NDArray) -> NDArray:
    height, width = pixels.shape[0] // 2, pixels.shape[1] // 2
    return cv2.resize(pixels[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA)


@cache
def _colour_matrix(luma_shares: tuple[float, float], full_range: bool) -> Floats:
    """The 3 × 4 matrix from (Y, U, V, 1) to RGB."""
    red, blue = luma_shares
    green = 1 - red - blue
    matrix = np.array(
        [
            [1, 0, 2 * (1 - red)],
            [1, -2 * blue * (1 - blue) / green, -2 * red * (1 - red) / green],
            [1, 2 * (1 - blue), 0],
        ]
    )
    if not full_range:
        matrix = matrix * [255 / 219, 255 / 224, 255 / 224]
    return np.column_stack([matrix, -matrix @ [0 if full_range else 16, 128, 128]])


def _sample(plane: Plane, to_upright: Floats, width: int, height: int) -> Image:
    matrix = plane.from_upright @ to_upright
    pixels, matrix = _needed_part(plane.pixels, matrix, width, height)
    if min(pixels.shape) == 0:
        return np.full((height, width), plane.black, np.uint8)
    # Interpolation alone skips pixels when it shrinks by much, and thin limbs then flicker.
    while min(pixels.shape) > 1 and np.hypot(matrix[:2, 0], matrix[:2, 1]).min() > 1.7:
        pixels, matrix = _halved(pixels), np.diag([0.5, 0.5, 1]) @ matrix
    by_centres = matrix[:2].copy()
    by_centres[:, 2] += (matrix[:2, 0] + matrix[:2, 1]) / 2 - 0.5
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(pixels, by_centres, (width, height), flags=flags, borderValue=plane.black)


def _remapped(plane: Plane, places: NDArray[np.float32]) -> Image:
    outline = np.concatenate([places[0], places[-1], places[:, 0], places[:, -1]])
    low, high = outline.min(axis=0), outline.max(axis=0)
    from_box = np.array([[1, 0, low[0]], [0, 1, low[1]], [0, 0, 1]])
    pixels, matrix = _needed_part(plane.pixels, plane.from_upright @ from_box, *(high - low))
    if min(pixels.shape) == 0:
        return np.full(places.shape[:2], plane.black, np.uint8)
    matrix = matrix @ np.linalg.inv(from_box)
    step = np.linalg.norm(matrix[:2, :2] @ (places[0, -1] - places[0, 0])) / places.shape[1]
    while min(pixels.shape) > 1 and step > 1.7:
        pixels, matrix, step = _halved(pixels), np.diag([0.5, 0.5, 1]) @ matrix, step / 2
    by_centres = cv2.transform(places, matrix[:2] - [0, 0, 0.5])
    return cv2.remap(pixels, by_centres, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def _needed_part(pixels: Image, matrix: Floats, width: int, height: int) -> tuple[Image, Floats]:
    """The part of a plane under the crop. It starts on a multiple of 16, so halving keeps one grid."""
    corners = matrix[:2] @ np.array([[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]])
    left, top = (max(int(low) // 16 * 16 - 16, 0) for low in corners.min(axis=1))
    right, bottom = (max(int(high) + 16, 0) for high in corners.max(axis=1))
    shift = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]])
    return pixels[top:bottom, left:right], shift @ matrix
