"""Render a dozen simulated walkers that are moved by real people's strides, each with its truth.

python validation/real_walkers.py DATA FOLDER [--only NAME ...]

DATA holds joint-angles/ (NONAN GaitPrint, Wiles et al. 2023), healthy-markers/ (Fukuchi et al. 2018) and
parkinson-markers/ (Shida et al. 2023). FOLDER gets choose/ and report/, which share no person. Beside each
NAME.mp4 lie the simulator's truth files and NAME.truth.npz, which has for every frame `time_s`,
`pass_number`, `xy` (pixels) and `xyz` (metres) in the order of `Point`, and each angle by its name.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import ezc3d
import numpy as np
import pandas as pd
from scipy.signal import butter, sosfiltfilt

from gaitvid.core.records import Event
from gaitvid.core.types import SIDES, Floats
from gaitvid.simulate.camera import Camera, frame_times, framed
from gaitvid.simulate.look import Look
from gaitvid.simulate.plan import WalkPlan
from gaitvid.simulate.render import render_video
from gaitvid.simulate.replay import RecordedGait, replay_walk
from gaitvid.simulate.truth import SimulatedWalk
from gaitvid.simulate.truth_files import write_truth

RATE_HZ = 30.0
MARKER_CUTOFF_HZ = 10.0
FAIR, TAN, DARK = (226, 180, 152), (186, 134, 100), (116, 78, 58)
NAVY, BLACK, GREY, KHAKI = (44, 56, 92), (36, 36, 40), (112, 114, 120), (168, 150, 116)
WHITE, RED, GREEN, BLUE = (228, 228, 224), (170, 60, 56), (70, 128, 104), (92, 132, 184)


@dataclass(frozen=True)
class Walker:
    half: str
    source: str
    start_s: float
    plan: WalkPlan
    look: Look
    camera: Camera


def _walker(
    half: str, source: str, start_s: float, seed: int, plan: dict[str, object], look: dict[str, object]
) -> Walker:
    """The camera is set up as a careful user would: nearly level, nearly square on, and never quite."""
    random = np.random.default_rng(seed)
    walk = WalkPlan.model_validate({"seed": seed, "facing": (-1) ** seed, **plan})
    distance_m, height_m = (
        random.uniform(0, 0.8) + (3.0 if walk.treadmill else 5.0),
        random.uniform(0.85, 1.1),
    )
    camera = Camera(
        distance_m=distance_m,
        height_m=height_m,
        tilt_deg=np.degrees(np.arctan2(height_m - 0.48 * walk.height_m, distance_m)),
        roll_deg=random.uniform(-1, 1),
        yaw_deg=random.uniform(-3, 3),
        distortion=random.uniform(-0.08, -0.02),
        exposure_s=1 / random.choice([60, 100, 120]),
        noise=random.uniform(2, 3.5),
    )
    return Walker(half, source, start_s, walk, Look.model_validate({"seed": seed, **look}), camera)


_YOUNG, _MIDDLE, _OLD = (f"joint-angles/healthy_{age}.csv" for age in ("young", "middle", "old"))
_SLOW, _SHORT = (f"healthy-markers/fukuchi_WBDS{name}.c3d" for name in ("19walkT01", "42walkT03"))
_PD1, _PD5, _PD7 = (f"parkinson-markers/SUB0{number}_off.c3d" for number in (1, 5, 7))
_BELT = {"treadmill": True, "duration_s": 32}
_FLOOR = {"walkway_m": 5.0, "duration_s": 46}
_ONE_PASS = {"walkway_m": 10, "severity": 0.7}
# fmt: off
WALKERS = {
    "young-treadmill": _walker("choose", _YOUNG, 0, 2, {**_BELT, "height_m": 1.78},
        {"legwear": "trousers", "cloth": NAVY, "shirt": RED, "skin": FAIR}),
    "young-walkway": _walker("choose", _YOUNG, 4, 4, {**_FLOOR, "height_m": 1.66, "asymmetry": 0.1},
        {"legwear": "shorts", "cloth": BLACK, "shirt": GREEN, "skin": TAN, "shoes": WHITE, "girth": 0.92}),
    "wbds42-treadmill": _walker("choose", _SHORT, 0, 5, {**_BELT, "height_m": 1.55, "arm_swing_deg": 22},
        {"legwear": "leggings", "cloth": BLACK, "shirt": BLUE, "skin": DARK, "shoes": GREY, "girth": 1.12}),
    "wbds42-walkway": _walker("choose", _SHORT, 0, 6, {**_FLOOR, "height_m": 1.62, "walkway_m": 4.2},
        {"legwear": "trousers", "cloth": KHAKI, "shirt": NAVY, "skin": FAIR, "long_sleeves": True}),
    "pd5-walkway": _walker("choose", _PD5, 0, 7, {**_ONE_PASS, "height_m": 1.7, "stoop_deg": 14},
        {"legwear": "trousers", "cloth": GREY, "shirt": WHITE, "skin": TAN, "hair": GREY, "girth": 1.1}),
    "pd1-walkway": _walker("choose", _PD1, 0, 8, {**_ONE_PASS, "height_m": 1.73, "stoop_deg": 10},
        {"legwear": "shorts", "cloth": NAVY, "shirt": KHAKI, "skin": FAIR, "hair": GREY}),
    "middle-treadmill": _walker("report", _MIDDLE, 18, 9, {**_BELT, "height_m": 1.7, "asymmetry": 0.15},
        {"legwear": "shorts", "cloth": GREY, "shirt": NAVY, "skin": FAIR, "shoes": BLUE, "girth": 1.05}),
    "middle-walkway": _walker("report", _MIDDLE, 0, 10, {**_FLOOR, "height_m": 1.82},
        {"legwear": "trousers", "cloth": BLACK, "shirt": BLUE, "skin": DARK, "shoes": WHITE}),
    "old-treadmill": _walker("report", _OLD, 0, 12, {**_BELT, "height_m": 1.64, "stoop_deg": 6},
        {"legwear": "trousers", "cloth": KHAKI, "shirt": GREEN, "skin": FAIR, "hair": GREY, "girth": 1.18}),
    "old-walkway": _walker("report", _OLD, 4, 13, {**_FLOOR, "height_m": 1.72, "arm_swing_deg": 42},
        {"legwear": "leggings", "cloth": NAVY, "shirt": WHITE, "skin": TAN, "girth": 0.9}),
    # The file lacks a heel strike in its first four seconds.
    "wbds19-treadmill": _walker("report", _SLOW, 3.95, 15, {**_BELT, "height_m": 1.75, "arm_swing_deg": 16},
        {"legwear": "leggings", "cloth": GREY, "shirt": RED, "skin": TAN, "long_sleeves": True}),
    "pd7-walkway": _walker("report", _PD7, 0, 16, {**_ONE_PASS, "height_m": 1.63, "stoop_deg": 18},
        {"legwear": "trousers", "cloth": NAVY, "shirt": KHAKI, "skin": FAIR, "hair": GREY}),
}
# fmt: on
WALKERS |= {
    f"{name}-{marking}": replace(
        WALKERS[name], look=WALKERS[name].look.model_copy(update={"marking": marking})
    )
    for name in ("young-treadmill", "middle-walkway", "old-treadmill")
    for marking in ("patterned", "tape")
}


def read_sensors(path: Path) -> RecordedGait:
    """Inertial sensors are strapped on askew, so both legs get the same mean and knees do not bend back."""
    table = pd.read_csv(path)
    time_s, angles, events = table["time"].to_numpy(), {}, []
    for side, short in zip(SIDES, ("lt", "rt"), strict=True):
        for part, name in (("hip", "thigh"), ("shank", "shank"), ("foot", "foot")):
            pitch = table[f"{name}_pitch_{short}_deg"].to_numpy()
            angles[f"{side}_{part}"] = pitch - pitch.mean() + {"hip": 6.0, "shank": -15.5, "foot": 0.0}[part]
        bent_back = max(0.0, -np.percentile(angles[f"{side}_hip"] - angles[f"{side}_shank"], 2))
        angles[f"{side}_hip"] += bent_back / 2
        angles[f"{side}_shank"] -= bent_back / 2
        change = np.diff(table[f"contact_{short}"].to_numpy())
        events += [
            Event(time_s[row + 1], side, "heel_strike" if change[row] > 0 else "toe_off")
            for row in np.flatnonzero(change)
        ]
    return _feet_flat(RecordedGait(time_s, angles, tuple(sorted(events))))


def read_markers(path: Path) -> RecordedGait:
    """Both sets have x ahead and y up."""
    file = ezc3d.c3d(str(path))
    labels, rate_hz = file["parameters"]["POINT"]["LABELS"]["value"], file["header"]["points"]["frame_rate"]
    places = file["data"]["points"][:2]

    def from_hanging(start: str, end: str) -> Floats:
        ahead, up = places[:, labels.index(end)] - places[:, labels.index(start)]
        degrees = pd.Series(np.degrees(np.arctan2(ahead, -up))).interpolate(limit_direction="both")
        return sosfiltfilt(butter(2, MARKER_CUTOFF_HZ, fs=rate_hz, output="sos"), degrees)

    segments = {"hip": ("GTR", "Knee"), "shank": ("Knee", "Ankle"), "foot": ("Heel", "MT1")}
    angles = {
        f"{side}_{part}": from_hanging(*(f"{side[0].upper()}.{marker}" for marker in markers))
        for side in SIDES
        for part, markers in segments.items()
    }
    stored = file["parameters"]["EVENT"]
    names = stored["LABELS"]["value"] if any(stored["LABELS"]["value"]) else stored["CONTEXTS"]["value"]
    events = [
        Event(
            float(time_s),
            "left" if name[0] == "L" else "right",
            "heel_strike" if name[1:] == "HS" else "toe_off",
        )
        for name, time_s in zip(names, stored["TIMES"]["value"][1], strict=True)
        if name[1:] in ("HS", "TO")
    ]
    return _feet_flat(RecordedGait(np.arange(places.shape[2]) / rate_hz, angles, tuple(sorted(events))))


def _feet_flat(gait: RecordedGait) -> RecordedGait:
    """A foot is flat as the other one has just left the floor."""
    angles = dict(gait.angles)
    for side, other in (SIDES, SIDES[::-1]):
        foot = angles[f"{side}_foot"]
        moments = gait.times_of(other, "toe_off") + 0.08 * gait.stride_time_s
        angles[f"{side}_foot"] = foot - np.median(np.interp(moments, gait.time_s, foot))
    return replace(gait, angles=angles)


def walk_of(walker: Walker, data: Path) -> SimulatedWalk:
    path = data / walker.source
    gait = read_sensors(path) if path.suffix == ".csv" else read_markers(path)
    return replay_walk(gait, walker.plan, walker.start_s)


def render(walker: Walker, data: Path, video: Path) -> None:
    walk = walk_of(walker, data)
    camera = framed(walk, walker.camera, margin=0.08)
    time_s = frame_times(walk, RATE_HZ)
    points = walk.points_at(time_s)
    video.parent.mkdir(parents=True, exist_ok=True)
    write_truth(walk, camera, RATE_HZ, video)
    np.savez_compressed(
        video.with_suffix(".truth.npz"),
        time_s=time_s,
        pass_number=walk.pass_at(time_s),
        xy=camera.project(points)[0],
        xyz=points,
        **{name: walk.angle_at(name, time_s) for name in walk.angles},
    )
    # Cameras differ in how hard they compress: one person gets B-frames and deblocking, the others neither.
    preset = "veryfast" if walker.source == _YOUNG else "ultrafast"
    render_video(walk, video, camera, RATE_HZ, crf=21, look=walker.look, preset=preset)
    print(f"{video}: {walk.duration_s:.0f} s, {len(walk.strides)} strides of both legs", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=WALKERS, default=list(WALKERS))
    arguments = parser.parse_args()
    for name in arguments.only:
        video = arguments.folder / WALKERS[name].half / f"{name}.mp4"
        if not video.exists():
            render(WALKERS[name], arguments.data, video)


if __name__ == "__main__":
    main()
