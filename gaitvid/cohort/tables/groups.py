"""Labels as people type them, as ordered groups; and choosing rows by condition and quality."""

import operator
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaitvid.cohort.tables.data import VERDICT, Cohort, counted, listing, plain
from gaitvid.cohort.tables.visits import named_days
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Ints
from gaitvid.formats.tables.cells import STAGES, parse_stage
from gaitvid.formats.tables.vocabulary import GROUP_NAMES, STAGE_NAMES, first_named, words

_UNKNOWN = re.compile(r"(na|n_a|nan|n_d|null|unknown|missing|tbd|)")
_CONTROL = re.compile(r"(healthy_)?control(e?s|e)?|co|ctrl?|ctl|hc|healthy|normal|nm|sanos?|kontrolle")
_SCALES = (
    ("mild", "moderate", "severe"),
    ("leve", "moderado", "severo"),
    ("early", "mid", "middle", "intermediate", "advanced", "late"),
    ("low", "medium", "high"),
    ("off", "on"),
    ("pre", "post"),
    ("before", "after"),
    ("no", "yes"),
    ("false", "true"),
)

_INEQUALITIES = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, eq=False)
class Groups:
    """`codes` gives each row's place in `names`, or -1 where it has no label."""

    names: tuple[str, ...]
    codes: Ints
    ordered: bool


def is_control(label: str) -> bool:
    return _CONTROL.fullmatch(words(label)) is not None


@lru_cache(maxsize=1024)
def label_key(label: str) -> float | str | None:
    """Equal for two spellings of one label ("II", "2" and "2,0"); None for no label."""
    if "+" not in label and _UNKNOWN.fullmatch(words(label)):
        return None
    if re.fullmatch(r"-?\d+([.,]\d+)?(e[-+]\d+)?", label):
        return float(label.replace(",", "."))
    try:
        return parse_stage(label)
    except InputError:
        return plain(label)


def column_labels(cohort: Cohort, column: str, empty_label: str | None) -> tuple[list[str], list[str]]:
    """Each row's label, or "", with a note if any was filled in. Sheets often give controls no stage."""
    labels = [text if label_key(text) is not None else empty_label or "" for text in cohort.texts(column)]
    diagnosis = first_named(cohort.columns, GROUP_NAMES)
    if diagnosis is None or first_named([column], STAGE_NAMES) is None:
        return labels, []
    kinds = cohort.texts(diagnosis)
    blank = [row for row, label in enumerate(labels) if not label and is_control(kinds[row])]
    name = next((label for label in labels if is_control(label)), "0")
    for row in blank:
        labels[row] = name
    note = f"Controls without a {column} ({counted(len(blank), 'row')}) were given the {column} {name}."
    return labels, [note] if blank else []


def open_ends(column: str, names: Sequence[str]) -> tuple[bool, bool]:
    """Whether a stage exists below the first of these ordered groups, and above the last."""
    if len(names) < 3 and first_named([column], STAGE_NAMES, "severity|grade") is None:
        # Two groups such as 0 and 1 may just as well be no and yes.
        return (label_key(names[0]) in ("mild", "leve", "early"), False)
    top = label_key(names[-1])
    below = not is_control(names[0]) and label_key(names[0]) != 0
    on_a_scale = isinstance(top, float) or any(top in scale for scale in _SCALES)
    return below, on_a_scale and top not in (max(STAGES), "advanced", *(scale[-1] for scale in _SCALES))


def stray_stages(column: str, names: Sequence[str]) -> list[str]:
    """One "2-3" or "22" among stages makes a group of its own."""
    stray = [name for name in names if label_key(name) not in STAGES and not is_control(name)]
    if first_named([column], STAGE_NAMES) is None or not 0 < len(stray) < len(names) / 2:
        return []
    return [
        f"In the column {column}, {listing(stray)} is no Hoehn and Yahr stage and forms a group of its own. "
        f"Correct it, or list the stages with {Remedy.ORDER}."
    ]


