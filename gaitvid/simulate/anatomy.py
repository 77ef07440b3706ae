"""The parts of a dressed figure, real enough for a pose network. Each is the outline around a few balls."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.landmarks import Point, midpoint, point
from gaitvid.core.types import Floats, Side
from gaitvid.simulate.geometry import forward, outward

Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Outfit:
    skin: Colour
    shirt: Colour
    shorts: Colour
    shoes: Colour
    hair: Colour


OUTFITS = (
    Outfit((222, 170, 138), (186, 58, 52), (38, 48, 82), (44, 44, 50), (58, 40, 30)),
    Outfit((176, 124, 94), (66, 140, 132), (62, 62, 66), (236, 236, 236), (28, 24, 22)),
)
_SOCKS, _SOLES, _EYES, _LIPS = (235, 235, 230), (225, 225, 220), (40, 28, 26), (170, 90, 86)


@dataclass(frozen=True, eq=False)
class Part:
    """`centres` has shape (frames, balls, 3); the radii are shares of stature.

    A part with a `normal` lies on the skin and is hidden once the cosine between that and the line of
    sight exceeds `hidden_beyond`.
    """

    centres: Floats
    radii: Floats
    colour: Colour
    normal: Floats | None = None
    hidden_beyond: float = 0.0


def leg(points: Floats, side: Side, height_m: float, outfit: Outfit) -> list[Part]:
    hip, knee, ankle, heel, toe = (
        points[:, point(side, part)] for part in ("hip", "knee", "ankle", "heel", "toe")
    )
    along = height_m * _unit(toe - heel)
    up = height_m * _unit(
        ankle - heel - along * np.sum((ankle - heel) * along, axis=1)[:, None] / height_m**2
    )
    calf = _between(knee, ankle, 0.3) - 0.005 * along
    # The toes bend at the ball rather than go through the floor.
    tip = toe + 0.017 * along + 0.01 * up
    tip[:, 2] = np.maximum(tip[:, 2], 0.01 * height_m)
    return [
        _part(outfit.skin, (knee, 0.028), (calf, 0.032), (ankle, 0.017)),
        _part(outfit.skin, (hip, 0.048), (_between(hip, knee, 0.5), 0.042), (knee, 0.029)),
        _part(_SOCKS, (_between(knee, ankle, 0.93), 0.019), (ankle, 0.019)),
        _part(_SOLES, (heel + 0.008 * (up + along), 0.009), (toe + 0.008 * up, 0.009)),
        _part(
            outfit.shoes,
            (heel + 0.02 * up + 0.011 * along, 0.015),
            (ankle - 0.01 * up + 0.008 * along, 0.019),
            (toe + 0.015 * up, 0.012),
            (tip, 0.01),
        ),
        _part(outfit.shorts, (hip, 0.052), (_between(hip, knee, 0.36), 0.047)),
    ]


def arm(points: Floats, side: Side, outfit: Outfit) -> list[Part]:
    shoulder, elbow, wrist = (points[:, point(side, part)] for part in ("shoulder", "elbow", "wrist"))
    return [
        _part(outfit.skin, (shoulder, 0.027), (elbow, 0.022)),
        _part(outfit.skin, (elbow, 0.022), (_between(elbow, wrist, 0.25), 0.023), (wrist, 0.014)),
        _part(
            outfit.skin,
            (wrist, 0.014),
            (_between(elbow, wrist, 1.3), 0.02),
            (_between(elbow, wrist, 1.55), 0.011),
        ),
        _part(outfit.shirt, (shoulder, 0.034), (_between(shoulder, elbow, 0.42), 0.03)),
    ]


def trunk(points: Floats, heading: Floats, height_m: float, outfit: Outfit) -> list[Part]:
    pelvis, neck = midpoint(points, "hip"), midpoint(points, "shoulder")
    left, ahead = height_m * outward(heading, "left"), height_m * forward(heading)

    def across(
        share: float, half_width: float, radius: float, front: float = 0.0
    ) -> list[tuple[Floats, float]]:
        return [
            (_between(pelvis, neck, share) + front * ahead + sign * half_width * left, radius)
            for sign in (1, -1)
        ]

    return [
        _part(outfit.skin, (neck, 0.03), (midpoint(points, "ear"), 0.027)),
        _part(outfit.shorts, *across(0.02, 0.04, 0.06, -0.006), *across(0.26, 0.03, 0.057)),
        _part(
            outfit.shirt,
            *across(0.36, 0.032, 0.059),
            *across(0.7, 0.038, 0.067, 0.006),
            *across(0.97, 0.06, 0.04),
        ),
    ]


def head(points: Floats, heading: Floats, height_m: float, outfit: Outfit) -> list[Part]:
    centre, left = midpoint(points, "ear"), outward(heading, "left")
    ahead = _unit(points[:, Point.NOSE] - centre)
    axes = np.stack([ahead, left, np.cross(ahead, left)], axis=1)

    def part(
        colour: Colour, *balls: tuple[float, float, float, float], normal: tuple[float, float] | None = None
    ) -> Part:
        """Balls as (ahead, left, up, radius) from between the ears; the normal as (ahead, left).

        What faces straight ahead makes the profile, which shows from far round the back.
        """
        places = np.array(balls)
        facing = None if normal is None else normal[0] * ahead + normal[1] * left
        return Part(
            centre[:, None] + height_m * places[:, :3] @ axes,
            places[:, 3],
            colour,
            facing,
            0.75 if normal == (1, 0) else 0.0,
        )

    parts = [
        part(outfit.hair, (0.0, 0, 0.02, 0.053), (0.012, 0, 0.03, 0.046), (-0.012, 0, -0.004, 0.036)),
        part(
            outfit.skin,
            (0.022, 0, 0.008, 0.037),
            (0.04, 0, -0.04, 0.016),
            (0.012, 0, -0.022, 0.026),
            normal=(1, 0),
        ),
        part(
            outfit.skin,
            (0.054, 0, 0.014, 0.004),
            (0.064, 0, -0.003, 0.006),
            (0.054, 0, -0.005, 0.007),
            normal=(1, 0),
        ),
    ]
    for sign in (1, -1):
        side = (0.55, sign * 0.83)
        parts += [
            part(
                _shaded(outfit.skin),
                (-0.002, sign * 0.042, 0.005, 0.008),
                (0.0, sign * 0.042, -0.005, 0.006),
                normal=(0, sign * 0.7),
            ),
            part(
                (245, 245, 245),
                (0.041, sign * 0.025, 0.017, 0.0035),
                (0.047, sign * 0.013, 0.017, 0.0035),
                normal=side,
            ),
            part(_EYES, (0.047, sign * 0.018, 0.017, 0.0036), normal=side),
            part(
                outfit.hair,
                (0.037, sign * 0.028, 0.026, 0.002),
                (0.052, sign * 0.009, 0.027, 0.0022),
                normal=side,
            ),
            part(_LIPS, (0.046, sign * 0.014, -0.022, 0.002), (0.056, 0, -0.021, 0.003), normal=side),
        ]
    return parts


def _shaded(colour: Colour) -> Colour:
    return round(0.88 * colour[0]), round(0.82 * colour[1]), round(0.82 * colour[2])


def _part(colour: Colour, *balls: tuple[Floats, float]) -> Part:
    return Part(
        np.stack([centre for centre, _ in balls], axis=1), np.array([radius for _, radius in balls]), colour
    )


def _between(start: Floats, end: Floats, share: float) -> Floats:
    return start + share * (end - start)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
