"""`gaitvid series`: the measures of any one signal."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitvid.cli.console import output, tell
from gaitvid.core.version import __version__

if TYPE_CHECKING:
    from gaitvid.analysis.series import SeriesResult

SERIES_FORMAT = 1


def series(
    file: Annotated[Path, typer.Argument(help="A table: CSV, other delimited text, or an Excel workbook.")],
    column: Annotated[
        str, typer.Option(metavar="NAME", help="The column's name; 1, 2, ... in a table without a header.")
    ],
    rate: Annotated[
        float, typer.Option(metavar="HZ", help="Samples a second; 1 for a map or a series of strides.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
) -> None:
    """Lyapunov exponent, dimension, entropies and fluctuation measures of one column."""
    from gaitvid.analysis.series import analyze_series
    from gaitvid.core.files import require_input, to_json

    require_input(file)
    result = analyze_series(file, column, rate)
    for warning in result.warnings:
        tell(warning)
    if as_json:
        # Escaped to ASCII, so that a pipe in any encoding gets valid JSON.
        print(json.dumps(json.loads(to_json(_document(result, column, rate))), indent=2))
    else:
        _print_table(result, f"{file.name}, column {column}")


def _document(result: "SeriesResult", column: str, rate_hz: float) -> dict[str, Any]:
    from gaitvid.analysis.series import VERDICTS

    measures = result.measures.items()
    return {
        "format": SERIES_FORMAT,
        "features": {name: measure.value for name, measure in measures},
        "unavailable": {name: measure.reason for name, measure in measures if measure.value is None},
        "intervals": {name: measure.interval for name, measure in measures if measure.interval},
        "parameters": {name: measure.parameters for name, measure in measures if measure.parameters},
        "kind": result.kind,
        "verdict": VERDICTS[result.kind],
        "warnings": result.warnings,
        "column": column,
        "rate_hz": rate_hz,
        "samples": result.samples,
        "segments": result.segments,
        "version": __version__,
    }


def _print_table(result: "SeriesResult", title: str) -> None:
    from rich.table import Table

    from gaitvid.analysis.series import LABELS, VERDICTS

    table = Table("Measure", "Value", "95 % interval", box=None)
    absent: dict[str | None, list[str]] = {}
    for name, measure in result.measures.items():
        if measure.value is None:
            absent.setdefault(measure.reason, []).append(name)
        else:
            interval = "{:.3g} to {:.3g}".format(*measure.interval) if measure.interval else ""
            table.add_row(LABELS[name], f"{measure.value:.3g}", interval)
    console = output()
    console.print(f"{title}: {result.samples} samples. {VERDICTS[result.kind]}\n")
    if table.row_count:
        console.print(table)
    for reason, names in absent.items():
        console.print(f"\nNo {', '.join(names)}. {reason}")
