"""The steps of the repair, in order: automatic ones first, then the body fit, the user's edits, then gaps."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from gaitvid.core.body import frame_interval_s, local_leg_length
from gaitvid.core.landmarks import BodyFit, Landmarks, Point, Tracking, point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.repair.arms import FOREARM_PARTS, sort_arms
from gaitvid.repair.breaks import Break, find_breaks
from gaitvid.repair.crossings import knee_shifts
from gaitvid.repair.edits import Edits
from gaitvid.repair.gaps import fill_gaps
from gaitvid.repair.legs import ARM_PARTS, LEG_PARTS, arm_swaps, exchanged, find_swaps, sightings
from gaitvid.repair.outliers import implausible_bodies, outside_picture, stray_points, wrong_lengths
from gaitvid.repair.record import Repaired
from gaitvid.repair.settings import RepairSettings

_LOWER_LEGS = [point(side, part) for side in SIDES for part in LEG_PARTS[1:]]


@dataclass(frozen=True, eq=False)
class _Repairs:
    """`rejected` refers to the points after the swaps."""

    legs_swapped: Bools
    arms_swapped: Bools
    forearms_swapped: Bools
    rejected: Bools
    breaks: tuple[Break, ...] = ()


# The automatic steps do not depend on the edits, so an edit need not wait for them again.
_REMEMBERED: WeakKeyDictionary[Landmarks, tuple[RepairSettings, _Repairs]] = WeakKeyDictionary()


def repair(tracking: Tracking, person: int, settings: RepairSettings, edits: Edits) -> Repaired:
    """Clean landmarks of one person. The raw ones are not changed."""
    raw = tracking.people[person - 1]
    found = _remembered_repairs(tracking, raw, settings)
    by_user = np.zeros(len(raw.time_s), dtype=bool)
    for span in edits.swapped_legs:
        by_user ^= span.covers(raw.time_s)
    swapped = found.legs_swapped ^ by_user

    def sorted_sides(values: Floats) -> Floats:
        values = exchanged(exchanged(values, swapped), found.arms_swapped, ARM_PARTS)
        return exchanged(values, found.forearms_swapped, FOREARM_PARTS)

    xy, rejected = sorted_sides(raw.xy), exchanged(found.rejected.astype(float), by_user) > 0
    fit = None if raw.fit is None or not settings.use_body_fit else _with_sides_swapped(raw.fit, by_user)
    fitted = np.zeros_like(rejected) if fit is None else np.isfinite(fit.xy[..., 0])
    if fit is not None:
        xy[fitted], rejected[fitted] = fit.xy[fitted], False
    for wrong in edits.wrong_points:
        rejected[wrong.covers(raw.time_s), Point[wrong.point.upper()]] = True
    rejected &= np.isfinite(xy[..., 0])
    xy[rejected] = np.nan
    placed = _place_points(raw.time_s, xy, edits)
    broken = _within(found.breaks, raw.time_s)
    xy[broken], complete = np.nan, np.full_like(xy, np.nan)
    for run in true_runs(~broken):
        complete[run] = _without_gaps(raw.time_s[run], xy[run], settings.max_gap_s)
    confidence = np.where(placed, 1.0, sorted_sides(raw.confidence))
    depth = None if raw.depth is None else sorted_sides(raw.depth)
    filled = np.isfinite(complete[..., 0]) & ~np.isfinite(xy[..., 0])
    if settings.separate_knees and not tracking.labelled_legs:
        filled |= _separate_knees(raw.time_s, complete, placed | fitted)
    return Repaired(
        person,
        Landmarks(raw.time_s, complete, confidence, depth, fit),
        swapped,
        rejected & ~placed,
        filled,
        placed,
        by_user,
        fitted[:, _LOWER_LEGS].all(axis=1),
        found.breaks,
    )


def _with_sides_swapped(fit: BodyFit, frames: Bools) -> BodyFit:
    deviations = np.array([exchanged(draw, frames) for draw in fit.deviations], dtype=np.float32)
    return BodyFit(exchanged(fit.xy, frames), deviations, fit.company)


def _remembered_repairs(tracking: Tracking, raw: Landmarks, settings: RepairSettings) -> _Repairs:
    known = _REMEMBERED.get(raw)
    if known is None or known[0] != settings:
        known = _REMEMBERED[raw] = (settings, _find_repairs(tracking, raw, settings))
    return known[1]


def _find_repairs(tracking: Tracking, raw: Landmarks, settings: RepairSettings) -> _Repairs:
    time_s = raw.time_s
    legs, arms, forearms = np.zeros((3, len(time_s)), dtype=bool)
    rejected = np.zeros(raw.xy.shape[:2], dtype=bool)
    if len(time_s) < 3:
        return _Repairs(legs, arms, forearms, rejected)
    if settings.reject_outliers:
        rejected |= implausible_bodies(time_s, raw.xy)[:, None]
    leg_length = local_leg_length(_without(raw.xy, rejected), time_s)
    if tracking.frame_size is not None and not tracking.labelled_legs:
        rejected |= outside_picture(raw.xy, tracking.frame_size, leg_length)
    # Guessed points beyond the edge still tell which leg is which.
    whole = _without(raw.xy, rejected.all(axis=1))
    breaks = find_breaks(tracking, time_s, whole, leg_length)
    xy = _without(raw.xy, rejected)
    for run in true_runs(~_within(breaks, time_s)):
        if run.stop - run.start >= 3:
            legs[run], arms[run], forearms[run], xy[run] = _sorted_and_cleaned(
                time_s[run], xy[run], whole[run], leg_length[run], settings, tracking.labelled_legs
            )
    return _Repairs(legs, arms, forearms, ~np.isfinite(xy[..., 0]), breaks)


def _within(breaks: tuple[Break, ...], time_s: Floats) -> Bools:
    return np.any([np.zeros(len(time_s), dtype=bool), *(item.covers(time_s) for item in breaks)], axis=0)


def _sorted_and_cleaned(
    time_s: Floats, xy: Floats, whole: Floats, leg_length: Floats, settings: RepairSettings, labelled: bool
) -> tuple[Bools, Bools, Bools, Floats]:
    """For an unbroken stretch: where legs, arms and forearms are exchanged, and the points that are kept."""
    legs, arms, forearms, doubtful = np.zeros((4, len(time_s)), dtype=bool)
    if settings.fix_leg_swaps and not labelled:
        legs, doubtful = find_swaps(time_s, whole, leg_length)
        arms = arm_swaps(xy, legs)
        xy = exchanged(exchanged(xy, legs), arms, ARM_PARTS)
        lost = np.zeros(xy.shape[:2], dtype=bool)
        for run, facing in sightings(time_s, xy, leg_length):
            forearms[run], lost[run] = sort_arms(time_s[run], xy[run], leg_length[run], facing)
        xy = _without(exchanged(xy, forearms, FOREARM_PARTS), lost)
    if settings.reject_outliers:
        xy = _without(xy, wrong_lengths(xy, leg_length))
        suspect = np.zeros(xy.shape[:2], dtype=bool)
        suspect[:, _LOWER_LEGS] = doubtful[:, None]
        xy = _without(xy, stray_points(time_s, xy, leg_length, suspect))
    return legs, arms, forearms, xy


def _without(xy: Floats, dropped: Bools) -> Floats:
    kept = xy.copy()
    kept[dropped] = np.nan
    return kept


def _place_points(time_s: Floats, xy: Floats, edits: Edits) -> Bools:
    """Write the user's points into `xy`, and say where they are."""
    placed = np.zeros(xy.shape[:2], dtype=bool)
    for moved in edits.moved_points:
        frame, index = int(np.argmin(np.abs(time_s - moved.time_s))), Point[moved.point.upper()]
        if abs(time_s[frame] - moved.time_s) <= frame_interval_s(time_s):
            xy[frame, index], placed[frame, index] = (moved.x, moved.y), True
    return placed


def _separate_knees(time_s: Floats, xy: Floats, placed: Bools) -> Bools:
    """Move overlapping knees apart in `xy`, but none that is `placed`, and say which were moved."""
    moved = np.zeros_like(placed)
    for side, shift in knee_shifts(time_s, xy).items():
        knee = point(side, "knee")
        moved[:, knee] = (shift != 0) & ~placed[:, knee]
        xy[:, knee, 0] += shift * moved[:, knee]
    return moved


def _without_gaps(time_s: Floats, xy: Floats, max_gap_s: float) -> Floats:
    columns = [fill_gaps(time_s, column, max_gap_s) for column in xy.reshape(len(xy), -1).T]
    return np.stack(columns, axis=1).reshape(xy.shape)
