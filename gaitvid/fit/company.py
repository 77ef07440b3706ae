"""What moves among a walker's legs besides the fitted body and its shadow: a helper, a mirror, an aid."""

import cv2
import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Bools, Floats, Image
from gaitvid.fit.evidence import ROUGH, Figure, Fitting, light_and_tint, look
from gaitvid.fit.skeleton import LEG_PX, Joint, joints
from gaitvid.fit.stage import PELVIS_IN_WINDOW, SEEN_TRUST, WINDOW

# From just above the knees to the lower ankle: hands and tunics are higher, and a floor's gleam is lower.
_TOP = PELVIS_IN_WINDOW[1] + round(0.43 * LEG_PX)
_FRINGE = np.ones((9, 9), np.uint8)  # of the body: the folds of clothes, and motion blur
_WOBBLE = np.ones((9, 9), np.uint8)  # of the scenery, where a hand holds the camera
_NEIGHBOURS = np.ones((3, 3), np.uint8)
_HAZE, _NOISE = 24.0, 10  # levels of 255; the colour of a darker pixel is mostly noise
# A shadow keeps the scenery's hue, leaves some light, and has a soft edge (a step in the light's logarithm).
_TINT, _DARKEST, _SHARP = 0.1, 0.3, 0.35


def company(fitting: Fitting, figure: Figure) -> Floats:
    """Its area in each frame, behind the pelvis and ahead of it (frames, 2), in square leg lengths."""
    take = fitting.take
    covers = look(fitting, figure, ROUGH, draw=True).drawings[..., 3]
    ankles = joints(fitting.pose, figure.build, take.stage)[:, [Joint.NEAR_ANKLE, Joint.FAR_ANKLE]]
    lowest = ankles.imag.max(axis=1) - take.corners[:, 1]
    areas = np.zeros((len(covers), 2))
    for frame, picture in enumerate(take.pictures):
        body = cv2.dilate(cv2.resize(covers[frame], (WINDOW, WINDOW)), _FRINGE)[_TOP:] > 0.1
        found = _foreign(picture[_TOP:], take.scenery[take.window(frame)][_TOP:]) & ~body
        found[np.arange(_TOP, WINDOW) >= lowest[frame]] = False
        areas[frame] = [half.sum() for half in np.hsplit(found, [PELVIS_IN_WINDOW[0]])]
    return areas / LEG_PX**2


def _foreign(picture: Image, scenery: Image) -> Bools:
    """The pixels that are not the scenery, whether lit otherwise or a little shifted."""
    colours = np.ascontiguousarray(scenery[..., :3])
    darker = cv2.subtract(cv2.erode(colours, _WOBBLE), picture)
    brighter = cv2.subtract(picture, cv2.dilate(colours, _WOBBLE))
    changed = (np.maximum(darker, brighter).max(axis=2) > _NOISE) & (scenery[..., 3] == SEEN_TRUST)
    light, tint = light_and_tint(picture, scenery, _HAZE)
    # The haze would tint a shadow that is nearly black.
    tint = np.minimum(tint, light_and_tint(picture, scenery, haze=1)[1])
    plain = _step(colours.mean(axis=2, dtype=np.float32) + _HAZE) < _SHARP / 2
    return changed & ((tint > _TINT) | (light < _DARKEST) | (plain & (_step(light) > _SHARP)))


def _step(brightness: NDArray) -> NDArray:
    return cv2.morphologyEx(np.log(brightness), cv2.MORPH_GRADIENT, _NEIGHBOURS)
