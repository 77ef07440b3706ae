"""Numbers and features in words."""

import math

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.core.features import FeatureValue
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.table_model import MISSING, Cell

VERDICT_TONES = {"good": "good", "usable": "warning", "poor": "bad"}


def number_text(value: float | None) -> str:
    """Three significant digits, which is as much as any of the measures supports."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == round(value) or abs(value) >= 100:
        return f"{value + 0:.0f}".replace("-", "−")
    return f"{value:{'#.3g' if abs(value) >= 1e-4 else 'z.4f'}}".rstrip(".").replace("-", "−")


def number_cell(value: float | None, tip: str = "") -> Cell:
    known = value is not None and math.isfinite(value)
    return Cell(number_text(value), value if known else None, tip, "" if known else "muted")


def p_cell(p: float | None, marked: bool = False) -> Cell:
    """With `marked`, a significant value stands out."""
    from gaitvid.cohort.statistics.design import ALPHA
    from gaitvid.cohort.wording import p_text

    if p is None or not math.isfinite(p):
        return Cell(MISSING, tone="muted")
    return Cell(p_text(p), p, tone="accent" if marked and p < ALPHA else "")


def interval_text(interval: tuple[float, float] | None) -> str:
    return "" if interval is None else f"{number_text(interval[0])} to {number_text(interval[1])}"


def spec_of(name: str) -> FeatureSpec:
    """The catalogue's entry; a column of the user's own stands for itself."""
    return CATALOGUE.get(name) or FeatureSpec(name, name, "", "", "", "")


def caveats(name: str, item: FeatureValue) -> str:
    """Why a value is missing, or how far it can be trusted."""
    if item.value is None:
        return in_window_terms(item.reason or "")
    notes = []
    if item.tier == "exploratory":
        notes.append("Exploratory: few strides.")
    if item.noise is not None:
        unit = " % of the leg’s length" if name.startswith("com_") else "°"
        notes.append(f"Tracking jitter: {number_text(item.noise)}{unit}.")
    if item.surrogate_p is not None:
        notes.append(f"Surrogate test: p {item.surrogate_p:.3f}.")
    return " ".join(notes)
