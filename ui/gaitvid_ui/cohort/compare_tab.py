"""Which features differ between the groups."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLineEdit, QSizePolicy

from gaitvid import cohort
from gaitvid_ui.cohort import tasks
from gaitvid_ui.cohort.box_plot import BoxPlot
from gaitvid_ui.cohort.grouping import Grouping
from gaitvid_ui.cohort.job_page import JobPage
from gaitvid_ui.cohort.text_table import show_text_table
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import (
    STRETCH,
    Choice,
    action,
    card,
    column,
    label,
    menu_button,
    row,
    split,
)
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import interval_text, number_cell, p_cell, spec_of

if TYPE_CHECKING:
    from gaitvid.cohort import Comparison, FeatureComparison, Pair

_FAMILIES = {
    "p": "Clearest differences first",
    "chaos": "Chaos descriptors first",
    "background": "Age and other background",
    "people": "Who is in each group",
    "excluded": "Who was left out",
}
_PAIR_HEADERS = ("Pair", "p", "Holm’s p", "Effect", "95 % interval")


class CompareTab(JobPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("cohort", workspace.lanes.chores)
        self._workspace = workspace
        self._source: tasks.Source | None = None
        self.comparison: Comparison | None = None
        self.grouping = Grouping("Compare by")
        self.export = menu_button("Export", "export", [
            action(self, "Report (PDF)…", self._save_report),
            action(self, "Folder of tables, plots and the report…", self._save_folder),
        ])  # fmt: skip
        self.add_toolbar(row(self.grouping, STRETCH, self.export))
        self.features, self.pairs, self.plot = Table("Comparison"), Table("Pairs of groups"), BoxPlot()
        self.pairs.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.features.stretch_first_column()
        self.family = Choice("Features listed", self._list_features, _FAMILIES)
        search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.summary, self.warnings, self._test = (
            label(wrap=True),
            Banner(),
            label(role="small", wrap=True),
        )
        left = card(self.summary, row(self.family, (search, 1)), (self.features, 1), margin=10)
        self.set_content(
            column(
                self.warnings,
                (split((left, 1), (card((self.plot, 3), self._test, (self.pairs, 1), margin=10), 1)), 1),
            )
        )
        search.textChanged.connect(self.features.search)
        self.grouping.changed.connect(self._discard)
        self.features.picked.connect(self._show_feature)
        self.plot.person_clicked.connect(self._open_person)

    def use(self, source: tasks.Source | None) -> None:
        self._source = source
        if source:
            self.grouping.offer(source)
        self._discard()

    def _discard(self) -> None:
        self.abandon()
        self.comparison = None
        self.invalidate()

    def refresh(self) -> None:
        self.export.setEnabled(self.comparison is not None)
        if self.comparison:
            self._show(self.comparison)
        elif self.grouping.column.value is None:
            self.show_notice(
                "There are no groups yet", "Fill in the group or the stage of the visits in the Study view."
            )
        elif self._source and not self.working:
            arguments = (self._workspace.shelf.source, self.grouping.question)
            self.compute("Comparing the groups", tasks.compare, *arguments, then=self._take)

    def _take(self, comparison: "Comparison") -> None:
        self.comparison = comparison
        self.invalidate()

    def _show(self, comparison: "Comparison") -> None:
        account = cohort.comparison_account(comparison)
        self.summary.setText(" ".join(account.answer))
        self.warnings.tell_first(account.warnings, account.notes)
        self.show_content()
        self._list_features()

    def _list_features(self) -> None:
        if (comparison := self.comparison) is None:
            return
        if self.family.value in ("people", "excluded"):
            people = self.family.value == "people"
            tables = (
                [cohort.participants_table(comparison)]
                if people
                else cohort.excluded_table(comparison.excluded)
            )
            show_text_table(
                self.features, tables[0] if tables else cohort.TextTable("", ("Nobody was left out",), [])
            )
            return
        items = list(
            (comparison.background if self.family.value == "background" else comparison.features).values()
        )
        if self.family.value == "p":
            items.sort(key=lambda item: item.result.p)
        adjusted = any(item.adjusted for item in items)
        headers = ("Feature", "p", "FDR p", *["With covariates"] * adjusted, "Effect")
        self.features.show_rows(headers, [_feature_row(item, adjusted) for item in items])
        if self.features.current_key is None and self.features.rows:
            self.features.select_key(self.features.rows[0].key)
        else:
            self._show_feature(self.features.current_key)

    def _show_feature(self, name: str | None) -> None:
        comparison = self.comparison
        item = (comparison.features | comparison.background).get(name or "") if comparison else None
        self.pairs.setVisible(bool(item and item.result.pairs))
        if comparison is None or item is None:
            self.plot.explain("", "Select a feature.")
            self._test.setText("")
            return
        self.plot.show_feature(comparison, item)
        opens = " Click one to open the recording." if self._source and self._source.visit_ids else ""
        self._test.setText(f"{_test_text(item)} Boxes: median and quartiles. Each point is a person.{opens}")
        self.pairs.show_rows(_PAIR_HEADERS, [_pair_row(pair) for pair in item.result.pairs])

    def _open_person(self, person: int) -> None:
        listing = self._workspace.session.listing
        if self.comparison and self._source and self._source.visit_ids and listing:
            visit = listing.visits[self._source.visit_ids[self.comparison.rows[person][0]]]
            self._workspace.open_clip(
                min(visit.recording_ids, key=lambda clip_id: listing.clips[clip_id].status != "done")
            )

    def _save_report(self) -> None:
        if path := dialogs.choose_target(self, "Save the report", "comparison", {".pdf": "PDF"}):
            self._workspace.chores.export(path, tasks.write_report, self.comparison, None)

    def _save_folder(self) -> None:
        if path := dialogs.choose_target(self, "Name a new folder", "comparison", {}):
            self._workspace.chores.export(
                path, tasks.write_comparison, self.comparison, self._workspace.shelf.source
            )


def _feature_row(item: "FeatureComparison", adjusted: bool) -> Row:
    result = item.result
    tip = "\n".join(filter(None, (item.title, item.name, spec_of(item.name).meaning, _limited_text(item))))
    name = Cell(item.title, tip=tip, tone="warning" if item.limited else "")
    held = [p_cell(item.adjusted.p_adjusted if item.adjusted else None, marked=True)] * adjusted
    effect = number_cell(result.effect.value, result.effect.name)
    return Row(
        item.name,
        [name, p_cell(result.p), p_cell(item.p_adjusted, marked=True), *held, effect],
    )


def _pair_row(pair: "Pair") -> Row:
    names, effect = f"{pair.first} – {pair.second}", pair.effect
    sizes = number_cell(effect.value, effect.name), Cell(interval_text(effect.interval), tone="muted")
    return Row(names, [Cell(names), p_cell(pair.p), p_cell(pair.p_adjusted, marked=True), *sizes])


def _test_text(item: "FeatureComparison") -> str:
    from gaitvid.cohort import estimate_text, p_text

    result = item.result
    parts = [f"{result.test}: p {p_text(result.p)}", f"{result.effect.name} {estimate_text(result.effect)}"]
    if result.p_permutation is not None:
        parts.append(f"{'exact' if result.exact else 'permutation'} p {p_text(result.p_permutation)}")
    if result.trend:
        parts.append(f"trend over the stages: FDR p {p_text(item.trend_p_adjusted)}")
    if item.change:
        parts.append(f"median change {cohort.amount_text(item.change)}")
    for group, gap in item.adjusted.differences.items() if item.adjusted else ():
        parts.append(f"{gap.name} in {group}: {cohort.amount_text(gap)}")
    return f"{'; '.join(parts)}. {_limited_text(item)}".strip()


def _limited_text(item: "FeatureComparison") -> str:
    return f"Limited by tracking in {100 * item.limited:.0f} % of the recordings." * (item.limited > 0)
