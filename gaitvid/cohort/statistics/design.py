"""What makes a comparison fair: repeated measures, confounders, and chaos settings that suit everyone."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.cohort.statistics.rank_tests import RankTest
from gaitvid.cohort.tables.data import TRACKER, Cohort, counted, listing, plain
from gaitvid.cohort.tables.names import catalogue_name
from gaitvid.cohort.tables.sample import Sample
from gaitvid.cohort.tables.visits import visit_dates
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.formats.tables.vocabulary import DETAILS, MEDICATION_NAMES, first_named, words

_CONDITION = re.compile(
    rf"{MEDICATION_NAMES}|(.*_)?(state|condition|visit|session|time|timepoint|task|surface|eyes|dbs|side)(_.*)?"
)
_CONDITION_LEVELS = ({"off", "on"}, {"pre", "post"}, {"before", "after"}, {"left", "right"})
_WALKING_CONDITION = re.compile(rf"{MEDICATION_NAMES}|(.*_)?(state|condition|task|surface|dbs|stimulation)")

ALPHA = 0.05
# Nominal rates such as 29.97 and 30 fps are one rate.
_SAME_RATE = 1.05
_SAME_NOISE, _SAME_LENGTH = 1.5, 2.0
_SMALL_NOISE_DEG = 0.2

_FEWEST_STRIDES = 4
CAMERA_NAMES = r"(camera|phone|device)(_(id|name|model|type))?"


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
    return replace(
        sample.only(complete, f"without a row in every {sample.label}"), notes=notes, warnings=warnings
    )


def _first_groups(sample: Sample, changing: Bools) -> Sample:
    """The tests take independent groups, so nobody may stand in two."""
    _, earliest, who = np.unique(sample.person, return_index=True, return_inverse=True)
    codes = _codes(sample, changing)
    warning = (
        f"The {sample.label} of {counted(len(codes), 'person', 'people')} changes ({listing(codes)}). Each "
        f"counts once, with the rows of their first {sample.label} by {sample.timed_by or 'order of rows'}."
    )
    kept = sample.only(sample.group == sample.group[earliest][who], f"of a later {sample.label}")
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
    return (
        sample
        if nearest.all()
        else replace(sample.only(nearest, "not nearest in date"), notes=(*sample.notes, note))
    )


@dataclass(frozen=True)
class Suspect:
    name: str
    columns: tuple[str, ...]
    advice: str
    category: bool = False


FRAME_RATE = Suspect(
    "frame rate",
    (r"frame_?rate(_(hz|fps))?", r"(.*_)?fps"),
    f"Chaos descriptors and variability depend on it: check the result at one rate, with {Remedy.WHERE}.",
)
NOISE = Suspect(
    "tracking noise",
    (r"(angle_)?noise_deg|angle_noise",),
    "Noise lowers Lyapunov exponents and raises dimensions and entropies.",
)
STRIDES = Suspect(
    "stride count",
    (r"stride_count", r"(n|num|number_of)_?strides|strides"),
    "Chaos and complexity measures drift with it: analyse equally many strides for everyone.",
)
SPEED = Suspect(
    "walking speed",
    (r"speed_m_per_s", r"((gait|walking)_?)?(speed|velocity)(_(m_s|mps|ms|m_sec|m_per_s|cm_s))?"),
    "Most gait measures change with speed, so a difference may show slowness alone.",
)
AGE = Suspect(
    "age",
    (*DETAILS["age"], r"(age|edad)_(y|yrs?|years?)"),
    "Gait changes with age, so a difference may show age rather than the condition.",
)
HEIGHT = Suspect("height", DETAILS["height_m"], "Lengths, speed and cadence change with height.")
SEX = Suspect("sex", DETAILS["sex"], "Women and men walk differently.", category=True)
SITE = Suspect(
    "site",
    DETAILS["site"],
    "Rooms and cameras change the numbers, so a difference may be that between the sites.",
    category=True,
)
_TRACKER = Suspect("tracker", (TRACKER,), "A difference may be that between the trackers.", category=True)
SUSPECTS = (SITE, _TRACKER, FRAME_RATE, NOISE, STRIDES, SPEED, AGE, SEX, HEIGHT)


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
    warning = f"The groups differ in {suspect.name} (median {figures}; p = {result.p:.2g}). {suspect.advice}"
    return Confounder(suspect.name, column, result.p, warning)


def categories(sample: Sample, column: str) -> list[str]:
    """Each row's category in one spelling, empty where unknown."""
    texts, spelling = sample.cohort.texts(column), {"f": "female", "m": "male"}
    spelling = spelling if first_named([column], *SEX.columns) else {}
    spelling |= {name: name for name in spelling.values()}
    return [spelling.setdefault(plain(texts[row]), texts[row]) for row in sample.rows]


