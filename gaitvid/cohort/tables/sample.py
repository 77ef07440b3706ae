"""From a table to the rows, people, groups and values that a comparison or a model works on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from gaitvid.cohort.tables.data import Cohort, CohortLike, as_cohort, counted, listing, plain
from gaitvid.cohort.tables.groups import (
    Groups,
    as_texts,
    column_labels,
    poor_rows,
    read_groups,
    rows_where,
    stray_stages,
)
from gaitvid.cohort.tables.names import Role, catalogue_name
from gaitvid.cohort.tables.people import People, find_people, people_of
from gaitvid.cohort.tables.screening import (
    ROLE_REASONS,
    column_roles,
    data_entry_warnings,
    foreign_columns,
    role_from_values,
)
from gaitvid.cohort.tables.spectral import (
    columns_or_missing,
    entropy_names,
    reference_entropies,
    reference_row,
    signals_behind,
)
from gaitvid.cohort.tables.tracking import limited_shares, mixed_trackers
from gaitvid.cohort.tables.visits import time_order
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.formats.tables.reader import column_key
from gaitvid.formats.tables.vocabulary import MEDICATION_NAMES, first_named

MAX_GROUPS = 12
EVERYONE = "everyone"


@dataclass(frozen=True)
class Selection:
    """Which rows, groups and columns to use. Column names may hold the wildcards * and ?.

    Parameters
    ----------
    features : sequence of str
        Replaces the automatic choice of features.
    include, exclude : sequence of str
        Add to the choice, and take from it.
    where : sequence of str
        Conditions that every row must meet, such as "medication=off", "site!=B" or "age>=60".
    order : sequence of str
        The groups to keep, lowest first.
    ordered : bool, optional
        Overrules the guess whether the groups are stages.
    empty_label : str, optional
        The group of rows without a label. By default they are left out.
    keep_poor : bool
        Keep the recordings whose quality is poor.

    Examples
    --------
    >>> from gaitvid.cohort import Selection
    >>> Selection(features="*knee*", where=["medication=off"]).features
    ('*knee*',)
    """

    features: Sequence[str] = ()
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    where: Sequence[str] = ()
    order: Sequence[str] = ()
    ordered: bool | None = None
    empty_label: str | None = None
    keep_poor: bool = False

    def __post_init__(self) -> None:
        for name in ("features", "include", "exclude", "where", "order"):
            object.__setattr__(self, name, as_texts(getattr(self, name)))


AUTOMATIC = Selection()


@dataclass(frozen=True)
class Exclusion:
    """A row that takes no part. `group` is empty where it has none."""

    person: str
    group: str
    reason: str


@dataclass(frozen=True, eq=False)
class Sample:
    """The usable rows, earliest first. `rows` are their positions in the cohort's table."""

    cohort: Cohort
    label: str
    rows: Ints
    people: People
    person: Ints
    group: Ints
    groups: tuple[str, ...]
    ordered: bool
    timed_by: str | None
    roles: dict[str, Role]
    features: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    excluded: tuple[Exclusion, ...] = ()

    @property
    def left_out(self) -> dict[str, str]:
        """Why each other column is not a feature."""
        return {
            column: ROLE_REASONS.get(role, "not selected")
            for column, role in self.roles.items()
            if column not in self.features
        }

    def numbers(self, columns: Sequence[str]) -> Floats:
        return self.cohort.numbers(columns)[self.rows]

    def only(self, keep: Bools, reason: str) -> "Sample":
        """The other rows are left out for `reason`."""
        dropped = zip(self.rows[~keep], self.group[~keep], strict=True)
        excluded = [Exclusion(self.people.codes[row], self.groups[group], reason) for row, group in dropped]
        kept = replace(self, rows=self.rows[keep], person=self.person[keep], group=self.group[keep])
        return replace(kept, excluded=(*self.excluded, *excluded))

    def texts_named(self, *patterns: str) -> list[str]:
        texts = self.cohort.texts_named(*patterns)
        return [texts[row] for row in self.rows]

    def limited_shares(self, features: Sequence[str]) -> Floats:
        return limited_shares(self.cohort, self.rows, features)

    def units(self) -> tuple[Ints, Ints]:
        """A unit is one person in one group. Gives each unit's first row and each row's unit."""
        key = self.person * len(self.groups) + self.group
        _, first, unit = np.unique(key, return_index=True, return_inverse=True)
        return first, unit


