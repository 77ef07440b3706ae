"""The Start menu's icon: the window's walker, in white on blue."""

from pathlib import Path

from PIL import Image, ImageDraw

# On a grid of 24 units.
_LIMBS = (
    ((12.5, 8), (11.5, 14), (7, 21)),
    ((11.5, 14), (15.5, 16.5), (16, 21)),
    ((7, 12), (9, 8.5), (12.5, 8), (14.5, 11.5), (18, 12.5)),
)
_HEAD, _HEAD_RADIUS, _LIMB_RADIUS = (13, 4.2), 2.1, 1.0
_SIDE_PX, _UNIT_PX = 1024, 36


def write_icon(path: Path) -> None:
    picture = Image.new("RGBA", (_SIDE_PX, _SIDE_PX))
    pen = ImageDraw.Draw(picture)
    pen.rounded_rectangle((0, 0, _SIDE_PX - 1, _SIDE_PX - 1), _SIDE_PX // 5, fill="#0072B2")
    pen.circle(_pixel(_HEAD), _HEAD_RADIUS * _UNIT_PX, fill="white")
    for limb in _LIMBS:
        joints = [_pixel(point) for point in limb]
        pen.line(joints, fill="white", width=round(2 * _LIMB_RADIUS * _UNIT_PX))
        for joint in joints:
            pen.circle(joint, _LIMB_RADIUS * _UNIT_PX, fill="white")
    picture.save(path, sizes=[(side, side) for side in (16, 24, 32, 48, 64, 256)])


def _pixel(point: tuple[float, float]) -> tuple[float, float]:
    return _SIDE_PX / 2 + (point[0] - 12) * _UNIT_PX, _SIDE_PX / 2 + (point[1] - 12) * _UNIT_PX
