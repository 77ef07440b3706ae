"""Features as people read them: left beside right, rounded, with their intervals and tiers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.core.features import FeatureValue
from gaitvid.core.types import SIDES
from gaitvid.report.pdf import blocks as pdf

EXPLORATORY = "*"
_DECIMALS = {"deg": 1, "°": 1, "%": 1, "s": 2, "m": 2, "m/s": 2, "steps/min": 0}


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


def rounded(value: float | None, unit: str) -> str:
    if value is not None and not unit and float(value).is_integer():
        return pdf.fixed(value, 0)
    small = value is not None and abs(value) < 0.1
    if unit in _DECIMALS and not (small and unit in ("s", "m")):
        return pdf.fixed(value, _DECIMALS[unit])
    return pdf.number(value, 2 if small else 3)


def value_text(item: FeatureValue, unit: str) -> str:
    """Such as `2.31* (2.10 to 2.55)`; the star marks an exploratory value."""
    shown = rounded(item.value, unit)
    if item.value is None:
        return shown
    decimals = len(shown.partition(".")[2])
    shown += EXPLORATORY if item.tier == "exploratory" else ""
    if item.interval:
        low, high = (
            pdf.fixed(end, decimals) if "e" not in shown else pdf.number(end) for end in item.interval
        )
        shown += f" ({low} to {high})"
    return shown if item.surrogate_p is None else f"{shown}, p = {item.surrogate_p:.3f}"


def _without_side(left_label: str) -> str:
    label = re.sub(r"\bright\b", "opposite", re.sub(r"\b[Ll]eft ", "", left_label))
    return label[:1].upper() + label[1:]
