"""Numbers and features in words."""

import math
from dataclasses import replace

from gaitvid.frontend import CATALOGUE, LIMITED, FeatureSpec, FeatureValue, rounded
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.table_model import MISSING, Cell

VERDICT_TONES = {"good": "good", "usable": "warning", "poor": "bad"}


def number_text(value: float | None, unit: str = "") -> str:
    return rounded(value, unit)


def number_cell(value: float | None, tip: str = "", unit: str = "") -> Cell:
    known = value is not None and math.isfinite(value)
    return Cell(rounded(value, unit), value if known else None, tip, "" if known else "muted")


def feature_cell(name: str, item: FeatureValue, unit: str = "") -> Cell:
    """A value that is limited by tracking is marked, and its tip says what would help."""
    cell = number_cell(item.value, caveats(name, item), unit or spec_of(name).unit)
    if item.value is None or item.tier != "limited":
        return cell
    return replace(cell, text=cell.text + LIMITED, tone="warning")


def p_cell(p: float | None, marked: bool = False) -> Cell:
    """With `marked`, a significant value stands out."""
    from gaitvid.cohort import ALPHA, p_text

    if p is None or not math.isfinite(p):
        return Cell(MISSING, tone="muted")
    return Cell(p_text(p), p, tone="accent" if marked and p < ALPHA else "")


def interval_text(interval: tuple[float, float] | None, unit: str = "") -> str:
    return "" if interval is None else f"{rounded(interval[0], unit)} to {rounded(interval[1], unit)}"


def spec_of(name: str) -> FeatureSpec:
    """The catalogue's entry; a column of the user's own stands for itself."""
    return CATALOGUE.get(name) or FeatureSpec(name, name, "", "", "", "")


def caveats(name: str, item: FeatureValue) -> str:
    """Why a value is missing, or how far it can be trusted."""
    if item.value is None:
        return in_window_terms(item.reason or "")
    notes = []
    if item.tier == "limited":
        notes.append(in_window_terms(f"Limited by tracking. {item.limit or ''}".strip()))
    if item.tier == "exploratory":
        notes.append("Exploratory: few strides.")
    if item.noise is not None:
        unit = " % of the leg’s length" if name.startswith("com_") else "°"
        notes.append(f"Tracking jitter: {number_text(item.noise)}{unit}.")
    if item.surrogate_p is not None:
        notes.append(f"Surrogate test: p {item.surrogate_p:.3f}.")
    if item.surrogate_reason:
        notes.append(item.surrogate_reason)
    return " ".join([*notes, *_on_tracking_error(name, item)])


def _on_tracking_error(name: str, item: FeatureValue) -> list[str]:
    if item.uncorrected is not None:
        return [f"Corrected for tracking error, from {rounded(item.uncorrected, spec_of(name).unit)}."]
    if item.interval and (name.startswith("com_") or "_arm_leg_" in name):
        return ["The interval does not allow for tracking error."]
    return []
