"""The column of buttons that leads to the views."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QToolButton

from gaitvid_ui.widgets.basics import STRETCH, column, tool


class Rail(QFrame):
    def __init__(self, upper: list[QAction], lower: list[QAction]) -> None:
        super().__init__()
        self.setProperty("role", "rail")
        width = max(self.fontMetrics().horizontalAdvance(action.text()) for action in (*upper, *lower)) + 20
        buttons = [[_page_button(action, width) for action in group] for group in (upper, lower)]
        self.setLayout(column(*buttons[0], STRETCH, *buttons[1], margin=6, spacing=4))


def _page_button(command: QAction, width: int) -> QToolButton:
    result = tool(command)
    result.setProperty("role", "page")
    result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
    result.setIconSize(QSize(24, 24))
    result.setFixedWidth(width)
    return result
