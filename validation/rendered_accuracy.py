"""The whole path from video to descriptors, on the walkers of real_walkers.py, against their truth.

python validation/rendered_accuracy.py FOLDER [--half choose|report] [--settings FILE.toml] [--marked]
    [--landmarks FOLDER] [--out FOLDER]

The true descriptors are those of the true angles, over the very stretches of time that the video's were
taken from and smoothed alike. True ranges are not smoothed. Tracking is cached as in any analysis.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline
from video_options import parser_for

import gaitvid
from gaitvid.analysis.chaos.measures import measure_chaos
from gaitvid.analysis.gait_features import gait_features
from gaitvid.core.body import leg_lengths
from gaitvid.core.features import FeatureValue
from gaitvid.core.filters import low_pass, savitzky_golay
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.kinematics.walk import Pass, Walk
from gaitvid.simulate.truth_files import truth_path

MEASURES = ("lle", "cordim", "apen")
FAR_OFF_PERCENT = 25
HARMONICS = 10
SAME_DELAY = 0.15
SAME_EVENT_S = 0.15

Row = dict[str, object]


class Comparison:
    """One rendered walker's analysis beside its truth."""

    def __init__(self, video: Path, settings: gaitvid.Settings, landmarks: Path | None = None) -> None:
        self.name, self.settings = video.stem, settings
        self.truth = json.loads(truth_path(video).read_bytes())
        with np.load(video.with_suffix(".truth.npz")) as frames:
            self.frames = dict(frames)
        source = video if landmarks is None else landmarks / f"{video.stem}.npz"
        self.analysis = gaitvid.analyze(source, self.truth["plan"]["height_m"], settings)
        assert self.analysis.walk is not None
        self.walk = self.analysis.walk
        self.true_walk = self._true_walk(smoothed=True)

    def _true_walk(self, smoothed: bool) -> Walk:
        """The video's passes and strides, with the true angles wherever the video has any."""
        smoothing = self.settings.kinematics.smoothing_window, self.settings.kinematics.smoothing_order

        def true_pass(seen: Pass) -> Pass:
            exact = {
                name: make_interp_spline(self.frames["time_s"], self.frames[name])(seen.time_s) + 0 * values
                for name, values in seen.angles.items()
            }
            angles = {name: savitzky_golay(values, *smoothing) for name, values in exact.items()}
            points = self._true_points(seen)
            return replace(
                seen, angles=angles if smoothed else exact, unsmoothed=exact, filtered=exact, points=points
            )

        passes = tuple(map(true_pass, self.walk.passes))
        return Walk(self.walk.rate_hz, passes, self.walk.strides, self.walk.hesitations)

    def _true_points(self, seen: Pass) -> Floats:
        """In the plane of walking, and filtered like the video's."""
        xy = make_interp_spline(self.frames["time_s"], self.frames["xyz"][..., [0, 2]])(seen.time_s)
        xy = xy * [seen.facing, 1] / np.median(leg_lengths(xy))
        return low_pass(xy, self.walk.rate_hz, self.settings.kinematics.event_cutoff_hz) + 0 * seen.points

    @cached_property
    def true_chaos(self) -> dict[str, FeatureValue]:
        return measure_chaos(self.true_walk, self.settings).values

    def descriptors(self) -> list[Row]:
        rows = []
        for side, joint, space, measure in product(SIDES, JOINTS, ("differential", "delay"), MEASURES):
            name = f"{side}_{joint}_{space}_{measure}"
            found, true = self.analysis.values[name], self.true_chaos[name].value
            if true is not None:
                row: Row = {"walker": self.name, "name": name, "measure": measure, "true": true}
                held = np.nan if found.interval is None else found.interval[0] <= true <= found.interval[1]
                video = np.nan if found.value is None else found.value
                choices = [f"{side}_{joint}_embedding_{part}" for part in ("delay_s", "dimension")]
                seen, exact = (
                    [of[c].value or 0 for c in choices] for of in (self.analysis.values, self.true_chaos)
                )
                same = space == "differential" or np.allclose(seen, exact, rtol=SAME_DELAY, atol=0)
                row |= {"uncorrected": found.uncorrected or video, "same space": same}
                rows.append(row | {"video": video, "tier": found.tier or "withheld", "held": float(held)})
        return rows

    def angles(self) -> list[Row]:
        """`unrepeated` is the error less its mean over the gait cycle; `person` is the same of the truth."""
        rows = []
        for side, joint, leg in product(SIDES, JOINTS, ("near", "far")):
            name = f"{side}_{joint}"
            phase, found, true = self.in_true_strides(side, name, leg)
            if len(phase) > 6 * HARMONICS:
                rows.append(
                    {
                        "walker": self.name,
                        "side": side,
                        "joint": joint,
                        "leg": leg,
                        "unrepeated": about_mean_cycle(found - true, phase),
                        "person": about_mean_cycle(true, phase),
                        "offset": np.mean(found - true),
                        "less offset": np.mean(np.abs(found - true - np.mean(found - true))),
                    }
                )
        return rows

    def in_true_strides(self, side: str, name: str, leg: str) -> Floats:
        """Rows: the phase, the video's angle and the true one, in the passes with that leg near or far."""
        parts = [np.empty((3, 0))]
        for seen, true in zip(self.walk.passes, self.true_walk.passes, strict=True):
            if (seen.near_side == side) != (leg == "near") or name not in seen.angles:
                continue
            for stride in (stride for stride in self.truth["strides"] if stride["side"] == side):
                phase = (seen.time_s - stride["start_s"]) / (stride["end_s"] - stride["start_s"])
                samples = np.array([phase, seen.angles[name], true.angles[name]])
                parts.append(samples[:, (phase >= 0) & (phase < 1) & np.isfinite(samples).all(axis=0)])
        return np.hstack(parts)

    def plain_figures(self) -> Row:
        true = gait_features(self._true_walk(smoothed=False), far_arm_hidden=True)

        def pair(name: str) -> Floats:
            return np.array([self.analysis.features[name], true[name].value], dtype=float)

        row: Row = {"walker": self.name, "strides": len(self.walk.used_strides())}
        for label in (*(f"{joint}_rom" for joint in JOINTS), "arm_swing"):
            ratios = [np.divide(*pair(f"{side}_{label}_deg")) for side in SIDES]
            row[f"{label} %"] = 100 * (pd.Series(ratios).mean() - 1)
        row["arm asymmetry"], row["truly"] = pair("arm_swing_asymmetry_percent")
        return row | self._timing()

    def _timing(self) -> Row:
        """Stance is in per cent of the stride; events are late if positive."""
        pairs = [
            (
                [found.start_s, found.toe_off_s, found.end_s],
                [true["start_s"], true["toe_off_s"], true["end_s"]],
            )
            for found, true in product(self.walk.used_strides(), self.truth["strides"])
            if found.side == true["side"] and abs(found.start_s - true["start_s"]) < SAME_EVENT_S
        ]
        strike, lift, end = np.array(pairs, dtype=float).reshape(-1, 2, 3).T
        stance = 100 * (lift - strike) / (end - strike)
        errors = {"stance": stance, "strike ms": 1000 * strike, "lift ms": 1000 * lift}
        return {label: pd.Series(found - true).mean() for label, (found, true) in errors.items()}