def read_groups(labels: Sequence[str], order: Sequence[str] = (), ordered: bool | None = None) -> Groups:
    """Controls come first, then stages rising. With `order`, only those groups are kept, in that order."""
    counts = Counter(labels)
    keys = {label: label_key(label) for label in counts}
    spelling: dict[float | str, str] = {}
    for label, _ in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        if (key := keys[label]) is not None:
            spelling.setdefault(key, re.sub(r"^(\d+)[.,]0+$", r"\1", label))
    if order:
        ranked, natural = _given_order(order, spelling), True
    else:
        ranked, natural = _natural_order(spelling)
    if ordered and not natural and len(ranked) > 2:
        raise UsageError(
            f"The order of {listing(spelling.values())} is unknown. Give it with {Remedy.ORDER}."
        )
    place: dict[float | str | None, int] = {key: index for index, key in enumerate(ranked)}
    codes = np.array([place.get(keys[label], -1) for label in labels], dtype=np.int64)
    return Groups(tuple(spelling[key] for key in ranked), codes, natural if ordered is None else ordered)


def _given_order(order: Sequence[str], spelling: dict[float | str, str]) -> list[float | str]:
    ranked: list[float | str] = []
    for label in order:
        key = label_key(label.strip())
        if key is None or key not in spelling or key in ranked:
            raise UsageError(
                f"'{label}' in {Remedy.ORDER} is no group, or is named twice. The groups are "
                f"{listing(spelling.values(), 12)}."
            )
        ranked.append(key)
    return ranked


def _natural_order(spelling: dict[float | str, str]) -> tuple[list[float | str], bool]:
    controls = [key for key, label in spelling.items() if is_control(label)]
    others = [key for key in spelling if key not in controls]
    numbers = sorted(key for key in others if isinstance(key, float))
    names = sorted((key for key in others if isinstance(key, str)), key=_alphabetical)
    if names and not numbers and np.isfinite(days := [named_days(name) for name in names]).all():
        return [*controls, *(name for _, name in sorted(zip(days, names, strict=True)))], len(controls) <= 1
    scale = next((scale for scale in _SCALES if names and set(names) <= set(scale)), None)
    if scale:
        names.sort(key=scale.index)
    natural = len(controls) <= 1 and (not names or (scale is not None and not numbers))
    return [*controls, *numbers, *names], natural


def _alphabetical(name: str) -> list[str]:
    return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def as_texts(items: Sequence[object]) -> tuple[str, ...]:
    """One string is a list of one, not of its letters."""
    return (items,) if isinstance(items, str) else tuple(map(str, items))


def rows_where(cohort: Cohort, conditions: Sequence[str]) -> Bools:
    """The rows that meet every condition: COLUMN=VALUE, COLUMN=A|B, COLUMN!=VALUE, COLUMN>=NUMBER, ..."""
    keep = np.ones(len(cohort.table), dtype=bool)
    for condition in as_texts(conditions):
        match = re.fullmatch(r"(.+?)([<>]=?|!?=)(.*)", condition)
        if match is None:
            raise UsageError(f"'{condition}' is no condition. Write COLUMN=VALUE or COLUMN!=VALUE.")
        column, relation, value = cohort.find(match[1]), match[2], match[3].strip()
        if relation in _INEQUALITIES:
            keep &= _rows_beyond(cohort, column, relation, value)
        else:
            keep &= _rows_among(cohort, column, value) == (relation == "=")
    if conditions and not keep.any():
        raise UsageError(f"No row of {cohort.name} has {' and '.join(as_texts(conditions))}. Ask for less.")
    return keep


def _rows_among(cohort: Cohort, column: str, values: str) -> Bools:
    texts = cohort.texts(column)
    keys = {text: label_key(text) for text in texts}
    wanted = {label_key(value.strip()) for value in values.split("|")}
    if not wanted <= set(keys.values()):
        raise UsageError(
            f"No row of {cohort.name} has {column}={values}. It has {listing(filter(None, keys))}."
        )
    return np.array([keys[text] in wanted for text in texts], dtype=bool)


def _rows_beyond(cohort: Cohort, column: str, relation: str, value: str) -> Bools:
    """An empty cell meets no inequality."""
    limit, cells = label_key(value), [label_key(text) for text in cohort.texts(column)]
    if not isinstance(limit, float) or any(isinstance(cell, str) for cell in cells):
        raise UsageError(
            f"{column}{relation}{value} needs a number, and numbers in that column. Use = instead."
        )
    return _INEQUALITIES[relation](np.array(cells, dtype=float), limit)


def poor_rows(cohort: Cohort) -> Bools:
    return np.array([plain(verdict) == "poor" for verdict in cohort.texts_named(VERDICT)], dtype=bool)
