"""The two jobs of a batch. Each carries all that it needs and touches no study, so it can run anywhere.

Force, stride and pressure records have no passes to pool, so a visit takes the medians of their values.
"""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import numpy as np

from gaitvid.analysis import change
from gaitvid.analysis.results import Analysis, Quality, Recording, Remark, Verdict
from gaitvid.analysis.settings import Settings
from gaitvid.core import version
from gaitvid.core.error_log import log_unexpected
from gaitvid.core.errors import Cancelled, GaitvidError, InputError
from gaitvid.core.features import FeatureValue
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Progress
from gaitvid.repair.edits import Edits
from gaitvid.study.storage.rows import Result
from gaitvid.study.storage.sources import Packed, pack, tracker_of, unpack

_WEAKEST_FIRST = ("limited", "exploratory", "adequate", None)

ClipVerdict = tuple[Verdict | None, str]
"""A recording's own quality and its warnings; or None and why it gave no usable walking."""


def have_no_passes(recordings: Iterable[Recording]) -> bool:
    kinds = {type(recording.source) for recording in recordings}
    return len(kinds) == 1 and kinds <= {ForceRecord, PressureRecord, StrideRecord}


def median_of(name: str, analyses: Sequence[Analysis]) -> Analysis:
    """Each feature's median, and each spectrum's mean, over the records; poor ones count only if all are."""
    kept = [analysis for analysis in analyses if analysis.quality.verdict != "poor"] or list(analyses)
    first = kept[0]
    names = dict.fromkeys(feature for analysis in kept for feature in analysis.values)
    values = {
        feature: _median([analysis.values[feature] for analysis in kept if feature in analysis.values])
        for feature in names
    }
    summary = (
        f"The values are medians over {', '.join(analysis.name for analysis in kept)}, and the curves are "
        f"those of {first.name}. If these are different tasks, give each a visit of its own."
    )
    remarks = [Remark("medians", summary, "good")]
    remarks += [
        replace(r, message=f"{analysis.name}: {r.message}")
        for analysis in kept
        for r in analysis.quality.remarks
    ]
    remarks += [
        Remark("recording_left_out", f"{analysis.name} is left out: its quality is poor.", "usable")
        for analysis in analyses
        if analysis not in kept
    ]
    spectra = [analysis.complexity.spectra for analysis in kept if analysis.complexity]
    means = {
        key: np.mean([s[key] for s in spectra if key in s], axis=0) for found in spectra for key in found
    }
    return replace(
        first,
        name=name,
        recordings=tuple(recording for analysis in kept for recording in analysis.recordings),
        values=values,
        quality=replace(first.quality, remarks=tuple(remarks)),
        complexity=first.complexity and replace(first.complexity, spectra=means),
    )


def _median(items: Sequence[FeatureValue]) -> FeatureValue:
    known = [item.value for item in items if item.value is not None]
    if not known:
        return items[0]
    weakest = min(
        (item for item in items if item.value is not None), key=lambda item: _WEAKEST_FIRST.index(item.tier)
    )
    return FeatureValue(float(np.median(known)), tier=weakest.tier, limit=weakest.limit)


@dataclass(frozen=True)
class Failure:
    message: str


@dataclass(frozen=True)
class Analysed:
    result: Result
    clips: dict[int, ClipVerdict]


@dataclass(frozen=True)
class LoadJob:
    """The slow step of one recording. `sent` holds its files where the worker does not share the disk."""

    name: str
    path: str
    sha256: str
    settings: Settings
    sent: dict[str, bytes] | None = None

    def run(self, progress: Progress) -> Packed:
        if self.sent is None:
            return self._load(Path(self.path), progress)
        with tempfile.TemporaryDirectory(prefix="gaitvid-") as folder:
            for name, content in self.sent.items():
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_bytes(content)
            return self._load(Path(folder, PurePath(next(iter(self.sent))).parts[0]), progress)

    def _load(self, path: Path, progress: Progress) -> Packed:
        from gaitvid.analysis.inputs import load_recording

        recording = load_recording(path, self.settings, progress)
        if recording.sha256 != self.sha256:
            raise InputError(
                f"{self.path} is no longer the file that was added to the study. Relink the original, or "
                "remove the recording and add this file."
            )
        return Packed(
            pack(recording.source), recording.is_video, recording.simulated, tracker_of(recording.source)
        )


