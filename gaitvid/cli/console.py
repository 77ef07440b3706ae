"""What the commands share: output, progress and error messages."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from gaitvid.cli.wording import WordedConsole
from gaitvid.core.types import Progress


def output() -> Console:
    """Standard output. Markup is off, so that a name with brackets is printed as it is."""
    return WordedConsole(markup=False, highlight=False, emoji=False)


def tell(message: str) -> None:
    """A message on standard error, unwrapped so that file names stay whole."""
    WordedConsole(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True).print(message)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on standard error that disappears when the job ends."""
    console = Console(stderr=True)
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
    )
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda step, share: bar.update(task, description=f"{title}: {step}", completed=share)
