"""The truth of a simulated recording, in two files beside it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from gaitvid.core.errors import InputError
from gaitvid.core.files import to_json, write_text
from gaitvid.core.records import Event
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.formats.tables.writer import write_csv
from gaitvid.simulate.camera import Camera, frame_times
from gaitvid.simulate.truth import SimulatedWalk

# Format 2 added the activities, and the camera's distortion, exposure and noise.
TRUTH_FORMAT = 2


def truth_path(recording: Path) -> Path:
    return recording.with_name(f"{recording.stem}.truth.json")


def true_angles_path(recording: Path) -> Path:
    return recording.with_name(f"{recording.stem}.simulated-angles.csv")


def write_truth(walk: SimulatedWalk, camera: Camera, rate_hz: float, recording: Path) -> None:
    content = {
        "format": TRUTH_FORMAT,
        "simulated": True,
        "plan": walk.plan.model_dump(),
        "camera": camera.model_dump(),
        "rate_hz": rate_hz,
        "features": walk.features,
        "passes": [asdict(span) for span in walk.passes],
        "events": [_event(event) for event in walk.events],
        "turn_events": [_event(event) for event in walk.turn_events],
        "strides": [asdict(stride) for stride in walk.strides],
        "hesitations": [asdict(halt) for halt in walk.hesitations],
        "activities": [asdict(activity) for activity in walk.activities],
    }
    rounded = json.loads(to_json(content), parse_float=lambda text: round(float(text), 6))
    write_text(truth_path(recording), to_json(rounded))
    time_s = frame_times(walk, rate_hz)
    time_s = time_s[walk.pass_at(time_s) > 0]
    names = [f"{side}_{joint}" for side in SIDES for joint in JOINTS]
    angles = {f"{name}_deg": walk.angle_at(name, time_s).round(2) for name in names}
    write_csv(
        pd.DataFrame({"time_s": time_s.round(4), "pass": walk.pass_at(time_s), **angles}),
        true_angles_path(recording),
    )


def read_truth(recording: Path) -> dict[str, Any]:
    path = truth_path(recording)
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path} ({error}). Make it again with `gaitvid simulate`.") from error
    if content.get("format") not in range(1, TRUTH_FORMAT + 1):
        raise InputError(f"{path} is in a format that this gaitvid does not know. Update gaitvid.")
    return content


def _event(event: Event) -> dict[str, Any]:
    return {"time_s": event.time_s, "side": event.side, "event": event.kind}
