"""What the pipeline takes and gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from gaitvid.analysis.settings import Settings
from gaitvid.analysis.withholding import is_among, usable_line
from gaitvid.core.features import FeatureValue
from gaitvid.core.records import Source
from gaitvid.kinematics.walk import Walk
from gaitvid.repair.edits import Edits
from gaitvid.repair.record import Repaired

if TYPE_CHECKING:
    from gaitvid.analysis.chaos.measures import ChaosResult
    from gaitvid.analysis.complexity.measures import ComplexityResult

Verdict = Literal["good", "usable", "poor"]


@dataclass(frozen=True, eq=False)
class Recording:
    """An input after its slow step, which for a video is pose estimation."""

    name: str
    source: Source
    sha256: str
    path: Path | None = None
    is_video: bool = False
    simulated: bool = False


@dataclass(frozen=True)
class Remark:
    """Something to know about a recording, with what to do about it, and the verdict that it allows.

    `withholds` has patterns of the names of the features that it takes away, such as `left_knee_*`.
    """

    code: str
    message: str
    verdict: Verdict
    withholds: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "withholds", tuple(self.withholds))  # JSON brings it back as a list.


@dataclass(frozen=True)
class Doubt:
    """A stretch of frames worth a look."""

    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class Quality:
    """How far a recording can be trusted.

    `figures` holds, as far as they apply: `frame_rate_hz`, `tracked_share`, `swapped_share`,
    `filled_share`, `angle_noise_deg`, `subject_height_px`, `view_angle_deg`, `feet_cut_share` and
    `overlap_share`.
    `corrections` says in words what was done about perspective and scale.
    """

    remarks: tuple[Remark, ...] = ()
    figures: dict[str, float] = field(default_factory=dict)
    corrections: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def verdict(self) -> Verdict:
        allowed = {remark.verdict for remark in self.remarks}
        return "poor" if "poor" in allowed else "usable" if "usable" in allowed else "good"

    @property
    def gravest_first(self) -> list[Remark]:
        """By verdict, and then those that withhold something first."""
        verdicts = ("poor", "usable", "good")
        return sorted(self.remarks, key=lambda remark: (verdicts.index(remark.verdict), not remark.withholds))

    @property
    def withholds(self) -> tuple[str, ...]:
        """The patterns of the names of all features that the remarks take away."""
        return tuple(dict.fromkeys(pattern for remark in self.remarks for pattern in remark.withholds))

    def withheld(self, names: Iterable[str]) -> dict[str, str]:
        """Those of the named features that a remark takes away, each with the first such remark's message."""
        remarks = [remark for remark in reversed(self.gravest_first) if remark.withholds]
        return {name: r.message for name in names for r in remarks if is_among(name, r.withholds)}


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything computed from one recording, or from the pooled recordings of one visit.

    `analyze` makes it. Read `quality.verdict` and `usable_line` before the numbers.

    Attributes
    ----------
    name
        The input's name without its ending, or the visit's.
    recordings
        The inputs that were used.
    settings, edits
        What it was computed with. The same recordings, settings and edits give the same numbers.
    values
        Every feature that this kind of input can give, by name, in the order of docs/features.md. Each has
        a number in the unit that ends its name, or the reason that it has none.
    quality
        The verdict (good, usable or poor), and the remarks and figures behind it (docs/methods/quality.md).
    height_m
        The person's height in metres, if it was given.
    walk
        The passes with their angles in degrees, events and strides; times are seconds on the input's clock.
        None for stride series and standing records.
    repaired
        The followed person's clean landmarks, shape (frames, 19, 2) in pixels; for a single recording with
        body points only.
    chaos, complexity
        The curves and parameters behind those measures, where they were computed.
    clip_edits
        For pooled recordings, the corrections of each, in the order of `recordings`.
    tracking_error
        For filmed walks, by joint (`left_knee`): the estimated SD, in degrees, of the error that does not
        repeat from stride to stride (docs/methods/tracking-error.md). Empty for markers and angle tables.
    """

    name: str
    recordings: tuple[Recording, ...]
    settings: Settings
    edits: Edits
    values: dict[str, FeatureValue]
    quality: Quality
    height_m: float | None = None
    walk: Walk | None = None
    repaired: Repaired | None = None
    chaos: "ChaosResult | None" = None
    complexity: "ComplexityResult | None" = None
    clip_edits: tuple[Edits, ...] = ()
    tracking_error: dict[str, float] = field(default_factory=dict)

    @property
    def features(self) -> dict[str, float | None]:
        """Each feature's number, or None."""
        return {name: item.value for name, item in self.values.items()}

    @property
    def unavailable(self) -> dict[str, str]:
        """Why each missing feature is missing."""
        return {name: item.reason or "" for name, item in self.values.items() if item.value is None}

    @property
    def warnings(self) -> list[str]:
        """The remarks' messages, the gravest first."""
        return [remark.message for remark in self.quality.gravest_first]

    @property
    def usable_line(self) -> str:
        """One line on which numbers can be used."""
        if self.quality.verdict == "poor":
            return f"Do not use these numbers. {self.warnings[0]}"
        return usable_line(self.values, self.quality.withheld(self.values))

    @property
    def simulated(self) -> bool:
        return any(recording.simulated for recording in self.recordings)
