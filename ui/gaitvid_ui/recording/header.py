"""The line above each view of a recording: its name and quality, and what can be done with it."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy, QWidget

from gaitvid.frontend import fitting_edits
from gaitvid_ui.cohort.reports import save_visit_report
from gaitvid_ui.recording.exports import EXPORTS, Export
from gaitvid_ui.recording.results import Results
from gaitvid_ui.settings.form import SectionForm
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import (
    Choice,
    ElidedLabel,
    action,
    centred,
    label,
    menu_button,
    row,
    set_tone,
    simulated_badge,
    tool,
    tooltip,
)
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.values import VERDICT_TONES

_SCOPES = {False: "This recording", True: "Whole visit"}


class Header(QWidget):
    def __init__(self, workspace: Workspace, results: Results, offer_visit: bool) -> None:
        super().__init__()
        self._results, self._offer_visit = results, offer_visit
        self.scope = Choice("Results shown", lambda: results.show_visit(self.scope.value), _SCOPES)
        self._workspace, self._document = workspace, workspace.document
        self.title, self.note = ElidedLabel(role="title"), ElidedLabel(role="muted")
        self.simulated, self.quality = simulated_badge(), centred(label(role="badge"))
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._steps = [
            tool(action(self, "Previous recording", partial(self._step, -1), "PgUp", "previous"), text=False),
            tool(action(self, "Next recording", partial(self._step, 1), "PgDown", "next"), text=False),
        ]
        tip = "Trim or rotate the video, or give the filming rate of slow motion"
        self.video = tool(
            action(self, "Video options…", partial(ask_video_settings, workspace), picture="guide", tip=tip)
        )
        self._exports = {
            action(self, f"{export.title}…", partial(self._export, export)): export for export in EXPORTS
        }
        self.export = menu_button("Export", "export", self._exports)
        self.setLayout(
            row(
                self.title,
                self.simulated,
                self.quality,
                (self.note, 1),
                self.scope,
                *self._steps,
                self.video,
                self.export,
            )
        )

    def refresh(self) -> None:
        document, clip = self._document, self._workspace.clip
        results = self._results
        analysis, inputs, alone = results.analysis, document.inputs, not results.pooled
        self.scope.setVisible(self._offer_visit and results.can_pool)
        self.scope.choose(results.pooled)
        self.title.setText(
            clip.visit.title if clip and not alone else document.origin.title if document.origin else ""
        )
        self.simulated.setVisible(document.simulated)
        self.quality.setVisible(analysis is not None)
        if analysis:
            self.quality.setText(f"Quality: {analysis.quality.verdict}")
            self.quality.setToolTip(tooltip(in_window_terms("\n".join(analysis.warnings))))
            set_tone(self.quality, VERDICT_TONES[analysis.quality.verdict])
        self.note.setText(self._note())
        for step in self._steps:
            step.setVisible(clip is not None)
        self.video.setVisible(bool(inputs and inputs.video))
        has = {
            "": True,
            "video": alone and bool(inputs and inputs.video),
            "points": alone and document.tracking is not None,
            "angles": alone and results.has_angles,
        }
        for command, export in self._exports.items():
            command.setEnabled(has[export.needs])
        self.export.setEnabled(results.complete and analysis is not None)

    def _note(self) -> str:
        results, clip = self._results, self._workspace.clip
        if results.analysis and not results.complete and not self._document.failure:
            return "Computing the dynamics…"
        if clip and results.can_pool and not results.pooled:
            return f"One of the visit’s {len(clip.visit.recording_ids)} recordings; the study pools them."
        remarks = results.analysis.quality.gravest_first if results.analysis else []
        # What makes a recording poor has a banner of its own.
        return next((in_window_terms(remark.message) for remark in remarks if remark.verdict != "poor"), "")

    def _step(self, direction: int) -> None:
        clip, listing = self._workspace.clip, self._workspace.session.listing
        if clip and listing and clip.recording_id in listing.clips and len(listing.clips) > 1:
            ids = list(listing.clips)
            self._workspace.open_clip(ids[(ids.index(clip.recording_id) + direction) % len(ids)], page=None)

    def _export(self, export: Export) -> None:
        analysis, origin = self._results.analysis, self._document.origin
        if analysis is None or origin is None or not self._results.complete:
            return
        workspace, clip = self._workspace, self._workspace.clip
        workspace.leaving.emit()
        whole_visit = clip and clip.visit.participant and (self._results.pooled or not self._results.can_pool)
        if export is EXPORTS[0] and clip and whole_visit and clip.visit.status == "done":
            save_visit_report(self, workspace, clip.visit)
        elif target := dialogs.choose_target(
            self, export.title, f"{analysis.name} {export.ending}", export.kinds
        ):
            workspace.chores.export(target, export.task, analysis, origin.details(), workspace.notes)


def ask_video_settings(workspace: Workspace) -> None:
    document, window = workspace.document, workspace.window
    if (origin := document.origin) is None:
        return
    before = origin.video_settings
    form = SectionForm(before)

    def accept() -> None:
        after = form.read()
        kept = fitting_edits(document.edits, before, after)
        change = partial(document.change_video, after, kept)
        if kept != document.edits:
            text = "Some of your corrections would no longer fit the video. Drop them and go on?"
            dialogs.confirm(window, text, "Drop them", change)
        elif after != before:
            change()

    text = "These apply to this recording only. After a change, the video is tracked again."
    dialogs.FormDialog(window, "Video", text, {"": form}, accept).open()
