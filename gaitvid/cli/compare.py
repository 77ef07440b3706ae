"""`gaitvid compare`: which features differ between groups."""

from pathlib import Path
from typing import Annotated

import typer

from gaitvid.cli import cohort_options as shared
from gaitvid.cli.console import progress_bar, tell


def compare(
    context: typer.Context,
    source: shared.Source,
    by: Annotated[str, typer.Option("--by", metavar="COLUMN", help="The column of groups or stages.")],
    labels: shared.Labels = None,
    person: shared.Person = None,
    paired: Annotated[
        bool | None,
        typer.Option("--paired/--unpaired", help="Whether the same people were measured in every group."),
    ] = None,
    adjust: shared.Adjust = None,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Write the tables, box plots and report here.")
    ] = None,
    plot: Annotated[
        shared.Names, typer.Option("--plot", metavar="NAMES", help="The features to draw with --out.")
    ] = None,
    features: shared.Features = None,
    include: shared.Include = None,
    exclude: shared.Exclude = None,
    where: shared.Where = None,
    order: shared.Order = None,
    unordered: shared.Unordered = False,
    empty_label: shared.EmptyLabel = None,
    keep_poor: shared.KeepPoor = False,
) -> None:
    """Test which features differ between groups or stages. The unit is the person."""
    from gaitvid.cli.cohort_text import print_json, show
    from gaitvid.cohort import comparison_account
    from gaitvid.cohort.export import comparison_json
    from gaitvid.cohort.statistics import comparison as statistics

    cohort, selection = shared.open_cohort(source, labels, person), shared.selection_from(context.params)
    with progress_bar("Comparing") as progress:
        found = statistics.compare(
            cohort,
            by,
            person=person,
            paired=paired,
            adjust=shared.adjustments(adjust),
            selection=selection,
            progress=progress,
        )
    if out:
        from gaitvid.report.cohort.files import write_comparison

        report = write_comparison(found, out, shared.split_names(plot), shared.inputs(source, labels))
    if as_json:
        print_json(comparison_json(found), found.warnings)
    else:
        show(comparison_account(found), details)
    if out:
        tell(f"The report is {report}; the tables and box plots are beside it.")
