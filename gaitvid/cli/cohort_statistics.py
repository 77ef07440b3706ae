"""`gaitvid correlate`, `gaitvid progression` and `gaitvid reliability`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitvid import cohort
from gaitvid.cli import cohort_options as shared
from gaitvid.cli.console import progress_bar, tell

if TYPE_CHECKING:
    from gaitvid.cohort import Statistics

Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the table, JSON and report here.")
]


def correlate(
    context: typer.Context,
    source: shared.Source,
    score: Annotated[str, typer.Option("--with", metavar="COLUMN", help="The score, such as updrs.")],
    labels: shared.Labels = None,
    person: shared.Person = None,
    adjust: shared.Adjust = None,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Out = None,
    features: shared.Features = None,
    include: shared.Include = None,
    exclude: shared.Exclude = None,
    where: shared.Where = None,
    keep_poor: shared.KeepPoor = False,
) -> None:
    """Give each feature's rank correlation with a clinical score."""
    _run(partial(cohort.correlate, score=score, adjust=shared.adjustments(adjust)), context.params)


def progression(
    context: typer.Context,
    source: shared.Source,
    by: Annotated[
        str | None, typer.Option("--by", metavar="COLUMN", help="Give each of these groups its own rate.")
    ] = None,
    labels: shared.Labels = None,
    person: shared.Person = None,
    adjust: shared.Adjust = None,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Out = None,
    features: shared.Features = None,
    include: shared.Include = None,
    exclude: shared.Exclude = None,
    where: shared.Where = None,
    order: shared.Order = None,
    empty_label: shared.EmptyLabel = None,
    keep_poor: shared.KeepPoor = False,
) -> None:
    """Estimate each feature's change over the visits, by a mixed model."""
    _run(partial(cohort.progression, by=by, adjust=shared.adjustments(adjust) or ()), context.params)


def reliability(
    context: typer.Context,
    source: shared.Source,
    labels: shared.Labels = None,
    person: shared.Person = None,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Out = None,
    features: shared.Features = None,
    include: shared.Include = None,
    exclude: shared.Exclude = None,
    where: shared.Where = None,
    keep_poor: shared.KeepPoor = False,
) -> None:
    """Give each feature's ICC, error of measurement and smallest detectable change, from repeats."""
    _run(cohort.reliability, context.params)


def _run(job: Callable[..., "Statistics"], options: dict[str, Any]) -> None:
    from gaitvid.cli.cohort_text import print_json, show
    from gaitvid.cohort.export import plain_json

    source, labels = Path(options["source"]), options["labels"] and Path(options["labels"])
    table, selection = shared.open_cohort(source, labels, options["person"]), shared.selection_from(options)
    with progress_bar("Computing") as progress:
        found = job(table, person=options["person"], selection=selection, progress=progress)
    if options["as_json"]:
        print_json(plain_json(found), found.warnings)
    else:
        show(cohort.statistics_account(found), options["details"])
    if options["out"]:
        from gaitvid.report.cohort.files import write_statistics

        tell(f"The report is {write_statistics(found, options['out'], shared.inputs(source, labels))}.")
