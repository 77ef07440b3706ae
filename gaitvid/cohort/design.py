"""How people who have several rows, or stand in several groups, enter a comparison."""

import re
from dataclasses import replace

import numpy as np

from gaitvid.cohort.data import counted, listing
from gaitvid.cohort.names import MEDICATION_NAMES, first_named, words
from gaitvid.cohort.sample import Sample
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.types import Bools

_CONDITION = re.compile(
    rf"{MEDICATION_NAMES}|(.*_)?(state|condition|visit|session|time|timepoint|task|surface|eyes|dbs|side)(_.*)?"
)
_CONDITION_LEVELS = ({"off", "on"}, {"pre", "post"}, {"before", "after"}, {"left", "right"})


def settle_design(sample: Sample, paired: bool | None) -> tuple[Sample, bool]:
    """Keep the rows that the design can use, and say whether it is paired."""
    first, _ = sample.units()
    groups_each = np.bincount(sample.person[first])
    if paired is None:
        paired = _looks_paired(sample, float(np.mean(groups_each > 1)))
    if paired:
        sample = _complete_people(sample, groups_each[sample.person] == len(sample.groups))
    elif groups_each.max() > 1:
        sample = _first_groups(sample, groups_each[sample.person] > 1)
    if len(sample.units()[0]) < len(sample.rows):
        note = "Several rows of one person in one group count once, as their median."
        sample = replace(sample, notes=(*sample.notes, note))
    return replace(sample, warnings=(*sample.warnings, *_mixed_medication(sample))), paired


def _looks_paired(sample: Sample, share_in_several: float) -> bool:
    levels = {words(name) for name in sample.groups}
    condition = _CONDITION.fullmatch(words(sample.label)) or levels in _CONDITION_LEVELS
    if condition and share_in_several > 0:
        # Controls, seen once, may outnumber the patients; but then they have no on and off state.
        return share_in_several >= 0.5
    if share_in_several >= 0.5 and sample.timed_by is None:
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


def _mixed_medication(sample: Sample) -> list[str]:
    column = first_named(list(sample.roles), MEDICATION_NAMES)
    states = {words(text) for text in np.array(sample.cohort.texts(column))[sample.rows]} if column else set()
    if {"on", "off"} <= states:
        return [f"Rows on and off medication are mixed. To compare one state, add --where {column}=off."]
    return []
