"""Whether the groups differ in something that moves gait measures by itself."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gaitvid.cohort.rank_tests import RankTest
from gaitvid.core.types import Floats

ALPHA = 0.05
# Nominal rates such as 29.97 and 30 fps are one rate.
_SAME_RATE = 1.05


@dataclass(frozen=True)
class Suspect:
    name: str
    columns: tuple[str, ...]
    advice: str


SUSPECTS = (
    Suspect(
        "frame rate",
        (r"frame_?rate(_(hz|fps))?", r"(.*_)?fps"),
        "Chaos descriptors and variability depend on it: check the result at one rate, with --where.",
    ),
    Suspect(
        "tracking noise",
        (r"(angle_)?noise_deg|angle_noise",),
        "Noise lowers Lyapunov exponents and raises dimensions and entropies.",
    ),
    Suspect(
        "stride count",
        (r"stride_count", r"(n|num|number_of)_?strides|strides"),
        "Chaos and complexity measures drift with it: analyse equally many strides for everyone.",
    ),
    Suspect(
        "walking speed",
        (r"speed_m_per_s", r"((gait|walking)_?)?(speed|velocity)(_(m_s|mps|ms|m_sec|m_per_s|cm_s))?"),
        "Most gait measures change with speed, so a difference may show slowness alone.",
    ),
    Suspect(
        "age",
        (r"(age|edad)(_(y|yrs?|years?|at_visit))?",),
        "Gait changes with age, so a difference may show age rather than the condition.",
    ),
)


@dataclass(frozen=True)
class Confounder:
    """`column` is None where the table does not have it. `warning` is set where the groups differ."""

    name: str
    column: str | None = None
    p: float | None = None
    warning: str | None = None


def judge_confounder(
    suspect: Suspect, column: str, groups: Mapping[str, Floats], result: RankTest | str
) -> Confounder:
    medians = {name: float(np.median(values)) for name, values in groups.items() if len(values)}
    if len(medians) < 2:
        return Confounder(suspect.name)
    if isinstance(result, str):
        return Confounder(suspect.name, column)
    p = min(result.p, result.p_permutation or 1.0)
    differs = p < ALPHA
    if suspect.name == "frame rate":
        # Different cameras matter even where the groups are too small for the test to show it.
        rates = np.concatenate(list(groups.values()))
        unequal_medians = max(medians.values()) > _SAME_RATE * min(medians.values())
        differs = unequal_medians or (differs and rates.max() > _SAME_RATE * rates.min())
    if not differs:
        return Confounder(suspect.name, column, result.p)
    figures = "; ".join(f"{name}: {median:.3g}" for name, median in medians.items())
    warning = (
        f"The groups differ in {suspect.name} (median {column} {figures}; p = {result.p:.2g}). "
        f"{suspect.advice}"
    )
    return Confounder(suspect.name, column, result.p, warning)
