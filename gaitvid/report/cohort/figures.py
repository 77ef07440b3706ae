"""Box plots of a comparison, and the figure of a model's evaluation. Draw them within `figure_style`."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitvid.cohort.staging.evaluation import Evaluation
from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison
from gaitvid.cohort.wording.comparison import differing_pairs
from gaitvid.cohort.wording.text import p_text
from gaitvid.core.types import Floats
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.figure import WIDTH_INCHES

# Okabe and Ito's colours.
_COLOURS = ("#0072B2", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#56B4E9")
_ROW_INCHES = 2.3
_MOST_BRACKETS = 6
_FEWEST_FOR_A_BOX = 5


def plots_across(comparison: Comparison) -> int:
    return 3 if len(comparison.groups) <= 5 else 2


def box_plots(comparison: Comparison, items: Sequence[FeatureComparison]) -> Figure:
    """One panel a feature: every person as a point, and brackets over the pairs that differ."""
    across = plots_across(comparison)
    rows = -(-len(items) // across)
    letters = 108 // across
    height = _ROW_INCHES + (0 if _names_fit(list(comparison.groups), letters) else 0.5)
    figure = Figure((WIDTH_INCHES, height * rows), layout="constrained")
    panels = figure.subplots(rows, across, squeeze=False).ravel()
    for axes, item in zip(panels, items, strict=False):
        _box_plot(axes, item, comparison.paired, letters)
        axes.set_xlabel(pdf.shortened(comparison.by, letters), fontsize=6.5, labelpad=1)
    for axes in panels[len(items) :]:
        axes.set_axis_off()
    return figure


def _box_plot(axes: Axes, item: FeatureComparison, paired: bool, letters: int) -> None:
    crowd = max(len(group.values) for group in item.groups)
    dots: dict[str, Any] = {
        "s": float(np.clip(400 / crowd, 1.5, 11)),
        "alpha": 0.8 if crowd < 100 else 0.35,
        "lw": 0,
    }
    places = []
    for at, group in enumerate(item.groups):
        places.append(at + np.random.default_rng(0).uniform(-0.2, 0.2, len(group.values)))
        axes.scatter(
            places[-1], group.values, color=_COLOURS[at % len(_COLOURS)], rasterized=crowd > 500, **dots
        )
        _box(axes, at, group.values)
    if paired:
        axes.plot(
            places, [group.values for group in item.groups], color="#999999", lw=0.4, alpha=0.6, zorder=0
        )
    _name_groups(axes, [group.name for group in item.groups], [len(g.values) for g in item.groups], letters)
    _brackets(axes, item)
    per_line = letters * len(item.title) // _drawn_width(item.title)
    title = textwrap.fill(pdf.shortened(item.title, 3 * per_line - 10), per_line)
    axes.set_title(f"{title}\nFDR p {_equals(item.p_adjusted)}", fontsize=7.3, loc="left")


def _equals(p: float) -> str:
    text = p_text(p)
    return f"< {text[1:]}" if text.startswith("<") else f"= {text}"


def _box(axes: Axes, at: int, values: Floats) -> None:
    """Quartiles of a handful of people would suggest a spread that nobody measured."""
    line = {"color": pdf.INK, "lw": 0.7}
    if len(values) >= _FEWEST_FOR_A_BOX:
        styles: dict[str, Any] = {f"{part}props": line for part in ("box", "whisker", "cap")}
        axes.boxplot(
            values, positions=[at], widths=0.6, showfliers=False, manage_ticks=False,
            medianprops=line | {"lw": 1.4}, **styles,
        )  # fmt: skip
    elif len(values):
        axes.hlines(np.median(values), at - 0.3, at + 0.3, color=pdf.INK, lw=1.4)


def _drawn_width(text: str) -> int:
    """In Latin letters; Chinese, Japanese and Korean characters take two."""
    return sum(2 if ord(character) >= 0x2E80 else 1 for character in text)


def _names_fit(names: list[str], letters: int) -> bool:
    return max(map(_drawn_width, names)) <= letters // len(names) and len(names) <= 7


def _name_groups(axes: Axes, names: list[str], sizes: list[int], letters: int) -> None:
    places = range(len(names))
    if _names_fit(names, letters):
        axes.set_xticks(
            places, [f"{name}\nn={size}" for name, size in zip(names, sizes, strict=True)], fontsize=6.5
        )
    else:
        labels = [f"{pdf.shortened(name, 14)} ({size})" for name, size in zip(names, sizes, strict=True)]
        axes.set_xticks(places, labels, rotation=35, ha="right", rotation_mode="anchor", fontsize=6.3)
    axes.set_xlim(-0.55, len(names) - 0.45)


def _brackets(axes: Axes, item: FeatureComparison) -> None:
    place = {group.name: at for at, group in enumerate(item.groups)}
    strongest = sorted(differing_pairs(item), key=lambda pair: pair[2])[:_MOST_BRACKETS]
    spans = sorted(((*sorted((place[a], place[b])), p) for a, b, p in strongest), key=lambda s: s[1] - s[0])
    low, high = axes.get_ylim()
    ticks = [tick for tick in axes.get_yticks() if low <= tick <= high]
    step = (high - low) * (0.09 + 0.01 * len(spans))
    for level, (left, right, p) in enumerate(spans):
        y = high + step * (level + 0.3)
        axes.plot([left, left, right, right], [y - step / 5, y, y, y - step / 5], color=pdf.INK, lw=0.6)
        stars = "*" * sum(p < limit for limit in (0.05, 0.01, 0.001))
        axes.text((left + right) / 2, y + step / 8, stars, ha="center", va="center", fontsize=7)
    axes.set_yticks(ticks)
    axes.set_ylim(low, high + step * len(spans))


def evaluation_figure(evaluation: Evaluation) -> Figure:
    """The confusion matrix, and the first group's ROC curve against each other group."""
    figure = Figure((WIDTH_INCHES, 3.0), layout="constrained")
    left, right = figure.subplots(1, 2)
    _confusion(left, evaluation)
    if evaluation.held_out:
        _roc_curves(right, evaluation)
    else:
        right.set_axis_off()
    return figure


