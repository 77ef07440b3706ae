"""The cohort report: a comparison, a model's evaluation, further statistics, or several of them."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from gaitvid.cohort.staging.evaluation import Evaluation
from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison, GroupValues
from gaitvid.cohort.statistics.design import ALPHA
from gaitvid.cohort.tables.data import listing
from gaitvid.cohort.wording import staging
from gaitvid.cohort.wording.comparison import (
    adjusted_table,
    comparison_answer,
    comparison_notes,
    differing,
    participants_table,
    tests_table,
)
from gaitvid.cohort.wording.statistics import Statistics, statistics_account
from gaitvid.cohort.wording.text import TextTable, excluded_table, feature_table, group_sizes, p_text
from gaitvid.core.errors import UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.formats.tables.reader import column_key
from gaitvid.report.cohort import figures as cohort_figures
from gaitvid.report.cohort import methods as cohort_methods
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf import figure as pdf_figure

_FEWEST_PLOTS, _MOST_PLOTS, _MOST_CHOSEN_PLOTS = 6, 12, 36
_KEY_ROWS = 15
_LETTER = 4.5
_FIGURES = re.compile(r"([\d\s.,%()–−e+-]|to|^<)*")
_GROUPS_ACROSS = 4
_PLOT_CAPTION = (
    "Each point is a person. Boxes show the median and quartiles, whiskers the values within 1.5 "
    "interquartile ranges; under five people, only the median. Brackets join groups that differ (at most "
    "six): * adjusted p < 0.05, ** < 0.01, *** < 0.001."
)


def write_cohort_report(
    path: Path | str,
    comparison: Comparison | None = None,
    evaluation: Evaluation | None = None,
    plot: Sequence[str] = (),
    statistics: Sequence[Statistics] = (),
) -> None:
    """`plot` names the features to draw, with wildcards; by default those that differ most."""
    results = [result for result in (comparison, evaluation, *statistics) if result]
    if not results:
        raise UsageError(
            "A cohort report needs a comparison, an evaluation or other statistics. Run one first."
        )
    parts = [_comparison(comparison, plotted_features(comparison, plot))] if comparison else []
    parts += [_evaluation(evaluation)] if evaluation else []
    parts += map(_statistics, statistics)
    title = f"Cohort report: {pdf.shortened(Path(results[0].source).name, 70)}"
    story = [
        pdf.text(title, "title"),
        *parts[0],
        *(item for part in parts[1:] for item in (pdf.PageBreak(), *part)),
    ]
    if comparison:
        story += [*[pdf.PageBreak()] * bool(statistics), *_all_results(comparison)]
    pdf.write_pdf(path, story, title, simulated=any(result.simulated for result in results))


def text_table(content: TextTable) -> list[pdf.Flowable]:
    """Numbers keep their width and are never broken; columns of words share what is left."""
    columns = list(zip(content.header, *content.rows, strict=True))
    numeric = [at for at, cells in enumerate(columns) if at and all(map(_FIGURES.fullmatch, cells[1:]))]
    wanted = [
        _LETTER * max(*map(len, cells[1:]), *(1.15 * len(word) for word in cells[0].split()), 3) + 8
        for cells in columns
    ]
    words = sum(width for at, width in enumerate(wanted) if at not in numeric)
    room = max(pdf.WIDTH - sum(wanted[at] for at in numeric), pdf.WIDTH / 5)
    shares = [
        width if at in numeric else max(width * room / words, min(width, 45))
        for at, width in enumerate(wanted)
    ]
    table = pdf.table(content.header, content.rows, wanted if words < room else shares, numeric)
    return [*pdf.heading(content.title), table, *[pdf.text(content.note, "small")] * bool(content.note)]


def _lead(answer: Sequence[str], warnings: Sequence[str]) -> list[pdf.Flowable]:
    cautions = [pdf.notice("Before you rely on this", warnings, "caution")] if warnings else []
    return [pdf.notice(answer[0], answer[1:]), *cautions]


def _tables(tables: Sequence[TextTable]) -> list[pdf.Flowable]:
    return [item for table in tables for item in text_table(table)]


def _notes(notes: Sequence[str]) -> list[pdf.Flowable]:
    return [*pdf.heading("Notes", "subheading", 15), *pdf.bullets(notes, "cell")] if notes else []


def plotted_features(comparison: Comparison, patterns: Sequence[str] = ()) -> list[FeatureComparison]:
    if not patterns:
        return _leading(comparison, _FEWEST_PLOTS, _MOST_PLOTS)
    tested = comparison.features | comparison.background
    chosen: dict[str, FeatureComparison] = {}
    for pattern in patterns:
        found = {
            name: item for name, item in tested.items() if fnmatchcase(column_key(name), column_key(pattern))
        }
        if not found:
            raise UsageError(
                f"No tested feature matches '{pattern}' in {Remedy.PLOT}. There are {listing(tested)}."
            )
        chosen |= found
    if len(chosen) > _MOST_CHOSEN_PLOTS:
        raise UsageError(
            f"{Remedy.PLOT} matches {len(chosen)} features. Choose {_MOST_CHOSEN_PLOTS} at most."
        )
    return list(chosen.values())


def _leading(comparison: Comparison, fewest: int, most: int) -> list[FeatureComparison]:
    """Those that differ, the chaos descriptors first with up to half of the places if others differ too."""
    items = list((comparison.features or comparison.background).values())
    thesis = [item for item in differing(items) if item.thesis][: most // 2]
    by_p = [item for item in sorted(items, key=lambda item: item.result.p) if item not in thesis]
    count = min(max(len(differing(items)), fewest), most)
    chosen = [*thesis, *by_p][:count]
    return [item for item in items if item in chosen]


def users_text(comparison: Comparison, items: Sequence[FeatureComparison]) -> list[str]:
    return [comparison.by, *comparison.groups, *(item.title for item in items)]


def _comparison(comparison: Comparison, plotted: list[FeatureComparison]) -> list[pdf.Flowable]:
    design = "the same people in each" if comparison.paired else "different people in each"
    story: list[pdf.Flowable] = [
        pdf.facts([("Groups", f"by {comparison.by}, {design}"), ("People", group_sizes(comparison.groups))]),
        *_lead(comparison_answer(comparison), comparison.warnings),
    ]
    leading = _leading(comparison, _KEY_ROWS, _KEY_ROWS)
    story += _tables([participants_table(comparison), *excluded_table(comparison.excluded)])
    story += _tables(
        [tests_table("Leading features", leading, comparison), *adjusted_table(leading, comparison)]
    )
    story += pdf.heading("Box plots", room_mm=70)
    across = cohort_figures.plots_across(comparison)
    with pdf_figure.figure_style(users_text(comparison, plotted)):
        for start in range(0, len(plotted), across):
            story.append(
                pdf_figure.figure(cohort_figures.box_plots(comparison, plotted[start : start + across]))
            )
    story.append(pdf.text(_PLOT_CAPTION, "small"))
    if comparison.features and comparison.background:
        story += pdf.heading("People and recordings: median (quartiles)")
        story += _medians(list(comparison.background.values()), with_p=True)
    story += [
        *pdf.heading("Methods", room_mm=45),
        pdf.text(cohort_methods.measurement_paragraph(comparison.settings, list(comparison.features))),
        pdf.text(cohort_methods.comparison_paragraph(comparison)),
    ]
    return [*story, *_notes(comparison_notes(comparison))]


def _test_statistics(items: Sequence[FeatureComparison]) -> TextTable:
    columns = {
        "Test": [item.result.test for item in items],
        "Statistic": [pdf.number(item.result.statistic) for item in items],
        "Trend": [_trend(item) for item in items],
    }
    note = "Trend is Kendall's tau with the stage, starred where its FDR p is below 0.05."
    return feature_table(
        "Test statistics", {item.name: item.limited for item in items}, columns, note * any(columns["Trend"])
    )


def _trend(item: FeatureComparison) -> str:
    if item.result.trend is None or item.trend_p_adjusted is None:
        return ""
    return pdf.fixed(item.result.trend.tau, 2) + ("*" if item.trend_p_adjusted < ALPHA else "")


def _medians(items: Sequence[FeatureComparison], with_p: bool = False) -> list[pdf.Flowable]:
    """Many groups are spread over several tables."""
    sizes = [max(len(item.groups[at].values) for item in items) for at in range(len(items[0].groups))]
    tables: list[pdf.Flowable] = []
    for start in range(0, len(sizes), _GROUPS_ACROSS):
        shown = range(start, min(start + _GROUPS_ACROSS, len(sizes)))
        header = ["", *(f"{items[0].groups[at].name}\nn = {sizes[at]}" for at in shown), *["p"] * with_p]
        rows = [
            [item.title, *(_quartiles(item.groups[at], sizes[at]) for at in shown)]
            + [p_text(item.result.p)] * with_p
            for item in items
        ]
        shares = [1.25, *[1.0] * len(shown), *[0.45] * with_p]
        tables += [pdf.table(header, rows, shares, range(1, len(header))), pdf.Spacer(1, 5)]
    return tables


def _quartiles(group: GroupValues, size: int) -> str:
    if group.quartiles is None:
        return pdf.UNKNOWN
    lower, median, upper = map(pdf.number, group.quartiles)
    fewer = f"\nn = {len(group.values)}" if len(group.values) < size else ""
    return f"{median} ({lower}, {upper}){fewer}" if len(group.values) > 1 else f"{median}{fewer}"


def _all_results(comparison: Comparison) -> list[pdf.Flowable]:
    items = list((comparison.features or comparison.background).values())
    tables = [tests_table("All tests", items, comparison)] * (len(items) > _KEY_ROWS)
    story = _tables([*tables, _test_statistics(differing(items) or items[:_KEY_ROWS])])
    return [*story, *pdf.heading("All features: median (quartiles)", room_mm=40), *_medians(items)]


def _evaluation(evaluation: Evaluation) -> list[pdf.Flowable]:
    account = staging.evaluation_account(evaluation)
    story: list[pdf.Flowable] = [
        *pdf.heading(f"Estimating {evaluation.label} in unseen people"),
        pdf.facts([("Test", evaluation.protocol), ("People", group_sizes(evaluation.groups))]),
        *_lead(account.answer, account.warnings),
        *_tables(
            [
                staging.score_table(evaluation),
                *[staging.baseline_table(evaluation)] * bool(evaluation.baselines),
            ]
        ),
        pdf.Spacer(1, 6),
    ]
    with pdf_figure.figure_style(evaluation.groups):
        story.append(pdf_figure.figure(cohort_figures.evaluation_figure(evaluation)))
    weights = staging.weights_table(evaluation.importance, 10)
    return [
        *story,
        *_tables([weights, *staging.ablation_table(evaluation), *excluded_table(evaluation.excluded)]),
        *pdf.heading("Methods of the model"),
        pdf.text(cohort_methods.evaluation_paragraph(evaluation)),
        *_notes(staging.evaluation_notes(evaluation)),
    ]


def _statistics(result: Statistics) -> list[pdf.Flowable]:
    account = statistics_account(result)
    return [
        *pdf.heading(account.title),
        *_lead(account.answer, account.warnings),
        *_tables(account.tables),
        *pdf.heading("Methods"),
        pdf.text(account.methods),
        *_notes(account.notes),
        *_tables(account.details),
    ]
