"""Remarks on what the camera and the scene did to the tracking, with the features that each takes away."""

from collections.abc import Iterator

import numpy as np

from gaitvid.analysis.plausibility import FEWEST_STRIDES, steps_are_even
from gaitvid.analysis.quality_figures import walking_frames
from gaitvid.analysis.results import Remark
from gaitvid.analysis.withholding import IN_METRES, LENGTHS, STEPS, STRIDES_AND_HALTS, UPPER_BODY, leg_angles
from gaitvid.core.body import centre, known_median, leg_lengths, local_leg_length
from gaitvid.core.landmarks import Landmarks, Tracking
from gaitvid.core.types import Bools
from gaitvid.kinematics.scene import Scene, camera_follows
from gaitvid.kinematics.walk import Walk
from gaitvid.repair.breaks import flickering
from gaitvid.repair.legs import near_foot_is_lower
from gaitvid.repair.record import Repaired
from gaitvid.repair.seams import contradicted_swaps_s

_LISTED = 4
_BREAKS = {
    "cut": "The video is cut at {}. A cut ends the pass, and nothing is measured across it.",
    "frozen": "The video has frozen frames at {}. They are left out, and are no hesitation.",
    "jump": "The whole body jumps at {}, as at a cut or to another person. Nothing is measured across that.",
}
_BESIDE_S = 0.5
_FLICKER_SHARE = 0.04  # of the frames; one person's points never jump so
# How far the leg's length strays in the worst tenth of the frames: up to 0.12 in most clinic clips, and 0.15
# or more where the picture ends at the neck or chest.
_UNSTEADY_SIZE, _IMPOSSIBLE_SIZE = 0.11, 0.15
# In leg lengths. The crown is 0.15 above the ears, and the shoulders are 0.25 below them.
_AT_THE_TOP, _WELL_BELOW_THE_TOP, _ABOVE_THE_TRUNK = 0.08, 0.35, 0.5
_CROWN_TOUCHES = 0.18  # with hair; a head that only brushes the top edge does no harm
_ROOM_ABOVE = 0.6  # above the ears; squeezed skeletons left up to 0.5
_WHOLE_PASS, _CLEAR_FLOOR = 0.8, 0.3  # the network errs in up to a fifth of a clean pass
_MOSTLY_FITTED, _WHOLLY_FITTED = 0.7, 0.95
_STEP_LENGTHS = "*step_length*"
_SHAPE = (*LENGTHS, *STEPS, *leg_angles(), *UPPER_BODY)


def scene_remarks(tracking: Tracking, repaired: Repaired, walk: Walk, scene: Scene) -> Iterator[Remark]:
    """Causes come before the faults that they lead to, since a withheld feature names the first."""
    raw = tracking.people[repaired.person - 1]
    walking = walking_frames(walk, raw.time_s)
    yield from _swap_remarks(repaired, walk)
    yield from _break_remarks(repaired, walk)
    if tracking.metres_per_unit is None:
        yield from _flicker_remarks(raw, walking)
        yield from _size_remarks(tracking, repaired, walk, scene)
        yield from _camera_remarks(tracking, repaired, walk, scene)
        yield from _fit_remarks(tracking, repaired, walking, scene)


def _swap_remarks(repaired: Repaired, walk: Walk) -> Iterator[Remark]:
    for start_s in contradicted_swaps_s(repaired)[:1]:
        message = (
            f"The legs that were exchanged by hand from {start_s:.1f} s fit the movement better as they "
            "were. Check that correction, and undo it or move its ends."
        )
        yield Remark("wrong_swap", message, "poor")
        return
    for pass_ in walk.passes:
        frames = pass_.covers(repaired.landmarks.time_s)
        xy, overruled = repaired.landmarks.xy[frames], (repaired.swapped & repaired.swapped_by_user)[frames]
        floor = near_foot_is_lower(xy, known_median(leg_lengths(xy)), pass_.facing)
        if overruled.mean() > _WHOLE_PASS and floor < -_CLEAR_FLOOR:
            message = (
                f"Left and right were exchanged by hand in pass {pass_.number}, but the tracker and the "
                "floor both name them the other way. Check that, unless the video is mirrored."
            )
            yield Remark("wrong_swap", message, "usable")
            return