def _confusion(axes: Axes, evaluation: Evaluation) -> None:
    counts = np.array(evaluation.scores.confusion)
    shares = counts / counts.sum(axis=1, keepdims=True)
    names = [pdf.shortened(name, 14) for name in evaluation.groups]
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if shares[row, column] > 0.55 else pdf.INK
        axes.text(column, row, str(count), ha="center", va="center", color=colour)
    slanted = sum(map(_drawn_width, names)) > 30
    axes.set_xticks(range(len(names)), names, rotation=35 * slanted, ha="right" if slanted else "center")
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Estimated", ylabel="True", title="People, shaded by their share of the row")
    axes.spines[:].set_visible(False)


def _roc_curves(axes: Axes, evaluation: Evaluation) -> None:
    from sklearn.metrics import roc_curve

    names = list(evaluation.groups)
    truth = np.array([names.index(held.group) for held in evaluation.held_out])
    probabilities = np.array([held.probabilities for held in evaluation.held_out])
    lines = []
    for group in range(1, len(names)):
        pair = np.isin(truth, (0, group))
        odds = probabilities[pair, group] / np.maximum(probabilities[pair, 0], 1e-300)
        false_alarms, hits, _ = roc_curve(truth[pair] == group, odds)
        lines += axes.plot(false_alarms, hits, color=_COLOURS[group % len(_COLOURS)], lw=1.2, clip_on=False)
    aucs = zip(names[1:], evaluation.scores.pair_auc.values(), strict=False)
    axes.legend(
        lines,
        [f"{pdf.shortened(name, 14)}: AUC {auc:.2f}" for name, auc in aucs],
        loc="lower right",
        fontsize=6.5,
        frameon=True,
        edgecolor="none",
    )
    axes.plot([0, 1], [0, 1], color="#999999", lw=0.6, ls="--")
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="1 − specificity", ylabel="Sensitivity", aspect="equal")
    axes.set_title(f"Each group against {pdf.shortened(names[0], 14)}")
