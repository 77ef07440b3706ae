"""A form made from a group of settings: its fields' types, titles and descriptions."""

from collections.abc import Callable
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Generic, Literal, TypeVar, Union, get_args, get_origin

from pydantic import ValidationError
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from gaitvid.frontend import Section, UsageError
from gaitvid_ui.widgets.basics import Choice, column, label
from gaitvid_ui.widgets.typed import parse_number

AnySection = TypeVar("AnySection", bound=Section)
_EDITOR_WIDTH = 220


@dataclass(frozen=True)
class Editor:
    widget: QWidget
    read: Callable[[], Any]
    write: Callable[[Any], object]


def value_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, dict):
        return ", ".join(f"{key} = {item}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(value_text, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _kinds(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _parse(text: str, annotation: Any) -> Any:
    """Typed text in the shape that the field expects; pydantic checks the rest."""
    kinds, parts = _kinds(annotation), [part.strip() for part in text.split(",") if part.strip()]
    if not text.strip() and NoneType in kinds:
        return None
    if any(get_origin(kind) is dict for kind in kinds):
        return {key.strip(): item.strip() for key, _, item in (part.rpartition("=") for part in parts)}
    if any(get_origin(kind) in (tuple, list) for kind in kinds):
        return [int(part) if part.isdecimal() and str not in get_args(annotation) else part for part in parts]
    return parse_number(text) if set(kinds) <= {int, float, NoneType} else text.strip()


def _editor(title: str, annotation: Any, on_change: Callable[[], object]) -> Editor:
    kinds = _kinds(annotation)
    if annotation is bool:
        box = QCheckBox()
        box.clicked.connect(lambda: on_change())
        return Editor(box, box.isChecked, box.setChecked)
    if all(get_origin(kind) is Literal or kind is NoneType for kind in kinds):
        values = [value for kind in kinds for value in get_args(kind) or (None,)]
        choice = Choice(
            title, on_change, {text: value_text(text).replace("_", " ") or "not set" for text in values}
        )
        return Editor(choice, lambda: choice.value, choice.choose)
    field = QLineEdit(placeholderText="not set" if NoneType in kinds else "")
    field.textEdited.connect(lambda _: on_change())
    return Editor(
        field, lambda: _parse(field.text(), annotation), lambda value: field.setText(value_text(value))
    )


class SectionForm(QWidget, Generic[AnySection]):
    changed = Signal()

    def __init__(self, section: AnySection) -> None:
        super().__init__()
        self._kind = type(section)
        self.editors: dict[str, Editor] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(24)
        grid.setVerticalSpacing(12)
        grid.setColumnStretch(0, 1)
        for place, (name, field) in enumerate(self._kind.model_fields.items()):
            editor = self.editors[name] = _editor(self._title(name), field.annotation, self.changed.emit)
            editor.widget.setFixedWidth(_EDITOR_WIDTH)
            editor.widget.setAccessibleName(self._title(name))
            default = value_text(field.get_default(call_default_factory=True))
            about = f"{field.description or ''} {f'Default: {default}.' if default else ''}".strip()
            grid.addLayout(
                column(label(self._title(name)), label(about, "muted", wrap=True), spacing=1), place, 0
            )
            grid.addWidget(editor.widget, place, 1, Qt.AlignmentFlag.AlignTop)
        self.show_values(section)

    def _title(self, name: str) -> str:
        return self._kind.model_fields[name].title or name.replace("_", " ").capitalize()

    def show_values(self, section: AnySection) -> None:
        for name, editor in self.editors.items():
            editor.write(getattr(section, name))

    def read(self) -> AnySection:
        """The checked values, or a UsageError that names the field as the form does."""
        values = {}
        for name, editor in self.editors.items():
            try:
                values[name] = editor.read()
            except UsageError as error:
                raise UsageError(f"{self._title(name)}: {error}") from error
        try:
            return self._kind.model_validate(values)
        except ValidationError as error:
            raise UsageError(self._describe(error)) from error

    def _describe(self, error: ValidationError) -> str:
        problem = error.errors()[0]
        message = problem["msg"].removeprefix("Value error, ")
        for name in (name for name in self.editors if "_" in name):
            message = message.replace(name, f"“{self._title(name)}”")
        return (
            f"{self._title(str(problem['loc'][0]))}: {message}."
            if problem["loc"]
            else f"Not possible: {message}."
        )
