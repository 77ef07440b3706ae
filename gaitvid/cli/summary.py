"""The short summary of an analysis in the terminal."""

from typing import TYPE_CHECKING

from rich import box
from rich.table import Table

from gaitvid.cli.console import output
from gaitvid.core.quantities import rounded

if TYPE_CHECKING:
    from gaitvid.analysis.results import Analysis

_ROWS_WITHOUT_KEY_FEATURES = 12


def print_summary(analysis: "Analysis") -> None:
    from gaitvid.analysis.catalogue import CATALOGUE
    from gaitvid.analysis.gait_reference import KEY_FEATURES

    known = {name: value for name, value in analysis.features.items() if value is not None}
    names = [name for name in KEY_FEATURES if name in known]
    if len(names) < 4:
        names = list(known)[:_ROWS_WITHOUT_KEY_FEATURES]
    table = Table("Measure", "Value", "Unit", box=box.SIMPLE_HEAD)
    table.columns[1].justify = "right"
    for name in names:
        table.add_row(
            CATALOGUE[name].label,
            rounded(known[name], CATALOGUE[name].unit) + _mark(analysis.values[name].tier),
            CATALOGUE[name].unit,
        )
    console = output()
    label = " (simulated)" if analysis.simulated else ""
    console.print(f"{analysis.name}{label}: quality {analysis.quality.verdict}", style="bold")
    console.print(analysis.usable_line)
    console.print(table)
    descriptors = [name for name in analysis.values if CATALOGUE[name].thesis]
    if descriptors:
        console.print(
            f"Chaos descriptors: {sum(name in known for name in descriptors)} of {len(descriptors)}."
        )
    console.print(f"{len(known)} of {len(analysis.values)} features; result.json says why any is missing.")
    if limited := sum(item.tier == "limited" for name, item in analysis.values.items() if name in known):
        console.print(f"{limited} are limited by tracking; the report says what would help.")
    for warning in analysis.warnings:
        console.print(f"Note: {warning}")


def _mark(tier: str | None) -> str:
    return " (limited)" if tier == "limited" else ""
