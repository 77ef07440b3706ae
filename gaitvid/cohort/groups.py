"""Labels as people type them, turned into groups and put in order."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gaitvid.cohort.data import Cohort, counted, listing, plain
from gaitvid.cohort.names import GROUP_NAMES, STAGE_NAMES, first_named, words
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.types import Ints
from gaitvid.formats.stage import STAGES, parse_stage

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


def stray_stages(column: str, names: Sequence[str]) -> list[str]:
    """One "2-3" or "22" among stages makes a group of its own."""
    stray = [name for name in names if label_key(name) not in STAGES and not is_control(name)]
    if first_named([column], STAGE_NAMES) is None or not 0 < len(stray) < len(names) / 2:
        return []
    return [
        f"In the column {column}, {listing(stray)} is no Hoehn and Yahr stage and forms a group of its own. "
        "Correct it, or list the stages with --order."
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
        raise UsageError(f"The order of {listing(spelling.values())} is unknown. Give it with --order.")
    place: dict[float | str | None, int] = {key: index for index, key in enumerate(ranked)}
    codes = np.array([place.get(keys[label], -1) for label in labels], dtype=np.int64)
    return Groups(tuple(spelling[key] for key in ranked), codes, natural if ordered is None else ordered)


def _given_order(order: Sequence[str], spelling: dict[float | str, str]) -> list[float | str]:
    ranked: list[float | str] = []
    for label in order:
        key = label_key(label.strip())
        if key is None or key not in spelling or key in ranked:
            raise UsageError(
                f"'{label}' in --order is no group, or is named twice. The groups are "
                f"{listing(spelling.values(), 12)}."
            )
        ranked.append(key)
    return ranked


def _natural_order(spelling: dict[float | str, str]) -> tuple[list[float | str], bool]:
    controls = [key for key, label in spelling.items() if is_control(label)]
    others = [key for key in spelling if key not in controls]
    numbers = sorted(key for key in others if isinstance(key, float))
    names = sorted((key for key in others if isinstance(key, str)), key=_alphabetical)
    scale = next((scale for scale in _SCALES if names and set(names) <= set(scale)), None)
    if scale:
        names.sort(key=scale.index)
    natural = len(controls) <= 1 and (not names or (scale is not None and not numbers))
    return [*controls, *numbers, *names], natural


def _alphabetical(name: str) -> list[str]:
    return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
