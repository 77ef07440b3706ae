"""A dialog for more lines than a message can hold."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from gaitvid_ui.widgets.basics import column, label
from gaitvid_ui.widgets.glossary import in_window_terms


def show_list(parent: QWidget, text: str, lines: Iterable[str]) -> None:
    """Any number of lines, which can be scrolled and copied."""
    listed = QPlainTextEdit(in_window_terms("\n\n".join(lines)), readOnly=True)
    dialog = QDialog(parent.window())
    dialog.setWindowTitle("gaitvid")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    copy = buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
    copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(listed.toPlainText()))
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(label(text, "heading", wrap=True), (listed, 1), buttons, margin=16))
    dialog.resize(720, 460)
    dialog.open()
