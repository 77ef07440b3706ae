"""The menu bar."""

from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QWidget

from gaitvid.frontend import __version__
from gaitvid_ui.shell.error_dialog import log_path
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.tasks import check_installation
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import action, label
from gaitvid_ui.widgets.list_dialog import show_list
from gaitvid_ui.widgets.theme import THEMES, theme

_KEYS = {
    "Space": "Play or pause",
    "Left, Right": "One frame back or on; with Shift, ten",
    "Home, End": "First or last frame",
    ", and .": "Slower, faster",
    "Z, +, −": "Zoom on the person, zoom in, zoom out",
    "A": "Show or hide the angles at the joints",
    "N, Shift+N": "Next or previous problem",
    "I, O": "Start or end the range at this frame",
    "S": "Swap the legs",
    "X": "Exclude the range",
    "W": "Mark the selected point as wrong",
    "P": "Choose the person to follow",
    "1, 2": "Add a left heel strike, toe off",
    "3, 4": "Add a right heel strike, toe off",
    "Delete": "Delete the selected event",
    "Esc": "Clear the selection",
    "Ctrl+Z, Ctrl+Y": "Undo, redo",
    "Ctrl+1 to Ctrl+9": "Go to a view",
}


def build_menus(window: QMainWindow, workspace: Workspace, opener: Opener, pages: list[QAction]) -> None:
    bar, act = window.menuBar(), partial(action, window)
    file = bar.addMenu("&File")
    file.addAction(act("&Open a video or file…", opener.choose_file, "Ctrl+O"))
    recent = file.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, recent, workspace, opener))
    file.addSeparator()
    file.addAction(act("&New study…", opener.new_study, "Ctrl+N"))
    file.addAction(act("Open a &study…", opener.choose_study, "Ctrl+Shift+O"))
    file.addAction(act("&Close", opener.close_study, "Ctrl+W"))
    file.addSeparator()
    file.addAction(act("&Quit", window.close, "Ctrl+Q"))
    bar.addMenu("&Edit").addActions(workspace.history_actions)
    view = bar.addMenu("&View")
    view.addActions(pages)
    view.addSeparator()
    _add_themes(view.addMenu("&Appearance"), workspace)
    helping = bar.addMenu("&Help")
    helping.addAction(act("How to &film", partial(workspace.show_page, "Filming")))
    helping.addAction(act("&Keys", partial(_show_keys, window), "F1"))
    helping.addAction(act("&Check the installation", partial(_check_installation, window, workspace)))
    helping.addAction(act("&About gaitvid", partial(_show_about, window)))


def _list_recent(menu: QMenu, workspace: Workspace, opener: Opener) -> None:
    menu.clear()
    for path in workspace.preferences.recent:
        menu.addAction(str(path).replace("&", "&&"), partial(opener.open_recent, path))
    menu.addSeparator()
    menu.addAction("Clear the list", opener.clear_recent).setEnabled(bool(workspace.preferences.recent))


def _check_installation(window: QMainWindow, workspace: Workspace) -> None:
    def show(found: tuple[bool, str]) -> None:
        healthy, text = found
        verdict = "Everything works." if healthy else "Something is wrong; the lines below say what helps."
        show_list(window, verdict, [text])

    workspace.chores.run("Checking the installation", check_installation, then=show)


def _add_themes(menu: QMenu, workspace: Workspace) -> None:
    def choose(name: str) -> None:
        workspace.preferences.theme = name
        theme.apply(name)

    group = QActionGroup(menu)
    for name in THEMES:
        command = action(
            menu, "As the system" if name == "system" else name.capitalize(), partial(choose, name)
        )
        command.setCheckable(True)
        command.setChecked(name == workspace.preferences.theme)
        group.addAction(command)


def _show_keys(window: QMainWindow) -> None:
    rows: dict[str, QWidget] = {keys: label(meaning, "muted") for keys, meaning in _KEYS.items()}
    dialogs.FormDialog(window, "Keys", "Right-click any plot or table to save it.", rows, None).open()


def _show_about(window: QMainWindow) -> None:
    text = (
        f"gaitvid {__version__}\n\nGait analysis from side-view video. It is a research aid and does not "
        f"diagnose. It opens no network connection.\n\nUnexpected errors are logged in {log_path()}."
    )
    dialogs.message_box(window, text, QMessageBox.Icon.Information).open()
