"""Bringing recordings and the participant sheet into the open study, and finding moved files."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from gaitvid.study import counted, some_of
from gaitvid_ui.shell.chores import Chores
from gaitvid_ui.study import tasks
from gaitvid_ui.study.queue import Queue
from gaitvid_ui.study.session import Session
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import Choice

if TYPE_CHECKING:
    from gaitvid.study import AddReport, RelinkReport, SheetReport

_SHEETS = "Tables (*.csv *.tsv *.txt *.xlsx *.xls);;All files (*)"
_DATE_ORDERS = {None: "Tell from the sheet", "dmy": "1 February 2024", "mdy": "2 January 2024"}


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
            news.append(f"{len(loose)} without a participant: type a code in the table, or import the sheet.")
        if others := [*found.failed, *found.known, *found.skipped]:
            news.append(f"{counted(len(others), 'file')} not added.")
        self.report(
            " ".join(news), [*others, *(f"{match.name}: {match.reason}" for match in loose if match.reason)]
        )
        if found.added:
            self._queue.start()

    def choose_sheet(self) -> None:
        if path := dialogs.choose_file(self._window, "Import the participant sheet", _SHEETS):
            dialogs.protect_inputs([path])
            self._read_sheet(path, {"dry_run": True})

    def _read_sheet(self, path: Path, options: dict[str, Any]) -> None:
        self._run(
            f"Reading {path.name}",
            tasks.read_sheet,
            path,
            options,
            then=partial(self._sheet_read, path, options),
        )

    def _sheet_read(self, path: Path, options: dict[str, Any], found: "SheetReport | str") -> None:
        """A trial comes first, so that the user is asked before stored values are replaced."""
        keep = partial(self._read_sheet, path, {**options, "dry_run": False})
        if isinstance(found, str):
            self._ask_how_to_read(path, found)
        elif not options["dry_run"]:
            self._sheet_imported(found)
        elif found.changes:
            text = (
                "The sheet replaces "
                f"{counted(len(found.changes), 'stored value')}:\n\n{some_of(found.changes)}"
            )
            dialogs.confirm(self._window, text, "Replace", keep)
        else:
            keep()

    def _ask_how_to_read(self, path: Path, problem: str) -> None:
        codes, sheet = (
            QLineEdit(placeholderText="found by its name"),
            QLineEdit(placeholderText="found by itself"),
        )
        dates = Choice("Order of dates", lambda: None, _DATE_ORDERS)

        def again() -> None:
            columns = {"participant": codes.text()} if codes.text().strip() else {}
            options = {"columns": columns, "dates": dates.value, "sheet": sheet.text().strip() or None}
            self._read_sheet(path, {**options, "dry_run": True})

        text = (
            f"{problem}\n\nNothing has been imported. Correct the sheet or say how to "
            "read it; OK tries again."
        )
        fields = {"Column of the codes": codes, "01/02/2024 means": dates, "Sheet of the workbook": sheet}
        dialogs.FormDialog(self._window, "Import the participant sheet", text, fields, again).open()

    def _sheet_imported(self, found: "SheetReport") -> None:
        placed = sum(match.participant is not None for match in found.matches)
        news = (
            f"Sheet imported: {counted(found.participants, 'participant')} ({found.new_participants} new), "
            f"{counted(found.visits, 'visit')}, {counted(placed, 'recording')} assigned."
        )
        used = ", ".join(f"{name} from “{column}”" for name, column in found.columns.items())
        loose = [f"{match.name}: {match.reason}" for match in found.matches if match.participant is None]
        doubts = f" {found.warnings[0]}" if found.warnings else ""
        self.report(news + doubts, [*found.warnings, f"Read {used}.", *found.changes, *loose])
        if listing := self._session.listing:
            self._queue.update_results(listing.clips)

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
