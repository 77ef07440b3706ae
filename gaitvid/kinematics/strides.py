"""Strides from events, and which of them count."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from gaitvid.core.body import known_median
from gaitvid.core.landmarks import point
from gaitvid.core.records import EventKind
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Side, other_side
from gaitvid.kinematics.events import foot_x
from gaitvid.kinematics.footprints import Footprints, footprints
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.timing import values_of
from gaitvid.kinematics.walk import Pass, Stride, Walk

# A missed heel strike doubles a stride and an invented one halves it; these limits lie between.
_USUAL_TIME_SHARES = (0.6, 1.6)
_NEIGHBOURS = 4  # on either side, of both legs: festination may halve the stride time along a pass
_FULL_LENGTH_SHARE = 0.8  # a first step from standing has about 0.75 of the usual length, later ones over 0.9
_DECLINE = 8  # ever shorter steps; slowing to a stop, or a wide lens at the picture's edge, gives up to six
_SEEN_STANDING_S = 0.05  # under two frames: too brief to show that a foot has come to rest
_BRIEFEST_STEP = 0.15  # of a stride: less than any swing, so both feet would land at once
_ASTRAY_SHARE = 0.15  # of a stride; the legs of a well tracked walker overlap for less
# Where fewer of a recording's strides are sound, those few are more likely chance than gait.
_LEAST_SOUND_SHARE = 0.5
_TIME_FOR_STRIDES_S = 5.0  # three strides of a slow walk
_LATE_SWING = 0.2  # of a stride
_UNSEEN = "its landing is not seen"
_MISTRACKED = "a foot is mistracked"
_OUT_OF_TURN = "a heel strike is missing, or one foot steps twice"
_UNLIKE = "duration unlike the other strides"
_AMONG_UNSOUND = "too few strides can be told apart"
UNSOUND = (_MISTRACKED, _OUT_OF_TURN, _UNLIKE, _AMONG_UNSOUND)
"""The reasons for which something between two heel strikes may be no stride at all."""


def build_strides(passes: Sequence[Pass], settings: KinematicsSettings) -> tuple[Stride, ...]:
    """Every stride of the passes in order, each with the reason for leaving it out if there is one."""
    strides = [
        stride for pass_ in passes for stride in _without_unseen_landing(_strides_of(pass_, settings), pass_)
    ]
    clip_of = {pass_.number: pass_.clip for pass_ in passes}
    judged = []
    for clip in sorted(set(clip_of.values())):
        own = [stride for stride in strides if clip_of[stride.pass_number] == clip]
        judged += _if_mostly_sound(_without_misfits(own))
    return tuple(judged)


def feet_jump(walk: Walk) -> bool:
    """Whether mistracked feet have left the walk without strides."""
    astray = [pass_.astray for pass_ in walk.passes if pass_.astray is not None]
    return bool(astray and not walk.used_strides() and np.concatenate(astray).mean() > _ASTRAY_SHARE / 2)


def why_no_strides(walk: Walk) -> str | None:
    """The cause, where a walk has no usable stride though it is long enough to hold some."""
    astray = [pass_.astray for pass_ in walk.passes if pass_.astray is not None]
    if walk.used_strides() or not astray:
        return None
    if feet_jump(walk):
        return "Strides cannot be told, because the tracked feet jump to and fro, as between two people."
    if len(walk.strides) >= 2:
        return "Strides cannot be told: the steps come singly between halts, or the feet do not take turns."
    if sum(len(samples) for samples in astray) > _TIME_FOR_STRIDES_S * walk.rate_hz:
        return "Strides cannot be told: the steps are too small to be seen. Film closer."
    return None


def _times(pass_: Pass, side: Side, kind: EventKind) -> list[float]:
    return [event.time_s for event in pass_.events if event.side == side and event.kind == kind]


def _strides_of(pass_: Pass, settings: KinematicsSettings) -> list[Stride]:
    prints = footprints(pass_)
    strides = []
    for side in SIDES:
        for start_s, end_s in pairwise(_times(pass_, side, "heel_strike")):
            stride = _with_lengths(_with_phases(pass_, Stride(side, pass_.number, start_s, end_s)), prints)
            strides.append(replace(stride, exclusion=_exclusion(pass_, stride, settings)))
    return sorted(strides, key=lambda stride: stride.start_s)


def _without_unseen_landing(strides: list[Stride], pass_: Pass) -> list[Stride]:
    """A foot that leaves the picture in mid-swing seems to land there, after a stride that is too short."""
    used = [stride for stride in strides if stride.used]
    if len(used) < 2 or pass_.time_s[-1] - used[-1].end_s > _SEEN_STANDING_S:
        return strides
    before, last = (stride.stride_length or np.nan for stride in used[-2:])
    if not last < _FULL_LENGTH_SHARE * before:
        return strides
    return [replace(s, exclusion=_UNSEEN) if s == used[-1] else s for s in strides]


def _within(pass_: Pass, stride: Stride, side: Side, kind: EventKind) -> list[float]:
    return [at_s for at_s in _times(pass_, side, kind) if stride.start_s < at_s < stride.end_s]


def _with_phases(pass_: Pass, stride: Stride) -> Stride:
    def only(side: Side, kind: EventKind) -> float | None:
        found = _within(pass_, stride, side, kind)
        return found[0] if len(found) == 1 else None

    other = other_side(stride.side)
    opposite_toe_off_s, opposite_heel_strike_s = only(other, "toe_off"), only(other, "heel_strike")
    if opposite_toe_off_s and opposite_heel_strike_s and opposite_toe_off_s > opposite_heel_strike_s:
        opposite_toe_off_s = None  # It left the ground before this foot landed: no double support.
    return replace(
        stride,
        toe_off_s=only(stride.side, "toe_off"),
        opposite_toe_off_s=opposite_toe_off_s,
        opposite_heel_strike_s=opposite_heel_strike_s,
        leg=None if pass_.near_side is None else "near" if pass_.near_side == stride.side else "far",
    )


def _with_lengths(stride: Stride, prints: Footprints) -> Stride:
    def advance(start_s: float | None) -> float | None:
        length = prints.get(stride.end_s, np.nan) - (
            np.nan if start_s is None else prints.get(start_s, np.nan)
        )
        return float(length) if np.isfinite(length) else None

    return replace(
        stride, stride_length=advance(stride.start_s), step_length=advance(stride.opposite_heel_strike_s)
    )


def _exclusion(pass_: Pass, stride: Stride, settings: KinematicsSettings) -> str | None:
    inside = (pass_.time_s >= stride.start_s) & (pass_.time_s <= stride.end_s)
    if pass_.backward and not pass_.steady.any():
        return "backward walking"
    if pass_.astray is not None and pass_.astray[inside].sum() > _ASTRAY_SHARE * inside.sum():
        return _MISTRACKED
    if _lands_after_a_gap(pass_, stride):
        return _UNSEEN
    other_strikes = len(_within(pass_, stride, other_side(stride.side), "heel_strike"))
    if other_strikes > 1 or (not other_strikes and _other_foot_is_seen(pass_, stride.side, inside)):
        return _OUT_OF_TURN
    share = (stride.step_time_s or np.nan) / stride.stride_time_s
    if pass_.steady[inside].all() and pass_.astray is not None and abs(share - 0.5) > 0.5 - _BRIEFEST_STEP:
        return _MISTRACKED
    if not pass_.steady[inside].all():
        return "hesitation"
    shortest_s, longest_s = settings.stride_limits_s(feet_tracked=pass_.points is not None)
    if stride.stride_time_s < shortest_s:
        return "too short to be a stride"
    if stride.stride_time_s > longest_s:
        return "too long to be a stride"
    return None


def _lands_after_a_gap(pass_: Pass, stride: Stride) -> bool:
    """A foot that landed while it was lost seems to land just after it is found again."""
    if pass_.points is None:
        return False
    lost = true_runs(~np.isfinite(foot_x(pass_.points, stride.side, "heel")))
    found_s = np.array([pass_.time_s[gap.stop - 1] for gap in lost if gap.start])
    since_s = np.subtract.outer([stride.start_s, stride.end_s], found_s)
    return bool(((since_s > 0) & (since_s < _LATE_SWING * stride.stride_time_s)).any())


def _other_foot_is_seen(pass_: Pass, side: Side, inside: Bools) -> bool:
    if pass_.points is None or pass_.astray is None:
        return False
    return bool(np.isfinite(pass_.points[inside, point(other_side(side), "heel")]).all())


def _if_mostly_sound(strides: list[Stride]) -> list[Stride]:
    unsound = sum(stride.exclusion in UNSOUND for stride in strides)
    used = sum(stride.used for stride in strides)
    if used >= _LEAST_SOUND_SHARE * (used + unsound):
        return strides
    return [replace(stride, exclusion=stride.exclusion or _AMONG_UNSOUND) for stride in strides]


def _without_misfits(strides: list[Stride]) -> list[Stride]:
    """Leave out strides that are unlike the recording's others in a way that walking itself is not."""
    used = [stride for stride in strides if stride.used]
    if len(used) < 3:
        return strides
    times_s = np.array([stride.stride_time_s for stride in used])
    usual_s = dict(zip(used, ndimage.median_filter(times_s, 2 * _NEIGHBOURS + 1, mode="mirror"), strict=True))
    outermost = _outermost(strides)

    def exclusion(stride: Stride) -> str | None:
        if not _USUAL_TIME_SHARES[0] <= stride.stride_time_s / usual_s[stride] <= _USUAL_TIME_SHARES[1]:
            return _UNLIKE
        if stride in outermost and _is_cut_short(stride, used) and not _ends_a_decline(stride, used):
            return "starting, stopping or turning"
        return None

    return [replace(stride, exclusion=stride.exclusion or exclusion(stride)) for stride in strides]


