"""From a recording to an analysis. Everything here is recomputed from landmarks, edits and settings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.gait_features import gait_features
from gaitvid.analysis.gait_remarks import amount_remarks
from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.results import Analysis, Quality, Recording, Remark
from gaitvid.analysis.settings import Settings
from gaitvid.analysis.video_options import stored_video_options
from gaitvid.analysis.walks import JudgedWalk, follow_person, judged_walk, origin_of
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.features import unavailable, value_or
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import Progress, no_progress
from gaitvid.kinematics.assemble import pool_walks
from gaitvid.repair.edits import MAX_HEIGHT_M, MIN_HEIGHT_M, Edits, stored_edits

__all__ = ["analyze", "analyze_pooled", "analyze_recording", "check_height", "follow_person"]


def analyze(
    path: Path | str,
    height_m: float | None = None,
    settings: Settings | None = None,
    edits: Edits | None = None,
    progress: Progress = no_progress,
) -> Analysis:
    """Analyse a video or another tool's file.

    A video is tracked once; its landmarks are remembered, so a second call takes seconds.

    Parameters
    ----------
    path
        A side-view video, or a file of body points, angles, forces or stride times. Its kind is told from
        its content (docs/file-formats.md).
    height_m
        The person's height in metres, which gives lengths and speed their scale. It outranks a height in
        the corrections.
    settings
        By default `Settings()`. Where it leaves the video options at their defaults, those that the window
        saved beside the file are used.
    edits
        Corrections. By default, those that the window saved beside the file.
    progress
        Called with the name of the step and the share of it that is done, from 0 to 1.

    Returns
    -------
    Analysis
        Each feature or the reason that it has no value, the verdict, and the curves and strides.

    Raises
    ------
    InputError
        If the file cannot be read or shows no walking.
    UsageError
        If the height is not one in metres.

    Notes
    -----
    The methods and their sources are in docs/methods.

    Examples
    --------
    >>> analysis = analyze("sample_videos/simulated-short.simulated-angles.csv")
    >>> 100 < analysis.features["cadence_steps_per_min"] < 120
    True
    >>> analysis.unavailable["speed_m_per_s"]
    'The input has angles but no positions, so it gives no lengths.'
    """
    path, settings = Path(path), settings or Settings()
    check_height(height_m)
    edits = stored_edits(path) if edits is None else edits
    stored = stored_video_options(path).model_dump(exclude_defaults=True)
    settings = settings.changed("video", **stored | settings.video.model_dump(exclude_defaults=True))
    if height_m is not None:
        edits = edits.model_copy(update={"height_m": None})
    recording = load_recording(path, settings, progress)
    progress("Measuring", 1.0)
    return analyze_recording(recording, settings, edits, height_m)


def check_height(height_m: float | None) -> None:
    if height_m is not None and not MIN_HEIGHT_M <= height_m <= MAX_HEIGHT_M:
        raise UsageError(f"A height of {height_m:g} is not plausible. Give it in metres, such as 1.72.")


def analyze_recording(
    recording: Recording,
    settings: Settings,
    edits: Edits | None = None,
    height_m: float | None = None,
    dynamics: bool = True,
) -> Analysis:
    """`dynamics=False` leaves out the chaos and complexity measures. A height in the edits comes first."""
    edits = edits or Edits()
    if not isinstance(recording.source, Tracking | AngleRecord):
        from gaitvid.analysis.records.analyze import analyze_record

        return analyze_record(recording, settings)
    check_height(height_m)
    height_m = edits.height_m or height_m
    judged = judged_walk(recording, settings, edits, height_m)
    return _measured(
        Analysis(recording.name, (recording,), settings, edits, {}, Quality(), height_m), judged, dynamics
    )


def analyze_pooled(
    name: str, clips: Sequence[tuple[Recording, Edits]], settings: Settings, height_m: float | None = None
) -> Analysis:
    """One visit's clips as the passes of one walk. A clip that cannot serve is left out, with a remark."""
    if len(clips) == 1:
        return replace(analyze_recording(clips[0][0], settings, clips[0][1], height_m), name=name)
    if not all(isinstance(recording.source, Tracking | AngleRecord) for recording, _ in clips):
        raise InputError(
            f"{name} has force, stride or pressure records, which do not pool. Give each its own visit."
        )
    check_height(height_m)
    judged, left_out = {}, []
    for recording, edits in clips:
        try:
            judged[recording] = judged_walk(recording, settings, edits, edits.height_m or height_m)
        except InputError as error:
            left_out.append(Remark("clip_left_out", f"A clip is left out. {error}", "usable"))
    if not judged:
        raise InputError(f"No clip of {name} can be analysed. {left_out[0].message}")
    kept, dropped = _without_poor_clips(judged)
    pooled = JudgedWalk(
        pool_walks([outcome.walk for outcome in kept.values()]), _pooled_quality(kept, left_out + dropped)
    )
    return _measured(
        Analysis(name, tuple(kept), settings, Edits(), {}, Quality(), height_m), pooled, dynamics=True
    )


