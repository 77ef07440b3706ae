"""Which rows belong to one person, and which of them came first."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitvid.cohort.data import Cohort, plain
from gaitvid.cohort.names import (
    DATE_NAMES,
    PERSON_NAMES,
    RECORDING_NAMES,
    VISIT_NAMES,
    first_named,
    role_from_name,
)
from gaitvid.core.types import Ints
from gaitvid.formats.table import column_key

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
            "person. If that is wrong, name the person's column with --id."
        )
        return People(_one_spelling(cohort.texts(nested)), (nested,), note, guessed=True)
    recording = first_named(columns, RECORDING_NAMES)
    if recording:
        return _from_recordings(cohort.texts(recording), recording, groups)
    rows = tuple(f"row {number + 1}" for number in range(len(cohort.table)))
    return People(rows, (), _EACH_ROW, guessed=True)


_EACH_ROW = (
    "No column names the person, so each row was taken as a different person. If anyone has several "
    "rows, the results look more certain than they are: name the person's column with --id."
)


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
            f"({names[shared]} as {stems[shared]}). If that is wrong, name the person's column with --id."
        )
        return People(_one_spelling(stems), (column,), note, guessed=True)
    return People(_one_spelling(names), (column,), _EACH_ROW.replace("row", "recording"), guessed=True)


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
