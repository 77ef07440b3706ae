"""What the views share: the open recording, the open study, and the workers."""

from collections.abc import Callable
from typing import Protocol

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from gaitvid.frontend import Notes, Settings, Span, save_visit_notes, visit_notes
from gaitvid_ui.cohort.shelf import Shelf
from gaitvid_ui.recording.document import Document
from gaitvid_ui.recording.frame_feed import FrameFeed
from gaitvid_ui.recording.origin import LoneFile, Origin
from gaitvid_ui.recording.results import Results
from gaitvid_ui.shell.chores import Chores
from gaitvid_ui.shell.preferences import Preferences
from gaitvid_ui.study.intake import Intake
from gaitvid_ui.study.origin import StudyClip
from gaitvid_ui.study.queue import Queue
from gaitvid_ui.study.session import Session
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import action
from gaitvid_ui.work.lanes import Lanes


class Undoable(Protocol):
    @property
    def undoable(self) -> str | None: ...

    @property
    def redoable(self) -> str | None: ...

    def undo(self) -> None: ...

    def redo(self) -> None: ...


class Workspace(QObject):
    page_requested = Signal(str)
    leaving = Signal()
    """What is being typed about the open recording must be saved now."""

    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        super().__init__(window)
        self.window, self.preferences = window, preferences
        self.lanes = Lanes(self)
        self.chores = Chores(self.lanes.chores)
        self.document = Document(self.lanes, self)
        self.feed = FrameFeed(self.document)
        self.results = Results(self.document, self.lanes.dynamics)
        self.session = Session(self)
        self.queue = Queue(self.session, self.lanes.queue)
        self.intake = Intake(window, self.session, self.queue, self.chores)
        self.shelf = Shelf(self.session, self.queue, self.chores)
        self._history_owner: Undoable | None = None
        self.history_actions = [
            action(window, "Undo", lambda: (self._history_owner or self.document).undo(), "Ctrl+Z", "undo"),
            action(window, "Redo", lambda: (self._history_owner or self.document).redo(), "Ctrl+Y", "redo"),
        ]
        self.history_actions[1].setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        self.document.changed.connect(self._name_history)
        self.document.edited.connect(self._name_history)
        self.document.edited.connect(self._update_visit)
        self.document.opened.connect(self._update_visit)
        self.session.changed.connect(self._follow_study)
        self.queue.finished.connect(self.results.forget_visit)
        self.intake.relinked.connect(self._reload_clip)
        self._name_history()

    @property
    def clip(self) -> StudyClip | None:
        """The open recording, if it belongs to the study."""
        return self.document.origin if isinstance(self.document.origin, StudyClip) else None

    @property
    def notes(self) -> Notes:
        """The age and the comment of the open recording or its visit."""
        origin = self.document.origin
        if isinstance(origin, LoneFile):
            return origin.notes
        return visit_notes(self.clip.visit) if self.clip else Notes()

    def save_notes(self, notes: Notes) -> None:
        if isinstance(self.document.origin, LoneFile):
            self.document.origin.save_notes(notes)
        elif clip := self.clip:
            save_visit_notes(clip.study, clip.visit.id, notes)
            clip.visit = clip.study.visit(clip.visit.id)
            self.session.reread()

    def lend_history(self, owner: Undoable | None) -> None:
        """Undo and Redo serve `owner` until it gives them back to the recording with None."""
        self._history_owner = owner
        self._name_history()

    def show_page(self, name: str) -> None:
        self.page_requested.emit(name)

    def unless_unsaved(self, proceed: Callable[[], object]) -> None:
        """Go on, but ask first if that would lose corrections that could not be saved."""
        self.leaving.emit()
        if self.document.save_problem:
            self.document.save()
        if self.document.save_problem:
            dialogs.confirm(self.window, self.document.save_problem, "Go on and lose them", proceed)
        else:
            proceed()

    def open_recording(self, origin: Origin, page: str | None = "Review", at: Span | None = None) -> None:
        def proceed() -> None:
            self.document.open(origin, at)
            if page:
                self.show_page(page)

        self.unless_unsaved(proceed)

    def open_clip(self, recording_id: int, page: str | None = "Review", at: Span | None = None) -> None:
        showing = self.clip is not None and self.clip.recording_id == recording_id
        if showing and self.document.ready and not self.document.save_problem:
            self.show_page(page or "Review")
        elif study := self.session.study:
            with dialogs.explained(self.window):
                self.open_recording(StudyClip(study, recording_id), page, at)

    def settings(self) -> Settings:
        return self.session.study.settings if self.session.study else self.preferences.file_settings()

    def save_settings(self, settings: Settings) -> None:
        if self.session.study:
            self.session.study.set_settings(settings)
            self.session.reread()
        else:
            self.preferences.save_file_settings(settings)
        if self.document.origin:
            self.document.reload()

    def close(self) -> None:
        self.document.open(None)
        self.queue.cancel()
        self.session.close()
        self.lanes.close()

    def _name_history(self) -> None:
        history = self._history_owner or self.document.history
        ready = self._history_owner is not None or self.document.ready
        for command, verb, name in zip(
            self.history_actions, ("Undo", "Redo"), (history.undoable, history.redoable), strict=True
        ):
            command.setEnabled(ready and name is not None)
            command.setText(f"{verb} {name or ''}".strip())
            command.setToolTip(f"{command.text()} ({command.shortcut().toString()})")

    def _update_visit(self) -> None:
        if self.clip and self.document.inputs:
            self.queue.update_results([self.clip.recording_id])

    def _reload_clip(self) -> None:
        if self.clip:
            self.document.reload()

    def _follow_study(self) -> None:
        """The open recording follows its removal, its reassignment, and a change of height."""
        clip, listing = self.clip, self.session.listing
        if clip is None or listing is None or self.session.reading:
            return
        if (now := listing.clips.get(clip.recording_id)) is None:
            self.document.open(None)
            return
        visit = listing.visits[now.visit_id]
        before, clip.visit = clip.visit, visit
        if visit.height_m != before.height_m:
            self.document.reload()
        elif visit_notes(visit) != visit_notes(before):
            self.document.changed.emit()
        if (visit.title, visit.recording_ids) != (before.title, before.recording_ids):
            self.results.forget_visit()
            self.document.changed.emit()
