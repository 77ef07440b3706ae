"""Events, stride times, leg identity and angles on simulated walks, against their truth.

python validation/rendered_walks.py FOLDER [--landmarks] [--only NAME ...]

The walks are rendered to video in FOLDER and tracked. With --landmarks, rendering and tracking are replaced
by simulated landmarks with jitter, leg swaps, collapsed legs and stray points.
"""

import argparse
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Analysis, Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.body import distance, known_median, leg_lengths
from gaitvid.core.landmarks import Point
from gaitvid.core.records import Event
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.kinematics.walk import Walk
from gaitvid.simulate.camera import Camera, framed
from gaitvid.simulate.landmarks import random_spans, to_tracking
from gaitvid.simulate.render import render_video
from gaitvid.simulate.truth import SimulatedWalk
from gaitvid.simulate.walker import WalkPlan, companion_of, simulate_walk

SAME_EVENT_S = 0.15
FEET_APART = 0.1  # leg lengths; closer than this, left and right are the same place


@dataclass(frozen=True)
class Scenario:
    plan: WalkPlan
    camera: Camera = field(default_factory=Camera)
    rate_hz: float = 30.0
    companion: bool = False


_TWO_PASSES = WalkPlan(passes=2, walkway_m=5)
SCENARIOS = {
    "24 fps": Scenario(_TWO_PASSES.changed(seed=1), rate_hz=24),
    "30 fps": Scenario(_TWO_PASSES.changed(seed=2, facing=-1)),
    "60 fps": Scenario(_TWO_PASSES.changed(seed=3), rate_hz=60),
    "tilted": Scenario(
        _TWO_PASSES.changed(seed=4), Camera(height_m=2.1, tilt_deg=14, roll_deg=3, distance_m=4.5)
    ),
    "oblique": Scenario(_TWO_PASSES.changed(seed=5), Camera(yaw_deg=15)),
    "moderate": Scenario(WalkPlan(passes=2, walkway_m=3, severity=0.5, seed=6)),
    "shuffling": Scenario(WalkPlan(passes=2, walkway_m=1.6, severity=1.0, seed=7)),
    "second person": Scenario(_TWO_PASSES.changed(seed=8), companion=True),
    "treadmill": Scenario(WalkPlan(treadmill=True, duration_s=12, seed=9)),
}


def recording_of(
    name: str, scenario: Scenario, truth: SimulatedWalk, camera: Camera, folder: Path | None
) -> Recording:
    others = [simulate_walk(companion_of(scenario.plan))] if scenario.companion else []
    if folder is None:
        swaps, collapses = random_spans(truth, 0.1, seed=1), random_spans(truth, 0.03, (0.04, 0.15), seed=2)
        tracking = to_tracking(
            truth,
            camera,
            scenario.rate_hz,
            1.5,
            swaps=swaps,
            collapses=collapses,
            outliers=0.005,
            others=others,
        )
        return Recording(name, tracking, "", simulated=True)
    video = folder / f"{name}.mp4"
    if not video.exists():
        render_video(truth, video, camera, scenario.rate_hz, others)
    return load_recording(video, Settings())


def offset_s(event: Event, among: list[Event]) -> float:
    """From the event to the nearest one of its kind; NaN if none is near."""
    offsets = [
        other.time_s - event.time_s for other in among if (other.side, other.kind) == (event.side, event.kind)
    ]
    nearest = min(offsets, key=abs, default=np.inf)
    return nearest if abs(nearest) <= SAME_EVENT_S else np.nan


def event_figures(walk: Walk, truth: SimulatedWalk) -> dict[str, float]:
    """The events to find are those of steady strides. One is invented if no true event is near it."""
    steady = [stride for stride in truth.strides if stride.steady]
    wanted = [
        event
        for event in truth.events
        if any(
            stride.side == event.side and stride.start_s <= event.time_s <= stride.end_s for stride in steady
        )
    ]
    offsets = np.array([offset_s(event, walk.events) for event in wanted])
    every = [*truth.events, *truth.turn_events]
    errors = [
        found.stride_time_s - true.stride_time_s
        for true in steady
        for found in walk.used_strides(true.side)
        if abs(found.start_s - true.start_s) <= SAME_EVENT_S
    ]
    return {
        "events": len(wanted),
        "found %": 100 * np.isfinite(offsets).mean(),
        "with ends %": 100 * np.mean([np.isfinite(offset_s(event, walk.events)) for event in truth.events]),
        "invented": sum(np.isnan(offset_s(event, every)) for event in walk.events),
        "event ms": 1000 * np.nanmean(np.abs(offsets)),
        "stride ms": 1000 * np.mean(np.abs(errors)),
    }


def wrong_leg_share(analysis: Analysis, truth: SimulatedWalk, camera: Camera) -> float:
    """Of the frames in true passes, those whose ankles fit the truth better when exchanged."""
    assert analysis.repaired is not None
    clean = analysis.repaired.landmarks
    true_xy = camera.project(truth.points_at(clean.time_s))[0]
    ankles = [Point.LEFT_ANKLE, Point.RIGHT_ANKLE]
    found, true = clean.xy[:, ankles], true_xy[:, ankles]
    apart = distance(true[:, 0], true[:, 1]) > FEET_APART * known_median(leg_lengths(true_xy))
    wrong = distance(found, true[:, ::-1]).sum(axis=1) < distance(found, true).sum(axis=1)
    return float((wrong & apart)[truth.pass_at(clean.time_s) > 0].mean())


def angle_error_deg(walk: Walk, truth: SimulatedWalk, joint: str) -> float:
    errors = np.concatenate(
        [
            (pass_.angles[f"{side}_{joint}"] - truth.angle_at(f"{side}_{joint}", pass_.time_s))
            for pass_ in walk.passes
            for side in SIDES
        ]
    )
    return float(np.nanmean(np.abs(errors - np.nanmean(errors) if joint == "ankle" else errors)))


def figures_of(name: str, scenario: Scenario, folder: Path | None) -> dict[str, float]:
    truth = simulate_walk(scenario.plan)
    camera = framed(truth, scenario.camera)
    recording = recording_of(name, scenario, truth, camera, folder)
    analysis = analyze_recording(recording, Settings(), height_m=scenario.plan.height_m, dynamics=False)
    assert analysis.walk is not None
    figures = event_figures(analysis.walk, truth) | {
        "wrong legs %": 100 * wrong_leg_share(analysis, truth, camera)
    }
    for label, feature in (("cadence %", "cadence_steps_per_min"), ("speed %", "speed_m_per_s")):
        figures[label] = 100 * ((analysis.features[feature] or np.nan) / truth.features[feature] - 1)
    print(
        f"{name}: {len(analysis.walk.passes)} passes.", *analysis.quality.corrections[:1], *analysis.warnings
    )
    return figures | {joint: angle_error_deg(analysis.walk, truth, joint) for joint in JOINTS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the rendered videos are kept")
    parser.add_argument("--landmarks", action="store_true")
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    arguments = parser.parse_args()
    folder = None if arguments.landmarks else arguments.folder
    rows = {name: figures_of(name, SCENARIOS[name], folder) for name in arguments.only}
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main()
