"""Steps and pace of real patients.

python validation/patients.py markers DATA      three patients' markers, as they are and seen by a camera
python validation/patients.py rendered FOLDER   the same patients in rendered video (see real_walkers.py)
python validation/patients.py clinic DATA [--plots FOLDER]   OpenPose's points of the KOA-PD-NM patients

DATA holds parkinson-markers/ (Shida et al. 2023) and koa-pd-nm/ (Kour, Gupta and Arora).
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from real_walkers import WALKERS, walk_of

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Analysis, Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.body import known_median, leg_lengths
from gaitvid.core.landmarks import Tracking, point
from gaitvid.core.types import SIDES
from gaitvid.formats.body_points import sighted
from gaitvid.formats.keypoints.stand_ins import without_stand_ins
from gaitvid.formats.mocap.c3d import read_capture
from gaitvid.simulate.camera import framed
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.truth_files import truth_path

PATIENTS = ("pd1-walkway", "pd5-walkway", "pd7-walkway")
SAME_STEP_S, SAME_LABEL_S = 0.15, 0.5
EDGE_S = 0.1  # a heel strike so near the recording's end has no flank to be seen by
BODY_25 = [0, 18, 17, 5, 2, 6, 3, 7, 4, 12, 9, 13, 10, 14, 11, 21, 24, 19, 22]

# Model-labelled from plots of the raw ankles, without gaitvid's events: the span that is legible, the
# landings in it after a move of about 8 cm or more, and the whole clip's distance (pixels) and walking time.
# fmt: off
LABELS = {
    "001_PD_01_SV": ((2.5, 10.0), [3.2, 4.1, 5.2, 5.9, 6.8, 7.7, 8.7, 9.5], 1710, 18.0),
    "001_PD_02_SV": ((0.0, 0.0), [], 1710, 17.3),
    "003_PD_01_SV": ((10.0, 273.0), [
        11.7, 12.3, 34.4, 39.3, 47.2, 53.7, 66.2, 70.2, 72.6, 89.7, 89.7, 99.6, 101.2, 104.1, 111.7, 115.2,
        118.6, 127.5, 157.0, 157.6, 165.2, 182.6, 183.4, 188.9, 189.4, 197.3, 198.0, 203.8, 204.7, 226.5,
        227.8, 228.5, 244.5, 254.9, 255.0, 263.5, 271.3, 271.7], 1620, 320.0),
    "003_PD_02_SV": ((0.0, 104.0), [
        1.4, 3.9, 9.0, 10.6, 14.9, 25.7, 28.3, 28.3, 30.4, 30.5, 32.1, 33.7, 34.1, 36.6, 38.7, 42.1, 45.5,
        47.5, 53.7, 55.6, 59.6, 61.1, 61.7, 63.9, 70.3, 71.5, 77.7, 82.2, 92.3, 92.7, 97.6,
        101.0], 1600, 152.0),
}
# fmt: on


def analysed(source: Tracking, height_m: float | None, settings: Settings | None = None) -> Analysis:
    return analyze_recording(
        Recording("", source, ""), settings or Settings(), None, height_m, dynamics=False
    )


def strikes_s(analysis: Analysis) -> list[float]:
    assert analysis.walk is not None
    return [event.time_s for event in analysis.walk.events if event.kind == "heel_strike"]


def matched(true_s: list[float], found_s: list[float], within_s: float) -> int:
    """Each found step serves for one true step at most."""
    left = list(found_s)
    for at_s in true_s:
        nearest_s = min(left, key=lambda other_s: abs(other_s - at_s), default=np.inf)
        if abs(nearest_s - at_s) <= within_s:
            left.remove(nearest_s)
    return len(found_s) - len(left)


def against_truth(
    analysis: Analysis, true_s: list[float], cadence: float, stride_m: float
) -> dict[str, object]:
    first_s, last_s = analysis.recordings[0].source.time_s[[0, -1]] + [EDGE_S, -EDGE_S]
    found_s = strikes_s(analysis)
    inner_s = [at_s for at_s in true_s if first_s <= at_s <= last_s]
    features = pd.Series(analysis.features, dtype=float)
    return {
        "steps": len(inner_s),
        "found": matched(inner_s, found_s, SAME_STEP_S),
        "invented": len(found_s) - matched(true_s, found_s, SAME_STEP_S),
        "cadence %": 100 * (features["cadence_steps_per_min"] / cadence - 1),
        "stride length %": 100 * (features["stride_length_m"] / stride_m - 1),
        "each leg": np.isfinite(features["left_knee_rom_deg"]),
    }


def markers(data: Path) -> dict[str, dict[str, object]]:
    rows = {}
    for name in PATIENTS:
        walker = WALKERS[name]
        path = data / walker.source
        tracking = load_recording(path, Settings()).source
        assert isinstance(tracking, Tracking)
        assert tracking.metres_per_unit is not None
        labels = [event for event in read_capture(path).events if event.kind == "heel_strike"]
        person, times_s, lengths = tracking.people[0], [], []
        for side in SIDES:
            own_s = sorted(event.time_s for event in labels if event.side == side)
            times_s += list(np.diff(own_s))
            lengths += list(np.diff(np.interp(own_s, person.time_s, person.xy[:, point(side, "heel"), 0])))
        pace = 120 / np.mean(times_s), abs(np.mean(lengths)) * tracking.metres_per_unit
        rows[f"{name} markers"] = against_truth(analysed(tracking, None), [e.time_s for e in labels], *pace)
        walk = walk_of(walker, data)
        seen = analysed(to_tracking(walk, framed(walk, walker.camera), 30, 1.5), walk.plan.height_m)
        true_s = [event.time_s for event in walk.events if event.kind == "heel_strike"]
        rows[f"{name} projected"] = against_truth(seen, true_s, *true_pace(walk.features))
    return rows


def true_pace(features: dict[str, float]) -> tuple[float, float]:
    cadence = features["cadence_steps_per_min"]
    return cadence, features["speed_m_per_s"] * 120 / cadence


def rendered(folder: Path) -> dict[str, dict[str, object]]:
    rows = {}
    for name in PATIENTS:
        video = folder / WALKERS[name].half / f"{name}.mp4"
        truth = json.loads(truth_path(video).read_bytes())
        true_s = [event["time_s"] for event in truth["events"] if event["event"] == "heel_strike"]
        tracking = load_recording(video, Settings()).source
        assert isinstance(tracking, Tracking)
        for label, fitted in (("body fit", True), ("network", False)):
            analysis = analysed(
                tracking, truth["plan"]["height_m"], Settings().changed("repair", use_body_fit=fitted)
            )
            rows[f"{name} {label}"] = against_truth(analysis, true_s, *true_pace(truth["features"]))
    return rows


def openpose_points(path: Path, rate_hz: float) -> Tracking:
    points = np.load(path)["keypoints"][:, BODY_25].astype(float)
    points[~(points[..., 2] > 0)] = np.nan
    time_s = np.arange(len(points)) / rate_hz
    person = sighted(time_s, points[..., :2], points[..., 2])
    return without_stand_ins(path, Tracking(time_s, (person,), "OpenPose"))


def against_labels(analysis: Analysis, clip: str) -> dict[str, object]:
    assert analysis.repaired is not None
    (start_s, end_s), true_s, distance_px, time_s = LABELS[clip]
    found_s = [at_s for at_s in strikes_s(analysis) if start_s <= at_s <= end_s]
    true_speed = distance_px / known_median(leg_lengths(analysis.repaired.landmarks.xy)) / time_s
    speed = analysis.features["mean_speed_leg_lengths_per_s"] or np.nan
    found = matched(true_s, found_s, SAME_LABEL_S)
    return {
        "labels": len(true_s),
        "found": found,
        "others": len(found_s) - found,
        "speed %": 100 * (speed / true_speed - 1),
    }


def plot(axes: Axes, analysis: Analysis) -> None:
    """Ankles with landings (filled) and liftings; used strides in green below; halts shaded."""
    assert analysis.repaired is not None
    assert analysis.walk is not None
    walk, points = analysis.walk, analysis.repaired.landmarks
    for side, colour in zip(SIDES, "br", strict=True):
        x = points.xy[:, point(side, "ankle"), 0]
        axes.plot(points.time_s, x, colour, linewidth=0.7)
        for kind, fill in (("heel_strike", colour), ("toe_off", "w")):
            at_s = [event.time_s for event in walk.events if (event.side, event.kind) == (side, kind)]
            axes.plot(
                at_s, np.interp(at_s, points.time_s, x), f"{colour}o", markerfacecolor=fill, markersize=4
            )
    for stride in walk.strides:
        level = -60 * (1 + SIDES.index(stride.side))
        axes.plot(
            [stride.start_s, stride.end_s], [level, level], "|-", color="g" if stride.used else "orange"
        )
    for halt in walk.hesitations:
        axes.axvspan(halt.start_s, halt.end_s, color="y" if halt.kind == "hesitation" else "m", alpha=0.2)


def clinic(data: Path, plots: Path | None) -> dict[str, dict[str, object]]:
    index, rows = pd.read_csv(data / "koa-pd-nm" / "index.csv"), {}
    for group, clips in index[index.group != "control"].groupby("group"):
        figure = Figure(figsize=(24, 3 * -(-len(clips) // 5)), layout="constrained")
        for axes, clip in zip(figure.subplots(-(-len(clips) // 5), 5).flat, clips.itertuples(), strict=False):
            analysis = analysed(openpose_points(data / "koa-pd-nm" / f"{clip.clip}.npz", clip.fps), None)
            plot(axes, analysis)
            axes.set_title(clip.clip)
            shown = (
                "cadence_steps_per_min",
                "mean_speed_leg_lengths_per_s",
                "stuck_time_percent",
                "freezing_count",
                "step_length_trend_percent",
            )
            row = {"verdict": analysis.quality.verdict} | {
                name[:10]: analysis.features[name] for name in shown
            }
            rows[clip.clip] = row | (against_labels(analysis, clip.clip) if clip.clip in LABELS else {})
        if plots:
            plots.mkdir(parents=True, exist_ok=True)
            figure.savefig(plots / f"{group}.png", dpi=80)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=("markers", "rendered", "clinic"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plots", type=Path)
    arguments = parser.parse_args()
    if arguments.part == "clinic":
        rows = clinic(arguments.folder, arguments.plots)
    else:
        rows = (markers if arguments.part == "markers" else rendered)(arguments.folder)
    print(pd.DataFrame.from_dict(rows, orient="index").round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
