"""What the window remembers between runs."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from gaitvid.frontend import Settings, config_folder, load_settings, save_settings

_RECENT_KEPT = 8


class Preferences:
    def __init__(self) -> None:
        self._store = QSettings(str(config_folder() / "window.ini"), QSettings.Format.IniFormat)
        self.settings_path = config_folder() / "settings.toml"

    def _keep(self, key: str, value: object) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def theme(self) -> str:
        return str(self._store.value("theme", "system"))

    @theme.setter
    def theme(self, name: str) -> None:
        self._keep("theme", name)

    @property
    def geometry(self) -> QByteArray:
        stored = self._store.value("geometry")
        return stored if isinstance(stored, QByteArray) else QByteArray()

    @geometry.setter
    def geometry(self, geometry: QByteArray) -> None:
        self._keep("geometry", geometry)

    @property
    def recent(self) -> list[Path]:
        """Studies and single files, the latest first."""
        return [Path(line) for line in str(self._store.value("recent", "")).split("\n") if line]

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *self.recent]))
        self._keep("recent", "\n".join(map(str, paths[:_RECENT_KEPT])))

    def forget(self, path: Path) -> None:
        self._keep("recent", "\n".join(str(recent) for recent in self.recent if recent != path))

    def file_settings(self) -> Settings:
        """The analysis settings of files that are opened outside a study."""
        return load_settings(self.settings_path) if self.settings_path.exists() else Settings()

    def save_file_settings(self, settings: Settings) -> None:
        save_settings(settings, self.settings_path)