def _without_poor_clips(
    judged: dict[Recording, JudgedWalk],
) -> tuple[dict[Recording, JudgedWalk], list[Remark]]:
    """Running or slow motion in one clip must not leak into the averages of the good ones."""
    kept = {
        recording: outcome for recording, outcome in judged.items() if outcome.quality.verdict != "poor"
    } or judged
    dropped = []
    for recording in (recording for recording in judged if recording not in kept):
        cause = next(
            remark.message for remark in judged[recording].quality.remarks if remark.verdict == "poor"
        )
        dropped.append(Remark("clip_left_out", f"{origin_of(recording)} is left out. {cause}", "usable"))
    return kept, dropped


def _pooled_quality(judged: dict[Recording, JudgedWalk], left_out: list[Remark]) -> Quality:
    qualities = [(recording.name, outcome.quality) for recording, outcome in judged.items()]
    remarks = [
        replace(item, message=f"{name}: {item.message}")
        for name, quality in qualities
        for item in quality.remarks
    ]
    names = dict.fromkeys(figure for _, quality in qualities for figure in quality.figures)
    figures = {
        figure: float(
            np.mean([quality.figures[figure] for _, quality in qualities if figure in quality.figures])
        )
        for figure in names
    }
    corrections = tuple(f"{name}: {text}" for name, quality in qualities for text in quality.corrections)
    return Quality((*left_out, *remarks), figures, corrections)


def _measured(empty: Analysis, judged: JudgedWalk, dynamics: bool) -> Analysis:
    walk, figures = judged.walk, judged.quality.figures
    one_camera = any(
        isinstance(r.source, Tracking) and r.source.metres_per_unit is None for r in empty.recordings
    )
    values = gait_features(walk, far_arm_hidden=one_camera)
    for name in ("frame_rate_hz", "angle_noise_deg"):
        values[name] = value_or(figures.get(name), "Too few frames hold leg angles.")
    chaos = complexity = None
    if dynamics:
        from gaitvid.analysis.chaos.measures import measure_chaos
        from gaitvid.analysis.complexity.measures import measure_complexity

        chaos = measure_chaos(walk, empty.settings)
        complexity = measure_complexity(walk, empty.settings, far_arm_hidden=one_camera)
        values |= chaos.values | complexity.values
    quality = replace(judged.quality, remarks=(*judged.quality.remarks, *amount_remarks(walk, one_camera)))
    values |= {name: unavailable(reason) for name, reason in quality.withheld(values).items()}
    order = {name: index for index, name in enumerate(CATALOGUE)}
    return replace(
        empty,
        values=dict(sorted(values.items(), key=lambda item: order[item[0]])),
        quality=quality,
        walk=walk,
        repaired=judged.repaired,
        chaos=chaos,
        complexity=complexity,
    )
