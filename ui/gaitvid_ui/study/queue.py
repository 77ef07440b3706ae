"""Processing the open study in the background."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from gaitvid.study import counted, some_of
from gaitvid_ui.study import tasks
from gaitvid_ui.study.listing import Listing
from gaitvid_ui.study.session import Session
from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.time_left import describe_time_left
from gaitvid_ui.work.worker import Failure, Step

if TYPE_CHECKING:
    from gaitvid.study import BatchReport

# Corrections come in bursts; the stored result is brought up to date after the last one.
_QUIET_MS = 1500
_TRUSTED_SHARE = 0.03


class Queue(QObject):
    """`step` is set while it runs. `summary` tells how the latest run ended."""

    changed = Signal()
    finished = Signal()
    retracked = Signal()

    def __init__(self, session: Session, lane: Lane) -> None:
        super().__init__(session)
        self._session, self._lane = session, lane
        self._job: Job | None = None
        self._next: dict[str, Any] | None = None
        self._touched: set[int] = set()
        self._seen: object = None
        self.step: Step | None = None
        self.summary = ""
        self.tracking = self._retracking = False
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._quiet.timeout.connect(self._update_touched)

    @property
    def busy(self) -> bool:
        return self.step is not None or bool(self._touched)

    def start(self, retry: bool = False, recordings: Iterable[int] | None = None) -> None:
        """Process what is waiting or out of date and, with `retry`, what has failed."""
        options = {"retry_failed": retry, "recordings": None if recordings is None else list(recordings)}
        if self.step is None:
            self._run(options)
        else:
            self._next = (
                options
                if self._next is None
                else {**self._next, "recordings": None, "retry_failed": retry or self._next["retry_failed"]}
            )

    def track_again(self, recordings: Iterable[int]) -> None:
        options = {"retry_failed": False, "retrack": list(recordings)}
        if self.step is None:
            self._run(options)
        else:
            self._next = options

    def update_results(self, recordings: Iterable[int]) -> None:
        """Soon analyse these recordings' visits again, if they have landmarks and are out of date."""
        self._touched.update(recordings)
        self._session.reread()
        self._quiet.start()

    def cancel(self) -> None:
        self._touched.clear()
        self._next = None
        if self._job:
            self._job.cancel()
            self._end("Stopped. What was finished is saved; Process goes on from there.")

    def forget(self) -> None:
        self.cancel()
        self.summary = ""

    def describe(self) -> str:
        if self.step is None:
            return self.summary
        state, listing = self.step.detail, self._session.listing
        if state is None or listing is None:
            return f"{self.step.label}…"
        left = describe_time_left(state.left_s if _TRUSTED_SHARE < state.share < 1 else None)
        now = "; ".join(
            f"{listing.clips[running_id].name}: {doing.lower()}" + (f" {share:.0%}" if share else "")
            for running_id, (doing, share) in state.running.items()
            if running_id in listing.clips
        )
        return f"{', '.join(filter(None, (self.step.label, left)))}. {now}"

    def _update_touched(self) -> None:
        listing = self._session.listing
        if self.step is not None or self._session.reading:
            self._quiet.start()
            return
        due = _reanalysable(listing, self._touched) if listing else []
        self._touched.clear()
        if due:
            # Without tracking, the lane's own process is quicker than starting others.
            self._run({"retry_failed": False, "recordings": due, "workers": 0})
        self.changed.emit()

    def _run(self, options: dict[str, Any]) -> None:
        if study := self._session.study:
            self.step, self.tracking = Step("Starting", 0), "workers" not in options
            self._retracking = "retrack" in options
            job = Job(tasks.process, (study.folder, options), self._done, self._failed, self._stepped)
            self._job = self._lane.submit(job)
            self.changed.emit()

    def _stepped(self, step: Step) -> None:
        self.step, state = step, step.detail
        if (seen := (state.finished, set(state.running))) != self._seen:
            self._seen, self._session.running = seen, seen[1]
            self._session.reread()
        self.changed.emit()

    def _done(self, report: "BatchReport") -> None:
        # The table has no room for this failure: such a recording is still done.
        kept = [clip.message for clip in report.failed if clip.status != "failed"]
        number = len(report.failed) - len(kept)
        failed = f" {counted(number, 'recording')} failed; the table says why." * bool(number)
        failed += f" {some_of(kept, 2)}" * bool(kept)
        self._end(f"Finished: {counted(report.analysed, 'visit')} analysed.{failed}")
        if report.analysed:
            self.finished.emit()

    def _failed(self, failure: Failure) -> None:
        self._end(f"{failure.message} What was finished is saved.")

    def _end(self, summary: str) -> None:
        self._job = self.step = self._seen = None
        self.summary, self.tracking, self._session.running = summary, False, ()
        self._session.reread()
        self.changed.emit()
        if self._retracking:
            self._retracking = False
            self.retracked.emit()
        if (options := self._next) is not None:
            self._next = None
            self._run(options)


def _reanalysable(listing: Listing, recordings: set[int]) -> list[int]:
    """Those of the recordings whose visit needs a new analysis, but no tracking."""
    clips = [listing.clips[recording] for recording in recordings if recording in listing.clips]
    untracked = {
        clip.visit_id
        for clip in listing.clips.values()
        if clip.included and not clip.loaded and not clip.load_failed
    }
    due = {visit.id for visit in listing.visits.values() if visit.status in ("stale", "waiting")} - untracked
    return [clip.id for clip in clips if clip.visit_id in due]
