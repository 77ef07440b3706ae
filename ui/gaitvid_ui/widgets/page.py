"""Views that redraw only while they can be seen."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QStackedWidget, QWidget

from gaitvid_ui.widgets.basics import column, panel
from gaitvid_ui.widgets.notices import Notice, Remedies
from gaitvid_ui.widgets.theme import theme
from gaitvid_ui.work.worker import Step

Content = TypeVar("Content", bound=QWidget)


class LazyView(QWidget):
    """Call `invalidate` when the data changes; `refresh` follows at once, or when the view is next shown."""

    def __init__(self) -> None:
        super().__init__()
        self._outdated = True
        theme.changed.connect(self.invalidate)

    def invalidate(self) -> None:
        self._outdated = not self.isVisible()
        if not self._outdated:
            self.refresh()

    def refresh(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self._outdated = False
            self.refresh()


class Deferred(QWidget, Generic[Content]):
    """A part of a view that is built when the window is idle, or when it is first needed."""

    def __init__(self, make: Callable[[], Content]) -> None:
        super().__init__()
        self._make = make
        self._content: Content | None = None

    @property
    def built(self) -> bool:
        return self._content is not None

    def build(self) -> Content:
        if self._content is None:
            self._content = self._make()
            self.setLayout(column(self._content))
            self._content.show()
        return self._content

    def showEvent(self, event: QShowEvent) -> None:
        self.build()


class Page(LazyView):
    """Shows either its content or a notice that says why there is none."""

    def __init__(self, picture: str) -> None:
        super().__init__()
        self.notice = Notice(picture)
        self._stack = QStackedWidget()
        self._layout = column((self._stack, 1))
        self.setLayout(self._layout)
        self._stack.addWidget(self.notice)

    def add_toolbar(self, layout: QLayout) -> None:
        """Controls that stay above both the content and the notice."""
        self._layout.insertLayout(0, layout)

    def set_content(self, layout: QLayout) -> None:
        self._stack.addWidget(panel(layout))

    def show_content(self) -> None:
        self._stack.setCurrentIndex(1)

    def show_notice(
        self, title: str, text: str, remedies: Remedies | None = None, step: Step | None = None
    ) -> None:
        self.notice.tell(title, text, remedies, step)
        self._stack.setCurrentIndex(0)