def _is_cut_short(stride: Stride, used: list[Stride]) -> bool:
    """Whether either of its two steps is much shorter than that side's usual one."""
    if stride.stride_length is None:
        return False
    if stride.step_length is None:
        usual = known_median(np.array([other.stride_length for other in used], dtype=float))
        return stride.stride_length < _FULL_LENGTH_SHARE * usual
    steps = {
        stride.side: stride.step_length,
        other_side(stride.side): stride.stride_length - stride.step_length,
    }
    usual_steps = {side: known_median(values_of(used, "step_length", side)) for side in SIDES}
    # Measured against the longer step, since in a step-to gait the other has no length.
    allowed = (1 - _FULL_LENGTH_SHARE) * np.fmax(usual_steps["left"], usual_steps["right"])
    return any(length < usual_steps[side] - allowed for side, length in steps.items())


def _ends_a_decline(stride: Stride, used: list[Stride]) -> bool:
    """Whether the strides have long been shrinking at about this rate: the sequence effect, not a stop."""
    so_far = [s for s in used if s.pass_number == stride.pass_number and s.start_s <= stride.start_s]
    drops = -np.diff(np.array([s.stride_length for s in so_far[-_DECLINE - 1 :]], dtype=float))
    steady = len(drops) == _DECLINE and (drops > 0).all()
    return bool(steady and drops[-1] < 2 * np.median(drops))


def _outermost(strides: list[Stride]) -> set[Stride]:
    """Each leg's first and last stride of each pass."""
    last = {(stride.pass_number, stride.side): stride for stride in strides}
    first = {(stride.pass_number, stride.side): stride for stride in reversed(strides)}
    return {*first.values(), *last.values()}