def judge_category(suspect: Suspect, column: str, sample: Sample) -> Confounder:
    """By the chi-squared test, or Fisher's for two groups and two categories."""
    first, _ = sample.units()
    texts, groups = np.array(categories(sample, column))[first], sample.group[first]
    counts = pd.crosstab(groups[texts != ""], texts[texts != ""])
    if min(counts.shape) < 2:
        return Confounder(suspect.name, column if len(counts) > 1 else None)
    p = float((stats.fisher_exact if counts.shape == (2, 2) else stats.chi2_contingency)(counts).pvalue)
    figures = "; ".join(
        f"{sample.groups[group]}: {row.max()} of {row.sum()} {row.idxmax()}"
        for group, row in counts.iterrows()
    )
    warning = f"The groups differ in {suspect.name} ({figures}; p = {p:.2g}). {suspect.advice}"
    return Confounder(suspect.name, column, p, warning if p < ALPHA else None)


def condition_values(cohort: Cohort, suspects: Iterable[Suspect]) -> dict[str, Floats]:
    """Each row's frame rate, noise and the like, as far as the table has them."""
    numeric = list(cohort.table.select_dtypes("number").columns)
    columns = {suspect.name: first_named(numeric, *suspect.columns) for suspect in suspects}
    return {name: cohort.numbers([column])[:, 0] for name, column in columns.items() if column}


def walking_conditions(cohort: Cohort) -> pd.DataFrame:
    """The columns that say how a person walked, such as medication or a second task, in one spelling.

    Rows that differ in one are no repeats of each other. On and off tell such a column under any name.
    """
    worded = set(cohort.table.select_dtypes(exclude="number").columns)
    found = {}
    for column in cohort.columns:
        named = _WALKING_CONDITION.fullmatch(words(column))
        if named or column in worded:
            texts = list(map(plain, cohort.texts(column)))
            if named or {"on", "off"} <= set(texts):
                found[column] = texts
    return pd.DataFrame(found, index=range(len(cohort.table)))


def walking_states(cohort: Cohort) -> list[str]:
    """Each row's `walking_conditions` as one text."""
    return [" ".join(filter(None, texts)) for texts in walking_conditions(cohort).to_numpy().tolist()]


def changed_conditions(cohort: Cohort, rows: Ints, person: Ints) -> dict[str, Bools]:
    """For each condition of recording that changes, which of `rows` differ from their person's first."""
    changed = {}
    for name, patterns in {"tracker": (TRACKER,), "camera": (CAMERA_NAMES,), "site": SITE.columns}.items():
        texts = pd.Series([plain(text) or None for text in cohort.texts_named(*patterns)]).iloc[rows]
        changed[name] = (texts.notna() & (texts != texts.groupby(person).transform("first"))).to_numpy()
    same = {FRAME_RATE.name: _SAME_RATE, NOISE.name: _SAME_NOISE, STRIDES.name: _SAME_LENGTH}
    for name, values in condition_values(cohort, (FRAME_RATE, NOISE, STRIDES)).items():
        now, first = values[rows], pd.Series(values[rows]).groupby(person).transform("first").to_numpy()
        high, low = np.maximum(now, first), np.minimum(now, first)
        changed[name] = (high > same[name] * low) & (high - low > _SMALL_NOISE_DEG)
    return {name: differs for name, differs in changed.items() if differs.any()}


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