@dataclass(frozen=True)
class Overview:
    """What can be asked of a table. `groupings` has each column that can form groups, with its values.

    `gapped` are the columns with empty cells, `scores` the numbers that describe a person rather than
    the walk, and `people` has each row's person.
    """

    groupings: dict[str, tuple[str, ...]]
    gapped: frozenset[str]
    scores: tuple[str, ...]
    people: tuple[str, ...]
    simulated: bool


def survey(table: CohortLike) -> Overview:
    cohort = as_cohort(table)
    people = people_of(cohort)
    names = [name for name in cohort.columns if not catalogue_name(name) and name not in people.columns]
    columns = {name: cohort.texts(name) for name in names}
    values = {name: tuple(sorted(set(cells) - {""})) for name, cells in columns.items()}
    gapped = frozenset(name for name, cells in columns.items() if "" in cells)
    groupings = {
        name: found for name, found in values.items() if 2 <= len(found) + (name in gapped) <= MAX_GROUPS
    }
    roles = column_roles(cohort, [name for name in names if len(values[name]) > 2])
    scores = [name for kind in ("clinical", "other", "demographic") for name in roles if roles[name] == kind]
    return Overview(groupings, gapped, tuple(scores), people.codes, cohort.simulated)


def unit_medians(values: Floats, unit: Ints) -> Floats:
    if len(unit) == unit.max() + 1:
        return values[np.argsort(unit)]
    if not values.shape[1]:
        return np.empty((unit.max() + 1, 0))
    return pd.DataFrame(values).groupby(unit).median().to_numpy()


def select_sample(table: CohortLike, label: str | None, person: str | None, selection: Selection) -> Sample:
    """Without a `label`, everyone is in one group."""
    cohort = as_cohort(table)
    label = "" if label is None else cohort.find(label)
    labels, notes = (
        column_labels(cohort, label, selection.empty_label) if label else ([EVERYONE] * len(cohort.table), [])
    )
    groups = read_groups(labels, selection.order, selection.ordered)
    people = find_people(cohort, person, label, groups.codes)
    keep, warnings, excluded = _usable_rows(cohort, label, labels, groups, people, selection)
    order, timed_by = time_order(cohort)
    rows = order[keep[order]]
    present, group = np.unique(groups.codes[rows], return_inverse=True)
    names = tuple(groups.names[code] for code in present)
    _check_groups(cohort, label, names)
    roles = _roles(cohort, np.sort(rows), groups.codes, {label, *people.columns})
    features = choose_features(cohort, roles, selection)
    stored = [column for column in features if column in cohort.table.columns]
    warnings += data_entry_warnings(stored, cohort.numbers(stored)[rows], [people.codes[row] for row in rows])
    warnings += [
        *stray_stages(label, names),
        *mixed_trackers(cohort, rows),
        *foreign_columns(roles, features, cohort),
    ]
    warnings += mixed_medication(cohort, label, rows) if label else []
    notes += [f"Only rows with {' and '.join(selection.where)} are used."] if selection.where else []
    (warnings if people.guessed else notes).insert(0, people.note)
    # Numbered by code, so that the order of the rows changes no result.
    who = np.unique([plain(people.codes[row]) for row in rows], return_inverse=True)[1]
    return Sample(
        cohort, label, rows, people, who, group, names, groups.ordered, timed_by, roles, features,
        tuple(notes), (*cohort.warnings, *warnings), tuple(excluded),
    )  # fmt: skip


