"""What a person wears, to tell people apart where place and motion cannot."""

import cv2
import numpy as np

from gaitvid.core.types import Floats, Image

# BlazePose's pairs of left and right points at the ends of: the head, the chest, the waist, the thighs and
# the shanks; and the stretch between those ends that is sampled.
_PARTS = (
    (7, 7, 0.0, 0.0),
    (11, 23, 0.1, 0.45),
    (11, 23, 0.45, 0.8),
    (23, 25, 0.3, 0.8),
    (25, 27, 0.2, 0.7),
)
_STARTS, _ENDS = (np.array([[part[end], part[end] + 1] for part in _PARTS]) for end in (0, 1))
_ALONG = np.array([np.linspace(first, last, 5) for *_, first, last in _PARTS])[:, None, :, None]
_ACROSS = np.array([[-1, 0], [0, 0], [1, 0]])[:, None, None, None, :]


def sample_colours(crop: Image, xy: Floats) -> Floats:
    """The median CIELAB colour of five body parts, shape (5, 3). `xy` is in the crop's pixels."""
    starts, ends = xy[_STARTS][:, :, None], xy[_ENDS][:, :, None]
    places = starts + _ALONG * (ends - starts) + _ACROSS * len(crop) / 85
    places = (
        np.clip(places, 0, (crop.shape[1] - 1, crop.shape[0] - 1))
        .astype(int)
        .swapaxes(0, 1)
        .reshape(len(_PARTS), -1, 2)
    )
    pixels = np.sort(crop[places[..., 1], places[..., 0]], axis=1)[:, places.shape[1] // 2]
    return (cv2.cvtColor(pixels[None], cv2.COLOR_RGB2Lab)[0] - np.array([0, 128, 128])) * [100 / 255, 1, 1]


def colour_distance(first: Floats, second: Floats) -> float:
    """The mean colour difference of the parts, allowing for the light that changes along a walkway.

    Lightness counts half. As in CIE94, a difference counts for less between vivid colours.
    """
    chroma = (np.hypot(*first[:, 1:].T) + np.hypot(*second[:, 1:].T)) / 2
    lightness, *tint = (first - second).T
    return float(np.hypot(lightness / 2, np.hypot(*tint) / (1 + 0.015 * chroma)).mean())
