"""The jointed skeleton, and where the camera sees its joints.

Places are complex numbers on the stage: the straightened picture, mirrored so that the walker faces right,
with x forward, y down and the camera's axis at 0. Angles are in radians, with the signs of the results.
"""

from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.types import Floats

Places = NDArray[np.complex128]

LEG_PX = 80.0
"""Thigh plus shank on the stage. A pixel is then about a centimetre, finer than cloth holds still."""


class Camera(Protocol):
    """`facing` is +1 when the right side is near. The focal length is the assumed one, in stage pixels."""

    @property
    def facing(self) -> int: ...

    @property
    def focal_px(self) -> float: ...


class Pose(IntEnum):
    """What changes from frame to frame. The near hip is `TWIST` ahead of its place and `LIST` below it."""

    X = 0
    Y = 1
    LOG_SIZE = 2
    TRUNK = 3
    TWIST = 4
    LIST = 5
    NEAR_THIGH = 6
    NEAR_SHANK = 7
    NEAR_FOOT = 8
    NEAR_TOES = 9
    FAR_THIGH = 10
    FAR_SHANK = 11
    FAR_FOOT = 12
    FAR_TOES = 13
    SHOULDER_X = 14
    SHOULDER_Y = 15
    UPPER_ARM = 16
    FOREARM = 17


class Build(IntEnum):
    """What holds for a whole recording. Lengths are in stage pixels, and `TOE_OUT` is a tangent.

    The `OUT`s are distances towards the camera; the trunk's and
    `TRUNK_SWAY` take up the shifts of its cloth with the line of sight and with the stride.
    `PARALLAX` is the assumed focal length over the true one.
    """

    THIGH = 0
    SHANK = 1
    FOOT = 2
    HEEL_BACK = 3
    HEEL_DOWN = 4
    TRUNK = 5
    UPPER_ARM = 6
    FOREARM = 7
    TOE_OUT = 8
    ARM_OUT = 9
    TRUNK_OUT = 10
    PARALLAX = 11
    TRUNK_SWAY = 12


class Joint(IntEnum):
    """`TOE` prolongs the sole as if the foot were stiff; `TIP` is the end of the toes, which bend."""

    PELVIS = 0
    NECK = 1
    NEAR_HIP = 2
    NEAR_KNEE = 3
    NEAR_ANKLE = 4
    NEAR_HEEL = 5
    NEAR_BALL = 6
    NEAR_TOE = 7
    NEAR_TIP = 8
    FAR_HIP = 9
    FAR_KNEE = 10
    FAR_ANKLE = 11
    FAR_HEEL = 12
    FAR_BALL = 13
    FAR_TOE = 14
    FAR_TIP = 15
    SHOULDER = 16
    ELBOW = 17
    WRIST = 18
    WAIST = 19


# Distances from the body's midline in leg lengths, for a leg of 0.85 m: hip centres are about 17 cm apart
# and feet land about 12 cm apart.
_HIP_OUT, _KNEE_OUT, _ANKLE_OUT = 0.10, 0.085, 0.07
_BALL_SHARE = 0.78  # the toes' joints lie about three quarters along the foot


def joints(pose: Floats, build: Floats, camera: Camera, flat: bool = False) -> Places:
    """The joints (..., Joint) of poses (..., Pose), seen in perspective.

    With `flat`, each leg is first pressed into the plane of its ankle. Its angles in the picture are then
    its sagittal angles, free of the parallax of turned-out toes and of thighs that slope inwards.
    """
    pose, build = np.moveaxis(pose, -1, 0), np.moveaxis(build, -1, 0)
    neck = -1j * build[Build.TRUNK] * np.exp(1j * pose[Pose.TRUNK])
    near_hip = pose[Pose.TWIST] + 1j * pose[Pose.LIST]
    shoulder = neck + pose[Pose.SHOULDER_X] + 1j * pose[Pose.SHOULDER_Y]
    elbow = shoulder + build[Build.UPPER_ARM] * _hanging(pose[Pose.UPPER_ARM])
    wrist = elbow + build[Build.FOREARM] * _hanging(pose[Pose.FOREARM])
    sagittal = [
        *(0.0, neck),
        *_leg(near_hip, pose[Pose.NEAR_THIGH : Pose.FAR_THIGH], build),
        *_leg(-near_hip, pose[Pose.FAR_THIGH : Pose.SHOULDER_X], build),
        *(shoulder, elbow, wrist),
        build[Build.TRUNK_SWAY] * (pose[Pose.NEAR_THIGH] - pose[Pose.FAR_THIGH]),
    ]
    out = _leg_out(build, flat)
    nearer = [
        0.0,
        0.0,
        *out,
        *(-distance for distance in out),
        *[build[Build.ARM_OUT]] * 3,
        build[Build.TRUNK_OUT],
    ]
    size = np.exp(pose[Pose.LOG_SIZE])
    pelvis, parallax = pose[Pose.X] + 1j * pose[Pose.Y], size * build[Build.PARALLAX] / camera.focal_px
    seen = [(pelvis + size * place) / (1 - parallax * by) for place, by in zip(sagittal, nearer, strict=True)]
    return np.stack(np.broadcast_arrays(*seen), axis=-1)


def step_width_px() -> float:
    return 2 * _ANKLE_OUT * LEG_PX


def _hanging(angle: Floats) -> Places:
    return 1j * np.exp(-1j * angle)


def _leg(hip: Places, angles: Floats, build: Floats) -> list[Places]:
    thigh, shank, foot, toes = angles
    knee = hip + build[Build.THIGH] * _hanging(thigh)
    ankle = knee + build[Build.SHANK] * _hanging(shank)
    forward = np.exp(-1j * foot)
    heel = ankle + (-build[Build.HEEL_BACK] + 1j * build[Build.HEEL_DOWN]) * forward
    sole = build[Build.FOOT] * forward
    ball = heel + _BALL_SHARE * sole
    return [hip, knee, ankle, heel, ball, heel + sole, ball + (1 - _BALL_SHARE) * sole * np.exp(-1j * toes)]


def _leg_out(build: Floats, flat: bool) -> list[Floats | float]:
    ankle = _ANKLE_OUT * LEG_PX
    if flat:
        return [ankle] * 7
    heel = ankle - build[Build.TOE_OUT] * build[Build.HEEL_BACK]
    sole = build[Build.TOE_OUT] * build[Build.FOOT]
    return [_HIP_OUT * LEG_PX, _KNEE_OUT * LEG_PX, ankle, heel, heel + _BALL_SHARE * sole, *[heel + sole] * 2]


def joint_slopes(pose: Floats, build: Floats, camera: Camera) -> Floats:
    """How each joint's x and y change with the pose and then the build: (frames, 2 Joint, Pose + Build)."""
    step = 1e-5
    nudges = np.vstack([np.zeros(len(Pose) + len(Build)), step * np.eye(len(Pose) + len(Build))])
    moved = joints(pose[:, None] + nudges[:, : len(Pose)], build + nudges[:, len(Pose) :], camera)
    return ((moved[:, 1:] - moved[:, :1]) / step).view(np.float64).transpose(0, 2, 1)
