"""The open recording: loading it, correcting it, and keeping its results up to date."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from gaitvid.frontend import Analysis, Edits, GaitvidError, Span, Tracking, VideoSettings, Walk
from gaitvid_ui.recording.history import History
from gaitvid_ui.recording.origin import LoneFile, Origin
from gaitvid_ui.recording.playhead import Playhead
from gaitvid_ui.recording.tasks import Inputs, Outcome, analyse
from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.lanes import Lanes
from gaitvid_ui.work.worker import Failure, Step


class Document(QObject):
    """One object serves every recording in turn, so views connect to it once.

    `step` is set while loading, and `failure` when loading failed. `updating` says that `outcome` is older
    than the edits; `complete` that it has the measures of dynamics too.
    """

    opened = Signal()
    changed = Signal()
    edited = Signal()

    def __init__(self, lanes: Lanes, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._lanes = lanes
        self._job: Job | None = None
        self.playhead = Playhead(self)
        self.origin: Origin | None = None
        self._forget()

    def _forget(self) -> None:
        self.inputs: Inputs | None = None
        self.outcome = Outcome()
        self.history = History(Edits())
        self._saved = Edits()
        self.step: Step | None = None
        self.failure: str | None = None
        self.save_problem: str | None = None
        self.updating = self.complete = False
        self._resume: Span | None = None

    @property
    def edits(self) -> Edits:
        return self.history.edits

    @property
    def analysis(self) -> Analysis | None:
        return self.outcome.analysis

    @property
    def walk(self) -> Walk | None:
        return self.analysis.walk if self.analysis else None

    @property
    def tracking(self) -> Tracking | None:
        source = self.inputs.recording.source if self.inputs else None
        return source if isinstance(source, Tracking) else None

    @property
    def ready(self) -> bool:
        return self.inputs is not None and self.step is None

    @property
    def simulated(self) -> bool:
        return self.inputs is not None and self.inputs.recording.simulated

    def open(self, origin: Origin | None, at: Span | None = None) -> None:
        """Start loading a recording, to be shown `at` a stretch of time; None closes the present one."""
        self._cancel_job()
        self._forget()
        self.playhead.pause()
        self.origin, self._resume = origin, at
        if origin is not None:
            self.step = Step("Opening", 0)
            try:
                self._start(self._lanes.review, origin.loader(), (), self._loaded)
            except GaitvidError as error:
                self.step, self.failure = None, str(error)
        self.opened.emit()
        self.changed.emit()

    def reload(self) -> None:
        """Load again after a change of settings or of the video's place. Undo stays possible."""
        history, unsaved = self.history, self.save_problem
        self.open(self.origin, self.playhead.span if self.ready else None)
        self.history, self.save_problem = history, unsaved

    def change_video(self, video: VideoSettings, kept: Edits) -> None:
        """Track again with other video settings. Undo ends here: earlier corrections might not fit."""
        assert self.origin is not None
        if kept != self.edits:
            self.origin.save_edits(kept, replacing=self._saved)
        self.origin.save_video_settings(video)
        self.open(self.origin)

    def cancel(self) -> None:
        self._cancel_job()
        self._failed(Failure("You stopped the processing. The file is unchanged."))

    def apply(self, name: str, edits: Edits) -> None:
        """Make a correction; `name` is how Undo refers to it."""
        if edits != self.edits:
            self.history.push(name, edits)
            self._commit()

    def undo(self) -> None:
        if self.ready and self.history.undoable:
            self.history.undo()
            self._commit()

    def redo(self) -> None:
        if self.ready and self.history.redoable:
            self.history.redo()
            self._commit()

    def save(self) -> None:
        assert self.origin is not None
        before = self.save_problem
        try:
            self.origin.save_edits(self.edits, replacing=self._saved)
            self._saved, self.save_problem = self.edits, None
        except GaitvidError as error:
            self.save_problem = f"Your latest corrections are not saved yet. {error}"
        self.edited.emit()
        if self.save_problem != before:
            self.changed.emit()

    def _commit(self) -> None:
        self._analyse()
        self.save()

    def _cancel_job(self) -> None:
        if self._job:
            self._job.cancel()

    def _start(
        self, lane: Lane, task: Callable[..., Any], arguments: tuple[Any, ...], on_done: Callable[[Any], None]
    ) -> None:
        self._cancel_job()
        self._job = lane.submit(Job(task, arguments, on_done, self._failed, self._stepped))

    def _stepped(self, step: Step) -> None:
        if self.step is not None:
            self.step = step
            self.changed.emit()

    def _loaded(self, inputs: Inputs) -> None:
        self.inputs, self._saved = inputs, inputs.edits
        if isinstance(self.origin, LoneFile):
            self.origin.loaded(inputs)
        if inputs.edits != self.edits and not self.save_problem:
            self.history = History(inputs.edits)
        self.playhead.load(inputs.recording.source.time_s)
        self._analyse()
        self.opened.emit()
        self._stepped(Step("Finding strides", 0))

    def _analyse(self) -> None:
        assert self.inputs is not None
        self.inputs = replace(self.inputs, edits=self.edits)
        self.updating, self.complete = True, False
        self._start(self._lanes.review, analyse, (self.inputs, False), self._gait_done)

    def _gait_done(self, outcome: Outcome) -> None:
        first, self.step, self.updating = self.step is not None, None, False
        self._take(outcome)
        if outcome.analysis is not None:
            self._start(self._lanes.dynamics, analyse, (self.inputs, True), self._dynamics_done)
        if first:
            self._go_to_start()
        self.changed.emit()

    def _go_to_start(self) -> None:
        """The first stride, since many videos begin with an empty room."""
        if self._resume is not None:
            self.playhead.show(self._resume)
        elif self.walk and self.walk.strides:
            self.playhead.seek(min(stride.start_s for stride in self.walk.strides))

    def _dynamics_done(self, outcome: Outcome) -> None:
        self._take(outcome)
        self.complete = True
        self.changed.emit()

    def _take(self, outcome: Outcome) -> None:
        assert self.inputs is not None
        analysis = outcome.analysis and replace(outcome.analysis, recordings=(self.inputs.recording,))
        self.outcome, self.failure = replace(outcome, analysis=analysis), None

    def _failed(self, failure: Failure) -> None:
        """Results that are older than the edits must not stay on show."""
        if self.updating:
            self.outcome = Outcome(problem=failure.message)
        self.failure, self.step, self.updating = failure.message, None, False
        self.changed.emit()
