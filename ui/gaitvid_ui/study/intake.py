"""What comes into the open study and what leaves it: recordings, the sheet, moved files, withdrawals."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from gaitvid import study as studies
from gaitvid.study import counted, some_of
from gaitvid_ui.shell.chores import Chores
from gaitvid_ui.study import tasks
from gaitvid_ui.study.queue import Queue
from gaitvid_ui.study.session import Session
from gaitvid_ui.study.sheet_dialog import SheetDialog, details, summary
from gaitvid_ui.widgets import dialogs

if TYPE_CHECKING:
    from gaitvid.study import AddReport, RelinkReport, SheetChoices, SheetPreview, SheetReport, Withdrawal

_SHEETS = "Tables (*.csv *.tsv *.txt *.xlsx *.xls);;All files (*)"


class Intake(QObject):
    """`news` is the summary of the latest step, and `details` what else is to be said about it."""

    reported = Signal()
    relinked = Signal()

    def __init__(self, window: QWidget, session: Session, queue: Queue, chores: Chores) -> None:
        super().__init__(window)
        self._window, self._session, self._queue, self._chores = window, session, queue, chores
        self.news = ""
        self.details: list[str] = []
        session.opened.connect(self.report)
        queue.retracked.connect(self.relinked)  # the open recording is loaded again after either

    def report(self, news: str = "", details: Sequence[str] = ()) -> None:
        self.news, self.details = news, list(details)
        self._session.reread()
        self.reported.emit()

    def _run(self, title: str, task: Any, *arguments: Any, then: Any) -> None:
        if study := self._session.study:
            self._chores.run(
                title,
                task,
                study.folder,
                *arguments,
                then=lambda found: study is self._session.study and then(found),
            )

    def choose_files(self) -> None:
        if paths := dialogs.choose_files(self._window, "Add recordings"):
            self.add(paths)

    def choose_folder(self) -> None:
        if folder := dialogs.choose_folder(self._window, "Add the recordings in a folder"):
            self.add([folder])

    def add(self, paths: Sequence[Path]) -> None:
        self._run("Adding recordings", tasks.add, paths, then=self._added)

    def _added(self, found: "AddReport") -> None:
        loose = [added for added in found.added if added.participant is None]
        news = [f"{counted(len(found.added), 'recording')} added."]
        if loose:
            news.append(f"{len(loose)} without a participant: use Assign, or import the sheet.")
        if others := [*found.failed, *found.withdrawn, *found.known, *found.skipped]:
            news.append(f"{counted(len(others), 'file')} not added.")
        if found.copies:
            news.append(
                f"{counted(len(found.copies), 'file')} with the same content as another, and so excluded."
            )
        self.report(
            " ".join(news),
            [*found.copies, *others, *(f"{match.name}: {match.reason}" for match in loose if match.reason)],
        )
        if found.added:
            self._queue.start()

    def choose_sheet(self) -> None:
        if path := dialogs.choose_file(self._window, "Import the participant sheet", _SHEETS):
            dialogs.protect_inputs([path])
            choices = studies.SheetChoices()
            then = partial(self._offer_sheet, path, choices)
            self._run(f"Reading {path.name}", tasks.preview_sheet, path, choices, then=then)

    def _offer_sheet(self, path: Path, choices: "SheetChoices", found: "SheetPreview | str") -> None:
        if isinstance(found, str):
            dialogs.warn(self._window, found)
            return
        dialog = SheetDialog(self._window, path, choices, self._preview_again)
        dialog.accepted.connect(
            lambda: self._run(
                f"Importing {path.name}", tasks.import_sheet, path, dialog.choices, then=self._sheet_imported
            )
        )
        dialog.show_preview(found)
        dialog.open()

    def _preview_again(self, dialog: SheetDialog) -> None:
        choices = dialog.choices

        def show(found: "SheetPreview | str") -> None:
            if isValid(dialog) and dialog.choices is choices:
                dialog.show_preview(found)

        self._run(f"Reading {dialog.path.name}", tasks.preview_sheet, dialog.path, choices, then=show)

    def _sheet_imported(self, found: "SheetReport") -> None:
        settled = self._session.listing.settled if self._session.listing else []
        self.report(f"Sheet imported: {summary(found)}", details(found))
        self._queue.update_results(settled)

    def track_again(self) -> None:
        if study := self._session.study:
            at_hand, away = studies.to_track_again(study)
            if away:
                news = f"Not found, and so not tracked again: {counted(len(away), 'video')}."
                self.report(news, [clip.path or clip.name for clip in away])
            if at_hand:
                self._queue.track_again(clip.id for clip in at_hand)

    def withdraw(self, code: str, then: Callable[[], object]) -> None:
        """Say what would go, ask, and erase. `then` follows the erasure."""

        def ask(found: "Withdrawal") -> None:
            text = (
                f"Erase participant {code} for good, with {counted(found.visits, 'visit')} and "
                f"{counted(found.recordings, 'recording')}? Their files and their rows in a sheet are passed "
                "over from now on. This cannot be undone."
            )
            dialogs.confirm(self._window, "\n\n".join([text, *found.notes]), "Erase", erase)

        def erase() -> None:
            self._queue.cancel()
            self._run("Erasing", tasks.withdraw, code, False, then=erased)

        def erased(found: "Withdrawal") -> None:
            own = counted(len(found.own_files), "file")
            news = (
                f"Participant {code} is erased. Yours to delete or edit: "
                f"{own} (see Details), and any exports and copies."
            )
            self.report(news, [*map(str, found.own_files), *found.notes])
            then()

        self._run("Looking", tasks.withdraw, code, True, then=ask)

    def check(self) -> None:
        def deleted(number: int) -> None:
            self.report(f"{counted(number, 'orphan file')} deleted.")

        def checked(found: tuple[list[str], bool]) -> None:
            problems, has_orphans = found
            news = (
                f"The check found {counted(len(problems), 'problem')}." if problems else "The study is whole."
            )
            self.report(news, problems)
            if has_orphans:
                delete = partial(self._run, "Deleting", tasks.delete_orphans, then=deleted)
                dialogs.confirm(self._window, problems[-1], "Delete orphan files", delete, "Keep them")

        self._run("Checking the study", tasks.check, then=checked)

    def find_moved(self) -> None:
        if folder := dialogs.choose_folder(self._window, "Choose the folder that now holds the videos"):
            self._run("Looking for the files", tasks.find_moved, folder, then=self._found)

    def _found(self, found: "RelinkReport") -> None:
        news = f"{counted(len(found.found), 'file')} found."
        if found.missing:
            news += f" Still missing: {some_of(found.missing)}."
        self.report(news)
        self._chores.say(news)
        self.relinked.emit()