def _break_remarks(repaired: Repaired, walk: Walk) -> Iterator[Remark]:
    for kind, message in _BREAKS.items():
        times = [
            f"{item.start_s:.1f} to {item.end_s:.1f} s" if kind == "frozen" else f"{item.start_s:.1f} s"
            for item in repaired.breaks
            if item.kind == kind
        ]
        if times:
            more = f" and {len(times) - _LISTED} more" if len(times) > _LISTED else ""
            yield Remark(kind, message.format(", ".join(times[:_LISTED]) + more), "good")
    ends_a_pass = any(
        pass_.time_s[0] - _BESIDE_S < item.end_s and item.start_s < pass_.time_s[-1] + _BESIDE_S
        for item in repaired.breaks
        for pass_ in walk.passes
    )
    if ends_a_pass and 0 < len(walk.used_strides()) < FEWEST_STRIDES:
        message = (
            "A cut, a jump or frozen frames leave too few strides to correct the perspective or to stand for "
            "the walk, so speed, lengths and the upper body are withheld. Use an unbroken video."
        )
        yield Remark("broken_walk", message, "usable", ("speed_*", "*_length_*", *UPPER_BODY))


def _flicker_remarks(raw: Landmarks, walking: Bools) -> Iterator[Remark]:
    share = flickering(raw.time_s, raw.xy, local_leg_length(raw.xy, raw.time_s))[walking].mean()
    if share > _FLICKER_SHARE:
        message = (
            f"In {share:.0%} of the frames the points jump between two people, so what needs strides is "
            "withheld. Film the walker with a helper a step behind, or keep every person's points."
        )
        yield Remark("two_people_as_one", message, "usable", STRIDES_AND_HALTS)


def _size_remarks(tracking: Tracking, repaired: Repaired, walk: Walk, scene: Scene) -> Iterator[Remark]:
    """The network fits a whole body into whatever it sees. The body fit keeps its size, so is no witness."""
    raw = tracking.people[repaired.person - 1]
    walking = walking_frames(walk, raw.time_s)
    fitted = repaired.fitted[walking].mean() >= _MOSTLY_FITTED
    leg = local_leg_length(raw.xy, raw.time_s)
    strays = np.abs(leg_lengths(raw.xy) / leg - 1)[walking]
    stray = np.percentile(strays[np.isfinite(strays)], 90) if np.isfinite(strays).any() else 0.0
    ears, shoulders = (
        known_median((centre(raw.xy, part)[:, 1] / leg)[walking]) for part in ("ear", "shoulder")
    )
    head_out = tracking.frame_size is not None and not tracking.labelled_legs and ears < _AT_THE_TOP
    cut_off = head_out or _reaches_the_top(tracking, raw, walking)
    if cut_off and (stray > _UNSTEADY_SIZE or ears > _WELL_BELOW_THE_TOP or shoulders < _AT_THE_TOP):
        yield _body_cut_off(walk)
    elif stray > _IMPOSSIBLE_SIZE:
        yield _changing_size(stray, not cut_off and ears > _ROOM_ABOVE, bool(fitted))
    elif cut_off and ears < _CROWN_TOUCHES:
        yield _head_cut_off(scaled_by_height=scene.scale_source == "height")


def _head_cut_off(scaled_by_height: bool) -> Remark:
    """The network shortens the trunk to make room for a head, which moves the hips and knees."""
    metres = ", and so are metres that rest on the person's height" if scaled_by_height else ""
    message = (
        f"The head is out of the picture, so step lengths and all angles but the ankles' are "
        f"withheld{metres}. Film the whole body, with room above the head."
    )
    withholds = (*leg_angles(joints=["hip", "knee"]), *UPPER_BODY, _STEP_LENGTHS)
    return Remark("head_cut_off", message, "usable", withholds + (IN_METRES if scaled_by_height else ()))


def _body_cut_off(walk: Walk) -> Remark:
    """The rhythm outlasts the squeezing, unless the network takes the thighs for a trunk."""
    rhythm = steps_are_even(walk)
    effect = "Lengths, angles and step timing are withheld." if rhythm else "Not even the steps can be told."
    message = (
        f"The head or chest is out of the picture, and the skeleton is squeezed into what shows. {effect} "
        "Film the whole body, with room above the head."
    )
    if rhythm:
        return Remark("body_cut_off", message, "usable", _SHAPE)
    return Remark("body_cut_off", message, "poor", (*_SHAPE, *STRIDES_AND_HALTS))


