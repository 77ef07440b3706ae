"""Small controls and layouts. Text given to them is always shown as it is, never read as markup."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gaitvid_ui.widgets.icons import icon

STRETCH = None
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A part of a layout: a widget or layout, optionally with its share of the spare room, or `STRETCH`."""


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    return result


class ElidedLabel(QLabel):
    """One line that shortens itself rather than widening the window."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment() | Qt.TextFlag.TextSingleLine, shown)


def tooltip(text: str) -> str:
    """Qt reads tooltips as HTML when they look like it, and wraps only those."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def set_tone(widget: QWidget, tone: str) -> None:
    """Colour a badge or banner: "good", "warning", "bad" or ""."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(text: str, on_click: Callable[[], object], primary: bool = False) -> QPushButton:
    result = QPushButton(text.replace("&", "&&"))
    result.setProperty("role", "primary" if primary else "")
    result.clicked.connect(lambda: on_click())
    return result


def action(
    owner: QWidget, text: str, on_use: Callable[[], object], key: str = "", picture: str = "", tip: str = ""
) -> QAction:
    """A command whose key works while `owner` is visible."""
    result = QAction(text, owner)
    result.triggered.connect(lambda: on_use())
    result.setShortcut(QKeySequence(key))
    if picture:
        result.setIcon(icon(picture))
    shortcut = result.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    result.setToolTip(tooltip((tip or text) + (f" ({shortcut})" if key else "")))
    owner.addAction(result)
    return result


def tool(command: QAction, text: bool = True, quiet: bool = False) -> QToolButton:
    result = QToolButton()
    result.setDefaultAction(command)
    style = Qt.ToolButtonStyle
    result.setToolButtonStyle(style.ToolButtonTextBesideIcon if text else style.ToolButtonIconOnly)
    result.setProperty("role", "quiet" if quiet else "")
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    result.setAccessibleName(command.text())
    return result


def menu_button(text: str, picture: str, commands: Iterable[QAction] = ()) -> QToolButton:
    result = QToolButton()
    result.setText(f"{text} ▾")
    result.setIcon(icon(picture))
    result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    result.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    menu = QMenu(result)
    menu.addActions(list(commands))
    result.setMenu(menu)
    return result


class Choice(QComboBox):
    """A drop-down list of values with labels. `on_choice` is called for the user's choices only."""

    def __init__(self, name: str, on_choice: Callable[[], object], options: dict[Any, str] | None = None):
        super().__init__()
        self._options: dict[Any, str] = {}
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(340)
        self.setMaxVisibleItems(20)
        self.offer(options or {})
        self.activated.connect(lambda _: on_choice())

    @property
    def value(self) -> Any:
        return list(self._options)[self.currentIndex()] if self._options else None

    def offer(self, options: dict[Any, str], preferred: Any = None) -> None:
        """Replace the options, keeping the present choice if it is still among them."""
        if options != self._options:
            kept = self.value if self._options and self.value in options else preferred
            self._options = options
            self.clear()
            self.addItems(list(options.values()))
            self.choose(kept)

    def paintEvent(self, event: QPaintEvent) -> None:
        """A style sheet can draw the arrow only from a picture file."""
        super().paintEvent(event)
        with QPainter(self) as painter:
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -8, 0), corner, "▾")

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a list must not change a choice unnoticed."""
        event.ignore()

    def choose(self, value: Any) -> None:
        if value in self._options:
            self.setCurrentIndex(list(self._options).index(value))


def row(*items: Item, spacing: int = 8, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, margin)


def column(*items: Item, spacing: int = 8, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margin)


def _filled(layout: QBoxLayout, items: Iterable[Item], spacing: int, margin: int) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        part, share = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, share)
        else:
            layout.addWidget(part, share)
    return layout


def centred(widget: QLabel) -> QLabel:
    """Keep a widget at its own height in a taller row."""
    widget.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    return widget


def simulated_badge() -> QWidget:
    badge = label("Simulated", "badge")
    badge.setProperty("tone", "warning")
    return centred(badge)


def panel(layout: QLayout, role: str = "") -> QFrame:
    result = QFrame()
    result.setProperty("role", role)
    result.setLayout(layout)
    return result


def card(*items: Item, margin: int = 12, spacing: int = 6) -> QFrame:
    return panel(column(*items, margin=margin, spacing=spacing), "card")


def scrolling(content: QWidget) -> QScrollArea:
    result = QScrollArea()
    result.setWidgetResizable(True)
    result.setWidget(content)
    return result


def tabs(pages: dict[str, QWidget]) -> QTabWidget:
    result = QTabWidget()
    for title, page in pages.items():
        page.setContentsMargins(0, 8, 0, 0)
        result.addTab(page, title)
    return result


def split(*parts: tuple[QWidget, int]) -> QSplitter:
    """Widgets side by side, each with its share of the width, which the user can change."""
    result = QSplitter()
    result.setChildrenCollapsible(False)
    result.setHandleWidth(10)
    for widget, _ in parts:
        result.addWidget(widget)
    result.setSizes([share * 1000 for _, share in parts])
    return result


def clear_layout(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
