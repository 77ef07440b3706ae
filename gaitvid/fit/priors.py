"""What is known of a pose before the pixels are looked at: the network's points, anatomy, and smoothness."""

import numpy as np

from gaitvid.core.body import known_median
from gaitvid.core.landmarks import point
from gaitvid.core.types import Floats, Side, near_side, other_side
from gaitvid.fit.skeleton import LEG_PX, Build, Joint, Places, Pose
from gaitvid.fit.stage import Take, bridged

SMOOTHNESS_ORDER = 3

# The network's usual error in stage pixels; it places hips and shoulders least surely.
_POINT_SD = {
    "hip": 3.0,
    "shoulder": 3.0,
    "knee": 2.0,
    "ankle": 1.4,
    "heel": 1.7,
    "toe": 2.0,
    "elbow": 2.0,
    "wrist": 2.0,
}
# The jerk allowed, in stage pixels or radians per cubic second: about that of brisk walking, and twice that
# for the feet, whose push-off is otherwise blunted.
_JERK = {
    Pose.X: 4e3,
    Pose.Y: 6e3,
    Pose.LOG_SIZE: 1.0,
    Pose.TRUNK: 40.0,
    Pose.TWIST: 600.0,
    Pose.LIST: 600.0,
    Pose.SHOULDER_X: 1500.0,
    Pose.SHOULDER_Y: 800.0,
    Pose.UPPER_ARM: 150.0,
    Pose.FOREARM: 250.0,
    **dict.fromkeys((Pose.NEAR_THIGH, Pose.FAR_THIGH), 400.0),
    **dict.fromkeys((Pose.NEAR_SHANK, Pose.FAR_SHANK), 800.0),
    **dict.fromkeys((Pose.NEAR_FOOT, Pose.FAR_FOOT), 3000.0),
    **dict.fromkeys((Pose.NEAR_TOES, Pose.FAR_TOES), 3000.0),
}
_SHORTEST_BONE_PX = 3.0  # a bone without length has no direction, and would spoil every pose
_USUAL_TOE_OUT = np.tan(np.radians(7))
_USUAL_ARM_OUT = 0.24 * LEG_PX  # 20 cm
BUILD_SD = np.array([2.0, 2.0, 1.0, 0.7, 0.7, 2.0, 1.5, 1.5, 0.2, 6.0, 6.0, 0.5, 2.0])
"""How far each entry of `Build` may be from its first value."""


def network_joints(take: Take) -> tuple[Places, Floats]:
    """Where the network puts each joint (NaN where it does not), and how far off it usually is."""
    near = near_side(take.stage.facing)
    places, sd = np.full((len(take.time_s), len(Joint)), np.nan + 0j), np.ones(len(Joint))
    named: dict[Joint, tuple[str, tuple[Side, ...]]]
    named = {Joint[part.upper()]: (part, (near,)) for part in ("shoulder", "elbow", "wrist")}
    named |= {Joint.PELVIS: ("hip", ("left", "right")), Joint.NECK: ("shoulder", ("left", "right"))}
    for leg, side in (("near", near), ("far", other_side(near))):
        named |= {
            Joint[f"{leg}_{part}".upper()]: (part, (side,)) for part in ("knee", "ankle", "heel", "toe")
        }
    for joint, (part, sides) in named.items():
        places[:, joint] = take.points[:, [point(side, part) for side in sides]].mean(axis=1)
        sd[joint] = _POINT_SD[part]
    return places, sd


def first_pose(take: Take) -> Floats:
    """The pose that the network's points give, with straight lines across their gaps."""
    at = network_joints(take)[0].T
    pose = np.zeros((len(Pose), len(take.time_s)))
    pose[Pose.X], pose[Pose.Y] = at[Joint.PELVIS].real, at[Joint.PELVIS].imag
    pose[Pose.TRUNK] = np.angle(1j * (at[Joint.NECK] - at[Joint.PELVIS]))
    hanging = {Pose.UPPER_ARM: (Joint.SHOULDER, Joint.ELBOW), Pose.FOREARM: (Joint.ELBOW, Joint.WRIST)}
    for leg in ("NEAR", "FAR"):
        hanging[Pose[f"{leg}_THIGH"]] = (Joint.PELVIS, Joint[f"{leg}_KNEE"])
        hanging[Pose[f"{leg}_SHANK"]] = (Joint[f"{leg}_KNEE"], Joint[f"{leg}_ANKLE"])
        sole = at[Joint[f"{leg}_TOE"]] - at[Joint[f"{leg}_HEEL"]]
        pose[Pose[f"{leg}_FOOT"]] = pose[Pose[f"{leg}_TOES"]] = np.clip(-np.angle(sole), -1.9, 0.8)
    for angle, (start, end) in hanging.items():
        pose[angle] = -np.angle(-1j * (at[end] - at[start]))
    return np.nan_to_num(np.column_stack([bridged(take.time_s, values) for values in pose]))


