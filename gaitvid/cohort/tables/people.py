"""Which rows belong to one person, which came first, and joining a participant sheet to them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gaitvid.cohort.tables.data import Cohort, CohortLike, as_cohort, counted, listing, plain
from gaitvid.cohort.tables.names import (
    DATE_NAMES,
    PERSON_NAMES,
    RECORDING_NAMES,
    VISIT_NAMES,
    first_named,
    is_identifier,
    role_from_name,
)
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Ints
from gaitvid.formats.tables.reader import column_key

_FILE_SUFFIX = re.compile(r"\.[A-Za-z][A-Za-z0-9]{1,3}$")
_CLIP_NAME = re.compile(r"(.*?\d[^\s_.-]*)[\s_.-].+")


@dataclass(frozen=True)
class People:
    """Each row's person, empty where unknown. `note` says how they were told apart."""

    codes: tuple[str, ...]
    columns: tuple[str, ...]
    note: str
    guessed: bool = False


def find_people(cohort: Cohort, person: str | None, label: str | None, groups: Ints) -> People:
    """Use the column `person` (or several, joined by +), else the one whose name says so."""
    columns = [column for column in cohort.columns if column != label]
    person = person or first_named(columns, *PERSON_NAMES)
    if person:
        whole = column_key(person) in map(column_key, cohort.columns)
        parts = tuple(map(cohort.find, [person] if whole else person.split("+")))
        codes = [" ".join(row) if all(row) else "" for row in zip(*map(cohort.texts, parts), strict=True)]
        return People(_one_spelling(codes), parts, f"People are told apart by {' and '.join(parts)}.")
    if nested := next((column for column in columns if _acts_as_code(cohort, column, groups)), None):
        note = (
            f"No column is named as the person's, so rows with the same {nested} were taken as one "
            f"person. If that is wrong, name the person's column with {Remedy.ID}."
        )
        return People(_one_spelling(cohort.texts(nested)), (nested,), note, guessed=True)
    recording = first_named(columns, RECORDING_NAMES)
    if recording:
        return _from_recordings(cohort.texts(recording), recording, groups)
    rows = tuple(f"row {number + 1}" for number in range(len(cohort.table)))
    return People(rows, (), _EACH_ROW, guessed=True)


_EACH_ROW = (
    "No column names the person, so each row was taken as a different person. If anyone has several "
    f"rows, the results look more certain than they are: name the person's column with {Remedy.ID}."
)


def people_of(cohort: Cohort, person: str | None = None) -> People:
    """As `find_people`, where there are no groups to help."""
    return find_people(cohort, person, None, np.zeros(len(cohort.table), dtype=np.int64))


def _acts_as_code(cohort: Cohort, column: str, groups: Ints) -> bool:
    """Text with many values that repeat, nearly each within one group."""
    if pd.api.types.is_numeric_dtype(cohort.table[column]) or role_from_name(column):
        return False
    rows = pd.DataFrame({"code": cohort.texts(column), "group": groups})[groups >= 0]
    groups_each = rows.groupby("code")["group"].nunique()
    many = max(6, 3 * rows["group"].nunique()) <= len(groups_each) <= len(rows) / 1.5
    return bool(many and "" not in groups_each.index and (groups_each == 1).mean() >= 0.8)


def _from_recordings(names: list[str], column: str, groups: Ints) -> People:
    """P01_left and P01_right are one person, unless the shared start is that of a whole group."""
    stems = [match[1] if (match := _CLIP_NAME.fullmatch(name)) else name for name in names]
    pairs = pd.DataFrame({"stem": stems, "group": groups})[groups >= 0].drop_duplicates()
    plausible = len(pairs) > 0 and pairs["group"].value_counts().min() >= 2
    if plausible and len(set(stems)) < len(set(names)):
        shared = pd.Series(stems).duplicated(keep=False).idxmax()
        note = (
            f"No column names the person, so recordings whose names start alike were taken as one person "
            f"({names[shared]} as {stems[shared]}). If that is wrong, name the person's column with "
            f"{Remedy.ID}."
        )
        return People(_one_spelling(stems), (column,), note, guessed=True)
    return People(_one_spelling(names), (column,), _EACH_ROW.replace(" row", " recording"), guessed=True)


def _one_spelling(codes: list[str]) -> tuple[str, ...]:
    first: dict[str, str] = {}
    return tuple(first.setdefault(plain(code), code) for code in codes)


def without_suffix(file_name: str) -> str:
    return _FILE_SUFFIX.sub("", re.split(r"[\\/]", file_name)[-1])


def visit_dates(cohort: Cohort) -> pd.Series | None:
    """Dates written year first. Other forms are ambiguous (01/02/2024) and are not guessed."""
    column = first_named(cohort.columns, DATE_NAMES)
    if column is None:
        return None
    texts = pd.Series(cohort.texts(column), dtype=object)
    days = texts.str.extract(r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)").astype(float)
    dates = pd.to_datetime(days.set_axis(["year", "month", "day"], axis=1), errors="coerce")
    return dates if dates.notna().any() and (dates.notna() | (texts == "")).all() else None


def time_order(cohort: Cohort) -> tuple[Ints, str | None]:
    """The rows from earliest to latest, and what that order rests on; None for the table's own order."""
    dates = visit_dates(cohort)
    visit = first_named(cohort.columns, VISIT_NAMES)
    keys = {}
    if dates is not None and dates.notna().all():
        keys["date"] = dates.to_numpy()
    if visit:
        numbers = pd.Series(cohort.texts(visit), dtype=object).str.extract(r"^\D*(\d+)$")[0].astype(float)
        if numbers.notna().all():
            keys["visit number"] = numbers.to_numpy()
    if not keys:
        return np.arange(len(cohort.table)), None
    return np.lexsort(list(keys.values())[::-1]), next(iter(keys))


def row_names(cohort: Cohort, person: str | None = None) -> list[str]:
    """What to call each row: its person, recording and visit, as far as the table has them."""
    named = (first_named(cohort.columns, RECORDING_NAMES), first_named(cohort.columns, VISIT_NAMES))
    who = cohort.find(person) if person else first_named(cohort.columns, *PERSON_NAMES)
    columns = [column for column in dict.fromkeys((who, *named)) if column]
    columns = columns or list(cohort.table.iloc[:, :1].select_dtypes(exclude="number").columns)
    cells = [cohort.texts(column) for column in columns]
    return [
        " / ".join(texts[row] for texts in cells if texts[row]) or f"row {row + 1}"
        for row in range(len(cohort.table))
    ]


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
