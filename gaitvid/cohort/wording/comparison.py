"""A comparison of groups in words."""

from collections.abc import Iterable, Sequence

from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison
from gaitvid.cohort.statistics.design import ALPHA
from gaitvid.cohort.statistics.participants import Characteristic
from gaitvid.cohort.tables.data import counted, listing
from gaitvid.cohort.tables.names import feature_label, feature_unit
from gaitvid.cohort.wording.text import (
    LEADING_ROWS,
    Account,
    TextTable,
    amount_text,
    by_reason,
    estimate_text,
    excluded_table,
    feature_table,
    group_sizes,
    in_words,
    inside_sentence,
    p_text,
    value_text,
)
from gaitvid.core.quantities import UNKNOWN, significant
from gaitvid.core.remedies import Remedy


def differing(items: Iterable[FeatureComparison]) -> list[FeatureComparison]:
    return [item for item in items if item.p_adjusted < ALPHA]


def differing_pairs(item: FeatureComparison) -> list[tuple[str, str, float]]:
    """(lower, higher, adjusted p), by rank. Pairs count only where the feature survives the correction."""
    if item.p_adjusted >= ALPHA:
        return []
    found = [(pair.first, pair.second, pair.statistic, pair.p_adjusted) for pair in item.result.pairs]
    if not found:
        first, second = (group.name for group in item.groups if len(group.values))
        found = [(first, second, item.result.effect.value, item.p_adjusted)]
    return [(a, b, p) if rise > 0 else (b, a, p) for a, b, rise, p in found if p < ALPHA]


def _medians(item: FeatureComparison) -> dict[str, float]:
    return {group.name: group.quartiles[1] for group in item.groups if group.quartiles}


def pairs_text(item: FeatureComparison) -> str:
    """Such as "0 < 2, 3; 1 < 3". Where the medians do not bear out the ranks, "0 ≠ 2" claims no direction."""
    place, medians = {group.name: at for at, group in enumerate(item.groups)}, _medians(item)
    claims: dict[str, list[str]] = {}
    for lower, higher, _ in differing_pairs(item):
        first, second = sorted((lower, higher), key=place.__getitem__)
        sign = "≠" if medians[lower] >= medians[higher] else "<" if first == lower else ">"
        claims.setdefault(f"{first} {sign}", []).append(second)
    return "; ".join(f"{claim} {', '.join(others)}" for claim, others in claims.items())


def comparison_summary(comparison: Comparison) -> str:
    if not comparison.features:
        return "The table has no gait features; only background columns were compared."
    count = len(differing(comparison.features.values()))
    return (
        f"{count} of {counted(len(comparison.features), 'feature')} {'differs' if count == 1 else 'differ'} "
        f"by {comparison.by} at a false-discovery rate of {100 * ALPHA:g} %"
    ) + _chaos_share(comparison)


def _chaos_share(comparison: Comparison) -> str:
    chaos = [item for item in comparison.features.values() if item.thesis]
    return f" ({len(differing(chaos))} of {counted(len(chaos), 'chaos descriptor')})." if chaos else "."


def comparison_answer(comparison: Comparison) -> list[str]:
    """How many features differ, what may explain that, and the clearest difference."""
    items = list(comparison.features.values())
    answer = [comparison_summary(comparison)]
    unequal = [confounder.name for confounder in comparison.confounders if confounder.warning]
    parts = [f"the groups also differ in {in_words(unequal)}"] * bool(unequal)
    if tested := [item.adjusted for item in items if item.adjusted]:
        count = sum(test.p_adjusted < ALPHA for test in tested)
        held = in_words([inside_sentence(column) for column in comparison.adjusted_for])
        remain = counted(count, "feature differs", "features differ") if count else "no feature differs"
        parts.append(f"after adjustment for {held}, {remain}")
    if parts:
        answer.append(f"{parts[0][0].upper()}{'; '.join(parts)[1:]}.")
    sound = [item for item in differing(items) if not item.adjusted or item.adjusted.p_adjusted < ALPHA]
    if sound:
        answer.append(_clearest(min(sound, key=lambda item: (item.limited > 0, item.result.p))))
    return answer


def _clearest(item: FeatureComparison) -> str:
    medians = ", ".join(f"{name}: {value_text(item.name, median)}" for name, median in _medians(item).items())
    figures = f"medians {medians} {feature_unit(item.name)}".strip()
    change = f"; median change {amount_text(item.change)}" * bool(item.change)
    pairs = f", where {pairs_text(item)}" * bool(pairs_text(item))
    return f"The clearest difference is in {inside_sentence(item.name)}{pairs} ({figures}{change})."


