"""The age and the clinician's comment, which the ranges and the report take."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from gaitvid.frontend import Notes
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import label, row
from gaitvid_ui.widgets.typed import parse_number


class NotesBar(QWidget):
    """A field is saved when it is left, and before an export or another recording can overtake it."""

    def __init__(self, workspace: Workspace, on_change: Callable[[], object]) -> None:
        super().__init__()
        self._workspace, self._on_change = workspace, on_change
        self.age = QLineEdit(placeholderText="years")
        self.age.setFixedWidth(60)
        self.age.setAccessibleName("Age")
        self.comment = QLineEdit(placeholderText="Your comment, for the report’s first page")
        self.comment.setAccessibleName("Comment")
        self.setLayout(row(label("Age"), self.age, label("Comment"), (self.comment, 1)))
        for field in (self.age, self.comment):
            field.editingFinished.connect(self.save)
        workspace.leaving.connect(self.save)

    def refresh(self) -> None:
        notes = self._workspace.notes
        for field, text in (
            (self.age, "" if notes.age is None else f"{notes.age:.0f}"),
            (self.comment, notes.comment),
        ):
            if not field.isModified():
                field.setText(text)
                field.setCursorPosition(0)

    def save(self) -> None:
        typed = [field for field in (self.age, self.comment) if field.isModified()]
        for field in typed:
            field.setModified(False)
            with dialogs.explained(self):
                self._workspace.save_notes(self._with(field))
        if typed:
            self._on_change()

    def _with(self, field: QLineEdit) -> Notes:
        notes = self._workspace.notes
        if field is self.age:
            return notes.changed(age=parse_number(field.text()))
        return notes.changed(comment=field.text().strip())
