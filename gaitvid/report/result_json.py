"""The content of result.json. It has no date, so the same job gives the same bytes."""

from dataclasses import asdict
from typing import Any

from gaitvid.analysis.results import Analysis, Quality, Recording
from gaitvid.core.features import FeatureValue
from gaitvid.core.landmarks import Point, Tracking
from gaitvid.core.records import AngleRecord, ForceRecord, PressureRecord, StrideRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats
from gaitvid.kinematics.walk import Pass
from gaitvid.repair.record import Repaired
from gaitvid.report.versions import versions

RESULT_FORMAT = 1
_KINDS = {
    Tracking: "landmarks",
    AngleRecord: "angles",
    ForceRecord: "forces",
    StrideRecord: "stride series",
    PressureRecord: "centre of pressure",
}


def result_content(analysis: Analysis) -> dict[str, Any]:
    walk = analysis.walk
    inputs = [_input(recording) for recording in analysis.recordings]
    details = {name: _details(item) for name, item in analysis.values.items()}
    return {
        "format": RESULT_FORMAT,
        "recording": analysis.name,
        "simulated": analysis.simulated,
        "input": inputs[0] if len(inputs) == 1 else {"pooled": inputs},
        "height_m": analysis.height_m,
        "features": analysis.features,
        "unavailable": analysis.unavailable,
        "feature_details": {name: found for name, found in details.items() if found},
        "warnings": analysis.warnings,
        "quality": _quality(analysis.quality),
        "passes": [_pass(pass_) for pass_ in walk.passes] if walk else [],
        "hesitations": [asdict(hesitation) for hesitation in walk.hesitations] if walk else [],
        "angle_noise_deg": walk.noise_deg if walk else {},
        "repairs": _repairs(analysis.repaired) if analysis.repaired else None,
        "edits": analysis.edits.model_dump(mode="json"),
        "settings": analysis.settings.model_dump(mode="json"),
        "versions": versions(),
    }


def input_kind(recording: Recording) -> str:
    return "video" if recording.is_video else _KINDS[type(recording.source)]


def _input(recording: Recording) -> dict[str, Any]:
    return {
        "file": recording.path.name if recording.path else None,
        "sha256": recording.sha256,
        "kind": input_kind(recording),
        "engine": recording.source.engine if isinstance(recording.source, Tracking) else None,
    }


def _details(item: FeatureValue) -> dict[str, Any]:
    fields = ("interval", "tier", "noise", "surrogate_p")
    return {name: getattr(item, name) for name in fields if getattr(item, name) is not None}


def _quality(quality: Quality) -> dict[str, Any]:
    return {
        "verdict": quality.verdict,
        **quality.figures,
        "remarks": [asdict(remark) for remark in quality.remarks],
        "corrections": quality.corrections,
        "doubts": [asdict(doubt) for doubt in quality.doubts],
    }


def _pass(pass_: Pass) -> dict[str, Any]:
    filmed = pass_.points is not None
    return {
        "number": pass_.number,
        "start_s": pass_.time_s[0],
        "end_s": pass_.time_s[-1],
        "facing": ("right" if pass_.facing > 0 else "left") if filmed else None,
        "near_side": pass_.near_side,
        "treadmill": pass_.treadmill if filmed else None,
        "backward": pass_.backward if filmed else None,
        "clip": pass_.clip,
    }


def _repairs(repaired: Repaired) -> dict[str, Any]:
    time_s = repaired.landmarks.time_s

    def by_point(changed: Bools) -> dict[str, list[tuple[float, float]]]:
        return {
            point.name.lower(): _spans(changed[:, point], time_s)
            for point in Point
            if changed[:, point].any()
        }

    return {
        "person": repaired.person,
        "frames": len(time_s),
        "swapped_s": _spans(repaired.swapped, time_s),
        "rejected_s": by_point(repaired.rejected),
        "filled_s": by_point(repaired.filled),
        "placed_s": by_point(repaired.placed),
    }


def _spans(mask: Bools, time_s: Floats) -> list[tuple[float, float]]:
    """The times of the first and last frame of each run."""
    return [(round(time_s[run.start], 4), round(time_s[run.stop - 1], 4)) for run in true_runs(mask)]