def _changing_size(stray: float, room_above: bool, fitted: bool) -> Remark:
    """In full view, it is the hips that wander in loose clothes: the feet hold, and a body fit mends it."""
    if not room_above:
        effect, withholds = "Lengths, angles and step timing are withheld.", _SHAPE
    elif fitted:
        effect, withholds = "The body fit holds it to one size, but angles are less sure.", ()
    else:
        effect, withholds = "Angles are withheld.", (*leg_angles(), *UPPER_BODY)
    message = (
        f"The network's skeleton changes size by {stray:.0%}, which no body does. {effect} Film the whole "
        "body in close-fitting clothes, with room above the head."
    )
    return Remark("changing_size", message, "usable", withholds)


def _reaches_the_top(tracking: Tracking, raw: Landmarks, walking: Bools) -> bool:
    """Whether, most of the time, something moves along the picture's top edge right above the trunk."""
    if tracking.top_change_x is None or camera_follows(tracking):
        return False
    moving_x = tracking.top_change_x[np.searchsorted(tracking.time_s, raw.time_s)]
    apart = np.abs(moving_x - centre(raw.xy, "shoulder")[:, 0]) / known_median(leg_lengths(raw.xy))
    return bool((apart < _ABOVE_THE_TRUNK)[walking].mean() > 0.5)


def is_cut_off(tracking: Tracking, repaired: Repaired) -> bool:
    """Whether the person reaches beyond the top of a still picture, whether or not any walking was found."""
    raw = tracking.people[repaired.person - 1]
    return _reaches_the_top(tracking, raw, raw.seen)


def camera_is_unknown(tracking: Tracking, walk: Walk) -> bool:
    """Someone who crosses the picture on feet that stay put shows that the camera is still."""
    stays_in_place = any(pass_.treadmill for pass_ in walk.passes)
    return _is_video(tracking) and tracking.background_shift is None and stays_in_place


def _is_video(tracking: Tracking) -> bool:
    return tracking.picture_change is not None or tracking.engine.startswith(("litert", "mediapipe"))


def _moving_camera(tracking: Tracking, fit_wanted: bool) -> Remark:
    """Who has switched the body fit off gets the network's angles, as from a tripod."""
    message, withholds = "This is a slightly moving camera.", tuple[str, ...]()
    if camera_follows(tracking) and _is_video(tracking):
        message = (
            "A moving camera follows the walker, so the perspective is unknown: speed and lengths would "
            "often be 10 % off, and are withheld."
        )
        withholds = LENGTHS
    elif camera_follows(tracking):
        message = "A moving camera: perspective is not corrected, and lengths are rough."
    if fit_wanted:
        message += " No body is fitted before moving scenery, so ranges and step lengths are withheld."
        withholds += ("*_rom_*", "*_max_deg", "*_min_deg", *UPPER_BODY, _STEP_LENGTHS)
    return Remark("moving_camera", f"{message} Use a tripod.", "usable", withholds)


def _camera_remarks(tracking: Tracking, repaired: Repaired, walk: Walk, scene: Scene) -> Iterator[Remark]:
    if scene.moving_camera:
        yield _moving_camera(tracking, fit_wanted=repaired.landmarks.fit is not None)
    elif camera_is_unknown(tracking, walk):
        message = (
            "The scenery is too bare to tell a moving camera from a treadmill. Lengths come from the "
            "standing foot and are rough. Use a tripod, with something fixed in view."
        )
        yield Remark("camera_unknown", message, "usable", ("stuck_time_*", "mean_speed_*", "*distance*"))


def _fit_remarks(tracking: Tracking, repaired: Repaired, walking: Bools, scene: Scene) -> Iterator[Remark]:
    if tracking.people[repaired.person - 1].fit is None and any(person.fit for person in tracking.people):
        message = (
            "Only the main walkers get a body fit, so this person has the network's points, which are less "
            "exact. Film them alone, or trim the video to their walk."
        )
        yield Remark("not_fitted", message, "usable")
    share = repaired.fitted[walking].mean()
    if repaired.landmarks.fit is not None and share < _WHOLLY_FITTED:
        cause = "It needs a still camera." if scene.moving_camera else "Clothes unlike the background help."
        message = (
            f"The body fit is missing for {1 - share:.0%} of the walking; there the network's points stand, "
            f"which are less exact. {cause}"
        )
        yield Remark("not_fitted", message, "good" if share >= _MOSTLY_FITTED else "usable")
