"""A recording's own estimate of its tracking error, the correction and the limits, against the truth.

python validation/tracking_error.py FOLDER [--half choose|report] [--landmarks FOLDER] [--out FOLDER]

On the choosing half it gives the constants of gaitvid/analysis/tracking_error and chaos/correction.py. The
truth is measured as in rendered_accuracy.py; the true variability is that of the same strides.
"""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from rendered_accuracy import (
    FAR_OFF_PERCENT,
    SAME_EVENT_S,
    Comparison,
    Row,
    about_mean_cycle,
    arguments_for,
    show,
)

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.chaos.correction import ALLOWANCES
from gaitvid.analysis.complexity.measures import measure_complexity
from gaitvid.analysis.pipeline import analyze_pooled
from gaitvid.analysis.tracking_error.estimate import (
    FIT_FACTORS,
    LENGTH_FACTORS,
    TrackingError,
    estimate_error,
)
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.repair.edits import Edits, Span

SHARES = (0, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1)
FAMILIES = ("Chaos descriptors", "Further chaos descriptors", "Local dynamic stability",
            "Arm-leg coordination", "Chain code", "Spectrum", "Recurrence structure")  # fmt: skip


def angles(walker: Comparison) -> list[Row]:
    """The true figure is the error's SD about one mean cycle, over both ways of facing."""
    error, pooled, rows = error_of(walker), as_a_visit(walker), []
    for side, joint in product(SIDES, (*JOINTS, "shoulder")):
        name = f"{side}_{joint}"
        if error and name in error.angles:
            phase, found, true = np.hstack(
                [walker.in_true_strides(side, name, leg) for leg in ("near", "far")]
            )
            row: Row = {"walker": walker.name, "name": name, "joint": joint, "fitted": error.fitted > 0.5}
            row |= {"true": about_mean_cycle(found - true, phase), "estimate": error.angles[name].total}
            row |= {"facing": error.angles[name].facing, "share": error.share(name)}
            rows.append(row | {"pooled": pooled.get(name, np.nan)})
    return rows


def error_of(walker: Comparison) -> TrackingError | None:
    assert walker.analysis.repaired is not None
    return estimate_error(walker.walk, {0: walker.analysis.repaired}, walker.settings.kinematics)


def as_a_visit(walker: Comparison) -> dict[str, float]:
    """The estimate when each pass is a clip of its own."""
    if len(walker.walk.passes) < 2:
        return {}
    recording, clips = walker.analysis.recordings[0], []
    for pass_ in walker.walk.passes:
        outside = ((-1, pass_.time_s[0] - 0.5), (pass_.time_s[-1] + 0.5, 1e4))
        spans = tuple(Span(start_s=max(start, 0), end_s=end) for start, end in outside if end > 0)
        clips.append((replace(recording), Edits(excluded=spans)))
    return analyze_pooled(walker.name, clips, walker.settings).tracking_error


def features(walker: Comparison) -> list[Row]:
    error, rows = error_of(walker), []
    complexity = measure_complexity(walker.true_walk, walker.settings).values
    # The true walk has the video's events, so it is no truth for what rests on those alone.
    complexity = {
        name: item for name, item in complexity.items() if not re.search("_time_|_s$|_per_m$", name)
    }
    true_values = {name: item.value for name, item in (walker.true_chaos | complexity).items()}
    for name, true in (true_values | true_variability(walker)).items():
        found, family = walker.analysis.values[name], CATALOGUE[name].family
        if not true or found.value is None or not (family in FAMILIES or name.endswith("_cv_percent")):
            continue
        signal = "_".join(name.split("_")[:2])
        measure = re.sub(r"^(left_|right_)?(hip_knee_|knees_|hip_|knee_|ankle_)?", "", name)
        low, high = found.interval or (np.nan, np.nan)
        rows.append(
            {"walker": walker.name, "name": name, "family": family, "measure": measure, "true": true}
            | {
                "video": found.value,
                "uncorrected": found.uncorrected or found.value,
                "low": low,
                "high": high,
            }
            | {"limited": found.tier == "limited", "share": error.share(signal) if error else np.nan}
        )
    return rows