def tests_table(title: str, items: Sequence[FeatureComparison], comparison: Comparison) -> TextTable:
    held = in_words([inside_sentence(column) for column in comparison.adjusted_for])
    columns = {
        "p": [p_text(item.result.p) for item in items],
        "FDR p": [p_text(item.p_adjusted) for item in items],
        "Perm. p": [p_text(item.result.p_permutation) for item in items],
        "With covariates": [p_text(item.adjusted.p_adjusted if item.adjusted else None) for item in items],
        "Effect (95 %)": [estimate_text(item.result.effect) for item in items],
        "Change (95 %)": [amount_text(item.change) for item in items],
        "Differs": [pairs_text(item) for item in items],
    }
    notes = [
        *dict.fromkeys(f"{item.result.test} test, effect as {item.result.effect.name}." for item in items),
        "FDR p controls the false-discovery rate over features.",
        *["Perm. p is the exact or permutation p."] * any(item.result.p_permutation for item in items),
        *[f"With covariates is the FDR p after adjustment for {held}."]
        * any(item.adjusted for item in items),
        *[f"Change is from {' to '.join(comparison.groups)}."] * any(item.change for item in items),
    ]
    return feature_table(title, {item.name: item.limited for item in items}, columns, " ".join(notes))


def adjusted_table(items: Sequence[FeatureComparison], comparison: Comparison) -> list[TextTable]:
    """Empty where nothing was adjusted for."""
    tests = {item.name: item.adjusted for item in items if item.adjusted}
    first, *others = comparison.groups
    columns = {"n": [str(test.people) for test in tests.values()]}
    for group in others:
        # Without anyone of the first group, the differences are from another.
        found = [test.differences.get(group) for test in tests.values()]
        columns[f"{group} less {first}"] = [
            amount_text(gap if gap and gap.name.endswith(f" from {first}") else None) for gap in found
        ]
    columns["FDR p"] = [p_text(test.p_adjusted) for test in tests.values()]
    title = f"Adjusted for {in_words([inside_sentence(column) for column in comparison.adjusted_for])}"
    note = (
        "Differences of means with 95 % intervals, by analysis of covariance; p is from the same model of "
        "ranks."
    )
    limited = {item.name: item.limited for item in items if item.adjusted}
    return [feature_table(title, limited, columns, note)] * bool(tests)


def participants_table(comparison: Comparison) -> TextTable:
    sizes = tuple(comparison.groups.values())
    rows = [("People", *map(str, sizes))]
    for item in comparison.characteristics:
        rows += _characteristic_rows(item, sizes)
    note = "Median (quartiles), or people (share)." * bool(comparison.characteristics)
    return TextTable("Who is in each group", (comparison.by, *comparison.groups), rows, note)


def _characteristic_rows(item: Characteristic, sizes: tuple[int, ...]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for level, counts in (item.counts or {}).items():
        shares = zip(counts, item.known, strict=True)
        rows.append(
            (
                f"{item.name}: {level}",
                *(f"{n} ({100 * n / known:.0f} %)" if known else UNKNOWN for n, known in shares),
            )
        )
    if item.quartiles:
        cells = (
            "{1} ({0}, {2})".format(*map(significant, found)) if found else UNKNOWN
            for found in item.quartiles
        )
        rows.append((feature_label(item.name), *cells))
    if item.known != sizes:
        rows.append(
            (
                f"{item.name}: unknown",
                *(str(size - known) for size, known in zip(sizes, item.known, strict=True)),
            )
        )
    return rows


def order_note(groups: dict[str, int], ordered: bool) -> list[str]:
    if len(groups) == 2:
        return []
    if ordered:
        return [f"The groups are taken as stages in the order {', '.join(groups)}."]
    return [f"The groups are taken to have no order. If they are stages, list them with {Remedy.ORDER}."]


def comparison_notes(comparison: Comparison) -> list[str]:
    notes = [*comparison.notes, *order_note(comparison.groups, comparison.ordered) * (not comparison.paired)]
    if unchecked := [confounder.name for confounder in comparison.confounders if confounder.column is None]:
        notes.append(f"Not checked as confounders, for lack of data: {listing(unchecked, 10)}.")
    return [
        *notes,
        *by_reason("Not tested", comparison.unavailable),
        *by_reason("Left out", comparison.left_out),
    ]


def comparison_account(comparison: Comparison) -> Account:
    features, background = list(comparison.features.values()), list(comparison.background.values())
    leading = sorted(features or background, key=lambda item: item.result.p)[:LEADING_ROWS]
    details = [
        *[tests_table("All features", features, comparison)] * (len(features) > LEADING_ROWS),
        *adjusted_table(features, comparison),
        *[tests_table("Background", background, comparison)] * bool(features and background),
        *excluded_table(comparison.excluded),
    ]
    return Account(
        f"{comparison.source} by {comparison.by}: {group_sizes(comparison.groups)}",
        comparison_answer(comparison),
        [
            tests_table("Leading features", leading, comparison),
            *[participants_table(comparison)] * bool(comparison.characteristics),
        ],
        comparison.warnings,
        details,
        comparison_notes(comparison),
        simulated=comparison.simulated,
    )
