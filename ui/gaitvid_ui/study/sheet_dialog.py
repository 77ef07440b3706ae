"""The preview of a participant sheet: its columns to map, and all its problems. Import alone stores it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialog, QListWidget, QTableWidget, QTableWidgetItem, QWidget

from gaitvid.study import counted
from gaitvid_ui.widgets.basics import STRETCH, Choice, button, column, label, panel, row, tooltip
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.theme import theme

if TYPE_CHECKING:
    from gaitvid.study import SheetChoices, SheetPreview, SheetReport

_ROLES = {
    "own": "Own column",
    "skip": "Leave out",
    "participant": "Participant",
    "visit": "Visit",
    "date": "Date",
    "age": "Age",
    "birth_date": "Date of birth",
    "sex": "Sex",
    "height_m": "Height (m)",
    "group": "Group",
    "stage": "Stage",
    "updrs": "UPDRS",
    "medication": "Medication",
    "site": "Site",
    "file": "File",
    "comment": "Comment",
}
_QUESTIONS: dict[str, tuple[str, dict[str | None, str]]] = {
    "dates": ("01/02/2024 means", {None: "Tell from the sheet", "dmy": "1 February", "mdy": "2 January"}),
    "sites": ("One code at two sites", {None: "Choose…", "apart": "Two people", "together": "One person"}),
    "new_dates": (
        "A changed date",
        {None: "Choose…", "correct": "Corrects the visit", "add": "Adds a visit"},
    ),
}
# Of a longer sheet, only the further rows with a problem are shown.
_ROWS_SHOWN = 100
_ARROW_PX = 16


class SheetDialog(QDialog):
    """It asks `read` for a new preview after each choice, and is handed that through `show_preview`."""

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        choices: "SheetChoices",
        read: Callable[["SheetDialog"], object],
    ) -> None:
        super().__init__(parent.window())
        self.path, self.choices, self._read = path, choices, read
        self._preview: SheetPreview | None = None
        self._rows: list[int] = []
        self._given: dict[str, str] = {}
        self.setWindowTitle(f"Import {path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.answers = {"sheet": Choice("Sheet", partial(self._answer, "sheet"))}
        self.answers |= {
            name: Choice(title, partial(self._answer, name), options)
            for name, (title, options) in _QUESTIONS.items()
        }
        self._asked = {
            name: panel(row(label(choice.accessibleName()), choice)) for name, choice in self.answers.items()
        }
        self.roles: dict[str, Choice] = {}
        self.table = QTableWidget()
        self.table.setAccessibleName("The sheet as it would be read")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.setWordWrap(False)
        self.table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.verdict = Banner()
        self.lines = QListWidget()
        self.lines.setAccessibleName("Problems and changes")
        self.lines.setWordWrap(True)
        self.lines.setSpacing(3)
        self.lines.currentRowChanged.connect(self._go_to_problem)
        self.agree = button("Import", self.accept, primary=True)
        again, cancel = (
            button("Read the file again", lambda: self._choose(self.choices)),
            button("Cancel", self.reject),
        )
        for control in (again, cancel, self.agree):
            control.setAutoDefault(False)
        text = "Say above each column what it holds. The cells are shown as the study would store them."
        self.setLayout(
            column(
                label(text, "muted", wrap=True),
                row(*self._asked.values(), STRETCH, spacing=16),
                (self.table, 2),
                self.verdict,
                (self.lines, 1),
                row(again, STRETCH, cancel, self.agree),
                margin=16,
            )
        )
        self.resize(min(1180, parent.window().width() - 60), min(640, parent.window().height() - 40))

    def show_preview(self, found: "SheetPreview | str") -> None:
        """Text says why the sheet cannot be read at all."""
        self._preview = None if isinstance(found, str) else found
        self.lines.clear()
        self.table.setEnabled(self._preview is not None)
        if isinstance(found, str):
            self.verdict.tell(found, "bad")
            return
        self._show_questions(found)
        self._show_cells(found)
        if found.problems:
            self.verdict.tell(
                f"{counted(len(found.problems), 'problem')}. Make a choice above, or correct the sheet and "
                "read it again. Nothing is stored yet.",
                "bad",
            )
            lines = [problem.message for problem in found.problems]
        else:
            report = found.report
            self.verdict.tell(f"Ready to import {summary(report)}", "warning" if report.changes else "")
            lines = details(report)
        self.lines.addItems([in_window_terms(line[:1].upper() + line[1:]) for line in lines])
        self.lines.setVisible(bool(lines))
        self.agree.setEnabled(not found.problems)

    def _show_questions(self, found: "SheetPreview") -> None:
        self.answers["sheet"].offer(
            {name: name for name in sorted(found.sheets)}, next(iter(found.sheets), None)
        )
        asked: set[str | None] = {problem.question for problem in found.problems}
        asked |= {name for name in _QUESTIONS if getattr(self.choices, name)}
        asked |= {"dates"} if {"date", "birth_date"} & set(found.roles.values()) else set()
        asked |= {"sheet"} if len(found.sheets) > 1 else set()
        for name, question in self._asked.items():
            question.setVisible(name in asked)

    def _show_cells(self, found: "SheetPreview") -> None:
        table, colours = self.table, theme.colours
        wrong = {(problem.row, problem.column): problem.message for problem in found.problems}
        troubled = {number for number, _ in wrong if number is not None}
        self._rows = sorted({*range(min(len(found.places), _ROWS_SHOWN)), *sorted(troubled)[:_ROWS_SHOWN]})
        if list(self.roles) != list(found.roles):
            self._make_roles(list(found.roles))
        table.setRowCount(len(self._rows) + 1)
        table.setVerticalHeaderLabels(["Holds", *(found.places[number] for number in self._rows)])
        for place, (name, role) in enumerate(found.roles.items()):
            self.roles[name].choose(role)
            for line, number in enumerate(self._rows, 1):
                written, problem = (
                    found.written[name][number],
                    wrong.get((number, name)) or wrong.get((number, None)),
                )
                item = QTableWidgetItem(found.read[name][number] or written)
                item.setToolTip(tooltip(in_window_terms(problem or (written and f"In the sheet: {written}"))))
                if problem:
                    item.setBackground(QColor(colours.bad_fill))
                if role == "skip" or not (problem or found.read[name][number]):
                    item.setForeground(QColor(colours.disabled))
                table.setItem(line, place, item)

    def _make_roles(self, names: list[str]) -> None:
        table = self.table
        table.clear()
        table.setRowCount(1)
        table.setColumnCount(len(names))
        table.setHorizontalHeaderLabels(names)
        self.roles = {
            name: Choice(f"What {name} holds", partial(self._give_role, name), _ROLES) for name in names
        }
        for place, (name, choice) in enumerate(self.roles.items()):
            table.setCellWidget(0, place, choice)
            header = min(self.fontMetrics().horizontalAdvance(name) + 24, 240)
            table.setColumnWidth(place, max(choice.sizeHint().width() + _ARROW_PX, header))
            table.setRowHeight(0, choice.sizeHint().height() + 4)

    def _answer(self, name: str) -> None:
        answer: dict[str, Any] = {name: self.answers[name].value}
        if name == "sheet":  # it has other columns
            self._given = {}
        self._choose(replace(self.choices, **answer).with_roles(self._given))

    def _give_role(self, name: str) -> None:
        self._given.pop(name, None)
        self._given[name] = self.roles[name].value
        self._choose(self.choices.with_roles(self._given))

    def _choose(self, choices: "SheetChoices") -> None:
        self.choices = choices
        self.agree.setEnabled(False)
        self._read(self)

    def _go_to_problem(self, line: int) -> None:
        if self._preview and 0 <= line < len(self._preview.problems):
            problem, names = self._preview.problems[line], list(self.roles)
            shown = self._rows.index(problem.row) + 1 if problem.row in self._rows else 0
            self.table.setCurrentCell(shown, names.index(problem.column) if problem.column in names else 0)


def summary(report: "SheetReport") -> str:
    placed = sum(match.participant is not None for match in report.matches)
    parts = [
        f"{counted(report.participants, 'participant')} ({report.new_participants} new)",
        counted(report.visits, "visit"),
    ]
    parts += [f"{counted(placed, 'recording')} assigned"] * bool(placed)
    parts += [f"{counted(len(report.changes), 'stored value')} replaced"] * bool(report.changes)
    return f"{', '.join(parts)}."


def details(report: "SheetReport") -> list[str]:
    loose = [f"{match.name}: {match.reason}" for match in report.matches if match.participant is None]
    return [*report.warnings, *report.changes, *loose]