def about_mean_cycle(values: Floats, phase: Floats) -> float:
    """The SD about a Fourier series of the phase, allowing for the terms fitted."""
    turns = 2 * np.pi * phase[:, None] * np.arange(1, HARMONICS + 1)
    terms = np.column_stack([np.ones(len(phase)), np.cos(turns), np.sin(turns)])
    left = values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]
    return float(np.sqrt(left @ left / (len(left) - terms.shape[1])))


def show(title: str, table: pd.DataFrame | pd.Series, digits: int = 1) -> None:
    print(f"\n{title}\n{table.round(digits).to_string()}")


def show_descriptors(table: pd.DataFrame) -> None:
    for column in ("uncorrected", "video"):
        table = table.assign(bias=100 * (table[column] - table["true"]) / table["true"].abs())
        table = table.assign(error=table["bias"].abs())
        errors = table.pivot_table("error", "walker", "measure", margins=True).reindex(columns=MEASURES)
        show(f"Descriptors, {column}: mean absolute error, %", errors)
        show("Signed error, %", table.groupby("measure")["bias"].agg(["mean", "median"]))
        ranks = table.groupby(["measure", "name"])[["true", column]].corr("spearman", min_periods=4)
        ranks = ranks.xs("true", level=-1)[column].groupby("measure").agg(["median", "min", "max"])
        show("Rank agreement across walkers (Spearman; of each measure's 12 descriptors)", ranks, 2)
    show("Mean absolute error by tier, %", table.pivot_table("error", "tier", "measure"))
    show("By whether video and truth chose one space", table.pivot_table("error", "same space", "measure"))
    print(f"Another space in {(~table['same space']).sum()} descriptors")
    wrong = (table["tier"] == "adequate") & (table["error"] > FAR_OFF_PERCENT)
    print(f"\nOf {len(table)} descriptors: {table['tier'].value_counts().to_dict()}")
    print(f"Called adequate though over {FAR_OFF_PERCENT} % off: {wrong.sum()} ({wrong.mean():.0%})")
    print(f"Intervals that hold the truth: {table['held'].sum():.0f} of {table['held'].count()}")


