"""How people who have several rows, or stand in several groups, enter a comparison."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gaitvid.cohort.data import counted, listing
from gaitvid.cohort.names import MEDICATION_NAMES, words
from gaitvid.cohort.people import visit_dates
from gaitvid.cohort.sample import Sample
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.types import Bools, Ints

_CONDITION = re.compile(
    rf"{MEDICATION_NAMES}|(.*_)?(state|condition|visit|session|time|timepoint|task|surface|eyes|dbs|side)(_.*)?"
)
_CONDITION_LEVELS = ({"off", "on"}, {"pre", "post"}, {"before", "after"}, {"left", "right"})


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
            f"same people, add --paired (or --unpaired to count each in their first {sample.label}); if each "
            f'group numbers its people anew, add --id "{sample.label}+{person}".'
        )
    return False


def _codes(sample: Sample, rows: Bools) -> list[str]:
    return list(dict.fromkeys(sample.people.codes[row] for row in sample.rows[rows]))


def _complete_people(sample: Sample, complete: Bools) -> Sample:
    if len(_codes(sample, complete)) < 2:
        raise InputError(
            f"Fewer than two people in {sample.cohort.name} have a row in every {sample.label} "
            f"({listing(sample.groups)}), so nothing can be paired. Name the person's column with --id, "
            "or choose the conditions with --order."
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
