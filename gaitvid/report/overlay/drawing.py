"""The skeleton and the caption of an overlay video."""

import cv2
import numpy as np

from gaitvid.core.body import centre
from gaitvid.core.landmarks import BONES, Point
from gaitvid.core.palette import SIDE_COLOURS, TRUNK_COLOUR
from gaitvid.core.types import JOINTS, SIDES, Floats, Image, Side
from gaitvid.kinematics.walk import Pass, Walk

_SUBPIXEL_BITS = 3
_FONT = cv2.FONT_HERSHEY_DUPLEX
_PANEL, _INK = (245, 245, 245), (32, 32, 32)


def draw_skeleton(picture: Image, xy: Floats, near_side: Side | None, with_head: bool) -> None:
    width = max(2, round(min(picture.shape[:2]) / 240))
    links = [
        (SIDE_COLOURS[side], xy[start], xy[end])
        for side, start, end in sorted(BONES, key=lambda bone: bone[0] == near_side)
    ]
    if with_head:
        neck, ears = (centre(xy[None], part)[0] for part in ("shoulder", "ear"))
        links = [(TRUNK_COLOUR, neck, ears), (TRUNK_COLOUR, ears, xy[Point.NOSE]), *links]
    for colour, start, end in links:
        if np.isfinite([start, end]).all():
            ends = [tuple(np.rint(tip * 2**_SUBPIXEL_BITS).astype(int).tolist()) for tip in (start, end)]
            cv2.line(picture, *ends, _rgb(colour), width, cv2.LINE_AA, _SUBPIXEL_BITS)
            for tip in ends:
                radius = round(1.3 * width * 2**_SUBPIXEL_BITS)
                cv2.circle(picture, tip, radius, _rgb(colour), cv2.FILLED, cv2.LINE_AA, _SUBPIXEL_BITS)


def draw_caption(picture: Image, walk: Walk, time_s: float, simulated: bool) -> None:
    """A strip along the top with the time on the input's clock and each leg's angles in degrees."""
    cells = [("", f"{time_s:.2f} s{', simulated' if simulated else ''}")]
    cells += [(SIDE_COLOURS[side], _angles_text(walk, side, time_s)) for side in SIDES]
    width = picture.shape[1]
    scale = min(width / 1750, picture.shape[0] / 900)
    picture[: round(44 * scale)] = _PANEL
    for (colour, text), start in zip(cells, (0.01, 0.24, 0.62), strict=True):
        x, y, key = round(start * width), round(32 * scale), round(22 * scale)
        if colour:
            picture[y - key : y, x : x + key] = _rgb(colour)
        cv2.putText(
            picture,
            text,
            (x + (3 * key // 2 if colour else 0), y),
            _FONT,
            scale,
            _INK,
            1 + (scale > 0.9),
            cv2.LINE_AA,
        )


def near_side_at(walk: Walk, time_s: float) -> Side | None:
    pass_ = _pass_at(walk, time_s)
    return pass_.near_side if pass_ else None


def _pass_at(walk: Walk, time_s: float) -> Pass | None:
    return next((pass_ for pass_ in walk.passes if pass_.time_s[0] <= time_s <= pass_.time_s[-1]), None)


def _angles_text(walk: Walk, side: Side, time_s: float) -> str:
    pass_ = _pass_at(walk, time_s)
    names = [joint for joint in JOINTS if pass_ and f"{side}_{joint}" in pass_.angles]
    angles = (
        {joint: np.interp(time_s, pass_.time_s, pass_.angles[f"{side}_{joint}"]) for joint in names}
        if pass_
        else {}
    )
    return "  ".join(
        [side.capitalize(), *(f"{joint} {deg:z.0f}" for joint, deg in angles.items() if np.isfinite(deg))]
    )


def _rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))
