"""The options and the input that `gaitvid compare` and `gaitvid stage` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from gaitvid.cohort.tables.data import Cohort
    from gaitvid.cohort.tables.sample import Selection


def _choice(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Rows, groups and columns")


Source = Annotated[
    Path,
    typer.Argument(metavar="TABLE_OR_STUDY", help="A CSV or Excel table, such as features.csv, or a study."),
]
Labels = Annotated[
    Path | None,
    typer.Option("--labels", metavar="SHEET", help="Join a participant sheet: its code P03 matches P03_01."),
]
Person = Annotated[
    str | None,
    typer.Option(
        "--id", metavar="COLUMN", help="The column that names the person; found by name if omitted."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
Names = list[str] | None
Details = Annotated[bool, typer.Option("--details", help="Also print the full lists and the notes.")]
Adjust = Annotated[
    Names,
    typer.Option(
        "--adjust", metavar="NAMES", help="Adjust for age,sex,height,site,speed or any column; or none."
    ),
]
Features = Annotated[Names, _choice("--features", "NAMES", 'Only these columns, such as "*knee*,speed*".')]
Include = Annotated[Names, _choice("--include", "NAMES", "Also these columns, such as age.")]
Exclude = Annotated[Names, _choice("--exclude", "NAMES", "Not these columns.")]
Where = Annotated[
    Names, _choice("--where", "COLUMN=VALUE", "Only these rows; also !=, < and >=. Repeatable.")
]
Order = Annotated[
    str | None, _choice("--order", "GROUPS", "The groups to keep, lowest first: control,early,late.")
]
Unordered = Annotated[
    bool, _choice("--unordered", "", "The groups are not stages, though they are numbered.")
]
EmptyLabel = Annotated[str | None, _choice("--empty-label", "GROUP", "The group of rows that have no label.")]
KeepPoor = Annotated[bool, _choice("--keep-poor", "", "Keep the visits whose quality is poor.")]


def split_names(values: Names) -> list[str]:
    """Lists are separated by commas, or by semicolons if they have any, as stages like 2,5 need."""
    parts = [part for value in values or [] for part in value.split(";" if ";" in value else ",")]
    return [part.strip() for part in parts if part.strip()]


def adjustments(values: Names) -> list[str] | None:
    """None leaves the choice to the library."""
    return [name for name in split_names(values) if name.casefold() != "none"] if values else None


def selection_from(options: dict[str, Any]) -> "Selection":
    """Takes the command's parsed options, `context.params`."""
    from gaitvid.cohort.tables.sample import Selection

    return Selection(
        features=split_names(options["features"]),
        include=split_names(options["include"]),
        exclude=split_names(options["exclude"]),
        where=options["where"] or (),
        order=split_names([options.get("order") or ""]),
        ordered=False if options.get("unordered") else None,
        empty_label=options.get("empty_label"),
        keep_poor=options["keep_poor"],
    )


def open_cohort(source: Path, labels: Path | None = None, person: str | None = None) -> "Cohort":
    from gaitvid.study import cohorts

    return cohorts.open_cohort(source, labels, person)


def inputs(source: Path, *others: Path | None) -> list[Path]:
    from gaitvid.cohort.tables.data import table_path

    return [table_path(source), *filter(None, others)]