def _usable_rows(
    cohort: Cohort, label: str, labels: list[str], groups: Groups, people: People, selection: Selection
) -> tuple[Bools, list[str], list[Exclusion]]:
    unlabelled = np.array([not text for text in labels], dtype=bool)
    keep = rows_where(cohort, selection.where) & ((groups.codes >= 0) | unlabelled)
    names = [groups.names[code] if code >= 0 else "" for code in groups.codes]
    who = [code or f"row {row + 1}" for row, code in enumerate(people.codes)]
    excluded, warnings = [], []
    if label in cohort.background:
        # Missing from the sheet is not an empty label, and the join has named these rows already.
        excluded = [Exclusion(who[row], "", "not in the sheet") for row in cohort.unmatched if keep[row]]
        keep[list(cohort.unmatched)] = False
    faults = (
        (
            f"without a {label}",
            f" (if those are the controls, give them one with {Remedy.EMPTY_LABEL})",
            unlabelled,
        ),
        ("without a person's code", "", np.array([not code for code in people.codes], dtype=bool)),
        (
            "of poor quality",
            f" ({Remedy.KEEP_POOR} keeps them)",
            poor_rows(cohort) & (not selection.keep_poor),
        ),
    )
    for reason, remedy, faulty in faults:
        if (dropped := np.flatnonzero(keep & faulty)).size:
            listed = listing(dict.fromkeys(who[row] for row in dropped))
            uneven = _uneven_loss(label, groups, keep, faulty) if label else ""
            warnings.append(f"Left out {counted(len(dropped), 'row')} {reason}{remedy}: {listed}.{uneven}")
            excluded += [Exclusion(who[row], names[row], reason) for row in dropped]
        keep = keep & ~faulty
    return keep, warnings, excluded


def _uneven_loss(label: str, groups: Groups, keep: Bools, faulty: Bools) -> str:
    """The worst walkers are the hardest to track, so their loss makes a group look better than it is."""
    keep = keep & (groups.codes >= 0)
    total, lost = (
        np.bincount(groups.codes[rows], minlength=len(groups.names)) for rows in (keep, keep & faulty)
    )
    hit = np.flatnonzero(lost)
    if not len(hit):
        return ""
    if len(hit) == 1:
        text = f" All are of {label} {groups.names[hit[0]]} ({lost[hit[0]]} of its {total[hit[0]]})."
    else:
        text = f" By {label}: {'; '.join(f'{groups.names[at]}: {lost[at]} of {total[at]}' for at in hit)}."
    shares = lost[total > 0] / total[total > 0]
    return text + " Those who remain may not stand for their group." * bool(np.ptp(shares) >= 0.2)


def mixed_medication(cohort: Cohort, label: str, rows: Ints) -> list[str]:
    column = first_named(cohort.columns, MEDICATION_NAMES)
    states = set(map(plain, np.array(cohort.texts(column))[rows])) if column else set()
    if column == label or not {"on", "off"} <= states:
        return []
    return [
        f"Rows on and off medication are mixed. To leave out one state, set {Remedy.WHERE} to {column}!=off."
    ]


def _check_groups(cohort: Cohort, label: str, names: tuple[str, ...]) -> None:
    if not label:
        if not names:
            raise InputError(
                f"{cohort.name} has no usable row: each is of poor quality or lacks a person's code."
            )
    elif len(names) < 2:
        found = f"only the group {names[0]}" if names else "no group"
        raise InputError(
            f"The usable rows of {cohort.name} have {found} in the column {label}. Two or more are "
            "needed: fill in the column, or choose another."
        )
    elif len(names) > MAX_GROUPS:
        raise UsageError(
            f"The column {label} of {cohort.name} has {len(names)} different values ({listing(names, 4)}), "
            f"and at most {MAX_GROUPS} groups can be compared. Choose a column of groups or stages."
        )


def _roles(cohort: Cohort, rows: Ints, codes: Ints, taken: set[str]) -> dict[str, Role]:
    roles = column_roles(cohort, [column for column in cohort.columns if column not in taken])
    candidates = [column for column, role in roles.items() if role == "gait"]
    for column, values in zip(candidates, cohort.numbers(candidates)[rows].T, strict=True):
        roles[column] = role_from_values(column, values, codes[rows])
    return roles | dict.fromkeys(entropy_names(cohort.spectra), "gait")


