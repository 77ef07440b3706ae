"""What healthy people score on the key parameters."""

from dataclasses import dataclass

import numpy as np

from gaitvid.core.types import JOINTS
from gaitvid.kinematics.normative import normative_band

CREDIT = (
    "Reference: 5th to 95th percentile of 43 healthy adults aged 53 to 86 at their usual pace, computed from "
    "the foot forces and speeds in PhysioNet's Gait in Parkinson's Disease (Hausdorff et al.)."
)
METHOD_NOTE = (
    "Only pace and stride time are marked. Timing from pictures varies more than from forces, and stance and "
    "double support read longer, so they have no reference here."
)
RANGE_CREDIT = (
    "Ranges of motion are those of the young adults' mean curves below; smoothing and pose estimation make "
    "the knee's and the ankle's read several degrees less."
)


@dataclass(frozen=True)
class Reference:
    """A range, or a typical value if `low` equals `high`.

    `by_any_method` is False where force insoles and video measure so differently that a video's value
    outside the range means little, and `insoles_only` is True where it would mislead.
    """

    low: float
    high: float
    by_any_method: bool = True
    insoles_only: bool = False


# As printed by validation/reference_values.py. The names are those of the features, without a side.
_OLDER_ADULTS = {
    "cadence_steps_per_min": Reference(98, 123),
    "speed_m_per_s": Reference(0.98, 1.51),
    "stride_length_m": Reference(0.98, 1.56),
    "stride_time_s": Reference(0.97, 1.23),
    "stride_time_cv_percent": Reference(1.4, 2.9, by_any_method=False),
    "stance_percent": Reference(60.8, 65.0, insoles_only=True),
    "double_support_percent": Reference(21.6, 29.8, insoles_only=True),
    "step_time_asymmetry_percent": Reference(0.2, 4.8, by_any_method=False),
}


def reference_of(name: str) -> Reference | None:
    joint = name.removesuffix("_rom_deg")
    if joint in JOINTS:
        typical = float(np.ptp(normative_band(joint).mean))
        return Reference(typical, typical, by_any_method=False)
    return _OLDER_ADULTS.get(name)
