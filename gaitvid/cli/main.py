"""The `gaitvid` command: its subcommands, and how errors become messages and exit statuses."""

import io
import sys
from pathlib import Path
from types import TracebackType
from typing import Annotated

import typer

from gaitvid.cli import analyze, compare, demo, export, series, settings, simulate, stage, study, window
from gaitvid.cli.console import tell
from gaitvid.core.error_log import log_unexpected
from gaitvid.core.errors import GaitvidError, UsageError
from gaitvid.core.version import __version__

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("window")(window.window)
app.command()(demo.demo)
app.command()(analyze.analyze)
app.command()(export.export)
app.command()(series.series)
app.command()(compare.compare)
app.add_typer(stage.app, name="stage")
app.add_typer(study.app, name="study")
app.command()(settings.settings)
app.command()(simulate.simulate)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gaitvid {__version__}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Gait analysis from side-view video. `gaitvid` alone, or with a file or study, opens the window."""


def _with_command(arguments: list[str]) -> list[str]:
    """Nothing, or a path, means the window. A mistyped command is left for the parser to name."""
    if not arguments:
        return ["window"]
    first = Path(arguments[0])
    commands = {name or "" for name in typer.main.get_group(app).commands}
    is_path = first.exists() or bool(first.suffix) or len(first.parts) > 1
    if is_path and arguments[0] not in commands and not arguments[0].startswith("-"):
        return ["window", *arguments]
    return arguments


def _tell_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    tell("Stopped." if isinstance(error, KeyboardInterrupt) else log_unexpected(error))


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when all is done, 1 when an input failed, and 2 on wrong usage."""
    if arguments is None:
        sys.excepthook = _tell_fault
        for stream in (sys.stdout, sys.stderr):
            # A Windows pipe in a legacy code page cannot hold every name.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
    try:
        app(_with_command(sys.argv[1:] if arguments is None else arguments), prog_name="gaitvid")
    except GaitvidError as error:
        tell(str(error))
        raise SystemExit(2 if isinstance(error, UsageError) else 1) from error
