"""From a recording to an analysis. Everything here is recomputed from landmarks, edits and settings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.gait_features import gait_features
from gaitvid.analysis.gait_remarks import amount_remarks
from gaitvid.analysis.quality import without_symptoms
from gaitvid.analysis.records.cycle import is_one_cycle
from gaitvid.analysis.results import Analysis, Quality, Recording, Remark
from gaitvid.analysis.settings import Settings
from gaitvid.analysis.tracking_error.estimate import estimate_error, filmed_clips
from gaitvid.analysis.tracking_error.limits import limited_by_tracking
from gaitvid.analysis.walks import JudgedWalk, follow_person, judged_walk, origin_of
from gaitvid.analysis.withholding import withheld_by_all, without, without_stride_values
from gaitvid.core.errors import InputError
from gaitvid.core.features import unavailable, value_or
from gaitvid.core.landmarks import Tracking
from gaitvid.core.quantities import height_in_metres
from gaitvid.core.records import AngleRecord
from gaitvid.kinematics.assemble import pool_walks
from gaitvid.repair.edits import Edits

__all__ = ["analyze_pooled", "analyze_recording", "follow_person"]


def analyze_recording(
    recording: Recording,
    settings: Settings,
    edits: Edits | None = None,
    height_m: float | None = None,
    dynamics: bool = True,
) -> Analysis:
    """`dynamics=False` leaves out the chaos and complexity measures. A height in the edits comes first."""
    edits = edits or Edits()
    if not isinstance(recording.source, Tracking | AngleRecord) or is_one_cycle(recording.source):
        from gaitvid.analysis.records.analyze import analyze_record

        return analyze_record(recording, settings)
    height_m = None if height_m is None else height_in_metres(height_m)
    height_m = edits.height_m or height_m
    judged = judged_walk(recording, settings, edits, height_m)
    empty = Analysis(recording.name, (recording,), settings, edits, {}, Quality(), height_m)
    return _measured(empty, judged, [judged], dynamics)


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
    height_m = None if height_m is None else height_in_metres(height_m)
    judged, left_out = {}, []
    for recording, edits in clips:
        try:
            judged[recording] = judged_walk(recording, settings, edits, edits.height_m or height_m)
        except InputError as error:
            left_out.append(Remark("clip_left_out", f"A clip is left out. {error}", "usable"))
    if not judged:
        raise InputError(f"No clip of {name} can be analysed. {left_out[0].message}")
    kept, dropped = _without_poor_clips(judged)
    kept = _without_withheld_parts(kept)
    pooled = JudgedWalk(
        pool_walks([outcome.walk for outcome in kept.values()]), _pooled_quality(kept, left_out + dropped)
    )
    clip_edits = tuple(dict(clips)[recording] for recording in kept)
    empty = Analysis(name, tuple(kept), settings, Edits(), {}, Quality(), height_m, clip_edits=clip_edits)
    return _measured(empty, pooled, list(kept.values()), dynamics=True)


def _without_poor_clips(
    judged: dict[Recording, JudgedWalk],
) -> tuple[dict[Recording, JudgedWalk], list[Remark]]:
    """Running or slow motion in one clip must not leak into the averages of the good ones."""
    causes = {recording: _spoiling_cause(outcome.quality) for recording, outcome in judged.items()}
    kept = {recording: outcome for recording, outcome in judged.items() if not causes[recording]} or judged
    dropped = [
        Remark("clip_left_out", f"{origin_of(recording)} is left out. {causes[recording]}", "usable")
        for recording in judged
        if recording not in kept
    ]
    return kept, dropped


def _spoiling_cause(quality: Quality) -> str | None:
    if quality.verdict == "poor":
        return quality.gravest_first[0].message
    return quality.withheld(["cadence_steps_per_min"]).get("cadence_steps_per_min")


def _without_withheld_parts(judged: dict[Recording, JudgedWalk]) -> dict[Recording, JudgedWalk]:
    """What only some clips withhold is taken out of those, and the visit's value comes from the others."""
    patterns = {recording: set(outcome.quality.withholds) for recording, outcome in judged.items()}
    still_withheld = withheld_by_all(list(patterns.values()))
    parts = {}
    for recording, outcome in judged.items():
        remarks = tuple(
            replace(remark, withholds=tuple(item for item in remark.withholds if item in still_withheld))
            for remark in outcome.quality.remarks
        )
        walk = without(outcome.walk, tuple(patterns[recording] - still_withheld))
        parts[recording] = replace(outcome, walk=walk, quality=replace(outcome.quality, remarks=remarks))
    return parts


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


def _measured(empty: Analysis, judged: JudgedWalk, clips: list[JudgedWalk], dynamics: bool) -> Analysis:
    walk, figures = judged.walk, judged.quality.figures
    one_camera = any(
        isinstance(r.source, Tracking) and r.source.metres_per_unit is None for r in empty.recordings
    )
    filmed = filmed_clips([r.source for r in empty.recordings], [clip.repaired for clip in clips])
    error = estimate_error(walk, filmed, empty.settings.kinematics)
    values = gait_features(walk, far_arm_hidden=one_camera)
    for name in ("frame_rate_hz", "angle_noise_deg"):
        values[name] = value_or(figures.get(name), "Too few frames hold leg angles.")
    chaos = complexity = None
    if dynamics:
        from gaitvid.analysis.chaos.measures import measure_chaos
        from gaitvid.analysis.complexity.measures import measure_complexity

        chaos = measure_chaos(walk, empty.settings, error)
        complexity = measure_complexity(walk, empty.settings, far_arm_hidden=one_camera)
        values |= chaos.values | complexity.values
    if error is not None:
        values |= limited_by_tracking(values, error, [remark.code for remark in judged.quality.remarks])
    amount = without_symptoms(amount_remarks(walk, one_camera), known=judged.quality.remarks)
    quality = replace(judged.quality, remarks=(*judged.quality.remarks, *amount))
    values |= {name: unavailable(reason) for name, reason in quality.withheld(values).items()}
    order = {name: index for index, name in enumerate(CATALOGUE)}
    return replace(
        empty,
        values=dict(sorted(values.items(), key=lambda item: order[item[0]])),
        quality=quality,
        walk=without_stride_values(walk, quality.withholds),
        repaired=judged.repaired,
        chaos=chaos,
        complexity=complexity,
        tracking_error=error.of_legs if error else {},
    )
