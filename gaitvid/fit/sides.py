"""Which fitted leg is the near one. Seen from above the floor, the near foot stands lower in the picture.

Where steps are short, the network often lets the legs meet and part again instead of passing each other.
Its points are too rough to show the feet's few centimetres of difference in height, but the fit's are not.
Where the steps are so short that the feet overlap, the legs are fitted both ways and the pixels decide.
"""

from dataclasses import replace

import numpy as np

from gaitvid.core.body import frame_interval_s
from gaitvid.core.types import Bools, Floats
from gaitvid.fit.body import BONES
from gaitvid.fit.evidence import BLURRED, ROUGH, Figure, Fitting, look
from gaitvid.fit.skeleton import Build, Joint, Places, Pose, joints, step_width_px
from gaitvid.fit.solver import improve
from gaitvid.repair.legs import exchanged

# In stage pixels, of about a centimetre.
_LEVEL_SD = 1.2  # how evenly a standing foot's height is fitted
_FEET_OVERLAP = 24.0  # about a foot's length
_TOGETHER = 3.0  # legs this close may have been exchanged
_STANDING_PER_S = 40.0  # two feet on the floor move no faster than this against each other
_LOOKS_PER_S = 12.0  # how many independent sights of the feet a second holds
# In log odds.
_MOST_ODDS = 5.0  # of one sight, as a foot may be fitted wrongly
_SWITCH_COST = 1.5
_NETWORK_PER_S = 0.5
_ODDS_PER_PIXEL = 0.2

_OTHER_LEG = np.r_[
    : Pose.NEAR_THIGH,
    Pose.FAR_THIGH : Pose.SHOULDER_X,
    Pose.NEAR_THIGH : Pose.FAR_THIGH,
    Pose.SHOULDER_X : len(Pose),
]
_LOWER_LEGS = np.array([Joint(start).name.endswith(("KNEE", "HEEL", "BALL")) for start, _ in BONES])


def sort_legs(fitting: Fitting, figure: Figure) -> bool:
    """Exchange the legs, in poses and in the network's points, where the picture says so. True if it did."""
    take = fitting.take
    at = joints(fitting.pose, figure.build, take.stage)
    looking_down = np.median(at[:, Joint.NEAR_HEEL].imag) * figure.build[Build.PARALLAX] / take.stage.focal_px
    drop = step_width_px() * max(looking_down, 0.0)
    if np.percentile(np.abs(at[:, Joint.NEAR_ANKLE] - at[:, Joint.FAR_ANKLE]), 90) < _FEET_OVERLAP:
        other = _fitted_the_other_way(fitting, figure)
        keep = (_misfit(other, figure) - _misfit(fitting, figure)) * _ODDS_PER_PIXEL
        keep = (_LOOKS_PER_S * np.clip(keep, -_MOST_ODDS, _MOST_ODDS) + _NETWORK_PER_S) * frame_interval_s(
            take.time_s
        )
        wrong, poses = _cheapest_path(keep, _switch_costs(at, take.time_s)), other.pose
    else:
        wrong, poses = misnamed_frames(at, take.time_s, drop), fitting.pose[:, _OTHER_LEG]
    fitting.pose[wrong] = poses[wrong]
    take.points = exchanged(take.points, wrong)
    fitting.exchanged ^= wrong
    return bool(wrong.any())


def _fitted_the_other_way(fitting: Fitting, figure: Figure) -> Fitting:
    points = exchanged(fitting.take.points, np.ones(len(fitting.pose), dtype=bool))
    other = replace(fitting, take=replace(fitting.take, points=points), pose=fitting.pose[:, _OTHER_LEG])
    for focus in (BLURRED, ROUGH, ROUGH, ROUGH, ROUGH):
        improve(other, figure, focus)
    return other


def _misfit(fitting: Fitting, figure: Figure) -> Floats:
    """The pixels of shanks and feet that are drawn wrongly, less those that bare scenery gets wrong."""
    return look(fitting, figure, ROUGH).scores["excess"][:, _LOWER_LEGS].sum(axis=1) * ROUGH.spacing**2


def misnamed_frames(at: Places, time_s: Floats, drop: float) -> Bools:
    """The frames whose near leg is really the far one, if a near foot stands `drop` lower than a far one."""
    keep = (_LOOKS_PER_S * _near_is_lower(at, time_s, drop) + _NETWORK_PER_S) * frame_interval_s(time_s)
    return _cheapest_path(keep, _switch_costs(at, time_s))


def _near_is_lower(at: Places, time_s: Floats, drop: float) -> Floats:
    """The log odds in each frame that the near foot is `drop` lower, not higher, while both stand apart."""
    near, far = at[:, [Joint.NEAR_HEEL, Joint.NEAR_BALL]], at[:, [Joint.FAR_HEEL, Joint.FAR_BALL]]
    lower = near.imag.max(axis=1) - far.imag.max(axis=1)
    apart = (near - far).real[:, 1]
    standing = np.exp(-((np.gradient(apart, time_s) / _STANDING_PER_S) ** 2))
    odds = 2 * drop * np.clip(lower, -drop, drop) / _LEVEL_SD**2
    # Feet far apart differ in height by the floor's slope in the picture as well.
    return (
        np.clip(odds, -_MOST_ODDS, _MOST_ODDS)
        * standing
        * (np.abs(apart) > _TOGETHER)
        / (1 + (apart / 40) ** 4)
    )


def _switch_costs(at: Places, time_s: Floats) -> Floats:
    """Names can change only where the legs coincide, and hardly where they pass each other briskly."""
    apart = (at[:, Joint.NEAR_ANKLE] - at[:, Joint.FAR_ANKLE]).real
    passing = np.diff(apart) / np.diff(time_s) / (2 * _STANDING_PER_S)
    return _SWITCH_COST + ((apart[1:] + apart[:-1]) / 2 / _TOGETHER) ** 2 + passing**2


def _cheapest_path(keep: Floats, switch: Floats) -> Bools:
    """Viterbi over two states: exchanging a frame costs `keep`, and changing state after it `switch`."""
    cost, switched = np.array([0.0, keep[0]]), np.zeros((len(keep), 2), dtype=bool)
    for frame in range(1, len(keep)):
        switched[frame] = cost[::-1] + switch[frame - 1] < cost
        cost = np.minimum(cost, cost[::-1] + switch[frame - 1]) + np.array([0.0, keep[frame]])
    path, state = np.zeros(len(keep), dtype=bool), int(cost.argmin())
    for frame in range(len(keep) - 1, -1, -1):
        path[frame], state = state, state ^ int(switched[frame, state])
    return path
