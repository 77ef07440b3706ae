"""Correlations, changes over the visits and reliability in words."""

from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path

from gaitvid.cohort.statistics.common import FeatureStatistics
from gaitvid.cohort.statistics.correlation import Correlations
from gaitvid.cohort.statistics.design import ALPHA
from gaitvid.cohort.statistics.progression import Progression
from gaitvid.cohort.statistics.reliability import Reliability
from gaitvid.cohort.tables.data import counted
from gaitvid.cohort.tables.names import feature_unit
from gaitvid.cohort.wording.text import (
    LEADING_ROWS,
    Account,
    TextTable,
    amount_text,
    by_reason,
    estimate_text,
    excluded_table,
    feature_table,
    in_words,
    inside_sentence,
    p_text,
)
from gaitvid.core.quantities import significant
from gaitvid.core.version import __version__

Statistics = Correlations | Progression | Reliability

# Koo and Li (2016) call reliability good from here.
GOOD_ICC = 0.75
_FDR = "FDR p controls the false-discovery rate over features."
_FDR_METHOD = "The false-discovery rate over features was controlled by Benjamini and Hochberg's procedure."


def statistics_account(result: Statistics) -> Account:
    if isinstance(result, Correlations):
        return _correlations(result)
    return _progression(result) if isinstance(result, Progression) else _reliability(result)


def _account(
    result: FeatureStatistics,
    title: str,
    answer: list[str],
    names: list[str],
    columns: Callable[[list[str]], dict[str, list[str]]],
    note: str,
    methods: str,
) -> Account:
    def table(heading: str, shown: list[str]) -> TextTable:
        return feature_table(
            heading, {name: result.limited.get(name, 0) for name in shown}, columns(shown), note
        )

    libraries = f"SciPy {metadata.version('scipy')} and statsmodels {metadata.version('statsmodels')}"
    return Account(
        f"{title}: {counted(result.people, 'person', 'people')} of {Path(result.source).name}",
        answer,
        [table("Leading features", names[:LEADING_ROWS])],
        result.warnings,
        [*[table("All features", names)] * (len(names) > LEADING_ROWS), *excluded_table(result.excluded)],
        [*result.notes, *by_reason("No result", result.unavailable)],
        f"{methods} Statistics were computed with gaitvid {__version__}, {libraries}.",
        result.simulated,
    )


def _count(p_values: Sequence[float | None], singular: str, plural: str) -> str:
    count = sum(p is not None and p < ALPHA for p in p_values)
    return f"{count} of {counted(len(p_values), 'feature')} {singular if count == 1 else plural}"


def _soundest(result: FeatureStatistics, names: Sequence[str]) -> str:
    """The first that tracking does not limit."""
    return min(names, key=lambda name: name in result.limited)


def _correlations(result: Correlations) -> Account:
    items, held = result.features, in_words([inside_sentence(column) for column in result.adjusted_for])
    counts = _count([item.p_adjusted for item in items.values()], "follows", "follow")
    answer = [f"{counts} {result.score} at a false-discovery rate of {100 * ALPHA:g} %."]
    if found := [name for name, item in items.items() if item.p_adjusted < ALPHA]:
        rho = items[name := _soundest(result, found)].rho
        answer.append(
            f"The closest is {inside_sentence(name)}, which {'rises' if rho.value > 0 else 'falls'} as "
            f"{result.score} rises: Spearman's rho is {estimate_text(rho)}."
        )
    if result.partial:
        counts = _count([item.p_adjusted for item in result.partial.values()], "does", "do")
        answer.append(f"With {held} held constant, {counts}.")

    def columns(names: list[str]) -> dict[str, list[str]]:
        partial = [result.partial.get(name) for name in names]
        return {
            "n": [str(items[name].people) for name in names],
            "Rho (95 %)": [estimate_text(items[name].rho) for name in names],
            "p": [p_text(items[name].p) for name in names],
            "FDR p": [p_text(items[name].p_adjusted) for name in names],
            "Partial rho (95 %)": [estimate_text(item.rho if item else None) for item in partial],
            "Partial FDR p": [p_text(item.p_adjusted if item else None) for item in partial],
        }

    partly = f" Partial correlations hold {held} constant." * bool(result.partial)
    methods = (
        f"Each feature was correlated with {result.score} by Spearman's rho over people, with Bonett and "
        f"Wright's 95 % interval; a person's rows were reduced to their median.{partly} {_FDR_METHOD}"
    )
    return _account(
        result, f"Correlation with {result.score}", answer, list(items), columns, _FDR + partly, methods
    )


