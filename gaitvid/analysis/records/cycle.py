"""Angles over a single gait cycle, as gait laboratories and OpenSim's tutorials store them."""

import numpy as np

from gaitvid.analysis.results import Remark
from gaitvid.core.features import FeatureValue, unavailable
from gaitvid.core.records import AngleRecord, Source
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.kinematics.timing import asymmetry

_FEWEST_ROWS = 20
_LEAST_RANGE_DEG = 10
# The ends of a cycle differ by less than this share of the range.
_CLOSED_WITHIN = 0.25
# In a squat, hip and knee bend together.
_MOST_LIKENESS = 0.85
_NO_TIMING = "A single cycle gives no timing: such files are often stretched to one second, or to 100 %."


def is_one_cycle(source: Source) -> bool:
    """Whether each leg's hip and knee go once round their loop, and end where they began."""
    if not isinstance(source, AngleRecord) or len(source.time_s) < _FEWEST_ROWS:
        return False
    legs = [
        (source.angles[f"{side}_hip"], source.angles[f"{side}_knee"])
        for side in SIDES
        if {f"{side}_hip", f"{side}_knee"} <= set(source.angles)
    ]
    return bool(legs) and all(
        _swings_once(hip) and _swings_once(knee) and np.corrcoef(hip, knee)[0, 1] < _MOST_LIKENESS
        for hip, knee in legs
    )


def _swings_once(angle: Floats) -> bool:
    span = np.ptp(angle)
    if not (span > _LEAST_RANGE_DEG and abs(angle[-1] - angle[0]) < _CLOSED_WITHIN * span):
        return False
    share = (angle - angle.min()) / span
    high = share[(share > 0.75) | (share < 0.3)] > 0.75
    return int((high & ~np.roll(high, 1)).sum()) == 1


def measure_cycle(record: AngleRecord) -> tuple[dict[str, FeatureValue], Remark]:
    """The joints' ranges, and the remark that says why there is no more."""
    values = dict.fromkeys(("cadence_steps_per_min", "speed_m_per_s"), unavailable(_NO_TIMING))
    for joint in JOINTS:
        for side in SIDES:
            angle = record.angles.get(f"{side}_{joint}", np.array([np.nan]))
            lacking = unavailable(f"The file lacks the {side} {joint} angle, or part of it.")
            for name, value in (("rom", np.ptp(angle)), ("max", angle.max()), ("min", angle.min())):
                values[f"{side}_{joint}_{name}_deg"] = (
                    FeatureValue(float(value)) if np.isfinite(value) else lacking
                )
        values[f"{joint}_rom_asymmetry_percent"] = asymmetry(
            *(values[f"{side}_{joint}_rom_deg"] for side in SIDES)
        )
    message = f"The file holds a single gait cycle, so it gives only the joints' ranges. {_NO_TIMING}"
    return values, Remark("one_cycle", message, "usable")
