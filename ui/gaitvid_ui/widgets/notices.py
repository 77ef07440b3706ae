"""What a view shows instead of, or above, its content."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QScrollArea, QWidget

from gaitvid_ui.widgets.basics import STRETCH, button, clear_layout, column, label, panel, row, set_tone
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.icons import paint_icon
from gaitvid_ui.widgets.list_dialog import show_list
from gaitvid_ui.widgets.theme import theme
from gaitvid_ui.work.time_left import TimeLeft, describe_time_left
from gaitvid_ui.work.worker import Step

Remedies = Mapping[str, Callable[[], object]]
"""Buttons by their text; the first is the recommended one."""

_BAR_STEPS = 1000


class Emblem(QWidget):
    """A large icon in the accent colour."""

    def __init__(self, name: str, size: int) -> None:
        super().__init__()
        self._name = name
        self.setFixedSize(size, size)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_icon(painter, self._name, QRectF(self.rect()), theme.colours.accent)


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__()
        self.setTextVisible(False)
        self._time_left = TimeLeft()

    def show_share(self, share: float) -> None:
        """With nothing done yet, the bar shows only that work is going on."""
        self.setRange(0, _BAR_STEPS if share > 0 else 0)
        self.setValue(round(share * _BAR_STEPS))

    def show_step(self, step: Step) -> str:
        """Show a step's share, and return the step in words with the time left."""
        self.show_share(step.share)
        left = describe_time_left(self._time_left.seconds(step.label, step.share))
        doing = step.label[:1].upper() + step.label[1:]
        return f"{doing}, {left}" if left else f"{doing}…"


class Notice(QWidget):
    """Fills an empty view: what is the matter, what to do next, and the progress of a job."""

    def __init__(self, picture: str) -> None:
        super().__init__()
        self.title, self.text = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.bar = ProgressBar()
        self._buttons = row()
        self._offered: Remedies = {}
        for widget in (self.title, self.text):
            widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
        emblem = row(STRETCH, Emblem(picture, 48), STRETCH)
        middle = column(
            emblem, self.title, self.text, self.bar, row(STRETCH, self._buttons, STRETCH), spacing=12
        )
        self.setLayout(column(STRETCH, row(STRETCH, (middle, 2), STRETCH), STRETCH, margin=12))

    def tell(self, title: str, text: str, remedies: Remedies | None = None, step: Step | None = None) -> None:
        text = in_window_terms(text)
        self.title.setText(title)
        self.text.setText(f"{self.bar.show_step(step)}\n{text}".strip() if step else text)
        self.bar.setVisible(step is not None)
        offered_before, self._offered = list(self._offered), remedies or {}
        # Buttons that stay must not be replaced between a press and its release.
        if offered_before != list(self._offered):
            clear_layout(self._buttons)
            for index, name in enumerate(self._offered):
                self._buttons.addWidget(button(name, self._remedy(name), primary=index == 0 and not step))

    def _remedy(self, name: str) -> Callable[[], object]:
        return lambda: self._offered[name]()


class Banner(QFrame):
    """A message above a view's content; hidden while there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.text = label(wrap=True)
        self._buttons = row()
        layout = row((self.text, 1), self._buttons)
        layout.setContentsMargins(10, 6, 6, 6)
        self.setLayout(layout)
        self.hide()

    def tell(self, text: str | None, tone: str = "warning", remedies: Remedies | None = None) -> None:
        text = in_window_terms(text or "")
        if text != self.text.text():
            self.text.setText(text)
            set_tone(self, tone)
            clear_layout(self._buttons)
            for name, remedy in (remedies or {}).items():
                self._buttons.addWidget(button(name, remedy))
        self.setVisible(bool(text))

    def tell_first(self, warnings: Sequence[str], notes: Sequence[str] = (), lead: str = "") -> None:
        """`lead`, or else the first warning or note, with a button to all of them."""
        lines = [*warnings, *notes]
        more = f"All {len(warnings)} warnings" if len(warnings) > 1 else "Notes"
        self.tell(None)
        everything = (
            {more: lambda: show_list(self, "Warnings and notes", lines)} if lead or len(lines) > 1 else {}
        )
        self.tell(lead or next(iter(lines), None), "warning" if warnings else "", everything)


class Remarks(QScrollArea):
    """Warnings and notes, one under the other."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.texts: list[str] = []

    def tell(self, warnings: Sequence[str], notes: Sequence[str] = ()) -> None:
        self.texts = [*warnings, *notes]
        banners = [Banner() for _ in warnings]
        self.setWidget(
            panel(
                column(
                    *banners,
                    *(label(in_window_terms(note), "muted", wrap=True) for note in notes),
                    STRETCH,
                    spacing=4,
                )
            )
        )
        for banner, text in zip(banners, warnings, strict=True):
            banner.tell(text)
