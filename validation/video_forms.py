"""One clip saved in the forms that clinics have: each must give the clean clip's result.

python -m validation.video_forms CLIP FOLDER [--only NAME ...]

The forms are written to FOLDER. The clip is held in memory, so use one of a few seconds.
"""

import argparse
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Analysis
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import JOINTS, SIDES, Image, other_side
from gaitvid.kinematics.walk import Walk
from gaitvid.video.frames import read_frames
from gaitvid.video.probe import probe_video
from tests.video.clips import encode, encode_interlaced, set_display_matrix

MIRRORED, SLOW = "mirrored.mp4", "slow-motion.mp4"


def forms(frames: list[Image], rate: int) -> dict[str, Callable[[Path], Path]]:
    height, width = frames[0].shape[:2]
    kept = np.flatnonzero(np.random.default_rng(0).random(len(frames)) > 0.1)
    fine = {"options": {"crf": "18"}}
    hevc = {"codec": "libx265", "pix_fmt": "yuv420p10le", "options": {"crf": "20", "preset": "ultrafast"}}
    return {
        "clean.mp4": lambda path: encode(path, frames, rate, **fine),
        MIRRORED: lambda path: encode(path, [np.fliplr(frame) for frame in frames], rate, **fine),
        "rotated.mov": lambda path: set_display_matrix(
            encode(path, [np.rot90(frame) for frame in frames], rate, **fine), 0, 1, -1, 0
        ),
        "dropped-frames.mp4": lambda path: encode(
            path, [frames[index] for index in kept], rate, times_s=10 + (kept - kept[0]) / rate, **fine
        ),
        "interlaced-anamorphic.mts": lambda path: encode_interlaced(
            path,
            [cv2.resize(frame, (width * 3 // 8 * 2, height)) for frame in frames for _ in range(2)],
            rate,
            context={"sample_aspect_ratio": Fraction(4, 3)},
        ),
        "10-bit-hevc.mov": lambda path: encode(path, frames, rate, **hevc),
        "mpeg4.avi": lambda path: encode(path, frames, rate, "mpeg4", context={"bit_rate": 6_000_000}),
        "copies-at-4x-rate.mp4": lambda path: encode(
            path, [frame for frame in frames for _ in range(4)], 4 * rate, **fine
        ),
        SLOW: lambda path: encode(path, frames, rate // 4, **fine),
    }


def angle_difference_deg(walk: Walk, clean: Walk, name: str, clean_name: str) -> float:
    time_s, clean_s = (np.concatenate([pass_.time_s for pass_ in each.passes]) for each in (walk, clean))
    angle = np.concatenate([pass_.angles[name] for pass_ in walk.passes])
    clean_angle = np.concatenate([pass_.angles[clean_name] for pass_ in clean.passes])
    return float(np.nanmean(np.abs(angle - np.interp(time_s, clean_s, clean_angle, np.nan, np.nan))))


def compare(analysis: Analysis, clean: Analysis, mirrored: bool) -> str:
    def value(result: Analysis, name: str) -> float:
        return result.features[name] or np.nan

    assert analysis.walk is not None and clean.walk is not None
    pairs = [
        (f"{side}_{joint}", f"{other_side(side) if mirrored else side}_{joint}")
        for side in SIDES
        for joint in JOINTS
    ]
    cadence = value(analysis, "cadence_steps_per_min") / value(clean, "cadence_steps_per_min") - 1
    ranges = np.abs(
        [value(analysis, f"{own}_rom_deg") - value(clean, f"{other}_rom_deg") for own, other in pairs]
    )
    angles = np.mean([angle_difference_deg(analysis.walk, clean.walk, *pair) for pair in pairs])
    return f"cadence {100 * cadence:+.1f} %, angles {angles:.2f} deg, ranges {ranges.round(1)} deg"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("clip", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    rate, clean = round(probe_video(arguments.clip).rate_hz), None
    print("Differences from the clean clip; ranges are of the left hip, knee and ankle, then the right.")
    for name, write in forms([frame.rgb() for frame in read_frames(arguments.clip)], rate).items():
        if clean is None or not arguments.only or name in arguments.only:
            path = arguments.folder / name
            settings = Settings().changed("video", capture_fps=rate if name == SLOW else None)
            recording = load_recording(path if path.exists() else write(path), settings)
            analysis = analyze_recording(recording, settings, dynamics=False)
            clean = clean or analysis
            print(f"{name:28}{compare(analysis, clean, name == MIRRORED)}", flush=True)


if __name__ == "__main__":
    main()
