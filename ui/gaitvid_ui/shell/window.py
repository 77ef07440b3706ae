"""The main window. It appears at once with the start view; the other views are built afterwards."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QMimeData, QSize, QTimer
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow

from gaitvid_ui.shell.error_dialog import ErrorDialog
from gaitvid_ui.shell.menus import build_menus
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.pages import PAGES, Pages
from gaitvid_ui.shell.preferences import Preferences
from gaitvid_ui.shell.rail import Rail
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.study.queue_panel import QueueStatus
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import action, panel, row
from gaitvid_ui.widgets.focus import follow_keyboard_focus
from gaitvid_ui.widgets.icons import icon
from gaitvid_ui.widgets.theme import theme

_LOWER_PAGES = 2
_USUAL_SIZE = QSize(1440, 860)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        preferences = Preferences()
        theme.apply(preferences.theme)
        self.workspace = workspace = Workspace(self, preferences)
        self.opener = Opener(workspace)
        self.pages = Pages(lambda: (workspace, self.opener))
        self._leaving = self._closed = False
        self._add_navigation()
        self.statusBar().addWidget(workspace.chores, 1)
        self.statusBar().addPermanentWidget(QueueStatus(workspace.queue))
        self.statusBar().setSizeGripEnabled(False)
        self.setAcceptDrops(True)
        self.setWindowIcon(icon("gait"))
        if not self.restoreGeometry(preferences.geometry):
            self.resize(_USUAL_SIZE.boundedTo(self.screen().availableSize() * 0.94))
        workspace.lanes.faulted.connect(ErrorDialog(self).report)
        workspace.page_requested.connect(self.show_page)
        workspace.document.opened.connect(self._set_title)
        workspace.session.opened.connect(self._set_title)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_colours)
        follow_keyboard_focus()
        self._set_title()
        self.show_page("Start")

    def _add_navigation(self) -> None:
        self._page_actions = {
            name: action(self, name, partial(self.show_page, name), f"Ctrl+{number}", spec.icon)
            for number, (name, spec) in enumerate(PAGES.items(), start=1)
        }
        commands, group = list(self._page_actions.values()), QActionGroup(self)
        for command in commands:
            command.setCheckable(True)
            group.addAction(command)
        rail = Rail(commands[:-_LOWER_PAGES], commands[-_LOWER_PAGES:])
        self.setCentralWidget(panel(row(rail, (self.pages, 1), spacing=0)))
        build_menus(self, self.workspace, self.opener, commands)

    def page(self, name: str) -> Any:
        return self.pages.page(name)

    @property
    def current_page(self) -> Any:
        return self.pages.currentWidget()

    def show_page(self, name: str) -> None:
        self.pages.setCurrentWidget(self.page(name))
        self._page_actions[name].setChecked(True)
        self.current_page.setFocus()

    def open_at_start(self, path: Path, height_m: float | None) -> None:
        """Once the view for it is built, which would otherwise delay the window's first appearance."""
        self.workspace.chores.say(f"Opening {path.name}…")

        def proceed() -> None:
            self.workspace.chores.say("")
            self.opener.open_path(path, height_m)

        self.pages.when_built("Review", proceed)

    def _follow_system_colours(self) -> None:
        theme.apply(self.workspace.preferences.theme)

    def _set_title(self) -> None:
        origin = self.workspace.document.origin
        name = self.workspace.session.name or (origin.title if origin else "")
        # Qt takes "[*]" for its own mark of unsaved changes.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} – gaitvid" if name else "gaitvid")

    def changeEvent(self, event: QEvent) -> None:
        """Files may have moved, or another program changed the study, while the user was elsewhere."""
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.workspace.session.reread()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        # Later, so that the file manager is not kept waiting by a dialog.
        QTimer.singleShot(0, self, partial(self.opener.take, _local_paths(event.mimeData())))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspace.leaving.emit()
        if not self._leaving and (unfinished := self._unfinished()):
            event.ignore()
            dialogs.confirm(self, "\n\n".join(unfinished), "Close anyway", self._leave, "Keep working")
        elif not self._closed:
            self._closed = True
            self.workspace.preferences.geometry = self.saveGeometry()
            self.hide()
            self.workspace.close()
            self.pages.stop()

    def _leave(self) -> None:
        self._leaving = True
        QTimer.singleShot(0, self, self.close)

    def _unfinished(self) -> list[str]:
        workspace, document = self.workspace, self.workspace.document
        if document.save_problem:
            document.save()
        reasons = [document.save_problem] if document.save_problem else []
        if workspace.queue.tracking:
            reasons.append(
                "The study is still being processed. Everything finished so far is saved, with your "
                "corrections; next time, Process goes on from there."
            )
        if document.origin and document.step and not document.inputs:
            reasons.append(
                f"{document.origin.title} is still being processed. It starts again when you next open it."
            )
        return reasons + [f"Not finished yet: {title}." for title in workspace.chores.titles]


def _local_paths(content: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()]
