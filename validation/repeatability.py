"""Agreement between the two directions of the same people (KOA-PD-NM controls, Kour et al.).

python validation/repeatability.py FOLDER

FOLDER holds pairs of clips named ..._01 and ..._02, or their saved landmarks.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.settings import Settings, load_settings
from gaitvid.core.body import known_mean
from gaitvid.core.errors import InputError
from gaitvid.core.types import JOINTS, SIDES, Floats, other_side


def measures_of(clip: Path, settings: Settings) -> dict[str, float]:
    analysis = analyze_recording(load_recording(clip, settings), settings, dynamics=False)
    assert analysis.walk is not None
    features = {name: np.nan if value is None else value for name, value in analysis.features.items()}
    measures = {name: features[name] for name in ("cadence_steps_per_min", "stride_length_leg_lengths")}
    near = max(analysis.walk.passes, key=lambda pass_: len(pass_.time_s)).near_side or "left"
    for joint in JOINTS:
        ranges = {side: features[f"{side}_{joint}_rom_deg"] for side in SIDES}
        measures[f"{joint} range, both legs"] = float(known_mean(np.array(list(ranges.values()))))
        measures |= {f"{joint} range, {side}": ranges[side] for side in SIDES}
        measures[f"{joint} range, near less far"] = ranges[near] - ranges[other_side(near)]
    return measures | {"near arm swing": features[f"{near}_arm_swing_deg"]}


def icc(pairs: Floats) -> float:
    """ICC(2,1): two-way random effects, absolute agreement, single measurement (Shrout and Fleiss 1979)."""
    count, mean = len(pairs), pairs.mean()
    people = 2 * ((pairs.mean(axis=1) - mean) ** 2).sum()
    directions = count * ((pairs.mean(axis=0) - mean) ** 2).sum()
    error = (((pairs - mean) ** 2).sum() - people - directions) / (count - 1)
    between = people / (count - 1)
    return float((between - error) / (between + error + 2 * (directions - error) / count))


def agreement(values: pd.Series) -> dict[str, float]:
    pairs = values.unstack().dropna().to_numpy()
    difference = pairs[:, 0] - pairs[:, 1]
    bias, reach = difference.mean(), 1.96 * difference.std(ddof=1)
    return {
        "pairs": len(pairs),
        "mean": pairs.mean(),
        "ICC": icc(pairs),
        "lower": bias - reach,
        "upper": bias + reach,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--half", choices=("choose", "report"), help="odd or even people; by default all")
    parser.add_argument("--settings", type=Path)
    arguments = parser.parse_args()
    settings = load_settings(arguments.settings) if arguments.settings else Settings()
    clips = sorted(arguments.folder.glob("*NM_0[12].*"))
    if arguments.half:
        clips = [clip for clip in clips if int(clip.stem[:3]) % 2 == (arguments.half == "choose")]
    rows = {}
    for clip in clips:
        try:
            rows[clip.stem[:-3], clip.stem[-2:]] = measures_of(clip, settings)
        except InputError as error:
            print(error)
    table = pd.DataFrame(rows).T
    print(f"{table.cadence_steps_per_min.notna().sum()} of {len(clips)} clips give a stride.")
    print(pd.DataFrame({name: agreement(table[name]) for name in table}).T.round(2).to_string())
    arms = table["near arm swing"].unstack().dropna()
    asymmetry = 100 * np.ptp(arms.to_numpy(), axis=1) / arms.mean(axis=1)
    print(f"Median arm swing asymmetry: {asymmetry.median():.0f} %")
    paired = table.drop(columns=[name for name in table if "near less" in name])
    gaps = (paired / paired.std()).groupby(level=0).diff().abs().mean(axis=1).dropna().droplevel(1)
    print("Least alike:", ", ".join(gaps.nlargest(5).index))


if __name__ == "__main__":
    main()
