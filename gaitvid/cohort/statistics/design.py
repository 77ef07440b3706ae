"""What makes a comparison fair: repeated measures, confounders, and chaos settings that suit everyone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gaitvid.cohort.statistics.rank_tests import RankTest
from gaitvid.cohort.tables.data import counted, listing
from gaitvid.cohort.tables.names import MEDICATION_NAMES, catalogue_name, words
from gaitvid.cohort.tables.people import visit_dates
from gaitvid.cohort.tables.sample import Sample
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats, Ints

_CONDITION = re.compile(
    rf"{MEDICATION_NAMES}|(.*_)?(state|condition|visit|session|time|timepoint|task|surface|eyes|dbs|side)(_.*)?"
)
_CONDITION_LEVELS = ({"off", "on"}, {"pre", "post"}, {"before", "after"}, {"left", "right"})

ALPHA = 0.05
# Nominal rates such as 29.97 and 30 fps are one rate.
_SAME_RATE = 1.05

_FEWEST_STRIDES = 4


def settle_design(sample: Sample, paired: bool | None) -> tuple[Sample, bool]:
    """Keep the rows that the design can use, and say whether it is paired."""
    first, _ = sample.units()
    groups_each = np.bincount(sample.person[first])
    if paired is None:
        paired = _looks_paired(sample, groups_each, int(np.bincount(sample.group[first]).min()))
    if paired:
        sample = _nearest_in_time(_complete_people(sample, groups_each[sample.person] == len(sample.groups)))
    elif groups_each.max() > 1:
        sample = _first_groups(sample, groups_each[sample.person] > 1)
    if len(sample.units()[0]) < len(sample.rows):
        note = "Several rows of one person in one group count once, as their median."
        sample = replace(sample, notes=(*sample.notes, note))
    return sample, paired


def _looks_paired(sample: Sample, groups_each: Ints, smallest_group: int) -> bool:
    levels = {words(name) for name in sample.groups}
    condition = _CONDITION.fullmatch(words(sample.label)) or levels in _CONDITION_LEVELS
    if condition and 2 * np.sum(groups_each == len(sample.groups)) >= smallest_group:
        return True
    if np.mean(groups_each > 1) >= 0.5 and sample.timed_by is None:
        person = "+".join(sample.people.columns)
        raise UsageError(
            f"Most codes in {sample.cohort.name} appear in more than one {sample.label}. If these are the "
            f"same people, use {Remedy.PAIRED} (or {Remedy.UNPAIRED} to count each in their first "
            f"{sample.label}); if each "
            f'group numbers its people anew, set {Remedy.ID} to "{sample.label}+{person}".'
        )
    return False


def _codes(sample: Sample, rows: Bools) -> list[str]:
    return list(dict.fromkeys(sample.people.codes[row] for row in sample.rows[rows]))


def _complete_people(sample: Sample, complete: Bools) -> Sample:
    if len(_codes(sample, complete)) < 2:
        raise InputError(
            f"Fewer than two people in {sample.cohort.name} have a row in every {sample.label} "
            f"({listing(sample.groups)}), so nothing can be paired. Name the person's column with "
            f"{Remedy.ID}, or choose the conditions with {Remedy.ORDER}."
        )
    notes = (*sample.notes, f"The same people were measured in each {sample.label}, so the tests are paired.")
    warnings = sample.warnings
    if lacking := _codes(sample, ~complete):
        who = counted(len(lacking), "person", "people")
        warnings += (f"Left out {who} without a row in every {sample.label}: {listing(lacking)}.",)
    return replace(sample.only(complete), notes=notes, warnings=warnings)


def _first_groups(sample: Sample, changing: Bools) -> Sample:
    """The tests take independent groups, so nobody may stand in two."""
    _, earliest, who = np.unique(sample.person, return_index=True, return_inverse=True)
    codes = _codes(sample, changing)
    warning = (
        f"The {sample.label} of {counted(len(codes), 'person', 'people')} changes ({listing(codes)}). Each "
        f"counts once, with the rows of their first {sample.label} by {sample.timed_by or 'order of rows'}."
    )
    kept = sample.only(sample.group == sample.group[earliest][who])
    return replace(kept, warnings=(*sample.warnings, warning))


def _nearest_in_time(sample: Sample) -> Sample:
    """Of a person seen for years, pair the visits nearest to their first in the rarest condition."""
    dates = visit_dates(sample.cohort)
    if dates is None or dates.iloc[sample.rows].isna().any():
        return sample
    rows = pd.DataFrame(
        {"person": sample.person, "group": sample.group, "date": dates.to_numpy()[sample.rows]}
    )
    anchors = rows[rows["group"] == np.bincount(sample.group).argmin()].groupby("person")["date"].min()
    apart = (rows["date"] - anchors.loc[rows["person"]].to_numpy()).abs()
    nearest = (apart == apart.groupby([rows["person"], rows["group"]]).transform("min")).to_numpy()
    note = "Where a person has several visits in a condition, those nearest in date are paired."
    return sample if nearest.all() else replace(sample.only(nearest), notes=(*sample.notes, note))


@dataclass(frozen=True)
class Suspect:
    name: str
    columns: tuple[str, ...]
    advice: str


SUSPECTS = (
    Suspect(
        "frame rate",
        (r"frame_?rate(_(hz|fps))?", r"(.*_)?fps"),
        f"Chaos descriptors and variability depend on it: check the result at one rate, with {Remedy.WHERE}.",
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


def matched_settings(sample: Sample) -> dict[str, float]:
    """Values for the section `chaos`, for whatever still varies between recordings.

    The stride count is that which nine in ten recordings reach, the delay the median, and the dimension
    the one that suffices for nine in ten.
    """
    settings = sample.cohort.settings
    delays, dimensions = _values(sample, "_embedding_delay_s"), _values(sample, "_embedding_dimension")
    strides = _values(sample, "left_stride_count")
    strides = strides[strides >= _FEWEST_STRIDES]
    matched: dict[str, float] = {}
    if len(delays) and len(np.unique(strides)) > 1 and not (settings and settings.chaos.stride_count):
        matched["stride_count"] = int(np.percentile(strides, 10, method="lower"))
    if len(np.unique(delays)) > 1:
        matched["delay_s"] = round(float(np.median(delays)), 2)
    if len(np.unique(dimensions)) > 1:
        matched["dimension"] = int(np.percentile(dimensions, 90, method="higher"))
    return matched


def matching_note(matched: dict[str, float]) -> list[str]:
    values = ", ".join(f"{name} = {value}" for name, value in matched.items())
    note = (
        "People's chaos descriptors rest on different stride counts or embeddings. To measure everyone "
        f"alike, analyse again with {values} in the settings' section [chaos]."
    )
    return [note] if matched else []


def _values(sample: Sample, ending: str) -> Floats:
    numeric = [column for column, role in sample.roles.items() if role != "text"]
    values = sample.numbers([c for c in numeric if (catalogue_name(c) or "").endswith(ending)])
    return values[np.isfinite(values)]