def _rate_text(result: Progression, name: str) -> str:
    """Groups get their own rates, since the mean of a falling and a steady group is true of neither."""
    item, unit = result.features[name], f"{feature_unit(name)} a {result.time_unit}".strip()
    if item.rates:
        rates = in_words([f"{amount_text(rate)} in {group}" for group, rate in item.rates.items()])
        return f"{inside_sentence(name)}, which changes by {rates} ({unit})"
    direction = "rises" if item.rate.value > 0 else "falls"
    return f"{inside_sentence(name)}, which {direction}: {amount_text(item.rate)} {unit}"


def _progression(result: Progression) -> Account:
    items, each = result.features, f"a {result.time_unit}"
    counts = _count([item.p_adjusted for item in items.values()], "changes", "change")
    between = [item.groups_p_adjusted for item in items.values() if item.rates]
    averaged = ", on average over the groups," * bool(between)
    answer = [f"{counts} over the visits{averaged} at a false-discovery rate of {100 * ALPHA:g} %."]
    if found := [name for name, item in items.items() if item.p_adjusted < ALPHA]:
        answer.append(f"The clearest is {_rate_text(result, _soundest(result, found))}.")
    if between:
        uneven = {name: p for name, item in items.items() if (p := item.groups_p_adjusted) is not None}
        most = _soundest(result, sorted(uneven, key=uneven.__getitem__))
        new = uneven[most] < ALPHA and not (found and most == _soundest(result, found))
        example = f", such as {_rate_text(result, most)}" * new
        answer.append(
            f"{_count(between, 'changes', 'change')} at a rate that depends on {result.by}{example}."
        )

    def columns(names: list[str]) -> dict[str, list[str]]:
        groups = dict.fromkeys(group for name in names for group in items[name].rates)
        return {
            "People": [str(items[name].people) for name in names],
            f"Change {each} (95 %)": [amount_text(items[name].rate) for name in names],
            "FDR p": [p_text(items[name].p_adjusted) for name in names],
            **{
                f"In {group}": [amount_text(items[name].rates.get(group)) for name in names]
                for group in groups
            },
            "Rates differ, FDR p": [p_text(items[name].groups_p_adjusted) for name in names],
        }

    held = f" Adjusted for {in_words([inside_sentence(c) for c in result.adjusted_for])}." * bool(
        result.adjusted_for
    )
    grouped = f" Each {result.by} has its own level and rate; the overall rate is their mean." * bool(between)
    sloped = sum(item.random_slopes for item in items.values())
    methods = (
        f"Each feature was modelled as linear in {result.time_unit}s since the person's first visit, by a "
        f"mixed model (REML) with a random intercept for each person, and for {counted(sloped, 'feature')} "
        f"a random slope.{grouped}{held} Tests and 95 % intervals take their degrees of freedom from the "
        f"number of people with two visits or more. {_FDR_METHOD}"
    )
    return _account(
        result, "Change over the visits", answer, list(items), columns, _FDR + grouped + held, methods
    )


def _reliability(result: Reliability) -> Account:
    items = result.features
    good = [item.icc for item in items.values() if item.icc.value >= GOOD_ICC]
    sure = sum(icc.interval is not None and icc.interval[0] >= GOOD_ICC for icc in good)
    best = items[name := _soundest(result, list(items))]
    change = f"{significant(best.detectable_change, 2)} {feature_unit(name)}".strip()
    answer = [
        f"{len(good)} of {counted(len(items), 'feature')} {'repeats' if len(good) == 1 else 'repeat'} well, "
        f"with an ICC of {GOOD_ICC} or more; for {sure}, the whole 95 % interval is that high.",
        f"The best is {inside_sentence(name)}: its ICC is {estimate_text(best.icc)}, and one person's change "
        f"must exceed {change} to be more than error.",
    ]

    def columns(names: list[str]) -> dict[str, list[str]]:
        return {
            "People": [str(items[name].people) for name in names],
            "ICC (95 %)": [estimate_text(items[name].icc) for name in names],
            "SEM": [significant(items[name].sem, 2) for name in names],
            "Detectable change": [significant(items[name].detectable_change, 2) for name in names],
            "Bias": [significant(items[name].bias, 2) for name in names],
        }

    note = "SEM is the standard error of measurement, and bias the last measurement less the first."
    methods = (
        f"From each person's first {result.repeats} measurements at one stage and medication state, "
        "reliability was taken as ICC(2,1): two-way random effects, absolute agreement, single "
        "measurements (Shrout and Fleiss). The standard error of measurement (SEM) includes systematic "
        "differences, and the smallest detectable change is 1.96 × √2 × SEM."
    )
    return _account(result, "Reliability", answer, list(items), columns, note, methods)
