"""Opening the desktop application. It is loaded by name, since the library never imports Qt."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from gaitvid.core.errors import GaitvidError, InputError


def display_problem() -> str | None:
    """Why no window can open here, or None if one can."""
    return import_module("gaitvid_ui.display").display_problem()


def open_window(path: Path | None, height_m: float | None = None) -> None:
    raise typer.Exit(import_module("gaitvid_ui.main").run(path, height_m))


def window(
    path: Annotated[Path | None, typer.Argument(help="A video, another tool's file, or a study.")] = None,
) -> None:
    """Open the window. This is also what `gaitvid` does without a command."""
    if path is not None and not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    if problem := display_problem():
        raise GaitvidError(f"{problem} `gaitvid --help` lists the commands that need no window.")
    open_window(path)
