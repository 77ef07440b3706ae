"""A recording's verdict: what is wrong with it, and what to do about that."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from gaitvid.analysis.results import Remark
from gaitvid.analysis.withholding import takes_strides
from gaitvid.core.body import known_median
from gaitvid.core.landmarks import Tracking
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.kinematics.scene import Scene
from gaitvid.kinematics.walk import Walk
from gaitvid.repair.person import walking_scores

_RIVAL_SHARE = 0.5
_HYPEREXTENDED_DEG, _NEVER_STRAIGHTER_DEG, _LEAST_WALKING_STANCE = -30, 90, 0.48
_LEG_LENGTHS_M = (0.3, 1.25)


@dataclass(frozen=True)
class _Limit:
    """Beyond `usable` a figure earns a remark, and beyond `poor` it spoils the recording."""

    usable: float
    poor: float
    message: str

    def beyond(self, value: float, limit: float) -> bool:
        return value > limit if self.poor > self.usable else value < limit


_LIMITS = {
    "frame_rate_hz": _Limit(23, 14, "The frame rate is only {:.0f} a second. Film at 30 or more."),
    "tracked_share": _Limit(
        0.85, 0.5, "The legs were tracked in only {:.0%} of the walking. Use even light and a clear view."
    ),
    "swapped_share": _Limit(
        0.25,
        0.45,
        "The legs came exchanged in {:.0%} of the frames and were put right. Check left and right in the "
        "window; shorts and good light help.",
    ),
    "filled_share": _Limit(
        0.1,
        0.3,
        "{:.0%} of the leg points were interpolated. Use close-fitting clothes and a plain background.",
    ),
    "angle_noise_deg": _Limit(
        2.5,
        5.0,
        "The angles jitter by {:.1f}°, which biases the chaos descriptors. Use more light and move closer.",
    ),
    "subject_height_px": _Limit(200, 100, "The person is only {:.0f} pixels tall. Move closer or zoom in."),
    "view_angle_deg": _Limit(
        20, 40, "The view is about {:.0f}° from side-on, which distorts angles. Film square to the walkway."
    ),
    "overlap_share": _Limit(
        0.25,
        1.0,
        "Another person overlaps the walker in {:.0%} of the frames, and their legs may be mixed up. Check "
        "the skeleton in the window; a helper should keep a step behind.",
    ),
    "feet_cut_share": _Limit(
        0.05,
        0.5,
        "The feet touch or cross the picture's lower edge in {:.0%} of the frames, so ankle angles and "
        "events are less sure. Leave some floor in view.",
    ),
}


# What a broken skeleton is taken for: by these remarks' own measure they hold, but they name a false cause.
_OF_FALSE_STEPS = {
    *("running", "quick_steps", "overlapping_legs", "hesitations"),
    *("heels_together", "impossible_steps", "impossible_stance", "sliding", "unrepeated_curves"),
    *("swapped_share", "broken_walk"),
}
_OF_THE_AMOUNT = {"strides_not_told", "few_strides", "no_strides"}
_CAUSES = ("body_cut_off", "mixed_legs", "two_people_as_one")


def without_symptoms(remarks: Iterable[Remark], known: Iterable[Remark]) -> tuple[Remark, ...]:
    """The remarks less those that follow from a `known` fault of the scene, which alone is to be named."""
    symptoms: set[str] = set()
    for remark in known:
        if remark.code in _CAUSES:
            symptoms |= {"view_angle_deg", "pass_in_company"}
        if takes_strides(remark.withholds):
            symptoms |= _OF_THE_AMOUNT | (_OF_FALSE_STEPS if remark.code in _CAUSES else set())
    return tuple(remark for remark in remarks if remark.code not in symptoms)


def figure_remarks(figures: dict[str, float]) -> Iterator[Remark]:
    for name, limit in _LIMITS.items():
        if name in figures and limit.beyond(figures[name], limit.usable):
            spoiled = limit.beyond(figures[name], limit.poor)
            yield Remark(name, limit.message.format(figures[name]), "poor" if spoiled else "usable")


def sign_remarks(walk: Walk) -> Iterator[Remark]:
    """Angles in another sign convention still oscillate like gait, and would give plausible wrong numbers."""
    knees = [segment for side in SIDES for segment in walk.segments(f"{side}_knee")]
    stance = known_median(
        np.array([(stride.stance_time_s or np.nan) / stride.stride_time_s for stride in walk.strides])
    )
    if any(segment.min() < _HYPEREXTENDED_DEG or segment.min() > _NEVER_STRAIGHTER_DEG for segment in knees):
        cause = "The knee angle is outside what walking allows"
    elif stance < _LEAST_WALKING_STANCE and not walk.running:
        cause = f"The foot is on the ground for only {stance:.0%} of the stride, which is not forward walking"
    else:
        return
    message = f"{cause}. Check the signs: hip and knee flexion must be positive, and a straight knee 0."
    yield Remark("angle_signs", message, "poor")


def copied_side_remarks(angles: dict[str, Floats]) -> Iterator[Remark]:
    for joint in JOINTS:
        left, right = (angles.get(f"{side}_{joint}") for side in SIDES)
        if left is not None and right is not None and np.array_equal(left, right, equal_nan=True):
            message = (
                f"The left and right {joint} columns are identical. Check that one is not a copy of the "
                "other."
            )
            yield Remark("copied_side", message, "poor")


def scale_remarks(walk: Walk) -> Iterator[Remark]:
    if walk.leg_length_m is not None and not _LEG_LENGTHS_M[0] <= walk.leg_length_m <= _LEG_LENGTHS_M[1]:
        message = (
            f"The scale makes the leg {walk.leg_length_m:.2f} m long. Check the known distance or the units."
        )
        yield Remark("scale", message, "poor")


def person_remarks(tracking: Tracking, followed: int, chosen_by_user: bool) -> Iterator[Remark]:
    count = len(tracking.people)
    if count > 1 and not chosen_by_user:
        scores = sorted(walking_scores(tracking))
        close = scores[-2] > _RIVAL_SHARE * scores[-1]
        message = (
            f"{count} people were found; person {followed}, the {'nearest' if close else 'main'} walker, is "
            f"followed. To choose another, use {Remedy.PERSON}."
        )
        yield Remark("several_people", message, "usable" if close else "good")


def corrections(scene: Scene) -> tuple[str, ...]:
    """In words, what was done about perspective and scale."""
    scale = {
        "markers": "Lengths are the file's own measurements.",
        "distance": "Lengths are scaled by the marked distance.",
        "height": "Lengths are scaled by the person's height.",
        None: "No scale: lengths are in leg lengths only.",
    }[scene.scale_source]
    if scene.view is None:
        return (scale,)
    view = scene.view
    angles = {
        "camera tilt": view.tilt_deg,
        "camera roll": view.roll_deg,
        "walkway obliquity": view.obliquity_deg,
    }
    applied = [f"{name} {value:+.1f}°" for name, value in angles.items() if value is not None]
    if view.barrel_percent is not None:
        applied.append(f"lens distortion {view.barrel_percent:+.0f} %")
    if not applied:
        return ("No perspective correction was applied.", scale)
    return (f"Perspective was corrected for {', '.join(applied)}.", scale)
