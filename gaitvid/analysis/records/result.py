"""What the analysis of one kind of record hands back, and the quality remarks that the kinds share."""

from dataclasses import dataclass, field

import numpy as np

from gaitvid.analysis.complexity.result import ComplexityResult
from gaitvid.analysis.results import Remark, Verdict
from gaitvid.core.features import FeatureValue
from gaitvid.core.types import Bools
from gaitvid.kinematics.walk import Walk

MIN_STRIDES, ADEQUATE_STRIDES = 4, 25
_MANY_LEFT_OUT, _TOO_MANY_LEFT_OUT = 1 / 3, 0.6
_MUCH_MISSING = 0.2


@dataclass(frozen=True, eq=False)
class RecordResult:
    values: dict[str, FeatureValue]
    complexity: ComplexityResult
    remarks: list[Remark]
    figures: dict[str, float] = field(default_factory=dict)
    walk: Walk | None = None


def stride_remarks(used: int, found: int, feet: int) -> list[Remark]:
    """`used` and `found` count the strides of all `feet`."""
    remarks = []
    if used < found:
        share = 1 - used / found
        message = f"{found - used} of {found} strides are left out as turns, pauses or faults."
        if share > _MANY_LEFT_OUT:
            message += " The averages describe only the steadiest walking; check the sensors."
        verdict: Verdict = (
            "poor" if share > _TOO_MANY_LEFT_OUT else "usable" if share > _MANY_LEFT_OUT else "good"
        )
        remarks.append(Remark("strides_left_out", message, verdict))
    if used < ADEQUATE_STRIDES * feet:
        message = (
            f"Only {used // feet} strides a foot are usable. Record {ADEQUATE_STRIDES} or more "
            "for variability."
        )
        remarks.append(Remark("few_strides", message, "usable" if used >= MIN_STRIDES * feet else "poor"))
    return remarks


def missing_sample_remarks(known: Bools) -> list[Remark]:
    share = 1 - float(np.mean(known))
    if share == 0:
        return []
    message = f"{int((~known).sum())} of {len(known)} samples are missing. No measure reaches across a gap."
    return [Remark("missing_samples", message, "poor" if share > _MUCH_MISSING else "usable")]
