"""Comparisons, statistics, evaluations and estimates on the terminal."""

from collections.abc import Iterable
from typing import Any

import typer
from rich import box
from rich.table import Column, Table

from gaitvid.cli.console import output, tell
from gaitvid.cohort.wording.text import Account, TextTable
from gaitvid.core.files import to_json

_SIMULATED = "Simulated data: no real person."


def print_json(content: dict[str, Any], warnings: Iterable[str]) -> None:
    # As bytes, so that the JSON is UTF-8 whatever the console's code page.
    typer.echo(to_json(content).encode(), nl=False)
    _warn(warnings)


def show(account: Account, details: bool) -> None:
    _say(f"{account.title}.", *[_SIMULATED] * account.simulated, "", *account.answer)
    for table in (*account.tables, *account.details * details):
        _table(table)
    if details:
        _say("", *account.notes, *filter(None, [account.methods]))
    elif account.details or account.notes:
        _say("", "Add --details for the full lists and the notes.")
    _warn(account.warnings)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def _say(*lines: str) -> None:
    for line in lines:
        output().print(line, soft_wrap=True)


def _table(content: TextTable) -> None:
    columns = [Column(name, overflow="fold") for name in content.header]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in content.rows:
        table.add_row(*row)
    console = output()
    if not console.is_terminal:
        console.width = 200
    _say("", content.title)
    console.print(table)
    _say(*filter(None, [content.note]))
