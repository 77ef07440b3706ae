"""The `gaitvid` command: its subcommands, and how errors become messages and exit statuses."""

import glob
import io
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gaitvid.cli import (
    analyze,
    cohort_statistics,
    compare,
    demo,
    doctor,
    export,
    series,
    settings,
    simulate,
    stage,
    study,
    window,
)
from gaitvid.cli.console import tell
from gaitvid.core.error_log import log_unexpected
from gaitvid.core.errors import GaitvidError, UsageError
from gaitvid.core.version import __version__

# Their values are patterns of names, never files.
_PATTERN_OPTIONS = ("--features", "--exclude", "--where", "--pattern")


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer takes any EOFError for an unanswered prompt, and says only "Aborted"."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            raise GaitvidError(log_unexpected(error)) from error


app = typer.Typer(
    cls=_Commands,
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
app.command()(cohort_statistics.correlate)
app.command()(cohort_statistics.progression)
app.command()(cohort_statistics.reliability)
app.add_typer(stage.app, name="stage")
app.add_typer(study.app, name="study")
app.command()(settings.settings)
app.command()(simulate.simulate)
app.command()(doctor.doctor)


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


def expand_wildcards(arguments: list[str]) -> list[str]:
    """What other systems' shells do. Brackets stay as they are, since Windows users put them in names."""
    expanded: list[str] = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        if argument.startswith("~"):
            argument = os.path.expanduser(argument)  # noqa: PTH111 - this leaves an unknown user alone
        is_wild = ("*" in argument or "?" in argument) and before not in _PATTERN_OPTIONS
        matches = glob.glob(argument.replace("[", "[[]"), recursive=True) if is_wild else []  # noqa: PTH207
        expanded += sorted(matches) or [argument]
    return expanded


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when all is done, 1 when an input failed, and 2 on wrong usage."""
    if arguments is None:
        arguments = expand_wildcards(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
        for stream in (sys.stdout, sys.stderr):
            # A Windows pipe in a legacy code page cannot hold every name.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
    try:
        app(_with_command(arguments), prog_name="gaitvid")
    except GaitvidError as error:
        tell(str(error))
        raise SystemExit(2 if isinstance(error, UsageError) else 1) from error
    except Exception as error:  # The last resort. It cannot be sys.excepthook, which Typer replaces.
        tell(log_unexpected(error))
        raise SystemExit(1) from error
