"""Features as people read them: left beside right, rounded, with their intervals and tiers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.features import FeatureValue
from gaitvid.core.quantities import rounded, significant, with_decimals
from gaitvid.core.types import SIDES

EXPLORATORY, LIMITED = "*", "†"
_MARKS = {"exploratory": EXPLORATORY, "limited": LIMITED}


@dataclass(frozen=True)
class FeatureRow:
    """One feature, or its left and right form in that order. `key` is the name without the side."""

    key: str
    label: str
    unit: str
    family: str
    names: tuple[str, ...]


def feature_rows(names: Iterable[str]) -> list[FeatureRow]:
    wanted = dict.fromkeys(names)
    rows = {}
    for name in wanted:
        side, _, key = name.partition("_")
        pair = tuple(f"{side}_{key}" for side in SIDES)
        own = pair if side in SIDES and all(feature in wanted for feature in pair) else (name,)
        spec = CATALOGUE[own[0]]
        label = _without_side(spec.label) if len(own) == 2 else spec.label
        rows[own] = FeatureRow(
            key if len(own) == 2 else name, label, spec.unit.replace("deg", "°"), spec.family, own
        )
    return list(rows.values())


def value_text(item: FeatureValue, unit: str) -> str:
    """Such as `2.31* (2.10 to 2.55)`; a star marks an exploratory value, a dagger a limited one."""
    shown = rounded(item.value, unit)
    if item.value is None:
        return shown
    decimals = len(shown.partition(".")[2])
    shown += _MARKS.get(item.tier or "", "")
    if item.interval:
        low, high = (
            with_decimals(end, decimals) if "e" not in shown else significant(end) for end in item.interval
        )
        shown += f" ({low} to {high})"
    return shown if item.surrogate_p is None else f"{shown}, p = {item.surrogate_p:.3f}"


def _without_side(left_label: str) -> str:
    label = re.sub(r"\bright\b", "opposite", re.sub(r"\b[Ll]eft ", "", left_label))
    return label[:1].upper() + label[1:]
