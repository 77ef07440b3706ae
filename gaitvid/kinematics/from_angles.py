"""A walk from a table of angles, whose events must come from the angles themselves."""

import numpy as np

from gaitvid.core.filters import jitter, low_pass, moving_mean, resample, time_grid
from gaitvid.core.records import AngleRecord, Event
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats, Side
from gaitvid.kinematics.assemble import assemble_walk, smoothed
from gaitvid.kinematics.events import leg_events, moved_to_landing, peaks
from gaitvid.kinematics.normative import normative_band
from gaitvid.kinematics.passes import leg_speed
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.walk import Pass, Walk
from gaitvid.repair.edits import Edits
from gaitvid.repair.gaps import fill_gaps
from gaitvid.repair.settings import RepairSettings

# In leg lengths (Winter's proportions), from the ankle along the foot and down to the sole.
_THIGH = _SHANK = 0.5
_HEEL_BEHIND, _TOE_AHEAD, _SOLE_BELOW = 0.06, 0.17, 0.05
_LEAST_SWING_DEG = 4.0  # a quarter of the hip's range in a shuffle; standing sways by less
_STANDING_SHARE = 0.2  # of the angles' top speed; the slowest part of a stride has about 0.4
# The one clear extreme that each joint has in a cycle: peak flexion, or peak extension.
_CYCLE_MARKS = {"knee": 1, "hip": -1, "ankle": -1}


def walk_from_angles(
    record: AngleRecord,
    settings: KinematicsSettings,
    edits: Edits | None = None,
    max_gap_s: float = RepairSettings().max_gap_s,
) -> Walk:
    """Each numbered pass, or else each stretch without a long gap, becomes a pass."""
    edits = edits or Edits()
    passes: list[Pass] = []
    for rows in _rows_of_passes(record):
        time_s = record.time_s[rows]
        grid_s = time_grid(time_s[0], time_s[-1], settings.rate_hz)
        even = {
            name: resample(time_s, fill_gaps(time_s, values[rows], max_gap_s), grid_s, max_gap_s)
            for name, values in record.angles.items()
        }
        for usable in true_runs(_usable(grid_s, even, edits)):
            run = _without_standing(usable, even, settings.rate_hz)
            if run.stop - run.start >= settings.smoothing_window:
                angles = {name: values[run] for name, values in even.items()}
                passes.append(_pass_of(len(passes) + 1, grid_s[run], angles, settings))
    noise = {name: jitter(values) for name, values in record.angles.items()}
    return assemble_walk(passes, {name: sd for name, sd in noise.items() if np.isfinite(sd)}, settings, edits)


def has_leg_model(angles: dict[str, Floats], side: Side) -> bool:
    """Whether the foot's position follows from the angles, so that events are found as in a video."""
    return f"{side}_hip" in angles and (f"{side}_knee" in angles or f"{side}_shank" in angles)


def _rows_of_passes(record: AngleRecord) -> list[slice]:
    """A pass also ends where the clock starts again, as in the export of pooled clips."""
    linked = np.diff(record.time_s) > 0
    if record.pass_number is not None:
        linked &= np.diff(record.pass_number) == 0
    return [slice(run.start, run.stop + 1) for run in true_runs(linked)]


def _usable(grid_s: Floats, angles: dict[str, Floats], edits: Edits) -> Bools:
    usable = np.any([np.isfinite(values) for values in angles.values()], axis=0)
    for span in edits.excluded:
        usable &= ~span.covers(grid_s)
    return usable


def _without_standing(run: slice, angles: dict[str, Floats], rate_hz: float) -> slice:
    """Standing at either end would dominate the measures of dynamics."""
    speed = moving_mean(
        leg_speed(np.stack([values[run] for values in angles.values()]), rate_hz), rate_hz, 0.5
    )
    if not np.isfinite(speed).any():
        return run
    moving = np.flatnonzero(speed >= _STANDING_SHARE * np.nanpercentile(speed, 98))
    return slice(run.start + int(moving[0]), run.start + int(moving[-1]) + 1)


def _pass_of(number: int, time_s: Floats, angles: dict[str, Floats], settings: KinematicsSettings) -> Pass:
    light = {
        name: low_pass(values, settings.rate_hz, settings.event_cutoff_hz) for name, values in angles.items()
    }
    events = []
    for side in SIDES:
        if has_leg_model(angles, side):
            heel, toe = _heel_and_toe(light, side)
            found = leg_events(time_s, heel, toe, side)
            events += (
                moved_to_landing(time_s, {side: heel}, found) if settings.heel_strike == "landing" else found
            )
        else:
            events += _strikes_from_one_joint(time_s, light, side)
    steady = np.ones(len(time_s), dtype=bool)
    return Pass(number, time_s, smoothed(angles, settings), angles, steady, tuple(sorted(events)))


def _heel_and_toe(angles: dict[str, Floats], side: Side) -> tuple[Floats, Floats]:
    """How far heel and toe are ahead of the hip, in a leg of usual proportions."""
    thigh = np.radians(angles[f"{side}_hip"])
    knee = angles.get(f"{side}_knee")
    shank = np.radians(angles[f"{side}_shank"]) if knee is None else thigh - np.radians(knee)
    foot = shank + np.radians(np.nan_to_num(angles.get(f"{side}_ankle", 0.0)))
    sole = _THIGH * np.sin(thigh) + _SHANK * np.sin(shank) + _SOLE_BELOW * np.sin(foot)
    return sole - _HEEL_BEHIND * np.cos(foot), sole + _TOE_AHEAD * np.cos(foot)


def _strikes_from_one_joint(time_s: Floats, angles: dict[str, Floats], side: Side) -> list[Event]:
    """Heel strikes at the place after a joint's extreme where healthy walkers have them.

    Stride times are then those between the extremes. Toe offs are not guessed.
    """
    joint = next((joint for joint in _CYCLE_MARKS if f"{side}_{joint}" in angles), None)
    if joint is None:
        return []
    sign = _CYCLE_MARKS[joint]
    marks_s = _cycle_marks_s(time_s, sign * angles[f"{side}_{joint}"])
    if len(marks_s) < 2:
        return []
    share_left = 1 - np.argmax(sign * normative_band(joint).mean) / 100
    strikes_s = marks_s + share_left * np.median(np.diff(marks_s))
    return [Event(float(at_s), side, "heel_strike") for at_s in strikes_s if at_s <= time_s[-1]]


def _cycle_marks_s(time_s: Floats, values: Floats) -> Floats:
    """The highest peak of each cycle; knee and ankle have a lesser one in between."""
    found = np.array(peaks(time_s, values, _LEAST_SWING_DEG, share=0.5)).reshape(-1, 2)
    reach_s = 0.65 * _period_s(time_s, values)
    return np.array(
        [at for at, height in found if height >= found[abs(found[:, 0] - at) <= reach_s, 1].max()]
    )


def _period_s(time_s: Floats, values: Floats) -> float:
    """The lag of the highest autocorrelation beyond the first dip; 0 if the signal does not repeat."""
    if not np.isfinite(values).any():
        return 0.0
    centred = np.nan_to_num(values - np.nanmean(values))
    correlation = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2)[: len(centred)]
    dip = int(np.argmax(correlation < 0))
    return float(time_s[dip + np.argmax(correlation[dip:])] - time_s[0])
