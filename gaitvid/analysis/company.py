"""Passes in which a helper, a mirror image or a walking frame is among the legs, and what that takes away."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from gaitvid.analysis.plausibility import MANY, feet_keep_up, lagging_strides, leaving_out, steps_are_even
from gaitvid.analysis.quality_figures import nearest_other
from gaitvid.analysis.results import Remark
from gaitvid.analysis.scene_remarks import camera_is_unknown
from gaitvid.analysis.withholding import STEPS, STRIDES_AND_HALTS, UPPER_BODY, leg_angles, with_angles
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import JOINTS, Floats, other_side
from gaitvid.kinematics.scene import camera_moves
from gaitvid.kinematics.walk import Pass, Walk
from gaitvid.repair.record import Repaired

# In square leg lengths. A shank covers 0.06; a cane, a tunic's hem or a bright shadow up to 0.017.
_LEAST_AREA, _MUCH_OF_THE_PASS = 0.025, 0.4
_AHEAD = 0.85  # of that area
# In leg lengths between two pelvises. Each foot reaches 0.4, and the fit sees as far as 1.05.
_TRUNKS_OVERLAP, _LEGS_MINGLE, _IN_SIGHT = 0.5, 0.8, 1.3
_SELDOM, _OFTEN, _MOSTLY = 0.1, 0.25, 2 / 3  # of a pass's frames
_IN_COMPANY = "someone or something else is among the legs"
_KEEP_APART = "Keep helpers a full step behind, and cover mirrors."


class Company(IntEnum):
    """From the most harmless."""

    NONE = 0
    FOLLOWER = 1
    FRAME = 2
    MINGLED = 3


def in_company(tracking: Tracking, repaired: Repaired, walk: Walk) -> tuple[Walk, list[Remark]]:
    """The walk less its few passes in company. Where they are many, a remark withholds what they spoil."""
    if tracking.metres_per_unit is not None:
        return walk, []
    kinds = _company_by_pass(tracking, repaired, walk)
    shared = [pass_ for pass_, kind in kinds.items() if kind]
    if not shared:
        return _unseen_company(walk) if camera_moves(tracking) else (walk, [])
    if _samples(shared) <= MANY * _samples(list(walk.passes)):
        strides = [stride for stride in walk.used_strides() if walk.pass_of(stride) in shared]
        numbers = ", ".join(str(pass_.number) for pass_ in shared)
        message = f"The strides of pass {numbers} are left out, as {_IN_COMPANY}."
        walk = leaving_out(walk, dict.fromkeys(strides, _IN_COMPANY))
        return walk, [Remark("pass_in_company", message, "good")]
    kind = max(kinds.values())
    if not feet_keep_up(walk) or (kind == Company.MINGLED and not steps_are_even(walk)):
        message = (
            "A second person, a mirror image or an aid is among the legs, and the walker's own steps cannot "
            f"be told. What needs strides is withheld; distance and mean speed are rough. {_KEEP_APART}"
        )
        return walk, [Remark("mixed_legs", message, "usable", STRIDES_AND_HALTS)]
    if kind == Company.MINGLED:
        return walk, [_mingled(camera_is_unknown(tracking, walk))]
    return _without_far_leg(walk, shared, kind)


def _unseen_company(walk: Walk) -> tuple[Walk, list[Remark]]:
    """Moving scenery hides company from the body fit, so only the feet can betray it."""
    lagging = lagging_strides(walk)
    if len(lagging) <= MANY * len(walk.used_strides()):
        return leaving_out(walk, dict.fromkeys(lagging, "the foot does not keep up with the body")), []
    message = (
        "The tracked feet do not keep up with the body, as when they are a second person's or a mirror "
        "image's. What needs strides is withheld. Use a tripod, and keep helpers a full step behind."
    )
    return walk, [Remark("mixed_legs", message, "usable", STRIDES_AND_HALTS)]


def _mingled(camera_unknown: bool) -> Remark:
    """Scenery that passes behind a followed walker changes the picture as a companion does."""
    if camera_unknown:
        code, cause = "moving_camera", "The camera follows the walker, or someone is beside them."
    else:
        code, cause = "second_person", "A second person, a mirror image or wide clothing is among the legs."
    remedy = "Use a tripod." if camera_unknown else _KEEP_APART
    message = f"{cause} Angles and each foot's timing are withheld; cadence and speed hold. {remedy}"
    return Remark(code, message, "usable", (*leg_angles(), *STEPS, *UPPER_BODY))


def _samples(passes: list[Pass]) -> int:
    return sum(len(pass_.time_s) for pass_ in passes)


def _company_by_pass(tracking: Tracking, repaired: Repaired, walk: Walk) -> dict[Pass, Company]:
    time_s, fit = repaired.landmarks.time_s, tracking.people[repaired.person - 1].fit
    areas = np.zeros((len(time_s), 2)) if fit is None or fit.company is None else fit.company
    apart = nearest_other(tracking, repaired)
    frames = {pass_: pass_.covers(time_s) for pass_ in walk.passes}
    return {pass_: _company(areas[own], apart[own]) for pass_, own in frames.items()}


def _company(areas: Floats, apart: Floats) -> Company:
    """The picture shows that something is there, and the tracker whether it is a person who keeps clear."""
    over, near, in_sight = ((apart < within).mean() for within in (_TRUNKS_OVERLAP, _LEGS_MINGLE, _IN_SIGHT))
    seen = (areas.sum(axis=1) > _LEAST_AREA).mean() > _MUCH_OF_THE_PASS
    if not seen or (in_sight > _MOSTLY and over < _SELDOM):
        return Company.FOLLOWER if near > _OFTEN else Company.NONE
    ahead = areas[:, 1].sum() > _AHEAD * areas.sum()
    return Company.FRAME if ahead and near < _OFTEN else Company.MINGLED


def _without_far_leg(walk: Walk, shared: list[Pass], kind: Company) -> tuple[Walk, list[Remark]]:
    """A leg that is the near one in some passes is seen clear there, and its angles come from those."""
    near_sides = {walk.pass_of(stride).near_side for stride in walk.used_strides()} - {None}
    if len(near_sides) == 2:
        walk = replace(walk, passes=tuple(_near_leg_only(p) if p in shared else p for p in walk.passes))
        effect, withholds = "Each leg's angles come from the passes in which it is near.", tuple[str, ...]()
    else:
        near = near_sides.pop() if near_sides else shared[0].near_side
        assert near is not None
        far = other_side(near)
        effect = f"The far ({far}) leg's angles are withheld; film both directions for them."
        withholds = leg_angles(far)
    if kind == Company.FOLLOWER:
        message = f"A second person, or a mirror image, is within a step of the walker. {effect}"
        return walk, [Remark("second_person", message, "usable", withholds)]
    message = (
        "A walking frame, or something else that goes ahead of the legs, hides the feet. Ankle angles, "
        f"each foot's timing and arm swing are withheld. {effect}"
    )
    withholds = (*withholds, *leg_angles(joints=["ankle"]), *STEPS, "*arm_*", "arms_*")
    return walk, [Remark("walking_frame", message, "usable", withholds)]


def _near_leg_only(pass_: Pass) -> Pass:
    assert pass_.near_side is not None
    far = [f"{other_side(pass_.near_side)}_{part}" for part in (*JOINTS, "shank", "foot")]
    return with_angles(pass_, lambda name: name not in far)
