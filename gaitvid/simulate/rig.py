"""The bones that carry the figure's skin, as frames of reference made from the body points."""

import numpy as np

from gaitvid.core.landmarks import Point, midpoint, point
from gaitvid.core.types import SIDES, Floats
from gaitvid.simulate import body
from gaitvid.simulate.geometry import UP, dot, outward, unit

_LIMBS = {
    "thigh": ("hip", "knee"),
    "shank": ("knee", "ankle"),
    "arm": ("shoulder", "elbow"),
    "forearm": ("elbow", "wrist"),
}
BONES = (
    "pelvis",
    "chest",
    "head",
    *(f"{side}_{bone}" for side in SIDES for bone in (*_LIMBS, "foot", "toes")),
)

# Heights of the joints of a person who stands at rest, as shares of stature.
KNEE = body.ANKLE_HEIGHT + body.SHANK
HIP = KNEE + body.THIGH
SHOULDER = HIP + body.TRUNK
EAR = SHOULDER + body.EAR_ABOVE_SHOULDER
ELBOW = SHOULDER - body.UPPER_ARM
WRIST = ELBOW - body.FOREARM


def bone_motions(points: Floats, heading: Floats, height_m: float) -> Floats:
    """Matrices (samples, bones, 4, 3) that take a row (x, y, z, 1) of the figure at rest into the room."""
    rest = _frames(_rest_points()[None], np.zeros(1), 1.0)[0]
    square = np.concatenate([rest, np.broadcast_to([[0.0], [0], [0], [1]], (len(rest), 4, 1))], axis=2)
    return np.linalg.inv(square) @ _frames(points, heading, height_m)


def _rest_points() -> Floats:
    """Unit stature, facing along x."""
    hip, shoulder = body.HIP_WIDTH / 2, body.SHOULDER_WIDTH / 2
    left = {
        "ear": (0.012, body.HEAD_WIDTH / 2, EAR),
        "shoulder": (0, shoulder, SHOULDER),
        "elbow": (0, shoulder, ELBOW),
        "wrist": (0, shoulder, WRIST),
        "hip": (0, hip, HIP),
        "knee": (0, hip, KNEE),
        "ankle": (0, hip, body.ANKLE_HEIGHT),
        "heel": (-body.HEEL_BEHIND_ANKLE, hip, 0),
        "toe": (body.TOE_AHEAD_OF_ANKLE, hip, 0),
    }
    points = np.zeros((len(Point), 3))
    points[Point.NOSE] = 0.012 + body.NOSE_AHEAD_OF_EAR, 0, EAR - 0.008
    for part, (x, y, z) in left.items():
        points[point("left", part)], points[point("right", part)] = (x, y, z), (x, -y, z)
    return points


def _frames(points: Floats, heading: Floats, height_m: float) -> Floats:
    """Rows ahead, left, up and origin of each bone. A limb's `up` is as long as the limb."""

    def across(part: str) -> Floats:
        return points[:, point("left", part)] - points[:, point("right", part)]

    def frame(origin: Floats, up: Floats, leftish: Floats) -> Floats:
        ahead = unit(np.cross(leftish, up))
        return np.stack([height_m * ahead, height_m * np.cross(unit(up), ahead), up, origin], axis=1)

    pelvis, neck, ears = (midpoint(points, part) for part in ("hip", "shoulder", "ear"))
    upright = unit(neck - pelvis) + 2 * UP
    upright -= unit(across("hip")) * dot(upright, unit(across("hip")))[:, None]
    crown = np.cross(points[:, Point.NOSE] - ears, across("ear"))
    frames = [
        frame(pelvis, height_m * unit(upright), across("hip")),
        frame(neck, neck - pelvis, across("shoulder")),
        frame(ears, height_m * unit(crown), across("ear")),
    ]
    for side in SIDES:
        ankle, heel, toe = (points[:, point(side, part)] for part in ("ankle", "heel", "toe"))
        foot_left = unit(np.cross(ankle - heel, toe - heel))
        for bone, (start, end) in _LIMBS.items():
            top = points[:, point(side, start)]
            twist = {"thigh": 0.4, "shank": 1.5}.get(bone, 0.0)
            frames.append(
                frame(top, top - points[:, point(side, end)], outward(heading, "left") + twist * foot_left)
            )
        along, level = unit(toe - heel), unit(np.cross(foot_left, UP))
        # The toes bend at the ball rather than go through the floor.
        drop = np.maximum(along[:, 2], -np.clip(toe[:, 2] / (body.TOES * height_m), 0, 1))[:, None]
        toes = np.sqrt(1 - drop**2) * level + drop * UP
        frames.append(frame(heel, height_m * np.cross(along, foot_left), foot_left))
        frames.append(frame(toe, height_m * unit(np.cross(toes, foot_left)), foot_left))
    return np.stack(frames, axis=1)
