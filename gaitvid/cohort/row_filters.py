"""Choosing rows by condition and by quality."""

import operator
import re
from collections.abc import Sequence

import numpy as np

from gaitvid.cohort.data import Cohort, listing, plain
from gaitvid.cohort.groups import label_key
from gaitvid.cohort.names import first_named
from gaitvid.core.errors import UsageError
from gaitvid.core.types import Bools

_INEQUALITIES = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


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
    column = first_named(cohort.columns, "quality")
    verdicts = cohort.texts(column) if column else [""] * len(cohort.table)
    return np.array([plain(verdict) == "poor" for verdict in verdicts], dtype=bool)
