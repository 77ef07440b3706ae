"""The study view: recordings, visits and participants, with the queue."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QLineEdit

from gaitvid.study import counted
from gaitvid_ui.cohort.reports import save_visit_report
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.study import editing, tasks
from gaitvid_ui.study.history import StudyHistory
from gaitvid_ui.study.listing import Listing, VisitUnclearError, edit_cell
from gaitvid_ui.study.queue_panel import QueuePanel
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import (
    STRETCH,
    ElidedLabel,
    action,
    card,
    column,
    menu_button,
    panel,
    row,
    simulated_badge,
    tabs,
    tool,
)
from gaitvid_ui.widgets.list_dialog import show_list
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.page import Page
from gaitvid_ui.widgets.saving import TABLE_KINDS, mark_simulated
from gaitvid_ui.widgets.table import Table

if TYPE_CHECKING:
    from gaitvid.study import ShareReport

_SHEETS = ("Recordings", "Visits", "Participants")
_HINT = "Double-click a detail to change it. Drop videos on the window to add them."


class StudyView(Page):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__("study")
        self._workspace, self._opener, self._session = workspace, opener, workspace.session
        self.tables = {name: Table(name, steady=True) for name in _SHEETS}
        self.tabs = tabs({name: panel(column(table)) for name, table in self.tables.items()})
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setMinimumWidth(240)
        self.tabs.setCornerWidget(self.search)
        self._title, self._simulated = ElidedLabel(role="title"), simulated_badge()
        self.news, self.moved, self.older = Banner(), Banner(), Banner()
        self._latest = ElidedLabel(_HINT, "muted")
        self._history = StudyHistory(self, self._session, workspace.queue, self._tell)
        self.queue_panel = QueuePanel(self._session, workspace.queue)
        body = card((self.tabs, 1), self._latest, self._row_tools(), margin=10)
        self.set_content(
            column(
                self._header(),
                self.news,
                self.moved,
                self.older,
                (body, 1),
                card(self.queue_panel, margin=10),
                margin=12,
            )
        )
        for name, table in self.tables.items():
            # Queued, so that a refusal's dialog opens after the cell's editor has closed.
            table.edited.connect(partial(self._edit_later, name))
            table.opened.connect(lambda _: self._open())
            table.selectionModel().selectionChanged.connect(self._enable_tools)
            table.addActions(self._row_actions)
            self.search.textChanged.connect(table.search)
        action(self, "Search", self.search.setFocus, "Ctrl+F")
        self.tabs.currentChanged.connect(self.invalidate)
        self._session.changed.connect(self.invalidate)
        self._session.opened.connect(self._tell)
        workspace.intake.reported.connect(self._tell)
        workspace.intake.reported.connect(self.invalidate)

    def showEvent(self, event: QShowEvent) -> None:
        self._workspace.lend_history(self._history)
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._workspace.lend_history(None)
        self._tell()

    def _tell(self, news: str = "") -> None:
        """Below the table, where a new line moves no row."""
        self._latest.setText(news or _HINT)

    def _header(self) -> QLayout:
        intake, act = self._workspace.intake, partial(action, self)
        add = menu_button("Add", "plus", [
            act("Videos or other recordings…", intake.choose_files),
            act("A folder of recordings…", intake.choose_folder),
            act("A participant…", partial(self._add, "Participants", editing.add_participant)),
            act("A visit…", partial(self._add, "Visits", editing.add_visit)),
            act("A column of your own…", partial(self._add, "Visits", editing.add_column)),
        ])  # fmt: skip
        sheet = tool(
            act(
                "Import sheet…",
                intake.choose_sheet,
                picture="study",
                tip="Import the participant sheet (CSV or Excel)",
            )
        )
        export = menu_button("Export", "export", [
            act("Results of all visits…", self._export),
            act("This table…", lambda: self._table.save()),
            act("A copy for sharing, without names, dates or free text…", self._share),
        ])  # fmt: skip
        check = tool(
            act("Check", intake.check, picture="problem", tip="Verify the study, and look for orphan files")
        )
        steps = (tool(command, text=False) for command in self._workspace.history_actions)
        return row(self._title, self._simulated, STRETCH, *steps, add, sheet, export, check)

    def _row_tools(self) -> QLayout:
        self.open = action(self, "Open", self._open, picture="review", tip="Review the recording (Enter)")
        self.report = action(
            self,
            "Visit report…",
            self._report,
            picture="export",
            tip="The visit’s recordings, pooled, as a PDF",
        )
        self.include = action(
            self,
            "Exclude",
            self._include,
            picture="exclude",
            tip="Leave out of the visit’s result, or take in again",
        )
        self.remove = action(self, "Remove…", self._remove, picture="wrong")
        tip = "Give the recordings to a participant’s visit"
        self.assign = action(self, "Assign…", self._assign, picture="person", tip=tip)
        tip = "Erase the participant everywhere, and keep their files out from now on"
        self.withdraw = action(self, "Withdraw consent…", self._withdraw, tip=tip)
        usual, grave = [self.open, self.report, self.assign, self.include], [self.remove, self.withdraw]
        self._row_actions = usual + grave
        return row(*map(tool, usual), STRETCH, *map(tool, grave), spacing=6)

    @property
    def _sheet(self) -> str:
        return _SHEETS[self.tabs.currentIndex()]

    @property
    def _table(self) -> Table:
        return self.tables[self._sheet]

    def refresh(self) -> None:
        session, opener, intake = self._session, self._opener, self._workspace.intake
        self._workspace.lend_history(self._history)
        if session.study is None:
            remedies = {
                "New study": opener.new_study,
                "Open a study": opener.choose_study,
                "Try a simulated study": opener.demo_study,
            }
            text = "A study keeps your participants, visits, recordings and results together in one folder."
            self.show_notice("No study is open", text, remedies)
        elif session.listing is None:
            self.show_notice(
                session.name,
                session.problem or "Reading…",
                {"Try again": session.reread} if session.problem else {},
            )
        elif not session.listing.clips and not session.listing.participants and not intake.news:
            remedies = {
                "Add videos": intake.choose_files,
                "Add a folder": intake.choose_folder,
                "Import sheet": intake.choose_sheet,
            }
            text = (
                "Drop videos or a folder on this window; they stay where they are. If their names hold the "
                "codes of your participant sheet, as in P001_walk.mp4, each finds its participant."
            )
            self.show_notice(f"“{session.name}” is empty", text, remedies)
        else:
            self._show_listing(session.listing)

    def _show_listing(self, listing: Listing) -> None:
        intake = self._workspace.intake
        self._title.setText(self._session.name)
        self._simulated.setVisible(listing.simulated)
        mark_simulated(self, listing.simulated)
        for place, name in enumerate(_SHEETS):
            self.tabs.setTabText(place, f"{name} ({len(listing.sheets[name][1])})")
        self._table.show_rows(*listing.sheets[self._sheet])
        details = {"Details": lambda: show_list(self, intake.news, intake.details)} if intake.details else {}
        self.news.tell(intake.news, "", {**details, "Close": intake.report})
        moved = (
            f"Moved or renamed: {counted(len(listing.missing), 'file')}. Results and corrections are safe."
        )
        self.moved.tell(moved if listing.missing else None, "warning", {"Find the files…": intake.find_moved})
        older = (
            f"{counted(len(listing.older), 'video')} tracked by an earlier or another tracker. Their numbers "
            "should not be compared with those of new videos. Tracking again keeps your corrections."
        )
        offered = listing.older and not self._workspace.queue.tracking
        self.older.tell(older if offered else None, "warning", {"Track again": intake.track_again})
        self._enable_tools()
        self.show_content()

    def _selected_clips(self) -> list[int]:
        listing, keys = self._session.listing or Listing(), set(self._table.selected_keys())
        if self._sheet == "Recordings":
            return [key for key in listing.clips if key in keys]
        chosen = [
            visit
            for visit in listing.visits.values()
            if (visit.id if self._sheet == "Visits" else visit.participant_id) in keys
        ]
        return [clip for visit in chosen for clip in visit.recording_ids]

    def _enable_tools(self) -> None:
        listing, clips = self._session.listing or Listing(), self._selected_clips()
        self.open.setEnabled(bool(clips))
        self.report.setEnabled(len({listing.clips[clip_id].visit_id for clip_id in clips}) == 1)
        self.include.setEnabled(bool(clips))
        self.include.setText(
            "Include"
            if clips and not any(listing.clips[clip_id].included for clip_id in clips)
            else "Exclude"
        )
        self.assign.setEnabled(bool(clips))
        self.remove.setEnabled(bool(self._table.selected_keys()))
        self.withdraw.setEnabled(self._selected_participant() is not None)

    def _selected_participant(self) -> int | None:
        """The participant whose all the selected rows are."""
        listing, keys = self._session.listing or Listing(), self._table.selected_keys()
        if self._sheet == "Recordings":
            keys = [listing.clips[key].visit_id for key in keys if key in listing.clips]
        if self._sheet != "Participants":
            keys = [listing.visits[key].participant_id for key in keys if key in listing.visits]
        return keys[0] if len(set(keys)) == 1 and keys[0] in listing.participants else None

    def _edit_later(self, sheet: str, key: int, place: int, text: str) -> None:
        QTimer.singleShot(0, self, partial(self._edit, sheet, key, place, text))

    def _edit(self, sheet: str, key: int, place: int, text: str) -> None:
        if listing := self._session.listing:
            try:
                with dialogs.explained(self), self._history.changing() as study:
                    edit_cell(study, listing, sheet, key, place, text)
            except VisitUnclearError as unclear:
                editing.assign(self, listing, self._history.changing, [key], unclear.participant_id)

    def _add(self, sheet: str, ask: Callable[..., None]) -> None:
        self.tabs.setCurrentIndex(_SHEETS.index(sheet))
        ask(self, self._session.listing, self._history.changing)

    def _assign(self) -> None:
        if listing := self._session.listing:
            editing.assign(
                self, listing, self._history.changing, self._selected_clips(), self._selected_participant()
            )

    def _withdraw(self) -> None:
        if (listing := self._session.listing) and (participant := self._selected_participant()):
            # The Cohort view's model and comparison still hold the person.
            forget = partial(self._workspace.shelf.use_table, None)
            self._workspace.intake.withdraw(listing.participants[participant].code, forget)

    def _open(self) -> None:
        if clips := self._selected_clips():
            self._workspace.open_clip(clips[0])

    def _report(self) -> None:
        if (listing := self._session.listing) and (clips := self._selected_clips()):
            save_visit_report(self, self._workspace, listing.visits[listing.clips[clips[0]].visit_id])

    def _include(self) -> None:
        with dialogs.explained(self), self._history.changing() as study:
            for clip in self._selected_clips():
                study.set_included(clip, self.include.text() == "Include")

    def _remove(self) -> None:
        if (study := self._session.study) and (listing := self._session.listing):
            then = partial(self._workspace.queue.update_results, listing.settled)
            editing.remove(self, study, self._sheet, self._table.selected_keys(), then)

    def _is_current(self) -> bool:
        if stale := (self._session.listing or Listing()).count("stale"):
            dialogs.warn(
                self, f"The results of {counted(stale, 'recording')} are out of date. Press Process first."
            )
        return not stale

    def _export(self) -> None:
        study, kinds = self._session.study, dict(reversed(TABLE_KINDS.items()))
        if (
            study
            and self._is_current()
            and (path := dialogs.choose_target(self, "Export results", f"{study.name} results", kinds))
        ):
            self._workspace.chores.export(path, tasks.export_tables, study.folder)

    def _share(self) -> None:
        study = self._session.study
        if (
            study
            and self._is_current()
            and (path := dialogs.choose_target(self, "Name a new folder for the copy", "shared study", {}))
        ):

            def shared(found: "ShareReport") -> None:
                dropped = [f"The column “{name}” is left out." for name in found.dropped_columns]
                codes = [f"{own} is {new} in the copy." for own, new in found.codes.items()]
                news = (
                    f"{counted(found.visits, 'visit')} copied to {path}. The new codes are under "
                    "Details, and are stored nowhere."
                )
                self._workspace.intake.report(news, [*found.left_out, *dropped, *codes])

            self._workspace.chores.run("Copying the study", tasks.share, study.folder, path, then=shared)
