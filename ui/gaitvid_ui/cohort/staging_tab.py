"""Training a staging model, and how well it does on people whom it has not seen."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtWidgets import QCheckBox

from gaitvid import cohort
from gaitvid_ui.cohort import tasks
from gaitvid_ui.cohort.grouping import Grouping
from gaitvid_ui.cohort.job_page import JobPage
from gaitvid_ui.cohort.text_table import show_text_table
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import (
    STRETCH,
    Choice,
    action,
    button,
    card,
    column,
    label,
    menu_button,
    panel,
    row,
    split,
    tooltip,
)
from gaitvid_ui.widgets.notices import Remarks
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.saving import mark_simulated
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.theme import theme, translucent

if TYPE_CHECKING:
    from gaitvid.cohort import Evaluation, StagingModel

_METHODS = {
    "ordinal": "Standard model",
    "vote": "Chain-code vote",
    "perceptron": "Recurrence perceptron",
}
_SHUFFLES = 199
_USE_REFERENCE = "Use the reference model"
_MODEL_KIND = {".json": "Staging model"}


class StagingTab(JobPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("cohort", workspace.lanes.chores)
        self._workspace, self._shelf = workspace, workspace.shelf
        self.grouping, self.method = Grouping("Estimate"), Choice("Kind of model", lambda: None, _METHODS)
        self.thorough = QCheckBox("Extra checks")
        self.thorough.setToolTip(
            tooltip("Also train on shuffled labels, and without each family of features. This takes minutes.")
        )
        self.train = button("Train and test", self._train, primary=True)
        self._exports = [
            action(self, "Save the model…", self._save),
            action(self, "Save the report (PDF)…", self._save_report),
        ]
        self.model_menu = menu_button(
            "Model",
            "export",
            [
                *self._exports,
                action(self, "Load a model…", self._load),
                action(self, _USE_REFERENCE, self._use_reference),
            ],
        )
        self.add_toolbar(row(self.grouping, self.method, self.thorough, self.train, STRETCH, self.model_menu))
        self.scores, self.weights = Table("Scores", sortable=False), Table("Features of the model")
        self.weights.stretch_first_column()
        self.confusion, self.remarks, self._protocol = Plot(), Remarks(), label(role="muted", wrap=True)
        self.answer, self.baselines = label(wrap=True), Table("Beside other models", sortable=False)
        self.baselines.stretch_first_column()
        left = card(
            label("On people the model has not seen", "heading"),
            self.answer,
            self._protocol,
            self.scores,
            (self.confusion, 1),
            margin=10,
        )
        right = column(
            card(label("Beside other models", "heading"), self.baselines, margin=10),
            (card(label("Read before you use it", "heading"), self.remarks, margin=10), 1),
            (card(label("What it relies on", "heading"), self.weights, margin=10), 1),
        )
        self.set_content(column(split((left, 1), (panel(right), 1))))
        self._shelf.replaced.connect(self.abandon)
        self._shelf.model_changed.connect(self.invalidate)

    def use(self, source: tasks.Source | None) -> None:
        if source:
            self.grouping.offer(source)
        self.invalidate()

    def refresh(self) -> None:
        self._shelf.with_model()
        model = self._shelf.model
        self.train.setEnabled(self.grouping.column.value is not None)
        for command in self._exports:
            command.setEnabled(model is not None)
        if self.working:
            return
        if model is None:
            text = (
                "A model learns from your labelled people to place a new person among the groups. It is "
                "tested on people whom it has not seen. Choose the column above, then press Train and "
                "test. Without a cohort of your own, the reference model grades a walk against a few "
                "public patients."
            )
            self.show_notice(
                "No model yet", text, {_USE_REFERENCE: self._use_reference, "Load a model…": self._load}
            )
        else:
            self._show(model)

    def _show(self, model: "StagingModel") -> None:
        evaluation = model.evaluation
        account = cohort.evaluation_account(evaluation)
        mark_simulated(self, evaluation.simulated)
        self.answer.setText(" ".join(cohort.evaluation_answer(evaluation)))
        self._protocol.setText(
            f"{evaluation.label}: {cohort.group_sizes(evaluation.groups)}; {evaluation.protocol}."
        )
        for table, content in (
            (self.scores, cohort.score_table(evaluation)),
            (self.baselines, cohort.baseline_table(evaluation)),
        ):
            show_text_table(table, content)
            table.setFixedHeight((len(content.rows) + 1) * table.verticalHeader().defaultSectionSize() + 6)
        show_text_table(self.weights, cohort.weights_table({f.name: f.importance for f in model.features}))
        losses = [
            f"Without {name}, the AUC falls by {loss}."
            for table in cohort.ablation_table(evaluation)
            for name, loss, _ in table.rows
        ]
        self.remarks.tell([model.notice, *account.warnings], [*account.notes, *losses])
        self._draw_confusion(evaluation)
        self.show_content()

    def _draw_confusion(self, evaluation: "Evaluation") -> None:
        plot, names = self.confusion, list(evaluation.groups)
        plot.reset(
            "People by true and estimated group", f"Estimated {evaluation.label}", f"True {evaluation.label}"
        )
        plot.invertY(True)
        for true, counts in enumerate(evaluation.scores.confusion):
            tints = [
                translucent(theme.colours.accent, 0.05 + 0.55 * count / max(sum(counts), 1))
                for count in counts
            ]
            plot.addItem(
                pg.BarGraphItem(
                    x=range(len(counts)), y=true, width=0.97, height=0.94, brushes=tints, pen=pg.mkPen(None)
                )
            )
            plot.keep_numbers(f"true {names[true]}", range(1, len(counts) + 1), counts)
            for estimated, count in enumerate(counts):
                plot.note(estimated, true, str(count)).setColor(theme.colours.text)
        plot.name_for_saving("Confusion matrix", "estimated group number", "people")
        plot.name_ticks(names)
        plot.name_ticks(names, "left")
        plot.setRange(xRange=(-0.5, len(names) - 0.5), yRange=(-0.5, len(names) - 0.5), padding=0.01)

    def _train(self) -> None:
        thorough = self.thorough.isChecked()
        options = {"method": self.method.value, "shuffles": _SHUFFLES * thorough, "ablate": thorough}
        arguments = (self._shelf.source, self.grouping.question, options)
        self.compute("Training", tasks.train, *arguments, then=self._keep)

    def _use_reference(self) -> None:
        self._workspace.chores.run("Loading the model", tasks.load_model, Path("reference"), then=self._keep)

    def _keep(self, model: "StagingModel", loaded_from: Path | None = None) -> None:
        with dialogs.explained(self):
            self._shelf.keep_model(model, loaded_from)

    def _load(self) -> None:
        if path := dialogs.choose_file(self, "Load a staging model", "Staging model (*.json)"):
            self._workspace.chores.run(
                "Loading the model", tasks.load_model, path, then=partial(self._keep, loaded_from=path)
            )

    def _save(self) -> None:
        if path := dialogs.choose_target(self, "Save the model", "staging model", _MODEL_KIND):
            self._workspace.chores.export(path, tasks.save_model, self._shelf.model)

    def _save_report(self) -> None:
        if self._shelf.model and (
            path := dialogs.choose_target(self, "Save the report", "evaluation", {".pdf": "PDF"})
        ):
            self._workspace.chores.export(path, tasks.write_report, None, self._shelf.model.reported)
