"""`gaitvid demo`: the whole job on simulated data."""

from pathlib import Path
from typing import Annotated

import typer

from gaitvid.cli.analyze import analyze_all
from gaitvid.cli.console import output, progress_bar
from gaitvid.cli.window import display_problem, open_window
from gaitvid.core.quantities import with_unit


def demo(
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder for the results.")] = None,
    window: Annotated[bool, typer.Option(help="Open the window on the result.")] = True,
    study: Annotated[
        bool, typer.Option("--study", help="Build a simulated cohort as a study instead.")
    ] = False,
) -> None:
    """Run the whole job on a simulated sample video."""
    folder = out or Path("gaitvid-demo-study" if study else "gaitvid-demo")
    shown, height_m = (_demo_study(folder), None) if study else _demo_video(folder)
    if not window:
        return
    if problem := display_problem():
        output().print(f"The window is not opened. {problem}", soft_wrap=True)
    else:
        open_window(shown, height_m)


def _demo_video(folder: Path) -> tuple[Path, float]:
    from gaitvid.analysis.single_file import analyze
    from gaitvid.repair.edits import Edits
    from gaitvid.simulate.samples import demo_sample

    sample = demo_sample()
    output().print("Analysing a simulated walk. The first run takes a few minutes.")
    done = analyze_all(
        [sample.path], folder, lambda path, progress: analyze(path, sample.height_m, None, Edits(), progress)
    )
    if not done:
        raise typer.Exit(1)
    cadence = sample.truth["features"]["cadence_steps_per_min"]
    output().print(f"The simulated walker's true cadence is {with_unit(cadence, 'steps/min')}.")
    output().print(f"The report is {(folder / sample.path.stem / 'report.pdf').resolve()}", soft_wrap=True)
    return sample.path, sample.height_m


def _demo_study(folder: Path) -> Path:
    from gaitvid.study.demo import build_demo_study

    with progress_bar("Simulated cohort") as progress:
        build_demo_study(folder, progress)
    output().print(f"The simulated study is in {folder.resolve()}", soft_wrap=True)
    output().print(f'Try: gaitvid compare "{folder}" --by stage', soft_wrap=True)
    return folder
