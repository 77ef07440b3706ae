"""Joining a participant sheet to a feature table, so that nobody has to merge spreadsheets."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gaitvid.cohort.data import Cohort, CohortLike, as_cohort, counted, listing, plain
from gaitvid.cohort.names import PERSON_NAMES, RECORDING_NAMES, VISIT_NAMES, first_named, is_identifier
from gaitvid.cohort.people import without_suffix
from gaitvid.core.errors import InputError


def join_labels(table: CohortLike, labels: CohortLike, person: str | None = None) -> Cohort:
    """Give each row the sheet's row whose code is its name, or a whole part of it (P03 in P03_01).

    The sheet's columns describe the person and never become features. Rows that match nothing stay,
    without labels. `person` names the column of codes where its name does not say so.
    """
    cohort, sheet = as_cohort(table), as_cohort(labels)
    ours, theirs, rows = _best_match(cohort, sheet, person)
    joined = sheet.table.reset_index(drop=True).reindex(rows).set_axis(cohort.table.index)
    taken = {plain(column) for column in cohort.columns}
    keys = {theirs, first_named(sheet.columns, VISIT_NAMES)}
    clashes = [column for column in sheet.columns if plain(column) in taken]
    added = joined.drop(columns=clashes)
    warnings = [*cohort.warnings, *sheet.warnings]
    if lost := [column for column in clashes if column not in keys]:
        warnings.append(f"Both files have {listing(lost)}; the values of {cohort.name} were used.")
    if unmatched := [name for name, row in zip(cohort.texts(ours), rows, strict=True) if row < 0]:
        warnings.append(
            f"{counted(len(unmatched), 'row')} matched nothing in {sheet.name}: {listing(unmatched)}."
        )
    unnamed = first_named([*cohort.columns, *added.columns], *PERSON_NAMES) is None
    if unnamed and first_named([theirs], RECORDING_NAMES) is None:
        added = added.assign(participant=joined[theirs])
    return replace(
        cohort,
        table=pd.concat([added, cohort.table], axis=1),
        background=cohort.background | set(added.columns),
        warnings=tuple(warnings),
        unmatched=tuple(at for at, row in enumerate(rows) if row < 0),
    )


def _best_match(cohort: Cohort, sheet: Cohort, person: str | None) -> tuple[str, str, list[int]]:
    """The first pair of key columns that matches any row; names of recordings before those of people."""
    for theirs in _key_columns(sheet, person):
        for ours in _key_columns(cohort, person):
            rows = _match_rows(cohort, ours, sheet, theirs)
            if max(rows, default=-1) >= 0:
                return ours, theirs, rows
    ours, theirs = _key_columns(cohort, person)[0], _key_columns(sheet, person)[0]
    raise InputError(
        f"No code in {sheet.name} ({_examples(sheet, theirs)}) matches a name in {cohort.name} "
        f"({_examples(cohort, ours)}). Each recording's name must hold its code, as P03_01 holds P03."
    )


def _examples(cohort: Cohort, column: str) -> str:
    return f"column {column}: {listing(filter(None, cohort.texts(column)), 3) or 'empty'}"


def _key_columns(cohort: Cohort, person: str | None) -> list[str]:
    given = next((column for column in cohort.columns if person and plain(column) == plain(person)), None)
    named = [
        first_named(cohort.columns, RECORDING_NAMES),
        given or first_named(cohort.columns, *PERSON_NAMES),
    ]
    return [column for column in named if column] or cohort.columns[:1]


def _match_rows(cohort: Cohort, ours: str, sheet: Cohort, theirs: str) -> list[int]:
    our_visits, their_visits = _visits(cohort, sheet)
    content = sheet.table.drop(columns=[c for c in sheet.columns if c != theirs and is_identifier(c)])
    repeated = content.duplicated().to_numpy() & (np.array(their_visits) == "")
    index: dict[tuple[str, str], list[int]] = {}
    for row, code in enumerate(sheet.texts(theirs)):
        if code and not repeated[row]:
            index.setdefault(("_".join(_parts(code)), their_visits[row]), []).append(row)
    return [
        _match_name(name, visit, index, sheet)
        for name, visit in zip(cohort.texts(ours), our_visits, strict=True)
    ]


def _visits(cohort: Cohort, sheet: Cohort) -> tuple[list[str], list[str]]:
    ours, theirs = first_named(cohort.columns, VISIT_NAMES), first_named(sheet.columns, VISIT_NAMES)
    if ours and theirs:
        return list(map(plain, cohort.texts(ours))), list(map(plain, sheet.texts(theirs)))
    return [""] * len(cohort.table), [""] * len(sheet.table)


def _parts(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", without_suffix(name).casefold())


def _match_name(name: str, visit: str, index: dict[tuple[str, str], list[int]], sheet: Cohort) -> int:
    """The longest code that starts the name; else a code with a letter anywhere in it."""
    parts = _parts(name)
    starts = ["_".join(parts[:end]) for end in range(len(parts), 0, -1)]
    rows = next((index[code, visit] for code in starts if (code, visit) in index), [])
    if not rows:
        # A bare number inside a name is more often the trial than the person.
        inner = {"_".join(parts[a:b]) for a in range(1, len(parts)) for b in range(a + 1, len(parts) + 1)}
        rows = [row for code in inner if re.search(r"[^\d_]", code) for row in index.get((code, visit), [])]
    if len(rows) > 1:
        raise InputError(
            f"{len(rows)} different rows of {sheet.name} match {name}. Keep one row a person, or add a "
            "column 'recording' that names each row's recording."
        )
    return rows[0] if rows else -1
