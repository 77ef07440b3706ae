"""The two jobs of a batch. Each carries all that it needs and touches no study, so it can run anywhere."""

import tempfile
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from gaitvid.analysis.results import Analysis, Recording, Remark, Verdict
from gaitvid.analysis.settings import Settings
from gaitvid.core import version
from gaitvid.core.errors import Cancelled, GaitvidError, InputError
from gaitvid.core.types import Progress
from gaitvid.repair.edits import Edits
from gaitvid.study.rows import Result
from gaitvid.study.sources import Packed, pack, unpack

ClipVerdict = tuple[Verdict | None, str]
"""A recording's own quality and its warnings; or None and why it gave no usable walking."""


@dataclass(frozen=True)
class Failure:
    """`trace` is set where the cause is a fault of gaitvid's rather than of the input."""

    message: str
    trace: str | None = None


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
        return Packed(pack(recording.source), recording.is_video, recording.simulated)


@dataclass(frozen=True)
class StoredClip:
    """A recording of a visit, with the settings that include its own video settings."""

    id: int
    name: str
    sha256: str
    packed: Packed
    edits: Edits
    settings: Settings
    path: str | None = None

    def recording(self) -> Recording:
        path = Path(self.path) if self.path else None
        source = unpack(self.packed.content)
        return Recording(self.name, source, self.sha256, path, self.packed.is_video, self.packed.simulated)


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
            values=analysis.values,
            quality=analysis.quality.verdict,
            remarks=analysis.quality.remarks,
            settings=analysis.settings.model_dump(mode="json"),
            version=version.__version__,
            spectra=dict(analysis.complexity.spectra) if analysis.complexity else {},
        )
        return Analysed(result, verdicts)

    def analyze(self, dynamics: bool = True) -> tuple[Analysis, dict[int, ClipVerdict]]:
        """Pool the recordings that have usable walking, and say which have none."""
        from gaitvid.analysis.pipeline import analyze_pooled, analyze_recording

        loaded = [(clip, clip.recording()) for clip in self.clips]
        verdicts = self._verdicts(loaded) if len(loaded) > 1 else {}
        unusable = {clip_id: why for clip_id, (verdict, why) in verdicts.items() if verdict is None}
        usable = [(clip, recording) for clip, recording in loaded if clip.id not in unusable]
        if not usable:
            raise InputError(" ".join(unusable.values()))
        if len(usable) == 1:
            clip, recording = usable[0]
            analysis = analyze_recording(recording, clip.settings, clip.edits, self.height_m, dynamics)
            verdicts[clip.id] = _verdict(analysis)
        else:
            pairs = [(recording, clip.edits) for clip, recording in usable]
            analysis = analyze_pooled(self.name, pairs, self.settings, self.height_m)
        missed = [left_out(clip.name, unusable[clip.id]) for clip in self.clips if clip.id in unusable]
        quality = replace(analysis.quality, remarks=(*self.remarks, *missed, *analysis.quality.remarks))
        return replace(analysis, quality=quality), verdicts

    def _verdicts(self, loaded: Sequence[tuple[StoredClip, Recording]]) -> dict[int, ClipVerdict]:
        from gaitvid.analysis.pipeline import analyze_recording

        verdicts: dict[int, ClipVerdict] = {}
        for clip, recording in loaded:
            try:
                alone = analyze_recording(recording, clip.settings, clip.edits, self.height_m, dynamics=False)
                verdicts[clip.id] = _verdict(alone)
            except InputError as error:
                verdicts[clip.id] = (None, str(error))
        return verdicts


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
    except Exception as error:  # noqa: BLE001 - reported with its trace, and the other jobs go on
        message = f"gaitvid met an unexpected error in {job.name} ({type(error).__name__}: {error})."
        return Failure(message, traceback.format_exc())


def _verdict(analysis: Analysis) -> ClipVerdict:
    return analysis.quality.verdict, " ".join(analysis.warnings)
