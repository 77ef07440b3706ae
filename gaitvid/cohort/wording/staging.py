"""A model's evaluation, its estimates and a person's follow-up in words."""

from collections.abc import Sequence
from dataclasses import replace

from gaitvid.cohort.staging.baselines import Kind
from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation
from gaitvid.cohort.staging.model import SIMULATED_MODEL, StagingModel
from gaitvid.cohort.staging.prediction import Driver, Prediction, StageEstimate
from gaitvid.cohort.statistics.follow_up import FeatureHistory, FollowUp
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.data import counted, listing
from gaitvid.cohort.tables.domains import is_dynamic
from gaitvid.cohort.tables.names import feature_title
from gaitvid.cohort.wording.comparison import order_note
from gaitvid.cohort.wording.text import (
    LEADING_ROWS,
    Account,
    TextTable,
    by_reason,
    estimate_text,
    excluded_table,
    group_sizes,
    inside_sentence,
    p_text,
    percent_text,
    value_text,
)
from gaitvid.core.quantities import UNKNOWN, with_decimals

_BASELINES: dict[Kind, str] = {
    "speed": "Speed alone",
    "ordinary": "Ordinary parameters",
    "with_dynamics": "Ordinary parameters with chaos and complexity",
    "dynamics": "Chaos and complexity alone",
}
_IN_DETAIL = 5


def evaluation_answer(evaluation: Evaluation) -> list[str]:
    """How good the model is, whether it beats speed, and whether the chaos descriptors add anything."""
    scores = evaluation.scores
    walks = "simulated people" if evaluation.simulated else "people"
    first = (
        f"In {evaluation.people} {walks} whom it had not seen, the model tells {evaluation.label} with an "
        f"AUC of {estimate_text(scores.auc)}, and is right for {100 * evaluation.balanced_accuracy:.0f} % "
        f"of a group on average, where chance gives {100 * scores.chance:.0f} %."
    )
    return [first, _against_speed(evaluation), _chaos_answer(evaluation)]


def _side(gain: Estimate, rival_auc: float) -> int:
    """1 or -1 where the whole interval is on that side of 0; 0 also where the people give no interval.

    Cross-validation scores a useless model below 0.5, and making that good is no gain.
    """
    if gain.interval is None:
        return 0
    low, high = gain.interval
    return (low > max(0.5 - rival_auc, 0) + 1e-9) - (high < -1e-9)


def _gain_text(gain: Estimate, rival_auc: float) -> str:
    """With what a reader needs to square the figure with the verdict."""
    if rival_auc > 0.995:
        return f"{estimate_text(gain)}, from a score that cannot be bettered"
    shortfall = min(0.5 - rival_auc, gain.value)
    if shortfall < 0.005:
        return estimate_text(gain)
    return f"{estimate_text(gain)}, of which {shortfall:.2f} only makes up for a score below chance"


def _against_speed(evaluation: Evaluation) -> str:
    speed = evaluation.baselines.get("speed")
    if speed is None or speed.gain is None:
        return "There is no walking speed to set it against."
    verdict = {1: "better", 0: "not shown to be better", -1: "worse"}[_side(speed.gain, speed.auc.value)]
    return (
        f"Speed alone reaches {speed.auc.value:.2f}, so the model is {verdict}: the difference is "
        f"{_gain_text(speed.gain, speed.auc.value)}."
    )


def _chaos_answer(evaluation: Evaluation) -> str:
    both = evaluation.baselines.get("with_dynamics")
    if both is None or both.gain is None:
        names = [*evaluation.importance, *evaluation.left_out]
        lack = "there are none"
        if any(map(is_dynamic, evaluation.importance)):
            lack = "this model does not set them against ordinary parameters"
        elif any(map(is_dynamic, names)):
            lack = "they were left out, or too few people of some group have them"
        return f"Whether chaos and complexity measures add anything is not tested: {lack}."
    ordinary = evaluation.baselines["ordinary"].auc.value
    verdict = {1: "add to", 0: "are not shown to add to", -1: "do not add to"}[_side(both.gain, ordinary)]
    limited = f"; tracking limits {100 * both.limited:.0f} % of them" * (both.limited > 0)
    return (
        f"The chaos and complexity measures {verdict} the ordinary parameters: with them, the AUC changes by "
        f"{_gain_text(both.gain, ordinary)}{limited}."
    )


def baseline_table(evaluation: Evaluation) -> TextTable:
    own = (
        "The model",
        str(evaluation.people),
        estimate_text(evaluation.scores.auc),
        f"{evaluation.balanced_accuracy:.2f}",
    )
    rows = [
        (_BASELINES[kind], str(other.people), estimate_text(other.auc), f"{other.balanced_accuracy:.2f}")
        for kind, other in evaluation.baselines.items()
    ]
    header = ("Features", "People", "AUC (95 %)", "Balanced accuracy")
    return TextTable("Beside other models", header, [own, *rows], "All are tested on the same splits.")