def choose_features(cohort: Cohort, roles: dict[str, Role], selection: Selection) -> tuple[str, ...]:
    automatic = {column for column, role in roles.items() if role == "gait"}
    chosen = named_features(cohort, roles, selection.features) if selection.features else automatic
    chosen |= named_features(cohort, roles, selection.include)
    for pattern in selection.exclude:
        chosen -= set(_matching(cohort, roles, pattern))
    return tuple(column for column in roles if column in chosen)


def named_features(cohort: Cohort, roles: dict[str, Role], patterns: Sequence[str]) -> set[str]:
    """A wildcard picks among gait features only; any other column must be named in full."""
    chosen = set()
    for pattern in patterns:
        for column in _matching(cohort, roles, pattern):
            if roles[column] == "gait":
                chosen.add(column)
            elif column_key(column) == column_key(pattern):
                if not pd.api.types.is_numeric_dtype(cohort.table[column]):
                    raise UsageError(f"The column {column} of {cohort.name} is read as text. Leave it out.")
                chosen.add(column)
    return chosen


def _matching(cohort: Cohort, roles: dict[str, Role], pattern: str) -> list[str]:
    matches = [column for column in roles if fnmatchcase(column_key(column), column_key(pattern))]
    if not matches:
        raise UsageError(
            f"No column of {cohort.name} matches '{pattern}', the label and the person's code apart. "
            f"It has {listing(roles, 10)}."
        )
    return matches


class SampleValues:
    """Remembers the entropies against each reference, since most folds choose the same one."""

    def __init__(self, sample: Sample, columns: Sequence[str]) -> None:
        self._sample, self._columns = sample, columns
        stored = [column for column in columns if column in sample.cohort.table.columns]
        self._stored = dict(zip(stored, sample.numbers(stored).T, strict=True))
        signals = signals_behind(columns, sample.cohort.spectra)
        self.spectra = {signal: sample.cohort.spectra[signal][sample.rows] for signal in signals}
        self._entropies: dict[tuple[str, int], dict[str, Floats]] = {}

    def references(self, controls: Ints) -> dict[str, int]:
        """For each signal, which of the sample's rows `controls` is the reference."""
        rows = {signal: reference_row(spectra, controls) for signal, spectra in self.spectra.items()}
        return {signal: row for signal, row in rows.items() if row is not None}

    def against(self, references: dict[str, int]) -> Floats:
        """Rows by columns."""
        known = dict(self._stored)
        for signal, row in references.items():
            if (signal, row) not in self._entropies:
                self._entropies[signal, row] = self._measure(signal, row)
            known |= self._entropies[signal, row]
        return columns_or_missing(self._columns, known, len(self._sample.rows))

    def _measure(self, signal: str, row: int) -> dict[str, Floats]:
        # Against their own spectrum a person scores 0 by construction, which is no measurement.
        own = self._sample.person == self._sample.person[row]
        found = reference_entropies(signal, self.spectra[signal], self.spectra[signal][row])
        return {name: np.where(own, np.nan, values) for name, values in found.items()}


def compared_values(sample: Sample, columns: Sequence[str]) -> tuple[Floats, list[str]]:
    """The values with the reference chosen among the whole first group, and a note on that choice."""
    values = SampleValues(sample, columns)
    first, _ = sample.units()
    references = values.references(first[sample.group[first] == 0])
    chosen = [f"{sample.people.codes[sample.rows[row]]} for {signal}" for signal, row in references.items()]
    note = (
        f"Renormalized and Kullback-Leibler entropies are against a reference person of the "
        f"group {sample.groups[0]}, chosen by the rule of Afsar et al. ({', '.join(chosen)}). That "
        "person's own value is left out."
    )
    return values.against(references), [note] if references else []
