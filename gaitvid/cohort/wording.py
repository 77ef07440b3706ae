"""Results in words and rows of text, the same on the command line and in the report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gaitvid.cohort.staging.evaluation import Evaluation
from gaitvid.cohort.staging.prediction import StageEstimate
from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison
from gaitvid.cohort.statistics.design import ALPHA
from gaitvid.cohort.statistics.follow_up import FeatureHistory
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.data import counted, listing
from gaitvid.cohort.tables.names import feature_unit
from gaitvid.core.quantities import rounded, with_decimals
from gaitvid.core.remedies import Remedy


@dataclass(frozen=True)
class TextTable:
    """Cells as they are shown. `keys` name each row's feature, where it has one."""

    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str = ""
    keys: tuple[str, ...] = ()


def value_text(name: str, value: float | None) -> str:
    return rounded(value, feature_unit(name))


def percent_text(probability: float) -> str:
    """Rounding must not make a model seem certain."""
    return (
        "under 1 %"
        if probability < 0.01
        else "over 99 %"
        if probability > 0.99
        else f"{100 * probability:.0f} %"
    )


def driver_table(estimate: StageEstimate) -> TextTable:
    rows = [
        (
            driver.title,
            value_text(driver.name, driver.value),
            driver.towards,
            *(with_decimals(place, 0) for place in driver.percentiles.values()),
        )
        for driver in estimate.drivers
    ]
    note = "The last columns give the value's percentile among each group's people."
    header = ("What drove it", "Value", "Points towards", *estimate.probabilities)
    return TextTable("What drove the estimate", header, rows, note, tuple(d.name for d in estimate.drivers))


def history_table(histories: Sequence[FeatureHistory]) -> TextTable:
    header = ("Measure", "First", "Latest", "Change", "Detectable", "Beyond error")
    keys = tuple(history.name for history in histories)
    return TextTable("Follow-up", header, list(map(_history_row, histories)), keys=keys)


def _history_row(history: FeatureHistory) -> tuple[str, ...]:
    known = [pair for pair in zip(history.values, history.beyond_error, strict=True) if pair[0] is not None]
    first, (latest, beyond) = known[0][0], known[-1] if len(known) > 1 else (None, None)
    change = None if latest is None or first is None else latest - first
    numbers = (
        value_text(history.name, value) for value in (first, latest, change, history.detectable_change)
    )
    return (history.title, *numbers, {None: "not known", True: "yes", False: "no"}[beyond])


def p_text(p: float | None) -> str:
    """Three decimals, and more where rounding would carry it across 0.05."""
    if p is None:
        return "-"
    if p < 0.001:
        return "<0.001"
    return f"{min(p, 0.0499):.4f}" if 0.0495 <= p < 0.05 else f"{p:.3f}"


def estimate_text(estimate: Estimate) -> str:
    limits = " ({:z.2f} to {:z.2f})".format(*estimate.interval) if estimate.interval else ""
    return f"{estimate.value:z.2f}{limits}"


def group_sizes(groups: dict[str, int]) -> str:
    return ", ".join(f"{name} (n = {size})" for name, size in groups.items())


def significant(items: Iterable[FeatureComparison]) -> list[FeatureComparison]:
    return [item for item in items if item.p_adjusted < ALPHA]


def differing_pairs(item: FeatureComparison) -> list[tuple[str, str, float]]:
    """(lower, higher, adjusted p). Pairs count only where the feature survives the correction."""
    if item.p_adjusted >= ALPHA:
        return []
    found = [(pair.first, pair.second, pair.statistic, pair.p_adjusted) for pair in item.result.pairs]
    if not found:
        first, second = (group.name for group in item.groups if len(group.values))
        found = [(first, second, item.result.effect.value, item.p_adjusted)]
    return [(a, b, p) if rise > 0 else (b, a, p) for a, b, rise, p in found if p < ALPHA]


def pairs_text(item: FeatureComparison) -> str:
    """Such as "0 < 2, 3; 1 < 3" or "0 > 2"."""
    place = {group.name: at for at, group in enumerate(item.groups)}
    claims: dict[str, list[str]] = {}
    for lower, higher, _ in differing_pairs(item):
        claim, other = (f"{lower} <", higher) if place[lower] < place[higher] else (f"{higher} >", lower)
        claims.setdefault(claim, []).append(other)
    return "; ".join(f"{claim} {', '.join(others)}" for claim, others in claims.items())


def comparison_summary(comparison: Comparison) -> str:
    if not comparison.features:
        return "The table has no gait features; only background columns were compared."
    count = len(significant(comparison.features.values()))
    return (
        f"{count} of {counted(len(comparison.features), 'feature')} {'differs' if count == 1 else 'differ'} "
        f"by {comparison.by} at a false-discovery rate of {100 * ALPHA:g} %."
    )


def comparison_notes(comparison: Comparison) -> list[str]:
    notes = [*comparison.notes, *_order_note(comparison.groups, comparison.ordered) * (not comparison.paired)]
    if unchecked := [confounder.name for confounder in comparison.confounders if confounder.column is None]:
        notes.append(f"Not checked as confounders, for lack of data: {listing(unchecked)}.")
    return [
        *notes,
        *by_reason("Not tested", comparison.unavailable),
        *by_reason("Left out", comparison.left_out),
    ]


def _order_note(groups: dict[str, int], ordered: bool) -> list[str]:
    if len(groups) == 2:
        return []
    if ordered:
        return [f"The groups are taken as stages in the order {', '.join(groups)}."]
    return [f"The groups are taken to have no order. If they are stages, list them with {Remedy.ORDER}."]


def by_reason(lead: str, reasons: dict[str, str], limit: int = 12) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason[:1].lower() + reason[1:].rstrip("."), []).append(name)
    return [f"{lead} ({reason}): {listing(found, limit)}." for reason, found in names.items()]


def score_rows(evaluation: Evaluation) -> list[tuple[str, str, str]]:
    """Each score's name, its value with the 95 % interval, and what chance gives."""
    scores = evaluation.scores
    rows = [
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
    return rows


def confusion_rows(evaluation: Evaluation) -> list[list[str]]:
    """With a header row."""
    scores = evaluation.scores
    return [
        [f"True {evaluation.label}", *(f"as {name}" for name in evaluation.groups), "Recall"],
        *(
            [name, *map(str, row), f"{recall:.2f}"]
            for name, row, recall in zip(evaluation.groups, scores.confusion, scores.recall, strict=True)
        ),
    ]


def evaluation_notes(evaluation: Evaluation) -> list[str]:
    used = f"Learnt from {counted(len(evaluation.importance), 'feature')}, by weight"
    notes = [*evaluation.notes, f"{used}: {listing(evaluation.importance, 8)}."]
    return [
        *notes,
        *_order_note(evaluation.groups, evaluation.ordered),
        *by_reason("Left out", evaluation.left_out),
    ]
