"""The Change view: is this person better or worse? Two visits, or ON and OFF, side by side."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitvid.frontend import SIDES, occasion_title
from gaitvid.frontend.drawing import Change, KeyRow, KeyValue, far_leg
from gaitvid.study import Visit
from gaitvid_ui.change import tasks
from gaitvid_ui.change.curves import Overlaid
from gaitvid_ui.change.films import Films
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import (
    STRETCH,
    Choice,
    button,
    card,
    column,
    label,
    panel,
    row,
    simulated_badge,
    split,
)
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.page import Deferred, Page
from gaitvid_ui.widgets.saving import mark_simulated
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import number_cell
from gaitvid_ui.work.lane import Job
from gaitvid_ui.work.worker import Failure, Step

if TYPE_CHECKING:
    from gaitvid.frontend.reports import SideBySide

_HEADERS = ("Measure", "First", "Second", "Change", "Error", "Unit", "Verdict")
_TONES = {"better": "good", "worse": "bad", "higher": "warning", "lower": "warning"}
Question = tuple[Callable[..., "SideBySide"], tuple[Any, ...]]


class ChangeView(Page):
    def __init__(self, workspace: Workspace, _: object) -> None:
        super().__init__("change")
        self._workspace = workspace
        self._files: tuple[Path, Path] | None = None
        self._asked: Question | None = None
        self._job: Job | None = None
        self.found: SideBySide | None = None
        self.person = Choice("Participant", self.refresh)
        self.first, self.second = Choice("First visit", self.refresh), Choice("Second visit", self.refresh)
        self.side = Choice("Leg", self._show_leg, {side: f"{side.capitalize()} leg" for side in SIDES})
        self._visit_choices = panel(row(self.person, label("from"), self.first, label("to"), self.second))
        self._choose, self._simulated = button("Choose two files…", self._choose_files), simulated_badge()
        self.add_toolbar(
            row(
                label("Change", "title"),
                self._simulated,
                self._visit_choices,
                self._choose,
                STRETCH,
                self.side,
            )
        )
        self.sentence, self.cautions, self._note = Banner(), Banner(), label(role="small", wrap=True)
        self.films, self.curves = Films(workspace.lanes.chores), Deferred(Overlaid)
        self.table = Table("Changes", sortable=False)
        right = column((card(self.curves, margin=8), 4), (card((self.table, 1), self._note, margin=8), 5))
        body = split((card(self.films, margin=8), 2), (panel(right), 3))
        self.set_content(column(self.sentence, self.cautions, (body, 1), spacing=6))
        self._layout.setContentsMargins(12, 8, 12, 8)
        self.films.moved.connect(lambda percent: self.curves.build().mark(percent))
        workspace.session.changed.connect(self.invalidate)
        for signal in (workspace.session.opened, workspace.queue.finished, workspace.document.edited):
            signal.connect(self._outdate)

    def _outdate(self) -> None:
        self._asked = None
        self.invalidate()

    def refresh(self) -> None:
        in_study = self._workspace.session.study is not None
        self._choose.setVisible(not in_study and self._files is not None)
        question = self._about_visits() if in_study else self._about_files()
        self._visit_choices.setVisible(in_study and self.person.value is not None)
        if question is None:
            self._ask(None)
        elif question != self._asked:
            self._ask(question)
        elif self.found:
            self.curves.build().show_walks((self.found.first, self.found.second), self.side.value)

    def _about_files(self) -> Question | None:
        if self._files is None:
            text = "Open a study in which someone has two visits, or choose two recordings of one person."
            self.show_notice("Better or worse?", text, {"Choose two files…": self._choose_files})
            return None
        return tasks.of_files, (*self._files, self._workspace.settings())

    def _about_visits(self) -> Question | None:
        session, clip = self._workspace.session, self._workspace.clip
        visits: dict[str, list[Visit]] = {}
        for visit in session.listing.visits.values() if session.listing else ():
            if visit.participant and visit.status in ("done", "stale", "waiting"):
                visits.setdefault(visit.participant, []).append(visit)
        repeated = {code: code for code, own in visits.items() if len(own) > 1}
        self.person.offer(repeated, clip and clip.visit.participant)
        own = visits.get(self.person.value, [])
        titles = {visit.id: occasion_title(visit) for visit in own}
        self.first.offer(titles, own[-2].id if own else None)
        self.second.offer(titles, own[-1].id if own else None)
        study_view = {"Go to Study": partial(self._workspace.show_page, "Study")}
        if not own or session.study is None:
            text = "Give a participant a second visit with recordings. ON and OFF medication are two visits."
            self.show_notice("Nobody has two visits yet", text, study_view)
        elif any(visit.status != "done" for visit in own):
            text = f"Some of {self.person.value}’s visits are still to be processed, in the Study view."
            self.show_notice("The results are not up to date", text, study_view)
        elif self.first.value == self.second.value:
            self.show_notice("Choose two different visits", "")
        else:
            return tasks.of_visits, (session.study.folder, self.first.value, self.second.value)
        return None

    def _choose_files(self) -> None:
        first = dialogs.choose_file(self, "The first recording: the earlier one, or OFF")
        second = first and dialogs.choose_file(self, "The second recording: the later one, or ON")
        if first and second:
            self._files = first, second
            dialogs.protect_inputs(self._files)
            self._outdate()

    def _ask(self, question: Question | None) -> None:
        if self._job:
            self._job.cancel()
        self._asked, self.found = question, None
        self.side.hide()
        self._simulated.hide()
        if question:
            self._show_step(Step("Analysing", 0))
            job = Job(*question, self._take, self._failed, self._show_step)
            self._job = self._workspace.lanes.chores.submit(job)

    def _show_step(self, step: Step) -> None:
        self.show_notice("Comparing the two", "", step=step)

    def _failed(self, failure: Failure) -> None:
        self.show_notice("The two cannot be compared", failure.message, {"Try again": self._outdate})

    def _take(self, found: "SideBySide") -> None:
        self.found, walks = found, (found.first, found.second)
        simulated = any(walked.analysis.simulated for walked in walks)
        mark_simulated(self, simulated)
        self._simulated.setVisible(simulated)
        self.sentence.tell(found.sentence, "")
        self.cautions.tell_first(found.cautions)
        self._note.setText(found.note)
        rows = [
            _row(key, value, found.changes[value.name])
            for key in found.rows
            for value in key.values
            if value.name in found.changes
        ]
        self.table.show_rows(_HEADERS, rows)
        self.side.choose("right" if far_leg(found.second.analysis) == "left" else "left")
        self.side.show()
        self.show_content()
        self._show_leg()

    def _show_leg(self) -> None:
        if self.found:
            for part in (self.films, self.curves.build()):
                part.show_walks((self.found.first, self.found.second), self.side.value)


def _row(key: KeyRow, value: KeyValue, change: Change) -> Row:
    tone = _TONES.get(change.verdict, "muted")
    return Row(
        value.name,
        [
            Cell(f"{key.label}, {value.side}" if value.side else key.label),
            *(number_cell(number, unit=key.unit) for number in (change.before, change.after)),
            Cell(change.text, change.difference, tone=tone),
            number_cell(change.error, "Error alone exceeds this one time in twenty.", key.unit),
            Cell(key.unit, tone="muted"),
            Cell(change.verdict, tone=tone),
        ],
    )
