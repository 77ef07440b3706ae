"""The settings of the open study, or of files outside any study."""

from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget

from gaitvid.frontend import GaitvidError, Section, Settings, load_settings, save_settings
from gaitvid_ui.settings.form import SectionForm
from gaitvid_ui.shell.tasks import keep_network
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import STRETCH, button, card, column, label, panel, row, scrolling
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.page import LazyView

# Trimming, rotation and filming rate belong to one recording, and are set in its own view.
_SECTIONS = [name for name in Settings.model_fields if name != "video"]
_WIDEST_FORM = 900
_HEAVY = (
    "Download pose_landmarker_heavy.task from MediaPipe’s Pose Landmarker page, on any computer, and choose "
    "it here. It is slower, and its results do not compare with those of the usual network."
)
_TOML = {".toml": "Settings"}


class SettingsView(LazyView):
    def __init__(self, workspace: Workspace, _: object) -> None:
        super().__init__()
        self._workspace = workspace
        self._saved: Settings | None = None
        self.forms: dict[str, SectionForm[Section]] = {}
        self.sections, self._pages = QListWidget(), QStackedWidget()
        self.sections.setFixedWidth(200)
        self.sections.currentRowChanged.connect(self._pages.setCurrentIndex)
        for name in _SECTIONS:
            self._add_section(name)
        self.sections.setCurrentRow(_SECTIONS.index("kinematics"))
        self._scope, self.banner = label(role="muted", wrap=True), Banner()
        self.apply = button("Apply", self._apply, primary=True)
        self.reset = button("Reset to the defaults", lambda: self._show(Settings()))
        self.discard = button("Discard changes", lambda: self._show(self._saved or Settings()))
        files = (button("Load from a file…", self._load), button("Save to a file…", self._save))
        buttons = row(self.reset, *files, STRETCH, self.discard, self.apply)
        body = row(self.sections, (card(self._pages, margin=4), 1))
        self.setLayout(
            column(label("Settings", "title"), self._scope, self.banner, (body, 1), buttons, margin=12)
        )
        workspace.document.opened.connect(self.invalidate)
        workspace.session.opened.connect(self.invalidate)

    def _add_section(self, name: str) -> None:
        section, title = getattr(Settings(), name), Settings.model_fields[name].title or name
        form = self.forms[name] = SectionForm(section)
        form.changed.connect(self._check)
        adding = button("Add the heavy network…", self._add_network) if name == "pose" else None
        extras = [row(adding, (label(_HEAVY, "muted", wrap=True), 1))] if adding else []
        page = panel(column(label(title, "title"), form, *extras, STRETCH, margin=14, spacing=14))
        page.setMaximumWidth(_WIDEST_FORM)
        QListWidgetItem(title, self.sections).setSizeHint(QSize(0, self.fontMetrics().height() + 16))
        self._pages.addWidget(scrolling(page))

    def refresh(self) -> None:
        session = self._workspace.session
        self._scope.setText(
            f"These apply to every recording of the study “{session.name}”. After a change, its results are "
            "marked as out of date until you process them again. Corrections are kept."
            if session.study
            else "These apply to files that you open outside a study. Each study has its own settings."
        )
        try:
            current = self._workspace.settings()
        except GaitvidError as error:
            self._saved = None
            self._show(Settings())
            self.banner.tell(f"{error} Apply replaces that file with the values shown here.", "bad")
            return
        if current != self._saved:
            self._saved = current
            self._show(current)

    def _show(self, settings: Settings) -> None:
        for name, form in self.forms.items():
            form.show_values(getattr(settings, name))
        self._check()

    def _read(self) -> Settings:
        chosen = {name: form.read() for name, form in self.forms.items()}
        return (self._saved or Settings()).model_copy(update=chosen)

    def _check(self) -> None:
        try:
            changed = self._read() != self._saved
        except GaitvidError as error:
            self.banner.tell(str(error), "bad")
            self.apply.setEnabled(False)
            self.discard.setEnabled(True)
        else:
            self.banner.tell("Your changes take effect when you press Apply." if changed else None, "")
            self.apply.setEnabled(changed)
            self.discard.setEnabled(changed)

    def _apply(self) -> None:
        with dialogs.explained(self):
            self._workspace.save_settings(self._read())
            self.refresh()

    def _add_network(self) -> None:
        def use(kept: Path) -> None:
            self.forms["pose"].editors["network"].write(str(kept))
            self._check()

        if path := dialogs.choose_file(self, "Choose the network", "BlazePose networks (*.task *.tflite)"):
            self._workspace.chores.run("Checking the network", keep_network, path, then=use)

    def _load(self) -> None:
        if path := dialogs.choose_file(self, "Load settings", "Settings (*.toml)"):
            with dialogs.explained(self):
                self._show(load_settings(path))

    def _save(self) -> None:
        with dialogs.explained(self):
            settings = self._read()
            if path := dialogs.choose_target(self, "Save settings", "settings", _TOML):
                save_settings(settings, path)