def true_variability(walker: Comparison) -> dict[str, float]:
    found = {}
    for side in SIDES:
        starts_s = np.array([stride.start_s for stride in walker.walk.used_strides(side)])
        strides = pd.DataFrame(walker.truth["strides"])
        same = [np.abs(starts_s - start_s).min(initial=1) < SAME_EVENT_S for start_s in strides["start_s"]]
        strides = strides[np.array(same) & (strides["side"] == side)]
        series = {
            "stride_time": strides["end_s"] - strides["start_s"],
            "stance_time": strides["toe_off_s"] - strides["start_s"],
            "swing_time": strides["end_s"] - strides["toe_off_s"],
            "stride_length": strides["stride_length_m"],
            "step_length": strides["step_length_m"],
        }
        found |= {f"{side}_{name}_cv_percent": 100 * row.std() / row.mean() for name, row in series.items()}
    return found


def show_estimates(table: pd.DataFrame) -> None:
    table = table.assign(ratio=table["estimate"] / table["true"], visit=table["pooled"] / table["true"])
    show("Estimate over the true error", table.pivot_table("ratio", "walker", "joint"), 2)
    show("True error, degrees", table.pivot_table("true", "walker", "joint"), 2)
    legs = table[table["joint"] != "shoulder"]
    for label, ratios in (
        ("Recordings", legs["ratio"]),
        ("Passes pooled as a visit", legs["visit"].dropna()),
    ):
        print(
            f"{label}: {ratios.between(1 / 1.5, 1.5).sum()} of {len(ratios)} within a factor of 1.5;",
            f"median {ratios.median():.2f}, {ratios.min():.2f} to {ratios.max():.2f}",
        )
    wanted, given = (np.sqrt((table[of] ** 2 - table["facing"] ** 2).clip(0)) for of in ("true", "estimate"))
    factors = [(FIT_FACTORS if row.fitted else LENGTH_FACTORS)[row.joint] for row in table.itertuples()]
    best = (factors * wanted / given).groupby([table["fitted"], table["joint"]]).median()
    show("The factors that would centre the estimates", best.unstack(), 2)


def show_features(table: pd.DataFrame) -> None:
    table = table.assign(
        error=100 * (table["video"] / table["true"] - 1).abs(),
        before=100 * (table["uncorrected"] / table["true"] - 1).abs(),
        held=((table["low"] <= table["true"]) & (table["true"] <= table["high"])).where(table["low"].notna())
        * 100,
    )
    table = table.assign(wrong=~table["limited"] & (table["error"] > FAR_OFF_PERCENT))
    table = table.assign(resolved=table["error"].where(~table["limited"]), held=table["held"].astype(float))
    summary = {
        "values": ("error", "size"),
        "limited": ("limited", "sum"),
        "far off, not limited": ("wrong", "sum"),
    }
    summary |= {f"{name} %": (name, "mean") for name in ("before", "error", "resolved", "held")}
    recurrence = table["family"] == "Recurrence structure"
    show("By measure", table[~recurrence].groupby(["family", "measure"]).agg(**summary))
    show("By family", table.groupby("family").agg(**summary))
    main = table[table["family"] == "Chaos descriptors"]
    kind, band = main["measure"].str.split("_").str[1], pd.cut(main["share"], SHARES)
    show("The 36 descriptors by the error's share", main.groupby([kind, band], observed=True).agg(**summary))
    print(f"Allowances of the intervals: {ALLOWANCES}")


def main() -> None:
    arguments, walkers = arguments_for(__doc__)
    rows: dict[str, list[Row]] = {"estimates": [], "features": []}
    for walker in walkers:
        rows["estimates"] += angles(walker)
        rows["features"] += features(walker)
    tables = {name: pd.DataFrame(found) for name, found in rows.items()}
    for name, table in tables.items() if arguments.out else ():
        table.to_csv(arguments.out / f"{name}.csv", index=False)
    show_estimates(tables["estimates"])
    show_features(tables["features"])


if __name__ == "__main__":
    main()
