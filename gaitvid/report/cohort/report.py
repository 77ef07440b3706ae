"""The cohort report: a comparison, a model's evaluation, or both."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from gaitvid.cohort import wording
from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation
from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison, GroupValues
from gaitvid.cohort.tables.data import listing
from gaitvid.cohort.tables.names import feature_title
from gaitvid.core.errors import UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.formats.tables.reader import column_key
from gaitvid.report.cohort import figures as cohort_figures
from gaitvid.report.cohort import methods as cohort_methods
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf import figure as pdf_figure

_FEWEST_PLOTS, _MOST_PLOTS, _MOST_CHOSEN_PLOTS = 6, 12, 36
_KEY_ROWS = 15
_GROUPS_ACROSS = 4
_PLOT_CAPTION = (
    "Each point is a person. Boxes show the median and quartiles, whiskers the values within 1.5 "
    "interquartile ranges; under five people, only the median. Brackets join groups that differ (at most "
    "six): * adjusted p < 0.05, ** < 0.01, *** < 0.001."
)
_SYMBOLS = {"Mann-Whitney": "U", "Kruskal-Wallis": "H", "Wilcoxon signed-rank": "W", "Friedman": "Q"}
_CAPTIONS = {
    "Adj. p": "Adj. p controls the false-discovery rate over features.",
    "Perm. p": "Perm. p is the exact or permutation p-value, unadjusted.",
    "Trend": "Trend is Kendall's tau with the stage, starred where its adjusted p is below 0.05.",
}


def write_cohort_report(
    path: Path | str,
    comparison: Comparison | None = None,
    evaluation: Evaluation | None = None,
    plot: Sequence[str] = (),
) -> None:
    """`plot` names the features to draw, with wildcards; by default those that differ most."""
    result = comparison or evaluation
    if result is None:
        raise UsageError("A cohort report needs a comparison or an evaluation. Run one first.")
    title = f"Cohort report: {pdf.shortened(Path(result.source).name, 70)}"
    story: list[pdf.Flowable] = [pdf.text(title, "title")]
    if comparison:
        story += _comparison(comparison, plotted_features(comparison, plot))
    if evaluation:
        story += [*[pdf.PageBreak()] * bool(comparison), *_evaluation(evaluation)]
    if comparison:
        story += _all_results(comparison)
    pdf.write_pdf(path, story, title, simulated=result.simulated)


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
    """Those that differ, the thesis' first with up to half of the places if others differ too."""
    items = list((comparison.features or comparison.background).values())
    thesis = [item for item in wording.significant(items) if item.thesis][: most // 2]
    by_p = [item for item in sorted(items, key=lambda item: item.result.p) if item not in thesis]
    count = min(max(len(wording.significant(items)), fewest), most)
    chosen = [*thesis, *by_p][:count]
    return [item for item in items if item in chosen]


def users_text(comparison: Comparison, items: Sequence[FeatureComparison]) -> list[str]:
    return [comparison.by, *comparison.groups, *(item.title for item in items)]


def _comparison(comparison: Comparison, plotted: list[FeatureComparison]) -> list[pdf.Flowable]:
    design = "the same people in each" if comparison.paired else "different people in each"
    story: list[pdf.Flowable] = [
        pdf.facts(
            [("Groups", f"by {comparison.by}, {design}"), ("People", wording.group_sizes(comparison.groups))]
        ),
        pdf.notice(wording.comparison_summary(comparison)),
    ]
    if comparison.warnings:
        story.append(pdf.notice("Before you rely on this", comparison.warnings, "caution"))
    story += [*pdf.heading("Leading features"), *_tests(_leading(comparison, _KEY_ROWS, _KEY_ROWS))]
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
    return [
        *story,
        *pdf.heading("Notes", "subheading", 15),
        *pdf.bullets(wording.comparison_notes(comparison), "cell"),
    ]


def _tests(items: Sequence[FeatureComparison]) -> list[pdf.Flowable]:
    """Numbers get fixed widths, so that none is ever broken over two lines."""
    numbers = {
        ("Test", 46): [_statistic(item) for item in items],
        ("p", 38): [wording.p_text(item.result.p) for item in items],
        ("Adj. p", 38): [wording.p_text(item.p_adjusted) for item in items],
        ("Perm. p", 42): [wording.p_text(item.result.p_permutation) for item in items],
        ("Effect (95 %)", 100): [
            wording.estimate_text(item.result.effect).replace("-", "−") for item in items
        ],
        ("Trend", 37): [_trend(item) for item in items],
    }
    filled = {key: cells for key, cells in numbers.items() if set(cells) - {"", "-"}}
    names, widths = zip(*filled, strict=True)
    differs = [wording.pairs_text(item) for item in items]
    rest = pdf.WIDTH - sum(widths)
    # Room for the longest list of groups that differ, up to half of what the numbers leave.
    share = min(max(4.6 * max(map(len, differs)) + 8, 40) / rest, 0.5)
    rows = list(zip([item.title for item in items], *filled.values(), differs, strict=True))
    shares = [rest * (1 - share), *widths, rest * share]
    tests = dict.fromkeys(
        f"{_SYMBOLS[item.result.test]}: {item.result.test}, effect as {item.result.effect.name}."
        for item in items
    )
    explained = [_CAPTIONS[name] for name in names if name in _CAPTIONS]
    return [
        pdf.table(["Feature", *names, "Differs"], rows, shares, range(1, len(names) + 1)),
        pdf.text(" ".join([*tests, *explained]), "small"),
    ]


def _statistic(item: FeatureComparison) -> str:
    value = item.result.statistic
    return f"{_SYMBOLS[item.result.test]} {pdf.number(value) if value < 1e6 else f'{value / 1e6:.2f}e6'}"


def _trend(item: FeatureComparison) -> str:
    if item.result.trend is None or item.trend_p_adjusted is None:
        return ""
    return pdf.fixed(item.result.trend.tau, 2) + ("*" if item.trend_p_adjusted < wording.ALPHA else "")


def _medians(items: Sequence[FeatureComparison], with_p: bool = False) -> list[pdf.Flowable]:
    """Many groups are spread over several tables."""
    sizes = [max(len(item.groups[at].values) for item in items) for at in range(len(items[0].groups))]
    tables: list[pdf.Flowable] = []
    for start in range(0, len(sizes), _GROUPS_ACROSS):
        shown = range(start, min(start + _GROUPS_ACROSS, len(sizes)))
        header = ["", *(f"{items[0].groups[at].name}\nn = {sizes[at]}" for at in shown), *["p"] * with_p]
        rows = [
            [item.title, *(_quartiles(item.groups[at], sizes[at]) for at in shown)]
            + [wording.p_text(item.result.p)] * with_p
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
    story = [*pdf.heading("All tests", room_mm=60), *_tests(items)] if len(items) > _KEY_ROWS else []
    return [*story, *pdf.heading("All features: median (quartiles)", room_mm=40), *_medians(items)]


def _evaluation(evaluation: Evaluation) -> list[pdf.Flowable]:
    story: list[pdf.Flowable] = [
        *pdf.heading(f"Estimating {evaluation.label} in unseen people"),
        pdf.facts([("Test", evaluation.protocol), ("People", wording.group_sizes(evaluation.groups))]),
        pdf.notice(
            "Before you rely on this", [RESEARCH_AID, *evaluation.cautions, *evaluation.warnings], "caution"
        ),
        pdf.table(["Score", "Value (95 % interval)", "Chance"], wording.score_rows(evaluation), right=[1, 2]),
        pdf.Spacer(1, 6),
    ]
    with pdf_figure.figure_style(evaluation.groups):
        story.append(pdf_figure.figure(cohort_figures.evaluation_figure(evaluation)))
    weights = [(feature_title(name), f"{100 * share:.1f}") for name, share in evaluation.importance.items()]
    story += [
        *pdf.heading("The weightiest features"),
        pdf.table(["Feature", "Share of the model's weight (%)"], weights[:10], [2, 1], [1]),
    ]
    if evaluation.ablations:
        losses = [
            (
                feature_title(ablation.without),
                pdf.fixed(ablation.auc_loss, 3),
                pdf.fixed(ablation.balanced_accuracy_loss, 3),
            )
            for ablation in evaluation.ablations
        ]
        header = ["Retrained without", "AUC lost", "Balanced accuracy lost"]
        story += [*pdf.heading("Ablation"), pdf.table(header, losses, [2, 1, 1], [1, 2])]
    return [
        *story,
        *pdf.heading("Methods of the model"),
        pdf.text(cohort_methods.evaluation_paragraph(evaluation)),
        *pdf.bullets(wording.evaluation_notes(evaluation), "cell"),
    ]
