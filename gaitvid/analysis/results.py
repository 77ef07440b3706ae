"""What the pipeline takes and gives."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from gaitvid.analysis.settings import Settings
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
    """Something to know about a recording, with what to do about it, and the verdict that it allows."""

    code: str
    message: str
    verdict: Verdict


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
        return sorted(self.remarks, key=lambda remark: ("poor", "usable", "good").index(remark.verdict))


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything computed from one recording, or from the pooled recordings of one visit.

    `values` has every feature that this kind of input can give, in the catalogue's order. `walk` is
    None for stride series and standing records. `repaired` is set for a single recording with landmarks.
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
    def simulated(self) -> bool:
        return any(recording.simulated for recording in self.recordings)