def first_build(takes: list[Take]) -> Floats:
    """The medians of the network's segments. One that it never sees, or folds up, gets a usual one."""
    at = np.concatenate([network_joints(take)[0] for take in takes]).T
    knee, ankle, heel, toe = (
        at[[Joint[f"NEAR_{p}"], Joint[f"FAR_{p}"]]] for p in ("KNEE", "ANKLE", "HEEL", "TOE")
    )
    from_ankle = (heel - ankle) * np.exp(-1j * np.angle(toe - heel))
    measured = {
        Build.THIGH: (np.abs(knee - at[Joint.PELVIS]), 0.51),
        Build.SHANK: (np.abs(ankle - knee), 0.49),
        Build.FOOT: (np.abs(toe - heel), 0.23),
        Build.HEEL_BACK: (-from_ankle.real, 0.04),
        Build.HEEL_DOWN: (from_ankle.imag, 0.06),
        Build.TRUNK: (np.abs(at[Joint.NECK] - at[Joint.PELVIS]), 0.62),
        Build.UPPER_ARM: (np.abs(at[Joint.ELBOW] - at[Joint.SHOULDER]), 0.33),
        Build.FOREARM: (np.abs(at[Joint.WRIST] - at[Joint.ELBOW]), 0.29),
    }
    sizes = []
    for entry, (values, usual) in measured.items():
        size = known_median(values)
        least = -np.inf if entry in (Build.HEEL_BACK, Build.HEEL_DOWN) else _SHORTEST_BONE_PX
        sizes.append(size if size > least else usual * LEG_PX)
    return np.array([*sizes, _USUAL_TOE_OUT, _USUAL_ARM_OUT, 0.0, 1.0, 0.0])


def anatomy() -> Floats:
    """The curvature (Pose, Pose) of the cost of unlikely poses. Each term is about 0, within its SD."""
    terms = [
        ({Pose.LOG_SIZE: 1}, 0.2),
        # The pelvis turns by about 5 degrees (0.7 pixels at the hip) as the thighs part by 40.
        ({Pose.TWIST: 1, Pose.NEAR_THIGH: -1, Pose.FAR_THIGH: 1}, 0.4),
        ({Pose.LIST: 1}, 0.4),
        ({Pose.SHOULDER_X: 1}, 3.0),
        ({Pose.SHOULDER_Y: 1}, 2.0),
        ({Pose.UPPER_ARM: 1}, 1.0),
        ({Pose.FOREARM: 1, Pose.UPPER_ARM: -1}, 1.0),
        ({Pose.TRUNK: 1}, 1.0),
    ]
    for leg in ("NEAR", "FAR"):
        thigh, shank, foot, toes = (Pose[f"{leg}_{part}"] for part in ("THIGH", "SHANK", "FOOT", "TOES"))
        terms += [
            ({thigh: 1}, 2.0),
            ({shank: 1}, 2.0),
            ({foot: 1, shank: -1}, 0.6),
            ({toes: 1, foot: -1}, 0.2),
        ]
    rows = np.zeros((len(terms), len(Pose)))
    for row, (factors, sd) in zip(rows, terms, strict=True):
        row[list(factors)] = np.array(list(factors.values())) / sd
    return rows.T @ rows


def smoothness(time_s: Floats) -> tuple[Floats, Floats]:
    """The bands (4, frames) of the cost of jerk, and its weight for each part of the pose.

    Band k couples a frame with the kth after it. Divided differences allow for uneven frames.
    """
    count, order = len(time_s), SMOOTHNESS_ORDER
    near = np.lib.stride_tricks.sliding_window_view(time_s, order + 1)
    apart = near[:, :, None] - near[:, None, :] + np.eye(order + 1)
    # Jerk keeps its value for about a thirtieth of a second, however many frames see it.
    factors = 6 / apart.prod(axis=2) * np.sqrt(30 * np.ptp(near, axis=1, keepdims=True) / order)
    bands = np.zeros((order + 1, count))
    for first in range(order + 1):
        for second in range(first, order + 1):
            bands[second - first, first : count - order + first] += factors[:, first] * factors[:, second]
    return bands, np.array([_JERK[part] ** -2.0 for part in Pose])
