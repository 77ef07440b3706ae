"""The light and the dark look."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    """The accent is green-blue, so that it is never taken for the orange or blue of a leg."""

    window: str
    surface: str
    stripe: str
    raised: str
    border: str
    text: str
    muted: str
    disabled: str
    accent: str
    on_accent: str
    selected: str
    good: str
    good_fill: str
    warning: str
    warning_fill: str
    bad: str
    bad_fill: str


LIGHT = Colours(
    window="#F3F5F7", surface="#FFFFFF", stripe="#F5F7F9", raised="#EAEEF1", border="#D5DBE1",
    text="#1B2530", muted="#586675", disabled="#9AA5B1",
    accent="#0B7A6E", on_accent="#FFFFFF", selected="#D7EEEA",
    good="#17663A", good_fill="#DDF2E4", warning="#7A5200", warning_fill="#FCF0D0",
    bad="#A32A22", bad_fill="#FBE3E0",
)  # fmt: skip
DARK = Colours(
    window="#161A1F", surface="#1F252C", stripe="#252C34", raised="#2A323B", border="#39434E",
    text="#E6EBF0", muted="#A0ACB9", disabled="#66727F",
    accent="#45C4B4", on_accent="#08211E", selected="#1E4541",
    good="#7FD9A0", good_fill="#1B3A28", warning="#F0CB73", warning_fill="#3F3417",
    bad="#F5A09A", bad_fill="#482321",
)  # fmt: skip


class _Theme(QObject):
    changed = Signal()
    colours = LIGHT

    def apply(self, name: str) -> None:
        """Switch the whole application to one of `THEMES`."""
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if name == "dark" or (name == "system" and system_dark) else LIGHT
        sheet = Template(files(__package__).joinpath("style.qss").read_text(encoding="utf-8"))
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.setPalette(_palette(self.colours))
        app.setStyleSheet(sheet.substitute(asdict(self.colours)))
        self.changed.emit()


theme = _Theme()


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    inks = (role.WindowText, role.Text, role.ButtonText)
    for roles, colour in (
        ((*inks, role.ToolTipText, role.HighlightedText), colours.text),
        ((role.Base, role.ToolTipBase), colours.surface),
        ((role.AlternateBase,), colours.stripe),
        ((role.Highlight,), colours.selected),
        ((role.Accent, role.Link), colours.accent),
        ((role.PlaceholderText,), colours.muted),
    ):
        for each_role in roles:
            palette.setColor(each_role, QColor(colour))
    for each_role in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each_role, QColor(colours.disabled))
    return palette