@dataclass(frozen=True, eq=False)
class StoredClip:
    """A recording of a visit, with the settings that include its own video settings."""

    id: int
    name: str
    sha256: str
    packed: Packed
    edits: Edits
    settings: Settings

    def recording(self) -> Recording:
        source = unpack(self.packed.content)
        return Recording(self.name, source, self.sha256, None, self.packed.is_video, self.packed.simulated)


@dataclass(frozen=True)
class VisitJob:
    """The analysis of one visit. `remarks` are what the study knows and the pipeline cannot."""

    name: str
    clips: tuple[StoredClip, ...]
    settings: Settings
    height_m: float | None
    remarks: tuple[Remark, ...] = ()

    def run(self, progress: Progress) -> Analysed:
        progress("Analysing", 0.0)
        analysis, verdicts = self.analyze()
        result = Result(
            tracker=change.tracker_of(analysis),
            usable=analysis.usable_line,
            values=analysis.values,
            quality=analysis.quality.verdict,
            remarks=analysis.quality.remarks,
            settings=analysis.settings.model_dump(mode="json"),
            version=version.__version__,
            spectra=dict(analysis.complexity.spectra) if analysis.complexity else {},
        )
        return Analysed(result, verdicts)

    def analyze(self) -> tuple[Analysis, dict[int, ClipVerdict]]:
        """The visit's analysis, and how each recording fares on its own."""
        from gaitvid.analysis.pipeline import analyze_pooled

        loaded = {clip: clip.recording() for clip in self.clips}
        alone, refused = self._each_alone(loaded)
        if not alone:
            raise InputError(" ".join(refused.values()))
        if len(loaded) == 1:
            (analysis,) = alone.values()
        elif have_no_passes(loaded.values()):
            analysis = median_of(self.name, list(alone.values()))
        else:
            pairs = [(loaded[clip], clip.edits) for clip in alone]
            analysis = analyze_pooled(self.name, pairs, self.settings, self.height_m)
        missed = [left_out(clip.name, why) for clip, why in refused.items()]
        remarks = (*self.remarks, *missed, *_mixed_trackers(analysis), *analysis.quality.remarks)
        quality = replace(analysis.quality, remarks=remarks)
        verdicts: dict[int, ClipVerdict] = {clip.id: (None, why) for clip, why in refused.items()}
        for clip, own in alone.items():
            verdicts[clip.id] = own.quality.verdict, _note(own.quality, pooled=len(alone) > 1)
        return replace(analysis, quality=quality), verdicts

    def _each_alone(
        self, loaded: Mapping[StoredClip, Recording]
    ) -> tuple[dict[StoredClip, Analysis], dict[StoredClip, str]]:
        from gaitvid.analysis.pipeline import analyze_recording

        alone, refused = {}, {}
        for clip, recording in loaded.items():
            try:
                alone[clip] = analyze_recording(
                    recording, clip.settings, clip.edits, self.height_m, dynamics=len(loaded) == 1
                )
            except InputError as error:
                refused[clip] = str(error)
        return alone, refused


Job = LoadJob | VisitJob
Outcome = Packed | Analysed | Failure


def left_out(name: str, why: str) -> Remark:
    return Remark("recording_left_out", f"{name} is left out of this visit. {why}", "usable")


def perform(job: Job, progress: Progress) -> Outcome:
    """Whatever goes wrong in a job is that job's failure alone."""
    try:
        return job.run(progress)
    except Cancelled:
        raise
    except GaitvidError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure(f"There was not enough memory for {job.name}. Try again with fewer workers.")
    except Exception as error:  # noqa: BLE001 - logged and reported, and the other jobs go on
        return Failure(f"{job.name}: {log_unexpected(error)}")


def _note(quality: Quality, pooled: bool) -> str:
    pooling = "On its own it has few strides; its visit pools it with the others."
    return " ".join(
        pooling if pooled and remark.code == "few_strides" else remark.message
        for remark in quality.gravest_first
    )


def _mixed_trackers(analysis: Analysis) -> list[Remark]:
    trackers = {tracker_of(recording.source) for recording in analysis.recordings if recording.is_video}
    message = f"Different trackers made this visit's landmarks. Use {Remedy.RETRACK} with its videos at hand."
    return [Remark("mixed_trackers", message, "usable")] * (len(trackers) > 1)
