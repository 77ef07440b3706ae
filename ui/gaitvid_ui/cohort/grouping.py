"""Choosing the column that forms the groups, and the rows and features that take part."""

from typing import Literal

from pydantic import Field
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from gaitvid.frontend import Section
from gaitvid_ui.cohort.tasks import Question, Source
from gaitvid_ui.settings.form import SectionForm
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import Choice, button, label, row, tooltip

_USUAL = ("stage", "group")
_NO_LABEL = "none"


class Options(Section):
    """The rarer choices. Lists are typed with commas."""

    order: tuple[str, ...] = Field(
        default=(),
        title="Groups",
        description="The groups to keep, lowest first, such as: 0, 2, 3. Empty keeps all.",
    )
    features: tuple[str, ...] = Field(
        default=(), title="Use only", description="Names of features; * stands for any text, as in *_lle."
    )
    exclude: tuple[str, ...] = Field(
        default=(), title="Leave out", description="Names of features, written the same way."
    )
    adjust: tuple[str, ...] = Field(
        default=(),
        title="Adjust for",
        description=(
            "Of age, sex, height, site, speed and your own columns; or none. If empty, a comparison or "
            "correlation takes those of the first four that it has."
        ),
    )
    keep_poor: bool = Field(
        default=False, title="Keep poor recordings", description="Their numbers may be wrong."
    )
    design: Literal["automatic", "paired", "unpaired"] = Field(
        default="automatic",
        title="Design of a comparison",
        description="Paired: the same people are in every group, as on and off medication.",
    )
    person: str | None = Field(
        default=None,
        title="Column of the person",
        description="For a table in which it is not found by its name.",
    )


class Grouping(QWidget):
    changed = Signal()

    def __init__(self, verb: str) -> None:
        super().__init__()
        self._source: Source | None = None
        self._options, self._forms_groups = Options(), True
        self.column = Choice("Column that forms the groups", self._column_chosen)
        self.only = Choice("Visits that take part", self.changed.emit)
        self.column.setMaximumWidth(150)
        self.only.setMaximumWidth(190)
        self.blanks = QCheckBox("Blanks are a group")
        self.blanks.setToolTip(
            tooltip(
                f"People without a value, such as controls without a stage, form the group “{_NO_LABEL}”."
            )
        )
        self.blanks.clicked.connect(lambda: self.changed.emit())
        self._more = button("Options…", self._ask_options)
        self.setLayout(row(label(verb), self.column, label("in"), self.only, self.blanks, self._more))

    @property
    def question(self) -> Question:
        options, blanks = self._options, self.blanks.isChecked() and not self.blanks.isHidden()
        selection = {
            **options.model_dump(exclude={"design", "person", "adjust"}),
            "where": [self.only.value] if self.only.value else [],
            "empty_label": _NO_LABEL if blanks else None,
        }
        paired = None if options.design == "automatic" else options.design == "paired"
        adjust = (
            tuple(name for name in options.adjust if name.casefold() != "none") if options.adjust else None
        )
        return Question(self.column.value, selection, options.person, paired, adjust)

    def offer(self, source: Source, columns: dict[str, str] | None = None) -> None:
        """`columns` replace those that can form groups; with none, there is no such choice."""
        self._source = source
        usual = next(
            (name for wanted in _USUAL for name in source.overview.groupings if name.lower() == wanted), None
        )
        groupings = {name: name for name in source.overview.groupings}
        self.column.offer(groupings if columns is None else columns, usual if columns is None else None)
        self.column.setVisible(columns != {})
        self._forms_groups = columns is None
        self._offer_rest()

    def reset(self) -> None:
        """For another study or table."""
        self.column.offer({})
        self.only.offer({})
        self._use(Options())

    def _offer_rest(self) -> None:
        assert self._source is not None
        conditions = {
            f"{name}{relation}{value}": f"{words}{name}: {value}"
            for relation, words in (("=", ""), ("!=", "all but "))
            for name, values in self._source.overview.groupings.items()
            for value in values
            if name != self.column.value
        }
        self.only.offer({"": "all visits", **conditions})
        self.blanks.setVisible(self._forms_groups and self.column.value in self._source.overview.gapped)

    def _column_chosen(self) -> None:
        self._use(self._options.model_copy(update={"order": ()}))
        self._offer_rest()
        self.changed.emit()

    def _use(self, options: Options) -> None:
        self._options, count = options, len(options.model_dump(exclude_defaults=True))
        self._more.setText(f"Options ({count} set)…" if count else "Options…")

    def _ask_options(self) -> None:
        form = SectionForm(self._options)

        def accept() -> None:
            self._use(form.read())
            self.changed.emit()

        dialogs.FormDialog(
            self, "Options", "Which groups, features and recordings take part.", {"": form}, accept
        ).open()
