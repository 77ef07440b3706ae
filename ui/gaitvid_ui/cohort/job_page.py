"""A view whose content a worker computes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gaitvid_ui.widgets.notices import Remedies
from gaitvid_ui.widgets.page import Page
from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.worker import Step


class JobPage(Page):
    """While the job runs, the page shows its progress; if it fails, the reason."""

    def __init__(self, picture: str, lane: Lane) -> None:
        super().__init__(picture)
        self._lane = lane
        self._job: Job | None = None

    @property
    def working(self) -> bool:
        return self._job is not None

    def compute(
        self,
        title: str,
        task: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], object],
        remedies: Remedies | None = None,
    ) -> None:
        def stop(heading: str, text: str) -> None:
            self.abandon()
            again = partial(self.compute, title, task, *arguments, then=then, remedies=remedies)
            self.show_notice(heading, text, {"Try again": again, **(remedies or {})})

        def stepped(step: Step) -> None:
            self.show_notice(title, "", {"Cancel": lambda: stop("Cancelled", "")}, step)

        def done(result: Any) -> None:
            self._job = None
            then(result)

        self.abandon()
        self._job = self._lane.submit(
            Job(task, arguments, done, lambda failure: stop("That is not possible", failure.message), stepped)
        )
        stepped(Step("Starting", 0))

    def abandon(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None
