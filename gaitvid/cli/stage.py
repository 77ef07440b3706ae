"""`gaitvid stage`: evaluate and train a model on labelled people, and place new people with it."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gaitvid.cli import cohort_options as shared
from gaitvid.cli.console import progress_bar, tell

app = typer.Typer(
    no_args_is_help=True, help="Estimate a stage or group from gait. A research aid, not a diagnosis."
)


class Method(StrEnum):
    ORDINAL = "ordinal"
    VOTE = "vote"
    PERCEPTRON = "perceptron"


Label = Annotated[
    str, typer.Option("--label", metavar="COLUMN", help="The column of stages or groups to learn.")
]
MethodOption = Annotated[
    Method,
    typer.Option(
        "--method",
        help=(
            "An ordinal model that starts from stride length, the (h, E, D) vote, or the recurrence "
            "perceptron."
        ),
    ),
]
Shuffles = Annotated[
    int,
    typer.Option(
        "--shuffles", min=0, metavar="N", help="Repeat on N shuffled labels for a p-value (try 99)."
    ),
]
Ablate = Annotated[
    bool, typer.Option("--ablation", help="Retrain without each feature or family of features.")
]


@app.command()
def evaluate(
    context: typer.Context,
    source: shared.Source,
    label: Label,
    labels: shared.Labels = None,
    person: shared.Person = None,
    method: MethodOption = Method.ORDINAL,
    hold_out: Annotated[
        shared.Names,
        typer.Option(
            "--hold-out", metavar="COLUMN=VALUE", help="Test on these people and train on the others."
        ),
    ] = None,
    shuffles: Shuffles = 0,
    ablate: Ablate = False,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Write the report and each person's estimate here."),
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
    """Score a model on people whom it has not seen, by nested cross-validation."""
    from gaitvid.cli.cohort_text import print_json, show
    from gaitvid.cohort.export import evaluation_json
    from gaitvid.cohort.staging import evaluation
    from gaitvid.cohort.wording.staging import evaluation_account

    cohort = shared.open_cohort(source, labels, person)
    with progress_bar("Evaluating") as progress:
        found = evaluation.evaluate(
            cohort,
            label,
            person=person,
            method=method.value,
            selection=shared.selection_from(context.params),
            hold_out=hold_out or (),
            shuffles=shuffles,
            ablate=ablate,
            progress=progress,
        )
    if as_json:
        print_json(evaluation_json(found), (*found.warnings, *found.cautions))
    else:
        show(evaluation_account(found), details)
    if out:
        from gaitvid.report.cohort.files import write_evaluation

        tell(f"The report is {write_evaluation(found, out, shared.inputs(source, labels))}.")


@app.command()
def train(
    context: typer.Context,
    source: shared.Source,
    label: Label,
    labels: shared.Labels = None,
    person: shared.Person = None,
    method: MethodOption = Method.ORDINAL,
    shuffles: Shuffles = 0,
    ablate: Ablate = False,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="MODEL.json", help="Default: TABLE-LABEL-model.json in the current folder."
        ),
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
    """Evaluate a model, fit it on everyone, and save it as readable JSON with its evaluation."""
    from gaitvid.cli.cohort_text import print_json, show
    from gaitvid.cohort.export import evaluation_json
    from gaitvid.cohort.staging import training
    from gaitvid.cohort.staging.model import save_model
    from gaitvid.cohort.wording.staging import evaluation_account
    from gaitvid.core.files import spare_inputs
    from gaitvid.study import is_study, keep_model

    cohort = shared.open_cohort(source, labels, person)
    name = re.sub(r"[^\w-]+", "_", f"{Path(cohort.name).stem}-{label}-model") + ".json"
    target = out if out and not out.is_dir() else (out or Path()) / name
    spare_inputs(target, shared.inputs(source, labels))
    with progress_bar("Training") as progress:
        model = training.train(
            cohort,
            label,
            person=person,
            method=method.value,
            selection=shared.selection_from(context.params),
            shuffles=shuffles,
            ablate=ablate,
            progress=progress,
        )
    save_model(model, target)
    if is_study(source):
        keep_model(source, model)
    found = model.evaluation
    if as_json:
        print_json(
            evaluation_json(found) | {"model": str(target.absolute())}, (*found.warnings, *found.cautions)
        )
    else:
        show(evaluation_account(found), details)
    tell(f"The model is {target}." + " The study remembers it." * is_study(source))


@app.command()
def predict(
    model: Annotated[
        Path,
        typer.Argument(metavar="MODEL", help="A model's file, a study that has one, or the word reference."),
    ],
    source: shared.Source,
    labels: shared.Labels = None,
    person: shared.Person = None,
    where: shared.Where = None,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
    out: Annotated[Path | None, typer.Option("--out", metavar="FILE.csv", help="Also write a table.")] = None,
) -> None:
    """Give each row a probability for each stage, the stages not ruled out, and the reasons."""
    from gaitvid.cli.cohort_text import print_json, show
    from gaitvid.cohort.export import plain_json, prediction_table
    from gaitvid.cohort.staging import prediction
    from gaitvid.cohort.staging.model import model_file
    from gaitvid.cohort.wording.staging import prediction_account
    from gaitvid.core.files import spare_inputs
    from gaitvid.formats.tables.writer import write_csv
    from gaitvid.study.cohorts import open_model

    trained = open_model(model)
    found = prediction.predict(
        trained, shared.open_cohort(source, labels, person), person=person, where=where or ()
    )
    if out:
        target = out / "estimates.csv" if out.is_dir() else out
        write_csv(
            prediction_table(found), spare_inputs(target, shared.inputs(source, labels, model_file(model)))
        )
    if as_json:
        print_json(plain_json(found), found.warnings)
    else:
        show(prediction_account(found, trained), details)


@app.command("follow-up")
def follow_up(
    source: shared.Source,
    code: Annotated[str, typer.Argument(metavar="PERSON", help="The person's code.")],
    labels: shared.Labels = None,
    person: shared.Person = None,
    features: shared.Features = None,
    retest: Annotated[
        Path | None,
        typer.Option("--retest", metavar="TABLE", help="People measured twice, for the measurement error."),
    ] = None,
    as_json: shared.AsJson = False,
    details: shared.Details = False,
) -> None:
    """Show one person's features over their visits, against the measurement error."""
    from gaitvid.cli.cohort_text import print_json, show
    from gaitvid.cohort.export import plain_json
    from gaitvid.cohort.statistics import follow_up as statistics
    from gaitvid.cohort.wording.staging import follow_up_account

    found = statistics.follow_up(
        shared.open_cohort(source, labels, person),
        code,
        person=person,
        features=shared.split_names(features),
        retest=shared.open_cohort(retest) if retest else None,
    )
    if as_json:
        print_json(plain_json(found), found.warnings)
    else:
        show(follow_up_account(found), details)
