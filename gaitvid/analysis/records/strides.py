"""Timing and stride-series measures of a stride-interval record."""

import numpy as np

from gaitvid.analysis.complexity.result import ComplexityResult, merged
from gaitvid.analysis.complexity.strides import StrideSeries, measure_stride_series, usual_durations
from gaitvid.analysis.records.result import RecordResult, stride_remarks
from gaitvid.analysis.results import Remark
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.features import FeatureValue
from gaitvid.core.records import StrideRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.timing import asymmetry, mean_of, summarise

# Both feet take the same number of strides, so their usual stride times cannot differ by this share.
_FEET_DISAGREE = 0.1
# A foot switch that never opens or never closes gives a swing outside these shares of the stride.
_POSSIBLE_SWING = (0.05, 0.75)


def measure_stride_record(record: StrideRecord, name: str, settings: Settings) -> RecordResult:
    """`name` names the file in errors. A foot is known by its prefix: `left_`, `right_` or none."""
    feet = [foot for foot in ("", "left_", "right_") if f"{foot}stride_time_s" in record.columns]
    used = {foot: _usable(record.columns[f"{foot}stride_time_s"], settings) for foot in feet}
    if not any(mask.any() for mask in used.values()):
        limits = settings.kinematics
        raise InputError(
            f"{name} has no stride of {limits.min_stride_time_s:g} to {limits.max_stride_time_s:g} s. "
            "Check that "
            "it holds stride times in seconds."
        )
    values = _timing(record, used)
    found = sum(int(np.isfinite(record.columns[f"{foot}stride_time_s"]).sum()) for foot in feet)
    remarks = stride_remarks(sum(int(mask.sum()) for mask in used.values()), found, len(feet))
    remarks += _sensor_remarks(record, used)
    return RecordResult(values, merged(_series(record, foot, used[foot], settings) for foot in feet), remarks)


def _usable(stride_s: Floats, settings: Settings) -> Bools:
    limits = settings.kinematics
    possible = (stride_s >= limits.min_stride_time_s) & (stride_s <= limits.max_stride_time_s)
    return usual_durations(np.where(possible, stride_s, np.nan), settings.complexity.turn_outlier_sd)


def _phase(record: StrideRecord, foot: str, phase: str, used: dict[str, Bools]) -> Floats:
    """A phase's time in each row; NaN where the stride is not used or the phase cannot be true."""
    times = record.columns[f"{foot}{phase}_time_s"]
    # Double support belongs to no foot, and needs both to be right.
    feet = [foot] if foot in used else list(used)
    kept = np.all([used[foot] for foot in feet], axis=0)
    if phase != "stride":
        kept &= np.all([_possible_swing(record, foot) for foot in feet], axis=0)
        kept &= times < record.columns[f"{feet[0]}stride_time_s"]
    return np.where(kept, times, np.nan)


def _possible_swing(record: StrideRecord, foot: str) -> Bools:
    stride_s = record.columns[f"{foot}stride_time_s"]
    swing_s = record.columns.get(
        f"{foot}swing_time_s", stride_s - record.columns.get(f"{foot}stance_time_s", np.nan)
    )
    return ~((swing_s < _POSSIBLE_SWING[0] * stride_s) | (swing_s > _POSSIBLE_SWING[1] * stride_s))


def _timing(record: StrideRecord, used: dict[str, Bools]) -> dict[str, FeatureValue]:
    strides_s = {foot: _phase(record, foot, "stride", used) for foot in used}
    values = {
        "stride_count": FeatureValue(float(sum(mask.sum() for mask in used.values()))),
        "cadence_steps_per_min": FeatureValue(120 / float(np.nanmean(list(strides_s.values())))),
        **{f"{foot}stride_count": FeatureValue(float(mask.sum())) for foot, mask in used.items() if foot},
    }
    for phase in ("stride", "stance", "swing", "double_support"):
        for foot in ("", "left_", "right_"):
            if f"{foot}{phase}_time_s" in record.columns:
                times, label = _phase(record, foot, phase, used), f"{foot}{phase} time".replace("_", " ")
                values |= _mean_and_variability(foot, phase, times)
                if phase != "stride":
                    whole_s = strides_s.get(foot, next(iter(strides_s.values())))
                    values[f"{foot}{phase}_percent"] = mean_of(100 * times / whole_s, label)
        if all(f"{side}_{phase}_time_s" in values for side in SIDES):
            values[f"{phase}_time_asymmetry_percent"] = asymmetry(
                *(values[f"{side}_{phase}_time_s"] for side in SIDES)
            )
    return values


def _mean_and_variability(foot: str, phase: str, times: Floats) -> dict[str, FeatureValue]:
    """Computed as for a walk, whose summary always has two sides; this foot stands for both."""
    summary = summarise("time", "s", dict.fromkeys(SIDES, times), f"{phase.replace('_', ' ')} time")
    side = foot or "left_"
    return {f"{foot}{phase}_{end}": summary[f"{side}{end}"] for end in ("time_s", "time_cv_percent")}


def _series(record: StrideRecord, foot: str, used: Bools, settings: Settings) -> ComplexityResult:
    stride_s = record.columns[f"{foot}stride_time_s"]
    in_spectrum = stride_s > 0 if settings.complexity.spectrum_keeps_turns else used
    # Where the clock runs on for longer than any stride could explain, rows are missing.
    follows = np.diff(record.time_s) <= stride_s[1:] + settings.kinematics.max_stride_time_s
    runs = [slice(run.start, run.stop + 1) for run in true_runs(follows & in_spectrum[:-1] & in_spectrum[1:])]
    unbroken = [StrideSeries(record.time_s[run], stride_s[run]) for run in runs]
    whole = [StrideSeries(record.time_s[used], stride_s[used])]
    return measure_stride_series(f"{foot}stride_time", whole, unbroken, settings.complexity)


def _sensor_remarks(record: StrideRecord, used: dict[str, Bools]) -> list[Remark]:
    remarks = []
    usual_s = [
        float(np.median(record.columns[f"{foot}stride_time_s"][mask]))
        for foot, mask in used.items()
        if mask.any()
    ]
    if len(usual_s) < len(used) or max(usual_s) > (1 + _FEET_DISAGREE) * min(usual_s):
        message = (
            "The two feet disagree on the stride time, so one foot switch failed. Use only the "
            "other foot's values."
        )
        remarks.append(Remark("feet_disagree", message, "poor"))
    for foot in used:
        if np.mean(_possible_swing(record, foot)) < 0.5:
            message = (
                f"Most {foot.replace('_', ' ')}swing times are impossible and are left out. "
                "Check that foot switch."
            )
            remarks.append(Remark("impossible_swing", message, "poor"))
    return remarks
