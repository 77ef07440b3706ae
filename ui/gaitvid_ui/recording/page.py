"""What the views of one recording share: the header, the warnings, and what they say while empty."""

from functools import partial

from PySide6.QtWidgets import QLayout

from gaitvid_ui.recording.header import Header, ask_video_settings
from gaitvid_ui.recording.relocation import find_video
from gaitvid_ui.recording.results import Results
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import column
from gaitvid_ui.widgets.notices import Banner, Remedies
from gaitvid_ui.widgets.page import Page
from gaitvid_ui.widgets.saving import mark_simulated
from gaitvid_ui.work.worker import Step


class RecordingPage(Page):
    """A subclass calls `set_body` once and implements `show_recording`."""

    def __init__(
        self, workspace: Workspace, opener: Opener, picture: str, needs_result: bool = False
    ) -> None:
        super().__init__(picture)
        self.workspace, self.document, self._opener = workspace, workspace.document, opener
        self._needs_result = needs_result
        # The review is always of the one recording.
        self.results = workspace.results if needs_result else Results(self.document, workspace.lanes.dynamics)
        self.header, self.banner = Header(workspace, self.results, needs_result), Banner()
        for signal in (self.results.changed, workspace.feed.failed):
            signal.connect(self.invalidate)

    def set_body(self, body: QLayout) -> None:
        layout = column(self.header, self.banner, (body, 1))
        layout.setContentsMargins(12, 8, 12, 8)
        self.set_content(layout)

    def show_recording(self) -> None:
        raise NotImplementedError

    def leads_to(self, page: str) -> Remedies:
        return {f"Go to {page}": partial(self.workspace.show_page, page)}

    def refresh(self) -> None:
        document = self.document
        if document.origin is None:
            self._invite()
        elif document.step is not None:
            text = "Finding the body’s points is done once; next time, this recording opens at once."
            self.show_notice(
                document.origin.title,
                text if document.step.share else "",
                {"Cancel": document.cancel},
                document.step,
            )
        elif document.inputs is None:
            self.show_notice(f"{document.origin.title} is not open", document.failure or "", self._ways_out())
        elif self.results.pooled and self.results.analysis is None:
            self._await_visit()
        elif self.results.analysis is None and (self._needs_result or document.tracking is None):
            remedies = self.leads_to("Review") if document.tracking else self._ways_out()
            if self.results.can_pool and self._needs_result:
                remedies = {**remedies, "Show the whole visit": partial(self.results.show_visit, True)}
            self.show_notice(
                "There is no result", document.outcome.problem or document.failure or "", remedies
            )
        else:
            mark_simulated(self, document.simulated)
            self.header.refresh()
            self._warn()
            self.show_content()
            self.show_recording()

    def _await_visit(self) -> None:
        results = self.results
        results.ensure_visit()
        step = None if results.problem else Step("Pooling its recordings", 0)
        self.show_notice(
            "The whole visit",
            results.problem or "",
            {"Show this recording alone": partial(results.show_visit, False)},
            step,
        )

    def _invite(self) -> None:
        if self.workspace.session.study:
            self.show_notice(
                "No recording is open", "Double-click a recording in the study.", self.leads_to("Study")
            )
        else:
            remedies = {"Open a video or file": self._opener.choose_file, "Try the demo": self._opener.demo}
            self.show_notice(
                "No recording is open", "Open a video of a walk, or drop one on this window.", remedies
            )

    def _ways_out(self) -> Remedies:
        workspace, remedies = self.workspace, {"Try again": self.document.reload}
        clip, listing = workspace.clip, workspace.session.listing
        if clip and listing and clip.recording_id in listing.missing:
            return {"Find the file…": workspace.intake.find_moved, **remedies}
        others = self.leads_to("Study") if clip else {"Open another file": self._opener.choose_file}
        if self.document.origin and self.document.origin.may_be_video:
            return {**remedies, "Video options…": partial(ask_video_settings, workspace), **others}
        return {**remedies, **self.leads_to("Settings"), **others}

    def _warn(self) -> None:
        """The one thing that matters most; the Quality tab has the rest."""
        document, analysis = self.document, self.results.analysis
        poor = (
            [remark.message for remark in analysis.quality.remarks if remark.verdict == "poor"]
            if analysis
            else []
        )
        if document.save_problem:
            self.banner.tell(document.save_problem, "bad", {"Save again": document.save})
        elif not self.results.pooled and (problem := document.outcome.problem or document.failure):
            self.banner.tell(problem, "bad")
        elif self._video_moved() and not self._needs_result:
            text = (
                "The video has been moved, renamed or changed, so only the skeleton shows. "
                "Results and corrections are safe."
            )
            self.banner.tell(text, "warning", {"Find the video…": partial(find_video, self.workspace)})
        else:
            self.banner.tell(" ".join(poor[:2]), "bad")

    def _video_moved(self) -> bool:
        inputs = self.document.inputs
        return bool(
            self.workspace.feed.problem or (inputs and inputs.recording.is_video and not inputs.video)
        )
