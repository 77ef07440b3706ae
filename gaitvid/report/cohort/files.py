"""The folders of tables, JSON and PDF that a comparison, an evaluation or other statistics are saved as."""

from collections.abc import Sequence
from pathlib import Path

from gaitvid.cohort import export
from gaitvid.cohort.staging.evaluation import Evaluation
from gaitvid.cohort.statistics.comparison import Comparison
from gaitvid.cohort.wording.statistics import Statistics
from gaitvid.core.files import atomic_path, spare_inputs, to_json, write_text
from gaitvid.formats.tables.writer import write_csv
from gaitvid.report.cohort.figures import box_plots
from gaitvid.report.cohort.report import plotted_features, users_text, write_cohort_report
from gaitvid.report.pdf.figure import figure_style

_TABLE_FILES = {
    "tests": "comparison.csv",
    "groups": "comparison-groups.csv",
    "pairs": "comparison-pairs.csv",
    "people": "comparison-people.csv",
    "left_out": "comparison-left-out.csv",
}
_PICTURES = ("boxplots.png", "boxplots.svg")


def write_comparison(
    comparison: Comparison, folder: Path | str, plot: Sequence[str] = (), inputs: Sequence[Path] = ()
) -> Path:
    """Write the tables, JSON, box plots and PDF, and return the PDF's path. `inputs` are never replaced."""
    names = (*_TABLE_FILES.values(), *_PICTURES, "comparison.json", "comparison.pdf")
    paths = {name: spare_inputs(Path(folder) / name, inputs) for name in names}
    plotted = plotted_features(comparison, plot)
    for name, table in export.comparison_tables(comparison).items():
        write_csv(table, paths[_TABLE_FILES[name]])
    write_text(paths["comparison.json"], to_json(export.comparison_json(comparison)))
    with figure_style(users_text(comparison, plotted)):
        figure = box_plots(comparison, plotted)
        if comparison.simulated:
            figure.suptitle("Simulated data")
        for name in _PICTURES:
            with atomic_path(paths[name]) as partial:
                figure.savefig(partial, dpi=300)
            # The layout is settled by the first picture, and is most of the cost of each.
            figure.set_layout_engine("none")
    write_cohort_report(paths["comparison.pdf"], comparison, plot=plot)
    return paths["comparison.pdf"]


def write_evaluation(evaluation: Evaluation, folder: Path | str, inputs: Sequence[Path] = ()) -> Path:
    """Write the scores as JSON, each person's estimate as CSV, and the PDF, whose path is returned."""
    names = ("evaluation.json", "evaluation-people.csv", "evaluation.pdf")
    scores, people, report = (spare_inputs(Path(folder) / name, inputs) for name in names)
    write_text(scores, to_json(export.evaluation_json(evaluation)))
    write_csv(export.held_out_table(evaluation), people)
    write_cohort_report(report, evaluation=evaluation)
    return report


def write_statistics(result: Statistics, folder: Path | str, inputs: Sequence[Path] = ()) -> Path:
    """Write a row a feature as CSV, everything as JSON, and the PDF, whose path is returned."""
    stem = type(result).__name__.lower()
    table, content, report = (
        spare_inputs(Path(folder) / f"{stem}.{kind}", inputs) for kind in ("csv", "json", "pdf")
    )
    write_csv(export.statistics_table(result), table)
    write_text(content, to_json(export.plain_json(result)))
    write_cohort_report(report, statistics=[result])
    return report
