"""The first thing that a user sees."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QPushButton

from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import STRETCH, button, column, label, panel, row
from gaitvid_ui.widgets.notices import Emblem
from gaitvid_ui.widgets.page import LazyView

_WIDTH = 820
_RECENT_SHOWN = 4


class Tile(QPushButton):
    def __init__(self, picture: str, title: str, text: str, on_click: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "tile")
        self.setAccessibleName(title)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        words = column(STRETCH, label(title, "heading"), label(text, "muted", wrap=True), STRETCH, spacing=2)
        self.setLayout(row(Emblem(picture, 34), (words, 1), margin=14, spacing=14))
        self.clicked.connect(lambda: on_click())

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH // 2, 3 * self.fontMetrics().lineSpacing() + 38)


class StartView(LazyView):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__()
        self._preferences = workspace.preferences
        tiles = (
            ("review", "Open a video or file", "One recording, without a study.", opener.choose_file),
            ("gait", "Try the demo", "See the whole analysis of a simulated walk.", opener.demo),
            ("plus", "New study", "Participants, visits and group comparisons.", opener.new_study),
            ("folder", "Open a study", "Go on where you or a colleague left off.", opener.choose_study),
        )  # fmt: skip
        grid = QGridLayout()
        grid.setSpacing(12)
        for place, tile in enumerate(tiles):
            grid.addWidget(Tile(*tile), *divmod(place, 2))
        self.recent, self._recent_title = QListWidget(), label("Recent studies and files", "heading")
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        for signal in (self.recent.itemClicked, self.recent.itemActivated):
            signal.connect(lambda item: opener.open_recent(Path(item.data(Qt.ItemDataRole.UserRole))))
        more = row(
            label("Or drop videos or a folder anywhere on this window.", "muted"),
            STRETCH,
            button("How to film", lambda: workspace.show_page("Filming")),
            button("Try a simulated study", opener.demo_study),
        )
        about = "Joint angles and the dynamics of walking, from a video filmed from the side."
        promise = "Everything stays on this computer. gaitvid is a research aid and does not diagnose."
        heading = column(label("gaitvid", "hero"), label(about, "muted"), spacing=2)
        middle = panel(
            column(heading, grid, more, self._recent_title, self.recent, label(promise, "muted"), spacing=14)
        )
        middle.setMaximumWidth(_WIDTH)
        self.setLayout(column(STRETCH, row(STRETCH, (middle, 100), STRETCH), STRETCH, margin=12))
        workspace.session.opened.connect(self.invalidate)
        opener.recent_changed.connect(self.invalidate)

    def refresh(self) -> None:
        paths = self._preferences.recent
        self.recent.clear()
        for path in paths:
            item = QListWidgetItem(f"{path.name}    –    {path.parent}", self.recent)
            item.setSizeHint(QSize(0, self.fontMetrics().height() + 12))
            item.setData(Qt.ItemDataRole.UserRole, str(path))
        self.recent.setFixedHeight(min(len(paths), _RECENT_SHOWN) * (self.fontMetrics().height() + 12) + 4)
        self.recent.setVisible(bool(paths))
        self._recent_title.setVisible(bool(paths))
