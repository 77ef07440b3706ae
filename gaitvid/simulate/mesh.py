"""A dressed figure at rest, as tubes of triangles whose vertices are shared out among the bones.

Lengths are shares of stature, with x ahead, y to the left and z up.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.interpolate import PchipInterpolator

from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.simulate import body, paint
from gaitvid.simulate.geometry import ease
from gaitvid.simulate.look import Look
from gaitvid.simulate.rig import EAR, ELBOW, HIP, KNEE, SHOULDER, WRIST

# Rows of height, then the reach to the front, to the back and to each side, in thousandths of stature.
_LEG = (
    (30, 20, 20, 17), (45, 19, 20, 19), (70, 17, 17, 16), (120, 18, 22, 19), (170, 20, 36, 27),
    (215, 23, 44, 32), (255, 26, 35, 29), (285, 33, 29, 30), (310, 34, 30, 32), (360, 41, 37, 38),
    (430, 50, 46, 46), (490, 52, 55, 50), (530, 48, 58, 49), (565, 34, 42, 36), (580, 5, 5, 5),
)  # fmt: skip
_TRUNK = (
    (465, 5, 10, 10), (480, 35, 52, 62), (505, 50, 70, 92), (535, 56, 74, 99), (575, 60, 62, 93),
    (620, 62, 50, 83), (680, 66, 55, 86), (740, 72, 62, 93), (790, 54, 60, 98), (822, 34, 47, 98),
    (842, 26, 36, 52), (853, 24, 28, 30),
)  # fmt: skip
_ARM = (
    (385, 3, 3, 2), (395, 12, 11, 6), (430, 22, 19, 10), (460, 25, 18, 12), (486, 15, 14, 11),
    (530, 18, 17, 15), (590, 25, 24, 22), (632, 22, 24, 22), (700, 28, 28, 23), (770, 29, 30, 26),
    (815, 30, 30, 28), (835, 20, 20, 18), (842, 3, 3, 3),
)  # fmt: skip
_HEAD = (
    (830, 30, 32, 33), (862, 32, 25, 29), (868, 52, 25, 30), (876, 63, 26, 32), (890, 65, 28, 36),
    (905, 67, 35, 40), (925, 66, 45, 43), (942, 64, 49, 44), (955, 68, 50, 45), (975, 62, 45, 42),
    (990, 47, 32, 31), (999, 26, 12, 15), (1002, 8, -4, 2),
)  # fmt: skip
# Rows of the place along the foot, then the top, the bottom and the half width.
_SHOE = (
    (-39, 22, 16, 3), (-36, 38, 3, 14), (-26, 47, 0, 21), (0, 46, 0, 23), (22, 51, 0, 24), (50, 37, 0, 26),
    (80, 27, 0, 29), (95, 24, 0, 29), (112, 21, 1, 24), (124, 16, 3, 15), (128, 10, 7, 3),
)  # fmt: skip
# The hem's height, and the room between cloth and leg at the hem, the knee and the hip.
_LEGWEAR = {
    "trousers": (0.05, (0.018, 0.012, 0.005)),
    "leggings": (0.075, (0.001, 0.001, 0.001)),
    "shorts": (0.36, (0.013, 0.013, 0.004)),
}
_FLESH_SLACK = 0.0018


@dataclass(frozen=True, eq=False)
class Tube:
    """A grid of vertices (rings, around, 3) whose last column repeats its first.

    `bones` gives each bone's share of each vertex, and `swings` the share of each body point's swinging.
    `slack` is how far a vertex can stray, and `rides` how far it slides up as that side's knee bends.
    `paint` gives the colours at places along the tube and angles round it.
    """

    vertices: Floats
    along: Floats
    bones: dict[str, Floats]
    paint: Callable[[Floats, Floats], Floats]
    swings: dict[Point, Floats] = field(default_factory=dict)
    slack: Floats | float = 0.0
    folds: float = 0.0
    rides: dict[Side, Floats] = field(default_factory=dict)


def dress(look: Look) -> list[Tube]:
    tubes = [_head(look), *_trunk(look)]
    for side in SIDES:
        tubes += [*_leg(look, side), _shoe(look, side), *_arm(look, side)]
    return tubes


def _upright(
    table: tuple[tuple[int, ...], ...], z: Floats, around: int, girth: float = 1.0, room: Floats | float = 0.0
) -> Floats:
    """Rings that are squarer than an ellipse, and differ in front and behind."""
    rows = np.array(table) / 1000
    front, back, side = (girth * PchipInterpolator(rows[:, 0], rows[:, 1:])(z).T + room)[..., None]
    turn = np.linspace(-np.pi, np.pi, around + 1)
    cos, sin = (np.sign(wave) * np.abs(wave.round(9)) ** 0.88 for wave in (np.cos(turn), np.sin(turn)))
    x = (front - back) / 2 + (front + back) / 2 * cos
    return np.dstack([x, side * sin * (1 - 0.12 * cos), np.broadcast_to(z[:, None], x.shape)])


def _beside(vertices: Floats, side: Side, width: float) -> Floats:
    return vertices + np.array([0, width / 2 if side == "left" else -width / 2, 0])


def _chain(z: Floats, names: list[str], joints: list[tuple[float, float]]) -> dict[str, Floats]:
    """Shares of bones listed from below, blended across joints given as (height, half the blend's span)."""
    above = [np.ones_like(z), *(ease(z, at - span, at + span) for at, span in joints), np.zeros_like(z)]
    return {name: above[index] - above[index + 1] for index, name in enumerate(names)}


def _between(z: Floats, heights: dict[Point, float]) -> dict[Point, Floats]:
    shares = np.eye(len(heights))
    return {at: np.interp(z, list(heights.values()), row) for at, row in zip(heights, shares, strict=True)}


def _leg(look: Look, side: Side) -> list[Tube]:
    hem, rooms = _LEGWEAR[look.legwear]

    def tube(z: Floats, room: Floats, painter: Callable[..., Floats], folds: float) -> Tube:
        girth = 1 + (look.girth - 1) * np.interp(z, [0.05, HIP], [0.4, 1])
        vertices = _upright(_LEG, z, 14, 1.0, room)
        if folds and look.legwear == "trousers":
            # Trousers hang straight down from the calf.
            calf = _upright(_LEG, np.full_like(z, 0.215), 14, 0.95, 0.008)
            vertices[..., :2] += 0.75 * ease(-z, -0.26, -0.17)[:, None, None] * (calf - vertices)[..., :2]
        vertices[..., :2] *= girth[:, None, None]
        height = vertices[..., 2]
        names = [f"{side}_foot", f"{side}_shank", f"{side}_thigh", "pelvis"]
        ankle = (0.035, 0.02) if not folds else (0.0, 0.01)
        heights = {point(side, "ankle"): 0.04, point(side, "knee"): KNEE, point(side, "hip"): HIP}
        return Tube(
            _beside(vertices, side, body.HIP_WIDTH),
            z,
            _chain(height, names, [ankle, (KNEE, 0.03), (HIP + 0.005, 0.055)]),
            partial(painter, look),
            _between(height, heights),
            slack=(0.85 * room + _FLESH_SLACK * ease(z, 0.05, 0.2))[:, None],
            folds=folds,
            rides={side: min(folds, 0.7) * np.interp(height, [0.05, KNEE, HIP], [0.022, 0.01, 0])},
        )

    bare = np.linspace(0.03, hem + 0.045, max(4, round(hem / 0.013)))
    clothed = np.linspace(hem, 0.58, round((0.58 - hem) / 0.014))
    room = np.interp(clothed, [hem, max(KNEE, hem + 0.01), HIP], rooms)
    # What lies under the cloth is thinner, so that it never shows through.
    hidden = -0.006 * ease(bare, hem + 0.005, hem + 0.04)
    folds = 0.25 if look.legwear == "leggings" else 1.0
    return [tube(bare, hidden, paint.bare_leg, 0.0), tube(clothed, room, paint.legwear, folds)]


def _shoe(look: Look, side: Side) -> Tube:
    x, top, bottom, half = (np.array(_SHOE) / 1000).T[..., None]
    turn = np.linspace(-np.pi, np.pi, 13)
    cos, sin = (np.sign(wave) * np.abs(wave.round(9)) ** 0.6 for wave in (np.cos(turn), np.sin(turn)))
    z = (top + bottom) / 2 + (top - bottom) / 2 * cos
    vertices = np.dstack([np.broadcast_to(x, z.shape), -half * sin * (1 - 0.2 * cos), z])
    bones = _chain(vertices[..., 0], [f"{side}_foot", f"{side}_toes"], [(body.TOE_AHEAD_OF_ANKLE, 0.014)])
    return Tube(_beside(vertices, side, body.HIP_WIDTH), x[:, 0], bones, partial(paint.shoe, look))


def _trunk(look: Look) -> list[Tube]:
    def tube(z: Floats, room: Floats, painter: Callable[..., Floats]) -> Tube:
        vertices = _upright(_TRUNK, z, 20, 1.0, room)
        vertices[..., 0] *= look.girth
        vertices[..., 1] *= 1 + (look.girth - 1) * 0.5
        height, leftward = vertices[..., 2], ease(vertices[..., 1], -0.04, 0.04)
        bones = _chain(height, ["thighs", "pelvis", "chest"], [(0.485, 0.06), (0.65, 0.09)])
        thighs = bones.pop("thighs")
        bones |= {"left_thigh": thighs * leftward, "right_thigh": thighs * (1 - leftward)}
        swings = _between(height, {Point.LEFT_HIP: HIP, Point.LEFT_SHOULDER: SHOULDER})
        return Tube(vertices, z, bones, partial(painter, look), swings, 0.6 * room[:, None], folds=0.8)

    hem = np.random.default_rng([look.seed, 3]).uniform(0.525, 0.575)
    seat, shirt = np.linspace(0.465, 0.6, 9), np.linspace(hem, 0.853, 20)
    return [
        tube(seat, np.full_like(seat, 0.002), paint.legwear),
        tube(shirt, np.interp(shirt, [0.55, 0.62, 0.76, 0.85], [0.014, 0.018, 0.005, 0.001]), paint.shirt),
    ]


def _arm(look: Look, side: Side) -> list[Tube]:
    def tube(z: Floats, room: Floats, painter: Callable[..., Floats], folds: float) -> Tube:
        vertices = _upright(_ARM, z, 10, np.sqrt(look.girth), room)
        height = vertices[..., 2]
        heights = {
            point(side, "wrist"): WRIST,
            point(side, "elbow"): ELBOW,
            point(side, "shoulder"): SHOULDER,
        }
        return Tube(
            _beside(vertices, side, body.SHOULDER_WIDTH),
            z,
            _chain(height, [f"{side}_forearm", f"{side}_arm", "chest"], [(ELBOW, 0.025), (0.84, 0.04)]),
            partial(painter, look),
            _between(height, heights),
            0.7 * np.maximum(room, 0)[:, None],
            folds,
        )

    cuff = 0.5 if look.long_sleeves else 0.715
    bare = np.concatenate([[0.385], np.arange(0.395, cuff + 0.03, 0.018)])
    sleeve = np.concatenate([np.linspace(cuff, 0.815, round((0.84 - cuff) / 0.018)), [0.828, 0.836, 0.842]])
    return [
        tube(bare, np.zeros_like(bare), paint.skin, 0.0),
        tube(sleeve, np.interp(sleeve, [0.72, 0.84], [0.007, 0.001]), paint.shirt, 0.8),
    ]


def _head(look: Look) -> Tube:
    z = np.concatenate([[0.83, 0.85], np.arange(0.862, 0.995, 0.007), [0.999, 1.002]])
    vertices = _upright(_HEAD, z, 24)
    x, y, height = np.moveaxis(vertices, 2, 0)
    nose = np.interp(height, [EAR - 0.022, EAR - 0.012, EAR + 0.014], [0, 0.016, 0])
    vertices[..., 0] += (x > 0) * nose * np.exp(-((y / 0.009) ** 2))
    return Tube(vertices, z, _chain(height, ["chest", "head"], [(0.85, 0.018)]), partial(paint.head, look))
