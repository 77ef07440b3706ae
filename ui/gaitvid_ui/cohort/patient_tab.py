"""One person: where the model places them, and their follow-up over the visits."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg

from gaitvid import cohort
from gaitvid.study import Visit
from gaitvid_ui.cohort import tasks
from gaitvid_ui.cohort.job_page import JobPage
from gaitvid_ui.cohort.reports import save_visit_report
from gaitvid_ui.cohort.text_table import show_text_table
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import STRETCH, Choice, action, card, column, label, row, split, tool
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.saving import mark_simulated
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.theme import theme, translucent
from gaitvid_ui.widgets.values import spec_of

if TYPE_CHECKING:
    from gaitvid.cohort import Driver, FollowUp, Prediction, StageEstimate


class PatientTab(JobPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("person", workspace.lanes.chores)
        self._workspace, self._shelf = workspace, workspace.shelf
        self._source: tasks.Source | None = None
        self._drivers: dict[str, Driver] = {}
        self.patient: tasks.Patient | None = None
        self.person, self.visit = Choice("Person", self._discard), Choice("Visit", self.refresh)
        self.report = action(self, "Visit report…", self._save_report, picture="export")
        self.add_toolbar(
            row(label("Person"), self.person, label("Visit"), self.visit, STRETCH, tool(self.report))
        )
        self.estimate, self._detail, self.warnings = (
            label(role="title", wrap=True),
            label(role="muted", wrap=True),
            Banner(),
        )
        self.probabilities, self.drivers = Plot(), Table("Where the walk lies", sortable=False)
        self.places = Plot()
        self.history, self.histories, self._basis = (
            Plot(),
            Table("Change over the visits"),
            label(role="small", wrap=True),
        )
        self._key = label(role="small", wrap=True)
        for table in (self.drivers, self.histories):
            table.stretch_first_column()
        left = card(
            self.estimate,
            self._detail,
            (row((self.probabilities, 1), (self.places, 1)), 1),
            (self.drivers, 1),
            self._key,
            margin=10,
        )
        right = card((self.history, 1), self._basis, (self.histories, 1), margin=10)
        self.set_content(column(self.warnings, (split((left, 1), (right, 1)), 1)))
        self.histories.picked.connect(self._draw_history)
        self.drivers.picked.connect(self._draw_place)
        self._shelf.model_changed.connect(self._discard)

    def use(self, source: tasks.Source | None) -> None:
        self._source = source
        if source:
            self.person.offer({code: code for code in source.overview.people if code})
        self._discard()

    def _discard(self) -> None:
        self.abandon()
        self.patient = None
        self.invalidate()

    def _visits(self) -> dict[int, Visit | None]:
        """The person's rows, with their visits where the source is a study."""
        source, listing = self._source, self._workspace.session.listing
        if source is None:
            return {}
        rows = [row for row, code in enumerate(source.overview.people) if code == self.person.value]
        return {
            row: listing.visits.get(source.visit_ids[row]) if listing and source.visit_ids else None
            for row in rows
        }

    def refresh(self) -> None:
        self._shelf.with_model()
        visits = self._visits()
        names = {row: visit.name if visit else f"row {row + 1}" for row, visit in visits.items()}
        self.visit.offer(names, max(names, default=None))
        self.report.setEnabled(visits.get(self.visit.value) is not None)
        if self.patient:
            self._show(self.patient)
        elif visits and not self.working:
            self.compute(
                self.person.value,
                tasks.patient,
                self._shelf.source,
                self.person.value,
                list(visits),
                self._shelf.model,
                then=self._take,
            )

    def _take(self, patient: tasks.Patient) -> None:
        self.patient = patient
        self.invalidate()

    def _show(self, patient: tasks.Patient) -> None:
        prediction, follow_up, warnings = patient.prediction, patient.follow_up, []
        if prediction is None or isinstance(prediction, str):
            self._show_no_estimate(
                prediction or "Train or load a model in the Staging tab, or use the reference model there."
            )
        else:
            estimate = prediction.estimates[self.visit.currentIndex()]
            self._show_estimate(prediction, estimate)
            warnings = [*estimate.warnings, *prediction.warnings]
        self._list_histories(follow_up)
        self.warnings.tell_first(
            [*dict.fromkeys([*warnings, *(() if isinstance(follow_up, str) else follow_up.warnings)])]
        )
        self.show_content()

    def _show_no_estimate(self, reason: str) -> None:
        self.estimate.setText("No estimate")
        self._detail.setText("")
        self.probabilities.explain("", reason)
        self.places.hide()
        self.drivers.hide()
        self._key.hide()

    def _show_estimate(self, prediction: "Prediction", estimate: "StageEstimate") -> None:
        if estimate.declined:
            self._show_no_estimate(estimate.declined)
            return
        self.estimate.setText(cohort.estimate_headline(prediction, estimate))
        self._detail.setText(f"{cohort.not_ruled_out_text(prediction, estimate)} {prediction.notice}")
        percent, plot = [100 * chance for chance in estimate.probabilities.values()], self.probabilities
        plot.reset("", prediction.label, "Probability (%)")
        tints = [
            theme.colours.accent if group in estimate.not_ruled_out else theme.colours.disabled
            for group in prediction.groups
        ]
        plot.addItem(
            pg.BarGraphItem(
                x=range(len(percent)), height=percent, width=0.6, brushes=tints, pen=pg.mkPen(None)
            )
        )
        for place, (name, value) in enumerate(zip(prediction.groups, percent, strict=True)):
            plot.note(
                place,
                value,
                cohort.percent_text(value / 100),
                anchor=(0.5, 1),
            )
            plot.keep_numbers(name, [place + 1], [value])
        plot.name_ticks(prediction.groups)
        plot.setRange(xRange=(-0.5, len(percent) - 0.5), yRange=(0, 115), padding=0)
        mark_simulated(self, prediction.simulated or bool(self._source and self._source.overview.simulated))
        table = cohort.driver_table(estimate)
        self._drivers = {driver.name: driver for driver in (*estimate.drivers, *estimate.context)}
        show_text_table(self.drivers, table)
        self._key.setText(table.note)
        self._draw_place(self.drivers.current_key)
        for widget in (self.places, self.drivers, self._key):
            widget.show()

    def _draw_place(self, name: str | None) -> None:
        """Each group's range and median, and a line across them for this walk."""
        driver = self._drivers.get(name or "") or next(iter(self._drivers.values()), None)
        if driver is None:
            return
        plot, colours, ends = self.places, theme.colours, [-0.5, len(driver.ranges) - 0.5]
        plot.reset(driver.title)
        for place, (group, (low, median, high)) in enumerate(driver.ranges.items()):
            sides = [place - 0.25, place + 0.25]
            plot.band(sides, [low] * 2, [high] * 2, translucent(colours.muted, 0.25), group)
            plot.line(sides, [median] * 2, colours.muted)
        plot.line(ends, [driver.value] * 2, colours.accent, "this walk", width=2.5)
        plot.note(ends[1], driver.value, "this walk", anchor=(1, 1))
        plot.name_ticks(list(driver.ranges))
        values = [driver.value, *(value for found in driver.ranges.values() for value in found)]
        plot.setRange(xRange=ends, yRange=(min(values), max(values)), padding=0.1)

    def _list_histories(self, follow_up: "FollowUp | str") -> None:
        table = cohort.history_table([] if isinstance(follow_up, str) else list(follow_up.courses.values()))
        show_text_table(self.histories, table)
        if self.histories.current_key is None and table.keys:
            self.histories.select_key(table.keys[0])
        self._draw_history(self.histories.current_key)

    def _draw_history(self, name: str | None) -> None:
        found, plot, colours = self.patient.follow_up if self.patient else "", self.history, theme.colours
        if isinstance(found, str) or name is None or name not in found.courses:
            plot.explain("Follow-up", found if isinstance(found, str) else "Select a feature.")
            self._basis.setText("")
            return
        from gaitvid.frontend.drawing import axis_range

        history = found.courses[name]
        values, places = np.array(history.values, dtype=float), np.arange(len(history.values))
        plot.reset(history.title, "Visit", spec_of(name).unit)
        shown = list(history.values)
        if history.detectable_change is not None:
            first = np.full(2, values[np.isfinite(values)][0])
            edges = first - history.detectable_change, first + history.detectable_change
            plot.band([-0.5, len(values) - 0.5], *edges, translucent(colours.muted, 0.18))
            shown += [edge[0] for edge in edges]
        plot.setYRange(*axis_range(name, shown), padding=0.02)
        plot.line(places, values, colours.accent, name)
        plot.dots(places[np.isfinite(values)], values[np.isfinite(values)], colours.accent, size=10)
        plot.name_ticks(found.visits)
        plot.setXRange(-0.5, len(values) - 0.5, padding=0)
        band = "Grey: what measurement error alone can do. " if history.detectable_change is not None else ""
        self._basis.setText(f"{cohort.follow_up_answer(found)} {band}{found.error_basis}")

    def _save_report(self) -> None:
        if visit := self._visits().get(self.visit.value):
            save_visit_report(self, self._workspace, visit)
