"""A last check of a tracked walk against what bodies can do, whatever went wrong.

The limits leave room for real disorders: a step-to gait has one step of no length, a paretic leg stands for
half of the stride, and festination takes five steps a second.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from gaitvid.analysis.results import Remark
from gaitvid.analysis.withholding import CONTACT_PHASES, LENGTHS, OF_STRIDES, STEPS, leg_angles
from gaitvid.core.body import centre
from gaitvid.core.landmarks import point
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.kinematics.cycles import stride_curves
from gaitvid.kinematics.progress import on_the_floor
from gaitvid.kinematics.walk import Pass, Stride, Walk

_QUICKEST_STEP_S = 0.1  # half a step of the fastest festination
# In leg lengths. After a stroke a foot may land 0.1 behind the other; a brisk step reaches 1.1.
_STEP_LENGTHS = (-0.25, 1.45)
_SLIDE = 0.3  # a standing ankle moves up to 0.15 in well tracked clinic clips, as the heel lifts
_STANCE_SHARES = (0.42, 0.97)
MANY = 1 / 3  # of the strides; with fewer at fault, the others are believed
# The SD between strides, over the cycle. Well tracked clinic clips of patients reach 8, 8 and 6 degrees.
_UNREPEATED_DEG = {"hip": 9.5, "knee": 11.0, "ankle": 9.0}
_REGULAR = 0.12  # stride times and lengths that vary by less come from movements that repeat
# Stricter limits, which only tell whether to believe strides that are suspect for another cause.
FEWEST_STRIDES = 3
_UNEVEN_STEP = 0.12  # of a stride, from its half; a mild limp reaches 0.05
_FOOT_LAG, _SHORT_STRIDE = 0.15, 0.7  # the share of a stride, or of a short one; well tracked feet reach 0.08
_HARDLY_ANY = 0.1
_CHECK_THE_LEGS = "Check in the window that the skeleton stays on the walker's legs."


@dataclass(frozen=True)
class _Rule:
    code: str
    fault: str
    withholds: tuple[str, ...]
    is_broken: Callable[[Stride, Pass], bool]


def _heels_together(stride: Stride, pass_: Pass) -> bool:
    step_s = stride.step_time_s
    return step_s is not None and min(step_s, stride.stride_time_s - step_s) < _QUICKEST_STEP_S


def _impossible_step(stride: Stride, pass_: Pass) -> bool:
    backwards = stride.stride_length is not None and stride.stride_length < _STEP_LENGTHS[0]
    return backwards or not _STEP_LENGTHS[0] <= (stride.step_length or 0) <= _STEP_LENGTHS[1]


def _impossible_stance(stride: Stride, pass_: Pass) -> bool:
    if stride.stance_time_s is None or pass_.merged_feet:
        return False
    return not _STANCE_SHARES[0] <= stride.stance_time_s / stride.stride_time_s <= _STANCE_SHARES[1]


def _slides(stride: Stride, pass_: Pass) -> bool:
    """Whether the foot moves over a still floor while it alone bears the weight."""
    start_s, end_s = stride.opposite_toe_off_s, stride.opposite_heel_strike_s
    if pass_.points is None or pass_.treadmill or pass_.moving_camera or start_s is None or end_s is None:
        return False
    ankle = pass_.points[:, point(stride.side, "ankle"), 0]
    return bool(np.ptp(np.interp([start_s, end_s], pass_.time_s, ankle)) > _SLIDE)


_RULES = (
    _Rule("heels_together", "both heels strike at once", (*STEPS, *leg_angles()), _heels_together),
    _Rule(
        "impossible_steps", "a step goes backwards or is longer than legs allow", OF_STRIDES, _impossible_step
    ),
    _Rule(
        "impossible_stance", "the foot's time on the ground is impossible", CONTACT_PHASES, _impossible_stance
    ),
    _Rule("sliding", "the standing foot slides over the floor", (*LENGTHS, *STEPS), _slides),
)
FAULTS = tuple(rule.fault for rule in _RULES)
"""The reasons for which this check leaves a stride out."""


def checked(walk: Walk) -> tuple[Walk, list[Remark]]:
    """The walk less its few impossible strides. Where they are many, a remark withholds what they spoil."""
    if walk.running:
        return walk, []
    left_out: dict[Stride, str] = {}
    remarks, used = [], walk.used_strides()
    for rule in _RULES:
        broken = [stride for stride in used if rule.is_broken(stride, walk.pass_of(stride))]
        if len(broken) > MANY * len(used):
            message = (
                f"In {len(broken)} of {len(used)} strides {rule.fault}, which no walker does; what rests on "
                f"that is withheld. {_CHECK_THE_LEGS}"
            )
            # Steps that are uneven as well may be another person's, and double the cadence.
            withholds = rule.withholds if steps_are_even(walk) else (*rule.withholds, *OF_STRIDES)
            remarks.append(Remark(rule.code, message, "usable", withholds))
        else:
            left_out |= dict.fromkeys(broken, rule.fault)
    walk = leaving_out(walk, left_out)
    return walk, [*remarks, *_unrepeated_curves(walk)]


def leaving_out(walk: Walk, left_out: dict[Stride, str]) -> Walk:
    """The walk with these strides left out, each for its reason."""
    strides = tuple(
        replace(stride, exclusion=left_out.get(stride, stride.exclusion)) for stride in walk.strides
    )
    passes = tuple(
        _without(pass_, [s for s in left_out if s.pass_number == pass_.number]) for pass_ in walk.passes
    )
    return replace(walk, strides=strides, passes=passes)


def _without(pass_: Pass, strides: list[Stride]) -> Pass:
    """The measures of dynamics read the steady samples, not the strides."""
    steady = pass_.steady.copy()
    for stride in strides:
        steady[(pass_.time_s > stride.start_s) & (pass_.time_s < stride.end_s)] = False
    return replace(pass_, steady=steady)


def _unrepeated_curves(walk: Walk) -> Iterator[Remark]:
    """Strides of one length and duration cannot be made with very different angles."""
    for side in SIDES:
        sizes = np.array([(s.stride_time_s, s.stride_length) for s in walk.used_strides(side)], dtype=float)
        if len(sizes) < 2 or (sizes.std(axis=0) > _REGULAR * sizes.mean(axis=0)).any():
            continue
        curves = {joint: stride_curves(walk, side, f"{side}_{joint}") for joint in JOINTS}
        joints = [
            joint
            for joint, rows in curves.items()
            if len(rows) > 1 and np.sqrt(rows.var(axis=0, ddof=1).mean()) > _UNREPEATED_DEG[joint]
        ]
        if joints:
            message = (
                f"The steps are regular, but the {side} {' and '.join(joints)} angle does not repeat from "
                f"stride to stride, so it is withheld. {_CHECK_THE_LEGS}"
            )
            yield Remark("unrepeated_curves", message, "usable", leg_angles(side, joints))


def steps_are_even(walk: Walk) -> bool:
    """Whether there are several strides, and the other foot lands near the middle of nearly all."""
    shares = np.array([(s.step_time_s or np.nan) / s.stride_time_s for s in walk.used_strides()])
    return len(shares) >= FEWEST_STRIDES and bool((np.abs(shares - 0.5) > _UNEVEN_STEP).mean() <= _HARDLY_ANY)


def feet_keep_up(walk: Walk) -> bool:
    return len(lagging_strides(walk)) <= _HARDLY_ANY * len(walk.used_strides())


def lagging_strides(walk: Walk) -> list[Stride]:
    """Those in which the foot does not go as far as the pelvis, or goes further, as someone else's does."""
    return [stride for stride in walk.used_strides() if _lags(stride, walk.pass_of(stride))]


def _lags(stride: Stride, pass_: Pass) -> bool:
    if pass_.points is None or not on_the_floor(pass_) or stride.stride_length is None:
        return False
    pelvis = centre(pass_.points, "hip")[:, 0]
    advance = np.ptp(np.interp([stride.start_s, stride.end_s], pass_.time_s, pelvis))
    return bool(abs(stride.stride_length - advance) > _FOOT_LAG * max(advance, _SHORT_STRIDE))
