"""Messages, questions and file choosers. Messages and questions do not block: they call back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QWidget,
)

from gaitvid.frontend import GaitvidError
from gaitvid_ui.widgets.basics import column, label
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.notices import Banner

_last_folder = Path.home()
_inputs: set[Path] = set()


def message_box(parent: QWidget | None, text: str, symbol: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(parent.window() if parent else None)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("gaitvid")
    box.setIcon(symbol)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(in_window_terms(text))
    return box


def warn(parent: QWidget, text: str) -> None:
    message_box(parent, text, QMessageBox.Icon.Warning).open()


def confirm(
    parent: QWidget, text: str, verb: str, on_yes: Callable[[], object], refusal: str = "Cancel"
) -> None:
    box = message_box(parent, text, QMessageBox.Icon.Question)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: on_yes())
    box.setDefaultButton(box.addButton(refusal, QMessageBox.ButtonRole.RejectRole))
    box.open()


@contextmanager
def explained(parent: QWidget) -> Iterator[None]:
    """Show the library's refusal as a message."""
    try:
        yield
    except GaitvidError as error:
        warn(parent, str(error))


class FormDialog(QDialog):
    """Labelled fields. It stays open, with the reason, while `on_accept` raises a GaitvidError."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        text: str,
        fields: dict[str, QWidget],
        on_accept: Callable[[], object] | None,
    ) -> None:
        super().__init__(parent.window())
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.setMinimumWidth(640 if "" in fields else 440)
        self._on_accept = on_accept
        self.problem = Banner()
        form = QFormLayout()
        for name, widget in fields.items():
            form.addRow(label(name), widget) if name else form.addRow(widget)
        kind = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kind.Ok | kind.Cancel if on_accept else kind.Close)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(
            column(
                label(in_window_terms(text), "muted", wrap=True),
                form,
                self.problem,
                buttons,
                spacing=12,
                margin=16,
            )
        )

    def sizeHint(self) -> QSize:
        """Qt would measure the wrapped text at a narrower width, and leave gaps."""
        return QSize(self.minimumWidth(), self.heightForWidth(self.minimumWidth()))

    def accept(self) -> None:
        try:
            if self._on_accept:
                self._on_accept()
        except GaitvidError as error:
            self.problem.tell(str(error), "bad")
        else:
            super().accept()


def choose_file(parent: QWidget, title: str, kinds: str = "All files (*)") -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_last_folder), kinds)[0])


def choose_files(parent: QWidget, title: str) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(_last_folder))[0]
    return [path for name in names if (path := _remembered(name))]


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_last_folder)))


def choose_target(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """Ask where to save. `kinds` maps suffixes to descriptions; the result ends in one of them."""
    filters = {f"{description} (*{suffix})": suffix for suffix, description in kinds.items()}
    suffix = next(iter(kinds), "")
    safe_name = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in name)
    chosen, kind = QFileDialog.getSaveFileName(
        parent, title, str(_last_folder / f"{safe_name}{suffix}"), ";;".join(filters)
    )
    path = _remembered(chosen)
    if path is None:
        return None
    if kinds and path.suffix.lower() not in kinds:
        # The chooser has not asked about replacing the file with the completed name.
        path = path.with_name(path.name + filters.get(kind, suffix))
        if path.exists():
            warn(parent, f"{path} exists already. Choose it by its full name to replace it.")
            return None
    if path.exists() and any(source.exists() and path.samefile(source) for source in _inputs):
        warn(parent, f"{path} is an input, and gaitvid never writes over those. Choose another name.")
        return None
    return path


def protect_inputs(paths: Iterable[Path]) -> None:
    """From now on, `choose_target` refuses these files."""
    _inputs.update(paths)


def _remembered(name: str) -> Path | None:
    global _last_folder
    if not name:
        return None
    _last_folder = Path(name).parent
    return Path(name)