def score_table(evaluation: Evaluation) -> TextTable:
    scores = evaluation.scores
    rows: list[tuple[str, ...]] = [
        ("Balanced accuracy", estimate_text(scores.balanced_accuracy), f"{scores.chance:.2f}"),
        ("AUC" if len(evaluation.groups) == 2 else "AUC, mean of pairs", estimate_text(scores.auc), "0.50"),
        (scores.kappa.name.capitalize(), estimate_text(scores.kappa), "0.00"),
        ("Accuracy", f"{scores.accuracy:.2f}", f"{scores.majority_baseline:.2f} (largest group)"),
    ]
    if evaluation.method == "vote":
        rows.append(
            ("Mean accuracy of one split", "{:.2f} (SD {:.2f})".format(*evaluation.split_accuracy), "")
        )
    if evaluation.shuffles:
        rows.append((f"p of the AUC, {evaluation.shuffles} shuffles", p_text(evaluation.shuffled_p), ""))
    return TextTable("Scores", ("Score", "Value (95 % interval)", "Chance"), rows)


def confusion_table(evaluation: Evaluation) -> TextTable:
    scores = evaluation.scores
    header = (f"True {evaluation.label}", *(f"as {name}" for name in evaluation.groups), "Recall")
    rows = zip(evaluation.groups, scores.confusion, scores.recall, strict=True)
    return TextTable(
        "People", header, [(name, *map(str, row), f"{recall:.2f}") for name, row, recall in rows]
    )


def weights_table(weights: dict[str, float], most: int | None = None) -> TextTable:
    names = sorted(weights, key=lambda name: -weights[name])[:most]
    rows: list[tuple[str, ...]] = [
        (feature_title(name), with_decimals(100 * weights[name], 1)) for name in names
    ]
    return TextTable("What it relies on", ("Feature", "Weight (%)"), rows, keys=tuple(names))


def ablation_table(evaluation: Evaluation) -> list[TextTable]:
    rows: list[tuple[str, ...]] = [
        (
            feature_title(item.without),
            with_decimals(item.auc_loss, 3),
            with_decimals(item.balanced_accuracy_loss, 3),
        )
        for item in evaluation.ablations
    ]
    return [TextTable("Ablation", ("Retrained without", "AUC lost", "Balanced accuracy lost"), rows)] * bool(
        rows
    )


def evaluation_notes(evaluation: Evaluation) -> list[str]:
    steps = ", ".join(f"{step} in {count}" for step, count in evaluation.steps.items())
    splits = counted(sum(evaluation.steps.values()), "split")
    return [
        *evaluation.notes,
        *[f"Of {splits}, the training people earned {steps}."] * bool(steps),
        *order_note(evaluation.groups, evaluation.ordered),
        *by_reason("Left out", evaluation.left_out),
    ]


def evaluation_account(evaluation: Evaluation) -> Account:
    tables = [score_table(evaluation), *[baseline_table(evaluation)] * bool(evaluation.baselines)]
    return Account(
        f"{evaluation.source}, {evaluation.label}: {group_sizes(evaluation.groups)}",
        [*evaluation_answer(evaluation), *[SIMULATED_MODEL] * evaluation.simulated, RESEARCH_AID],
        [*tables, confusion_table(evaluation), *ablation_table(evaluation)],
        (*evaluation.cautions, *evaluation.warnings),
        [weights_table(evaluation.importance), *excluded_table(evaluation.excluded)],
        [f"Method: {evaluation.method}; {evaluation.protocol}.", *evaluation_notes(evaluation)],
        simulated=evaluation.simulated,
    )


def estimate_headline(prediction: Prediction, estimate: StageEstimate) -> str:
    model = "Simulated model" if prediction.simulated else "Model"
    if estimate.declined:
        return f"No estimate of {prediction.label}"
    return f"{model}'s estimate of {prediction.label}: {estimate.predicted}"


def not_ruled_out_text(prediction: Prediction, estimate: StageEstimate) -> str:
    groups = ", ".join(
        f"{name} ({percent_text(estimate.probabilities[name])})" for name in estimate.not_ruled_out
    )
    rest = len(estimate.not_ruled_out) < len(prediction.groups)
    limit = prediction.rule_out_below
    return f"Not ruled out: {groups}." + (
        f" Each other is under {percent_text(limit)}." if rest and limit else ""
    )


def driver_table(estimate: StageEstimate) -> TextTable:
    """Where the walk lies among the groups: first in what drove the estimate, then in other measures."""
    drivers = (*estimate.drivers, *estimate.context)
    rows = [
        (
            driver.title,
            value_text(driver.name, driver.value),
            driver.towards or "no part",
            *(_range_text(driver, group) for group in estimate.probabilities),
        )
        for driver in drivers
    ]
    note = "Under each group: the median of its people, and their range."
    header = ("Measure", "This walk", "Points towards", *estimate.probabilities)
    return TextTable("Where the walk lies", header, rows, note, tuple(driver.name for driver in drivers))


