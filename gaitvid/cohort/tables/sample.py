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
from gaitvid.cohort.tables.names import MEDICATION_NAMES, Role, catalogue_name, first_named
from gaitvid.cohort.tables.people import People, find_people, people_of, time_order
from gaitvid.cohort.tables.screening import ROLE_REASONS, column_roles, data_entry_warnings, role_from_values
from gaitvid.cohort.tables.spectral import (
    columns_or_missing,
    entropy_names,
    reference_entropies,
    reference_row,
    signals_behind,
)
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.formats.tables.reader import column_key

MAX_GROUPS = 12


@dataclass(frozen=True)
class Selection:
    """Which rows, groups and columns to use. Column names may hold the wildcards * and ?.

    `features` replaces the automatic choice, `include` adds to it and `exclude` takes from it. `where`
    holds conditions such as "medication=off" or "site!=B". `order` lists the groups to keep, lowest
    first. `empty_label` is the group of rows without a label. `ordered` overrules the guess whether
    the groups are stages.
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

    def only(self, keep: Bools) -> "Sample":
        return replace(self, rows=self.rows[keep], person=self.person[keep], group=self.group[keep])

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
    return pd.DataFrame(values).groupby(unit).median().to_numpy()


def select_sample(table: CohortLike, label: str, person: str | None, selection: Selection) -> Sample:
    cohort = as_cohort(table)
    label = cohort.find(label)
    labels, notes = column_labels(cohort, label, selection.empty_label)
    groups = read_groups(labels, selection.order, selection.ordered)
    people = find_people(cohort, person, label, groups.codes)
    keep, warnings = _usable_rows(cohort, label, labels, groups, people, selection)
    order, timed_by = time_order(cohort)
    rows = order[keep[order]]
    present, group = np.unique(groups.codes[rows], return_inverse=True)
    names = tuple(groups.names[code] for code in present)
    _check_groups(cohort, label, names)
    roles = _roles(cohort, np.sort(rows), groups.codes, {label, *people.columns})
    features = choose_features(cohort, roles, selection)
    stored = [column for column in features if column in cohort.table.columns]
    warnings += data_entry_warnings(stored, cohort.numbers(stored)[rows], [people.codes[row] for row in rows])
    warnings += [*stray_stages(label, names), *_mixed_medication(cohort, label, rows)]
    notes += [f"Only rows with {' and '.join(selection.where)} are used."] if selection.where else []
    (warnings if people.guessed else notes).insert(0, people.note)
    # Numbered by code, so that the order of the rows changes no result.
    who = np.unique([plain(people.codes[row]) for row in rows], return_inverse=True)[1]
    return Sample(
        cohort, label, rows, people, who, group, names, groups.ordered, timed_by, roles, features,
        tuple(notes), (*cohort.warnings, *warnings),
    )  # fmt: skip


def _usable_rows(
    cohort: Cohort, label: str, labels: list[str], groups: Groups, people: People, selection: Selection
) -> tuple[Bools, list[str]]:
    unlabelled = np.array([not text for text in labels], dtype=bool)
    keep = rows_where(cohort, selection.where) & ((groups.codes >= 0) | unlabelled)
    if label in cohort.background:
        # Missing from the sheet is not an empty label, and the join has named these rows already.
        keep[list(cohort.unmatched)] = False
    faults = {
        f"without a {label} (if those are the controls, give them one with {Remedy.EMPTY_LABEL})": unlabelled,
        "without a person's code": np.array([not code for code in people.codes], dtype=bool),
        f"of poor quality ({Remedy.KEEP_POOR} keeps them)": poor_rows(cohort) & (not selection.keep_poor),
    }
    warnings = []
    for reason, faulty in faults.items():
        if (dropped := np.flatnonzero(keep & faulty)).size:
            who = dict.fromkeys(people.codes[row] or f"row {row + 1}" for row in dropped)
            warnings.append(f"Left out {counted(len(dropped), 'row')} {reason}: {listing(who)}.")
        keep = keep & ~faulty
    return keep, warnings


def _mixed_medication(cohort: Cohort, label: str, rows: Ints) -> list[str]:
    column = first_named(cohort.columns, MEDICATION_NAMES)
    states = set(map(plain, np.array(cohort.texts(column))[rows])) if column else set()
    if column == label or not {"on", "off"} <= states:
        return []
    return [
        f"Rows on and off medication are mixed. To leave out one state, set {Remedy.WHERE} to {column}!=off."
    ]


def _check_groups(cohort: Cohort, label: str, names: tuple[str, ...]) -> None:
    if len(names) < 2:
        found = f"only the group {names[0]}" if names else "no group"
        raise InputError(
            f"The usable rows of {cohort.name} have {found} in the column {label}. Two or more are "
            "needed: fill in the column, or choose another."
        )
    if len(names) > MAX_GROUPS:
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
    chosen = _named(cohort, roles, selection.features) if selection.features else automatic
    chosen |= _named(cohort, roles, selection.include)
    for pattern in selection.exclude:
        chosen -= set(_matching(cohort, roles, pattern))
    return tuple(column for column in roles if column in chosen)


def _named(cohort: Cohort, roles: dict[str, Role], patterns: Sequence[str]) -> set[str]:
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
