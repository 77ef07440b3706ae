"""The form in which a result is told, and its numbers as text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.data import listing
from gaitvid.cohort.tables.names import feature_label, feature_title, feature_unit
from gaitvid.cohort.tables.sample import EVERYONE, Exclusion
from gaitvid.cohort.tables.tracking import MOSTLY_LIMITED
from gaitvid.core.quantities import UNKNOWN, rounded, significant, with_decimals

LEADING_ROWS = 10
_LIMITED_MARK = "†"


@dataclass(frozen=True)
class TextTable:
    """Cells as they are shown. `keys` name each row's feature, where it has one."""

    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str = ""
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Account:
    """A result for a reader: the `answer` in a few sentences, short `tables`, then `details` and `notes`."""

    title: str
    answer: list[str]
    tables: list[TextTable]
    warnings: Sequence[str]
    details: list[TextTable] = field(default_factory=list)
    notes: Sequence[str] = ()
    methods: str = ""
    simulated: bool = False


def feature_table(
    title: str, limited: dict[str, float], columns: dict[str, list[str]], note: str = ""
) -> TextTable:
    """A row for each feature of `limited`, which has the share that tracking limits. Empty columns go."""
    marked = [
        f"{feature_title(name)}{f' {_LIMITED_MARK}' * (share > MOSTLY_LIMITED)}"
        for name, share in limited.items()
    ]
    filled = {name: cells for name, cells in columns.items() if set(cells) - {"", UNKNOWN}}
    if max(limited.values(), default=0) > MOSTLY_LIMITED:
        note = f"{note} {_LIMITED_MARK} Limited by tracking in most recordings.".strip()
    return TextTable(
        title, ("Feature", *filled), list(zip(marked, *filled.values(), strict=True)), note, tuple(limited)
    )


def excluded_table(excluded: Sequence[Exclusion]) -> list[TextTable]:
    """Empty where nobody was left out."""
    people: dict[tuple[str, str], Counter[str]] = {}
    for row in excluded:
        people.setdefault((row.reason, "" if row.group == EVERYONE else row.group), Counter())[
            row.person
        ] += 1
    rows: list[tuple[str, ...]] = [
        (reason[0].upper() + reason[1:], group or UNKNOWN, str(who.total()), str(len(who)), listing(who, 8))
        for (reason, group), who in people.items()
    ]
    return [TextTable("Left out", ("Rows", "Group", "Count", "People", "Who"), rows)] * bool(rows)


def value_text(name: str, value: float | None) -> str:
    return rounded(value, feature_unit(name))


def p_text(p: float | None) -> str:
    """Three decimals, and more where rounding would carry it across 0.05."""
    if p is None:
        return UNKNOWN
    if p < 0.001:
        return "<0.001"
    return f"{min(p, 0.0499):.4f}" if 0.0495 <= p < 0.05 else f"{p:.3f}"


def estimate_text(estimate: Estimate | None) -> str:
    """For figures between -1 and 1."""
    if estimate is None:
        return UNKNOWN
    low, high = (with_decimals(limit, 2) for limit in estimate.interval or (None, None))
    return with_decimals(estimate.value, 2) + f" ({low} to {high})" * bool(estimate.interval)


def amount_text(estimate: Estimate | None) -> str:
    """For changes in a feature's unit, which may be far smaller than its values."""
    if estimate is None:
        return UNKNOWN
    low, high = (significant(limit, 2) for limit in estimate.interval or (None, None))
    return significant(estimate.value, 2) + f" ({low} to {high})" * bool(estimate.interval)


def percent_text(probability: float) -> str:
    """Rounding must not make a model seem certain, nor lift a group to a limit that it is under."""
    if not 0.01 <= probability <= 0.99:
        return "under 1 %" if probability < 0.01 else "over 99 %"
    return f"{int(1000 * probability) / 10:.1f} %" if probability < 0.1 else f"{100 * probability:.0f} %"


def group_sizes(groups: dict[str, int]) -> str:
    return ", ".join(f"{name} (n = {size})" for name, size in groups.items())


def in_words(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def inside_sentence(name: str) -> str:
    """A feature's label in the middle of a sentence."""
    label = feature_label(name)
    return label if label == name or label[:2].isupper() else label[0].lower() + label[1:]


def by_reason(lead: str, reasons: dict[str, str], limit: int = 8) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason[:1].lower() + reason[1:].rstrip("."), []).append(feature_label(name))
    return [f"{lead} ({reason}): {listing(found, limit)}." for reason, found in names.items()]