def _range_text(driver: Driver, group: str) -> str:
    if group not in driver.ranges:
        return UNKNOWN
    return "{1} ({0} to {2})".format(*(value_text(driver.name, value) for value in driver.ranges[group]))


def prediction_account(prediction: Prediction, model: StagingModel) -> Account:
    estimates, evaluation = prediction.estimates, model.evaluation
    few, declined = len(estimates) <= _IN_DETAIL, [estimate for estimate in estimates if estimate.declined]
    answer = [
        f"{estimate.name}: {estimate_headline(prediction, estimate)}. "
        f"{estimate.declined or not_ruled_out_text(prediction, estimate)}"
        for estimate in (estimates if few else declined)
    ]
    if not few:
        answer.insert(
            0,
            f"{len(estimates) - len(declined)} of {len(estimates)} rows get an estimate of "
            f"{prediction.label}.",
        )
    answer += [
        f"Probabilities take all groups as equally common. On {evaluation.people} unseen people the model's "
        f"balanced accuracy was {estimate_text(evaluation.scores.balanced_accuracy)}; chance gives "
        f"{evaluation.scores.chance:.2f}.",
        prediction.notice,
    ]
    rows = [
        (
            estimate.name,
            estimate.predicted or "declined",
            *(
                percent_text(estimate.probabilities[name]) if estimate.probabilities else ""
                for name in prediction.groups
            ),
            ", ".join(estimate.not_ruled_out),
        )
        for estimate in estimates
    ]
    table = TextTable("Estimates", ("Name", prediction.label, *prediction.groups, "Not ruled out"), rows)
    places = [
        replace(driver_table(estimate), title=f"Where {estimate.name} lies")
        for estimate in estimates
        if not estimate.declined
    ]
    own = [f"{estimate.name}: {warning}" for estimate in estimates for warning in estimate.warnings]
    title = f"Model of {prediction.label}: {group_sizes(evaluation.groups)}"
    tables, details = ([table, *places], []) if few else ([table], places)
    return Account(
        title, answer, tables, (*own, *prediction.warnings), details, simulated=prediction.simulated
    )


def history_table(histories: Sequence[FeatureHistory]) -> TextTable:
    header = ("Measure", "First", "Latest", "Change", "Detectable", "Beyond error")
    keys = tuple(history.name for history in histories)
    return TextTable("First and latest visit", header, list(map(_history_row, histories)), keys=keys)


def _latest(history: FeatureHistory) -> tuple[float | None, float | None, bool | None]:
    """The first value, the latest other one, and whether that is beyond the error."""
    known = [pair for pair in zip(history.values, history.beyond_error, strict=True) if pair[0] is not None]
    return (known[0][0], *known[-1]) if len(known) > 1 else (known[0][0], None, None)


def _history_row(history: FeatureHistory) -> tuple[str, ...]:
    first, latest, beyond = _latest(history)
    change = None if latest is None or first is None else latest - first
    numbers = (
        value_text(history.name, value) for value in (first, latest, change, history.detectable_change)
    )
    return (history.title, *numbers, {None: "not known", True: "yes", False: "no"}[beyond])


def _visits_table(title: str, follow_up: FollowUp, histories: Sequence[FeatureHistory]) -> TextTable:
    rows = [
        (
            history.title,
            *(
                value_text(history.name, value) + "*" * bool(beyond)
                for value, beyond in zip(history.values, history.beyond_error, strict=True)
            ),
            value_text(history.name, history.detectable_change),
        )
        for history in histories
    ]
    note = "* differs from the first value by more than the error. One in twenty does so by chance."
    return TextTable(title, ("Measure", *follow_up.visits, "Detectable change"), rows, note)


def follow_up_answer(follow_up: FollowUp) -> str:
    latest = {name: _latest(history) for name, history in follow_up.courses.items()}
    judged = sum(beyond is not None for _, _, beyond in latest.values())
    moved = [
        f"{inside_sentence(name)} {'rose' if (last or 0) > (first or 0) else 'fell'}"
        for name, (first, last, beyond) in latest.items()
        if beyond
    ]
    if not judged:
        return (
            "There is one visit only."
            if len(follow_up.visits) < 2
            else "No change can be judged against its error."
        )
    return (
        f"Since the first visit, {len(moved)} of {counted(judged, 'measure')} that can be judged changed by "
        f"more than the error{f': {listing(moved, 3)}' * bool(moved)}. One in twenty does so by chance."
    )


def follow_up_account(follow_up: FollowUp) -> Account:
    histories = list(follow_up.courses.values())
    many = len(histories) > 2 * LEADING_ROWS
    return Account(
        f"{follow_up.person}: {counted(len(follow_up.visits), 'visit')}",
        [follow_up_answer(follow_up), follow_up.error_basis],
        [
            _visits_table(
                "Key measures" if many else "Measures",
                follow_up,
                histories[:LEADING_ROWS] if many else histories,
            )
        ],
        follow_up.warnings,
        [_visits_table("All measures", follow_up, histories)] * many,
        simulated=follow_up.simulated,
    )