def show_angles(table: pd.DataFrame) -> None:
    by_walker = table.pivot_table("unrepeated", "walker", ["joint", "leg"], sort=False, margins=True)
    show("Error that does not repeat (SD, degrees)", by_walker, 2)
    columns = ["unrepeated", "person", "offset", "less offset"]
    show("Angles, degrees", table.groupby(["joint", "leg"], sort=False)[columns].mean(), 2)


def arguments_for(description: str | None) -> tuple[argparse.Namespace, Iterator[Comparison]]:
    """The command line, and the walkers that it chooses."""
    parser = parser_for(description, "the folder that real_walkers.py filled")
    parser.add_argument("--marked", action="store_true", help="the walkers in patterned clothes or tape")
    parser.add_argument("--landmarks", type=Path, help="a folder of NAME.npz to take in place of tracking")
    parser.add_argument("--out", type=Path, help="a folder for every single figure, as CSV")
    arguments = parser.parse_args()
    if arguments.only:
        videos = [video for name in arguments.only for video in arguments.folder.glob(f"*/{name}.mp4")]
    else:
        every = sorted(arguments.folder.glob(f"{arguments.half}/[!.]*.mp4"))
        videos = [
            video for video in every if video.stem.endswith(("-patterned", "-tape")) == arguments.marked
        ]
    if not videos:
        raise SystemExit(f"{arguments.folder} holds no such walker. Run real_walkers.py first.")
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
    return arguments, (Comparison(video, arguments.settings, arguments.landmarks) for video in videos)


def main() -> None:
    arguments, walkers = arguments_for(__doc__)
    rows: dict[str, list[Row]] = {"descriptors": [], "angles": [], "plain": []}
    for comparison in walkers:
        quality = comparison.analysis.quality
        print(f"{comparison.name}: {quality.verdict}", *(item.code for item in quality.remarks), flush=True)
        rows["descriptors"] += comparison.descriptors()
        rows["angles"] += comparison.angles()
        rows["plain"].append(comparison.plain_figures())
    tables = {name: pd.DataFrame(found) for name, found in rows.items()}
    if arguments.out:
        for name, table in tables.items():
            table.to_csv(arguments.out / f"{name}.csv", index=False)
    if rows["descriptors"]:
        show_descriptors(tables["descriptors"])
    show_angles(tables["angles"])
    show("Errors of the plain figures (stance in % of the stride)", tables["plain"].set_index("walker"))


if __name__ == "__main__":
    main()
