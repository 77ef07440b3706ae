"""Angles, events and stride lengths of one video against its Vicon reference (GPJATK, Kwolek et al. 2019).

python validation/vicon.py CLIP DATA/vicon [--plot FILE.png] [--settings FILE.toml]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.settings import Settings, load_settings
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.kinematics.walk import Walk

HEIGHT_M = 1.68
STRIDE_LENGTHS_M = {"left": (1.52, 1.51, 1.35), "right": (1.53, 1.46, 0.73)}
SAME_EVENT_S = 0.2


def on_reference_clock(walk: Walk, name: str, time_s: Floats) -> Floats:
    values = np.full(len(time_s), np.nan)
    for pass_ in walk.passes:
        inside = pass_.covers(time_s)
        values[inside] = np.interp(time_s[inside], pass_.time_s, pass_.angles[name])
    return values


def angle_errors(walk: Walk, reference: pd.DataFrame, joint: str) -> tuple[Floats, Floats]:
    """Both legs' absolute errors, and their mean errors. The ankle's are taken about that offset."""
    time_s = reference.time_s.to_numpy()
    names = [f"{side}_{joint}" for side in SIDES]
    errors = np.array([on_reference_clock(walk, name, time_s) - reference[f"{name}_deg"] for name in names])
    offsets = np.nanmean(errors, axis=1, keepdims=True)
    return np.abs(errors - offsets if joint == "ankle" else errors), offsets


def print_angle_errors(walk: Walk, reference: pd.DataFrame) -> None:
    for joint in JOINTS:
        sizes, offsets = angle_errors(walk, reference, joint)
        print(
            f"{joint:5} mean absolute error {np.nanmean(sizes):.2f} deg over "
            f"{np.isfinite(sizes).mean():.0%} of the clip"
            f" (left, right: {np.nanmean(sizes, axis=1).round(1)}; offsets {offsets.ravel().round(1)})"
        )


def print_event_errors(walk: Walk, reference: pd.DataFrame) -> None:
    errors: dict[str, list[float]] = {"heel_strike": [], "toe_off": []}
    for row in reference.itertuples():
        near = [e.time_s - row.time_s for e in walk.events if (e.side, e.kind) == (row.side, row.event)]
        if near and abs(error := min(near, key=abs)) <= SAME_EVENT_S:
            errors[row.event].append(1000 * error)
    both = np.concatenate(list(errors.values()))
    print(f"events {len(both)} of {len(reference)} found, {len(walk.events) - len(both)} invented,", end=" ")
    print(
        f"mean absolute error {np.abs(both).mean():.0f} ms",
        {k: np.round(v).tolist() for k, v in errors.items()},
    )


def print_length_errors(walk: Walk, reference: pd.DataFrame) -> None:
    errors = []
    for side in SIDES:
        starts = reference.time_s[(reference.side == side) & (reference.event == "heel_strike")]
        for start_s, true_m in zip(starts, STRIDE_LENGTHS_M[side], strict=False):
            for stride in walk.strides:
                if (
                    stride.side == side
                    and abs(stride.start_s - start_s) <= SAME_EVENT_S
                    and stride.stride_length
                ):
                    errors.append(100 * (stride.stride_length * (walk.leg_length_m or np.nan) / true_m - 1))
    print(f"stride length mean absolute error {np.abs(errors).mean():.1f} %", np.round(errors, 1))


def plot(walk: Walk, reference: pd.DataFrame, target: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(15, 9), layout="constrained")
    names = [f"{side}_{joint}" for joint in JOINTS for side in SIDES]
    for name, axes in zip(names, figure.subplots(3, 2).ravel(), strict=True):
        axes.plot(reference.time_s, reference[f"{name}_deg"], "k", label="Vicon")
        axes.plot(
            reference.time_s, on_reference_clock(walk, name, reference.time_s.to_numpy()), label="gaitvid"
        )
        axes.legend(title=name)
    figure.savefig(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clip", type=Path, help="p1s1/c3_0195.mp4, or its saved landmarks")
    parser.add_argument("reference", type=Path)
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--settings", type=Path)
    arguments = parser.parse_args()
    settings = load_settings(arguments.settings) if arguments.settings else Settings()
    # The reference's heel strikes are by Zeni's rule, so that rule is compared.
    settings = settings.changed("kinematics", heel_strike="foremost")
    recording = load_recording(arguments.clip, settings)
    analysis = analyze_recording(recording, settings, height_m=HEIGHT_M, dynamics=False)
    assert analysis.walk is not None
    angles = pd.read_csv(arguments.reference / "p1s1_angles.csv")
    events = pd.read_csv(arguments.reference / "p1s1_events.csv")
    print(*analysis.quality.corrections)
    print_angle_errors(analysis.walk, angles)
    print_event_errors(analysis.walk, events)
    print_length_errors(analysis.walk, events)
    if arguments.plot:
        plot(analysis.walk, angles, arguments.plot)


if __name__ == "__main__":
    main()
