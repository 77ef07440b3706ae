"""Which rows belong to one person, which came first, and joining a participant sheet to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gaitvid.cohort.tables.data import Cohort, CohortLike, as_cohort, counted, listing, plain
from gaitvid.cohort.tables.names import is_identifier, role_from_name
from gaitvid.core.errors import InputError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Ints
from gaitvid.formats.tables.codes import Codes, parts_of, words_of
from gaitvid.formats.tables.reader import column_key
from gaitvid.formats.tables.vocabulary import (
    DETAILS,
    PERSON_NAMES,
    RECORDING_NAMES,
    SITE_NAMES,
    VISIT_NAMES,
    all_named,
    first_named,
    words,
)

_ANY_SUFFIX = re.compile(r"(.*\d)(?:[\s_.-]+[^\W_]+|[A-Za-z]\d*)")
_FEWEST_CODES = 6
_SAME_AGE_YEARS = 5
_CLIP_NAME = re.compile(r"(.*?\d[^\s_.-]*)[\s_.-].+")
_OCCASION_SUFFIX = re.compile(
    r"(.*?\d)(?:[\s_.-]*(?:(?:v|vis|visit|trial|ses|session|rep|run|walk|week|month|year|fu)[\s_.-]?\d+"
    r"|on|off|pre|post|bl|baseline|left|right|t\d))+",
    re.IGNORECASE,
)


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
    if person:
        whole = column_key(person) in map(column_key, cohort.columns)
        given = _by_columns(cohort, tuple(map(cohort.find, [person] if whole else person.split("+"))))
        doubt = _occasions_merged(given, groups)
        if doubt:
            note = f"The codes in {person} were taken as given, but look like visits of fewer people."
            given = replace(
                given, note=f"{note} If so, the results look more certain than they are.", guessed=True
            )
        return _sites_apart(cohort, given, asked=True)
    if named := all_named(columns, *PERSON_NAMES):
        found = _by_columns(cohort, (_persons_column(cohort, named, columns, groups),))
        return _sites_apart(cohort, _occasions_merged(found, groups) or found, asked=False)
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


def _persons_column(cohort: Cohort, named: list[str], columns: list[str], groups: Ints) -> str:
    """Beside a code that repeats, one that never does may only number the rows."""
    codes = list(filter(None, cohort.texts(named[0])))
    if len(set(codes)) < len(codes):
        return named[0]
    numbering = len({code.rstrip("0123456789") for code in codes}) == 1
    for column in (*named[1:], *(column for column in columns if words(column).endswith("_id"))):
        texts = cohort.texts(column)
        if (groups.any() and _nested(texts, groups)) or (numbering and column in named and _repeats(texts)):
            return column
    return named[0]


def _by_columns(cohort: Cohort, columns: tuple[str, ...]) -> People:
    codes = [" ".join(row) if all(row) else "" for row in zip(*map(cohort.texts, columns), strict=True)]
    return People(_one_spelling(codes), columns, f"People are told apart by {' and '.join(columns)}.")


def _repeats(codes: Sequence[str]) -> bool:
    return "" not in codes and _FEWEST_CODES <= len(set(codes)) <= len(codes) / 1.25


def _nested(codes: Sequence[str], groups: Ints) -> bool:
    """Many values that repeat, nearly each within one group."""
    rows = pd.DataFrame({"code": codes, "group": groups})[groups >= 0]
    groups_each = rows.groupby("code")["group"].nunique()
    many = max(_FEWEST_CODES, 3 * rows["group"].nunique()) <= len(groups_each) <= len(rows) / 1.5
    return bool(many and "" not in groups_each.index and (groups_each == 1).mean() >= 0.8)


def _acts_as_code(cohort: Cohort, column: str, groups: Ints) -> bool:
    if pd.api.types.is_numeric_dtype(cohort.table[column]) or role_from_name(column):
        return False
    return _nested(cohort.texts(column), groups)


def _occasions_merged(people: People, groups: Ints) -> People | None:
    """P01_V1 and P01_V2 are one person. So are P01_1 and P01_2, if that keeps nearly each in one group."""
    codes = people.codes
    stems = [match[1] if (match := _OCCASION_SUFFIX.fullmatch(code)) else code for code in codes]
    if len(set(stems)) == len(set(codes)):
        stems = [match[1] if (match := _ANY_SUFFIX.fullmatch(code)) else code for code in codes]
        if len(people.columns) > 1 or not groups.any() or not _nested(stems, groups):
            return None
    shared = pd.Series(codes).groupby(stems).transform("nunique").to_numpy() > 1
    if not shared.any():
        return None
    row = int(shared.argmax())
    note = (
        f"Codes that differ only in their ending were taken as one person ({codes[row]} as {stems[row]}), "
        f"which makes {len(set(stems) - {''})} people. If that is wrong, name the column with {Remedy.ID}."
    )
    return People(_one_spelling(stems), people.columns, note, guessed=True)


def _sites_apart(cohort: Cohort, people: People, asked: bool) -> People:
    """Sites often number their people from 1. Sex and age tell that from one person seen at two sites."""
    site = first_named(cohort.columns, SITE_NAMES)
    if site is None or site in people.columns:
        return people
    ages = pd.to_numeric(pd.Series(cohort.texts_named(*DETAILS["age"])), errors="coerce")
    sexes = [text[:1].casefold() or None for text in cohort.texts_named(*DETAILS["sex"])]
    rows = pd.DataFrame({"code": people.codes, "site": cohort.texts(site), "age": ages, "sex": sexes})
    rows = rows[(rows["code"] != "") & (rows["site"] != "")].drop_duplicates(["code", "site"])
    shared = rows[rows.duplicated("code", keep=False)].groupby("code")
    if not shared.ngroups:
        return people
    unlike = (shared["sex"].nunique() > 1) | (shared["age"].max() - shared["age"].min() > _SAME_AGE_YEARS)
    if (shared["age"].count() > 1).any() or (shared["sex"].count() > 1).any():
        apart = unlike.mean() >= 0.25
    else:
        apart = not asked and 2 * shared.ngroups >= rows["site"].value_counts().iloc[1]
    found = f"{counted(shared.ngroups, 'code occurs', 'codes occur')} at more than one {site}"
    if not apart:
        both = "+".join((site, *people.columns))
        note = (
            f"{found}, each taken as one person. If each {site} has its own codes, set {Remedy.ID} to {both}."
        )
        return replace(people, note=note, guessed=True)
    codes = [
        f"{place} {code}".strip() if code else ""
        for place, code in zip(cohort.texts(site), people.codes, strict=True)
    ]
    note = (
        f"{found}, and each {site} was taken to number its own people, which makes {len(set(codes) - {''})}. "
        f"If they are the same people, give their sex and age, or name the person's column with {Remedy.ID}."
    )
    return People(_one_spelling(codes), (site, *people.columns), note, guessed=True)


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
    """Join a participant sheet to a table of recordings.

    Each row gets the sheet's row whose code is its name, or a whole part of it (P03 in P03_01). The sheet's
    columns describe the person and never become features. Rows that match nothing stay, without labels.

    Parameters
    ----------
    table : Study, DataFrame or path
        One row a recording, such as a features.csv or its folder.
    labels : DataFrame or path
        One row a person; or a visit, where both have a column of visits.
    person : str, optional
        The column of codes, where its name does not say so.

    Returns
    -------
    Cohort
        For any function here that takes a table. Its `table` is a DataFrame with the rows of `table`.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitvid import cohort
    >>> clips = pd.DataFrame({"recording": ["P1_left", "P10_left"], "speed_m_per_s": [1.2, 0.8]})
    >>> sheet = pd.DataFrame({"participant": ["P10", "P1"], "stage": [3, 1]})
    >>> cohort.join_labels(clips, sheet).table["stage"].tolist()
    [1, 3]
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
    index: dict[str, dict[str, list[int]]] = {}
    for row, code in enumerate(sheet.texts(theirs)):
        if code and not repeated[row]:
            index.setdefault(their_visits[row], {}).setdefault(_whole_name(code), []).append(row)
    codes = {visit: Codes(rows) for visit, rows in index.items()}
    return [
        _match_name(name, codes[visit], index[visit], sheet) if visit in index else -1
        for name, visit in zip(cohort.texts(ours), our_visits, strict=True)
    ]


def _visits(cohort: Cohort, sheet: Cohort) -> tuple[list[str], list[str]]:
    ours, theirs = first_named(cohort.columns, VISIT_NAMES), first_named(sheet.columns, VISIT_NAMES)
    if ours and theirs:
        return list(map(plain, cohort.texts(ours))), list(map(plain, sheet.texts(theirs)))
    return [""] * len(cohort.table), [""] * len(sheet.table)


def _whole_name(name: str) -> str:
    return "_".join(words_of(parts_of(name)[-1]))


def _match_name(name: str, codes: Codes, index: dict[str, list[int]], sheet: Cohort) -> int:
    """The row of the whole name, else of the code in it. Of P1 and P1_left, the longer one holds."""
    whole = _whole_name(name)
    found = [whole] if whole in index else codes.found_in(name)
    longest = [code for code in found if not any(other.startswith(f"{code}_") for other in found)]
    rows = [row for code in longest for row in index[code]]
    if len(rows) > 1:
        raise InputError(
            f"{len(rows)} different rows of {sheet.name} match {name}. Keep one row a person, or add a "
            "column 'recording' that names each row's recording."
        )
    return rows[0] if rows else -1
