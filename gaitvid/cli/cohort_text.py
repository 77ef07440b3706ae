"""Comparisons, evaluations and estimates on the terminal."""

from collections.abc import Iterable, Sequence
from typing import Any

import typer
from rich import box
from rich.table import Column, Table

from gaitvid.cli.console import output, tell
from gaitvid.cohort import wording
from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation
from gaitvid.cohort.staging.model import StagingModel
from gaitvid.cohort.staging.prediction import Prediction, StageEstimate
from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison
from gaitvid.cohort.statistics.follow_up import FollowUp
from gaitvid.core.files import to_json

_SHOWN = 12
_IN_DETAIL = 5
_SIMULATED = "Simulated data: no real person."


def print_json(content: dict[str, Any], warnings: Iterable[str]) -> None:
    # As bytes, so that the JSON is UTF-8 whatever the console's code page.
    typer.echo(to_json(content).encode(), nl=False)
    _warn(warnings)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def _say(*lines: str) -> None:
    for line in lines:
        output().print(line, soft_wrap=True)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    columns = [Column(name, overflow="fold") for name in header]
    table = Table(*columns, box=box.SIMPLE_HEAD, padding=(0, 1), pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    console = output()
    if not console.is_terminal:
        console.width = 200
    console.print(table)


def show_comparison(comparison: Comparison) -> None:
    _say(f"{comparison.source} by {comparison.by}: {wording.group_sizes(comparison.groups)}.")
    _say(*[_SIMULATED] * comparison.simulated, wording.comparison_summary(comparison))
    features = list(comparison.features.values())
    sections = {
        "Thesis descriptor": [item for item in features if item.thesis],
        "Feature": [item for item in features if not item.thesis],
        "Background": list(comparison.background.values()),
    }
    for title, items in sections.items():
        if items:
            _feature_table(title, items[:_SHOWN])
        if len(items) > _SHOWN:
            _say(f"These are the first {_SHOWN} of {len(items)}; --out or --json gives all.")
    _say(*wording.comparison_notes(comparison))
    _warn(comparison.warnings)


def _feature_table(title: str, items: list[FeatureComparison]) -> None:
    tests = dict.fromkeys(f"{item.result.test}, effect as {item.result.effect.name}" for item in items)
    columns = {
        title: [item.name for item in items],
        "p": [wording.p_text(item.result.p) for item in items],
        "Adjusted": [wording.p_text(item.p_adjusted) for item in items],
        "Permuted": [wording.p_text(item.result.p_permutation) for item in items],
        "Effect (95 %)": [wording.estimate_text(item.result.effect) for item in items],
        "Differs": [wording.pairs_text(item) for item in items],
    }
    filled = {name: cells for name, cells in columns.items() if name == title or set(cells) - {"", "-"}}
    _say("", f"{'; '.join(tests)}:")
    _table(list(filled), zip(*filled.values(), strict=True))


def show_evaluation(evaluation: Evaluation) -> None:
    _say(f"{evaluation.source}, {evaluation.label}: {wording.group_sizes(evaluation.groups)}.")
    _say(*[_SIMULATED] * evaluation.simulated, f"Method: {evaluation.method}; {evaluation.protocol}.")
    _table(["Score", "Value (95 % interval)", "Chance"], wording.score_rows(evaluation))
    header, *rows = wording.confusion_rows(evaluation)
    _table(header, rows)
    if evaluation.ablations:
        losses = [
            (a.without, f"{a.auc_loss:z.3f}", f"{a.balanced_accuracy_loss:z.3f}")
            for a in evaluation.ablations
        ]
        _table(["Without", "AUC lost", "Balanced accuracy lost"], losses)
    _say(*wording.evaluation_notes(evaluation), RESEARCH_AID)
    _warn((*evaluation.warnings, *evaluation.cautions))


def show_prediction(prediction: Prediction, model: StagingModel) -> None:
    estimates, evaluation = prediction.estimates, model.evaluation
    header = ["Name", prediction.label, *(f"P({name})" for name in prediction.groups), "Not ruled out"]
    _table(header, [_estimate_row(estimate, prediction.groups) for estimate in estimates])
    for estimate in estimates:
        if estimate.declined:
            _say(f"{estimate.name} is declined. {estimate.declined}")
        elif len(estimates) <= _IN_DETAIL:
            _say(f"What drove the estimate of {estimate.name}, and its percentile in each group:")
            drivers = wording.driver_table(estimate)
            _table(drivers.header, drivers.rows)
        _warn(f"{estimate.name}: {warning}" for warning in estimate.warnings)
    if len(estimates) > _IN_DETAIL:
        _say("For the features behind each estimate, add --json, --out, or --where to pick a few rows.")
    accuracy = wording.estimate_text(evaluation.scores.balanced_accuracy)
    _say(
        f"Probabilities take all groups as equally common. On {evaluation.people} unseen people the model's "
        f"balanced accuracy was {accuracy}; chance gives {evaluation.scores.chance:.2f}.",
        prediction.notice,
    )
    _warn(prediction.warnings)


def _estimate_row(estimate: StageEstimate, groups: Sequence[str]) -> list[str]:
    probabilities = [
        f"{estimate.probabilities[name]:.2f}" if estimate.probabilities else "" for name in groups
    ]
    return [
        estimate.name,
        estimate.predicted or "declined",
        *probabilities,
        ", ".join(estimate.not_ruled_out),
    ]


def show_follow_up(follow_up: FollowUp) -> None:
    _say(f"{follow_up.person}:")
    changes = wording.history_table(list(follow_up.courses.values()))
    _table(changes.header, changes.rows)
    _say(follow_up.error_basis)
    _warn(follow_up.warnings)
