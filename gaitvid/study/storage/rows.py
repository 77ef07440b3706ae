"""What a study lists: participants, visits, recordings and results."""

from dataclasses import dataclass, field
from typing import Any, Literal

from gaitvid.analysis.results import Remark, Verdict
from gaitvid.core.features import FeatureValue
from gaitvid.core.types import Floats

Status = Literal["empty", "waiting", "stale", "done", "failed", "excluded"]
"""`empty` is a visit without recordings. `stale` has a result that no longer fits its inputs."""

Label = str | float


@dataclass(frozen=True)
class Participant:
    id: int
    code: str
    age: float | None = None
    sex: str | None = None
    height_m: float | None = None
    birth_date: str | None = None


@dataclass(frozen=True)
class Visit:
    """`age` and `height_m` are the visit's own where it has them, otherwise the participant's.

    A date of birth gives the age on the visit's date. The height holds for all of the visit's recordings.
    `date` is year-month-day. `labels` holds the user's columns. `quality` is known for a current result
    only, as is `usable`, the line on which numbers can be used. `message` says why the visit failed or is
    stale. `comment` is the clinician's, for the report. A recording whose person is not known yet is
    analysed on its own, in a visit whose `participant` is None.
    """

    id: int
    participant_id: int | None
    participant: str | None
    name: str
    date: str | None
    age: float | None
    sex: str | None
    height_m: float | None
    group: str | None
    stage: float | None
    updrs: float | None
    medication: str | None
    labels: dict[str, Label]
    recording_ids: tuple[int, ...]
    status: Status
    quality: Verdict | None
    message: str
    comment: str | None = None
    usable: str | None = None

    @property
    def title(self) -> str:
        return self.name if self.participant is None else f"{self.participant}, visit {self.name}"


@dataclass(frozen=True)
class Clip:
    """A recording as the study lists it.

    `path` is where the file was last seen; `Study.locate` finds it now. `video` holds the recording's own
    video settings. `loaded` says that its landmarks are stored and current, so that it opens at once;
    `load_failed` that tracking or reading it has failed. `tracker` made its landmarks; release 0.1.0 did
    not say. `quality` is the verdict on it alone, as the Review view gives it.
    """

    id: int
    visit_id: int
    participant: str | None
    visit: str | None
    name: str
    path: str | None
    sha256: str
    video: dict[str, Any]
    included: bool
    loaded: bool
    load_failed: bool
    edited: bool
    simulated: bool
    status: Status
    quality: Verdict | None
    message: str
    is_video: bool = False
    tracker: str | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """The stored analysis of one visit, with the settings, the release and the tracker that made it."""

    values: dict[str, FeatureValue]
    quality: Verdict
    remarks: tuple[Remark, ...]
    settings: dict[str, Any]
    version: str
    spectra: dict[str, Floats] = field(default_factory=dict)
    tracker: str | None = None
    usable: str | None = None
