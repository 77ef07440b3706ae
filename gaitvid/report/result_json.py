"""The content of result.json. It has no date, so the same job gives the same bytes."""

from dataclasses import asdict
from typing import Any

from gaitvid.analysis.change import tracker_of
from gaitvid.analysis.references import variable_scores
from gaitvid.analysis.results import Analysis, Quality, Recording
from gaitvid.core.features import FeatureValue
from gaitvid.core.landmarks import Point, Tracking
from gaitvid.core.types import Bools
from gaitvid.kinematics.walk import Pass
from gaitvid.repair.record import Repaired
from gaitvid.report.provenance import input_kind, limited_features, spans_s
from gaitvid.report.versions import versions

RESULT_FORMAT = 1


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
        "verdict": analysis.quality.verdict,
        "usable": analysis.usable_line,
        "tracker": tracker_of(analysis),
        "features": analysis.features,
        "limited_by_tracking": limited_features(analysis),
        "tracking_error_deg": analysis.tracking_error,
        "gait_variable_scores": variable_scores(analysis),
        "unavailable": analysis.unavailable,
        "feature_details": {name: found for name, found in details.items() if found},
        "warnings": analysis.warnings,
        "quality": _quality(analysis.quality),
        "passes": [_pass(pass_) for pass_ in walk.passes] if walk else [],
        "hesitations": [asdict(hesitation) for hesitation in walk.hesitations] if walk else [],
        "activities": [asdict(activity) for activity in walk.activities] if walk else [],
        "angle_noise_deg": walk.noise_deg if walk else {},
        "repairs": _repairs(analysis.repaired) if analysis.repaired else None,
        "edits": analysis.edits.model_dump(mode="json"),
        "settings": analysis.settings.model_dump(mode="json"),
        "versions": versions(),
    }


def _input(recording: Recording) -> dict[str, Any]:
    return {
        "file": recording.path.name if recording.path else None,
        "sha256": recording.sha256,
        "kind": input_kind(recording),
        "engine": recording.source.engine if isinstance(recording.source, Tracking) else None,
    }


def _details(item: FeatureValue) -> dict[str, Any]:
    fields = ("interval", "tier", "noise", "surrogate_p", "limit", "uncorrected", "surrogate_reason")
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
            point.name.lower(): spans_s(changed[:, point], time_s)
            for point in Point
            if changed[:, point].any()
        }

    return {
        "person": repaired.person,
        "frames": len(time_s),
        "fitted_s": spans_s(repaired.fitted, time_s),
        "swapped_s": spans_s(repaired.swapped, time_s),
        "rejected_s": by_point(repaired.rejected),
        "filled_s": by_point(repaired.filled),
        "placed_s": by_point(repaired.placed),
    }
