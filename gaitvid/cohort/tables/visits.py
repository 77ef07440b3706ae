"""When each row was recorded: from its date, or from the name of its visit."""

import re

import numpy as np
import pandas as pd

from gaitvid.cohort.tables.data import Cohort
from gaitvid.core.types import Floats, Ints
from gaitvid.formats.tables.vocabulary import DATE_NAMES, VISIT_NAMES, first_named

DAYS_A_YEAR = 365.25

_DAYS = {
    r"d|days?|d[ií]as?|tage?|jours?": 1.0,
    r"w|wks?|weeks?|semanas?|wochen?|semaines?": 7.0,
    r"m|mos?|mths?|months?|mes(es)?|monate?|mois": DAYS_A_YEAR / 12,
    r"y|yrs?|years?|a[ñn]os?|jahre?|ans?": DAYS_A_YEAR,
}
_START = re.compile(r"base ?line|bl|basal|enrol+ment|inclusion|pre|before")
_NUMBER = r"\d+(?:[.,]\d+)?"


def visit_dates(cohort: Cohort) -> pd.Series | None:
    """Dates written year first. Other forms are ambiguous (01/02/2024) and are not guessed."""
    column = first_named(cohort.columns, DATE_NAMES)
    if column is None:
        return None
    texts = pd.Series(cohort.texts(column), dtype=object)
    days = texts.str.extract(r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)").astype(float)
    dates = pd.to_datetime(days.set_axis(["year", "month", "day"], axis=1), errors="coerce")
    return dates if dates.notna().any() and (dates.notna() | (texts == "")).all() else None


def _visit_name(text: str) -> str:
    """REDCap adds the arm to an event's name."""
    return re.sub(r"\(?arm \d+.*$", "", re.sub(r"[\s_-]+", " ", text.casefold())).strip()


def named_days(visit: str) -> float:
    """The time that a visit's name gives, such as "Week 6", "M3" or "Baseline"; NaN if it gives none."""
    name = _visit_name(visit)
    parts = re.findall(rf"{_NUMBER}|[^\W\d]+", name)
    numbers = [float(part.replace(",", ".")) for part in parts if part[0].isdecimal()]
    units = [days for part in parts for unit, days in _DAYS.items() if re.fullmatch(unit, part)]
    if numbers and len(numbers) == len(units):
        return float(np.dot(numbers, units))
    return 0.0 if _START.fullmatch(name) or name == "0" else np.nan


def _visit_numbers(visits: list[str]) -> Floats:
    """Numbers give an order only where they count the same thing, as "V1" and "Visit 2" do."""
    names = list(map(_visit_name, visits))
    found = [re.fullmatch(rf"(\D*)({_NUMBER})", name) for name in names]
    if len({match[1][:1] for match in found if match} - {""}) > 1:
        return np.full(len(names), np.nan)
    ends = [-1 if _START.fullmatch(name) else 1e9 if name in ("post", "after") else np.nan for name in names]
    return np.array([float(m[2].replace(",", ".")) if m else end for m, end in zip(found, ends, strict=True)])


def visit_times(cohort: Cohort) -> dict[str, Floats]:
    """The clocks that every row has, the best first: "date" and "visit name" in days, and "visit number"."""
    clocks = {}
    if (dates := visit_dates(cohort)) is not None:
        clocks["date"] = (dates - dates.min()).dt.days.to_numpy(dtype=float, na_value=np.nan)
    if column := first_named(cohort.columns, VISIT_NAMES):
        visits = cohort.texts(column)
        days = {visit: named_days(visit) for visit in set(visits)}
        clocks["visit name"] = np.array([days[visit] for visit in visits])
        clocks["visit number"] = _visit_numbers(visits)
    return {name: times for name, times in clocks.items() if np.isfinite(times).all()}


def time_order(cohort: Cohort) -> tuple[Ints, str | None]:
    """The rows from earliest to latest, and what that order rests on; None for the table's own order."""
    clocks = visit_times(cohort)
    if not clocks:
        return np.arange(len(cohort.table)), None
    return np.lexsort(list(clocks.values())[::-1]), next(iter(clocks))
