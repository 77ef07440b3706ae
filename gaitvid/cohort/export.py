"""Results as JSON content and as tidy tables."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation
from gaitvid.cohort.staging.prediction import Prediction
from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison
from gaitvid.cohort.statistics.correlation import Correlations
from gaitvid.cohort.statistics.follow_up import FollowUp
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.wording.comparison import comparison_answer, participants_table
from gaitvid.cohort.wording.staging import evaluation_answer
from gaitvid.cohort.wording.statistics import Statistics
from gaitvid.core.version import __version__

RESULT_FORMAT = 1
Content = dict[str, Any]


def _stamped(content: Content) -> Content:
    return {"format": RESULT_FORMAT, "version": __version__, **content}


def _all_features(comparison: Comparison) -> Iterator[FeatureComparison]:
    yield from comparison.features.values()
    yield from comparison.background.values()


def comparison_json(comparison: Comparison) -> Content:
    return _stamped(
        {
            "source": comparison.source,
            "by": comparison.by,
            "groups": comparison.groups,
            "people": len(set(comparison.people)),
            "ordered": comparison.ordered,
            "paired": comparison.paired,
            "simulated": comparison.simulated,
            "features": {item.name: _feature_json(item, comparison) for item in _all_features(comparison)},
            "unavailable": comparison.unavailable,
            "left_out": comparison.left_out,
            "confounders": [asdict(confounder) for confounder in comparison.confounders],
            "adjusted_for": comparison.adjusted_for,
            "characteristics": [asdict(item) for item in comparison.characteristics],
            "excluded": [asdict(row) for row in comparison.excluded],
            "answer": comparison_answer(comparison),
            "matched_settings": comparison.matched_settings,
            "notes": comparison.notes,
            "warnings": comparison.warnings,
        }
    )


def _feature_json(item: FeatureComparison, comparison: Comparison) -> Content:
    result = asdict(item.result)
    if result["trend"]:
        result["trend"]["p_adjusted"] = item.trend_p_adjusted
    return {
        **{key: result.pop(key) for key in ("test", "statistic", "p")},
        "p_adjusted": item.p_adjusted,
        **result,
        "adjusted": item.adjusted and asdict(item.adjusted),
        "change": item.change and asdict(item.change),
        "limited_by_tracking": item.limited,
        "family": _family(item, comparison),
        "groups": {group.name: _summary(len(group.values), group.quartiles) for group in item.groups},
    }


def _family(item: FeatureComparison, comparison: Comparison) -> str:
    return "features" if item.name in comparison.features else "background"


def _summary(count: int, quartiles: tuple[float, float, float] | None) -> Content:
    lower, median, upper = quartiles or (None, None, None)
    return {"n": count, "median": median, "lower_quartile": lower, "upper_quartile": upper}


def _effect(effect: Estimate) -> Content:
    return {"effect_name": effect.name, **_flat("effect", effect)}


def _flat(name: str, estimate: Estimate | None) -> Content:
    low, high = (estimate and estimate.interval) or (None, None)
    return {name: estimate and estimate.value, f"{name}_low": low, f"{name}_high": high}


def comparison_tables(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """`tests` has a row a feature, `groups` a row a feature and group, `pairs` a row a feature and pair."""
    tests, groups, pairs = [], [], []
    for item in _all_features(comparison):
        result, named = item.result, {"feature": item.name}
        tests.append(
            named
            | {"family": _family(item, comparison), "test": result.test, "statistic": result.statistic}
            | {"p": result.p, "p_adjusted": item.p_adjusted, "p_permutation": result.p_permutation}
            | _effect(result.effect)
            | {"trend_tau": result.trend and result.trend.tau, "trend_p": result.trend and result.trend.p}
            | {"trend_p_adjusted": item.trend_p_adjusted}
            | {
                f"covariates_{key}": getattr(item.adjusted, key, None)
                for key in ("people", "p", "p_adjusted")
            }
            | _flat("change", item.change)
            | {"limited_by_tracking": item.limited}
        )
        differences = item.adjusted.differences if item.adjusted else {}
        groups += [
            named
            | {"group": g.name}
            | _summary(len(g.values), g.quartiles)
            | _flat("adjusted_difference", differences.get(g.name))
            for g in item.groups
        ]
        pairs += [
            named
            | {key: value for key, value in vars(pair).items() if key != "effect"}
            | _effect(pair.effect)
            for pair in result.pairs
        ]
    # Two groups have no further pairs; an empty table still replaces that of an earlier comparison.
    pair_table = pd.DataFrame(pairs, columns=None if pairs else ["feature", "first", "second"])
    people = participants_table(comparison)
    return {
        "tests": pd.DataFrame(tests),
        "groups": pd.DataFrame(groups),
        "pairs": pair_table,
        "people": pd.DataFrame(people.rows, columns=list(people.header)),
        "left_out": pd.DataFrame(map(asdict, comparison.excluded), columns=["person", "group", "reason"]),
    }


def statistics_table(result: Statistics) -> pd.DataFrame:
    """A row a feature. An estimate takes three columns: its value, and the ends of its interval."""
    rows = []
    for name, item in result.features.items():
        row = {"feature": name, **_columns(item)}
        if isinstance(result, Correlations) and name in result.partial:
            row |= {f"partial_{key}": value for key, value in _columns(result.partial[name]).items()}
        rows.append(row | {"limited_by_tracking": result.limited.get(name, 0.0)})
    return pd.DataFrame(rows)


def _columns(item: object) -> Content:
    columns: Content = {}
    for key, value in vars(item).items():
        cells = {f"rate_{group}": rate for group, rate in value.items()} if key == "rates" else {key: value}
        for name, cell in cells.items():
            columns |= _flat(name, cell) if isinstance(cell, Estimate) else {name: cell}
    return columns


def evaluation_json(evaluation: Evaluation) -> Content:
    scores = evaluation.scores
    estimates = {"balanced_accuracy": scores.balanced_accuracy, "auc": scores.auc, "kappa": scores.kappa}
    mean, spread = evaluation.split_accuracy
    described = ("source", "label", "method", "protocol", "groups", "ordered", "people", "rows", "simulated")
    return _stamped(
        {
            **{name: estimate.value for name, estimate in estimates.items()},
            "intervals": {name: estimate.interval for name, estimate in estimates.items()},
            "accuracy": scores.accuracy,
            "majority_baseline": scores.majority_baseline,
            "chance_balanced_accuracy": scores.chance,
            "confusion_matrix": scores.confusion,
            "recall": dict(zip(evaluation.groups, scores.recall, strict=True)),
            "pair_auc": scores.pair_auc,
            "split_accuracy": {"mean": mean, "sd": spread},
            "shuffles": evaluation.shuffles,
            "shuffled_p": evaluation.shuffled_p,
            "ablations": [asdict(ablation) for ablation in evaluation.ablations],
            **{name: getattr(evaluation, name) for name in described},
            "answer": evaluation_answer(evaluation),
            "baselines": {kind: asdict(other) for kind, other in evaluation.baselines.items()},
            "steps": evaluation.steps,
            "declined": evaluation.declined,
            "excluded": [asdict(row) for row in evaluation.excluded],
            "features": evaluation.importance,
            "left_out": evaluation.left_out,
            "notes": (*evaluation.notes, RESEARCH_AID),
            "warnings": (*evaluation.warnings, *evaluation.cautions),
        }
    )


def held_out_table(evaluation: Evaluation) -> pd.DataFrame:
    return pd.DataFrame(
        {"person": held.person, "group": held.group, "predicted": held.predicted}
        | {f"probability_{name}": p for name, p in zip(evaluation.groups, held.probabilities, strict=True)}
        for held in evaluation.held_out
    )


def prediction_table(prediction: Prediction) -> pd.DataFrame:
    return pd.DataFrame(
        {"name": estimate.name, "predicted": estimate.predicted}
        | {f"probability_{name}": estimate.probabilities.get(name) for name in prediction.groups}
        | {"not_ruled_out": "; ".join(estimate.not_ruled_out), "declined": estimate.declined}
        | {"drivers": "; ".join(f"{d.name} (towards {d.towards})" for d in estimate.drivers if d.towards)}
        | {"warnings": " ".join(estimate.warnings), "notice": prediction.notice}
        for estimate in prediction.estimates
    )


def plain_json(result: Prediction | FollowUp | Statistics) -> Content:
    return _stamped(asdict(result))
