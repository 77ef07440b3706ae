"""The stack of views. The window appears with the first; the others are made ready without holding it up."""

import gc
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from gaitvid_ui.widgets.page import Deferred


class PageSpec(NamedTuple):
    icon: str
    module: str
    view: str


PAGES = {
    "Start": PageSpec("start", "gaitvid_ui.start.view", "StartView"),
    "Study": PageSpec("study", "gaitvid_ui.study.view", "StudyView"),
    "Review": PageSpec("review", "gaitvid_ui.review.view", "ReviewView"),
    "Gait": PageSpec("gait", "gaitvid_ui.gait.view", "GaitView"),
    "Dynamics": PageSpec("dynamics", "gaitvid_ui.dynamics.view", "DynamicsView"),
    "Change": PageSpec("change", "gaitvid_ui.change.view", "ChangeView"),
    "Cohort": PageSpec("cohort", "gaitvid_ui.cohort.view", "CohortView"),
    "Filming": PageSpec("guide", "gaitvid_ui.start.guide", "GuideView"),
    "Settings": PageSpec("settings", "gaitvid_ui.settings.view", "SettingsView"),
}
# What the first video, result and click would otherwise import while the user waits.
_NEEDED_SOON = ("gaitvid.frontend.drawing",)
_PAUSE_MS = 30


class Pages(QStackedWidget):
    """A thread imports the views; each is then built in a step of its own, with room for clicks between."""

    def __init__(self, arguments: Callable[[], tuple[Any, ...]]) -> None:
        super().__init__()
        self._arguments = arguments
        self._built: dict[str, QWidget] = {}
        self._imported: set[str] = set()
        self._importer = threading.Thread(target=self._import_all, daemon=True)
        self._timer = QTimer(self, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._step)
        self._timer.start()
        self._waiting: list[tuple[str, Callable[[], object]]] = []

    @property
    def prepared(self) -> bool:
        return not self._timer.isActive()

    def page(self, name: str) -> Any:
        if name not in self._built:
            spec = PAGES[name]
            self._built[name] = getattr(import_module(spec.module), spec.view)(*self._arguments())
            self.addWidget(self._built[name])
        return self._built[name]

    def when_built(self, name: str, then: Callable[[], object]) -> None:
        self._waiting.append((name, then))

    def stop(self) -> None:
        """An import that is cut off at exit can crash the interpreter."""
        self._timer.stop()
        if self._importer.is_alive():
            self._importer.join()

    def _import_all(self) -> None:
        for name, spec in PAGES.items():
            import_module(spec.module)
            self._imported.add(name)
        for module in _NEEDED_SOON:
            import_module(module)

    def _step(self) -> None:
        gc.freeze()  # Collections then skip all that has been loaded, and stay short.
        if self._importer.ident is None:
            self._importer.start()
        elif self._waiting and self._waiting[0][0] in self._built:
            self._waiting.pop(0)[1]()
        elif name := next(
            (name for name in PAGES if name in self._imported and name not in self._built), None
        ):
            self.page(name)
        elif part := next((deferred for deferred in self.findChildren(Deferred) if not deferred.built), None):
            part.build()
        elif not self._importer.is_alive() and self._imported <= set(self._built):
            self._timer.stop()
